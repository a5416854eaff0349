/** Finds the narrowest type that keeps every value of a column as it is meant. */
import { CR_CSV_AMBIGUOUS_DATE } from "../../src/errors/tools.ts";
import { asSqlError } from "../client/messages.ts";
import { DateReader } from "./dates.ts";
import type { ImportOptions } from "./options.ts";

type Kind = "number" | "truth" | "date" | "time" | "text";

/** A zero or a plus sign in front is a part of a code, and groups without a fraction may be too. */
const NUMBERS = [
  /^-?(?<whole>0|[1-9]\d*)(?:[.,](?<fraction>\d+))?$/,
  /^-?(?<whole>[1-9]\d{0,2}(?:,\d{3})+)(?:\.(?<fraction>\d+))?$/,
  /^-?(?<whole>[1-9]\d{0,2}(?:[.'\s]\d{3})+),(?<fraction>\d+)$/,
];
/** As programs print a double. `12E3` is more likely a code, and `1.2E+11` has lost digits. */
const SCIENTIFIC = /^-?\d(?:\.\d{1,16})?(?:(?:e[-+]|E-)\d\d?|E\+0\d)$/;
/** As is a telephone number or an address, unless others in the column have a decimal comma. */
const ONLY_GROUPS = /^-?[1-9]\d{0,2}(?:[.'\s]\d{3})+$/;
const EITHER_WAY = /^-?[1-9]\d{0,2}[.,]\d{3}$/;
const MAY_BE_DATE =
  /^(?:\d{1,4}([-/])\w+\1\d\d?|\d\d?\.\d\d?\.\d{4}|\d{4}\.\d\d\.\d\d|(?:\w+,? ){2,3}\d{4})/;
const SHORT_DOTTED_DATE = /^\d\d\.\d\d\.\d\d(?: |$)/;
const DATE_PARTS =
  /^(\d\d|\d{4})-(\d\d)-(\d\d)(?: ((?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d)(?:\.(\d{1,6})0*)?)?$/;
const CLOCK_TIME = /^(?:[01]?\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.(\d{1,6}))?$/;
const DIGITS = { int: 9, bigint: 18, double: 15, decimal: 65, decimalFraction: 30 };
const LONGEST_VARCHAR = 255;
/** In characters of four bytes. */
const TEXT_TYPES = [["TEXT", 16_383], ["MEDIUMTEXT", 4_194_303], ["LONGTEXT", Infinity]] as const;
const NOWHERE = { line: 0, value: "", column: "" };

export class ColumnSurvey {
  private kind: Kind | undefined;
  private longest = 0;
  private wholeDigits = 1;
  private fractionDigits = 0;
  private hasExponent = false;
  /** Whether a number has more digits than a DOUBLE is sure to keep. */
  private exceedsDouble = false;
  private hasOnlyGroups = false;
  private hasDecimalComma = false;
  private hasTime = false;
  private readonly dates: DateReader;

  constructor(private readonly options: ImportOptions, private readonly prefersPoint: boolean) {
    this.dates = new DateReader(options.dateOrder);
  }

  get isEmpty(): boolean {
    return this.kind === undefined;
  }

  /** `isText` if the file says so, by quoting only its text. */
  add(cell: string, isText: boolean): void {
    this.longest = Math.max(this.longest, cell.length);
    if (this.kind === "text") return;
    const kind = this.measure(cell.trim());
    const fits = kind === (this.kind ?? kind) && !(isText && kind === "number");
    this.kind = fits ? kind : "text";
  }

  /** `isRoomy` says whether the row has room for another VARCHAR. */
  type(isRoomy: boolean): string {
    const precision = this.fractionDigits === 0 ? "" : `(${this.fractionDigits})`;
    if (this.kind === "truth") return "BOOLEAN";
    if (this.kind === "date") return this.hasTime ? `DATETIME${precision}` : "DATE";
    if (this.kind === "time") return `TIME${precision}`;
    const numeric = this.kind === "number" ? this.numericType() : undefined;
    if (numeric !== undefined) return numeric;
    if (isRoomy && this.longest <= LONGEST_VARCHAR) return `VARCHAR(${LONGEST_VARCHAR})`;
    return TEXT_TYPES.find(([, length]) => this.longest <= length)?.[0] ?? "LONGTEXT";
  }

  private numericType(): string | undefined {
    const { wholeDigits, fractionDigits } = this;
    if (this.hasOnlyGroups && !this.hasDecimalComma) return undefined;
    if (this.hasExponent) return this.exceedsDouble ? undefined : "DOUBLE";
    if (fractionDigits === 0 && wholeDigits <= DIGITS.int) return "INT";
    if (fractionDigits === 0 && wholeDigits <= DIGITS.bigint) return "BIGINT";
    const digits = wholeDigits + fractionDigits;
    if (digits > DIGITS.decimal || fractionDigits > DIGITS.decimalFraction) return undefined;
    return `DECIMAL(${Math.max(digits, DIGITS.bigint)},${fractionDigits})`;
  }

  private measure(value: string): Kind {
    if (this.measureNumber(value.replace("\u2212", "-"))) return "number";
    if (/^(?:true|false)$/i.test(value)) return "truth";
    const time = CLOCK_TIME.exec(value);
    if (time === null) return this.measureDate(value) ? "date" : "text";
    this.noteFraction(time[1]);
    return "time";
  }

  private measureNumber(value: string): boolean {
    if (SCIENTIFIC.test(value)) return this.hasExponent = true;
    for (const pattern of NUMBERS) {
      const parts = pattern.exec(value)?.groups;
      if (parts === undefined || value === "-0") continue;
      const whole = parts.whole.replace(/\D/g, "");
      const { fraction = "" } = parts;
      const mark = this.options.decimalMark ??
        (this.prefersPoint && value.includes(".") ? "." : undefined);
      // Without a mark, there is room for both readings, and loading asks which if it must.
      const mayBeWhole = EITHER_WAY.test(value) && (mark === undefined || !value.includes(mark));
      this.wholeDigits = Math.max(this.wholeDigits, (mayBeWhole ? whole + fraction : whole).length);
      if (!mayBeWhole || mark === undefined) this.noteFraction(fraction);
      this.exceedsDouble ||= whole.length + fraction.length > DIGITS.double &&
        String(Number(value)) !== value;
      this.hasDecimalComma ||= fraction !== "" && value.endsWith(`,${fraction}`);
      return true;
    }
    if (!ONLY_GROUPS.test(value)) return false;
    this.wholeDigits = Math.max(this.wholeDigits, value.replace(/\D/g, "").length);
    return this.hasOnlyGroups = true;
  }

  /** A date with an offset stays text, as no type keeps the offset. */
  private measureDate(value: string): boolean {
    if (!MAY_BE_DATE.test(value) && !SHORT_DOTTED_DATE.test(value)) return false;
    const parts = DATE_PARTS.exec(this.readDate(value) ?? "");
    if (parts === null) return false;
    const [year, month, day] = parts.slice(1, 4).map(Number);
    this.hasTime ||= parts[4] !== undefined;
    this.noteFraction(parts[5]);
    return month > 0 && new Date(Date.UTC(year, month - 1, day)).getUTCMonth() === month - 1;
  }

  /** Where the order is not certain, any that works will do here. Loading asks for it. */
  private readDate(value: string): string | undefined {
    try {
      return this.dates.read(value, NOWHERE);
    } catch (error) {
      if (asSqlError(error).errno !== CR_CSV_AMBIGUOUS_DATE.errno) return undefined;
    }
    const [, second] = value.split(/\D/).map(Number);
    try {
      return new DateReader(second > 12 ? "mdy" : "dmy").read(value, NOWHERE);
    } catch (error) {
      asSqlError(error);
    }
  }

  private noteFraction(digits = ""): void {
    this.fractionDigits = Math.max(this.fractionDigits, digits.length);
  }
}
