/** Turns the cells of a file into SQL values. The server's own lenient reading is never relied on. */
import { CR_CSV_NOT_UTF8, CR_CSV_VALUE_WOULD_CHANGE } from "../../src/errors/tools.ts";
import { quoteString } from "../../src/sql/printer/quoting.ts";
import { bytesOf, getCharset } from "../../src/values/text/mod.ts";
import type { CsvLayout } from "./csv_layout.ts";
import { DateReader, readTime } from "./dates.ts";
import { NumberReader, readTruth } from "./numbers.ts";
import type { ImportOptions } from "./options.ts";
import type { Place, TargetColumn } from "./table.ts";

const FRACTION_OF_SECOND = /\.(\d*[1-9])/;

/** What a file's header shows of its habits. */
export class Habits {
  /** It puts spaces after its delimiters. */
  readonly isPadded: boolean;
  /** R quotes all text, so there an NA without quotes is a missing value. */
  private readonly quotesAllText: boolean;

  constructor(header: CsvLayout["header"], private readonly options: ImportOptions) {
    this.isPadded = header?.cells.some((cell, index) => index > 0 && /^ +\S/.test(cell)) ?? false;
    this.quotesAllText = header !== undefined && header.quoted?.length === header.cells.length;
  }

  /** `mayBeWord` is for a column that allows no NULL, and can hold the word. */
  meansNull(value: string, isLiteral: boolean, mayBeWord: boolean): boolean {
    if (this.options.null.includes(value)) return true;
    if (isLiteral) return false;
    return value === "\\N" ||
      (!mayBeWord && (value === "NULL" || (value === "NA" && this.quotesAllText)));
  }
}

export class Cells {
  private readonly numbers: NumberReader;
  private readonly dates: DateReader;
  private readonly habits: Habits;

  constructor(private readonly layout: CsvLayout, private readonly options: ImportOptions) {
    const { delimiter, isSheet } = layout.dialect;
    this.numbers = new NumberReader(options.decimalMark, delimiter === "," || !isSheet);
    this.dates = new DateReader(options.dateOrder);
    this.habits = new Habits(layout.header, options);
  }

  toSql(cell: string, isQuoted: boolean, column: TargetColumn, line: number): string {
    const { kind } = column;
    const { isSheet } = this.layout.dialect;
    if (!cell.isWellFormed() && (isSheet || !column.isBinary)) throw CR_CSV_NOT_UTF8({ line });
    if (!isSheet && (kind === "text" || kind === "other" || column.isBinary)) {
      return this.serversText(cell, isQuoted, column, line);
    }
    const keepsSpaces = kind === "text" && (isQuoted || !this.habits.isPadded);
    const value = keepsSpaces ? cell : cell.trim();
    if (value === "") return this.empty(column);
    const isText = kind === "text";
    if (this.habits.meansNull(value, isQuoted && isText, isText && !column.isNullable)) {
      return "NULL";
    }
    const place = { line, value, column: column.name };
    if (isText || kind === "other") return this.text(value, column, place);
    if (kind === "date") return this.moment(this.dates.read(value, place), column, place);
    if (kind === "time") return this.moment(readTime(value, place), column, place);
    return (column.isTruth ? readTruth(value) : undefined) ??
      this.numbers.read(value, column, place);
  }

  /** As LOAD DATA has it: the empty string is a value, and so are spaces. */
  private serversText(cell: string, isQuoted: boolean, column: TargetColumn, line: number): string {
    const { quote } = this.layout.dialect;
    const { enclosure, escape } = this.options.format;
    const isMarked = cell === "\\N"
      ? escape !== "" && (escape ?? "\\") !== enclosure
      : cell === "NULL" && quote !== "";
    if ((isMarked && !isQuoted) || this.options.null.includes(cell)) return "NULL";
    if (cell === "" && column.kind === "other" && column.members === undefined) {
      return this.empty(column);
    }
    if (column.isBinary) return `X'${bytesOf(getCharset("utf8mb4").encode(cell)).toHex()}'`;
    return this.text(cell, column, { line, value: cell, column: column.name });
  }

  /** A server takes a number that is no member of an ENUM or SET for the places of members. */
  private text(value: string, { members }: TargetColumn, place: Place): string {
    if (members !== undefined && /^\d+$/.test(value) && !members.includes(value)) {
      const isPlace = !this.layout.dialect.isSheet &&
        !members.some((member) => /^\d+$/.test(member));
      if (!isPlace && !this.options.ignore) throw CR_CSV_VALUE_WOULD_CHANGE(place);
    }
    return quoteString(value);
  }

  /** A server rounds the fraction of a second without a warning. */
  private moment(text: string, { fractionDigits }: TargetColumn, place: Place): string {
    const digits = text.includes(".") ? FRACTION_OF_SECOND.exec(text)?.[1].length ?? 0 : 0;
    if (digits > fractionDigits && !this.options.ignore) throw CR_CSV_VALUE_WOULD_CHANGE(place);
    return `'${text}'`;
  }

  private empty({ kind, isNullable }: TargetColumn): string {
    if (kind === "text" && (this.options["keep-empty"] || !isNullable)) return "''";
    return isNullable ? "NULL" : "DEFAULT";
  }
}
