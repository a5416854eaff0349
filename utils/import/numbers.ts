/** Reads numbers as spreadsheets write them: `1.5`, `1,5`, `1 234,50`, `1,234.50`, `TRUE`. */
import {
  CR_CSV_AMBIGUOUS_NUMBER,
  CR_CSV_NOT_A_NUMBER,
  CR_CSV_SHORTENED_NUMBER,
} from "../../src/errors/tools.ts";
import type { Place } from "./table.ts";

type Mark = "." | ",";

const PLAIN_INTEGER = /^-?\d+$/;
const PARTS = /^([-+\u2212]?)([\d.,'\u2019\s]*\d[.,]?)(e[-+]?\d+)?$/i;
/** `1,234` is a thousand and more to some, and a little over one to others. */
const EITHER_WAY = /^[1-9]\d{0,2}[.,]\d{3}$/;
/** Thousands, or India's lakhs. */
const GROUPED = /^\d{1,3}(\D)(?:\d{2,3}\1)*\d{3}$/;
const TRUTH_VALUES = new Map([["true", "1"], ["false", "0"]]);

export class NumberReader {
  /** Once a number has shown which mark the file uses, the others are held to it. */
  private seenMark: Mark | undefined;

  /** In a file separated by commas, a point is a decimal point unless a number says otherwise. */
  constructor(
    private readonly namedMark: Mark | undefined,
    private readonly prefersPoint: boolean,
  ) {}

  /** Returns an SQL literal. */
  read(text: string, isWhole: boolean, place: Place): string {
    if (PLAIN_INTEGER.test(text)) return text;
    const truth = isWhole ? TRUTH_VALUES.get(text.toLowerCase()) : undefined;
    if (truth !== undefined) return truth;
    const [, sign, digits, exponent = ""] = PARTS.exec(text) ?? [];
    if (digits === undefined) throw CR_CSV_NOT_A_NUMBER(place);
    if (isWhole && exponent !== "") throw CR_CSV_SHORTENED_NUMBER(place);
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
