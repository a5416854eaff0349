/** Completes keywords, and the names of databases, tables and columns. */
import { RESERVED, RESERVED_SINCE_MYSQL321 } from "../../src/sql/lexer/keywords.ts";
import { asSqlError } from "../client/messages.ts";
import type { Shell } from "./shell.ts";

/** Everyday words that are not reserved. */
const OTHER_WORDS = [
  "AUTO_INCREMENT",
  "BEGIN",
  "COLUMNS",
  "COMMIT",
  "DATABASES",
  "DATETIME",
  "DUPLICATE",
  "FUNCTION",
  "GRANTS",
  "OFFSET",
  "PRIVILEGES",
  "PROCESSLIST",
  "ROLLBACK",
  "START",
  "STATUS",
  "TABLES",
  "TEMPORARY",
  "TIMESTAMP",
  "TRANSACTION",
  "TRIGGERS",
  "TRUNCATE",
  "VARIABLES",
  "VIEW",
  "WARNINGS",
];
const KEYWORDS = [...RESERVED, ...RESERVED_SINCE_MYSQL321, ...OTHER_WORDS];
const LAST_WORD = /(?:([\p{L}\p{N}_$]+)`?\.`?)?([\p{L}\p{N}_$]*)$/u;
const COLUMNS = "SELECT table_name, column_name FROM information_schema.columns " +
  "WHERE table_schema = DATABASE() LIMIT 100000";

export class Completer {
  private names: string[] = [];
  private columnsByTable = new Map<string, string[][]>();
  private seenChanges = -1;

  constructor(private readonly shell: Shell) {}

  /** Asks on a connection of its own, to leave the user's warnings and ROW_COUNT() as they are. */
  async refresh(): Promise<void> {
    const { shell } = this;
    if (!shell.options["auto-rehash"] || this.seenChanges === shell.schemaChanges) return;
    this.seenChanges = shell.schemaChanges;
    try {
      await using client = await shell.target.connect(shell.database);
      // The user may hold a lock that the listing would wait for.
      await client.run("SET lock_wait_timeout = 1");
      const columns = await client.texts(COLUMNS);
      this.columnsByTable = Map.groupBy(columns, ([table]) => table);
      this.names = [...new Set([...await client.firstColumn("SHOW DATABASES"), ...columns.flat()])];
    } catch (error) {
      asSqlError(error);
    }
  }

  /** The candidates, and the part of the line that they would replace. */
  complete(line: string): [string[], string] {
    const [, table, word] = LAST_WORD.exec(line)!;
    if (table === undefined && word === "") return [[], word];
    const begins = (name: string): boolean => name.toLowerCase().startsWith(word.toLowerCase());
    const own = this.columnsByTable.get(table)?.map(([, column]) => column);
    const names = (own ?? this.names).filter(begins);
    const keywords = table !== undefined ? [] : KEYWORDS.filter(begins)
      .map((keyword) =>
        word + (word === word.toLowerCase() ? keyword.toLowerCase() : keyword).slice(word.length)
      );
    return [[...new Set([...names, ...keywords])].sort(), word];
  }
}
