/** A set's table: the public one that `iconv` has, changed wherever MySQL reads a code otherwise. */
import { spawnSync } from "node:child_process";
import { codePointAt } from "../../src/base/code_at.ts";
import { type FrozenCodeTable, slotOfCode } from "../../src/values/text/charsets/code_table.ts";
import { type Charset, getCharset } from "../../src/values/text/mod.ts";
import { freezeList, type Weights } from "./freeze.ts";
import { charactersOf, listedCodes, unicodeCharacters } from "./repertoires.ts";
import type { Witness } from "./witness.ts";

/** GNU libc has no table of geostd8 or keybcs2. */
const ICONV_NAMES: Readonly<Record<string, string>> = {
  armscii8: "ARMSCII-8",
  big5: "BIG5",
  cp850: "CP850",
  cp852: "CP852",
  cp932: "CP932",
  dec8: "DEC-MCS",
  eucjpms: "EUC-JP-MS",
  euckr: "UHC",
  gb18030: "GB18030",
  gb2312: "GB2312",
  gbk: "GBK",
  hp8: "HP-ROMAN8",
  macce: "MAC-CENTRALEUROPE",
  sjis: "SJIS",
  swe7: "SEN_850200_C",
  tis620: "TIS-620",
  ujis: "EUC-JP",
};

const UTF8 = getCharset("utf8mb4");

/** The code of each character of the basic plane that has one. */
function publicCodes(name: string): Map<string, string> {
  if (!(name in ICONV_NAMES)) return new Map();
  const characters = unicodeCharacters().filter((character) => character.length === 1);
  const input = characters.join("\r\r\n");
  const { stdout } = spawnSync("iconv", ["-c", "-f", "UTF-8", "-t", ICONV_NAMES[name]], { input });
  const codes = stdout.toString("latin1").split("\r\r\n");
  return new Map(characters.map((character, position) => [character, codes[position]]));
}

export async function deriveCodeTable(witness: Witness, name: string): Promise<FrozenCodeTable> {
  const codes = listedCodes(name);
  const table = await witness.load(codes);
  const inUnicode = `CONVERT(CONVERT(sample USING ${name}) USING utf8mb4)`;
  const read = await witness.ask(table, inUnicode);
  const rewritten = await witness.ask(table, `CONVERT(${inUnicode} USING ${name})`);
  const standard = publicCodes(name);
  const characters: Weights = new Map();
  const preferred: Weights = new Map();
  const seen = new Set<string>();
  let changes = 0;
  for (const [position, code] of codes.entries()) {
    const answer = UTF8.decode(read.get(position) ?? "?");
    const meaning = answer === "?" && code !== "?" ? "" : answer;
    if (meaning === "") continue;
    if (standard.get(meaning) !== code) changes++;
    const [slot, character] = [slotOfCode(code, 0, code.length), codePointAt(meaning, 0)];
    characters.set(slot, [character]);
    // ASCII stays itself, though MySQL writes a backslash as 0x815f in sjis.
    const isPreferred = rewritten.get(position) === code && character >= 0x80;
    if (isPreferred && seen.has(meaning)) preferred.set(character, [slot]);
    seen.add(meaning);
  }
  return {
    origin: name in ICONV_NAMES
      ? `${ICONV_NAMES[name]}, but for ${changes} of the ${characters.size} codes of MySQL 8.4`
      : "Observed in MySQL 8.4",
    characters: freezeList(characters),
    preferred: freezeList(preferred),
    upper: "",
    lower: "",
  };
}

/** Each letter beyond ASCII that UPPER or LOWER changes, followed by what it becomes. */
export async function observeCases(
  witness: Witness,
  charset: Charset,
): Promise<Pick<FrozenCodeTable, "upper" | "lower">> {
  const letters = charactersOf(charset).filter((character) => character >= "\x80");
  const table = await witness.load(letters.map(charset.encode));
  async function observe(change: string): Promise<string> {
    const changed = `${change}(CONVERT(sample USING ${charset.name}))`;
    const answers = await witness.ask(table, changed, `CAST(${changed} AS BINARY) <> sample`);
    return [...answers].map(([position, code]) => [letters[position], charset.decode(code)])
      .filter(([, other]) => [...other].length === 1 && other.isWellFormed()).flat().join("");
  }
  return { upper: await observe("UPPER"), lower: await observe("LOWER") };
}
