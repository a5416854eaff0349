/**
 * The hash of PARTITION BY KEY, which puts each row where MySQL does. Part of the file format.
 *
 * MySQL hashes a value as it lies in one of its records, by the weights of a collation. For most
 * numbers that is latin1_swedish_ci, as if their bytes were letters. Its state has 64 bits, but it
 * uses the low 32, and no step carries a high bit down to those.
 *
 * @module
 */
import { weightString } from "../../values/text/collations/weight_string.ts";
import { type Collation, getCollation } from "../../values/text/mod.ts";
import {
  BINARY_COLLATION,
  type Exact,
  isHeldAsString,
  type Present,
  type SqlType,
  type Value,
} from "../../values/types.ts";
import { sizeInKey } from "../sizes.ts";
import { recordBytes } from "./record_bytes.ts";

/** The low halves of the constants of 64-bit FNV. */
const FNV_OFFSET = 0x84222325;
const FNV_PRIME = 0x1b3;
const NUMBER_COLLATION = "latin1_swedish_ci";

class Hash {
  value = 1;
  private step = 4;

  addNull(): void {
    this.value ^= this.value << 1 | 1;
  }

  /** With `swapsPairs`, the second byte of each two goes first. */
  addBytes(bytes: string, swapsPairs = false): void {
    for (let at = 0; at < bytes.length; at++) {
      const byte = bytes.charCodeAt(swapsPairs ? at ^ 1 : at);
      this.value ^= Math.imul((this.value & 63) + this.step, byte) + (this.value << 8);
      this.step += 3;
    }
  }

  /** The way of the collations of Unicode 9, whose weights have two bytes. */
  addWeights(weights: string): void {
    this.value ^= FNV_OFFSET;
    for (let at = 0; at < weights.length; at += 2) {
      const weight = weights.charCodeAt(at) << 8 | weights.charCodeAt(at + 1);
      this.value = Math.imul(this.value ^ weight, FNV_PRIME);
    }
  }
}

function weightsOf(text: string, collation: Collation): string {
  const weigh = (some: string): string =>
    collation.isBinary
      ? collation.charset.encode(some)
      : weightString(some, collation, Infinity) ?? "";
  const weights = weigh(text);
  const keepsSpaces = collation.isBinary
    ? collation.name === BINARY_COLLATION
    : !collation.padsSpace;
  if (keepsSpaces) return weights;
  const space = weigh(" ");
  let end = weights.length;
  while (end > 0 && weights.endsWith(space, end)) end -= space.length;
  return weights.slice(0, end);
}

function addText(hash: Hash, text: string, collation: Collation): void {
  const weights = weightsOf(text, collation);
  if (!collation.isBinary && collation.name.includes("_0900_")) hash.addWeights(weights);
  else hash.addBytes(weights, collation.charset.isUnicode && collation.name.includes("_general_"));
}

/** A CHAR fills all its bytes with spaces, which some collations weigh. */
function padded(text: string, type: SqlType): string {
  const { padsSpace, charset } = getCollation(type.collation);
  if (type.name !== "char" || padsSpace) return text;
  return text + " ".repeat(Math.max(sizeInKey(type) - charset.encode(text).length, 0));
}

/** The types that MySQL's hash takes for text. Before 5.5 those were others. */
function isTakenForText(type: SqlType, isOld: boolean): boolean {
  if (type.kind === "enum" || type.kind === "set") return isOld;
  return !isOld && type.kind !== "bit" && type.kind !== "datetime" && type.kind !== "time";
}

function addValue(hash: Hash, value: Present, type: SqlType, isOld: boolean): void {
  if (isHeldAsString(type)) {
    return addText(hash, padded(value as string, type), getCollation(type.collation));
  }
  const bytes = recordBytes(value as Exact, type);
  if (!isTakenForText(type, isOld)) return hash.addBytes(bytes);
  const collation = getCollation(NUMBER_COLLATION);
  addText(hash, collation.charset.decode(bytes), collation);
}

/** Of these columns of a row as it is stored. */
export function keyHash(
  row: readonly Value[],
  columns: readonly number[],
  types: readonly SqlType[],
  isOld: boolean,
): number {
  const hash = new Hash();
  for (const [at, column] of columns.entries()) {
    const value = row[column];
    if (value === null) hash.addNull();
    else addValue(hash, value, types[at], isOld);
  }
  return hash.value >>> 0;
}
