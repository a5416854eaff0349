/** What a scan that locks has to know of its plan, to lock what InnoDB would. */
import { type Index, ROW_TREE, type TableShape } from "../../catalog/table_shape.ts";
import { ROW_KEY, type RowLocking } from "./block.ts";
import { searchPartsOf } from "./key_ranges.ts";
import { type IndexAccess, mayRepeatRows, type OperatorOf } from "./operators.ts";

/**
 * What is looked for, which decides the gaps that are locked.
 *
 * - "range", "equal": the gap before each record, and the one in which the search ends.
 * - "duplicate": likewise, for the check of a unique index, and at every isolation level.
 * - "unique": only the gap in which it finds nothing.
 * - "reference": for a foreign key, only the gap in which it ends.
 * - "listed": none, as the rows' keys are known.
 */
export type Search = "range" | "equal" | "duplicate" | "unique" | "reference" | "listed";

export interface ScanRules {
  readonly tree: number;
  readonly locking: RowLocking;
  readonly search: Search;
  /** Whether the last range comes first, and whether each is walked from its end. */
  readonly rangesDescend: boolean;
  readonly backward: boolean;
  /** What is done with the row of a secondary index's entry. */
  readonly locksRow: boolean;
  readonly fetchesRow: boolean;
  readonly dropsRepeats: boolean;
  /** Whether a range of the primary key that starts, or ends, right on a record locks no further. */
  readonly startsClosed: boolean;
  readonly endsClosed: boolean;
}

/** For a scan that goes forwards, and reads nothing but the index. */
export function rulesFor(tree: number, search: Search, locking: RowLocking): ScanRules {
  return {
    tree,
    locking,
    search,
    rangesDescend: false,
    backward: false,
    locksRow: false,
    fetchesRow: false,
    dropsRepeats: false,
    startsClosed: false,
    endsClosed: false,
  };
}

export function scanRulesOf(
  table: TableShape,
  { access, usedColumns, isCovering }: Pick<
    OperatorOf<"read">,
    "access" | "usedColumns" | "isCovering"
  >,
  locking: RowLocking,
): ScanRules {
  if (access.kind !== "index") {
    return rulesFor(ROW_TREE, access.kind === "scan" ? "range" : "listed", locking);
  }
  const { index, ranges: { shapes } } = access;
  const search = searchOf(access);
  const backward = access.backward && search !== "unique";
  const rules = {
    ...rulesFor(index.tree, search, locking),
    rangesDescend: access.backward,
    backward,
  };
  if (index.tree !== ROW_TREE) {
    const locksRow = locking.mode === "exclusive" || !holdsAll(table, index, usedColumns);
    return { ...rules, locksRow, fetchesRow: !isCovering, dropsRepeats: mayRepeatRows(access) };
  }
  return {
    ...rules,
    startsClosed: !backward && shapes.some(({ lower }) => lower !== "exclusive"),
    endsClosed: !backward && shapes.some(({ upper }) => upper === "inclusive"),
  };
}

/** For one branch of a union, whose rows are always fetched. */
export function branchRulesOf(
  table: TableShape,
  access: IndexAccess,
  locking: RowLocking,
): ScanRules {
  const rules = scanRulesOf(table, { access, usedColumns: [], isCovering: false }, locking);
  return { ...rules, locksRow: access.index.tree !== ROW_TREE };
}

function searchOf({ index, ranges: { shapes } }: IndexAccess): Search {
  const isEquality = shapes.every(({ equalities, lower, upper }) =>
    equalities.length > 0 && lower === "open" && upper === "open"
  );
  if (!isEquality) return "range";
  const isWholeKey = shapes.every(({ equalities }) =>
    equalities.length >= index.parts.length &&
    equalities.every(({ matchesNull, isList }) => !matchesNull && !isList)
  );
  return index.isUnique && isWholeKey ? "unique" : "equal";
}

/** If so, none of the columns can change unless the entry does. */
function holdsAll(table: TableShape, index: Index, columns: readonly number[]): boolean {
  const parts = searchPartsOf(table, index);
  return columns.every((used) =>
    used === ROW_KEY || parts.some(({ column, part }) => column === used && !part.prefixLength)
  );
}
