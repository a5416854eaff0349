/** What MySQL makes of the operands of a comparison before it looks for their common type. */
import { displayLength } from "../../../values/conversion/mod.ts";
import { SqlMode } from "../../../values/sql_mode.ts";
import {
  BIGINT,
  Coercibility,
  DATE,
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
  return operands.length === 2 ? besideText(scope, operands) : operands;
}

/** What dates and times become in a document. */
const JSON_FORMS: Partial<Record<SqlType["kind"], RegExp>> = {
  date: /^"\d{4}-\d\d-\d\d"$/,
  datetime: /^"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d{6}"$/,
  time: /^"-?\d+:\d\d:\d\d\.\d{6}"$/,
};

/** A date or time ranks above every JSON value that is not one itself, as if that were `null`. */
function besideJson(operands: Operands): Operands {
  const form = operands.map(({ type }) => JSON_FORMS[type.kind]).find(Boolean);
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
  if (dated.every(isColumn) && others.every(isFixed) && !isListOfYears) return operands;
  return operands.map((operand) =>
    operand.type.kind === "year" ? retype(operand, BIGINT) : toNumber(operand)
  );
}

/** Text that changes from row to row loses its time of day beside a DATE, and makes a TIME text. */
function besideText(scope: Scope, operands: Operands): Operands {
  const [text, other] = operands[0].type.kind === "string" ? operands : operands.toReversed();
  const replacing = (old: Bound, adapted: Bound): Operands =>
    operands.map((operand) => operand === old ? adapted : operand);
  if (isFixed(text) || text.type.flavor === "moment") return operands;
  if (other.type.kind === "date" && isColumn(other)) return replacing(text, toDomain(text, DATE));
  if (other.type.kind !== "time") return operands;
  const written = stringType(displayLength(other.type), scope.collation, Coercibility.NUMERIC);
  return replacing(other, convert(other, written));
}
