/** The table that a file is loaded into. */
import { quoteIdentifier } from "../../src/sql/printer/quoting.ts";
import type { Client } from "../../src/client/client.ts";
import { listColumns, type TableColumn } from "../client/table_columns.ts";

export type CellKind = "integer" | "fraction" | "date" | "time" | "text" | "other";

export interface TargetColumn extends TableColumn {
  readonly kind: CellKind;
}

export interface TargetTable {
  readonly quotedName: string;
  readonly columns: readonly TargetColumn[];
}

const KINDS: readonly (readonly [RegExp, CellKind])[] = [
  [/^((tiny|small|medium|big)?int|year|bit)\b/i, "integer"],
  [/^(decimal|float|double)\b/i, "fraction"],
  [/^(date|datetime|timestamp)\b/i, "date"],
  [/^time\b/i, "time"],
  [/^(\w*(char|text|binary|blob)|set)\b/i, "text"],
];

export async function describeTable(client: Client, name: string): Promise<TargetTable> {
  const columns = (await listColumns(client, name)).map((column): TargetColumn => ({
    ...column,
    kind: KINDS.find(([pattern]) => pattern.test(column.type))?.[1] ?? "other",
  }));
  return { quotedName: quoteIdentifier(name), columns };
}

/** What a file holds unless it says otherwise, which is what `dump --tab` writes. */
export function storedColumns(table: TargetTable): TargetColumn[] {
  return table.columns.filter((column) => !column.isGenerated);
}

/** A cell, as an error names it. */
export type Place = Record<"line" | "value" | "column", string | number>;
