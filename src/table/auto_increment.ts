/** Hands out AUTO_INCREMENT values to the rows of one statement. */
import { ByteBuffer } from "../base/byte_buffer.ts";
import type { Index, TableShape } from "../catalog/table_shape.ts";
import { ER_AUTOINC_READ_FAILED } from "../errors/schema.ts";
import type { Execution } from "../execution/execution.ts";
import { spanOf } from "../query/plan/key_ranges.ts";
import type { Cursor } from "../storage/mod.ts";
import {
  addExact,
  integerRange,
  MAX_UNSIGNED,
  multiplyExact,
  remainderExact,
  subtractExact,
  toExact,
} from "../values/exact.ts";
import { SqlMode } from "../values/sql_mode.ts";
import type { Exact, SqlType, Value } from "../values/types.ts";
import type { StoredTable } from "./stored_table.ts";

const MAX_BATCH = 65_535;
const NO_LIMIT = new ByteBuffer(0);
const maximums = new WeakMap<SqlType, Exact>();

function maximumOf(type: SqlType): Exact {
  let maximum = maximums.get(type);
  if (maximum === undefined) {
    maximum = type.kind === "double" ? Number.MAX_SAFE_INTEGER : integerRange(type)[1];
    maximums.set(type, maximum);
  }
  return maximum;
}

export interface Counter {
  nextAutoIncrement: Exact;
}

export class AutoIncrement {
  /** The values in `[next, end)` are reserved for this statement. */
  private next: Exact = 0;
  private end: Exact = 0;
  private batch = 1;

  private readonly column: number;

  /** `stored` is absent while a new file is filled. */
  constructor(
    private readonly execution: Execution,
    private readonly shape: TableShape,
    private readonly counter: Counter,
    private readonly keepsZero: boolean,
    private readonly stored: StoredTable | undefined,
  ) {
    this.column = shape.autoIncrementColumn;
  }

  /** The manual's rule, which reuses the values of deleted rows, finds the largest in an index. */
  get readsIndex(): boolean {
    return (this.execution.sqlMode & SqlMode.MYSQL321) !== 0;
  }

  /**
   * Fills in the row's value if it asks for one, and returns whether it did. Values are reserved
   * for all `rowsLeft` at once, as clients count on those of one INSERT being consecutive. Where
   * their number is unknown (0), the reservations double, as InnoDB's do.
   */
  assign(row: Value[], rowsLeft: number): boolean {
    const { execution, counter } = this;
    const given = row[this.column];
    const keepsZero = this.keepsZero || execution.sqlMode & SqlMode.NO_AUTO_VALUE_ON_ZERO;
    if (given !== null && (given !== 0 || keepsZero)) return false;
    const { settings } = execution;
    // A connection's `insert_id` goes to the first row that asks, also in a trigger or function.
    const { counters } = execution.counters.insertId === 0 ? execution.session : execution;
    const step = settings.autoIncrementIncrement;
    if (counters.insertId !== 0) {
      // The statement's further rows follow on from it, wherever the counter stands.
      this.reserve(counters.insertId, 1);
      this.end = MAX_UNSIGNED;
      counters.insertId = 0;
    } else if (this.readsIndex) {
      this.reserve(this.aligned(this.afterLargest()), 1);
    } else if (this.next >= this.end && this.next <= this.maximum) {
      this.reserve(this.aligned(counter.nextAutoIncrement), rowsLeft || this.batch);
      this.batch = Math.min(2 * this.batch, MAX_BATCH);
    }
    if (this.next > this.maximum) throw ER_AUTOINC_READ_FAILED();
    row[this.column] = this.next;
    if (this.end === MAX_UNSIGNED) this.advanceCounter(addExact(this.next, 1));
    this.next = addExact(this.next, step);
    return true;
  }

  /** Takes back the value of a row that was not inserted, for the statement's next row. */
  takeBack(row: readonly Value[]): void {
    this.next = row[this.column] as Exact;
  }

  /** Makes sure that later values are above the one that a stored row has. */
  note(row: readonly Value[]): void {
    const stored = row[this.column] as Exact | null;
    if (stored === null || stored < this.next) return;
    const following = valueAfter(stored);
    this.advanceCounter(following);
    this.next = this.aligned(following);
  }

  private reserve(first: Exact, count: number): void {
    const step = this.execution.settings.autoIncrementIncrement;
    this.next = first;
    this.end = addExact(addExact(first, multiplyExact(count - 1, step)), 1);
    this.advanceCounter(this.end);
  }

  private get maximum(): Exact {
    return maximumOf(this.shape.columns[this.column].type);
  }

  /** As InnoDB's, the counter stops at the column's largest value, unless that fills 64 bits. */
  private advanceCounter(value: Exact): void {
    const { counter, maximum } = this;
    const next = value > maximum && maximum < MAX_UNSIGNED ? maximum : value;
    if (next > counter.nextAutoIncrement) counter.nextAutoIncrement = next;
  }

  /** The first value from `lowest` on that is the offset plus a multiple of the increment. */
  private aligned(lowest: Exact): Exact {
    const { autoIncrementIncrement: step, autoIncrementOffset } = this.execution.settings;
    if (step === 1) return lowest;
    const offset = autoIncrementOffset > step ? 1 : autoIncrementOffset;
    const excess = Number(remainderExact(addExact(subtractExact(lowest, offset), step), step));
    return excess === 0 ? lowest : addExact(lowest, step - excess);
  }

  private afterLargest(): Exact {
    const { stored, shape, column } = this;
    const index = shape.findIndexOn([column]);
    if (stored === undefined || index === undefined) return this.counter.nextAutoIncrement;
    const largest = largestValue(shape, index, stored.cursor(index.tree)) ?? 0;
    return largest < 0 ? 1 : valueAfter(largest);
  }
}

/** The largest number in the first column of an index, whose entries the cursor reads. */
export function largestValue(
  { partitioning }: TableShape,
  { parts: [part], partsStart }: Index,
  entries: Cursor,
): Exact | null {
  let largest: Exact | null = null;
  for (
    const { low, high } of partitioning?.leaves.map(spanOf) ?? [{ low: NO_LIMIT, high: NO_LIMIT }]
  ) {
    entries.seek(low, high, !part.descending);
    const value = entries.next()
      ? part.read(entries.readKey().bytes, partsStart) as Exact | null
      : null;
    if (value !== null && (largest === null || value > largest)) largest = value;
  }
  return largest;
}

/** A DOUBLE column can be AUTO_INCREMENT too. */
export function valueAfter(value: Exact): Exact {
  const isWhole = typeof value !== "number" || Number.isSafeInteger(value);
  return addExact(isWhole ? value : toExact(BigInt(Math.floor(value))), 1);
}
