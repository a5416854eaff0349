/** The expressions that a table keeps: generated columns, defaults, checks and key parts. */
import { checkNameLength, sameName } from "../../authorization/object_names.ts";
import type { ColumnDefinition } from "../../catalog/definitions.ts";
import type { TableShape } from "../../catalog/table_shape.ts";
import {
  ER_DEFAULT_VAL_GENERATED_FUNCTION_IS_NOT_ALLOWED,
  ER_DEFAULT_VAL_GENERATED_NAMED_FUNCTION_IS_NOT_ALLOWED,
  ER_DEFAULT_VAL_GENERATED_NON_PRIOR,
  ER_DEFAULT_VAL_GENERATED_REF_AUTO_INC,
  ER_DEPENDENT_BY_DEFAULT_GENERATED_VALUE,
  ER_DEPENDENT_BY_GENERATED_COLUMN,
  ER_GENERATED_COLUMN_FUNCTION_IS_NOT_ALLOWED,
  ER_GENERATED_COLUMN_NAMED_FUNCTION_IS_NOT_ALLOWED,
  ER_GENERATED_COLUMN_NON_PRIOR,
  ER_GENERATED_COLUMN_REF_AUTO_INC,
} from "../../errors/schema.ts";
import {
  ER_CHECK_CONSTRAINT_DUP_NAME,
  ER_CHECK_CONSTRAINT_FUNCTION_IS_NOT_ALLOWED,
  ER_CHECK_CONSTRAINT_NAMED_FUNCTION_IS_NOT_ALLOWED,
  ER_CHECK_CONSTRAINT_REFERS_AUTO_INCREMENT_COLUMN,
  ER_CHECK_CONSTRAINT_VARIABLES,
  ER_DEPENDENT_BY_CHECK_CONSTRAINT,
  ER_DEPENDENT_BY_FUNCTIONAL_INDEX,
} from "../../errors/schema_keys.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import { describeRowExpression } from "../../query/planner.ts";
import type * as Syntax from "../../sql/mod.ts";
import { parseExpression, printExpression } from "../../sql/mod.ts";
import { findNodes, hasVariables, replaceColumns } from "../../sql/search.ts";
import type { SqlType } from "../../values/types.ts";
import { isInternal, nextNumberedName, reviseColumn, type TableDraft } from "./draft.ts";

export const CHECK_INFIX = "_chk_";
const USUAL_NAMES = new Map([
  ["current_date", "curdate"],
  ["current_time", "curtime"],
  ["current_timestamp", "now"],
  ["localtime", "now"],
  ["localtimestamp", "now"],
]);

/** Columns lose their table's name, so that the table can be renamed. Functions get their usual one. */
export function canonicalSql(expression: Syntax.Expression): string {
  const copy = replaceColumns(expression, ({ kind, name }) => ({ kind, name }));
  for (const call of findNodes<Syntax.FunctionCall>(copy, "call")) {
    const name = USUAL_NAMES.get(call.name.toLowerCase());
    if (name !== undefined && call.database === undefined) Object.assign(call, { name });
  }
  return printExpression(copy);
}

export interface ExpressionFacts {
  readonly type: SqlType;
  /** The positions of the columns that it reads. */
  readonly columns: readonly number[];
  /** Whether it reads nothing of the database or the connection but the row. */
  readonly isSelfContained: boolean;
  readonly isDeterministic: boolean;
  readonly readsAutoIncrement: boolean;
  /** A function that it calls which acts with somebody's rights. */
  readonly privilegedCall: string | undefined;
}

export function examine(
  draft: TableDraft,
  shape: TableShape,
  sql: string,
  clause: string,
): ExpressionFacts {
  const expression = parseExpression(sql, 0);
  const description = describeRowExpression(draft.execution, shape, expression, clause);
  return {
    ...description,
    isSelfContained: !description.hasSubquery && !hasVariables(expression),
    readsAutoIncrement: description.columns.includes(shape.autoIncrementColumn),
  };
}

export function addCheck(draft: TableDraft, written: Syntax.CheckDefinition): void {
  const name = written.name ?? nextCheckName(draft);
  checkNameLength(name);
  if (written.name !== undefined && draft.findCheck(name) !== undefined) {
    throw ER_CHECK_CONSTRAINT_DUP_NAME({ name });
  }
  if (hasVariables(written.expression)) throw ER_CHECK_CONSTRAINT_VARIABLES({ name });
  const definition = { name, sql: canonicalSql(written.expression), enforced: written.enforced };
  draft.checks.push({ definition, isNew: true });
  if (written.name === undefined) numberedChecks.add(definition);
}

const numberedChecks = new WeakSet<object>();

/** If the last check was just given its number, none is higher, and the others need no look. */
function nextCheckName({ table, checks }: TableDraft): string {
  const last = checks.at(-1);
  const rivals = last !== undefined && numberedChecks.has(last.definition) ? [last] : checks;
  return nextNumberedName(
    table.name + CHECK_INFIX,
    rivals.map(({ definition }) => definition.name),
  );
}

/** Makes the expressions that the table already had follow their columns' new names. */
export function followColumns(draft: TableDraft): void {
  const follow = (sql: string, complaint: (column: string) => SqlError): string =>
    printExpression(replaceColumns(parseExpression(sql, 0), ({ kind, name }) => {
      const column = draft.findByOldName(name);
      if (column === undefined) throw complaint(name);
      const isRenamed = !sameName(column.definition.name, name);
      if (isRenamed && !draft.allows("expressions follow a renamed column")) throw complaint(name);
      return { kind, name: column.definition.name };
    }));

  for (const column of draft.columns) {
    if (column.source === undefined) continue;
    const { generated, default: fallback } = column.definition;
    const original = draft.original.columns[column.source];
    if (generated !== undefined && generated === original.generated) {
      const error = isInternal(column)
        ? ER_DEPENDENT_BY_FUNCTIONAL_INDEX
        : ER_DEPENDENT_BY_GENERATED_COLUMN;
      const sql = follow(generated.sql, (column) => error({ column }));
      reviseColumn(column, { generated: { ...generated, sql } });
    } else if (fallback?.kind === "expression" && fallback === original.default) {
      const complaint = (column: string): SqlError =>
        ER_DEPENDENT_BY_DEFAULT_GENERATED_VALUE({ column, table: draft.table.name });
      reviseColumn(column, { default: { ...fallback, sql: follow(fallback.sql, complaint) } });
    }
  }
  draft.checks = draft.checks.filter((check) => !losesItsColumns(draft, check.definition.sql));
  for (const check of draft.checks) {
    const { name, sql } = check.definition;
    const complaint = (column: string): SqlError =>
      ER_DEPENDENT_BY_CHECK_CONSTRAINT({ name, column });
    check.definition = { ...check.definition, sql: follow(sql, complaint) };
  }
}

/** New expressions name their columns in the case of those columns. MySQL leaves checks as written. */
export function spellColumnsAsDefined(draft: TableDraft): void {
  const respell = (sql: string): string =>
    printExpression(replaceColumns(parseExpression(sql, 0), ({ kind, name }) => (
      { kind, name: draft.findColumn(name)?.definition.name ?? name }
    )));
  for (const column of draft.columns) {
    if (column.source !== undefined) continue;
    const { generated, default: fallback } = column.definition;
    if (generated !== undefined) {
      reviseColumn(column, { generated: { ...generated, sql: respell(generated.sql) } });
    } else if (fallback?.kind === "expression") {
      reviseColumn(column, { default: { ...fallback, sql: respell(fallback.sql) } });
    }
  }
}

/** Whether a name in the expression stood for another column before the statement. */
export function readsOtherColumns(draft: TableDraft, sql: string): boolean {
  const columns = findNodes<Syntax.ColumnReference>(parseExpression(sql, 0), "column");
  return columns.some(({ name }) => draft.findColumn(name) !== draft.findByOldName(name));
}

function losesItsColumns(draft: TableDraft, sql: string): boolean {
  const columns = findNodes<Syntax.ColumnReference>(parseExpression(sql, 0), "column");
  return columns.length > 0 && columns.every(({ name }) => !draft.findByOldName(name));
}

export function validateExpressions(draft: TableDraft): void {
  const shape = draft.columnShape();
  shape.columns.forEach(({ name, generated, default: fallback, hidden }, position) => {
    const readsAhead = (facts: ExpressionFacts): boolean =>
      facts.columns.some((other) => other >= position && isComputed(shape.columns[other]));
    if (generated !== undefined && hidden !== "internal") {
      const facts = examine(draft, shape, generated.sql, "generated column function");
      if (!facts.isSelfContained || !facts.isDeterministic) {
        const called = findUnsteadyCall(draft, shape, generated.sql, facts);
        throw called === undefined
          ? ER_GENERATED_COLUMN_FUNCTION_IS_NOT_ALLOWED({ name })
          : ER_GENERATED_COLUMN_NAMED_FUNCTION_IS_NOT_ALLOWED({ name, called });
      }
      if (facts.readsAutoIncrement) throw ER_GENERATED_COLUMN_REF_AUTO_INC({ name });
      if (facts.columns.some((other) => other >= position && shape.columns[other].generated)) {
        throw ER_GENERATED_COLUMN_NON_PRIOR();
      }
    } else if (fallback?.kind === "expression") {
      const facts = examine(draft, shape, fallback.sql, "default value expression");
      if (!facts.isSelfContained) throw ER_DEFAULT_VAL_GENERATED_FUNCTION_IS_NOT_ALLOWED({ name });
      if (isNewDefault(draft, position)) checkDefaultCalls(draft, name, facts);
      if (facts.readsAutoIncrement) throw ER_DEFAULT_VAL_GENERATED_REF_AUTO_INC({ name });
      if (readsAhead(facts)) throw ER_DEFAULT_VAL_GENERATED_NON_PRIOR({ name });
    }
  });
  for (const { definition: { name, sql } } of draft.checks) {
    const facts = examine(draft, shape, sql, `check constraint ${name} expression`);
    if (!facts.isSelfContained || !facts.isDeterministic) {
      const called = findUnsteadyCall(draft, shape, sql, facts);
      throw called === undefined
        ? ER_CHECK_CONSTRAINT_FUNCTION_IS_NOT_ALLOWED({ name })
        : ER_CHECK_CONSTRAINT_NAMED_FUNCTION_IS_NOT_ALLOWED({ name, called });
    }
    if (facts.readsAutoIncrement) throw ER_CHECK_CONSTRAINT_REFERS_AUTO_INCREMENT_COLUMN({ name });
  }
}

/** The innermost function whose value depends on more than the row, as a message names it. */
function findUnsteadyCall(
  draft: TableDraft,
  shape: TableShape,
  sql: string,
  facts: ExpressionFacts,
): string | undefined {
  if (!facts.isSelfContained) return undefined;
  const name = findNodes<Syntax.FunctionCall>(parseExpression(sql, 0), "call")
    .findLast((call) => !describeRowExpression(draft.execution, shape, call, "").isDeterministic)
    ?.name.toLowerCase();
  return facts.privilegedCall ?? name;
}

function isNewDefault(draft: TableDraft, position: number): boolean {
  const { source, definition: { default: now } } = draft.columns[position];
  const before = source === undefined ? undefined : draft.original.columns[source].default;
  return before?.kind !== "expression" || now?.kind !== "expression" ||
    withoutColumnNames(before.sql) !== withoutColumnNames(now.sql);
}

/** Renaming a column changes a default's text, but not what it calls. */
function withoutColumnNames(sql: string): string {
  return printExpression(
    replaceColumns(parseExpression(sql, 0), ({ kind }) => ({ kind, name: "" })),
  );
}

/**
 * A default runs for whoever writes a row. Only a superuser, who may make anything run with anyone's
 * rights, can have it call what MySQL refuses. That lets a dump of such a table be restored.
 */
function checkDefaultCalls({ execution }: TableDraft, name: string, facts: ExpressionFacts): void {
  const called = facts.privilegedCall;
  if (called === undefined) return;
  const refusal = ER_DEFAULT_VAL_GENERATED_NAMED_FUNCTION_IS_NOT_ALLOWED({ name, called });
  if (!execution.rights.has("SUPER")) throw refusal;
  execution.note(refusal, "Warning");
}

function isComputed(column: ColumnDefinition): boolean {
  return column.generated !== undefined || column.default?.kind === "expression";
}
