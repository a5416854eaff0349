/** The values of an IN list or subquery. */
import type { Task } from "../../base/task.ts";
import type { LentValue } from "../../values/text/mod.ts";
import type { SqlType, Value } from "../../values/types.ts";
import { ABSENT } from "./byte_table.ts";
import { KeyIndex } from "./key_index.ts";
import type { PlanRun } from "./plan_run.ts";
import { SpilledRows } from "./spill/spilled_rows.ts";

const NO_VALUES: readonly Value[] = [];

export class ValueSet {
  spilled: SpilledRows | undefined;
  private isEmpty = true;
  private hasNull = false;
  private readonly keys: KeyIndex;

  constructor(private readonly run: PlanRun, private readonly types: readonly SqlType[]) {
    this.keys = new KeyIndex(run, types);
  }

  /** Makes it the set of a list, which needs no `finish`. */
  addEach(values: readonly Value[]): this {
    for (const value of values) {
      this.isEmpty = false;
      if (value === null) this.hasNull = true;
      else this.keys.add([value]);
    }
    return this;
  }

  add(key: readonly LentValue[]): void {
    const { keys } = this;
    this.isEmpty = false;
    if (key.includes(null)) this.hasNull = true;
    else if (!keys.isFull) keys.add(key);
    else if (keys.find(key) === ABSENT) {
      this.spilled ??= new SpilledRows(this.run, this.types);
      this.spilled.add(key, NO_VALUES, keys.weighedPart);
    }
  }

  /** As `SpilledRows.finish`. */
  *finish(defers: boolean): Task {
    if (this.spilled !== undefined) yield* this.spilled.finish(defers);
  }

  /** IN, with its three outcomes. */
  contains(key: readonly LentValue[]): number | null {
    if (this.keys.find(key) !== ABSENT) return 1;
    if (this.spilled !== undefined) {
      this.spilled.seek(key);
      if (this.spilled.next() !== undefined) return 1;
    }
    return this.hasNull || (!this.isEmpty && key.includes(null)) ? null : 0;
  }
}
