/**
 * Scenarios: statements of several connections in a fixed order, some of which must wait.
 *
 * ```text
 * == A writer waits for a writer [READ COMMITTED, REPEATABLE READ]
 * a: UPDATE t SET v = 11 WHERE id = 1 => 1 affected
 * b: UPDATE t SET v = 12 WHERE id = 1 => waits
 * a: COMMIT
 * b: ... => 1 affected
 * b: SELECT id, v FROM t => 1 12, 2 20
 * ```
 *
 * A scenario runs once for each isolation level in its brackets, or `[each level]`; `a` and `b`
 * then start inside a transaction. Without brackets they autocommit, as other connections always
 * do. `t (id, v)` holds (1, 10) and (2, 20). `...` takes up the statement that was waiting, and
 * `{b}` is the id of a connection. A statement without `=>` must succeed. `(differs: reason)` ends
 * the title of a scenario that goes otherwise on MySQL.
 *
 * @module
 */
import { assertEquals } from "@std/assert";
import { connectTo } from "../support/server.ts";
import { LEVELS } from "./schedules.ts";

export function readScenarios() {
  const files = [...Deno.readDirSync(import.meta.dirname)].map(({ name }) => name).sort();
  return files.filter((name) => name.endsWith(".scenarios")).flatMap((name) => {
    const text = Deno.readTextFileSync(`${import.meta.dirname}/${name}`);
    return text.split(/^== /m).slice(1).flatMap(parseScenario);
  });
}

function parseScenario(text) {
  const [title, ...lines] = text.split("\n").filter((line) => line && !line.startsWith("#"));
  const steps = lines.map((line) => {
    const [, connection, sql, expected] = /^(\w+): (.*?)(?: => (.*))?$/.exec(line);
    return { connection, sql, expected };
  });
  const [, name, levels, differs] = /^(.*?)(?: \[(.*)\])?( \(differs: .*\))?$/.exec(title);
  if (levels === undefined) return [{ name, steps, differs }];
  return (levels === "each level" ? LEVELS : levels.split(", "))
    .map((level) => ({ name: `${name}, ${level}`, level, steps, differs }));
}

export function describe([result]) {
  if (!Array.isArray(result)) return `${result.affectedRows} affected`;
  return result.map((row) => row.map((value) => value ?? "NULL").join(" ")).join(", ") || "no rows";
}

/** `isWaiting(connectionId, milliseconds)` judges a statement that has not answered for so long. */
export async function runScenario({ level, steps }, port, isWaiting) {
  const database = `scenario_${crypto.randomUUID().slice(0, 8)}`;
  const owner = await connectTo(port, { database: undefined, multipleStatements: true });
  await owner.query(`CREATE DATABASE ${database}; USE ${database};
    CREATE TABLE t (id INT PRIMARY KEY, v INT); INSERT INTO t VALUES (1, 10), (2, 20)`);
  const clients = new Map();
  const pending = new Map();
  try {
    for (const name of new Set(steps.map((step) => step.connection))) {
      const client = await connectTo(port, { database, rowsAsArray: true });
      clients.set(name, client);
      if (level === undefined || !["a", "b"].includes(name)) continue;
      await client.query(`SET SESSION TRANSACTION ISOLATION LEVEL ${level}`);
      await client.query("BEGIN");
    }
    for (const { connection, sql, expected } of steps) {
      const client = clients.get(connection);
      if (sql !== "...") {
        const text = sql.replace(/\{(\w)\}/g, (_, name) => clients.get(name).threadId);
        const failure = (error) => error.fatal ? "disconnected" : `error ${error.errno}`;
        pending.set(connection, client.query(text).then(describe, failure));
      }
      const hasWaited = (milliseconds) =>
        expected === "waits" ? isWaiting(client.threadId, milliseconds) : milliseconds > 10_000;
      const actual = await settle(pending.get(connection), hasWaited);
      const isFailure = /^(error|waits|disconnected)/.test(actual);
      if (expected !== undefined || isFailure) {
        assertEquals(actual, expected ?? "success", `${connection}: ${sql} gave ${actual}`);
      }
    }
  } finally {
    for (const client of clients.values()) {
      await owner.query(`KILL ${client.threadId}`).catch(() => {});
      client.destroy();
    }
    await owner.query(`DROP DATABASE ${database}`);
    await owner.end();
  }
}

async function settle(answer, hasWaited) {
  const start = performance.now();
  while (true) {
    let timer;
    const tick = new Promise((resolve) => timer = setTimeout(resolve, 2));
    const result = await Promise.race([answer, tick]).finally(() => clearTimeout(timer));
    if (result !== undefined) return result;
    if (await hasWaited(performance.now() - start)) return "waits";
  }
}
