/** What an expression may be made of in PARTITION BY and in VALUES, and its canonical form. */
import type { TableShape } from "../../catalog/table_shape.ts";
import * as errors from "../../errors/partitions.ts";
import { ER_BAD_FIELD_ERROR } from "../../errors/queries.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import type { Execution } from "../../execution/execution.ts";
import { describeRowExpression } from "../../query/planner.ts";
import {
  type ColumnReference,
  type Expression,
  type FunctionCall,
  parseExpression,
  printExpression,
} from "../../sql/mod.ts";
import { findNodes, hasVariables } from "../../sql/search.ts";
import { isHeldAsString, isInteger, type SqlType } from "../../values/types.ts";

const DATES = ["date", "datetime"];
const TIMES = ["time", "datetime"];
const NUMBER_FUNCTIONS = ["abs", "ceiling", "floor"];

/** The types of column that each takes. On any other its value would depend on the session. */
const TEMPORAL_FUNCTIONS = new Map<string, readonly string[]>([
  ...[
    "dayofmonth",
    "dayofweek",
    "dayofyear",
    "month",
    "quarter",
    "to_days",
    "to_seconds",
    "weekday",
    "year",
    "yearweek",
  ].map((name) => [name, DATES] as const),
  ...["hour", "microsecond", "minute", "second", "time_to_sec"].map((name) =>
    [name, TIMES] as const
  ),
  ["unix_timestamp", ["timestamp"]],
]);

const SYNONYMS = new Map([["day", "dayofmonth"], ["ceil", "ceiling"]]);
const UNSTEADY =
  /^(rand|now|sysdate|uuid(_short)?|cur(date|time)|(current|utc)_\w+|localtime\w*)$/i;
const OPERATORS = ["+", "-", "*", "div", "%"];

/** Some faults MySQL finds while it parses, and so reports under that number. */
export function asSyntaxError(reason: SqlError, near: string): SqlError {
  return errors.ER_PARTITION_SYNTAX({ reason: reason.message, near });
}

export function unknownColumn({ table, name }: ColumnReference): SqlError {
  const column = table === undefined ? name : `${table}.${name}`;
  return ER_BAD_FIELD_ERROR({ column, clause: "partition function" });
}

/** As MySQL writes it. Throws if it has an operator or a function that is not allowed. */
export function allowedForm(written: Expression): Expression {
  const isUnsteady = ({ name, arguments: given }: FunctionCall): boolean =>
    UNSTEADY.test(name) || (given.length === 0 && name.toLowerCase() === "unix_timestamp");
  if (hasVariables(written) || findNodes<FunctionCall>(written, "call").some(isUnsteady)) {
    throw asSyntaxError(errors.ER_WRONG_EXPR_IN_PARTITION_FUNC_ERROR(), printExpression(written));
  }
  return rewrite(written);
}

function rewrite(node: Expression): Expression {
  if (node.kind === "column") return { kind: "column", name: node.name };
  if (node.kind === "literal" && node.type !== "boolean") return node;
  if (node.kind === "unary" && node.operator === "-") {
    return { ...node, operand: rewrite(node.operand) };
  }
  if (node.kind === "binary" && OPERATORS.includes(node.operator)) {
    return { ...node, left: rewrite(node.left), right: rewrite(node.right) };
  }
  if (node.kind !== "call" || node.database !== undefined) {
    throw errors.ER_PARTITION_FUNCTION_IS_NOT_ALLOWED();
  }
  return rewriteCall(node.name.toLowerCase(), node.arguments.map(rewrite));
}

function rewriteCall(written: string, given: readonly Expression[]): Expression {
  const name = SYNONYMS.get(written) ?? written;
  const [left, right] = given;
  if (name === "mod" && given.length === 2) return { kind: "binary", operator: "%", left, right };
  if (name === "datediff" && given.length === 2) {
    const [later, earlier] = given.map((date) => rewriteCall("to_days", [date]));
    return { kind: "binary", operator: "-", left: later, right: earlier };
  }
  if (name === "yearweek" && given.length === 1) {
    return rewriteCall(name, [left, parseExpression("0", 0)]);
  }
  if (name !== "extract" && !NUMBER_FUNCTIONS.includes(name) && !TEMPORAL_FUNCTIONS.has(name)) {
    throw errors.ER_PARTITION_FUNCTION_IS_NOT_ALLOWED();
  }
  return { kind: "call", name, arguments: given };
}

function typesTakenBy({ name, arguments: [first] }: FunctionCall): readonly string[] | undefined {
  if (name !== "extract" || first.kind !== "literal") return TEMPORAL_FUNCTIONS.get(name);
  const unit = first.text.toUpperCase();
  if (unit === "WEEK") return [];
  if (unit.startsWith("DAY_")) return ["datetime"];
  return /^(YEAR|QUARTER|MONTH|DAY)/.test(unit) ? DATES : TIMES;
}

/** Holds a level's expression against the table's columns, and gives its type. */
export function checkExpression(
  execution: Execution,
  shape: TableShape,
  sql: string,
  clause: "PARTITION" | "SUBPARTITION",
): SqlType {
  const expression = parseExpression(sql, 0);
  const { type, columns } = describeRowExpression(
    execution,
    shape,
    expression,
    "partition function",
  );
  const suitsArgument = (call: FunctionCall): boolean => {
    const types = typesTakenBy(call);
    return types === undefined ||
      call.arguments.some((given) =>
        given.kind === "column" &&
        types.includes(shape.columns[shape.findColumn(given.name)].type.name)
      );
  };
  if (columns.length === 0 || !findNodes<FunctionCall>(expression, "call").every(suitsArgument)) {
    throw errors.ER_WRONG_EXPR_IN_PARTITION_FUNC_ERROR();
  }
  if (!isInteger(type)) {
    throw expression.kind === "column"
      ? errors.ER_FIELD_TYPE_NOT_ALLOWED_AS_PARTITION_FIELD({ name: expression.name })
      : errors.ER_PARTITION_FUNC_NOT_ALLOWED_ERROR({ clause });
  }
  if (columns.some((column) => isHeldAsString(shape.columns[column].type))) {
    throw errors.ER_PARTITION_FUNCTION_IS_NOT_ALLOWED();
  }
  return type;
}
