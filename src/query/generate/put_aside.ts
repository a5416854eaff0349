/** Writes the code for rows that are put aside, and come back in a later pass. */
import type { Bound } from "../plan/bound.ts";
import type { Code, Consume } from "./code.ts";
import { values } from "./expressions.ts";

/** Computes what both a row that is put aside and one that goes on need. Columns can wait. */
export function computeAhead(code: Code, bounds: readonly Bound[]): void {
  values(code, bounds.filter(({ op }) => op !== "column"));
}

/** Loops while `next` gives an array, which has the values of `kept`. */
export function forEachKeptRow(
  code: Code,
  next: string,
  kept: readonly Bound[],
  consume: (row: string) => void,
): void {
  const row = code.name("row");
  code.loop(`for (let ${row}; (${row} = ${next}) !== undefined;)`, () => {
    kept.forEach((bound, position) => code.bindLent(bound, `${row}[${position}]`));
    consume(row);
  });
}

/** Goes on if the key is new to a `KeyPasses`. `fillRow` gives the row, should it be put aside. */
export function ifNew(
  code: Code,
  passes: string,
  key: string,
  fillRow: () => string,
  consume: Consume,
): void {
  const isNew = code.let(`${passes}.addNew(${key})`, "isNew");
  code.block(`if (${isNew} === undefined)`, () => code.line(`${passes}.putAside(${fillRow()});`));
  code.block(`else if (${isNew})`, consume);
}

/** Goes through the rows of all the remaining passes of a `KeyPasses`. */
export function forEachPutAside(
  code: Code,
  passes: string,
  kept: readonly Bound[],
  consume: (row: string) => void,
): void {
  code.block(
    `while (${passes}.hasSpilled && (yield* ${passes}.nextPass()))`,
    () => forEachKeptRow(code, `${passes}.nextPutAside()`, kept, consume),
  );
}
