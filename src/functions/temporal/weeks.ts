/**
 * The numbering of weeks, in MySQL's eight modes.
 *
 * | Mode | Weeks begin on | Week 1 is the first    | Days before it      |
 * | ---- | -------------- | ---------------------- | ------------------- |
 * | 0, 2 | Sunday         | wholly in the year     | week 0, last year's |
 * | 1, 3 | Monday         | with four days in it   | week 0, last year's |
 * | 4, 6 | Sunday         | with four days in it   | week 0, last year's |
 * | 5, 7 | Monday         | wholly in the year     | week 0, last year's |
 *
 * @module
 */
import { dayNumber, daysBeforeYear, isComplete, yearOf } from "../../values/temporal/mod.ts";
import { BIGINT, DATE, type Exact, measureType, nullable, type Value } from "../../values/types.ts";
import { defineFunctions, type FunctionContext } from "../definition.ts";

const BEGINS_ON_MONDAY = 1;
const HAS_NO_WEEK_ZERO = 2;
const OTHER_FIRST_WEEK = 4;
export const ISO_WEEKS = 3;

/** The day number on which week 1 of a year begins. */
export function firstWeekStart(year: number, mode: number): number {
  const newYear = daysBeforeYear(year) + 1;
  const beginsOnMonday = (mode & BEGINS_ON_MONDAY) !== 0;
  const needsFourDays = beginsOnMonday !== ((mode & OTHER_FIRST_WEEK) !== 0);
  // Day 2 was a Monday. The 371 days are 53 weeks, which keep the year before 0 positive.
  const daysIntoWeek = (newYear + 371 - (beginsOnMonday ? 2 : 1)) % 7;
  const isFirst = needsFourDays ? daysIntoWeek <= 3 : daysIntoWeek === 0;
  return newYear - daysIntoWeek + (isFirst ? 0 : 7);
}

/** The year to which a date's week belongs. */
export function weekYear(date: number, mode: number): number {
  const year = yearOf(date);
  const day = dayNumber(date);
  if (day < firstWeekStart(year, mode)) return year - 1;
  return day >= firstWeekStart(year + 1, mode) ? year + 1 : year;
}

export function weekOf(date: number, mode: number): number {
  const year = mode & HAS_NO_WEEK_ZERO ? weekYear(date, mode) : yearOf(date);
  return Math.floor((dayNumber(date) - firstWeekStart(year, mode)) / 7) + 1;
}

function modeOf(argument: Exact | null): number {
  return typeof argument === "bigint" ? Number(argument & 7n) : (argument ?? 0) & 7;
}

/** The week in the mode given, or else in that of `default_week_format`. */
export function sessionWeek(
  context: FunctionContext,
  date: number | null,
  mode: Exact | null = Number(context.systemVariable("default_week_format")),
): Value {
  return date !== null && isComplete(date) ? weekOf(date, modeOf(mode)) : null;
}

function yearWeek(date: number | null, argument: Exact | null = 0): Value {
  if (date === null || !isComplete(date)) return null;
  const mode = modeOf(argument) | HAS_NO_WEEK_ZERO;
  return weekYear(date, mode) * 100 + weekOf(date, mode);
}

/** A NULL mode is mode 0. */
const WITH_MODE = {
  arity: [1, 2],
  parameters: [DATE, BIGINT],
  returns: nullable(measureType(7)),
  takesNulls: true,
} as const;

export const WEEK_FUNCTIONS = defineFunctions({
  WEEK: {
    ...WITH_MODE,
    returns: nullable(measureType(3)),
    takesContext: true,
    evaluate: sessionWeek,
  },
  YEARWEEK: { ...WITH_MODE, evaluate: yearWeek },
  WEEKOFYEAR: {
    parameters: [DATE],
    returns: nullable(measureType(3)),
    evaluate: (date: number): Value => isComplete(date) ? weekOf(date, ISO_WEEKS) : null,
  },
});
