/** MySQL reads a date with any punctuation, but warns of all that is not the standard's. */
import {
  ER_WARN_DEPRECATED_DATETIME_DELIMITER,
  ER_WARN_DEPRECATED_SUPERFLUOUS_DELIMITER,
} from "../../errors/deprecations.ts";
import type { SqlError } from "../../errors/sql_error.ts";

/** What follows the year, the month, the day, the hour and the minute. */
const STANDARD_DELIMITERS = "-- ::";
const STANDARD_TEXT = /^(\d+-\d+-\d+([ T]\d+(:\d+)*)?|[\dT]+)(\.\d*)?([+-]\d+:\d+)?$/;

/** The warning for the first odd delimiter of a text that was read as a date. */
export function deprecationOfDelimiters(value: string, row: number): SqlError | undefined {
  if (STANDARD_TEXT.test(value)) return undefined;
  const details = (position: number) => ({ delimiter: value[position], position, value, row });
  let field = 0;
  for (const { 0: run, index } of value.matchAll(/\D+/g)) {
    const isAtEdge = index === 0 || index + run.length === value.length;
    if (isAtEdge) return ER_WARN_DEPRECATED_SUPERFLUOUS_DELIMITER(details(index));
    const standard = STANDARD_DELIMITERS.at(field++);
    if (standard === undefined) continue;
    if (run[0] !== standard && !(standard === " " && run[0] === "T")) {
      return ER_WARN_DEPRECATED_DATETIME_DELIMITER({ ...details(index), standard });
    }
    if (run.length > 1) return ER_WARN_DEPRECATED_SUPERFLUOUS_DELIMITER(details(index + 1));
  }
  return undefined;
}
