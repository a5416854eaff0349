/** Writes the code that walks a table or an index, and reads columns where they lie in a page. */
import { assert } from "@std/assert";
import type { Table } from "../../catalog/table.ts";
import { ROW_TREE } from "../../catalog/table_shape.ts";
import type { Field, RowLayout } from "../../values/encoding/row_layout.ts";
import { readInt64, readInteger, readUint64 } from "../../values/encoding/storage_class.ts";
import { readByteString, readText, StoredString } from "../../values/text/mod.ts";
import { PartitionScan } from "../partitions/partition_scan.ts";
import { Pruner } from "../partitions/pruner.ts";
import { ROW_KEY, type RowLocking } from "../plan/block.ts";
import { CellRanges } from "../plan/cell_ranges.ts";
import { keyPlacesOf } from "../plan/key_ranges.ts";
import {
  findsOneRow,
  type IndexAccess,
  mayRepeatRows,
  type MergeAccess,
  type OperatorOf,
  type PartitionAccess,
} from "../plan/operators.ts";
import { branchRulesOf, scanRulesOf } from "../plan/scan_rules.ts";
import { CellWalk } from "../runtime/cell_walk.ts";
import { LockingScan } from "../runtime/locking_scan.ts";
import { LockingUnion, MergedScan } from "../runtime/scans/merged_scan.ts";
import { SkipScan } from "../runtime/scans/skip_scan.ts";
import { SeenRows } from "../runtime/seen_rows.ts";
import {
  fetchRow,
  isAtHand,
  keyOfEntry,
  keyOfRow,
  MatchWalk,
  RangeWalk,
  rankedKeys,
  readKeyPart,
  startPrefix,
  startRange,
  startScan,
  upgraderFor,
} from "../runtime/table_reading.ts";
import type { Code, ColumnReader, Operand } from "./code.ts";
import { counted } from "./counting.ts";
import { value, values } from "./expressions.ts";
import { arrayOf } from "./lists.ts";

/** How to step through some rows. */
export interface Iteration {
  /** Expressions that move to the first and to the next row, and say whether there is one. */
  readonly first: string;
  /** Absent if there is at most one row. */
  readonly next: string | undefined;
  /** Writes what must be done once for each row, and says how to read it. */
  enter(): ColumnReader;
  /** If present, an expression for a row that has passed its conditions: whether it may be used. */
  readonly accept?: string;
}

/** No row this short has overflow pages, whatever its key. */
const ALWAYS_INLINE = 512;

export function iterateTable(code: Code, table: Table, read: OperatorOf<"read">): Iteration {
  return counted(code, table, read.access, iterateRows(code, table, read));
}

function iterateRows(code: Code, table: Table, read: OperatorOf<"read">): Iteration {
  const { access, source: { locking } } = read;
  // Nobody else can change a temporary or a packed table.
  const locks = locking !== undefined && !table.isTemporary && !table.store.readOnly;
  if (access.partitions !== undefined) {
    return iterateLeaves(code, table, read, access.partitions, locks);
  }
  if (access.kind === "merge" && locks) {
    return iterateLockingUnion(code, table, read, access, locking);
  }
  if (locks) return iterateLocking(code, table, read, locking);
  const view = code.constant(locking === undefined ? "snapshot" : "current");
  const openCursor = (tree: number): string =>
    code.once({}, () => `run.cursor(${code.constant(table)}, ${tree}, ${view})`);
  const rowsOf = (cursor: string): ColumnReader => enterRow(code, table, cursor, read.usedColumns);
  if (access.kind === "merge") {
    const parameters = `run, ${code.constant(table)}, ${code.constant(access)}, ${view}`;
    const scan = code.once({}, () => `new ${code.constant(MergedScan)}(${parameters})`);
    const first = `(yield* ${scan}.first(${valuesOfBranches(code, access)}))`;
    return { first, next: `${scan}.next()`, enter: () => rowsOf(`${scan}.rows`) };
  }
  if (access.kind === "index" && access.skipping !== undefined) {
    const fetchesRow = access.index !== table.primaryKey && !read.isCovering;
    const given = [table, access, access.skipping, fetchesRow].map((each) => code.constant(each));
    const scan = code.once(
      {},
      () => `new ${code.constant(SkipScan)}(run, ${given.join(", ")}, ${view})`,
    );
    const later = arrayOf(code, access.skipping.within?.values ?? []);
    return steppingOf(
      code,
      table,
      read,
      scan,
      `over(${arrayOf(code, access.values)}, ${later})`,
      scan,
    );
  }
  if (access.kind === "index" && access.index !== table.primaryKey) {
    const entries = openCursor(access.index.tree);
    if (read.isCovering) {
      return {
        ...walkIndex(code, table, access, entries),
        enter: () => entryReader(code, table, access, entries),
      };
    }
    const rows = openCursor(ROW_TREE);
    const enter = (): ColumnReader => {
      code.line(`${code.constant(fetchRow)}(${code.constant(table)}, ${entries}, ${rows});`);
      return rowsOf(rows);
    };
    return { ...walkIndex(code, table, access, entries), enter };
  }

  const rows = openCursor(ROW_TREE);
  const enter = (): ColumnReader => rowsOf(rows);
  if (access.kind === "index") return { ...walkIndex(code, table, access, rows), enter };
  if (access.kind === "scan") {
    return { first: `${code.constant(startScan)}(${rows})`, next: `${rows}.next()`, enter };
  }
  const walk = code.let(
    `new ${code.constant(MatchWalk)}(${rows}, ${value(code, access.matches).code})`,
    "walk",
  );
  return { first: `${walk}.advance()`, next: `${walk}.advance()`, enter };
}

function iterateLocking(
  code: Code,
  table: Table,
  read: OperatorOf<"read">,
  locking: RowLocking,
): Iteration {
  const { access } = read;
  const rules = code.constant(scanRulesOf(table, read, locking));
  const scan = code.once(
    {},
    () => `new ${code.constant(LockingScan)}(run, ${code.constant(table)}, ${rules})`,
  );
  let start = "overAll()";
  if (access.kind === "index") {
    start = `overRanges(${code.constant(access.ranges)}, ${arrayOf(code, access.values)})`;
  } else if (access.kind === "search") {
    start = `overKeys(${code.constant(rankedKeys)}(${value(code, access.matches).code}))`;
  }
  return steppingOf(code, table, read, scan, start, scan);
}

function valuesOfBranches(code: Code, { branches }: MergeAccess): string {
  return `[${branches.map(({ values }) => arrayOf(code, values)).join(", ")}]`;
}

function iterateLockingUnion(
  code: Code,
  table: Table,
  read: OperatorOf<"read">,
  access: MergeAccess,
  locking: RowLocking,
): Iteration {
  const rules = access.branches.map((branch) => branchRulesOf(table, branch, locking));
  const given = [table, access, rules].map((each) => code.constant(each)).join(", ");
  const scan = code.once({}, () => `new ${code.constant(LockingUnion)}(run, ${given})`);
  return steppingOf(code, table, read, scan, `over(${valuesOfBranches(code, access)})`, scan);
}

function iterateLeaves(
  code: Code,
  table: Table,
  read: OperatorOf<"read">,
  partitions: PartitionAccess,
  locks: boolean,
): Iteration {
  const { access, source: { locking } } = read;
  const rules = scanRulesOf(table, read, locking ?? { mode: "shared", whenLocked: "wait" });
  const view = locks ? undefined : locking === undefined ? "snapshot" : "current";
  const [scanned, pruned] = [[table, access, rules, view], [table, partitions]].map((given) =>
    given.map((each) => code.constant(each)).join(", ")
  );
  const scan = code.once({}, () => `new ${code.constant(PartitionScan)}(run, ${scanned})`);
  const pruner = code.once({}, () => `new ${code.constant(Pruner)}(execution, ${pruned})`);
  const confining = partitions.confinements.map(({ values }) => arrayOf(code, values));
  const searched = access.kind === "index" ? arrayOf(code, access.values) : "[]";
  const start = `over(${pruner}.leavesFor([${confining.join(", ")}]), ${searched})`;
  return steppingOf(code, table, read, scan, start, `${scan}.lane`);
}

/** For a scan that may have to wait. `place` has the cursors, and is told of rows that pass. */
function steppingOf(
  code: Code,
  table: Table,
  { access, isCovering, usedColumns }: OperatorOf<"read">,
  scan: string,
  start: string,
  place: string,
): Iteration {
  const next = `(${scan}.step() ?? (yield* ${scan}.resume()))`;
  const enter = (): ColumnReader =>
    access.kind === "index" && isCovering
      ? entryReader(code, table, access, `${place}.entries`)
      : enterRow(code, table, `${place}.rows`, usedColumns);
  return { first: `(${scan}.${start}, ${next})`, next, enter, accept: `${place}.accept()` };
}

function walkIndex(
  code: Code,
  table: Table,
  access: IndexAccess,
  cursor: string,
): Omit<Iteration, "enter"> {
  const { index, ranges, backward } = access;
  const isUnique = findsOneRow(access);
  const next = isUnique ? undefined : `${cursor}.next()`;
  if (ranges.isLookup && !backward) {
    const key = code.once({}, () => "run.buffer()");
    const writes = values(code, access.values).map((operand, part) =>
      `${code.constant(ranges.parts[part])}.writeEqual(${key}, ${operand.code})`
    );
    const isWholeKey = isUnique && index === table.primaryKey;
    const seek = isWholeKey
      ? `${cursor}.find(${key})`
      : `${code.constant(startPrefix)}(${cursor}, ${key})`;
    return { first: `(${key}.length = 0, ${[...writes, seek].join(" && ")})`, next };
  }
  const span = code.once({}, () => "({ low: run.buffer(), high: run.buffer() })");
  const parameters = `${cursor}, ${span}, ${code.constant(ranges)}, ${
    arrayOf(code, access.values)
  }, ${backward}`;
  if (ranges.isSingle) return { first: `${code.constant(startRange)}(${parameters})`, next };
  const walker = ranges instanceof CellRanges ? CellWalk : RangeWalk;
  const walk = code.let(`new ${code.constant(walker)}(${parameters})`, "walk");
  if (mayRepeatRows(access)) {
    const seen = code.once({}, () => `new ${code.constant(SeenRows)}(run)`);
    return { first: `${seen}.first(${walk}, ${cursor})`, next: `${seen}.next(${walk}, ${cursor})` };
  }
  return { first: `${walk}.advance()`, next: `(${cursor}.next() || ${walk}.advance())` };
}

function entryReader(
  code: Code,
  table: Table,
  { index }: IndexAccess,
  entries: string,
): ColumnReader {
  const places = keyPlacesOf(table, index);
  return (column): Operand => {
    if (column === ROW_KEY) {
      return { code: `${code.constant(keyOfEntry)}(${entries})`, nullable: false };
    }
    const { part, offset } = places.get(column)!;
    const key = code.constant(readKeyPart);
    return {
      code: `${key}(${entries}, ${code.constant(part)}, ${offset})`,
      nullable: part.type.nullable,
    };
  };
}

/** Where a row's bytes are, as names in generated code. */
interface RowPlace {
  readonly bytes: string;
  readonly view: string;
  readonly at: string;
}

function enterRow(code: Code, table: Table, cursor: string, used: readonly number[]): ColumnReader {
  const { layout } = table;
  const place = { bytes: code.name("bytes"), view: code.name("view"), at: code.name("at") };
  // With `var` these are also seen where an outer join reads the row outside this block.
  code.line(
    `var ${place.bytes} = ${cursor}.bytes, ${place.view} = ${cursor}.view, ${place.at} = ${cursor}.valueAt;`,
  );
  const columns = used.filter((column) => column !== ROW_KEY);
  const readFrom = (buffer: string): void =>
    code.line(`${place.bytes} = ${buffer}.bytes; ${place.view} = ${buffer}.view; ${place.at} = 0;`);
  let overflows = `${cursor}.inlineLength < ${cursor}.valueLength`;
  if (table.versions.areSeveral && columns.length > 0) {
    const parameters = `run.execution, ${code.constant(table)}, ${code.constant(columns)}`;
    const upgrader = code.once({}, () => `${code.constant(upgraderFor)}(${parameters})`);
    const upgraded = code.let(`${upgrader}.upgrade(${cursor})`, "upgraded");
    code.block(`if (${upgraded} !== undefined)`, () => readFrom(upgraded));
    overflows += ` && ${upgraded} === undefined`;
  }
  if (layout.maxLength > ALWAYS_INLINE && columns.length > 0) {
    const fields = columns.map((column) => layout.fields[column]);
    const lastEnd = Math.max(
      -1,
      ...fields.filter(({ width }) => width === 0).map(({ offset }) => offset),
    );
    const isHere = `${code.constant(isAtHand)}(${cursor}, ${code.constant(layout)}, ${lastEnd})`;
    code.block(`if (${overflows} && !${isHere})`, () => {
      const whole = code.once({}, () => "run.buffer()");
      code.line(`${cursor}.readValue(${whole});`);
      readFrom(whole);
    });
  }
  return (column, asStored): Operand => {
    if (column === ROW_KEY) {
      return { code: `${code.constant(keyOfRow)}(${cursor})`, nullable: false };
    }
    assert(columns.includes(column), "A read names all the columns that are taken from it");
    const field = layout.fields[column];
    const read = field.width > 0
      ? readNumber(code, field, place)
      : readString(code, layout, field, place, asStored);
    const isStored = asStored && field.width === 0;
    if (field.nullBit < 0) return { code: read, nullable: false, isStored };
    const isNull = `${place.bytes}[${place.at} + ${field.nullBit >> 3}] & ${
      1 << (field.nullBit & 7)
    }`;
    return { code: `(${isNull} ? null : ${read})`, nullable: true, isStored };
  };
}

function readNumber(
  code: Code,
  { form, width, signed, offset }: Field,
  { view, at }: RowPlace,
): string {
  const place = `${at} + ${offset}`;
  if (form === "float") return `${view}.getFloat${8 * width}(${place})`;
  if (width <= 4) return `${view}.get${signed ? "Int" : "Uint"}${8 * width}(${place})`;
  if (width === 8) return `${code.constant(signed ? readInt64 : readUint64)}(${view}, ${place})`;
  return `${code.constant(readInteger)}(${view}, ${place}, ${width}, true)`;
}

function readString(
  code: Code,
  layout: RowLayout,
  field: Field,
  { bytes, view, at }: RowPlace,
  asStored = false,
): string {
  const endAt = (offset: number): string =>
    `${view}.getUint${8 * layout.endWidth}(${at} + ${offset})`;
  const start = field.offset === layout.endsOffset
    ? layout.headLength
    : endAt(field.offset - layout.endWidth);
  const span = `${at} + ${start}, ${at} + ${endAt(field.offset)}`;
  const isText = field.form === "text";
  if (!asStored) return `${code.constant(isText ? readText : readByteString)}(${bytes}, ${span})`;
  const stored = code.declare(`new ${code.constant(StoredString)}(${isText})`, "text");
  return `${stored}.point(${bytes}, ${view}, ${span})`;
}
