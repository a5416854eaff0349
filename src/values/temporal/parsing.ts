/**
 * Reads dates and times from text and from numbers, in every spelling that MySQL or the manual
 * allows. Fields are checked against their own limits only; whether the day exists in its month
 * depends on `sql_mode`, and is left to `isAllowedDate`.
 *
 * @module
 */
import { codeAt } from "../../base/code_at.ts";
import { SqlMode } from "../sql_mode.ts";
import {
  dayOf,
  hourOf,
  isAllowedDate,
  isComplete,
  makeClock,
  makeDate,
  minuteOf,
  monthOf,
  secondOf,
  widenYear,
  yearOf,
} from "./calendar.ts";
import { clockOf, dateOf, LAST_STAMP, makeStamp, MAX_CLOCK } from "./packing.ts";
import { Scanner } from "./scanner.ts";

/** A date, a time or both, as written. */
export interface Reading {
  kind: "date" | "datetime" | "time";
  negative: boolean;
  date: number;
  /** For a time, possibly beyond the range of TIME. */
  clock: number;
  /** Has a fraction of its own where more than six digits were written. */
  microseconds: number;
  /** How many digits were written after the point, up to six. */
  scale: number;
  /** Seconds east of UTC, if an offset was written. */
  offset: number | undefined;
  /** Whether text that is no part of the value followed it. */
  truncated: boolean;
}

export function makeReading(kind: Reading["kind"], date: number, clock: number): Reading {
  return {
    kind,
    negative: false,
    date,
    clock,
    microseconds: 0,
    scale: 0,
    offset: undefined,
    truncated: false,
  };
}

/** A value too large for any field, which keeps sums of fields out of range too. */
const NOT_DIGITS = 1e15;
const DASH = 0x2d;
const COLON = 0x3a;
const SPACE = 0x20;

function digitPair(text: string, position: number): number {
  const tens = codeAt(text, position) - 0x30;
  const units = codeAt(text, position + 1) - 0x30;
  return tens >>> 0 <= 9 && units >>> 0 <= 9 ? tens * 10 + units : NOT_DIGITS;
}

/** The stamp of exactly `YYYY-MM-DD` or `YYYY-MM-DD hh:mm:ss`, as dumps write them; else -1. */
export function readPlainStamp(text: string): number {
  if (text.length !== 10 && text.length !== 19) return -1;
  if (codeAt(text, 4) !== DASH || codeAt(text, 7) !== DASH) return -1;
  const year = digitPair(text, 0) * 100 + digitPair(text, 2);
  const month = digitPair(text, 5);
  const day = digitPair(text, 8);
  if (year > 9999 || month > 12 || day > 31) return -1;
  if (text.length === 10) return makeStamp(makeDate(year, month, day), 0);
  if (codeAt(text, 10) !== SPACE) return -1;
  if (codeAt(text, 13) !== COLON || codeAt(text, 16) !== COLON) return -1;
  const hour = digitPair(text, 11);
  const minute = digitPair(text, 14);
  const second = digitPair(text, 17);
  if (hour > 23 || minute > 59 || second > 59) return -1;
  return makeStamp(makeDate(year, month, day), makeClock(hour, minute, second));
}

/** Reads a date, with or without a time of day. */
export function readDatetime(text: string, sqlMode: number): Reading | undefined {
  const scanner = new Scanner(text);
  scanner.skipSpaces();
  const run = undelimitedLength(scanner);
  const yearStart = scanner.position;
  const isShortForm = (sqlMode & SqlMode.MYSQL321) !== 0 && run <= 4 && run === text.trim().length;
  const hasCentury = run === 0 || (run === 4 && !isShortForm) || run === 8 || run >= 14;
  const fieldWidth = run === 0 ? Infinity : 2;

  let year = scanner.digits(hasCentury ? 2 * fieldWidth : 2);
  if (year < 0) return undefined;
  const yearDigits = scanner.position - yearStart;
  const separator = skipDateSeparator(scanner, undefined);
  let month = scanner.digits(fieldWidth);
  // A space or a letter separates the fields of a date only if it does so both times.
  if (skipDateSeparator(scanner, separator) !== separator) return undefined;
  let day = scanner.digits(fieldWidth);
  if (day < 0 && !isShortForm) return undefined;
  month = Math.max(month, 0);
  day = Math.max(day, 0);
  if (year > 9999 || month > 12 || day > 31) return undefined;

  const reading = makeReading("date", 0, 0);
  if (!readTimeOfDay(scanner, fieldWidth, reading)) return undefined;
  const isZero = year + month + day + reading.clock + reading.microseconds === 0;
  if (yearDigits === 2 && !isZero) year = widenYear(year);
  reading.date = makeDate(year, month, day);
  reading.truncated = !scanner.onlySpacesRemain();
  return reading;
}

/** The number of digits ahead if they run on to the end or to a point, as in 19971215; else 0. */
function undelimitedLength(scanner: Scanner): number {
  const start = scanner.position;
  while (scanner.digits(Infinity) >= 0 && scanner.take("T"));
  const length = scanner.position - start;
  const isUndelimited = scanner.take(".") || scanner.onlySpacesRemain();
  scanner.position = start;
  return isUndelimited ? length : 0;
}

/** Skips punctuation, or else one other character, which it returns, if that is `expected`. */
function skipDateSeparator(scanner: Scanner, expected: string | undefined): string {
  if (scanner.skipPunctuation() || scanner.atEnd() || scanner.atDigit() || expected === "") {
    return "";
  }
  return scanner.text[scanner.position++];
}

/** Reads what follows the day. Returns false if a field is out of range. */
function readTimeOfDay(scanner: Scanner, fieldWidth: number, reading: Reading): boolean {
  if (!scanner.take("T")) { while (scanner.skipSpaces() || scanner.skipPunctuation()); }
  const hour = scanner.digits(fieldWidth);
  if (hour < 0) return true;
  scanner.skipPunctuation();
  const minute = scanner.digits(fieldWidth);
  scanner.skipPunctuation();
  const second = scanner.digits(fieldWidth);
  if (hour > 23 || minute > 59 || second > 59) return false;
  reading.kind = "datetime";
  reading.clock = makeClock(hour, Math.max(minute, 0), Math.max(second, 0));
  readFraction(scanner, reading);
  if (second < 0 || scanner.text.length - scanner.position !== "+00:00".length) return true;
  reading.offset = parseOffset(scanner.text.slice(scanner.position));
  if (reading.offset !== undefined) scanner.position = scanner.text.length;
  return true;
}

function readFraction(scanner: Scanner, reading: Reading): void {
  if (!scanner.take(".")) return;
  const start = scanner.position;
  const digits = scanner.digits(7);
  if (digits < 0) return;
  const count = scanner.position - start;
  reading.microseconds = count === 7 ? digits / 10 : digits * 10 ** (6 - count);
  reading.scale = Math.min(count, 6);
  scanner.digits(Infinity);
}

/** Reads `+hh:mm`, from -13:59 to +14:00, as seconds east of UTC. */
export function parseOffset(text: string): number | undefined {
  const match = /^([+-])(\d{1,2}):([0-5]?\d)$/.exec(text);
  if (match === null) return undefined;
  const seconds = Number(match[2]) * 3600 + Number(match[3]) * 60;
  if (match[1] === "+") return seconds <= 14 * 3600 ? seconds : undefined;
  return seconds < 14 * 3600 ? 0 - seconds : undefined;
}

const SHORTEST_DATETIME = "YYMMDDhhmmss".length;

/** Reads `[-][days ]hh:mm:ss[.fraction]` and its short forms, or a whole datetime. */
export function readTime(text: string, sqlMode: number): Reading | undefined {
  if (text.length >= SHORTEST_DATETIME && /^\s*(\d{12}|\d+\D\d+\D\d+(\s+|T)\d)/.test(text)) {
    const isDaysAndTime = /^\s*\d+\s+\d+:/.test(text);
    if (!isDaysAndTime) return readDatetime(text, sqlMode);
  }
  const scanner = new Scanner(text);
  const reading = makeReading("time", 0, 0);
  scanner.skipSpaces();
  reading.negative = scanner.take("-");
  const start = scanner.position;
  let first = scanner.digits(Infinity);
  const firstDigits = scanner.position - start;
  if (first < 0 && !scanner.at(".") && !scanner.at(":")) return undefined;
  first = Math.min(Math.max(first, 0), 1e11);

  const hasDays = scanner.skipSpaces() && scanner.atDigit();
  if (hasDays) first = Math.min(first * 24 + scanner.digits(Infinity), 1e11);
  if (hasDays || scanner.atDigitAfter(":")) {
    const minute = nextTimeField(scanner);
    const second = nextTimeField(scanner);
    if (minute > 59 || second > 59) return undefined;
    reading.clock = makeClock(first, minute, second);
  } else {
    reading.clock = sqlMode & SqlMode.MYSQL321 ? clockFromLeft(first, firstDigits) : first;
    if (minuteOf(reading.clock) > 59 || secondOf(reading.clock) > 59) return undefined;
  }
  readFraction(scanner, reading);
  const { position } = scanner;
  reading.truncated = !scanner.onlySpacesRemain();
  const hasExponent = reading.truncated && /^e[-+]?\d/i.test(text.slice(position));
  return hasExponent ? undefined : reading;
}

function nextTimeField(scanner: Scanner): number {
  return scanner.atDigitAfter(":") && scanner.take(":") ? scanner.digits(Infinity) : 0;
}

/** The manual reads `HH` and `HHMM` where MySQL 8 reads seconds and minutes. */
function clockFromLeft(digits: number, count: number): number {
  if (count <= 2) return digits * 10_000;
  return count <= 4 ? digits * 100 : digits;
}

/** Reads YYMMDD, YYYYMMDD, YYMMDDhhmmss or YYYYMMDDhhmmss. */
export function numberAsDatetime(whole: number): Reading | undefined {
  if (whole < 0 || whole > LAST_STAMP || (whole > 0 && whole < 101)) return undefined;
  const hasClock = whole > 99_991_231;
  const clock = hasClock ? clockOf(whole) : 0;
  let date = hasClock ? dateOf(whole) : whole;
  if (hasClock && date < 101) return undefined;
  if (date > 0 && date <= 991_231) {
    date = makeDate(widenYear(yearOf(date)), monthOf(date), dayOf(date));
  }
  if (monthOf(date) > 12 || dayOf(date) > 31) return undefined;
  if (hourOf(clock) > 23 || minuteOf(clock) > 59 || secondOf(clock) > 59) return undefined;
  return makeReading(hasClock || whole === 0 ? "datetime" : "date", date, clock);
}

/** Reads hhmmss, or a whole datetime. The caller adds the sign. */
export function numberAsTime(whole: number): Reading | undefined {
  if (whole > MAX_CLOCK) {
    const datetime = whole >= 1e10 ? numberAsDatetime(whole) : undefined;
    const exists = datetime !== undefined && isComplete(datetime.date) &&
      isAllowedDate(datetime.date, 0);
    return exists ? datetime : makeReading("time", 0, makeClock(839, 0, 0));
  }
  return minuteOf(whole) > 59 || secondOf(whole) > 59 ? undefined : makeReading("time", 0, whole);
}
