/**
 * Writes `src/values/text/tables/`. Released tables never change: run this only to add one, and
 * see that the others come out as they were.
 *
 *     deno run -A utils/collation_tables/main.ts FOLDER PORT && deno fmt src/values/text/tables
 *
 * FOLDER holds `allkeys-VERSION.txt` from unicode.org/Public/UCA for the versions below. A MariaDB
 * listens on PORT, and Perl says which version of Unicode brought a character.
 *
 * @module
 */
import {
  LANGUAGE_OFFSETS,
  SINGLE_BYTE_IDS,
} from "../../src/values/text/collations/collation_ids.ts";
import * as rules from "../../src/values/text/weights/weight_rules.ts";
import { freeze } from "./freeze.ts";
import { generalWeights } from "./general.ts";
import { observeLanguage, observeSingleByte } from "./reference_server.ts";
import { addHangul, type Levels, readAllKeys } from "./uca.ts";

const [folder, port] = Deno.args;

function presentIn(version: string): (codePoint: number) => boolean {
  const args = [
    "-MUnicode::UCD=prop_invlist",
    "-e",
    `print join " ", prop_invlist("In=${version}")`,
  ];
  const { stdout } = new Deno.Command("perl", { args }).outputSync();
  const edges = new TextDecoder().decode(stdout).split(" ").map(Number);
  return (code: number): boolean => edges.findLastIndex((edge: number) => edge <= code) % 2 === 0;
}

function write(file: string, origin: string, declarations: string): void {
  const source = `// Written by utils/collation_tables; part of the file format.\n// ${origin}\n` +
    `import type { FrozenWeights } from "../weights/frozen_weights.ts";\n\n${declarations}\n`;
  Deno.writeTextFileSync(
    new URL(`../../src/values/text/tables/${file}.ts`, import.meta.url),
    source,
  );
}

function declare(name: string, frozen: string): string {
  return `export const ${name}: FrozenWeights = ${frozen};\n\n`;
}

const UNICODE_CREDIT = "© Unicode, Inc., under the Unicode License (unicode.org/license.txt).";

function writeUca(
  name: string,
  version: string,
  levels: Levels,
  rule: (code: number) => number,
  withFiner: boolean,
): void {
  const origin =
    `From the Default Unicode Collation Element Table ${version},\n// ${UNICODE_CREDIT}`;
  write(name.toLowerCase(), origin, declare(name, freeze(levels[0], rule)));
  if (!withFiner) return;
  const accents = declare(`${name}_ACCENTS`, freeze(levels[1], rules.NO_ACCENT_RULE));
  const cases = declare(`${name}_CASE`, freeze(levels[2], rules.NO_CASE_RULE));
  write(`${name.toLowerCase()}_finer`, origin, accents + cases);
}

function allKeys(version: string, keeps: (code: number) => boolean = () => true): Levels {
  return readAllKeys(`${folder}/allkeys-${version}.txt`, keeps);
}

// MySQL's table has no room for the 18 weights of U+FDFA, and treats it as unassigned.
writeUca(
  "UCA_400",
  "4.0.0",
  allKeys("4.0.0", (code: number) => code <= 0xffff && code !== 0xfdfa),
  rules.UCA_400_RULE,
  false,
);
writeUca("UCA_520", "5.2.0", allKeys("5.2.0"), rules.UCA_520_RULE, false);
writeUca(
  "UCA_900",
  "9.0.0",
  addHangul(allKeys("9.0.0")),
  rules.UCA_900_RULE,
  true,
);
writeUca("UCA_1400", "14.0.0", allKeys("14.0.0"), rules.UCA_1400_RULE, true);

write(
  "general",
  `From the Unicode Character Database,\n// ${UNICODE_CREDIT}`,
  declare("GENERAL", freeze(generalWeights(presentIn("3.0")), rules.GENERAL_RULE)),
);

const singleByte = Object.keys(SINGLE_BYTE_IDS)
  .filter((name: string) => !name.endsWith("_bin"))
  .map((name: string) => `${name}: ${freeze(observeSingleByte(port, name), rules.FOREIGN_RULE)}`);
write(
  "single_byte",
  "The orders that MariaDB's WEIGHT_STRING() reports.",
  `export const SINGLE_BYTE: Readonly<Record<string, FrozenWeights>> = {${
    singleByte.join(",\n")
  }};`,
);

// The rule matches no weight, so that all that was observed is listed.
const languages = Object.keys(LANGUAGE_OFFSETS)
  .map((name: string) => `${name}: ${freeze(observeLanguage(port, name), () => -1)}`);
write(
  "languages",
  "Where MariaDB's WEIGHT_STRING() reports that a language departs from unicode_ci.",
  `export const LANGUAGES: Readonly<Record<string, FrozenWeights>> = {${languages.join(",\n")}};`,
);
