/** Keeps one appointment of an event: records it, runs the body, and drops an event that is over. */
import type { Rights } from "../../access/mod.ts";
import type { Task } from "../../base/task.ts";
import type { EventDefinition } from "../../catalog/definitions.ts";
import { ER_EVENT_REPORT } from "../../errors/events.ts";
import { SqlError } from "../../errors/sql_error.ts";
import type { Execution } from "../../execution/execution.ts";
import { ResultCollector } from "../../execution/results.ts";
import { builtIn } from "../../host/built_ins.ts";
import { recordRun, runBody } from "../../programs/events/run.ts";
import type { Client, Instance } from "../../session/session.ts";
import { quoteQualified } from "../../sql/printer/quoting.ts";
import type { Connection } from "../connection.ts";

export interface EventHost extends Instance {
  connect(client?: Client, rights?: Rights): Connection;
  nextConnectionId(): number;
}

/** None, if the account is gone. */
export function rightsOfDefiner({ access }: Instance, { definer }: EventDefinition): Rights {
  const exists = access.skipsGrantTables || access.accountNamed(definer) !== undefined;
  return exists ? access.rightsOfDefiner(definer) : access.noRights(definer);
}

/** No client hears of an event's errors. */
export function report(
  { errorLog, hooks }: Instance,
  error: unknown,
  level: "error" | "warning" = "error",
): void {
  if (error instanceof SqlError) errorLog[level](error);
  else hooks.internalError?.(error, "");
}

function reportOn(
  host: Instance,
  database: string,
  { definer, name }: EventDefinition,
  error: unknown,
  level?: "warning",
): void {
  if (!(error instanceof SqlError)) return report(host, error);
  report(
    host,
    ER_EVENT_REPORT({
      definer: `${definer.user}@${definer.host}`,
      event: `${database}.${name}`,
      message: error.message,
    }),
    level,
  );
}

/** Never rejects. Without `runs`, the event's time has passed without a last run. */
export async function work(
  host: EventHost,
  database: string,
  event: EventDefinition,
  runs: boolean,
): Promise<void> {
  let recorded: EventDefinition | undefined;
  function* keep(execution: Execution): Task {
    const next = yield* recordRun(execution, database, event, runs);
    if (next === undefined) return;
    // An event that its definer may not run is kept, for somebody to look at.
    host.access.rightsOfDefiner(event.definer).require("EVENT", database);
    recorded = next;
    if (runs) yield* runBody(execution, database, event);
  }
  const client = { ...event.definer, isEvent: true };
  const connection = host.connect(client, rightsOfDefiner(host, event));
  connection.session.database = database;
  connection.session.command = "Connect";
  try {
    await connection.perform(event.body, keep);
    for (const { level, error } of connection.session.diagnostics.conditions) {
      if (level === "Warning") reportOn(host, database, event, error, "warning");
    }
  } catch (error) {
    reportOn(host, database, event, error);
  } finally {
    await connection.close();
  }
  if (recorded?.status === "DISABLED" && !recorded.isPreserved) {
    await drop(host, database, recorded);
  }
}

/** By a statement, so that replicas drop it too. One that was altered meanwhile stays. */
async function drop(host: EventHost, database: string, event: EventDefinition): Promise<void> {
  const connection = host.connect();
  try {
    if (!builtIn("util").isDeepStrictEqual(host.catalog.findEvent(database, event.name), event)) {
      return;
    }
    const sql = `DROP EVENT IF EXISTS ${quoteQualified(database, event.name)}`;
    await connection.query(sql, new ResultCollector());
  } catch (error) {
    reportOn(host, database, event, error);
  } finally {
    await connection.close();
  }
}
