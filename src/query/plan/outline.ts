/** A statement's plan in the one form that all formats of EXPLAIN read. */
import type { Block, Source } from "./block.ts";
import type { Bound } from "./bound.ts";

export interface Change {
  readonly verb: "INSERT" | "REPLACE" | "UPDATE" | "DELETE";
  readonly targets: readonly Source[];
  /** The values that it stores. */
  readonly values: readonly Bound[];
}

export interface Outline {
  /** Finds the rows. An INSERT of values has none. */
  readonly block?: Block;
  readonly change?: Change;
}

export function isInsert(change: Change | undefined): boolean {
  return change?.verb === "INSERT" || change?.verb === "REPLACE";
}
