/** DATE_FORMAT and its kin. */
import { noteObject } from "../../base/heap.ts";
import {
  clockOf,
  dateOf,
  dayNumber,
  dayOf,
  dayOfYear,
  hourOf,
  microsecondsOf,
  minuteOf,
  monthOf,
  padDigits,
  secondOf,
  twoDigits,
  weekdayOf,
  wholePart,
  yearOf,
} from "../../values/temporal/mod.ts";
import {
  datetimeType,
  type Exact,
  nullable,
  type SqlType,
  stringType,
  timeType,
  type Value,
} from "../../values/types.ts";
import { type Call, defineFunctions, type FunctionContext, type Signature } from "../definition.ts";
import { numberScale, TEXT } from "./arguments.ts";
import { ENGLISH, type Names, sessionNames } from "./names.ts";
import { ISO_WEEKS, weekOf, weekYear } from "./weeks.ts";

/** What a format is filled in from. */
interface Moment {
  date: number;
  clock: number;
  microseconds: number;
  names: Names;
}

/** Answers undefined where the value lacks the part, which makes the whole result NULL. */
type Piece = (moment: Moment) => string | undefined;

function ordinal(day: number): string {
  return day + (day >= 11 && day <= 13 ? "th" : ["th", "st", "nd", "rd"][day % 10] ?? "th");
}

function hourOnDial(clock: number): number {
  return (hourOf(clock) + 11) % 12 + 1;
}

function halfOfDay(clock: number): string {
  return hourOf(clock) % 24 < 12 ? "AM" : "PM";
}

function minutesAndSeconds(clock: number): string {
  return `${twoDigits(minuteOf(clock))}:${twoDigits(secondOf(clock))}`;
}

/** A piece that counts days, which the zero date has none of. */
function counted(piece: (date: number, names: Names) => string): Piece {
  return ({ date, names }: Moment): string | undefined =>
    date < 100 ? undefined : piece(date, names);
}

const DIGIT_PIECES: Readonly<Record<string, Piece>> = {
  Y: ({ date }: Moment) => padDigits(yearOf(date), 4),
  y: ({ date }: Moment) => twoDigits(yearOf(date) % 100),
  m: ({ date }: Moment) => twoDigits(monthOf(date)),
  c: ({ date }: Moment) => String(monthOf(date)),
  d: ({ date }: Moment) => twoDigits(dayOf(date)),
  e: ({ date }: Moment) => String(dayOf(date)),
  H: ({ clock }: Moment) => twoDigits(hourOf(clock)),
  k: ({ clock }: Moment) => String(hourOf(clock)),
  h: ({ clock }: Moment) => twoDigits(hourOnDial(clock)),
  I: ({ clock }: Moment) => twoDigits(hourOnDial(clock)),
  l: ({ clock }: Moment) => String(hourOnDial(clock)),
  i: ({ clock }: Moment) => twoDigits(minuteOf(clock)),
  S: ({ clock }: Moment) => twoDigits(secondOf(clock)),
  s: ({ clock }: Moment) => twoDigits(secondOf(clock)),
  f: ({ microseconds }: Moment) => padDigits(microseconds, 6),
  p: ({ clock }: Moment) => halfOfDay(clock),
  T: ({ clock }: Moment) => `${twoDigits(hourOf(clock))}:${minutesAndSeconds(clock)}`,
  r: ({ clock }: Moment) =>
    `${twoDigits(hourOnDial(clock))}:${minutesAndSeconds(clock)} ${halfOfDay(clock)}`,
};

/** These mean nothing for a TIME. */
const CALENDAR_PIECES: Readonly<Record<string, Piece>> = {
  M: ({ date, names }: Moment) => names.months[monthOf(date) - 1],
  b: ({ date, names }: Moment) => names.shortMonths[monthOf(date) - 1],
  D: ({ date }: Moment) => ordinal(dayOf(date)),
  W: counted((date: number, names: Names) => names.days[weekdayOf(dayNumber(date))]),
  a: counted((date: number, names: Names) => names.shortDays[weekdayOf(dayNumber(date))]),
  w: counted((date: number) => String(weekdayOf(dayNumber(date) + 1))),
  j: counted((date: number) => padDigits(dayOfYear(date), 3)),
  U: counted((date: number) => twoDigits(weekOf(date, 0))),
  u: counted((date: number) => twoDigits(weekOf(date, 1))),
  V: counted((date: number) => twoDigits(weekOf(date, 2))),
  v: counted((date: number) => twoDigits(weekOf(date, ISO_WEEKS))),
  X: counted((date: number) => padDigits(weekYear(date, 2), 4)),
  x: counted((date: number) => padDigits(weekYear(date, ISO_WEEKS), 4)),
};

function compile(format: string, hasDate: boolean): Piece[] {
  return Array.from(format.matchAll(/%[^]?|[^%]+/g), ([part]): Piece => {
    noteObject();
    if (part[0] !== "%" || part.length === 1) return () => part;
    const letter = part[1];
    if (letter in CALENDAR_PIECES) return hasDate ? CALENDAR_PIECES[letter] : () => undefined;
    return DIGIT_PIECES[letter] ?? (() => letter);
  });
}

/** Remembers the last format that it took apart, which is nearly always the only one. */
export class DateFormatter {
  private format = "";
  private pieces: Piece[] = [];
  private readonly moment: Moment = { date: 0, clock: 0, microseconds: 0, names: ENGLISH };

  formatDatetime(
    context: FunctionContext,
    value: Exact,
    scale: number,
    format: string,
  ): string | null {
    if (format !== this.format) {
      this.pieces = compile(format, true);
      this.format = format;
      this.moment.names = sessionNames(context);
    }
    const stamp = wholePart(value, scale);
    return this.fill(dateOf(stamp), clockOf(stamp), microsecondsOf(value, scale), "");
  }

  formatTime(value: number, scale: number, format: string): string | null {
    if (format !== this.format) {
      this.pieces = compile(format, false);
      this.format = format;
    }
    const length = Math.abs(value);
    return this.fill(
      0,
      wholePart(length, scale),
      microsecondsOf(length, scale),
      value < 0 ? "-" : "",
    );
  }

  private fill(date: number, clock: number, microseconds: number, sign: string): string | null {
    const { moment, pieces } = this;
    if (pieces.length === 0) return null;
    moment.date = date;
    moment.clock = clock;
    moment.microseconds = microseconds;
    let text = sign;
    for (const piece of pieces) {
      const filled = piece(moment);
      if (filled === undefined) return null;
      noteObject();
      text += filled;
    }
    return text;
  }
}

/** The type of a result whose format is the second argument. No piece is ten times its letters. */
/** The room that MySQL leaves for specifiers, where it is not two characters. */
const WIDTHS = { MW: 64, ab: 32, r: 11, T: 8, Hk: 7, f: 6, DYxX: 4, j: 3, "w%": 1 };

function widthOf(part: string): number {
  if (part.length === 1) return 1;
  return Object.entries(WIDTHS).find(([letters]) => letters.includes(part[1]))?.[1] ?? 2;
}

export function formattedType(call: Call): SqlType {
  const format = call.types[1].kind === "string" ? call.constant(1) : undefined;
  const length = typeof format === "string"
    ? (format.match(/%?./gs) ?? []).reduce((sum, part) => sum + widthOf(part), 0)
    : Math.max(call.types[1].length, 1) * 10;
  // A TIME may have a sign, and a third digit in the hours of each %T.
  const ofTime = call.name === "TIME_FORMAT" ? String(format).split("%T").length : 0;
  return nullable(stringType(length + ofTime, call.collation));
}

function dateFormat(call: Call): Signature {
  const scale = numberScale(call.types[0]);
  return {
    parameters: [datetimeType(scale), TEXT],
    returns: formattedType(call),
    takesContext: true,
    createState: (): DateFormatter => new DateFormatter(),
    evaluate: (
      context: FunctionContext,
      state: DateFormatter,
      value: Exact,
      format: string,
    ): Value => state.formatDatetime(context, value, scale, format),
  };
}

function timeFormat(call: Call): Signature {
  const scale = numberScale(call.types[0]);
  return {
    parameters: [timeType(scale), TEXT],
    returns: formattedType(call),
    createState: (): DateFormatter => new DateFormatter(),
    evaluate: (state: DateFormatter, value: number, format: string): Value =>
      state.formatTime(value, scale, format),
  };
}

const STANDARD_FORMATS = new Map([
  ["USA", { DATE: "%m.%d.%Y", TIME: "%h:%i:%s %p", DATETIME: "%Y-%m-%d %H.%i.%s" }],
  ["JIS", { DATE: "%Y-%m-%d", TIME: "%H:%i:%s", DATETIME: "%Y-%m-%d %H:%i:%s" }],
  ["ISO", { DATE: "%Y-%m-%d", TIME: "%H:%i:%s", DATETIME: "%Y-%m-%d %H:%i:%s" }],
  ["EUR", { DATE: "%d.%m.%Y", TIME: "%H.%i.%s", DATETIME: "%Y-%m-%d %H.%i.%s" }],
  ["INTERNAL", { DATE: "%Y%m%d", TIME: "%H%i%s", DATETIME: "%Y%m%d%H%i%s" }],
]);

function getFormat(call: Call): Signature {
  return {
    parameters: [TEXT],
    returns: nullable(stringType(17, call.collation)),
    evaluate(kind: string, standard: string): Value {
      const formats = STANDARD_FORMATS.get(standard.toUpperCase());
      return formats?.[kind === "DATE" || kind === "TIME" ? kind : "DATETIME"] ?? null;
    },
  };
}

export const DATE_FORMAT_FUNCTIONS = defineFunctions({
  DATE_FORMAT: { arity: [2, 2], resolve: dateFormat },
  TIME_FORMAT: { arity: [2, 2], resolve: timeFormat },
  GET_FORMAT: { arity: [2, 2], resolve: getFormat },
});
