/** KILL, FLUSH and SHUTDOWN. */
import type { Task } from "../base/task.ts";
import { evaluate } from "../dml/mod.ts";
import { ER_KILL_DENIED_ERROR } from "../errors/access.ts";
import { ER_NOT_SUPPORTED_YET, ER_QUERY_INTERRUPTED } from "../errors/general.ts";
import { ER_NO_SUCH_THREAD } from "../errors/session.ts";
import type { StatementContext, StatementHandlers } from "../execution/handler.ts";
import { DONE, type Outcome } from "../execution/results.ts";
import type { Flush, Kill } from "../sql/mod.ts";
import { converter } from "../values/conversion/mod.ts";
import { BIGINT } from "../values/types.ts";

/** The counters that FLUSH STATUS sets back. The others tell a state, or count since the start. */
const RESETTABLE_COUNTER = /^(Aborted_|Max_used_connections)/;

function* kill(context: StatementContext, statement: Kill): Task<Outcome> {
  const { session } = context;
  const { value, type } = yield* evaluate(context, statement.id);
  const id = Number(
    value === null ? 0 : converter(type, BIGINT)?.(value as never, session) ?? value,
  );
  const victim = session.instance.sessions.get(id);
  if (victim === undefined) throw ER_NO_SUCH_THREAD({ id });
  if (victim === session) {
    if (statement.target === "connection") session.client.disconnect?.();
    throw ER_QUERY_INTERRUPTED();
  }
  const isOwn = victim.client.user === session.rights.account.user;
  if (!isOwn && !session.rights.has("SUPER")) throw ER_KILL_DENIED_ERROR({ id });
  victim.interrupt(ER_QUERY_INTERRUPTED());
  if (statement.target === "connection") victim.client.disconnect?.();
  return DONE;
}

function* flush({ session }: StatementContext, { targets }: Flush): Task<Outcome> {
  const { access, catalog, hooks, status } = session.instance;
  if (targets.includes("PRIVILEGES")) {
    access.skipsGrantTables = false;
    access.reload();
    status.set("Reloads", (status.get("Reloads") ?? 0) + 1);
  }
  if (targets.includes("STATUS")) {
    for (const name of status.keys()) if (RESETTABLE_COUNTER.test(name)) status.set(name, 0);
  }
  if (targets.includes("LOGS")) hooks.flushLogs?.();
  if (targets.includes("TABLES")) yield* catalog.flush();
  return DONE;
}

function shutdown({ session }: StatementContext): Outcome {
  const { hooks } = session.instance;
  if (hooks.shutDown === undefined) throw ER_NOT_SUPPORTED_YET({ feature: "SHUTDOWN" });
  hooks.shutDown();
  return DONE;
}

export const ADMINISTRATION_STATEMENTS: StatementHandlers = {
  kill: { run: kill },
  flush: { commits: true, run: flush },
  shutdown: { run: shutdown },
};
