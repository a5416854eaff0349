/** The names of months and days, in the language of `lc_time_names`. */
import type { FunctionContext } from "../definition.ts";

/** Months begin with January, and days with Monday. */
export interface Names {
  readonly months: readonly string[];
  readonly shortMonths: readonly string[];
  readonly days: readonly string[];
  readonly shortDays: readonly string[];
}

const MONTHS =
  "January February March April May June July August September October November December".split(
    " ",
  );
const DAYS = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday".split(" ");

function shorten(name: string): string {
  return name.slice(0, 3);
}

export const ENGLISH: Names = {
  months: MONTHS,
  shortMonths: MONTHS.map(shorten),
  days: DAYS,
  shortDays: DAYS.map(shorten),
};

const byLocale = new Map<string, Names>();

export function sessionNames(context: FunctionContext): Names {
  const locale = String(context.systemVariable("lc_time_names"));
  if (locale.startsWith("en_") || !/^[a-z]{2}_[A-Z]{2}$/.test(locale)) return ENGLISH;
  let names = byLocale.get(locale);
  if (names === undefined) byLocale.set(locale, names = loadNames(locale.replace("_", "-")));
  return names;
}

/** Other languages come from the runtime's locale data. */
function loadNames(locale: string): Names {
  const list = (options: Intl.DateTimeFormatOptions, instants: number[]): string[] => {
    const format = new Intl.DateTimeFormat(locale, {
      ...options,
      timeZone: "UTC",
      calendar: "gregory",
    });
    return instants.map((instant: number) => format.format(instant).replace(/\.$/, ""));
  };
  // The year 2001 began on a Monday.
  const months = MONTHS.map((_: string, month: number) => Date.UTC(2001, month, 1));
  const days = DAYS.map((_: string, day: number) => Date.UTC(2001, 0, 1 + day));
  return {
    months: list({ month: "long" }, months),
    shortMonths: list({ month: "short" }, months),
    days: list({ weekday: "long" }, days),
    shortDays: list({ weekday: "short" }, days),
  };
}
