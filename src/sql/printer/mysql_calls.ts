/** The calls that MySQL turns into others as it parses them, and so prints otherwise. */
import type { Expression, FunctionCall } from "../tree/expression.ts";
import { integer } from "./mysql_conditions.ts";

const USUAL_NAMES: ReadonlyMap<string, string> = new Map(Object.entries({
  ATAN2: "ATAN",
  CEIL: "CEILING",
  CHARACTER_LENGTH: "CHAR_LENGTH",
  DAY: "DAYOFMONTH",
  GEOMETRYCOLLECTION: "GEOMCOLLECTION",
  LCASE: "LOWER",
  MID: "SUBSTR",
  OCTET_LENGTH: "LENGTH",
  POWER: "POW",
  SHA1: "SHA",
  ST_ASWKT: "ST_ASTEXT",
  SUBSTRING: "SUBSTR",
  UCASE: "UPPER",
}));

function callOf(name: string, ...operands: Expression[]): FunctionCall {
  return { kind: "call", name, arguments: operands };
}

function moved(operator: "+" | "-", date: Expression, step: Expression): Expression {
  const right: Expression = step.kind === "interval"
    ? step
    : { kind: "interval", amount: step, unit: "DAY" };
  return { kind: "binary", operator, left: date, right };
}

/**
 * MySQL also prints `TIME(x)` and `TIMESTAMP(x)` as casts. Those drop the fraction of a second, so
 * a dump of that text would compute other values.
 */
export function usualCall(call: FunctionCall): Expression {
  if (call.database !== undefined || call.isStored) return call;
  const name = call.name.toUpperCase();
  const [first, second, third] = call.arguments;
  switch (`${name}/${call.arguments.length}`) {
    case "ADDDATE/2":
    case "DATE_ADD/2":
      return moved("+", first, second);
    case "SUBDATE/2":
    case "DATE_SUB/2":
      return moved("-", first, second);
    case "TIMESTAMPADD/3":
      if (first.kind !== "literal") return call;
      return moved("+", third, { kind: "interval", amount: second, unit: first.text });
    case "DATEDIFF/2": {
      const [left, right] = [callOf("TO_DAYS", first), callOf("TO_DAYS", second)];
      return { kind: "binary", operator: "-", left, right };
    }
    case "DATE/1":
      return { kind: "cast", operand: first, target: { name: "date" } };
    case "FROM_UNIXTIME/2":
      return callOf("DATE_FORMAT", callOf(name, first), second);
    case "WEEKOFYEAR/1":
      return callOf("WEEK", first, integer(3));
    case "WEEK/1":
    case "YEARWEEK/1":
    case "ROUND/1":
      return callOf(name, first, integer(0));
    case "BIN/1":
      return callOf("CONV", first, integer(10), integer(2));
    case "OCT/1":
      return callOf("CONV", first, integer(10), integer(8));
    case "MOD/2":
      return { kind: "binary", operator: "%", left: first, right: second };
    case "INSTR/2":
      return callOf("LOCATE", second, first);
    case "ISNULL/1":
      return { kind: "is", test: "null", negated: false, operand: first };
    case "JSON_VALUE/2":
      return { ...call, returning: call.returning ?? { name: "char", length: 512 } };
    default:
      return { ...call, name: USUAL_NAMES.get(name) ?? name };
  }
}
