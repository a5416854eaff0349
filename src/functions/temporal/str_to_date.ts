/** STR_TO_DATE, the inverse of DATE_FORMAT. */
import { ER_TRUNCATED_WRONG_VALUE, ER_WRONG_VALUE_FOR_TYPE } from "../../errors/general.ts";
import type { ValueContext } from "../../values/context.ts";
import {
  dateFromDayNumber,
  daysBeforeYear,
  isAllowedDate,
  LAST_DAY,
  makeClock,
  makeDate,
  makeStamp,
  widenYear,
  withFraction,
} from "../../values/temporal/mod.ts";
import { isLetter, Scanner } from "../../values/temporal/scanner.ts";
import {
  DATE,
  datetimeType,
  type Exact,
  nullable,
  type SqlType,
  timeType,
  type Value,
} from "../../values/types.ts";
import { type Call, defineFunctions, type Signature } from "../definition.ts";
import { PRECISE_DATETIME, TEXT } from "./arguments.ts";
import { ENGLISH } from "./names.ts";
import { firstWeekStart, ISO_WEEKS } from "./weeks.ts";

/** The mode of WEEK that each letter for a week, or for a week's year, stands for. */
const WEEK_MODES: Readonly<Record<string, number>> = {
  U: 0,
  u: 1,
  V: 2,
  v: ISO_WEEKS,
  X: 2,
  x: ISO_WEEKS,
};

/** Gathers the fields of one text. A field that was not a number or a name is left negative. */
class FormatReader {
  private readonly scanner: Scanner;
  private year = 0;
  private month = 0;
  private day = 0;
  private hour = 0;
  private minute = 0;
  private second = 0;
  private microseconds = 0;
  private dayOfYear = 0;
  /** Monday is 0. */
  private weekday: number | undefined;
  private week: { number: number; mode: number } | undefined;
  private weekYear: { number: number; mode: number } | undefined;
  private isTwelveHour = false;
  private isAfternoon = false;

  constructor(text: string) {
    this.scanner = new Scanner(text);
  }

  /** Returns whether the text follows the format. Where it ends early, the other fields are zero. */
  read(format: string): boolean {
    const { scanner } = this;
    for (let position = 0; position < format.length; position++) {
      if (scanner.onlySpacesRemain()) break;
      const character = format[position];
      const matches = character === "%" && position + 1 < format.length
        ? this.readField(format[++position]) >= 0
        : character.trim() === "" || scanner.take(character);
      if (!matches) return false;
    }
    return true;
  }

  hasLeftover(): boolean {
    return !this.scanner.onlySpacesRemain();
  }

  /** Answers a negative number if the field is not there. */
  private readField(letter: string): number {
    const { scanner } = this;
    switch (letter) {
      case "Y":
        return this.year = this.readYear(4);
      case "y":
        return this.year = this.readYear(2);
      case "m":
      case "c":
        return this.month = scanner.digits(2);
      case "M":
      case "b":
        this.month = this.readName(letter === "M" ? ENGLISH.months : ENGLISH.shortMonths) + 1;
        return this.month - 1;
      case "d":
      case "e":
        return this.day = scanner.digits(2);
      case "D":
        this.day = scanner.digits(2);
        scanner.position += "th".length;
        return this.day;
      case "j":
        return this.dayOfYear = scanner.digits(3);
      case "W":
      case "a":
        return this.weekday = this.readName(letter === "W" ? ENGLISH.days : ENGLISH.shortDays);
      case "w": {
        const fromSunday = scanner.digits(1);
        return this.weekday = fromSunday < 0 || fromSunday > 6 ? -1 : (fromSunday + 6) % 7;
      }
      case "U":
      case "u":
      case "V":
      case "v":
        this.week = { number: scanner.digits(2), mode: WEEK_MODES[letter] };
        return this.week.number;
      case "X":
      case "x":
        this.weekYear = { number: scanner.digits(4), mode: WEEK_MODES[letter] };
        return this.weekYear.number;
      default:
        return this.readClockField(letter);
    }
  }

  private readClockField(letter: string): number {
    const { scanner } = this;
    const start = scanner.position;
    switch (letter) {
      case "h":
      case "I":
      case "l":
        this.isTwelveHour = true;
        return this.hour = scanner.digits(2);
      case "H":
      case "k":
        return this.hour = scanner.digits(2);
      case "i":
        return this.minute = scanner.digits(2);
      case "S":
      case "s":
        return this.second = scanner.digits(2);
      case "f":
        return this.microseconds = scanner.digits(6) * 10 ** (6 - (scanner.position - start));
      case "p": {
        const half = scanner.text.slice(start, scanner.position += 2).toUpperCase();
        this.isAfternoon = half === "PM";
        return this.isTwelveHour && (half === "AM" || half === "PM") ? 0 : -1;
      }
      case "r":
      case "T":
        return this.read(letter === "r" ? "%I:%i:%S %p" : "%H:%i:%S") ? 0 : -1;
      default:
        return this.skip(letter) ? 0 : -1;
    }
  }

  /** `%.`, `%@` and `%#` pass over punctuation, letters and digits. */
  private skip(letter: string): boolean {
    if (letter === ".") this.scanner.skipPunctuation();
    else if (letter === "@") this.scanner.skipWhile(isLetter);
    else if (letter === "#") this.scanner.digits(Infinity);
    else return letter === "%" && this.scanner.take("%");
    return true;
  }

  private readYear(width: number): number {
    const start = this.scanner.position;
    const year = this.scanner.digits(width);
    return year >= 0 && this.scanner.position - start <= 2 ? widenYear(year) : year;
  }

  /** The position of the only name that begins with the word ahead; -1 if there is no such one. */
  private readName(names: readonly string[]): number {
    const start = this.scanner.position;
    this.scanner.skipWhile(isLetter);
    const word = this.scanner.text.slice(start, this.scanner.position).toLowerCase();
    const matches = (name: string): boolean => name.toLowerCase().startsWith(word);
    const position = names.findIndex(matches);
    return position === names.findLastIndex(matches) ? position : -1;
  }

  private date(): number | undefined {
    const { week, weekYear, weekday } = this;
    let days: number;
    if (week !== undefined && weekday !== undefined) {
      // %V and %v need the year of the same mode, %X or %x; %U and %u need %Y.
      if (weekYear?.mode !== (week.mode >= 2 ? week.mode : undefined)) return undefined;
      if (week.number > 53 || (week.number === 0 && week.mode >= 2)) return undefined;
      const intoWeek = week.mode % 2 === 1 ? weekday : (weekday + 1) % 7;
      const start = firstWeekStart(weekYear?.number ?? this.year, week.mode);
      days = start + (week.number - 1) * 7 + intoWeek;
    } else if (this.dayOfYear > 0) {
      days = daysBeforeYear(this.year) + this.dayOfYear;
    } else {
      return this.month > 12 || this.day > 31
        ? undefined
        : makeDate(this.year, this.month, this.day);
    }
    return days >= 1 && days <= LAST_DAY ? dateFromDayNumber(days) : undefined;
  }

  private clock(): number | undefined {
    let { hour } = this;
    if (this.isTwelveHour) {
      if (hour < 1 || hour > 12) return undefined;
      hour = hour % 12 + (this.isAfternoon ? 12 : 0);
    }
    if (hour > 23 || this.minute > 59 || this.second > 59) return undefined;
    return makeClock(hour, this.minute, this.second);
  }

  /** Undefined if the fields make no value of the type. */
  value(type: SqlType, sqlMode: number): Exact | undefined {
    const date = this.date();
    const clock = this.clock();
    if (date === undefined || clock === undefined) return undefined;
    if (type.kind === "time") {
      return withFraction(makeClock(24 * this.day, 0, 0) + clock, this.microseconds, type.scale);
    }
    if (!isAllowedDate(date, sqlMode)) return undefined;
    if (type.kind === "date") return date;
    return withFraction(makeStamp(date, clock), this.microseconds, type.scale);
  }
}

/** A constant format shows whether the result is a date, a time or both. Days alone are a length. */
function resultType(format: Value | undefined): SqlType {
  if (typeof format !== "string") return PRECISE_DATETIME;
  const specifiers = new Set<string>();
  for (const [specifier] of format.matchAll(/%[^]/g)) specifiers.add(specifier);
  const letters = [...specifiers].join("");
  if (!/[HISThiklrsf]/.test(letters)) return DATE;
  const scale = letters.includes("f") ? 6 : 0;
  return /[MVUXYWabcjmvuxyw]/.test(letters) ? datetimeType(scale) : timeType(scale);
}

function stringToDate(call: Call): Signature {
  const type = resultType(call.constant(1, TEXT));
  return {
    parameters: [TEXT],
    returns: nullable(type),
    takesContext: true,
    evaluate(context: ValueContext, text: string, format: string): Value {
      const reader = new FormatReader(text);
      const value = reader.read(format) ? reader.value(type, context.sqlMode) : undefined;
      if (value === undefined) {
        context.warn(
          ER_WRONG_VALUE_FOR_TYPE({ type: "datetime", value: text, name: "str_to_date" }),
        );
      } else if (reader.hasLeftover()) {
        context.warn(ER_TRUNCATED_WRONG_VALUE({ type: type.kind, value: text }));
      }
      return value ?? null;
    },
  };
}

export const STR_TO_DATE_FUNCTIONS = defineFunctions({
  STR_TO_DATE: { arity: [2, 2], resolve: stringToDate },
});
