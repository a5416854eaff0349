/** Binds an expression: resolves its names and settles its types. */
import { isDue } from "../../base/pace.ts";
import { runToEnd, type Task } from "../../base/task.ts";
import { ER_NOT_SUPPORTED_YET, ER_TOO_DEEP, ER_WRONG_ARGUMENTS } from "../../errors/general.ts";
import { ER_OPERAND_COLUMNS } from "../../errors/queries.ts";
import {
  type Binary,
  type Case,
  type Comparison,
  type Expression,
  type InList,
  type IsTest,
  printExpression,
} from "../../sql/mod.ts";
import { SqlMode } from "../../values/sql_mode.ts";
import { BOOLEAN } from "../../values/types.ts";
import {
  type Bound,
  type Comparable,
  constant,
  isNull,
  logical,
  node,
  not,
  NULL,
} from "../plan/bound.ts";
import { MISPLACED_ARRAY_CAST } from "./calls/array_casts.ts";
import { bindDateShift, callBuiltIn } from "./calls/built_ins.ts";
import { bindCall } from "./calls/calls.ts";
import { atZone, bindCast, bindCharUsing } from "./calls/casts.ts";
import { bindMatch } from "./calls/match.ts";
import { bindDefaultOf } from "./defaults.ts";
import { arithmetic, negation } from "./operators/arithmetic.ts";
import {
  between,
  compare,
  comparisonNode,
  inList,
  isRow,
  like,
  negate,
} from "./operators/comparison.ts";
import { caseMatch, caseOf } from "./operators/conditional.ts";
import { toCondition } from "./operators/conversion.ts";
import { anyOf } from "./operators/lookups.ts";
import { findColumns, type Scope } from "./scope.ts";
import { bindExists, bindQuantified, bindSubquery } from "./subquery.ts";
import {
  bindAssignment,
  bindCollate,
  bindInput,
  bindLiteral,
  bindProgramVariable,
  bindSystemVariable,
  bindUserVariable,
} from "./variables.ts";

/** The parser limits one text; views and common tables put several inside each other. */
const MAX_DEPTH = 1100;

export function deepen(planning: Scope["planning"]): void {
  if (++planning.depth > MAX_DEPTH) throw ER_TOO_DEEP({ limit: MAX_DEPTH });
}

export function bindExpression(scope: Scope, expression: Expression): Bound {
  const bound = bindComparable(scope, expression);
  if (isRow(bound)) throw ER_OPERAND_COLUMNS({ count: 1 });
  return bound;
}

/** Binds a WHERE, ON or HAVING, where NULL is as good as false. */
export function bindCondition(scope: Scope, expression: Expression): Bound {
  const ready = scope.planning.readyConditions.take(expression);
  if (ready !== undefined) return ready;
  if (expression.kind === "logical") {
    const operands = expression.operands.map((operand) => bindCondition(scope, operand));
    return expression.operator === "or" ? anyOf(operands) : logical("and", operands);
  }
  if (expression.kind === "quantified") return bindQuantified(scope, expression, true);
  const condition = toCondition(bindExpression(scope, expression));
  const asksForNull = expression.kind === "is" && condition.op === "isNull" &&
    namesTableColumn(scope, expression.operand);
  return asksForNull && scope.clause === "where clause"
    ? asOdbcExpects(scope, condition)
    : condition;
}

/** As opposed to the same column seen through a view or a derived table. */
function namesTableColumn(scope: Scope, expression: Expression): boolean {
  if (expression.kind !== "column") return false;
  const [column] = findColumns(scope.names, expression);
  const stored = column?.stored?.source.table;
  if (stored === undefined || column.table.database === undefined) return false;
  return (column.table.requirement?.table ?? stored.name) === stored.name;
}

/** ODBC shows a zero date as NULL, and looks for the row just inserted with `id IS NULL`. */
function asOdbcExpects(scope: Scope, test: Bound): Bound {
  const [tested] = test.operands;
  const table = tested.op === "column" ? tested.source.table : undefined;
  if (tested.op !== "column" || table === undefined) return test;
  const { type, autoIncrement } = table.columns[tested.index];
  if (autoIncrement && scope.settings.autoIsNull) {
    return compare(scope, "=", tested, callBuiltIn(scope, "LAST_INSERT_ID", []));
  }
  if (type.nullable || (type.name !== "date" && type.name !== "datetime")) return test;
  return logical("or", [
    test,
    comparisonNode("=", { domain: type, operands: [tested, constant(0, type)] }),
  ]);
}

export function bindComparable(scope: Scope, expression: Expression): Comparable {
  const { planning } = scope;
  const ready = expression.kind === "literal" ? undefined : planning.readyValues.take(expression);
  if (ready !== undefined) return ready;
  deepen(planning);
  const bound = bindByKind(scope, expression);
  planning.depth--;
  return bound;
}

function bindByKind(scope: Scope, expression: Expression): Comparable {
  const bind = (inner: Expression): Bound => bindExpression(scope, inner);
  switch (expression.kind) {
    case "literal":
      return bindLiteral(scope, expression);
    case "placeholder":
      return bindInput(scope, expression.position);
    case "column":
      return bindProgramVariable(scope, expression) ?? scope.resolve(expression).value;
    case "userVariable":
      return bindUserVariable(scope, expression.name);
    case "systemVariable":
      return bindSystemVariable(scope, expression);
    case "assignment":
      return bindAssignment(scope, expression.name, bind(expression.value));
    case "unary": {
      const operand = bind(expression.operand);
      if (expression.operator === "not") return negate(toCondition(operand));
      if (expression.operator === "~") return callBuiltIn(scope, "~", [operand]);
      return negation(scope, operand, () => printExpression(expression));
    }
    case "binary":
      return bindBinary(scope, expression);
    case "logical":
      return logical(expression.operator, expression.operands.map(bind).map(toCondition));
    case "comparison":
      return bindComparison(scope, expression);
    case "quantified":
      return bindQuantified(scope, expression, false);
    case "is":
      return negateIf(expression.negated, test(expression.test, bind(expression.operand)));
    case "between": {
      const { operand, low, high, negated } = expression;
      return between(scope, [operand, low, high].map(bind), negated);
    }
    case "in":
      return runToEnd(bindInList(scope, expression));
    case "like": {
      const { operand, pattern, escape, negated } = expression;
      return negateIf(negated, like(scope, bind(operand), bind(pattern), escape && bind(escape)));
    }
    case "case":
      return runToEnd(bindCase(scope, expression));
    case "cast":
      if (expression.isArray) throw ER_NOT_SUPPORTED_YET({ feature: MISPLACED_ARRAY_CAST });
      if (expression.usingIn === "CHAR") {
        return bindCharUsing(scope, expression.target, bind(expression.operand));
      }
      return bindCast(
        scope,
        expression.target,
        atZone(scope, bind(expression.operand), expression.zone),
      );
    case "collate":
      return bindCollate(scope, bind(expression.operand), expression.collation);
    case "call":
      return bindCall(scope, expression);
    case "interval":
      throw ER_WRONG_ARGUMENTS({ name: "INTERVAL" });
    case "row":
      return expression.items.map((item) => bindComparable(scope, item));
    case "subquery":
      return bindSubquery(scope, expression.query);
    case "exists":
      return bindExists(scope, expression.query);
    case "match":
      return bindMatch(scope, expression);
    case "default":
      return bindDefaultOf(scope, expression.column);
    case "insertedValue":
      return insertedValueIn(scope)?.(expression.column) ?? NULL;
  }
}

export function* bindInList(scope: Scope, { operand, list, negated }: InList): Task<Bound> {
  const subject = bindComparable(scope, operand);
  const items: Comparable[] = [];
  for (const item of list) {
    items.push(bindComparable(scope, item));
    if (isDue()) yield;
  }
  return negateIf(negated, yield* inList(scope, subject, items));
}

export function* bindCase(scope: Scope, { operand, branches, otherwise }: Case): Task<Bound> {
  const subject = operand && bindExpression(scope, operand);
  const bound: { when: Bound; then: Bound }[] = [];
  for (const { when, then } of branches) {
    bound.push({
      when: subject
        ? caseMatch(scope, subject, bindExpression(scope, when))
        : bindCondition(scope, when),
      then: bindExpression(scope, then),
    });
    if (isDue()) yield;
  }
  return caseOf(scope, "case", bound, otherwise ? bindExpression(scope, otherwise) : NULL);
}

function insertedValueIn(scope: Scope | undefined): Scope["insertedValue"] {
  return scope && (scope.insertedValue ?? insertedValueIn(scope.parent));
}

function negateIf(negated: boolean, condition: Bound): Bound {
  return negated ? negate(condition) : condition;
}

function test(kind: IsTest["test"], operand: Bound): Bound {
  if (kind === "null") return isNull(operand);
  const condition = toCondition(operand);
  return node({ op: "isTrue" }, BOOLEAN, [kind === "true" ? condition : not(condition)]);
}

function bindBinary(scope: Scope, expression: Binary): Bound {
  const { operator, left, right } = expression;
  if ((operator === "+" || operator === "-") && right.kind === "interval") {
    return bindDateShift(scope, operator, bindExpression(scope, left), right);
  }
  if (operator === "+" && left.kind === "interval") {
    return bindDateShift(scope, operator, bindExpression(scope, right), left);
  }
  const operands = [bindExpression(scope, left), bindExpression(scope, right)];
  switch (operator) {
    case "xor":
      return compare(scope, "<>", not(toCondition(operands[0])), not(toCondition(operands[1])));
    case "|":
    case "&":
    case "^":
    case "<<":
    case ">>":
      return callBuiltIn(scope, operator, operands);
    default:
      return arithmetic(scope, operator, operands, () => printExpression(expression));
  }
}

function bindComparison(scope: Scope, { operator, left, right }: Comparison): Bound {
  const isNullLiteral = right.kind === "literal" && right.type === "null";
  if (isNullLiteral && scope.settings.sqlMode & SqlMode.MYSQL321) {
    if (operator === "=") return isNull(bindExpression(scope, left));
    if (operator === "<>") return not(isNull(bindExpression(scope, left)));
  }
  return compare(scope, operator, bindComparable(scope, left), bindComparable(scope, right));
}
