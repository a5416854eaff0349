/** How the values of each type are ordered, and when two are the same. */
import { compareJson, jsonHashKey } from "./json/mod.ts";
import { getCollation } from "./text/mod.ts";
import { isHeldAsString, type Present, type SqlType, type Value } from "./types.ts";

export type Comparator = (left: Present, right: Present) => number;

export interface SortRule {
  readonly type: SqlType;
  readonly descending: boolean;
}

function compareNumbers(left: Present, right: Present): number {
  return left < right ? -1 : left > right ? 1 : 0;
}

export function comparatorOf(type: SqlType): Comparator {
  if (!isHeldAsString(type)) return compareNumbers;
  return (type.kind === "json" ? compareJson : getCollation(type.collation).compare) as Comparator;
}

/** For a type held as strings: maps all values that are equal to one string. */
export function folderOf(type: SqlType): ((text: string) => string) | undefined {
  if (!isHeldAsString(type)) return undefined;
  return type.kind === "json" ? jsonHashKey : getCollation(type.collation).fold;
}

export type RowComparator = (left: readonly Value[], right: readonly Value[]) => number;

/** Compares the values of two rows from position `start` on, one for each rule. NULL is least. */
export function rowComparator(rules: readonly SortRule[], start = 0): RowComparator {
  const comparators = rules.map(({ type }) =>
    isHeldAsString(type) ? comparatorOf(type) : undefined
  );
  const signs = rules.map(({ descending }) => descending ? -1 : 1);
  return (leftRow, rightRow): number => {
    for (let key = 0; key < signs.length; key++) {
      const left = leftRow[start + key];
      const right = rightRow[start + key];
      if (left === right) continue;
      if (left === null || right === null) return left === null ? -signs[key] : signs[key];
      const compare = comparators[key];
      const order = compare === undefined ? compareNumbers(left, right) : compare(left, right);
      if (order !== 0) return order * signs[key];
    }
    return 0;
  };
}
