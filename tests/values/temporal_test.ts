import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { ISO_WEEKS, weekOf, weekYear } from "../../src/functions/temporal/weeks.ts";
import * as temporal from "../../src/values/temporal/mod.ts";
import { SEEDED } from "./context.ts";

const days = fc.integer({ min: 366, max: temporal.LAST_DAY });
const scales = fc.nat(6);

function plainDate(day) {
  return new Temporal.PlainDate(1970, 1, 1).add({ days: day - temporal.EPOCH_DAY });
}

Deno.test("every day's number leads back to its date, and dates ascend with numbers", () => {
  let previous = 0;
  for (let day = 1; day <= temporal.LAST_DAY; day++) {
    const date = temporal.dateFromDayNumber(day);
    const isRight = date > previous && temporal.dayNumber(date) === day &&
      temporal.isAllowedDate(date, 0);
    if (!isRight) throw new Error(`Day ${day} became ${date}`);
    previous = date;
  }
  assertEquals(previous, 9999_12_31);
});

Deno.test("dates, weekdays and ISO weeks agree with the runtime's calendar", () => {
  const property = fc.property(days, (day) => {
    const expected = plainDate(day);
    const date = temporal.dateFromDayNumber(day);
    assertEquals(temporal.formatDate(date), expected.toString());
    assertEquals(temporal.weekdayOf(day), expected.dayOfWeek - 1);
    assertEquals(weekOf(date, ISO_WEEKS), expected.weekOfYear);
    assertEquals(weekYear(date, ISO_WEEKS), expected.yearOfWeek);
  });
  fc.assert(property, SEEDED);
});

Deno.test("a datetime can be split, joined, printed and read back", () => {
  const property = fc.property(days, fc.nat(86_399), fc.nat(999_999), scales, (...picked) => {
    const [day, second, microseconds, scale] = picked;
    const date = temporal.dateFromDayNumber(day);
    const clock = temporal.clockFromSeconds(second);
    const value = temporal.withFraction(temporal.makeStamp(date, clock), microseconds, scale);
    assertEquals(temporal.joinDatetime(temporal.splitDatetime(value, scale), scale), value);
    const text = temporal.formatDatetime(value, scale);
    for (const spelling of [text, text.replace(" ", "T"), text.replace(/[-: ]/g, "")]) {
      const reading = temporal.readDatetime(spelling, 0);
      assertEquals(
        [reading.date, reading.clock, reading.microseconds, reading.scale, reading.truncated],
        [date, clock, temporal.microsecondsOf(value, scale), scale, false],
      );
    }
  });
  fc.assert(property, SEEDED);
});

Deno.test("a time can be split, joined, printed and read back", () => {
  const limit = temporal.MAX_TIME_MICROSECONDS;
  const property = fc.property(fc.integer({ min: -limit, max: limit }), (microseconds) => {
    const value = temporal.timeFromMicroseconds(microseconds, 6);
    assertEquals(temporal.timeToMicroseconds(value, 6), microseconds);
    assertEquals(temporal.joinTime(temporal.splitTime(value, 6), 6), value);
    const reading = temporal.readTime(temporal.formatTime(value, 6), 0);
    const magnitude = temporal.withFraction(reading.clock, reading.microseconds, 6);
    assertEquals(reading.negative ? -magnitude : magnitude, value);
  });
  fc.assert(property, SEEDED);
});

Deno.test("the quick reader of dates agrees with the general one", () => {
  const texts = fc.stringMatching(/^\d{4}-[01]\d-[0-3]\d( [0-2]\d:[0-6]\d:[0-6]\d)?$/);
  const property = fc.property(texts, (text) => {
    const reading = temporal.readDatetime(text, 0);
    const stamp = reading === undefined ? -1 : temporal.makeStamp(reading.date, reading.clock);
    assertEquals(temporal.readPlainStamp(text), stamp);
  });
  fc.assert(property, SEEDED);
});

Deno.test("zones convert as the runtime does, and back", () => {
  const names = fc.constantFrom("Europe/Helsinki", "America/St_Johns", "Australia/Lord_Howe");
  const property = fc.property(names, fc.integer({ min: 1, max: 2 ** 31 - 1 }), (name, seconds) => {
    const zone = temporal.findTimeZone(name);
    const expected = Temporal.Instant.fromEpochMilliseconds(seconds * 1000)
      .toZonedDateTimeISO(name).toPlainDateTime().toString().replace("T", " ");
    const local = temporal.fromUtc(temporal.stampFromSeconds(seconds), 0, zone);
    assertEquals(temporal.formatDatetime(local, 0), expected);
    assertEquals(temporal.fromUtc(temporal.toUtc(local, 0, zone), 0, zone), local);
  });
  fc.assert(property, SEEDED);
});

Deno.test("a skipped time is the moment of the change, and a repeated one the earlier", () => {
  const zone = temporal.findTimeZone("europe/helsinki");
  assertEquals(temporal.toUtc(2024_03_31_03_30_00, 0, zone), 2024_03_31_01_00_00);
  assertEquals(temporal.toUtc(2024_10_27_03_30_00, 0, zone), 2024_10_27_00_30_00);
  assertEquals(temporal.toUtc(0, 0, zone), 0);
});

Deno.test("only real zones and offsets are found", () => {
  assertEquals(temporal.findTimeZone("+5:30").name, "+05:30");
  for (const name of ["", "Nowhere/Town", "+14:01", "-14:00", "+0530", "2020-01-01T00:00Z"]) {
    assertEquals(temporal.findTimeZone(name), undefined, name);
  }
});
