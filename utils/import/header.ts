/** Finds the line that names the columns, and the columns that it names. */
import { ER_BAD_FIELD_ERROR } from "../../src/errors/queries.ts";
import type { SqlError } from "../../src/errors/sql_error.ts";
import {
  CR_CSV_LATE_HEADER,
  CR_CSV_LINE_SKIPPED,
  CR_CSV_NO_HEADER,
  CR_CSV_NOT_UTF8,
  CR_CSV_UNKNOWN_COLUMN,
} from "../../src/errors/tools.ts";
import { type CsvRecord, filledCells } from "./csv_reader.ts";
import type { ImportOptions } from "./options.ts";
import { type TargetColumn, type TargetTable, variableColumn } from "./table.ts";

/** Matches "Unit price" to `unit_price` and `UnitPrice`, and to R's `Unit.price`. */
export class ColumnNames {
  private readonly exact = new Map<string, TargetColumn>();
  /** Undefined for a name that several columns share. */
  private readonly similar = new Map<string, TargetColumn | undefined>([["", undefined]]);

  constructor({ columns }: TargetTable) {
    for (const column of columns) {
      const simple = simplify(column.name);
      this.exact.set(column.name.toLowerCase(), column);
      this.similar.set(simple, this.similar.has(simple) ? undefined : column);
    }
  }

  find(cell: string): TargetColumn | undefined {
    return this.exact.get(cell.trim().toLowerCase()) ?? this.similar.get(simplify(cell));
  }

  get(column: string): TargetColumn {
    const found = /^@\w+$/.test(column) ? variableColumn(column) : this.find(column);
    if (found === undefined) throw ER_BAD_FIELD_ERROR({ column, clause: "--columns" });
    return found;
  }

  countIn({ cells }: CsvRecord): number {
    return cells.filter((cell) => this.find(cell) !== undefined).length;
  }

  /** The place of the first record that is nothing but names. A lone name counts only on top. */
  indexOfHeader(records: readonly CsvRecord[]): number {
    return records.findIndex((record, index) =>
      this.countIn(record) === filledCells(record) && (index === 0 || filledCells(record) > 1)
    );
  }

  /** Undefined for a field without a name. */
  columnsOf({ line, cells }: CsvRecord): (TargetColumn | undefined)[] {
    return cells.map((name) => {
      const column = this.find(name);
      if (column !== undefined || name.trim() === "") return column;
      throw name.isWellFormed() ? CR_CSV_UNKNOWN_COLUMN({ line, name }) : CR_CSV_NOT_UTF8({ line });
    });
  }
}

function simplify(name: string): string {
  return name.normalize().toLowerCase().replace(/[\s_.-]/g, "");
}

export function findHeader(
  records: readonly CsvRecord[],
  names: ColumnNames,
  options: ImportOptions,
  notes: SqlError[],
): CsvRecord | undefined {
  const [first] = records;
  if (first === undefined || options["skip-header"]) return undefined;
  let index = names.indexOfHeader(records);
  if (index < 0 && options.header) index = indexBelowTitles(records);
  if (index < 0) {
    // With --ignore-lines, a header has been dealt with.
    if (options.linesToSkip > 0) return undefined;
    const top = records[indexBelowTitles(records)];
    if (names.countIn(top) > 0) names.columnsOf(top);
    notes.push(CR_CSV_NO_HEADER({ line: first.line }));
    return undefined;
  }
  const { line } = records[index];
  for (const above of records.slice(0, index)) {
    if (filledCells(above) > 1) throw CR_CSV_LATE_HEADER({ line, count: line - 1 });
    notes.push(CR_CSV_LINE_SKIPPED({ line: above.line }));
  }
  return records[index];
}

/** A title fills one cell, above lines that fill more. */
export function indexBelowTitles(records: readonly CsvRecord[]): number {
  return Math.max(0, records.findIndex((record) => filledCells(record) > 1));
}
