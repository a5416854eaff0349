/** Rows kept in the order in which they came: in memory up to the budget, and then in a file. */
import { Allowance } from "../../base/budget.ts";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Task } from "../../base/task.ts";
import type { RowSink } from "../../execution/results.ts";
import type { SpillFile, SpillReader } from "../../transaction/mod.ts";
import type { LentValue } from "../../values/text/mod.ts";
import { sizeOfRow, type Value } from "../../values/types.ts";
import type { PlanRun } from "./plan_run.ts";
import { plainRow, readValues, writeValues } from "./spill_format.ts";

const record = new ByteBuffer(1024);

export class RowBuffer implements RowSink {
  count = 0;
  private readonly rows: (readonly Value[])[] = [];
  private size = 0;
  private file: SpillFile | undefined;
  private readonly allowance: Allowance;

  constructor(private readonly run: PlanRun, private readonly mostBytes = Infinity) {
    this.allowance = new Allowance(run);
  }

  /** Keeps the array itself. */
  add(row: readonly Value[]): void {
    if (!this.hasRoom) return this.spill(row);
    this.count++;
    this.rows.push(row);
    this.size += sizeOfRow(row);
  }

  /** Keeps a copy of the first `width` values. */
  addLent(row: readonly LentValue[], width: number): void {
    const values = row.length === width ? row : row.slice(0, width);
    if (this.hasRoom) this.add(plainRow(values));
    else this.spill(values);
  }

  private get hasRoom(): boolean {
    return this.file === undefined && this.size < this.mostBytes && this.allowance.hold(this.size);
  }

  private spill(row: readonly LentValue[]): void {
    this.count++;
    writeValues(record, row);
    (this.file ??= this.run.spillFile()).append(record);
  }

  row(values: readonly Value[]): boolean {
    this.add(values.slice());
    return false;
  }

  *drain(): Task {}

  read(): RowReader {
    return new RowReader(this.rows, this.file?.reader());
  }

  discard(): void {
    this.allowance.release();
    this.run.discard(this.file);
  }
}

export class RowReader {
  row: readonly Value[] = [];
  private position = 0;

  constructor(
    private readonly rows: readonly (readonly Value[])[],
    private readonly rest: SpillReader | undefined,
  ) {}

  next(): boolean {
    if (this.position < this.rows.length) {
      this.row = this.rows[this.position++];
      return true;
    }
    if (!this.rest?.next()) return false;
    this.row = readValues(this.rest.record);
    return true;
  }
}
