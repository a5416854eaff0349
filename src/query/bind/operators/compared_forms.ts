/** What MySQL makes of the operands of a comparison before it looks for their common type. */
import { displayLength } from "../../../values/conversion/mod.ts";
import { SqlMode } from "../../../values/sql_mode.ts";
import {
  BIGINT,
  Coercibility,
  DATE,
  isByteString,
  isNumeric,
  type SqlType,
  stringType,
} from "../../../values/types.ts";
import { type Bound, call, isFixed } from "../../plan/bound.ts";
import type { Scope } from "../scope.ts";
import { convert, instantOf, retype, toDomain, toNumber } from "./conversion.ts";
import { carriedDecimal } from "./hidden_digits.ts";

type Operands = readonly Bound[];

function isDated({ type: { kind } }: Bound): boolean {
  return kind === "year" || kind === "date" || kind === "datetime";
}

function isText({ type }: Bound): boolean {
  return type.kind === "string" && type.flavor !== "moment";
}

function isColumn(operand: Bound): boolean {
  const column = instantOf(operand) ?? operand;
  return column.op === "column" && column.source.relation.kind !== "computed";
}

export function comparedForms(scope: Scope, given: Operands, operator: string): Operands {
  const has = (kind: string): boolean => given.some(({ type }) => type.kind === kind);
  const operands = has("decimal") ? given.map(carriedDecimal) : given;
  if (has("json") && operands.length === 2) return besideJson(operands);
  const mixesTimes = operands.some(isDated) ? !operands.every(isDated) : has("time");
  if (!mixesTimes || scope.settings.sqlMode & SqlMode.MYSQL321) return operands;
  if (!has("string")) return besideNumbers(operands, operator);
  const [subject, ...others] = operands;
  if (subject.type.kind === "time" && !isColumn(subject) && others.every(isText)) {
    return operator === "case" ? operands : [asText(scope, subject), ...others];
  }
  return operands.length === 2 ? besideText(scope, operands, operator) : operands;
}

/** What dates and times become in a document, and below them bytes. */
const JSON_FORMS: Partial<Record<SqlType["kind"], RegExp>> = {
  date: /^"\d{4}-\d\d-\d\d"$/,
  datetime: /^"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d{6}"$/,
  time: /^"-?\d+:\d\d:\d\d\.\d{6}"$/,
};

const OPAQUE_FORM = /^"base64:type\d+:/;

function jsonFormOf({ type }: Bound): RegExp | undefined {
  return isByteString(type) || type.kind === "bit" ? OPAQUE_FORM : JSON_FORMS[type.kind];
}

/** Each of those ranks above every JSON value that is not of its kind, as if that were `null`. */
function besideJson(operands: Operands): Operands {
  const form = operands.map(jsonFormOf).find(Boolean);
  if (form === undefined) return operands;
  const evaluate = (document: string): string => form.test(document) ? document : "null";
  const name = `JSON_IN_FORM ${form.source}`;
  return operands.map((operand) =>
    operand.type.kind === "json" ? call({ name, evaluate }, operand.type, [operand]) : operand
  );
}

/** A fixed number beside a column of dates or years is read as one. Any other makes them numbers. */
function besideNumbers(operands: Operands, operator: string): Operands {
  const dated = operands.filter(isDated);
  const others = operands.filter((operand) => !isDated(operand));
  if (dated.length === 0 || !others.every(({ type }) => isNumeric(type))) return operands;
  const isListOfYears = operator === "in" && others.length > 1 && dated[0].type.kind === "year";
  const hasColumn = operator === "between"
    ? dated[0] === operands[0] && isColumn(dated[0])
    : dated.every(isColumn);
  if (hasColumn && others.every(isFixed) && !isListOfYears) return operands;
  return operands.map((operand) =>
    operand.type.kind === "year" ? retype(operand, BIGINT) : toNumber(operand)
  );
}

/**
 * Text that changes from row to row loses its time of day beside a column of DATEs. A TIME is
 * compared as text, unless it is a column beside fixed text.
 */
function besideText(scope: Scope, operands: Operands, operator: string): Operands {
  const [text, other] = operands[0].type.kind === "string" ? operands : operands.toReversed();
  const replacing = (old: Bound, adapted: Bound): Operands =>
    operands.map((operand) => operand === old ? adapted : operand);
  if (!isText(text)) return operands;
  if (other.type.kind === "time") {
    const staysTime = isFixed(text) && isColumn(other);
    return staysTime ? operands : replacing(other, asText(scope, other));
  }
  const losesTime = other.type.kind === "date" && isColumn(other) && !isFixed(text);
  return losesTime && operator !== "in" ? replacing(text, toDomain(text, DATE)) : operands;
}

function asText(scope: Scope, time: Bound): Bound {
  return convert(time, stringType(displayLength(time.type), scope.collation, Coercibility.NUMERIC));
}
