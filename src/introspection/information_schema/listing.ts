/** A table that is made when it is read: where its entries come from, and a reader per column. */
import type { Execution, SystemTable } from "../../execution/execution.ts";
import type { TimeZone } from "../../values/context.ts";
import {
  datetimeFromEpoch,
  MICROSECONDS_PER_SECOND,
  stampFromEpoch,
} from "../../values/temporal/mod.ts";
import { nullable, type SqlType, type Value } from "../../values/types.ts";
import { isObjectName } from "./types.ts";

/** One reading of a listing. */
export interface Scan {
  readonly execution: Execution;
  /** What some columns must equal, by name. Only a hint for skipping work. */
  readonly wanted: ReadonlyMap<string, string>;
  /** The tables of a virtual database, by name in small letters, as they are described too. */
  readonly systemTablesIn: (database: string) => ReadonlyMap<string, SystemTable> | undefined;
  /** The one table or view that this part of a reading is about. */
  readonly relation?: Relation;
}

/** A name that can stand in a FROM clause. */
export interface Relation {
  readonly database: string;
  readonly name: string;
  readonly type: "BASE TABLE" | "VIEW" | "SYSTEM VIEW";
}

/** An ENUM is given as its text, a point in time as seconds since 1970, and NULL also as nothing. */
type Cell = Value | ZonedTime | typeof ZERO_DATE | undefined;

export const ZERO_DATE = Symbol("0000-00-00");

/** A point in time that is not shown in the reader's zone. */
interface ZonedTime {
  readonly seconds: number;
  readonly zone: TimeZone;
}

/** A type with a reader, with a constant, or alone for a column that is always NULL. */
export type Column<Entry> = readonly [
  type: SqlType,
  content?: Cell | ((entry: Entry, execution: Execution) => Cell),
];

export type Columns<Entry> = Readonly<Record<string, Column<Entry>>>;

export interface Listing<Entry> {
  readonly columns: Columns<Entry>;
  entries(scan: Scan): Iterable<Entry>;
  /** Those that `entries` would open one by one. It is then called for each, with pauses between. */
  readonly relations?: (scan: Scan) => Iterable<Relation>;
  readonly truncate?: SystemTable["truncate"];
}

/** Its entries are of a type that only the listing itself knows. */
export interface AnyListing extends Omit<Listing<never>, "entries"> {
  entries(scan: Scan): Iterable<unknown>;
}

export type Listings = Readonly<Record<string, AnyListing>>;

export function emptyListing(types: Readonly<Record<string, SqlType>>): Listing<never> {
  const columns = Object.entries(types).map(([name, type]) => [name, [type]]);
  return { columns: Object.fromEntries(columns), entries: () => [] };
}

/** Some of a listing's columns under other names. */
export function project<Entry>(
  listing: Listing<Entry>,
  names: Readonly<Record<string, string>>,
): Listing<Entry> {
  const renamed = Object.entries(names).map((
    [name, original],
  ) => [name, listing.columns[original]]);
  return { ...listing, columns: Object.fromEntries(renamed) };
}

export function readCell<Entry>(
  [type, content]: Column<Entry>,
  entry: Entry,
  execution: Execution,
): Value {
  const cell = (typeof content === "function" ? content(entry, execution) : content) ?? null;
  if (cell === null) return null;
  if (cell === ZERO_DATE) return 0;
  if (typeof cell === "object") return stampFromEpoch(cell.seconds, cell.zone);
  if (type.kind === "enum") return type.members.indexOf(cell as string) + 1;
  if (type.kind !== "datetime") return cell;
  const microseconds = Math.round((cell as number) * MICROSECONDS_PER_SECOND);
  return datetimeFromEpoch(microseconds, type.scale, execution.timeZone);
}

export function describeColumns<Entry>(columns: Columns<Entry>): SystemTable["columns"] {
  return Object.entries(columns).map(([name, [type, content]]) => ({
    name,
    type: content === undefined ? nullable(type) : type,
  }));
}

/** `undefined` offers a pause. */
export function* rowsOf<Entry>(listing: Listing<Entry>, scan: Scan): Iterable<Value[] | undefined> {
  const columns = Object.values(listing.columns);
  const { keepsSpellings } = scan.execution.instance.catalog.nameCase;
  for (const relation of listing.relations?.(scan) ?? [undefined]) {
    for (const entry of listing.entries({ ...scan, relation })) {
      const row = columns.map((column) => readCell(column, entry, scan.execution));
      yield keepsSpellings ? respell(row, listing.columns, scan) : row;
    }
    if (relation !== undefined) yield undefined;
  }
}

/** Shows names as they were created. In every listing, a table's database comes before it. */
function respell<Entry>(row: Value[], columns: Columns<Entry>, scan: Scan): Value[] {
  const { catalog } = scan.execution.instance;
  let database = scan.wanted.get("TABLE_SCHEMA") ?? "";
  return Object.entries(columns).map(([heading, [type]], at) => {
    const cell = row[at];
    if (!isObjectName(type) || typeof cell !== "string") return cell;
    if (/^(\w*SCHEMA|Database\b|Db$)/.test(heading)) return catalog.spellingOf(database = cell);
    return /^(\w*TABLE|Table|Name$|VIEW_NAME)/.test(heading) && !heading.endsWith("CATALOG")
      ? catalog.spellingOf(database, cell)
      : cell;
  });
}

export function yesOrNo(condition: boolean | undefined): string {
  return condition ? "YES" : "NO";
}
