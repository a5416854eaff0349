/** Collations: how text compares, groups and sorts in an index. */
import type { ByteBuffer } from "../../../base/byte_buffer.ts";
import { ER_UNKNOWN_COLLATION } from "../../../errors/text.ts";
import { trimEndSpaces } from "../characters.ts";
import type { Charset } from "../charsets/charset.ts";
import type { StoredString } from "../stored_string.ts";
import { FIRST_CONTRACTION_CODE, getTailoring, tailor } from "../weights/tailorings.ts";
import type { WeightTable } from "../weights/weights.ts";
import { FIRST_DIGRAPH_CODE } from "./collation_ids.ts";
import { type CollationEntry, listCollations, type TableSource } from "./collation_list.ts";
import { createLevel } from "./level.ts";
import {
  BYTE_ORDER,
  type CharacterClasses,
  classifyCharacters,
  combineLevels,
} from "./orderings.ts";
import { contracting, type Respelling, THAI, withRespelling } from "./respellings.ts";

/** The methods are closures, and work apart from the object. */
export interface Collation {
  readonly name: string;
  readonly id: number;
  readonly charset: Charset;
  readonly isDefault: boolean;
  /** Whether a text compares as if endless spaces followed it. */
  readonly padsSpace: boolean;
  /** Whether every character equals only itself. */
  readonly isBinary: boolean;
  readonly levels: readonly WeightTable[];
  readonly classes: CharacterClasses;
  /** Where weights depend on neighbours: the text that `levels` weigh in place of this one. */
  readonly respell: ((text: string) => string) | undefined;
  /** Negative, zero or positive. */
  compare(left: string, right: string): number;
  equals(left: string, right: string): boolean;
  /** A `Map` key: the same for two texts exactly when they are equal. Not for showing. */
  fold(text: string): string;
  /** Appends bytes that sort as `compare` does. No key is the start of another. */
  writeKey(buffer: ByteBuffer, text: string): void;
  /** As `writeKey`, without making a string. Unless the text is plain ASCII it may decline. */
  writeAsciiKey(buffer: ByteBuffer, text: StoredString): boolean;
  /** Appends bytes that start the key of every text that is `LIKE 'text%'`, and maybe of others. */
  writeKeyPrefix(buffer: ByteBuffer, text: string): void;
  /** Where the key at `start` ends. `flip` is 0xff if its bytes were inverted to descend. */
  keyEnd(bytes: Uint8Array, start: number, flip: 0 | 0xff): number;
}

function levelsOf({ levels, tailoring }: CollationEntry): WeightTable[] {
  const bases = levels.map((source: TableSource) => source());
  if (tailoring === undefined) return bases;
  return bases.map((base, level) => tailor(base, getTailoring(tailoring).levels[level]));
}

function respellingOf(
  { digraphs, tailoring }: CollationEntry,
  classes: CharacterClasses,
): Respelling | undefined {
  if (digraphs !== undefined) return contracting(digraphs, FIRST_DIGRAPH_CODE, classes);
  if (tailoring === undefined) return undefined;
  if (tailoring === "tis620_thai_ci") return THAI;
  const { contractions } = getTailoring(tailoring);
  if (contractions === "") return undefined;
  return contracting(contractions.split(" "), FIRST_CONTRACTION_CODE, classes);
}

function createCollation(entry: CollationEntry): Collation {
  const { name, id, charset, padsSpace } = entry;
  const levels = levelsOf(entry);
  const isBinary = name === "binary" || name.endsWith("_bin");
  const classes = classifyCharacters(levels);
  const byWeights = combineLevels(
    levels.map((table: WeightTable) => createLevel(table, padsSpace)),
  );
  const respelling = respellingOf(entry, classes);
  const byText = respelling === undefined ? byWeights : withRespelling(byWeights, respelling);
  const ordering = name === "binary" ? BYTE_ORDER : byText;
  const { compare } = ordering;
  const exactFold = padsSpace ? trimEndSpaces : BYTE_ORDER.fold;
  return {
    name,
    id,
    charset,
    isDefault: charset.defaultCollation === name,
    padsSpace,
    isBinary,
    levels,
    classes,
    respell: respelling?.respell,
    compare,
    equals: isBinary
      ? (left: string, right: string): boolean => exactFold(left) === exactFold(right)
      : (left: string, right: string): boolean => left === right || compare(left, right) === 0,
    fold: isBinary ? exactFold : ordering.fold,
    writeKey: ordering.writeKey,
    writeAsciiKey: ordering.writeAsciiKey,
    writeKeyPrefix: ordering.writeKeyPrefix,
    keyEnd: ordering.keyEnd,
  };
}

let entries: readonly CollationEntry[] | undefined;
let entriesById: ReadonlyMap<number, CollationEntry> | undefined;
const inUse = new Map<string, Collation>();

function allEntries(): readonly CollationEntry[] {
  return entries ??= listCollations();
}

function collationOf(entry: CollationEntry): Collation {
  const collation = inUse.get(entry.name) ?? createCollation(entry);
  inUse.set(entry.name, collation);
  return collation;
}

export function findCollation(name: string): Collation | undefined {
  const known = inUse.get(name);
  if (known !== undefined) return known;
  // MariaDB lets the UCA 14 collations go without their character set.
  const fullName = name.toLowerCase().replace(/^utf8_/, "utf8mb3_").replace(/^uca/, "utf8mb4_uca");
  const entry = allEntries().find((entry: CollationEntry) => entry.name === fullName);
  return entry && collationOf(entry);
}

export function getCollation(name: string): Collation {
  const collation = findCollation(name);
  if (collation === undefined) throw ER_UNKNOWN_COLLATION({ name });
  return collation;
}

export function collationById(id: number): Collation | undefined {
  entriesById ??= new Map(allEntries().toReversed().map((entry) => [entry.id, entry]));
  const entry = entriesById.get(id);
  return entry && collationOf(entry);
}

export function allCollations(): readonly Collation[] {
  return allEntries().map(collationOf);
}
