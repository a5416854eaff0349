/** Asks a running MySQL or MariaDB how it weighs characters. */
import type { Weights } from "./freeze.ts";
import { getCharset } from "../../src/values/text/charsets.ts";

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
