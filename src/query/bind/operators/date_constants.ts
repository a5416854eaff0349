/** A date that is compared with a constant text which is no date is an error, whatever the rows. */
import { ER_WRONG_TEMPORAL_VALUE_FOR_FIELD, ER_WRONG_VALUE } from "../../../errors/values.ts";
import { excerpt } from "../../../values/conversion/converter.ts";
import { isStrict, SqlMode } from "../../../values/sql_mode.ts";
import {
  dateOf,
  isAllowedDate,
  readDatetime,
  readPlainStamp,
} from "../../../values/temporal/mod.ts";
import type { Value } from "../../../values/types.ts";
import { type Bound, Changes } from "../../plan/bound.ts";
import type { Scope } from "../scope.ts";

function isDate(text: Value | undefined, sqlMode: number): boolean {
  if (typeof text !== "string") return true;
  const stamp = readPlainStamp(text);
  const date = stamp >= 0 ? dateOf(stamp) : readDatetime(text, sqlMode)?.date;
  return date !== undefined && isAllowedDate(date, sqlMode);
}

export function requireDate(scope: Scope, subject: Bound, text: Bound): void {
  const { type } = subject;
  if ((type.kind !== "date" && type.kind !== "datetime") || text.type.kind !== "string") return;
  const { planning, origin, settings: { sqlMode } } = scope;
  // A table must stay writable whatever its definition compares. A placeholder only warns.
  const isExempt = origin.isOfTable || sqlMode & SqlMode.MYSQL321 ||
    (text.op === "input" && planning.inputs.liftedSlots === undefined);
  if (isExempt || text.changes !== Changes.NEVER) return;
  const isValid = text.op === "input"
    ? scope.environment.read(({ inputs }) => isDate(inputs.values[text.index], sqlMode))
    : isDate(planning.pin(text), sqlMode);
  if (isValid) return;
  const value = excerpt(String(planning.pin(text)));
  if (!planning.refusesBadValues || !isStrict(sqlMode)) {
    throw ER_WRONG_VALUE({ type: type.name.toUpperCase(), value });
  }
  const column = subject.op === "column" ? subject.source.table?.columns[subject.index].name : "";
  throw ER_WRONG_TEMPORAL_VALUE_FOR_FIELD({ type: type.kind, value, column: column ?? "", row: 1 });
}
