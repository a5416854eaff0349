/** Every collation: its name, its number in the protocol, and the weights that it compares by. */
import type { Charset } from "../charsets/charset.ts";
import { getCharset } from "../charsets/charsets.ts";
import { GENERAL } from "../tables/general.ts";
import { LANGUAGES } from "../tables/languages.ts";
import { SINGLE_BYTE } from "../tables/single_byte.ts";
import { UCA_1400 } from "../tables/uca_1400.ts";
import { UCA_1400_ACCENTS, UCA_1400_CASE } from "../tables/uca_1400_finer.ts";
import { UCA_400 } from "../tables/uca_400.ts";
import { UCA_520 } from "../tables/uca_520.ts";
import { UCA_900 } from "../tables/uca_900.ts";
import { UCA_900_ACCENTS, UCA_900_CASE } from "../tables/uca_900_finer.ts";
import { codeOrder } from "../weights/code_order.ts";
import { type FrozenWeights, thaw, thawOver, type WeightRule } from "../weights/frozen_weights.ts";
import * as rules from "../weights/weight_rules.ts";
import { emptyTable, identityTable, type WeightTable } from "../weights/weights.ts";
import {
  CODE_ORDER_IDS,
  DIGRAPHS,
  LANGUAGE_900_IDS,
  LANGUAGE_OFFSETS,
  SINGLE_BYTE_IDS,
  UNICODE_CI_IDS,
} from "./collation_ids.ts";

/** Makes a table on first use. */
export type TableSource = () => WeightTable;

export interface CollationEntry {
  readonly name: string;
  readonly id: number;
  readonly charset: Charset;
  readonly padsSpace: boolean;
  readonly levels: readonly TableSource[];
  readonly digraphs?: readonly string[];
  /** The name of what changes `levels`, which are then only its base. */
  readonly tailoring?: string;
}

type Departures = Pick<CollationEntry, "digraphs" | "tailoring">;

function frozen(weights: FrozenWeights, largest: number, rule: WeightRule): TableSource {
  let table: WeightTable | undefined;
  return (): WeightTable => table ??= thaw(weights, largest, rule);
}

function codePoints(): WeightTable {
  return identityTable(rules.LARGEST_CODE_POINT, (code: number) => code);
}

const LARGEST_FOREIGN = rules.FOREIGN_RULE(rules.LARGEST_CODE_POINT);

/** In the order of the bytes of the set that a collation's name starts with. */
function bytesOf(name: string): TableSource {
  return (): WeightTable =>
    codeOrder(getCharset(name.split("_")[0]), name === "gb18030_chinese_ci");
}

/** The Czech orders of the single-byte sets weigh a text several times over. */
const LEVEL_COUNTS: Readonly<Record<string, number>> = { cp1250_czech_cs: 2, latin2_czech_cs: 4 };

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
    departures: Departures = {},
  ): void {
    const charset = getCharset(name.split("_")[0]);
    entries.push({
      name,
      id,
      charset,
      padsSpace: !/^binary|_0900_|_nopad_/.test(name),
      levels,
      ...departures,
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
  add("utf8mb3_tolower_ci", 76, [general], { tailoring: "tolower" });
  add("utf8mb3_general_mysql500_ci", 223, [general], { tailoring: "mysql500" });
  add("ucs2_general_mysql500_ci", 159, [general], { tailoring: "mysql500" });
  for (const [charset, first] of Object.entries(UNICODE_CI_IDS)) {
    add(`${charset}_unicode_ci`, first, [uca400]);
    for (const [language, offset] of Object.entries(LANGUAGE_OFFSETS)) {
      const levels = [(): WeightTable => thawOver(uca400(), LANGUAGES[language])];
      add(`${charset}_${language}_ci`, first + offset, levels, { digraphs: DIGRAPHS[language] });
    }
    add(`${charset}_croatian_ci`, first + 21, [uca400], { tailoring: "croatian" });
    add(`${charset}_unicode_520_ci`, first + 22, [uca520]);
  }
  add("gb18030_unicode_520_ci", 250, [uca520]);
  add("utf8mb4_0900_ai_ci", 255, [uca900]);
  add("utf8mb4_0900_as_ci", 305, [uca900, accents900]);
  add("utf8mb4_0900_as_cs", 278, [uca900, accents900, case900]);
  const levels900 = [uca900, accents900, case900];
  for (const [language, [insensitive, sensitive]] of Object.entries(LANGUAGE_900_IDS)) {
    add(`utf8mb4_${language}_0900_ai_ci`, insensitive, [uca900], { tailoring: language });
    add(`utf8mb4_${language}_0900_as_cs`, sensitive, levels900, { tailoring: language });
  }
  add("utf8mb4_ja_0900_as_cs", 303, levels900, { tailoring: "ja" });
  add("utf8mb4_ja_0900_as_cs_ks", 304, [...levels900, emptyTable], { tailoring: "ja" });
  add("utf8mb4_zh_0900_as_cs", 308, levels900, { tailoring: "zh" });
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
      ? bytesOf(name)
      : frozen(SINGLE_BYTE[name], LARGEST_FOREIGN, rules.FOREIGN_RULE);
    add(name, id, [source]);
  }
  for (const [name, id] of Object.entries(CODE_ORDER_IDS)) {
    const levels = new Array<TableSource>(LEVEL_COUNTS[name] ?? 1).fill(bytesOf(name));
    add(name, id, levels, { tailoring: name.endsWith("_bin") ? undefined : name });
  }
  return entries;
}

const SORT_LENGTHS: Readonly<Record<string, number>> = {
  ...LEVEL_COUNTS,
  gb18030_chinese_ci: 2,
  latin1_german2_ci: 2,
  tis620_thai_ci: 4,
  utf8mb4_0900_bin: 1,
  utf8mb4_ja_0900_as_cs_ks: 24,
};

/** The bytes of memory that MySQL takes to sort a byte, which SHOW COLLATION tells. */
export function sortLengthOf({ name, charset }: CollationEntry): number {
  if (name in SORT_LENGTHS) return SORT_LENGTHS[name];
  if (name.includes("_0900_")) return 0;
  const isPlain = /_(?:bin|general|tolower)/.test(name);
  return (charset.isUnicode || charset.name === "gb18030") && !isPlain ? 8 : 1;
}
