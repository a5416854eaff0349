/**
 * Keeps the promise of `-D`: a dump goes into that database, and changes no other.
 *
 * What the dump has for one database of another name is redirected. Two cannot share it, as their
 * tables could replace each other.
 *
 * @module
 */
import type { Client } from "../../src/client/client.ts";
import type { SqlError } from "../../src/errors/sql_error.ts";
import { CR_DATABASE_REDIRECTED, CR_OTHER_DATABASE } from "../../src/errors/tools.ts";
import type { ScriptStatement } from "../../src/sql/script_splitter.ts";
import { databasesNamedBy, renameDatabase } from "./database_names.ts";

/** The line on which each is first named. */
export type DatabaseLines = ReadonlyMap<string, number>;

const FILLS_TABLE = /^(?:CREATE\s+TABLE|INSERT|REPLACE)\b/i;
const CHARSET_OPTION = /\b(?:CHARACTER SET|CHARSET|COLLATE)\b\s*=?\s*['`]?\w+['`]?/gi;

export class Redirection {
  /** The database that the dump is of, once it has named one. */
  private source: string | undefined;
  private hasFilledTables = false;

  /** `survey` reads the whole dump ahead, if that can be done. */
  constructor(
    private readonly client: Client,
    private readonly database: string,
    private readonly survey: () => Promise<DatabaseLines | undefined>,
    private readonly note: (message: SqlError) => void,
  ) {}

  checkAll(named: DatabaseLines): void {
    const { database } = this;
    const other = [...named].find(([name]) => name !== database);
    if (other === undefined || named.size === 1) return;
    throw CR_OTHER_DATABASE({ line: other[1], named: other[0], database });
  }

  /** The statement to run in its place, if any. */
  async apply({ sql, line }: ScriptStatement, sqlMode: number): Promise<string | undefined> {
    const { database } = this;
    const named = databasesNamedBy(sql, sqlMode);
    for (const { name, verb } of named) {
      // A script that turns to a database after it has made tables is about two.
      if (this.hasFilledTables && (verb === "USE" || verb === "CREATE")) this.source ??= database;
      if (this.source === undefined) await this.adopt(name, line);
      if (name === this.source) continue;
      throw CR_OTHER_DATABASE({
        line,
        named: name === database ? this.source ?? name : name,
        database,
      });
    }
    this.hasFilledTables ||= FILLS_TABLE.test(sql);
    if (this.source === undefined || this.source === database) return sql;
    const renamed = renameDatabase(sql, sqlMode, this.source, database);
    // The dump's author agreed to lose that database, but nobody agreed to lose this one.
    if (named[0]?.verb === "DROP") return undefined;
    if (named[0]?.verb !== "CREATE") return renamed;
    // It exists by now. Its tables may count on the dump's character set.
    const options = renamed.match(CHARSET_OPTION);
    return options === null || !await this.isEmpty()
      ? undefined
      : `ALTER DATABASE ${options.join(" ")}`;
  }

  private async adopt(named: string, line: number): Promise<void> {
    const { database } = this;
    this.source = named;
    if (named === database) return;
    // If a second database should follow, the first has harmed nothing in an empty one.
    if (!this.hasFilledTables && !await this.isEmpty()) {
      const all = await this.survey();
      if (all === undefined) throw CR_OTHER_DATABASE({ line, named, database });
      this.checkAll(all);
    }
    this.note(CR_DATABASE_REDIRECTED({ named, database }));
  }

  private async isEmpty(): Promise<boolean> {
    return (await this.client.firstColumn("SHOW TABLES")).length === 0;
  }
}
