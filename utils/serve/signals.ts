/** What signals ask of a server. They mean what they mean to MySQL. */
import { letOthersRun } from "../../src/base/task.ts";
import type { Engine } from "../../src/engine/engine.ts";
import { ResultCollector } from "../../src/execution/results.ts";
import { builtIn } from "../../src/host/built_ins.ts";
import { asSqlError } from "../client/messages.ts";

const IS_WINDOWS = Deno.build.os === "windows";
const STOPPING: readonly Deno.Signal[] = IS_WINDOWS
  ? ["SIGINT", "SIGBREAK"]
  : ["SIGINT", "SIGTERM", "SIGQUIT"];
const FLUSHING: readonly [Deno.Signal, string[]][] = [
  ["SIGHUP", ["FLUSH LOGS", "FLUSH PRIVILEGES", "FLUSH TABLES"]],
  ["SIGUSR1", ["FLUSH LOGS"]],
];
/** Each would end the process. Without SIGXFSZ, the write that is too large fails instead. */
const IGNORED: readonly Deno.Signal[] = ["SIGUSR2", "SIGALRM", "SIGXFSZ"];

const DEBUGGER_MILLISECONDS = 5000;

/** `running` has no engine while the server starts or stops. */
export function obeySignals(stop: (cause: string) => void, running: { engine?: Engine }): void {
  for (const signal of STOPPING) Deno.addSignalListener(signal, () => stop(signal));
  if (IS_WINDOWS) return;
  for (const signal of IGNORED) Deno.addSignalListener(signal, () => {});
  Deno.addSignalListener("SIGUSR1", closeDebugger);
  for (const [signal, statements] of FLUSHING) {
    Deno.addSignalListener(signal, async () => {
      for (const sql of statements) if (running.engine) await runAsOwner(running.engine, sql);
    });
  }
}

/**
 * Deno takes SIGUSR1 for a request to open its debugger, through which any local user would own the
 * server. That cannot be turned off, so we close it in the turn in which it appears.
 */
async function closeDebugger(): Promise<void> {
  const inspector = builtIn("inspector");
  const deadline = Date.now() + DEBUGGER_MILLISECONDS;
  while (inspector.url() === undefined && Date.now() < deadline) await letOthersRun();
  inspector.close();
}

async function runAsOwner(engine: Engine, sql: string): Promise<void> {
  const connection = engine.connect();
  try {
    await connection.query(sql, new ResultCollector(), false);
  } catch (error) {
    engine.errorLog.error(asSqlError(error));
  } finally {
    await connection.close();
  }
}
