/** Turns the cells of a CSV file into SQL values. The server's own lenient reading is never relied on. */
import { quoteString } from "../../src/sql/printer/quoting.ts";
import type { CsvLayout } from "./csv_layout.ts";
import { readDate, readTime } from "./dates.ts";
import { NumberReader } from "./numbers.ts";
import type { ImportOptions } from "./options.ts";
import type { TargetColumn } from "./table.ts";

export class Cells {
  private readonly numbers: NumberReader;

  constructor(private readonly layout: CsvLayout, private readonly options: ImportOptions) {
    this.numbers = new NumberReader(options.decimalMark, layout.delimiter === ",");
  }

  toSql(cell: string, isQuoted: boolean, column: TargetColumn, line: number): string {
    const { kind } = column;
    const keepsSpaces = kind === "text" && (isQuoted || !this.layout.isPadded);
    const value = keepsSpaces ? cell : cell.trim();
    if (value === "") return this.empty(column);
    if (this.meansNull(value, isQuoted, column)) return "NULL";
    if (kind === "text" || kind === "other") return quoteString(value);
    const place = { line, value, column: column.name };
    if (kind === "date") return `'${readDate(value, this.options.dateOrder, place)}'`;
    if (kind === "time") return `'${readTime(value, place)}'`;
    return this.numbers.read(value, kind !== "fraction", place);
  }

  private empty({ kind, isNullable }: TargetColumn): string {
    if (kind === "text" && (this.options["keep-empty"] || !isNullable)) return "''";
    return isNullable ? "NULL" : "DEFAULT";
  }

  private meansNull(value: string, isQuoted: boolean, { kind, isNullable }: TargetColumn): boolean {
    if (this.options.null.includes(value)) return true;
    if (isQuoted && kind === "text") return false;
    return value === "\\N" || (value === "NULL" && (isNullable || kind !== "text"));
  }
}
