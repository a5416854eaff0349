/** Binds a FROM clause: its joins, and which columns their names mean. */
import type { Task } from "../../base/task.ts";
import { ER_NONUNIQ_TABLE, ER_TOO_MANY_TABLES } from "../../errors/queries.ts";
import type { Join, TableExpression } from "../../sql/mod.ts";
import { nullable } from "../../values/types.ts";
import { type JoinGroup, sourcesOf } from "../plan/block.ts";
import { type Bound, conjunctsOf } from "../plan/bound.ts";
import { bindConditionWithPauses } from "./ahead.ts";
import { compare } from "./operators/comparison.ts";
import {
  findTarget,
  type Names,
  NO_NAMES,
  type Scope,
  type ScopeColumn,
  type ScopeTable,
  withName,
} from "./scope.ts";
import type { BoundFrom, Placement } from "./sources.ts";
import { bindDerivedTable, bindJsonTable, bindNamedTable } from "./tables.ts";

const MAX_JOINED_TABLES = 128;
const MAX_JOINED_IN_MYSQL = 61;

export function* bindFrom(
  scope: Scope,
  from: TableExpression,
  mayBeTarget = false,
): Task<BoundFrom> {
  return yield* bindTable(scope, from, NO_NAMES, { isOptional: false, mayBeTarget });
}

/** `earlier` is what stands to the left, which only a lateral table may see. */
function* bindTable(
  scope: Scope,
  table: TableExpression,
  earlier: Names,
  placement: Placement,
): Task<BoundFrom> {
  switch (table.kind) {
    case "table":
      return yield* bindNamedTable(scope, table, placement);
    case "derived":
      return yield* bindDerivedTable(
        scope.sibling(table.lateral ? earlier : NO_NAMES),
        table,
        placement,
      );
    case "jsonTable":
      return bindJsonTable(scope.sibling(earlier), table);
    case "join":
      return yield* bindJoin(scope, table, earlier, placement);
  }
}

function together(left: Names, right: Names): Names {
  return {
    tables: [...left.tables, ...right.tables],
    columns: [...left.columns, ...right.columns],
  };
}

function* bindJoin(
  scope: Scope,
  join: Join,
  earlier: Names,
  placement: Placement,
): Task<BoundFrom> {
  const optional = { ...placement, isOptional: true };
  const isRight = join.type === "right";
  const isOuter = isRight || join.type === "left";
  const left = yield* bindTable(scope, join.left, earlier, isRight ? optional : placement);
  const visible = isRight ? earlier : together(earlier, left.names);
  const right = yield* bindTable(
    scope,
    join.right,
    visible,
    join.type === "left" ? optional : placement,
  );
  checkAliases(left.names, right.names);

  const [kept, joined] = isRight ? [right, left] : [left, right];
  const shared = join.natural ? sharedNames(kept.names, joined.names) : join.using ?? [];
  const columnsNamed = (names: Names): ScopeColumn[] =>
    shared.map((name) => findTarget(names, { kind: "column", name }));
  const [keptShared, joinedShared] = [columnsNamed(kept.names), columnsNamed(joined.names)];
  for (const { use } of [...keptShared, ...joinedShared]) use?.read();
  let conditions: Bound[] = keptShared.map((column, position) =>
    compare(scope, "=", column.value, joinedShared[position].value)
  );
  if (join.on !== undefined) {
    const inner = scope.sibling(together(left.names, right.names));
    inner.clause = "on clause";
    conditions = [...conditions, ...conjunctsOf(yield* bindConditionWithPauses(inner, join.on))];
  }

  const joinedNames = isOuter ? asNullable(joined.names) : joined.names;
  const [leftNames, rightNames] = isRight ? [joinedNames, kept.names] : [kept.names, joinedNames];
  let { tables, columns } = together(leftNames, rightNames);
  if (shared.length > 0) {
    const isOwn = ({ name }: ScopeColumn): boolean => withName(keptShared, name).length === 0;
    columns = [
      ...kept.names.columns.filter((column) => !isOwn(column)),
      ...kept.names.columns.filter(isOwn),
      ...joinedNames.columns.filter(isOwn),
    ];
  }
  if (join.type === "straight") {
    const before = sourcesOf(left.group);
    for (const member of right.group.members) member.after = [...member.after ?? [], ...before];
  }
  const inner = {
    members: joined.group.members,
    conditions: [...joined.group.conditions, ...conditions],
  };
  const group: JoinGroup = {
    members: [...kept.group.members, ...isOuter ? [{ optional: inner }] : inner.members],
    conditions: [...kept.group.conditions, ...isOuter ? [] : inner.conditions],
  };
  const limit = scope.allows("join of over 61 tables") ? MAX_JOINED_TABLES : MAX_JOINED_IN_MYSQL;
  if (sourcesOf(group).length > limit) throw ER_TOO_MANY_TABLES({ limit });
  return { group, names: { tables, columns } };
}

function checkAliases(left: Names, right: Names): void {
  for (const { alias, database } of right.tables) {
    const clashes = (other: ScopeTable): boolean =>
      other.alias === alias && other.database === database;
    if (left.tables.some(clashes)) throw ER_NONUNIQ_TABLE({ table: alias });
  }
}

function sharedNames(first: Names, second: Names): string[] {
  const isVisible = ({ isHidden }: ScopeColumn): boolean => !isHidden;
  return first.columns.filter(isVisible).map((column) => column.name)
    .filter((name) => withName(second.columns, name).some(isVisible));
}

function asNullable(names: Names): Names {
  const replacements = new Map<ScopeColumn, ScopeColumn>();
  for (const table of names.tables) {
    table.columns = table.columns.map((column) => {
      const value = { ...column.value, type: nullable(column.value.type) };
      const replacement = { ...column, value };
      replacements.set(column, replacement);
      return replacement;
    });
  }
  return {
    tables: names.tables,
    columns: names.columns.map((column) => replacements.get(column) ?? column),
  };
}
