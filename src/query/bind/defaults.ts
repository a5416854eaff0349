/** Binds the expressions of a table's definition, and what is stored in its columns. */
import { columnStore, currentTime, literalDefault } from "../../catalog/column_values.ts";
import type { ColumnDefinition } from "../../catalog/definitions.ts";
import type { TableShape } from "../../catalog/table_shape.ts";
import { ER_NO_DEFAULT_FOR_FIELD } from "../../errors/changes.ts";
import { ER_WRONG_ARGUMENTS } from "../../errors/general.ts";
import type { Execution } from "../../execution/execution.ts";
import { type ColumnReference, parseExpression } from "../../sql/mod.ts";
import { zeroValue } from "../../values/conversion/mod.ts";
import { DEFAULT_COLLATION, nullable, type Value } from "../../values/types.ts";
import type { Source } from "../plan/block.ts";
import { type Bound, call, Changes, constant, NULL } from "../plan/bound.ts";
import { applyConverter, forStoring, fromStored } from "./operators/conversion.ts";
import type { Planning } from "./planning.ts";
import { Scope } from "./scope.ts";
import { namesOf, storedTable } from "./sources.ts";

/** A table may have a thousand columns, and an expression for each. */
const rowNames = new WeakMap<Source, Scope["names"]>();

/** The scope of an expression that sees one row of a table and nothing else. */
export function rowScope(planning: Planning, shape: TableShape, source: Source): Scope {
  const origin = {
    database: shape.database,
    collation: DEFAULT_COLLATION,
    definer: undefined,
    views: [],
  };
  const scope = new Scope(planning, { ...origin, isStored: true, isOfTable: true });
  scope.names = rowNames.get(source) ?? namesOf(storedTable(scope, shape, source, undefined));
  rowNames.set(source, scope.names);
  return scope;
}

/** Converts a value to what the column stores. */
export function toStored(value: Bound, column: ColumnDefinition): Bound {
  if (value.type.kind === "null") return value;
  const full = forStoring(value, column.type);
  return applyConverter(full, columnStore(full.type, column), column.type, "STORE");
}

/** What DEFAULT stores in a column of the row that `source` holds. */
export function storedDefault(
  planning: Planning,
  shape: TableShape,
  source: Source,
  position: number,
): Bound {
  const column = shape.columns[position];
  const { type } = column;
  if (column.default?.kind === "expression") {
    const scope = rowScope(planning, shape, source);
    return toStored(scope.bindExpression(parseExpression(column.default.sql, 0)), column);
  }
  if (column.default?.kind === "literal") return constant(literalDefault(column) ?? null, type);
  if (column.default === undefined && type.nullable) return NULL;
  const evaluate = (execution: Execution): Value => {
    if (column.default !== undefined) return currentTime(column, execution);
    if (type.kind === "enum") return 1;
    if (!column.autoIncrement) execution.warn(ER_NO_DEFAULT_FOR_FIELD({ column: column.name }));
    return zeroValue(type);
  };
  const name = `DEFAULT ${column.name}`;
  return call({ name, evaluate, takesContext: true }, type, [], Changes.PER_STATEMENT);
}

/** DEFAULT(column). */
export function bindDefaultOf(scope: Scope, name: ColumnReference | undefined): Bound {
  const stored = name && scope.resolve(name).column?.stored;
  const table = stored?.source.table;
  if (stored === undefined || table === undefined) throw ER_WRONG_ARGUMENTS({ name: "DEFAULT" });
  const column = table.columns[stored.column];
  if (column.default === undefined && !column.type.nullable && !column.autoIncrement) {
    throw ER_NO_DEFAULT_FOR_FIELD({ column: column.name });
  }
  const value = storedDefault(scope.planning, table, stored.source, stored.column);
  return fromStored(scope, value === NULL ? constant(null, nullable(column.type)) : value);
}
