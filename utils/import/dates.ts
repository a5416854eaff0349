/** Reads dates and times as spreadsheets write them. Left to itself, a server reads 01/02/24 as 2001. */
import { CR_CSV_AMBIGUOUS_DATE, CR_CSV_NOT_A_DATE } from "../../src/errors/tools.ts";
import type { DateOrder } from "./options.ts";
import type { Place } from "./table.ts";

const STANDARD = /^\d{4}-\d\d-\d\d(?: \d\d:\d\d:\d\d(?:\.\d+)?)?$/;
const DATE = /^(\d{1,4})([-/.])(\d\d?)\2(\d{1,4})(?:(?:T|,?\s+)(.+?)(Z|[-+]\d\d:\d\d)?)?$/;
const TIME = /^(-?\d{1,3}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?(?:\s*([ap])\.?m\.?)?$/i;
const DAY_THEN_NAME = /^(?<day>\d\d?)[- ](?<name>[a-z]{3,9})[- ](?<rest>\d\d.*)$/i;
const NAME_THEN_DAY = /^(?<name>[a-z]{3,9}) (?<day>\d\d?), (?<rest>\d{4}.*)$/i;
const MONTHS = ("january february march april may june july august september october " +
  "november december").split(" ");
const DATE_EXAMPLE = "2024-12-31 23:59:59";
const TIME_EXAMPLE = "23:59:59";

export function readDate(text: string, namedOrder: DateOrder | undefined, place: Place): string {
  if (STANDARD.test(text)) return text;
  const numeric = withNumericMonth(text);
  if (numeric !== undefined) return readDate(numeric, "dmy", place);
  const match = DATE.exec(text);
  if (match === null) throw CR_CSV_NOT_A_DATE({ ...place, example: DATE_EXAMPLE });
  const [, first, separator, second, third, time, zone = ""] = match;
  // Those who write points between the parts all put the day first.
  const usualOrder = separator === "." && third.length === 4 ? "dmy" : undefined;
  const order = first.length === 4 ? "ymd" : namedOrder ?? usualOrder;
  if (order === undefined) throw CR_CSV_AMBIGUOUS_DATE(place);
  const [year, month, day] = [..."ymd"].map((part) => [first, second, third][order.indexOf(part)]);
  if (year.length % 2 === 1 || day.length > 2) {
    throw CR_CSV_NOT_A_DATE({ ...place, example: DATE_EXAMPLE });
  }
  const date = `${year}-${month.padStart(2, "0")}-${day.padStart(2, "0")}`;
  return time === undefined
    ? date
    : `${date} ${readTime(time, place)}${zone.replace("Z", "+00:00")}`;
}

/** `1-Feb-90` and `February 1, 1990` as day, month and year. */
function withNumericMonth(text: string): string | undefined {
  const parts = (DAY_THEN_NAME.exec(text) ?? NAME_THEN_DAY.exec(text))?.groups;
  if (parts === undefined) return undefined;
  const month = MONTHS.findIndex((name) => name.startsWith(parts.name.toLowerCase())) + 1;
  return month === 0 ? undefined : `${parts.day}/${month}/${parts.rest}`;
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
  return `${hours.padStart(2, "0")}:${minutes}:${seconds.replace(",", ".")}`;
}
