/** Asks a running MySQL or MariaDB how it weighs characters. */

import { getCharset } from "../../src/values/text/charsets/charsets.ts";
import { DIGRAPHS, FIRST_DIGRAPH_CODE } from "../../src/values/text/collations/collation_ids.ts";
import type { Weights } from "./freeze.ts";
import { joinPairs } from "./uca.ts";

/** The values of a one-column query, through the `mariadb` client. */
export function ask(port: string, query: string): string[] {
  const args = ["-h127.0.0.1", `-P${port}`, "-uroot", "-N", "-Dmysql", "-e", query];
  const { success, stdout } = new Deno.Command("mariadb", { args, stderr: "inherit" }).outputSync();
  if (!success) throw new Error(`The reference server refused: ${query}`);
  return new TextDecoder().decode(stdout).split("\n").slice(0, -1);
}

/** No standard defines the orders of the single-byte sets, so they are observed. */
export function observeSingleByte(port: string, collation: string): Weights {
  const charset = getCharset(collation.split("_")[0]);
  const character = `CHAR(seq USING ${charset.name}) COLLATE ${collation}`;
  const answers = ask(port, `SELECT HEX(WEIGHT_STRING(${character})) FROM seq_0_to_255`);
  const weights: Weights = new Map();
  for (const [byte, answer] of answers.entries()) {
    const text = charset.decode(String.fromCharCode(byte));
    if (text.isWellFormed() && answer !== "NULL") {
      weights.set(text.charCodeAt(0), [...Uint8Array.fromHex(answer)]);
    }
  }
  return weights;
}

/** Where a language departs from `unicode_ci`. Its digraphs take their stand-ins' places. */
export function observeLanguage(port: string, language: string): Weights {
  const weigh = (text: string, name: string): string =>
    `HEX(WEIGHT_STRING(${text} COLLATE utf8mb4_${name}_ci))`;
  const parse = (digits: string): number[] =>
    (digits.match(/.{4}/g) ?? []).map((weight: string) => parseInt(weight, 16));
  const character = "CONVERT(CHAR(seq USING utf32) USING utf8mb4)";
  const query = `SELECT seq, ${weigh(character, language)} FROM seq_0_to_65535
    WHERE seq < 128 OR ${weigh(character, language)} <> ${weigh(character, "unicode")}`;
  const weights: Weights = new Map();
  for (const answer of ask(port, query)) {
    const [code, digits] = answer.split("\t");
    weights.set(Number(code), joinPairs(parse(digits)));
  }
  for (const [position, digraph] of (DIGRAPHS[language] ?? []).entries()) {
    const [digits] = ask(port, `SELECT ${weigh(`_utf8mb4'${digraph}'`, language)}`);
    weights.set(FIRST_DIGRAPH_CODE + position, parse(digits));
  }
  return weights;
}
