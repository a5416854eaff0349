/** KILL, FLUSH and SHUTDOWN. */
import { hasPowerOver } from "../authorization/requirements.ts";
import type { Task } from "../base/task.ts";
import { evaluate } from "../dml/mod.ts";
import { ER_KILL_DENIED_ERROR } from "../errors/access.ts";
import { ER_NOT_SUPPORTED_YET, ER_QUERY_INTERRUPTED } from "../errors/general.ts";
import { ER_NO_SUCH_THREAD } from "../errors/session.ts";
import type { Execution } from "../execution/execution.ts";
import { DONE, type Outcome } from "../execution/results.ts";
import { flushStatus } from "../introspection/status/status.ts";
import type { Flush, Kill } from "../sql/mod.ts";
import { converter } from "../values/conversion/mod.ts";
import { BIGINT } from "../values/types.ts";

export function* kill(execution: Execution, statement: Kill): Task<Outcome> {
  const { value, type } = yield* evaluate(execution, statement.id);
  const id = Number(
    value === null ? 0 : converter(type, BIGINT)?.(value as never, execution) ?? value,
  );
  const victim = execution.instance.sessions.get(id);
  if (victim === undefined) throw ER_NO_SUCH_THREAD({ id });
  if (victim === execution.session) {
    if (statement.target === "connection") execution.session.client.disconnect?.();
    throw ER_QUERY_INTERRUPTED();
  }
  const isOwn = victim.client.user === execution.rights.account.user;
  const mayKill = execution.rights.allows("CONNECTION_ADMIN") &&
    hasPowerOver(execution, victim.rights);
  if (!isOwn && !mayKill) throw ER_KILL_DENIED_ERROR({ id });
  victim.interrupt(ER_QUERY_INTERRUPTED());
  if (statement.target === "connection") victim.client.disconnect?.();
  return DONE;
}

export function* flush(execution: Execution, { targets }: Flush): Task<Outcome> {
  const { access, catalog, hooks, status } = execution.instance;
  if (targets.includes("PRIVILEGES")) {
    access.skipsGrantTables = false;
    access.reload();
    access.passwordCache.clear();
    for (const use of access.allUses) use.forgetFailures();
    status.set("Reloads", (status.get("Reloads") ?? 0) + 1);
  }
  if (targets.includes("PRIVILEGES") || targets.includes("USER_RESOURCES")) {
    for (const use of access.allUses) use.forgetUse();
  }
  if (targets.includes("STATUS")) flushStatus(execution.instance);
  if (targets.includes("LOGS") || targets.includes("OTHER LOGS")) {
    execution.instance.errorLog.reopen();
    hooks.flushLogs?.();
  }
  if (targets.includes("LOGS") || targets.includes("BINARY LOGS")) {
    yield* execution.instance.store.history.follower?.rotate() ?? [];
  }
  if (targets.includes("TABLES")) yield* catalog.flush();
  return DONE;
}

export function shutdown(execution: Execution): Outcome {
  const { hooks } = execution.instance;
  if (hooks.shutDown === undefined) throw ER_NOT_SUPPORTED_YET({ feature: "SHUTDOWN" });
  hooks.shutDown(execution.session.user);
  return DONE;
}
