/** A group function over a window's frame. It starts again only if rows leave that it cannot take out. */
import { isDue, spend } from "../../../base/pace.ts";
import type { AggregateSignature, FunctionContext } from "../../../functions/definition.ts";
import type { Value } from "../../../values/types.ts";
import type { WindowPartition } from "./window_partition.ts";

export class FrameAggregate {
  /** Whether the next result is computed anew. */
  hasChanged = true;
  private state: unknown;
  private lastResult: Value = null;
  /** The state has seen the rows `[first, next)`, and `held` of them were not skipped as NULL. */
  private first = 0;
  private next = 0;
  private held = 0;

  constructor(
    private readonly signature: AggregateSignature<unknown>,
    private readonly rows: WindowPartition,
    private readonly operands: readonly number[],
  ) {
    this.state = signature.start();
  }

  /** Returns false if a pause became due first, and must then be called again. */
  moveTo(start: number, end: number): boolean {
    const { signature } = this;
    if (signature.remove !== undefined && start < this.next) {
      while (this.first < start) {
        const values = this.valuesAt(this.first++);
        if (values !== undefined) {
          this.state = --this.held === 0
            ? signature.start()
            : signature.remove(this.state, ...values);
        }
        if (isDue()) return false;
      }
    } else if (start > this.first) {
      this.state = signature.start();
      this.first = this.next = start;
      this.held = 0;
      this.hasChanged = true;
    }
    while (this.next < end) {
      const values = this.valuesAt(this.next++);
      if (values !== undefined) {
        this.state = signature.add(this.state, ...values);
        this.held++;
      }
      if (isDue()) return false;
    }
    return true;
  }

  result(context: FunctionContext): Value {
    if (this.hasChanged) this.lastResult = this.signature.finish(this.state, context);
    this.hasChanged = false;
    return this.lastResult;
  }

  /** The arguments of a row that enters or leaves, unless it is skipped. */
  private valuesAt(position: number): never[] | undefined {
    const row = this.rows.get(position);
    const values = this.operands.map((operand) => row[operand]);
    if (!this.signature.takesNulls && values.includes(null)) return undefined;
    for (const value of values) if (typeof value === "string") spend(value.length);
    this.hasChanged = true;
    return values as never[];
  }
}
