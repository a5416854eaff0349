/** The table that a file is loaded into. */
import type { Client } from "../../src/client/client.ts";
import { quoteIdentifier } from "../../src/sql/printer/quoting.ts";
import { listColumns, type TableColumn } from "../client/table_columns.ts";

export type CellKind = "integer" | "fraction" | "date" | "time" | "text" | "other";

export interface TargetColumn extends TableColumn {
  readonly kind: CellKind;
  /** Whether a server writes its values as raw bytes. */
  readonly isBinary: boolean;
  readonly isTruth: boolean;
  /** Of a second, in a time. */
  readonly fractionDigits: number;
  /** Of an ENUM or SET, as its type quotes them. */
  readonly members: readonly string[] | undefined;
  /** Stands for a field that is left out. */
  readonly isVariable: boolean;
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

const BINARY_TYPE = /^(\w*(binary|blob|point|linestring|polygon)|bit|geom\w+)\b/i;

export async function describeTable(client: Client, name: string): Promise<TargetTable> {
  const columns = (await listColumns(client, name)).map(targetColumn);
  return { quotedName: quoteIdentifier(name), columns };
}

export function variableColumn(name: string): TargetColumn {
  const flags = { isNullable: true, isGenerated: false, isInvisible: false };
  return { ...targetColumn({ name, type: "text", collation: null, ...flags }), isVariable: true };
}

function targetColumn(column: TableColumn): TargetColumn {
  const { type } = column;
  return {
    ...column,
    kind: KINDS.find(([pattern]) => pattern.test(type))?.[1] ?? "other",
    isBinary: BINARY_TYPE.test(type),
    isTruth: /^(tinyint|bit\(1\))/i.test(type),
    fractionDigits: Number(/^\w*time\w*\((\d)\)/i.exec(type)?.[1] ?? 0),
    members: /^(enum|set)\(/i.test(type)
      ? Array.from(type.matchAll(/'((?:[^']|'')*)'/g), ([, member]) => member)
      : undefined,
    isVariable: false,
  };
}

/** What a file holds unless it says otherwise, which is what `dump --tab` writes. */
export function storedColumns(table: TargetTable): TargetColumn[] {
  return table.columns.filter((column) => !column.isGenerated);
}

/** A cell, as an error names it. */
export type Place = Record<"line" | "value" | "column", string | number>;
