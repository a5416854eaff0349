/** Combines the rows of several queries: UNION, INTERSECT and EXCEPT, with or without ALL. */
import { Allowance } from "../../base/budget.ts";
import type { SqlType, Value } from "../../values/types.ts";
import { ABSENT } from "./byte_table.ts";
import { KeyIndex } from "./key_index.ts";
import type { PlanRun } from "./plan_run.ts";
import { RowBuffer } from "./row_buffer.ts";

const BYTES_PER_COUNT = 16;

/** Takes the operands from the last to the first for INTERSECT and EXCEPT, in order for UNION. */
export class SetOperation {
  readonly result: RowBuffer;
  private readonly keys: KeyIndex;
  /** By key: how often it is in all the other operands (INTERSECT) or in any of them (EXCEPT). */
  private counts: number[] | undefined;
  private current: number[] = [];
  private readonly countsAllowance: Allowance;

  constructor(
    run: PlanRun,
    types: readonly SqlType[],
    private readonly kind: "union" | "intersect" | "except",
    private readonly all: boolean,
  ) {
    this.result = new RowBuffer(run);
    this.keys = new KeyIndex(run, types);
    this.countsAllowance = new Allowance(run);
  }

  discard(): void {
    this.keys.clear();
    this.countsAllowance.release();
    this.result.discard();
  }

  /** A row of an operand that only limits which rows of the first one come out. */
  count(row: readonly Value[]): void {
    const number = this.keys.add(row);
    this.current[number] = (this.current[number] ?? 0) + 1;
    this.countsAllowance.hold(BYTES_PER_COUNT * this.keys.count);
  }

  endOperand(): void {
    if (this.kind === "except") {
      this.counts = this.current;
      return;
    }
    const { counts, current } = this;
    this.counts = counts?.map((count, number) => Math.min(count, current[number] ?? 0)) ?? current;
    this.current = [];
  }

  /** Returns whether the row became part of the result. */
  add(row: readonly Value[]): boolean {
    const isKept = this.isKept(row);
    if (isKept) this.result.add(row);
    return isKept;
  }

  private isKept(row: readonly Value[]): boolean {
    const { keys, counts, all } = this;
    if (counts === undefined) return all || keys.addNew(row);
    if (this.kind === "except" && !all) return keys.addNew(row);
    const number = keys.find(row);
    const isMatched = number !== ABSENT && counts[number] > 0;
    if (isMatched) counts[number] = all ? counts[number] - 1 : 0;
    return isMatched === (this.kind === "intersect");
  }
}
