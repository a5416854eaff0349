/** Reads numbers as spreadsheets write them: `1.5`, `1,5`, `1 234,50`, `1,234.50`, `TRUE`. */
import {
  CR_CSV_AMBIGUOUS_NUMBER,
  CR_CSV_NOT_A_NUMBER,
  CR_CSV_SHORTENED_NUMBER,
} from "../../src/errors/tools.ts";
import type { Place, TargetColumn } from "./table.ts";

type Mark = "." | ",";

const PLAIN_INTEGER = /^-?\d+$/;
const PARTS = /^([-+\u2212]?)([\d.,'\u2019\s]*\d[.,]?)(e[-+]?\d+)?$/i;
/** `1,234` is a thousand and more to some, and a little over one to others. */
const EITHER_WAY = /^[1-9]\d{0,2}[.,]\d{3}$/;
/** Thousands, or India's lakhs. */
const GROUPED = /^\d{1,3}(\D)(?:\d{2,3}\1)*\d{3}$/;
/** What a spreadsheet leaves of a number of twelve digits or more. */
const SHORTENED = /^E\+(?:1[1-9]|[2-9]\d)$/;
/** Spreadsheets write these in their user's language. */
const TRUE =
  /^(?:t|y|yes|on|true|wahr|vrai|verdadero|verdadeiro|vero|waar|sant|sann|prawda|pravda)$/i;
const FALSE = /^(?:f|n|no|off|false|falsch|faux|falso|onwaar|falskt|usann|fałsz|nepravda)$/i;

export function readTruth(text: string): string | undefined {
  return TRUE.test(text) ? "1" : FALSE.test(text) ? "0" : undefined;
}

export class NumberReader {
  /** Once a number has shown which mark the file uses, the others are held to it. */
  private seenMark: Mark | undefined;

  /** In a file separated by commas, a point is a decimal point unless a number says otherwise. */
  constructor(
    private readonly namedMark: Mark | undefined,
    private readonly prefersPoint: boolean,
  ) {}

  /** Returns an SQL literal. */
  read(text: string, { kind, type }: TargetColumn, place: Place): string {
    if (PLAIN_INTEGER.test(text)) return text;
    const isWhole = kind === "integer";
    if (isWhole && /^(?:true|false)$/i.test(text)) return text;
    // R writes 100000 as 1e+05, but only where no digit is lost.
    if (isWhole && /^-?\d(?:\.\d+)?e\+\d\d$/.test(text) && Number.isSafeInteger(Number(text))) {
      return String(Number(text));
    }
    const [, sign, digits, exponent = ""] = PARTS.exec(text) ?? [];
    if (digits === undefined) throw CR_CSV_NOT_A_NUMBER(place);
    const isExact = type.startsWith("decimal");
    if (isWhole ? exponent !== "" : isExact && SHORTENED.test(exponent)) {
      throw CR_CSV_SHORTENED_NUMBER(place);
    }
    const [whole, fraction = "", extra] = digits.split(this.markOf(digits, place));
    const isValid = extra === undefined && (isWhole ? /^0*$/ : /^\d*$/).test(fraction) &&
      (/^\d*$/.test(whole) || GROUPED.test(whole));
    if (!isValid) throw CR_CSV_NOT_A_NUMBER(place);
    const integer = (sign === "" || sign === "+" ? "" : "-") + (whole.replace(/\D/g, "") || "0");
    return isWhole || fraction === "" ? integer + exponent : `${integer}.${fraction}${exponent}`;
  }

  private markOf(digits: string, place: Place): Mark {
    if (this.namedMark !== undefined) return this.namedMark;
    if (EITHER_WAY.test(digits)) {
      const mark = this.seenMark ?? (this.prefersPoint && digits.includes(".") ? "." : undefined);
      if (mark === undefined) throw CR_CSV_AMBIGUOUS_NUMBER(place);
      return this.seenMark = mark;
    }
    const marks = digits.replace(/[^.,]/g, "");
    const last = marks.at(-1) as Mark | undefined;
    if (last === undefined) return ".";
    const isRepeated = marks.indexOf(last) < marks.length - 1;
    const mark = isRepeated ? (last === "." ? "," : ".") : last;
    if (mark !== (this.seenMark ??= mark)) throw CR_CSV_AMBIGUOUS_NUMBER(place);
    return mark;
  }
}
