/** Hands out AUTO_INCREMENT values to the rows of one statement. */
import { ByteBuffer } from "../base/byte_buffer.ts";
import { readRow, readRowKey } from "../catalog/table.ts";
import { ROW_TREE } from "../catalog/table_shape.ts";
import { ER_AUTOINC_READ_FAILED } from "../errors/schema.ts";
import {
  addExact,
  integerRange,
  multiplyExact,
  remainderExact,
  subtractExact,
  toExact,
} from "../values/exact.ts";
import { SqlMode } from "../values/sql_mode.ts";
import type { Exact, SqlType, Value } from "../values/types.ts";
import type { TableWriter } from "./stored_table.ts";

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

export class AutoIncrement {
  /** The values in `[next, end)` are reserved for this statement. */
  private next: Exact = 0;
  private end: Exact = 0;
  private batch = 1;

  constructor(private readonly writer: TableWriter, private readonly column: number) {}

  /**
   * Fills in the row's value if it asks for one, and returns whether it did. Values are reserved
   * for all `rowsLeft` at once, as clients count on those of one INSERT being consecutive. Where
   * their number is unknown (0), the reservations double, as InnoDB's do.
   */
  assign(row: Value[], rowsLeft: number): boolean {
    const { table, run: { execution } } = this.writer;
    const given = row[this.column];
    if (given !== null && (given !== 0 || execution.sqlMode & SqlMode.NO_AUTO_VALUE_ON_ZERO)) {
      return false;
    }
    const { settings, counters } = execution;
    const step = settings.autoIncrementIncrement;
    if (counters.insertId !== 0) {
      this.reserve(counters.insertId, 1);
      counters.insertId = 0;
    } else if (execution.sqlMode & SqlMode.MYSQL321) {
      this.reserve(this.aligned(this.afterLargest()), 1);
    } else if (this.next >= this.end) {
      this.reserve(this.aligned(table.store.nextAutoIncrement), rowsLeft || this.batch);
      this.batch = Math.min(2 * this.batch, MAX_BATCH);
    }
    if (this.next > maximumOf(table.columns[this.column].type)) throw ER_AUTOINC_READ_FAILED();
    row[this.column] = this.next;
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
    const { store } = this.writer.table;
    const following = addExact(typeof stored === "number" ? toWhole(stored) : stored, 1);
    if (following > store.nextAutoIncrement) store.nextAutoIncrement = following;
    this.next = this.aligned(following);
  }

  private reserve(first: Exact, count: number): void {
    const { table: { store }, run: { execution } } = this.writer;
    const step = execution.settings.autoIncrementIncrement;
    this.next = first;
    this.end = addExact(addExact(first, multiplyExact(count - 1, step)), 1);
    if (this.end > store.nextAutoIncrement) store.nextAutoIncrement = this.end;
  }

  /** The first value from `lowest` on that is the offset plus a multiple of the increment. */
  private aligned(lowest: Exact): Exact {
    const { autoIncrementIncrement: step, autoIncrementOffset } =
      this.writer.run.execution.settings;
    if (step === 1) return lowest;
    const offset = autoIncrementOffset > step ? 1 : autoIncrementOffset;
    const excess = Number(remainderExact(addExact(subtractExact(lowest, offset), step), step));
    return excess === 0 ? lowest : addExact(lowest, step - excess);
  }

  /** The manual's rule, which reuses the values of deleted rows. */
  private afterLargest(): Exact {
    const { writer, column } = this;
    const index = writer.table.findIndexOn([column]);
    if (index === undefined) return writer.table.store.nextAutoIncrement;
    const entries = writer.cursor(index.tree);
    entries.seek(NO_LIMIT, NO_LIMIT, !index.parts[0].descending);
    if (!entries.next()) return 1;
    const rows = writer.cursor(ROW_TREE);
    if (rows !== entries) rows.find(readRowKey(entries, new ByteBuffer()));
    const largest = readRow(writer.table, rows)[column] as Exact | null ?? 0;
    return largest < 0 ? 1 : addExact(typeof largest === "number" ? toWhole(largest) : largest, 1);
  }
}

/** A DOUBLE column can be AUTO_INCREMENT too. */
function toWhole(value: number): Exact {
  return Number.isSafeInteger(value) ? value : toExact(BigInt(Math.floor(value)));
}
