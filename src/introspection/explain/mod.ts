/**
 * EXPLAIN. A statement is planned exactly as it is for running, and the plan is then put in MySQL's
 * terms. ANALYZE also runs the part that finds the rows.
 *
 * @module
 */
import { assertExists } from "@std/assert";
import { isInformationSchema } from "../../access/mod.ts";
import { authorize } from "../../authorization/authorize.ts";
import type { Task } from "../../base/task.ts";
import { checkPrivileges, runPlan } from "../../dml/running.ts";
import { ER_NOT_SUPPORTED_YET } from "../../errors/general.ts";
import { ER_ACCESS_DENIED_ERROR } from "../../errors/protocol.ts";
import { ER_BAD_DB_ERROR, ER_NO_SUCH_THREAD, ER_UNSUPPORTED_PS } from "../../errors/session.ts";
import { ER_EXPLAIN_NOT_SUPPORTED, ER_VIEW_NO_EXPLAIN } from "../../errors/show.ts";
import { Execution } from "../../execution/execution.ts";
import { DONE, type Outcome } from "../../execution/results.ts";
import { Planning } from "../../query/bind/planning.ts";
import { compileMeasured } from "../../query/generate/compile.ts";
import { Plan, PlanCache } from "../../query/plan_cache.ts";
import { beginPlanning, planChange, planInsert, planQuery } from "../../query/planner.ts";
import { Meters } from "../../query/runtime/meters.ts";
import type { Explain, ExplainedStatement } from "../../sql/mod.ts";
import { DEFAULT_COLLATION, stringType } from "../../values/types.ts";
import { setUserVariable } from "../../variables/mod.ts";
import { type Explained, type Format, sendPlan, textOfPlan } from "./formats.ts";

function formatOf({ variables }: Execution, { format, analyze }: Explain): Format {
  const usual = String(variables.get("explain_format")).toLowerCase();
  const chosen = format ??
    (usual === "json" ? usual : usual === "tree" || analyze ? "tree" : "traditional");
  const isOldJson = chosen === "json" && variables.number("explain_json_format_version") === 1;
  if (analyze && (isOldJson || chosen === "traditional")) {
    throw ER_NOT_SUPPORTED_YET({ feature: `EXPLAIN ANALYZE with ${chosen.toUpperCase()} format` });
  }
  return isOldJson ? "blocks" : chosen;
}

/** A plan shows what is behind a view, which the right to use the view does not reveal. */
function checkViews(
  { rights, instance }: Execution,
  { requirements }: Pick<Plan<unknown>, "requirements">,
): void {
  for (const { database, table, definer, privileges } of requirements) {
    if (privileges.has("EXECUTE")) continue;
    const hidesQuery = instance.catalog.hasView(database, table) &&
      !rights.has("SHOW VIEW", database, table);
    const hidesTable = definer !== undefined && !rights.has("SELECT", database, table);
    if (hidesQuery || hidesTable) throw ER_VIEW_NO_EXPLAIN();
  }
}

function* planStatement(planning: Planning, statement: ExplainedStatement): Task<Explained> {
  const query = statement.kind === "selectStatement" ? statement.query : undefined;
  if (statement.kind === "selectStatement") yield* planQuery(planning, statement.query);
  else if (statement.kind === "insert") yield* planInsert(planning, statement);
  else yield* planChange(planning, statement);
  assertExists(planning.outline, "Planning a statement leaves its outline");
  return { planning, outline: planning.outline, query };
}

function* plan(execution: Execution, statement: ExplainedStatement): Task<Explained> {
  const made = yield* new PlanCache(planStatement).make(execution, statement);
  checkPrivileges(execution, made);
  checkViews(execution, made);
  return made.compiled;
}

/** Finds the rows, with the locks that the statement would take, and then drops them. */
function analyze(execution: Execution, statement: ExplainedStatement): Task<Explained> {
  const plans = new PlanCache(planStatement);
  return runPlan(execution, plans, statement, function* (explained, run) {
    const { planning, outline: { block } } = explained;
    checkViews(execution, planning);
    const meters = new Meters();
    if (block === undefined) return { ...explained, meters };
    // What a stored function writes on the way is undone.
    const transaction = planning.callsStoredFunctions ? execution.transaction.open() : undefined;
    const savepoint = transaction?.savepoint();
    yield* compileMeasured(block, meters)(run);
    if (savepoint !== undefined) {
      transaction?.rollbackTo(savepoint);
      transaction?.release(savepoint);
    }
    return { ...explained, meters };
  });
}

/** The very plan that another connection is running. An idle one has none. */
function planOfConnection(execution: Execution, id: number): Explained | undefined {
  const { instance, rights, session } = execution;
  const other = instance.sessions.get(id);
  if (other === undefined) throw ER_NO_SUCH_THREAD({ id });
  const isOwn = other.rights.account.user === rights.account.user &&
    other.rights.account.host === rights.account.host;
  if (!isOwn && !rights.has("PROCESS")) {
    const isEmpty = instance.access.accountNamed(rights.account)?.credentials.isEmpty;
    throw ER_ACCESS_DENIED_ERROR({ ...rights.account, usesPassword: isEmpty ? "NO" : "YES" });
  }
  if (other.sql === null) return undefined;
  const { running } = other;
  if (other === session || !(running instanceof Execution) || !(running.plan instanceof Plan)) {
    throw ER_EXPLAIN_NOT_SUPPORTED();
  }
  const { outline, runsPrograms } = running.plan;
  if (outline === undefined) throw ER_EXPLAIN_NOT_SUPPORTED();
  checkViews(execution, running.plan);
  const planning = beginPlanning(running, undefined);
  planning.callsStoredFunctions = runsPrograms;
  return { planning, outline };
}

function inDatabase(execution: Execution, database: string | undefined): Execution {
  if (database === undefined) return execution;
  authorize(execution, { kind: "use", database });
  const exists = isInformationSchema(database) || execution.instance.catalog.findDatabase(database);
  if (!exists) throw ER_BAD_DB_ERROR({ database });
  return execution.child({ database });
}

export function* explain(execution: Execution, request: Explain): Task<Outcome> {
  const { statement, into } = request;
  const format = formatOf(execution, request);
  const explained = statement.kind === "connection"
    ? planOfConnection(execution, statement.id)
    : yield* (request.analyze ? analyze : plan)(inDatabase(execution, request.database), statement);
  if (explained === undefined) return DONE;
  if (into === undefined) return yield* sendPlan(execution, format, explained);
  const value = textOfPlan(execution, format, explained);
  const type = stringType(value.length, DEFAULT_COLLATION);
  setUserVariable(execution.userVariables, into, { type, value });
  return DONE;
}

/** For preparing: begins the same result, and neither runs nor sets anything. */
export function* beginExplain(execution: Execution, request: Explain): Task<Outcome> {
  const { statement, into, database } = request;
  if (statement.kind === "connection") throw ER_UNSUPPORTED_PS();
  const explained = yield* plan(inDatabase(execution, database), statement);
  if (into !== undefined) return DONE;
  return yield* sendPlan(execution, formatOf(execution, request), explained);
}
