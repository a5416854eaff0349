/** The columns of a table, as any server describes them. */
import { quoteIdentifier } from "../../src/sql/printer/quoting.ts";
import type { Client } from "../../src/client/client.ts";

export interface TableColumn {
  readonly name: string;
  /** As declared: `decimal(10,2) unsigned`. */
  readonly type: string;
  readonly collation: string | null;
  readonly isNullable: boolean;
  readonly isGenerated: boolean;
  readonly isInvisible: boolean;
}

export async function listColumns(client: Client, table: string): Promise<TableColumn[]> {
  const rows = await client.texts(`SHOW FULL COLUMNS FROM ${quoteIdentifier(table)}`);
  return rows.map(([name, type, collation, nullable, , , extra]) => ({
    name,
    type,
    collation,
    isNullable: nullable === "YES",
    isGenerated: /\b(VIRTUAL|STORED) GENERATED/i.test(extra),
    isInvisible: /INVISIBLE/i.test(extra),
  }));
}
