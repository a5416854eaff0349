/**
 * The calendar, on dates held as YYYYMMDD and clocks held as hhmmss.
 *
 * Days are numbered as TO_DAYS does: 0000-01-01 is day 1, in a Gregorian calendar whose year 0 has
 * no leap day.
 *
 * @module
 */
import { SqlMode } from "../sql_mode.ts";

export const SECONDS_PER_DAY = 86_400;
export const MICROSECONDS_PER_SECOND = 1_000_000;
/** The day numbers of 1970-01-01 and 9999-12-31. */
export const EPOCH_DAY = 719_528;
export const LAST_DAY = 3_652_424;

const DAYS_IN_MONTH = [0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
const DAYS_BEFORE_MONTH = [0, 0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];

export function yearOf(date: number): number {
  return (date / 10_000) | 0;
}

export function monthOf(date: number): number {
  return ((date / 100) | 0) % 100;
}

export function dayOf(date: number): number {
  return (date | 0) % 100;
}

export function makeDate(year: number, month: number, day: number): number {
  return year * 10_000 + month * 100 + day;
}

export function hourOf(clock: number): number {
  return Math.trunc(clock / 10_000);
}

export function minuteOf(clock: number): number {
  return Math.trunc(clock / 100) % 100;
}

export function secondOf(clock: number): number {
  return clock % 100;
}

export function makeClock(hour: number, minute: number, second: number): number {
  return hour * 10_000 + minute * 100 + second;
}

export function clockToSeconds(clock: number): number {
  return hourOf(clock) * 3600 + minuteOf(clock) * 60 + secondOf(clock);
}

export function clockFromSeconds(seconds: number): number {
  return makeClock(Math.trunc(seconds / 3600), Math.trunc(seconds / 60) % 60, seconds % 60);
}

function isLeapYear(year: number): boolean {
  return year % 4 === 0 && (year % 100 !== 0 || (year % 400 === 0 && year !== 0));
}

export function daysInMonth(year: number, month: number): number {
  return month === 2 && isLeapYear(year) ? 29 : DAYS_IN_MONTH[month];
}

/** Two digits name a year from 1970 to 2069. */
export function widenYear(year: number): number {
  return year + (year < 70 ? 2000 : 1900);
}

/** The day number of the last day of the year before. */
export function daysBeforeYear(year: number): number {
  if (year <= 0) return year * 365;
  const past = year - 1;
  return year * 365 + (past >> 2) - ((past / 100) | 0) + ((past / 400) | 0);
}

export function dayOfYear(date: number): number {
  const month = monthOf(date);
  const leapDay = month > 2 && isLeapYear(yearOf(date)) ? 1 : 0;
  return DAYS_BEFORE_MONTH[month] + leapDay + dayOf(date);
}

export function dayNumber(date: number): number {
  return daysBeforeYear(yearOf(date)) + dayOfYear(date);
}

/** `days` is from 1 to `LAST_DAY`. */
export function dateFromDayNumber(days: number): number {
  let year = ((days / 365.2425) | 0) + 1;
  while (daysBeforeYear(year) >= days) year--;
  let day = days - daysBeforeYear(year);
  if (day > DAYS_BEFORE_MONTH[3] && isLeapYear(year)) {
    if (--day === DAYS_BEFORE_MONTH[3]) return makeDate(year, 2, 29);
  }
  let month = (day >> 5) + 1;
  if (month < 12 && day > DAYS_BEFORE_MONTH[month + 1]) month++;
  return makeDate(year, month, day - DAYS_BEFORE_MONTH[month]);
}

/** Monday is 0. */
export function weekdayOf(days: number): number {
  return (days + 5) % 7;
}

/** Whether a date has a month and a day, which counting days needs. */
export function isComplete(date: number): boolean {
  return dayOf(date) !== 0 && monthOf(date) !== 0;
}

/** Whether `sqlMode` admits a date whose month is at most 12 and whose day is at most 31. */
export function isAllowedDate(date: number, sqlMode: number): boolean {
  if (date === 0) return (sqlMode & SqlMode.NO_ZERO_DATE) === 0;
  if (!isComplete(date)) return (sqlMode & SqlMode.NO_ZERO_IN_DATE) === 0;
  return dayOf(date) <= daysInMonth(yearOf(date), monthOf(date)) ||
    (sqlMode & (SqlMode.ALLOW_INVALID_DATES | SqlMode.MYSQL321)) !== 0;
}
