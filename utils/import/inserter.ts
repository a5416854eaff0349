/** Inserts rows many at a time, and still knows the line of one that the server refuses. */
import type { Client } from "../../src/client/client.ts";
import type { SqlError } from "../../src/errors/sql_error.ts";
import { quoteNameList } from "../../src/sql/printer/quoting.ts";
import { asSqlError } from "../client/messages.ts";
import type { ImportOptions } from "./options.ts";
import type { Summary } from "./summary.ts";
import type { TargetColumn, TargetTable } from "./table.ts";

const BATCH_LENGTH = 1 << 18;
/** After these the whole transaction is gone, or the fault is not one row's. */
const LOCK_ERRORS = [1205, 1213];

export class RowError extends Error {
  constructor(override readonly cause: SqlError, readonly line: number) {
    super(cause.message);
  }
}

interface PendingRow {
  readonly line: number;
  readonly values: string;
}

export class Inserter implements AsyncDisposable {
  private readonly opening: string;
  private batch: PendingRow[] = [];
  private batchLength = 0;
  /** The batch that the server works on while the next is read. */
  private running: Promise<void> | undefined;
  private records = 0;
  private affected = 0;
  private warnings = 0;

  constructor(
    private readonly client: Client,
    table: TargetTable,
    columns: readonly TargetColumn[],
    private readonly options: ImportOptions,
  ) {
    const verb = options.replace ? "REPLACE" : options.ignore ? "INSERT IGNORE" : "INSERT";
    const names = quoteNameList(columns.map(({ name }) => name));
    this.opening = `${verb} INTO ${table.quotedName} ${names} VALUES `;
  }

  /** Returns true when it is time to `flush`. */
  add(line: number, values: string): boolean {
    this.batch.push({ line, values });
    this.batchLength += values.length;
    return this.batchLength >= BATCH_LENGTH;
  }

  async flush(): Promise<void> {
    await this.running;
    const { batch } = this;
    this.batch = [];
    this.batchLength = 0;
    this.records += batch.length;
    if (batch.length === 0) return;
    this.running = this.insertBatch(batch);
    // A failure is thrown by the next flush.
    this.running.catch(() => {});
  }

  async finish(summary: Summary): Promise<void> {
    await this.flush();
    await this.running;
    const { records, affected } = this;
    summary.records += records;
    summary.deleted += Math.max(0, affected - records);
    summary.skipped += Math.max(0, records - affected);
    summary.warnings += this.warnings;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.running?.catch(() => {});
  }

  private async insertBatch(batch: readonly PendingRow[]): Promise<void> {
    await this.client.run("SAVEPOINT batch");
    const failure = await this.insert(batch);
    if (failure !== undefined) throw await this.blame(batch, failure);
  }

  /** Returns what went wrong. A warning counts: it means that a value was rounded or cut. */
  private async insert(rows: readonly PendingRow[]): Promise<SqlError | undefined> {
    try {
      const outcome = await this.client.run(
        this.opening + rows.map(({ values }) => values).join(","),
      );
      if (outcome.warnings > 0 && !this.options.ignore) return (await this.client.warnings())[0];
      this.affected += outcome.affectedRows ?? 0;
      this.warnings += outcome.warnings;
    } catch (error) {
      return asSqlError(error);
    }
  }

  /** Tries the rows again one by one. */
  private async blame(batch: readonly PendingRow[], failure: SqlError): Promise<Error> {
    if (this.client.isClosed || LOCK_ERRORS.includes(failure.errno)) return failure;
    // Rows that an engine without transactions has kept would now fail as duplicates.
    if ((await this.client.run("ROLLBACK TO SAVEPOINT batch")).warnings > 0) return failure;
    for (const row of batch) {
      const own = await this.insert([row]);
      if (own !== undefined) return new RowError(own, row.line);
    }
    return failure;
  }
}
