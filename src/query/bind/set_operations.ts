/** Binds the operands of a set operation or a recursion, and gives their columns common types. */
import type { Task } from "../../base/task.ts";
import { ER_WRONG_ARGUMENTS } from "../../errors/general.ts";
import {
  ER_SP_UNDECLARED_VAR,
  ER_WRONG_NUMBER_OF_COLUMNS_IN_SELECT,
} from "../../errors/queries.ts";
import { ER_CANT_AGGREGATE_NCOLLATIONS } from "../../errors/text.ts";
import type { Expression, Query, SetOperation } from "../../sql/mod.ts";
import { commonType } from "../../values/conversion/mod.ts";
import {
  BIGINT,
  Coercibility,
  type Exact,
  type SqlType,
  withNullability,
} from "../../values/types.ts";
import { type Feed, feedOf, Source } from "../plan/block.ts";
import { anyNullable, type Bound, call, Changes } from "../plan/bound.ts";
import { convert, toCommonColumn } from "./operators/conversion.ts";
import { adaptToUnion } from "./outputs.ts";
import type { BoundQuery, Scope } from "./scope.ts";
import { bindProgramVariable } from "./variables.ts";

export function* bindQueries(scope: Scope, queries: readonly Query[]): Task<BoundQuery[]> {
  const bound: BoundQuery[] = [];
  for (const query of queries) {
    const discardsOrder = query.limit === undefined;
    bound.push(yield* scope.during({ discardsOrder }, scope.bindQuery(query)));
  }
  return bound;
}

export function* combine(
  scope: Scope,
  { operator, all }: Pick<SetOperation, "operator" | "all">,
  operands: readonly BoundQuery[],
): Task<Source> {
  const blocks = operands.map((operand) => operand.block);
  if (blocks.some((block) => block.outputs.length !== blocks[0].outputs.length)) {
    throw ER_WRONG_NUMBER_OF_COLUMNS_IN_SELECT();
  }
  const types = commonTypes(scope, blocks.map((block) => block.outputs));
  const convertAll = (columns: Bound[]): Bound[] =>
    columns.map((column, position) => toCommonColumn(column, types[position]));
  const feeds: Feed[] = [];
  for (const block of blocks) {
    adaptToUnion(block, types);
    feeds.push(feedOf(block, convertAll));
    yield;
  }
  return new Source("", types, { kind: operator, all, feeds });
}

export function bindRowCount(scope: Scope, expression: Expression): Bound {
  const count = expression.kind === "column"
    ? bindProgramVariable(scope, expression)
    : scope.bindExpression(expression);
  if (count === undefined) {
    throw ER_SP_UNDECLARED_VAR({ name: (expression as { name: string }).name });
  }
  const isLiteral = expression.kind === "literal" && count.type.kind === "integer";
  if (isLiteral && !count.type.unsigned) return count;
  const evaluate = (value: Exact | null): number => {
    if (value === null || value < 0) throw ER_WRONG_ARGUMENTS({ name: "LIMIT" });
    return Number(value);
  };
  const details = { name: "ROW_COUNT", evaluate, takesNulls: true };
  return call(details, BIGINT, [convert(count, BIGINT)], Changes.PER_STATEMENT);
}

export function commonTypes(scope: Scope, rows: readonly (readonly Bound[])[]): SqlType[] {
  return rows[0].map((_, position) => {
    const values = rows.map((row) => row[position]);
    const type = commonType(
      [...new Set(values.map((value) => value.type))],
      "UNION",
      scope.collation,
    );
    if (
      type.coercibility === Coercibility.NONE &&
      !scope.allows("UNION of collations that do not mix")
    ) {
      throw ER_CANT_AGGREGATE_NCOLLATIONS({ operation: "UNION" });
    }
    return withNullability(type, anyNullable(values));
  });
}
