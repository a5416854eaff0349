/** Asks a running MySQL 8.4 about many strings at once. */
import { type Connection, createConnection } from "mysql2/promise";
import { Buffer } from "node:buffer";

const ROWS_PER_INSERT = 20_000;

export class Witness implements AsyncDisposable {
  private tableCount = 0;

  private constructor(private readonly connection: Connection) {}

  /** The database only lends its name to temporary tables. */
  static async connect(port: number, database: string): Promise<Witness> {
    return new Witness(await createConnection({ host: "127.0.0.1", port, user: "root", database }));
  }

  /** Puts byte strings into the column `sample` of a new table, and returns its name. */
  async load(samples: readonly string[]): Promise<string> {
    const table = `samples_${this.tableCount++}`;
    await this.connection.query(
      `CREATE TEMPORARY TABLE ${table} (position INT NOT NULL, sample VARBINARY(24)) ENGINE MyISAM`,
    );
    for (let start = 0; start < samples.length; start += ROWS_PER_INSERT) {
      const rows = samples.slice(start, start + ROWS_PER_INSERT).map((sample, offset) =>
        `(${start + offset},X'${Buffer.from(sample, "latin1").toString("hex")}')`
      );
      await this.connection.query(`INSERT INTO ${table} VALUES ${rows.join(",")}`);
    }
    return table;
  }

  /** By the position of each sample, the bytes of an expression. NULL is left out. */
  async ask(table: string, expression: string, condition = "TRUE"): Promise<Map<number, string>> {
    const sql = `SELECT position, CAST(${expression} AS BINARY) FROM ${table} WHERE ${condition}`;
    const [rows] = await this.connection.query({ sql, rowsAsArray: true });
    const answers = new Map<number, string>();
    for (const [position, bytes] of rows as unknown as [number, Buffer | null][]) {
      if (bytes !== null) answers.set(position, bytes.toString("latin1"));
    }
    return answers;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.connection.end();
  }
}

/** A sample as text of a collation. Samples for Unicode's sets are UTF-8. */
export function sampleIn(collation: string): string {
  const [charset] = collation.split("_");
  const sample = /^(?:utf|ucs)/.test(charset) ? "CONVERT(sample USING utf8mb4)" : "sample";
  return `CONVERT(${sample} USING ${charset}) COLLATE ${collation}`;
}
