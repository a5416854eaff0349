/**
 * EXPLAIN. The statement is planned exactly as it is for running, and the plan is then put in the
 * terms of MySQL's columns.
 *
 * @module
 */
import type { Task } from "../base/task.ts";
import { checkPrivileges } from "../dml/running.ts";
import { ER_NOT_SUPPORTED_YET } from "../errors/general.ts";
import { ER_VIEW_NO_EXPLAIN } from "../errors/show.ts";
import type { Execution } from "../execution/execution.ts";
import type { Outcome } from "../execution/results.ts";
import { Planning } from "../query/bind/planning.ts";
import { planStatement } from "../query/explain/planned.ts";
import { type PlanRow, planRows } from "../query/explain/table_format.ts";
import { planTree } from "../query/explain/tree_format.ts";
import { Pruner } from "../query/partitions/pruner.ts";
import { PlanCache } from "../query/plan_cache.ts";
import type { Explain } from "../sql/mod.ts";
import { DOUBLE, nullable, UNSIGNED_BIGINT } from "../values/types.ts";
import type { Columns } from "./information_schema/listing.ts";
import { LONGTEXT, NAME, varchar } from "./information_schema/types.ts";
import { sendListing, sendOneRow } from "./show/send.ts";

const LIST = nullable(varchar(4096));
const PERCENTAGE = nullable({ ...DOUBLE, length: 4, scale: 2 });

const PLAN_COLUMNS: Columns<PlanRow & { readonly partitions?: string }> = {
  id: [nullable(UNSIGNED_BIGINT), ({ id }) => id],
  select_type: [varchar(19), ({ selectType }) => selectType],
  table: [nullable(NAME), ({ table }) => table],
  partitions: [LIST, ({ partitions }) => partitions],
  type: [nullable(varchar(10)), ({ type }) => type],
  possible_keys: [
    LIST,
    ({ reading }) => reading?.read.possibleIndexes.map(({ name }) => name).join(",") || null,
  ],
  key: [nullable(NAME), ({ reading }) => reading?.index?.name],
  key_len: [LIST, ({ reading }) => reading?.keyLength?.toString()],
  ref: [LIST, ({ reading }) => reading?.references?.join(",")],
  rows: [nullable(UNSIGNED_BIGINT), ({ rows }) => rows && Math.min(rows, Number.MAX_SAFE_INTEGER)],
  filtered: [PERCENTAGE, ({ filtered }) => filtered && Math.round(filtered * 100) / 100],
  Extra: [nullable(varchar(255)), ({ extra }) => extra.join("; ") || null],
};

/** Those that are read with the statement's own values. A join may rule out more, row by row. */
function partitionsOf(
  execution: Execution,
  planning: Planning,
  { reading, target }: PlanRow,
): string | undefined {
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
  return new Pruner(execution, table, access).leavesFor(known)
    .map(({ name, partition }) => hasSubpartitions ? `${partition.name}_${name}` : name).join(
      ",",
    ) || undefined;
}

/** A plan shows what is behind a view, which the right to use the view does not reveal. */
function checkViews({ rights, instance }: Execution, { requirements }: Planning): void {
  for (const { database, table, definer, privileges } of requirements) {
    if (privileges.has("EXECUTE")) continue;
    const hidesQuery = instance.catalog.hasView(database, table) &&
      !rights.has("SHOW VIEW", database, table);
    const hidesTable = definer !== undefined && !rights.has("SELECT", database, table);
    if (hidesQuery || hidesTable) throw ER_VIEW_NO_EXPLAIN();
  }
}

export function* explain(execution: Execution, request: Explain): Task<Outcome> {
  const { analyze, format, statement } = request;
  if (analyze) throw ER_NOT_SUPPORTED_YET({ feature: "EXPLAIN ANALYZE" });
  if (format === "json") throw ER_NOT_SUPPORTED_YET({ feature: "EXPLAIN FORMAT=JSON" });
  const plans = new PlanCache(function* (planning: Planning, tree: typeof statement) {
    return { planning, planned: yield* planStatement(planning, tree) };
  });
  const { planning, planned } = (yield* plans.make(execution, statement)).compiled;
  checkPrivileges(execution, planning);
  checkViews(execution, planning);
  if (format === "tree") {
    return yield* sendOneRow(execution, planned, {
      EXPLAIN: [LONGTEXT, planTree(planning, planned)],
    });
  }
  return yield* sendListing(execution, {
    columns: PLAN_COLUMNS,
    entries: () =>
      planRows(planning, planned).map((row) => ({
        ...row,
        partitions: partitionsOf(execution, planning, row),
      })),
  });
}
