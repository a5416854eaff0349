/** The results of a statement as JavaScript values. */
import { formatDataType } from "../catalog/data_types.ts";
import type { CollectedResult } from "../execution/results.ts";
import { unicodeFormatter } from "../values/conversion/mod.ts";
import { bytesOf } from "../values/text/mod.ts";
import { isByteString, isInteger, type SqlType } from "../values/types.ts";

export type Row = Record<string, unknown>;

export interface Column {
  readonly name: string;
  /** As SHOW COLUMNS spells it. */
  readonly type: string;
  readonly nullable: boolean;
}

export interface Result<Shape = Row> {
  /** Of two columns with the same name, a row has the last. */
  readonly rows: Shape[];
  readonly columns: Column[];
  readonly affectedRows: number;
  readonly insertId: number | bigint;
  /** SHOW WARNINGS lists them. */
  readonly warningCount: number;
}

type Reader = (value: never) => unknown;

function readerOf(type: SqlType): Reader {
  if (isInteger(type) || type.name === "double") return (value: number | bigint) => value;
  if (type.kind === "json") return (text: string) => JSON.parse(text);
  if (isByteString(type)) return (bytes: string) => new Uint8Array(bytesOf(bytes));
  const format = unicodeFormatter(type);
  // Through its text, a FLOAT is 0.1 rather than 0.10000000149011612.
  return type.name === "float" ? (value: never) => Number(format(value)) : format;
}

export function toResult<Shape>(collected: CollectedResult, warningCount: number): Result<Shape> {
  const { columns, rows, outcome: { affectedRows, insertId } } = collected;
  const readers = columns.map(({ type }) => readerOf(type));
  // Copying a row that already has its keys keeps `__proto__` an ordinary one.
  const blank: Row = Object.fromEntries(columns.map(({ name }) => [name, null]));
  return {
    rows: rows.map((values): Shape => {
      const row = { ...blank };
      for (const [index, value] of values.entries()) {
        row[columns[index].name] = value === null ? null : readers[index](value as never);
      }
      return row as Shape;
    }),
    columns: columns.map(({ name, type, announcedType }) => ({
      name,
      type: formatDataType(announcedType ?? type),
      nullable: type.nullable,
    })),
    affectedRows,
    insertId,
    warningCount,
  };
}
