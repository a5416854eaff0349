import type { Engine } from "../../src/engine/engine.ts";
import { ResultCollector } from "../../src/execution/results.ts";

/** A connection to `test`, as a function from SQL to the rows of its last result. */
export function connect(engine: Engine) {
  const connection = engine.connect();
  connection.session.database = "test";
  const run = async (sql: string) => {
    const collector = new ResultCollector();
    await connection.query(sql, collector, true);
    run.info = collector.results.at(-1)!.outcome.info;
    return collector.results.at(-1)!.rows;
  };
  run.info = "";
  run.session = connection.session;
  return run;
}

export type Client = ReturnType<typeof connect>;

/** The number of the error that the work ends with, or 0. */
export function errorOf(work: Promise<unknown>): Promise<number> {
  return work.then(() => 0, (error) => error.errno);
}

/** Makes `t (id, n, label)` with 2^power rows, in which `n` is a permutation of `id`. */
export async function createLargeTable(run: Client, power: number) {
  const count = 2 ** power;
  await run("CREATE TABLE ids (id INT PRIMARY KEY); INSERT INTO ids VALUES (0)");
  for (let size = 1; size < count; size *= 2) {
    await run(`INSERT INTO ids SELECT id + ${size} FROM ids`);
  }
  await run(`CREATE TABLE t (id INT PRIMARY KEY, n INT, label VARCHAR(40))
    SELECT id, id * 7919 % ${count} AS n, MD5(id) AS label FROM ids ORDER BY n`);
  return count;
}
