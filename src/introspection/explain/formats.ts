/** Sends a plan in one of the formats of EXPLAIN. */
import type { Task } from "../../base/task.ts";
import type { Execution } from "../../execution/execution.ts";
import type { Outcome } from "../../execution/results.ts";
import { Planning } from "../../query/bind/planning.ts";
import { blockDocument } from "../../query/explain/json_format.ts";
import { stagesOf } from "../../query/explain/stages.ts";
import { type PlanRow, tabulate } from "../../query/explain/table_format.ts";
import { printTree, treeDocument } from "../../query/explain/tree_format.ts";
import { Pruner } from "../../query/partitions/pruner.ts";
import type { Outline } from "../../query/plan/outline.ts";
import type { Meters } from "../../query/runtime/meters.ts";
import { printQuery, type Query } from "../../sql/mod.ts";
import { DOUBLE, nullable, UNSIGNED_BIGINT } from "../../values/types.ts";
import type { Columns } from "../information_schema/listing.ts";
import { LONGTEXT, MEDIUMTEXT, NAME, varchar } from "../information_schema/types.ts";
import { sendListing, sendOneRow } from "../show/send.ts";

/** "blocks" is the first version of the JSON. */
export type Format = "traditional" | "tree" | "json" | "blocks";

export interface Explained {
  readonly planning: Planning;
  readonly outline: Outline;
  readonly query?: Query;
  /** Present if it has been run. */
  readonly meters?: Meters;
}

const LIST = nullable(varchar(4096));
const LONG_LIST = nullable({ ...MEDIUMTEXT, collation: LIST.collation });
const PERCENTAGE = nullable({ ...DOUBLE, length: 4, scale: 2 });

/** MySQL calls `id` and `Extra` NOT NULL, though they can be NULL. */
const PLAN_COLUMNS: Columns<PlanRow & { readonly partitions?: string }> = {
  id: [UNSIGNED_BIGINT, ({ id }) => id],
  select_type: [varchar(19), ({ selectType }) => selectType],
  table: [nullable(NAME), ({ table }) => table],
  partitions: [LONG_LIST, ({ partitions }) => partitions],
  type: [nullable(varchar(10)), ({ type }) => type],
  possible_keys: [
    LIST,
    ({ reading }) => reading?.read.possibleIndexes.map(({ name }) => name).join(",") || null,
  ],
  key: [nullable(NAME), ({ reading }) => reading?.indexes?.map(({ name }) => name).join(",")],
  key_len: [LIST, ({ reading }) => reading?.keyLength],
  ref: [LIST, ({ reading }) => reading?.references?.join(",")],
  rows: [nullable(UNSIGNED_BIGINT), ({ rows }) => rows && Math.min(rows, Number.MAX_SAFE_INTEGER)],
  filtered: [PERCENTAGE, ({ filtered }) => filtered && Math.round(filtered * 100) / 100],
  Extra: [varchar(255), ({ extra }) => extra.join("; ") || null],
};

/** Those that are read with the statement's own values. A join may rule out more, row by row. */
function partitionsOf(
  execution: Execution,
  planning: Planning,
  { reading, target }: PlanRow,
): string[] | undefined {
  const source = reading?.read.source ?? target;
  const table = source?.table;
  if (table?.partitioning === undefined) return undefined;
  const access = reading?.read.access.partitions ??
    { named: source?.leaves, confinements: [], keepsOrder: false };
  const known = access.confinements.map((confinement) => {
    const values = confinement.values.map((value) => planning.peek(value));
    return values.every((value) => value !== undefined) ? values : undefined;
  });
  const hasSubpartitions = table.partitioning.levels.length > 1;
  const names = new Pruner(execution, table, access).leavesFor(known)
    .map(({ name, partition }) => hasSubpartitions ? `${partition.name}_${name}` : name);
  return names.length > 0 ? names : undefined;
}

function documentOf(execution: Execution, format: Format, explained: Explained): unknown {
  const { planning, outline, query, meters } = explained;
  if (format === "blocks") {
    return blockDocument(planning, outline, (row) => partitionsOf(execution, planning, row));
  }
  return {
    query: query && `/* select#1 */ ${printQuery(query)}`,
    query_type: outline.change?.verb.toLowerCase() ?? "select",
    ...treeDocument(stagesOf(planning, outline), meters),
  };
}

export function textOfPlan(execution: Execution, format: Format, explained: Explained): string {
  const { planning, outline, meters } = explained;
  if (format === "tree") return printTree(stagesOf(planning, outline), meters);
  return JSON.stringify(documentOf(execution, format, explained), undefined, 2);
}

export function sendPlan(
  execution: Execution,
  format: Format,
  explained: Explained,
): Task<Outcome> {
  if (format !== "traditional") {
    const text = textOfPlan(execution, format, explained);
    return sendOneRow(execution, explained, { EXPLAIN: [LONGTEXT, text] });
  }
  const { planning, outline } = explained;
  const rows = tabulate(planning, outline).rows.map((row) => ({
    ...row,
    partitions: partitionsOf(execution, planning, row)?.join(","),
  }));
  return sendListing(execution, { columns: PLAN_COLUMNS, entries: () => rows });
}
