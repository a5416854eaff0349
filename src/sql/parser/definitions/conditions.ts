/** Conditions: naming them, raising them, and asking about them. */
import { ER_SP_BAD_SQLSTATE } from "../../../errors/syntax.ts";
import type { ConditionValue, GetDiagnostics, Signal } from "../../tree/program.ts";
import { parseExpression } from "../expressions.ts";
import { parseCount, parseString } from "../literals.ts";
import { parseName, parseTarget } from "../names.ts";
import { parseOperand } from "../operands.ts";
import type { Parser } from "../parser.ts";

const CONDITION_ITEMS = [
  "CATALOG_NAME",
  "CLASS_ORIGIN",
  "COLUMN_NAME",
  "CONSTRAINT_CATALOG",
  "CONSTRAINT_NAME",
  "CONSTRAINT_SCHEMA",
  "CURSOR_NAME",
  "MESSAGE_TEXT",
  "MYSQL_ERRNO",
  "SCHEMA_NAME",
  "SUBCLASS_ORIGIN",
  "TABLE_NAME",
];

/** The class 00 means success, which is no condition. */
const VALID_SQL_STATE = /^(?!00)[0-9A-Z]{5}$/;

/** An error's number, or an SQLSTATE. */
export function parseErrorCode(parser: Parser): ConditionValue {
  if (!parser.accept("SQLSTATE")) return { kind: "errno", errno: parseCount(parser) };
  parser.accept("VALUE");
  const sqlState = parseString(parser);
  if (!VALID_SQL_STATE.test(sqlState)) throw ER_SP_BAD_SQLSTATE({ sqlState });
  return { kind: "sqlState", sqlState };
}

export function parseHandledCondition(parser: Parser): ConditionValue {
  if (parser.accept("SQLWARNING")) return { kind: "warning" };
  if (parser.accept("SQLEXCEPTION")) return { kind: "exception" };
  if (parser.acceptAll("NOT", "FOUND")) return { kind: "notFound" };
  return parser.atType("integer") ? parseErrorCode(parser) : parseSignalledCondition(parser);
}

function parseSignalledCondition(parser: Parser): ConditionValue {
  return parser.at("SQLSTATE")
    ? parseErrorCode(parser)
    : { kind: "named", name: parseName(parser) };
}

export function parseSignal(parser: Parser): Signal {
  const resignal = parser.expectWord() === "RESIGNAL";
  const isBare = resignal && (parser.atStatementEnd() || parser.at("SET"));
  const condition = isBare ? undefined : parseSignalledCondition(parser);
  const items = parser.accept("SET") ? parser.list(parseSignalItem) : [];
  return { kind: "signal", resignal, condition, items };
}

function parseSignalItem(parser: Parser): Signal["items"][number] {
  const name = parser.expectAny(...CONDITION_ITEMS);
  parser.expect("=");
  return { name, value: parseExpression(parser) };
}

export function parseGetDiagnostics(parser: Parser): GetDiagnostics {
  parser.expect("GET");
  const stacked = parser.acceptAny("CURRENT", "STACKED") === "STACKED";
  parser.expect("DIAGNOSTICS");
  const condition = parser.accept("CONDITION") ? parseOperand(parser) : undefined;
  const names = condition === undefined
    ? ["NUMBER", "ROW_COUNT"]
    : [...CONDITION_ITEMS, "RETURNED_SQLSTATE"];
  const items = parser.list(() => {
    const target = parseTarget(parser);
    parser.expect("=");
    return { target, name: parser.expectAny(...names) };
  });
  return { kind: "getDiagnostics", stacked, condition, items };
}
