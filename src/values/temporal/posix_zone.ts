/** A time zone in the form that POSIX gives the variable TZ: `CET-1CEST,M3.5.0,M10.5.0/3`. */
import type { TimeZone } from "../context.ts";
import { SECONDS_PER_DAY } from "./calendar.ts";

const NAME = "[A-Za-z]{3,}|<[\\w+-]{3,}>";
const CLOCK = "[+-]?\\d{1,3}(?::[0-5]?\\d){0,2}";
const CHANGE = `(?:M(?:0?[1-9]|1[0-2])\\.[1-5]\\.[0-6]|J?\\d{1,3})(?:/${CLOCK})?`;
const ZONE = new RegExp(
  `^(?:${NAME})(${CLOCK})(?:(${NAME})(${CLOCK})?(?:,(${CHANGE}),(${CHANGE}))?)?$`,
);

/** Where the text gives no dates, C libraries take those of the United States. */
const USUAL_START = "M3.2.0";
const USUAL_END = "M11.1.0";
const HOUR = 3600;
/** Counted from 1, in a year without a leap day. */
const FIRST_OF_MARCH = 60;

export function parsePosixZone(text: string, name: string): TimeZone | undefined {
  const match = ZONE.exec(text);
  if (match === null) return undefined;
  const [, winterClock, summerName, summerClock, start = USUAL_START, end = USUAL_END] = match;
  // POSIX counts westward.
  const winter = 0 - secondsOf(winterClock);
  const summer = summerClock === undefined ? winter + HOUR : 0 - secondsOf(summerClock);
  if (Math.max(Math.abs(winter), Math.abs(summer)) > SECONDS_PER_DAY) return undefined;
  if (summerName === undefined) return { name, fixedOffset: winter, offsetAt: () => winter };

  const summers = new Map<number, readonly [from: number, until: number]>();
  function offsetAt(instant: number): number {
    const year = new Date((instant + winter) * 1000).getUTCFullYear();
    const [from, until] = summers.get(year) ??
      [localTimeOf(start, year) - winter, localTimeOf(end, year) - summer];
    summers.set(year, [from, until]);
    const isSummer = from < until
      ? instant >= from && instant < until
      : instant >= from || instant < until;
    return isSummer ? summer : winter;
  }
  return { name, fixedOffset: undefined, offsetAt };
}

function secondsOf(clock: string): number {
  const [hours, minutes = 0, seconds = 0] = clock.split(":").map((part) => Math.abs(Number(part)));
  return (clock.startsWith("-") ? -1 : 1) * (hours * HOUR + minutes * 60 + seconds);
}

/** What the clocks show at a change, as seconds since 1970. */
function localTimeOf(change: string, year: number): number {
  const [date, clock = "2"] = change.split("/");
  return dayOfChange(date, year).getTime() / 1000 + secondsOf(clock);
}

function dayOfChange(date: string, year: number): Date {
  const dayAt = (month: number, day: number): Date =>
    new Date(new Date(0).setUTCFullYear(year, month - 1, day));
  if (date.startsWith("J")) {
    const day = Number(date.slice(1));
    return day < FIRST_OF_MARCH ? dayAt(1, day) : dayAt(3, day - FIRST_OF_MARCH + 1);
  }
  if (!date.startsWith("M")) return dayAt(1, Number(date) + 1);
  const [month, week, weekday] = date.slice(1).split(".").map(Number);
  const day = 1 + (weekday - dayAt(month, 1).getUTCDay() + 7) % 7 + 7 * (week - 1);
  // The fifth week means the last.
  return dayAt(month, day > dayAt(month + 1, 0).getUTCDate() ? day - 7 : day);
}
