/** Writes the statements that create databases, tables, views and stored programs. */
import type { Client } from "../../src/client/client.ts";
import { CR_DEFINITION_HIDDEN } from "../../src/errors/tools.ts";
import { quoteString } from "../../src/sql/mod.ts";
import { quoteIdentifier } from "../../src/sql/printer/quoting.ts";
import { listColumns } from "../client/table_columns.ts";
import type { DumpOptions } from "./options.ts";
import {
  creationSettings,
  portableDatabase,
  portableDefinition,
  portableTable,
  withoutDefiner,
  withRegexpOperators,
} from "./portable.ts";
import type { Script } from "./script.ts";

export type ProgramKind = "FUNCTION" | "PROCEDURE" | "TRIGGER" | "EVENT";

/** Names are of the current database. Each method asks before it writes, so a failure writes nothing. */
export class Definitions {
  constructor(
    private readonly client: Client,
    private readonly options: DumpOptions,
    private readonly script: Script,
  ) {}

  async database(name: string): Promise<void> {
    const quoted = quoteIdentifier(name);
    const [[, sql]] = await this.client.texts(`SHOW CREATE DATABASE IF NOT EXISTS ${quoted}`);
    if (this.options["add-drop-database"]) {
      this.script.statement(`DROP DATABASE IF EXISTS ${quoted}`);
    }
    this.script.statement(portableDatabase(sql));
  }

  async table(name: string): Promise<void> {
    const quoted = quoteIdentifier(name);
    const [[, sql]] = await this.client.texts(`SHOW CREATE TABLE ${quoted}`);
    this.script.heading(`Table structure for table ${quoted}`);
    if (this.options["add-drop-table"]) this.script.statement(`DROP TABLE IF EXISTS ${quoted}`);
    this.script.statement(portableTable(sql));
  }

  /** Those of the current database's table. They are counted anew, once the rows are there. */
  async histograms(table: string): Promise<void> {
    // A server that skips the comment must not find its end in a name.
    const name = quoteString(table).replaceAll("*/", "*\\/");
    const found = await this.client.texts(
      "SELECT NULL, NULL, NULL FROM DUAL WHERE FALSE /*!80003 UNION ALL SELECT column_name," +
        ` histogram->>'$."number-of-buckets-specified"', histogram->>'$."auto-update"'` +
        " FROM information_schema.column_statistics" +
        ` WHERE schema_name = DATABASE() AND table_name = ${name} ORDER BY 1 */`,
    );
    for (const [column, buckets, updatesItself] of found) {
      const update = `UPDATE HISTOGRAM ON ${quoteIdentifier(column)} WITH ${
        Number(buckets)
      } BUCKETS`;
      const [version, ending] = updatesItself === "true" ? [80040, " AUTO UPDATE"] : [80002, ""];
      const sql = `ANALYZE TABLE ${quoteIdentifier(table)} ${update}${ending}`;
      this.script.statement(sql.includes("*/") ? sql : `/*!${version} ${sql} */`);
    }
  }

  /** A view with the right columns and no source, so that views may be created in any order. */
  async viewStandIn(name: string): Promise<void> {
    const { script } = this;
    const quoted = quoteIdentifier(name);
    const columns = await listColumns(this.client, name);
    const items = columns.map((column) => `1 AS ${quoteIdentifier(column.name)}`);
    script.heading(`Temporary structure for view ${quoted}`);
    if (this.options["add-drop-table"]) {
      script.statement(`DROP TABLE IF EXISTS ${quoted}`);
      script.statement(`DROP VIEW IF EXISTS ${quoted}`);
    }
    script.statement(`CREATE VIEW ${quoted} AS SELECT ${items.join(", ")}`);
  }

  async view(name: string): Promise<void> {
    const quoted = quoteIdentifier(name);
    const [[, sql, , collation]] = await this.client.texts(`SHOW CREATE VIEW ${quoted}`);
    this.script.heading(`Final structure for view ${quoted}`);
    this.script.statement(`DROP VIEW IF EXISTS ${quoted}`);
    const portable = withRegexpOperators(this.adapt(sql));
    this.under(creationSettings(collation), () => this.script.statement(portable));
  }

  async program(kind: ProgramKind, name: string): Promise<void> {
    const { script, options } = this;
    const object = `${kind} ${quoteIdentifier(name)}`;
    const [shown] = await this.client.records(`SHOW CREATE ${object}`);
    const sql = shown.get(
      kind === "TRIGGER" ? "sql original statement" : `create ${kind.toLowerCase()}`,
    );
    if (!sql) throw CR_DEFINITION_HIDDEN({ name: object });
    const drops = kind === "TRIGGER" ? options["add-drop-trigger"] : !options.compact;
    if (drops) script.statement(`DROP ${object.replace(" ", " IF EXISTS ")}`);
    const settings = [creationSettings(shown.get("collation_connection")!, shown.get("sql_mode")!)];
    if (shown.has("time_zone")) {
      settings.push(`time_zone=${this.client.quote(shown.get("time_zone")!)}`);
    }
    this.under(settings.join(", "), () => script.compound(this.adapt(sql)));
  }

  private adapt(sql: string): string {
    return portableDefinition(this.options.definer ? sql : withoutDefiner(sql));
  }

  private under(settings: string, create: () => void): void {
    const { script } = this;
    script.statement(
      "SET @saved_collation=@@collation_connection, @saved_mode=@@sql_mode, @saved_zone=@@time_zone",
    );
    script.statement(`SET ${settings}`);
    create();
    script.statement(
      "SET collation_connection=@saved_collation, sql_mode=@saved_mode, time_zone=@saved_zone",
    );
  }
}
