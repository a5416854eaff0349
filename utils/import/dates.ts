/** Reads dates and times as spreadsheets write them. Left to itself, a server reads 01/02/24 as 2001. */
import { CR_CSV_AMBIGUOUS_DATE, CR_CSV_NOT_A_DATE } from "../../src/errors/tools.ts";
import type { DateOrder } from "./options.ts";
import type { Place } from "./table.ts";

const STANDARD = /^\d{4}-\d\d-\d\d(?: \d\d:\d\d:\d\d(?:\.\d+)?)?$/;
const COMPACT = /^((?:19|20)\d\d)(\d\d)(\d\d)(?:T?(\d\d)(\d\d)(\d\d(?:\.\d+)?)(Z?))?$/;
const DATE =
  /^(\d{1,4})([-/.])(\d\d?)\2(\d{1,4})(?:(?:T|,?\s+)(.+?) ?(Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)?)?$/;
const TIME = /^(-?\d{1,3}):(\d\d?)(?::(\d\d?(?:[.,]\d+)?))?(?:\s*([ap])\.?m\.?)?$/i;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i;
const DAY_THEN_NAME = /^(?<day>\d\d?)[- /](?<name>[a-z]{3,9})[- /](?<rest>\d\d.*)$/i;
const NAME_THEN_DAY = /^(?<name>[a-z]{3,9})\.? (?<day>\d\d?),? (?<rest>\d{4}.*)$/i;
const MONTHS = ("january february march april may june july august september october " +
  "november december").split(" ");
/** A spreadsheet puts these years in the last century, and a server in this one. */
const YEAR_OF_EITHER_CENTURY = /^[3-6]\d$/;
const DATE_EXAMPLE = "2024-12-31 23:59:59";
const TIME_EXAMPLE = "23:59:59";

export class DateReader {
  /** Once a day over 12 has shown which order the file uses, the other dates are held to it. */
  private seenOrder: DateOrder | undefined;

  constructor(private readonly namedOrder: DateOrder | undefined) {}

  /** Returns the form that a server writes, with an offset if there is one. */
  read(text: string, place: Place): string {
    if (STANDARD.test(text)) return text;
    const numeric = withNumericMonth(text);
    const match = DATE.exec(numeric ?? withSeparators(text));
    if (match === null) throw CR_CSV_NOT_A_DATE({ ...place, example: DATE_EXAMPLE });
    const [, first, separator, second, third, time, zone] = match;
    const parts = [first, second, third];
    const order = numeric === undefined ? this.orderOf(parts, separator, place) : "dmy";
    const [year, month, day] = [..."ymd"].map((part) => parts[order.indexOf(part)]);
    if (year.length % 2 === 1 || day.length > 2 || YEAR_OF_EITHER_CENTURY.test(year)) {
      throw CR_CSV_NOT_A_DATE({ ...place, example: DATE_EXAMPLE });
    }
    const date = `${year}-${month.padStart(2, "0")}-${day.padStart(2, "0")}`;
    return time === undefined ? date : `${date} ${readTime(time, place)}${offsetOf(zone)}`;
  }

  private orderOf([first, second, third]: string[], separator: string, place: Place): DateOrder {
    if (first.length === 4) return "ymd";
    if (this.namedOrder !== undefined) return this.namedOrder;
    if (third.length !== 4) throw CR_CSV_AMBIGUOUS_DATE(place);
    // Those who write points between the parts all put the day first.
    if (separator === ".") return "dmy";
    const shown = Number(first) > 12 ? "dmy" : Number(second) > 12 ? "mdy" : this.seenOrder;
    if (shown === undefined || shown !== (this.seenOrder ??= shown)) {
      throw CR_CSV_AMBIGUOUS_DATE(place);
    }
    return shown;
  }
}

function withSeparators(text: string): string {
  const [, year, month, day, hours, minutes, seconds, zone] = COMPACT.exec(text) ?? [];
  if (year === undefined) return text;
  return `${year}-${month}-${day}${
    hours === undefined ? "" : ` ${hours}:${minutes}:${seconds}${zone}`
  }`;
}

/** `1-Feb-90` and `February 1, 1990` as day, month and year. */
function withNumericMonth(written: string): string | undefined {
  const text = written.replace(WEEKDAY, "");
  const parts = (DAY_THEN_NAME.exec(text) ?? NAME_THEN_DAY.exec(text))?.groups;
  if (parts === undefined) return undefined;
  const month = MONTHS.findIndex((name) => name.startsWith(parts.name.toLowerCase())) + 1;
  return month === 0 ? undefined : `${parts.day}/${month}/${parts.rest}`;
}

function offsetOf(zone: string | undefined): string {
  if (zone === undefined) return "";
  const digits = zone.replace(/\D/g, "").padEnd(4, "0");
  const sign = zone.startsWith("-") && digits !== "0000" ? "-" : "+";
  return `${sign}${digits.slice(0, 2)}:${digits.slice(2)}`;
}

export function readTime(text: string, place: Place): string {
  const match = TIME.exec(text);
  if (match === null || (match[4] !== undefined && !/^(0?[1-9]|1[0-2])$/.test(match[1]))) {
    throw CR_CSV_NOT_A_DATE({ ...place, example: TIME_EXAMPLE });
  }
  const [, written, minutes, seconds = "00", half] = match;
  const hours = half === undefined
    ? written
    : String(Number(written) % 12 + (/p/i.test(half) ? 12 : 0));
  return `${hours.padStart(2, "0")}:${minutes.padStart(2, "0")}:${seconds.replace(",", ".")}`;
}
