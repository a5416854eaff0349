/** Every collation: its name, its number in the protocol, and the weights that it compares by. */
import { type Charset, getCharset } from "../charsets/charsets.ts";
import { GENERAL } from "../tables/general.ts";
import { LANGUAGES } from "../tables/languages.ts";
import { SINGLE_BYTE } from "../tables/single_byte.ts";
import { UCA_1400 } from "../tables/uca_1400.ts";
import { UCA_1400_ACCENTS, UCA_1400_CASE } from "../tables/uca_1400_finer.ts";
import { UCA_400 } from "../tables/uca_400.ts";
import { UCA_520 } from "../tables/uca_520.ts";
import { UCA_900 } from "../tables/uca_900.ts";
import { UCA_900_ACCENTS, UCA_900_CASE } from "../tables/uca_900_finer.ts";
import { type FrozenWeights, thaw, thawOver, type WeightRule } from "../weights/frozen_weights.ts";
import * as rules from "../weights/weight_rules.ts";
import { identityTable, type WeightTable } from "../weights/weights.ts";
import { DIGRAPHS, LANGUAGE_IDS, SINGLE_BYTE_IDS } from "./collation_ids.ts";

/** Makes a table on first use. */
export type TableSource = () => WeightTable;

export interface CollationEntry {
  readonly name: string;
  readonly id: number;
  readonly charset: Charset;
  readonly padsSpace: boolean;
  readonly levels: readonly TableSource[];
  readonly digraphs: readonly string[];
}

function frozen(weights: FrozenWeights, largest: number, rule: WeightRule): TableSource {
  let table: WeightTable | undefined;
  return (): WeightTable => table ??= thaw(weights, largest, rule);
}

function codePoints(): WeightTable {
  return identityTable(rules.LARGEST_CODE_POINT, (code: number) => code);
}

const LARGEST_FOREIGN = rules.FOREIGN_RULE(rules.LARGEST_CODE_POINT);

function bytesIn(charset: Charset): WeightTable {
  const upperHalf = new Map<number, number>();
  return identityTable(LARGEST_FOREIGN, (code: number): number => {
    for (let byte = 0x80 + upperHalf.size; byte <= 0xff; byte++) {
      upperHalf.set(charset.decode(String.fromCharCode(byte)).charCodeAt(0), byte);
    }
    return upperHalf.get(code) ?? rules.FOREIGN_RULE(code);
  });
}

const general = frozen(GENERAL, 0xffff, rules.GENERAL_RULE);
const uca400 = frozen(UCA_400, rules.LARGEST_UCA_WEIGHT, rules.UCA_400_RULE);
const uca520 = frozen(UCA_520, rules.LARGEST_UCA_WEIGHT, rules.UCA_520_RULE);
const uca900 = frozen(UCA_900, rules.LARGEST_UCA_WEIGHT, rules.UCA_900_RULE);
const accents900 = frozen(UCA_900_ACCENTS, 0x1ff, rules.NO_ACCENT_RULE);
const case900 = frozen(UCA_900_CASE, 0x1f, rules.NO_CASE_RULE);
const uca1400 = frozen(UCA_1400, rules.LARGEST_UCA_WEIGHT, rules.UCA_1400_RULE);
const accents1400 = frozen(UCA_1400_ACCENTS, 0x1ff, rules.NO_ACCENT_RULE);
const case1400 = frozen(UCA_1400_CASE, 0x1f, rules.NO_CASE_RULE);

/** MariaDB has a twin of each of these that does not pad, numbered 1024 higher. */
const WITH_NO_PAD_TWIN =
  /^(?:(?:ascii|utf8mb[34])_(?:bin|general_ci|unicode_ci|unicode_520_ci)|latin1_(?:bin|swedish_ci))$/;

export function listCollations(): CollationEntry[] {
  const entries: CollationEntry[] = [];
  function add(
    name: string,
    id: number,
    levels: readonly TableSource[],
    digraphs: readonly string[] = [],
  ): void {
    const charset = getCharset(name.split("_")[0]);
    entries.push({
      name,
      id,
      charset,
      padsSpace: !/^binary|_0900_|_nopad_/.test(name),
      levels,
      digraphs,
    });
    if (WITH_NO_PAD_TWIN.test(name)) {
      add(name.replace(/_(ci|bin)$/, "_nopad_$1"), id + 1024, levels);
    }
  }
  function addAll(levels: readonly TableSource[], ids: Record<string, number>): void {
    for (const [name, id] of Object.entries(ids)) add(name, id, levels);
  }

  addAll([codePoints], {
    binary: 63,
    utf8mb4_bin: 46,
    utf8mb4_0900_bin: 309,
    utf8mb3_bin: 83,
    ucs2_bin: 90,
    utf16_bin: 55,
    utf16le_bin: 62,
    utf32_bin: 61,
  });
  addAll([general], {
    utf8mb4_general_ci: 45,
    utf8mb3_general_ci: 33,
    ucs2_general_ci: 35,
    utf16_general_ci: 54,
    utf16le_general_ci: 56,
    utf32_general_ci: 60,
  });
  addAll([uca400], {
    utf8mb4_unicode_ci: 224,
    utf8mb3_unicode_ci: 192,
    ucs2_unicode_ci: 128,
    utf16_unicode_ci: 101,
    utf32_unicode_ci: 160,
  });
  addAll([uca520], { utf8mb4_unicode_520_ci: 246, utf8mb3_unicode_520_ci: 214 });
  for (const [language, id] of Object.entries(LANGUAGE_IDS)) {
    const levels = [(): WeightTable => thawOver(uca400(), LANGUAGES[language])];
    add(`utf8mb4_${language}_ci`, id, levels, DIGRAPHS[language]);
    add(`utf8mb3_${language}_ci`, id - 32, levels, DIGRAPHS[language]);
  }
  add("utf8mb4_0900_ai_ci", 255, [uca900]);
  add("utf8mb4_0900_as_ci", 305, [uca900, accents900]);
  add("utf8mb4_0900_as_cs", 278, [uca900, accents900, case900]);
  for (
    const [prefix, id] of Object.entries({
      utf8mb3_uca1400: 2048,
      utf8mb3_uca1400_nopad: 2052,
      utf8mb4_uca1400: 2304,
      utf8mb4_uca1400_nopad: 2308,
    })
  ) {
    add(`${prefix}_ai_ci`, id, [uca1400]);
    add(`${prefix}_ai_cs`, id + 1, [uca1400, case1400]);
    add(`${prefix}_as_ci`, id + 2, [uca1400, accents1400]);
    add(`${prefix}_as_cs`, id + 3, [uca1400, accents1400, case1400]);
  }
  for (const [name, id] of Object.entries(SINGLE_BYTE_IDS)) {
    const source = name.endsWith("_bin")
      ? (): WeightTable => bytesIn(getCharset(name.split("_")[0]))
      : frozen(SINGLE_BYTE[name], LARGEST_FOREIGN, rules.FOREIGN_RULE);
    add(name, id, [source]);
  }
  return entries;
}
