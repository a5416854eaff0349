/** Where a query spells the expression of an indexed generated column, has it name the column instead. */
import type { Table } from "../../../catalog/table.ts";
import { parseExpression } from "../../../sql/mod.ts";
import type { SqlType } from "../../../values/types.ts";
import { spells } from "../../bind/calls/array_casts.ts";
import { rowScope } from "../../bind/defaults.ts";
import type { Planning } from "../../bind/planning.ts";
import type { Block, JoinGroup, Source } from "../../plan/block.ts";
import { type Bound, Changes, substitute } from "../../plan/bound.ts";

interface Spelling {
  readonly expression: Bound;
  readonly column: Bound;
}

const knownColumns = new WeakMap<Table, readonly number[]>();
/** The stored value of these may differ from the expression's: rounded, padded or in UTC. */
const ALTERING_TYPES: ReadonlySet<string> = new Set(["float", "char", "binary", "timestamp"]);
const READERS_OF_SETTINGS: ReadonlySet<string> = new Set([
  "AES_DECRYPT",
  "AES_ENCRYPT",
  "DAYNAME",
  "FROM_UNIXTIME",
  "MONTHNAME",
  "UNIX_TIMESTAMP",
]);
const NAME_OF_MONTH_OR_DAY = /%[MbWa]/;

function indexedGeneratedColumns(table: Table): readonly number[] {
  let columns = knownColumns.get(table);
  if (columns === undefined) {
    const indexed = table.indexes
      .flatMap(({ isOrdered, definition, columns }) =>
        isOrdered && !definition.invisible ? columns : []
      );
    columns = [...new Set(indexed)].filter((column) => table.columns[column].generated);
    knownColumns.set(table, columns);
  }
  return columns;
}

function holdsAsItIs(column: SqlType, value: SqlType): boolean {
  if (ALTERING_TYPES.has(column.name) || column.kind !== value.kind) return false;
  if (column.kind === "string") return column.collation === value.collation;
  return !["enum", "set", "json"].includes(column.kind) && column.scale === value.scale;
}

/** The index has the value under the settings of whoever wrote the row, such as the time zone. */
function dependsOnSettings(planning: Planning, bound: Bound): boolean {
  return readsSetting(planning, bound) ||
    bound.operands.some((operand) => dependsOnSettings(planning, operand));
}

function readsSetting(planning: Planning, bound: Bound): boolean {
  if (bound.op !== "call") return false;
  const { name, role, operands } = bound;
  if (name === "WEEK") return operands.length === 1;
  if (name === "DATE_FORMAT") {
    const format = planning.peek(operands[1]);
    return typeof format !== "string" || NAME_OF_MONTH_OR_DAY.test(format);
  }
  return role === "fromUtc" || READERS_OF_SETTINGS.has(name);
}

function spellingsOf(planning: Planning, source: Source): Spelling[] {
  const { table } = source;
  if (table === undefined || indexedGeneratedColumns(table).length === 0) return [];
  return indexedGeneratedColumns(table).flatMap((position) => {
    const { generated, type } = table.columns[position];
    if (generated === undefined || !planning.uses("indexed_expressions")) return [];
    let form = rowScope(planning, table, source).bindExpression(parseExpression(generated.sql, 0));
    if (form.changes !== Changes.PER_ROW || dependsOnSettings(planning, form)) return [];
    // As in MySQL, an index on `CAST(doc->>'$.a' AS CHAR(20))` also serves `doc->>'$.a'`.
    const forms = [form];
    while (isTextCast(form)) forms.push(form = form.operands[0]);
    return forms.filter((each) => each.op !== "column" && holdsAsItIs(type, each.type))
      .map((expression) => ({ expression, column: source.column(position) }));
  });
}

function isTextCast(bound: Bound): boolean {
  const isUnicode = ({ type }: Bound): boolean =>
    type.kind === "string" && type.collation.startsWith("utf8mb4");
  return bound.op === "call" && bound.role === "conversion" && isUnicode(bound) &&
    isUnicode(bound.operands[0]);
}

/** Not for the optional members, whose column is NULL where the expression need not be. */
function replacerFor(planning: Planning, group: JoinGroup): ((root: Bound) => Bound) | undefined {
  const spellings: Spelling[] = [];
  for (const member of group.members) {
    if ("source" in member) spellings.push(...spellingsOf(planning, member.source));
  }
  if (spellings.length === 0) return undefined;
  return (root) =>
    substitute(root, (part) => {
      if (part.sources.length === 0) return part;
      const match = spellings.find(({ expression }) => spells(planning, part, expression));
      // A function may see more of a value than an index holds, such as a quotient's hidden digits.
      return match?.column ?? (leadsToKey(part) ? undefined : part);
    });
}

const PREDICATES: ReadonlySet<Bound["op"]> = new Set([
  "and",
  "or",
  "not",
  "compare",
  "in",
  "isNull",
]);

function leadsToKey(part: Bound): boolean {
  return part.op === "call"
    ? part.role === "like" || part.name === "CONVERT"
    : PREDICATES.has(part.op);
}

export function nameIndexedInConditions(planning: Planning, group: JoinGroup): void {
  const replace = group.conditions.length > 0 ? replacerFor(planning, group) : undefined;
  if (replace !== undefined) group.conditions = group.conditions.map(replace);
}

/** In what an index may give the order for. */
export function nameIndexedInKeys(planning: Planning, block: Block): void {
  const { grouping, orderBy, windows } = block;
  if (grouping === undefined && (orderBy.length === 0 || windows.length > 0)) return;
  const replace = replacerFor(planning, block.from);
  if (replace === undefined) return;
  if (grouping === undefined) {
    block.orderBy = orderBy.map((key) => ({ ...key, value: replace(key.value) }));
    return;
  }
  const { keys, aggregates } = grouping;
  keys.forEach((key, position) => keys[position] = { ...key, value: replace(key.value) });
  aggregates.forEach((aggregate, position) => {
    if (aggregate.name !== "MIN" && aggregate.name !== "MAX") return;
    aggregates[position] = { ...aggregate, operands: aggregate.operands.map(replace) };
  });
}
