/** The ALTER TABLE that takes MySQL from one definition to another. */
import { isSameObject } from "../../../authorization/object_names.ts";
import type { Alteration } from "../../../ddl/alter/alteration.ts";
import { isInternal } from "../../../ddl/definition/draft.ts";
import { words } from "../../../introspection/show/table_sql.ts";
import { quoteIdentifier } from "../../../sql/mod.ts";
import { quoteQualified } from "../../../sql/printer/quoting.ts";
import type { PortableTable } from "./portable_table.ts";
import type { SqlPart } from "./script.ts";

type Named = ReadonlyMap<string, string>;

/** The names of those in `first` that `second` does not have just so. */
function onlyIn(first: Named, second: Named): string[] {
  return [...first.keys()].filter((name) => first.get(name) !== second.get(name));
}

function dropped(kind: string, before: Named, after: Named): string[] {
  return onlyIn(before, after).map((name) => `DROP ${kind} ${quoteIdentifier(name)}`);
}

function added(before: Named, after: Named): string[] {
  return onlyIn(after, before).map((name) => `ADD ${after.get(name)}`);
}

function* columnChanges(
  { draft }: Alteration,
  before: PortableTable,
  after: PortableTable,
): Iterable<string> {
  const columns = draft.columns.filter((column) => !isInternal(column));
  const sources = columns.flatMap(({ source }) => source ?? []);
  const isReordered = sources.some((source, at) => at > 0 && source < sources[at - 1]);
  for (const [at, { name, hidden }] of before.definition.columns.entries()) {
    if (hidden !== "internal" && !sources.includes(at)) {
      yield `DROP COLUMN ${quoteIdentifier(name)}`;
    }
  }
  let place = "FIRST";
  for (const { source, definition: { name } } of columns) {
    const sql = after.column(after.shape.columns[after.shape.findColumn(name)]);
    const old = source === undefined ? undefined : before.definition.columns[source];
    if (old === undefined) yield `ADD COLUMN ${sql} ${place}`;
    else if (isReordered || before.column(old) !== sql) {
      yield words(`CHANGE COLUMN ${quoteIdentifier(old.name)} ${sql}`, isReordered && place);
    }
    place = `AFTER ${quoteIdentifier(name)}`;
  }
}

/** The names of the spatial indexes whose column gets another SRID. */
function indexesOverNewSrid({ draft }: Alteration, { definition }: PortableTable): string[] {
  const changed = draft.columns.flatMap(({ source, definition: { srid } }) =>
    source !== undefined && definition.columns[source].srid !== srid ? source : []
  );
  return definition.indexes
    .filter(({ kind, parts }) => kind === "spatial" && changed.includes(parts[0].column))
    .map(({ name }) => name);
}

export function differenceOf(
  alteration: Alteration,
  before: PortableTable,
  after: PortableTable,
): SqlPart[] {
  const setsCounter = alteration.statement.actions.some((action) =>
    action.kind === "setOptions" && action.options.autoIncrement !== undefined
  );
  const options = after.options(setsCounter ? alteration.nextAutoIncrement : 1);
  const { database, name } = after.table;
  const newName = quoteQualified(database === before.table.database ? undefined : database, name);
  // In one statement MySQL cannot drop a foreign key and add one of its name, nor drop a spatial
  // index and change its column's SRID.
  const rebuilt = indexesOverNewSrid(alteration, before);
  const removals = [
    ...dropped("FOREIGN KEY", before.foreignKeys, after.foreignKeys),
    ...rebuilt.map((name) => `DROP INDEX ${quoteIdentifier(name)}`),
  ];
  const indexesLeft = new Map([...before.indexes].filter(([name]) => !rebuilt.includes(name)));
  const changes = [
    ...dropped("CHECK", before.checks, after.checks),
    ...dropped("INDEX", indexesLeft, after.indexes),
    ...columnChanges(alteration, before, after),
    ...added(indexesLeft, after.indexes),
    ...added(before.foreignKeys, after.foreignKeys),
    ...added(before.checks, after.checks),
    // To name the engine that a table has would rebuild it.
    ...options === before.options(1) ? [] : [options.replace(sameEngine(before), "")],
    ...isSameObject(before.table, after.table) ? [] : [`RENAME TO ${newName}`],
  ];
  const partitioning = after.partitioning === before.partitioning
    ? []
    : [after.partitioning ?? "REMOVE PARTITIONING"];
  return [removals, changes, partitioning].filter(({ length }) => length > 0)
    .map((list) => before.part(`ALTER TABLE ${before.name} ${list.join(", ")}`));
}

function sameEngine({ definition }: PortableTable): RegExp {
  return definition.discardsRows ? /^ENGINE=BLACKHOLE / : /^ENGINE=InnoDB /;
}
