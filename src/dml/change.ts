/** UPDATE and DELETE. */
import type { Task } from "../base/task.ts";
import { ER_UPDATE_WITHOUT_KEY_IN_SAFE_MODE } from "../errors/changes.ts";
import type { Execution } from "../execution/execution.ts";
import { affected, type Outcome } from "../execution/results.ts";
import type { IndexUsage } from "../metrics/table_usage.ts";
import { planChange } from "../query/changes.ts";
import { type CompiledQuery, compileQuery } from "../query/generate/compile.ts";
import { usageOf } from "../query/generate/counting.ts";
import { planOf, readsIn } from "../query/plan/operators.ts";
import { PlanCache } from "../query/plan_cache.ts";
import { KeyIndex } from "../query/runtime/key_index.ts";
import type { PlanRun } from "../query/runtime/plan_run.ts";
import { RowBuffer } from "../query/runtime/row_buffer.ts";
import type { Delete, Update } from "../sql/mod.ts";
import { CompiledTarget } from "../table/compiled_target.ts";
import { RowWriter } from "../table/row_writer.ts";
import { StoredTable } from "../table/stored_table.ts";
import { isStrict, SqlMode } from "../values/sql_mode.ts";
import type { SqlType } from "../values/types.ts";
import { runPlan } from "./running.ts";
import { replay, sinkOf } from "./select.ts";

interface PreparedChange {
  readonly statement: Update | Delete;
  readonly find: CompiledQuery;
  readonly findsAllFirst: boolean;
  readonly targets: readonly CompiledTarget[];
  /** For each target, of the index that finds its rows. */
  readonly usages: readonly (IndexUsage | undefined)[];
  /** Present for a join, which may find a row many times. */
  readonly rowKeyType: SqlType | undefined;
  /** Whether `sql_safe_updates` allows it. */
  readonly isSafe: boolean;
}

export const CHANGES = new PlanCache<Update | Delete, PreparedChange>(
  function* (planning, statement) {
    const { block, targets, found, findsAllFirst } = yield* planChange(planning, statement);
    const reads = readsIn(planOf(block));
    const usesKeys = reads.every((read) =>
      read.access.kind !== "scan" || read.possibleIndexes.length > 0
    );
    return {
      statement,
      findsAllFirst,
      find: compileQuery(block),
      targets: targets.map((target) =>
        new CompiledTarget(target, { found, foundAt: targets.length })
      ),
      usages: targets.map(({ table, source }) => {
        const read = reads.find((read) => read.source === source);
        return read && usageOf(table, read.access);
      }),
      rowKeyType: reads.length > 1 ? block.outputs[0].type : undefined,
      isSafe: block.limit !== undefined || (statement.where !== undefined && usesKeys),
    };
  },
);

export function change(execution: Execution, statement: Update | Delete): Task<Outcome> {
  return runPlan(execution, CHANGES, statement, runChange);
}

function* runChange(
  { statement, find, findsAllFirst, targets, usages, rowKeyType, isSafe }: PreparedChange,
  run: PlanRun,
): Task<Outcome> {
  const { execution } = run;
  const { ignore, kind } = statement;
  if (!isSafe && execution.settings.safeUpdates) throw ER_UPDATE_WITHOUT_KEY_IN_SAFE_MODE();
  execution.strict = !ignore && isStrict(execution.sqlMode);
  const found = findsAllFirst ? new RowBuffer(run) : undefined;
  if (found !== undefined) yield* find(run, found);

  let [matched, changed] = [0, 0];
  for (const [position, target] of targets.entries()) {
    const writer = new RowWriter(run, new StoredTable(run, target.planned.table), {
      target,
      ignore,
      usage: usages[position],
    });
    const seen = rowKeyType && new KeyIndex(run, [rowKeyType]);
    let count = 0;
    const sink = sinkOf([], (row) => {
      const rowKey = row[position] as string | null;
      if (rowKey === null || (seen !== undefined && !seen.addNew([rowKey]))) return;
      execution.rowNumber = ++count;
      return kind === "update" ? writer.update(rowKey, row) : writer.remove(rowKey);
    });
    yield* found === undefined ? find(run, sink) : replay(found, sink);
    matched += writer.matched;
    changed += writer.changed + writer.deleted;
  }

  if (statement.kind === "delete") {
    const emptiesTable = statement.where === undefined && statement.limit === undefined &&
      !statement.targets;
    return affected(emptiesTable && execution.sqlMode & SqlMode.MYSQL321 ? 0 : changed);
  }
  const info =
    `Rows matched: ${matched}  Changed: ${changed}  Warnings: ${execution.diagnostics.count}`;
  return affected(
    execution.session.client.countsFoundRows ? matched : changed,
    info,
    execution.assignedInsertId,
  );
}
