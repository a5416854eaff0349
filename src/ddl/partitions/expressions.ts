/** What an expression may be made of in PARTITION BY and in VALUES. */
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
import { inMySqlForm } from "../../sql/printer/mysql_forms.ts";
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

export function requireAllowed(written: Expression): void {
  const isUnsteady = ({ name, arguments: given }: FunctionCall): boolean =>
    UNSTEADY.test(name) || (given.length === 0 && name.toLowerCase() === "unix_timestamp");
  if (hasVariables(written) || findNodes<FunctionCall>(written, "call").some(isUnsteady)) {
    throw asSyntaxError(errors.ER_WRONG_EXPR_IN_PARTITION_FUNC_ERROR(), printExpression(written));
  }
  if (!isAllowed(inMySqlForm(written))) throw errors.ER_PARTITION_FUNCTION_IS_NOT_ALLOWED();
}

function isAllowed(node: Expression): boolean {
  switch (node.kind) {
    case "column":
      return true;
    case "literal":
      return node.type !== "boolean";
    case "unary":
      return node.operator === "-" && isAllowed(node.operand);
    case "binary":
      return OPERATORS.includes(node.operator) && isAllowed(node.left) && isAllowed(node.right);
    case "call": {
      const isKnown = NUMBER_FUNCTIONS.includes(node.name.toLowerCase()) ||
        typesTakenBy(node) !== undefined;
      return isKnown && node.database === undefined && node.arguments.every(isAllowed);
    }
    default:
      return false;
  }
}

function typesTakenBy({ name, arguments: [first] }: FunctionCall): readonly string[] | undefined {
  const key = name.toLowerCase();
  if (key !== "extract" || first?.kind !== "literal") return TEMPORAL_FUNCTIONS.get(key);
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
  const calls = findNodes<FunctionCall>(expression, "call");
  const typeOf = ({ name }: ColumnReference): string =>
    shape.columns[shape.findColumn(name)].type.name;
  const suitsArgument = (call: FunctionCall): boolean => {
    const types = typesTakenBy(call);
    return types === undefined ||
      call.arguments.some((given) =>
        given.kind === "column" &&
        types.includes(typeOf(given))
      );
  };
  if (columns.length === 0 || !calls.every(suitsArgument)) {
    throw errors.ER_WRONG_EXPR_IN_PARTITION_FUNC_ERROR();
  }
  if (!isInteger(type)) {
    throw expression.kind === "column"
      ? errors.ER_FIELD_TYPE_NOT_ALLOWED_AS_PARTITION_FIELD({ name: expression.name })
      : errors.ER_PARTITION_FUNC_NOT_ALLOWED_ERROR({ clause });
  }
  // A TIMESTAMP is the same in every time zone only as its seconds.
  const uses =
    findNodes<ColumnReference>(expression, "column").filter((column) =>
      typeOf(column) === "timestamp"
    ).length;
  const counted = calls.filter(({ name }) => name.toLowerCase() === "unix_timestamp").length;
  if (uses > counted) throw errors.ER_WRONG_EXPR_IN_PARTITION_FUNC_ERROR();
  if (columns.some((column) => isHeldAsString(shape.columns[column].type))) {
    throw errors.ER_PARTITION_FUNCTION_IS_NOT_ALLOWED();
  }
  return type;
}
