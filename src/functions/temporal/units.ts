/** The units of INTERVAL, EXTRACT and TIMESTAMPDIFF. */
import { assertExists } from "@std/assert";
import { ER_WRONG_ARGUMENTS } from "../../errors/general.ts";
import type { Call } from "../definition.ts";

/** Each field is a number of months, or of seconds, or the microsecond. */
export interface Field {
  readonly name: string;
  readonly months: number;
  readonly seconds: number;
}

const FIELDS: readonly Field[] = [
  { name: "YEAR", months: 12, seconds: 0 },
  { name: "MONTH", months: 1, seconds: 0 },
  { name: "DAY", months: 0, seconds: 86_400 },
  { name: "HOUR", months: 0, seconds: 3600 },
  { name: "MINUTE", months: 0, seconds: 60 },
  { name: "SECOND", months: 0, seconds: 1 },
  { name: "MICROSECOND", months: 0, seconds: 0 },
  { name: "QUARTER", months: 3, seconds: 0 },
  { name: "WEEK", months: 0, seconds: 7 * 86_400 },
];

export interface Unit {
  readonly name: string;
  /** DAY_MINUTE has the fields DAY, HOUR and MINUTE. */
  readonly fields: readonly Field[];
  readonly hasDays: boolean;
  readonly hasClock: boolean;
  readonly hasMicroseconds: boolean;
}

function isOfCalendar(field: Field): boolean {
  return field.months > 0 || field.seconds >= 86_400;
}

export function findUnit(name: string): Unit | undefined {
  const [first, last = first] = name.split("_").map((part: string) =>
    FIELDS.findIndex((field: Field) => field.name === part)
  );
  if (first < 0 || last < first) return undefined;
  const fields = FIELDS.slice(first, last + 1);
  return {
    name,
    fields,
    hasDays: fields.some(isOfCalendar),
    hasClock: !fields.every(isOfCalendar),
    hasMicroseconds: name.endsWith("MICROSECOND"),
  };
}

const day = findUnit("DAY");
assertExists(day);
export const DAY: Unit = day;

/** The unit that an argument names. */
export function unitOf(call: Call, position: number): Unit {
  const unit = findUnit(String(call.constant(position)).replace(/^SQL_TSI_/, ""));
  if (unit === undefined) throw ER_WRONG_ARGUMENTS({ name: call.name });
  return unit;
}
