/** Streams one table's rows into a dump. */
import { quoteIdentifier } from "../../src/sql/printer/quoting.ts";
import { findCharset } from "../../src/values/text/mod.ts";
import type { Progress } from "../cli/progress.ts";
import type { Client } from "../../src/client/client.ts";
import type { FieldFormat } from "../client/field_format.ts";
import type { Output } from "../client/output.ts";
import { listColumns, type TableColumn } from "../client/table_columns.ts";
import { listPrimaryKey } from "./contents.ts";
import { DelimitedWriter } from "./delimited_writer.ts";
import { InsertWriter } from "./insert_writer.ts";
import type { DumpOptions } from "./options.ts";
import type { RowWriter, ValueKind } from "./row_writer.ts";
import type { Script } from "./script.ts";

const ROWS_PER_PROGRESS_STEP = 256;

/** A server prints a FLOAT without a scale with fewer digits than it holds. */
function isRoundedFloat({ type }: TableColumn): boolean {
  return /^float(?!\()/i.test(type);
}

/** As a DOUBLE a FLOAT has all its digits, and as a DATETIME so has the manual's TIMESTAMP(n). */
function wholeValueOf(column: TableColumn): string {
  const name = quoteIdentifier(column.name);
  if (column.type === "timestamp") return `CAST(${name} AS DATETIME)`;
  return isRoundedFloat(column) ? `${name} + 0e0` : name;
}

/** The column's character set, if that has codes which would not come back from UTF-8. */
function lossySetOf({ type, collation }: TableColumn): string | undefined {
  const charset = findCharset(collation?.split("_")[0] ?? "");
  return charset?.toUnicode === undefined || /^(?:enum|set)/i.test(type) ? undefined : charset.name;
}

/** Text where that comes back the same, and else its bytes. */
function markedValueOf(column: TableColumn): string {
  const name = quoteIdentifier(column.name);
  const text = `CONVERT(${name} USING utf8mb4)`;
  const comesBack = `HEX(CONVERT(${text} USING ${lossySetOf(column)})) = HEX(${name})`;
  // MySQL has two backslashes in sjis, and turns that of UTF-8 into the wide one.
  const isSafe = `${comesBack} AND LOCATE(CHAR(92), CAST(${text} AS BINARY)) = 0`;
  return `IF(${isSafe}, CONCAT(CHAR(39 USING utf8mb4), ${text}), CONCAT('0x', HEX(${name})))`;
}

export class TableRows {
  private constructor(
    private readonly client: Client,
    private readonly table: string,
    private readonly columns: readonly TableColumn[],
    private readonly order: readonly string[],
    private readonly options: DumpOptions,
    private readonly progress: Progress,
  ) {}

  static async of(
    client: Client,
    table: string,
    options: DumpOptions,
    progress: Progress,
  ): Promise<TableRows> {
    const columns = await listColumns(client, table);
    const order = options["order-by-primary"] ? await listPrimaryKey(client, table) : [];
    return new TableRows(client, quoteIdentifier(table), columns, order, options, progress);
  }

  async writeInserts(script: Script): Promise<void> {
    const { options, table } = this;
    script.heading(`Dumping data for table ${table}`);
    if (options["add-locks"]) script.statement(`LOCK TABLES ${table} WRITE`);
    if (options["disable-keys"]) script.statement(`/*!40000 ALTER TABLE ${table} DISABLE KEYS */`);
    if (options["no-autocommit"]) {
      script.statement("SET @OLD_AUTOCOMMIT=@@AUTOCOMMIT, AUTOCOMMIT=0");
    }
    const longest = options["extended-insert"] ? options.longestInsert : 0;
    const writer = new InsertWriter(
      script.output,
      this.insertOpening(),
      longest,
      options["hex-blob"],
    );
    try {
      await this.stream(writer, script.output);
    } finally {
      // With --force the dump goes on, and must still be valid SQL.
      writer.end();
      if (options["no-autocommit"]) script.statement("COMMIT;\nSET AUTOCOMMIT=@OLD_AUTOCOMMIT");
      if (options["disable-keys"]) script.statement(`/*!40000 ALTER TABLE ${table} ENABLE KEYS */`);
      if (options["add-locks"]) script.statement("UNLOCK TABLES");
    }
  }

  async writeDelimited(output: Output, format: FieldFormat): Promise<void> {
    await this.stream(new DelimitedWriter(output.buffer, format), output);
    output.sync();
  }

  private get stored(): TableColumn[] {
    return this.columns.filter((column) => !column.isGenerated);
  }

  private insertOpening(): string {
    const { options } = this;
    const verb = options.replace
      ? "REPLACE"
      : options["insert-ignore"]
      ? "INSERT IGNORE"
      : "INSERT";
    const needsNames = options["complete-insert"] ||
      this.columns.some((column) => column.isGenerated || column.isInvisible);
    const names = this.stored.map(({ name }) => quoteIdentifier(name)).join(", ");
    return `${verb} INTO ${this.table} ${needsNames ? `(${names}) ` : ""}VALUES`;
  }

  private async stream(writer: RowWriter, output: Output): Promise<void> {
    const { stored, progress } = this;
    const isMarked = (column: TableColumn): boolean =>
      writer instanceof InsertWriter && lossySetOf(column) !== undefined;
    const items = stored.map((column) => (isMarked(column) ? markedValueOf : wholeValueOf)(column));
    const kindOf = (column: TableColumn): ValueKind | undefined =>
      isMarked(column) ? "marked" : isRoundedFloat(column) ? "float" : undefined;
    let count = 0;
    await this.client.run(this.select(items), {
      columns: (sent) => writer.begin(stored.map((column, at) => kindOf(column) ?? sent[at].kind)),
      row(fields): void {
        writer.row(fields);
        output.flushIfFull();
        if (++count % ROWS_PER_PROGRESS_STEP === 0) progress.advance(ROWS_PER_PROGRESS_STEP);
      },
    });
    progress.advance(count % ROWS_PER_PROGRESS_STEP);
  }

  private select(items: readonly string[]): string {
    const { where } = this.options;
    return `SELECT ${items.join(", ") || "1"} FROM ${this.table}` +
      (where === undefined ? "" : ` WHERE ${where}\n`) +
      (this.order.length === 0 ? "" : ` ORDER BY ${this.order.map(quoteIdentifier).join(", ")}`);
  }
}
