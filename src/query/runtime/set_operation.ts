/** Combines the rows of several queries: UNION, INTERSECT and EXCEPT, with or without ALL. */
import { isDue } from "../../base/pace.ts";
import type { Task } from "../../base/task.ts";
import type { LentValue } from "../../values/text/mod.ts";
import type { SqlType, Value } from "../../values/types.ts";
import { ABSENT } from "./byte_table.ts";
import type { PlanRun } from "./plan_run.ts";
import { RowBuffer } from "./row_buffer.ts";
import { KeyPasses } from "./spill/key_passes.ts";

const BYTES_PER_COUNT = 16;

/**
 * Takes the operands from the last to the first for INTERSECT and EXCEPT, in order for UNION. A row
 * that is put aside ends with how many operands had ended, so that each pass can do as the first.
 */
export class SetOperation {
  readonly result: RowBuffer;
  private readonly passes: KeyPasses;
  /** By key: how often it is in all the other operands (INTERSECT) or in any of them (EXCEPT). */
  private counts: number[] | undefined;
  private current: number[] = [];
  private endedOperands = 0;

  constructor(
    run: PlanRun,
    private readonly types: readonly SqlType[],
    private readonly kind: "union" | "intersect" | "except",
    private readonly all: boolean,
  ) {
    this.result = new RowBuffer(run);
    this.passes = new KeyPasses(run, types, kind === "union" ? 0 : BYTES_PER_COUNT);
  }

  discard(): void {
    this.passes.clear();
    this.result.discard();
  }

  /** A row of an operand that only limits which rows of the first one come out. */
  count(row: readonly LentValue[]): void {
    const number = this.passes.numberOf(row);
    if (number === ABSENT) this.putAside(row);
    else this.current[number] = (this.current[number] ?? 0) + 1;
  }

  endOperand(): void {
    this.endedOperands++;
    if (this.kind === "except") {
      this.counts = this.current;
      return;
    }
    const { counts, current } = this;
    this.counts = counts?.map((count, number) => Math.min(count, current[number] ?? 0)) ?? current;
    this.current = [];
  }

  add(row: readonly LentValue[]): void {
    const isKept = this.isKept(row);
    if (isKept === undefined) this.putAside(row);
    else if (isKept) this.result.addLent(row, this.types.length);
  }

  /** For a recursive union, which must know at once whether the row became part of the result. */
  addNow(row: readonly Value[]): boolean {
    const isKept = this.all || this.passes.keys.addNew(row);
    if (isKept) this.result.add(row);
    return isKept;
  }

  get hasSpilled(): boolean {
    return this.passes.hasSpilled;
  }

  /** Completes the result, once all rows were given and if it has spilled. */
  *finish(): Task {
    const { passes, endedOperands: countedOperands, types: { length: width } } = this;
    while (yield* passes.nextPass()) {
      this.counts = undefined;
      this.current = [];
      this.endedOperands = 0;
      for (let row = passes.nextPutAside(); row !== undefined; row = passes.nextPutAside()) {
        while (this.endedOperands !== row[width]) this.endOperand();
        if (this.endedOperands < countedOperands) this.count(row);
        else this.add(row);
        if (isDue()) yield;
      }
    }
  }

  /** Gives nothing if a later pass must decide. */
  private isKept(row: readonly LentValue[]): boolean | undefined {
    const { passes, counts, all } = this;
    if (counts === undefined) return all || passes.addNew(row);
    if (this.kind === "except" && !all) return passes.addNew(row);
    const number = passes.keys.find(row);
    if (number === ABSENT && passes.keys.isFull) return undefined;
    const isMatched = number !== ABSENT && counts[number] > 0;
    if (isMatched) counts[number] = all ? counts[number] - 1 : 0;
    return isMatched === (this.kind === "intersect");
  }

  private putAside(row: readonly LentValue[]): void {
    const isMarked = row.length > this.types.length;
    this.passes.putAside(isMarked ? row : [...row, this.endedOperands]);
  }
}
