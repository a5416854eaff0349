/** Queries that read much. Both servers must give the same rows, and each warms up first. */
import { assertEquals } from "@std/assert";
import type mysql from "mysql2/promise";
import { connectTo } from "../tests/support/server.ts";
import { eventTable, wholesaleTables, writeDump } from "./data.ts";
import {
  type Arena,
  clientFlags,
  compare,
  type Contender,
  execute,
  milliseconds,
  run,
} from "./measure.ts";

const EVENTS = 2_000_000;
const WARM_UP_MILLISECONDS = 300;

export async function loadDump(
  contender: Contender,
  database: string,
  path: string,
): Promise<void> {
  await execute(contender, `CREATE DATABASE IF NOT EXISTS ${database}`);
  await run("mariadb", [...clientFlags(contender), database], path);
}

/** Runs a query at least once, and gives its rows. */
async function warmUp(connection: mysql.Connection, sql: string): Promise<unknown> {
  const end = performance.now() + WARM_UP_MILLISECONDS;
  const [rows] = await connection.query(sql);
  while (performance.now() < end) await connection.query(sql);
  return rows;
}

async function compareQuery(
  arena: Arena,
  database: string,
  work: string,
  sql: string,
  goal: number,
): Promise<number | undefined> {
  if (!arena.only.test(work)) return undefined;
  const options = { database, rowsAsArray: true, dateStrings: true };
  const connections = await Promise.all(
    arena.contenders.map(({ port }) => connectTo(port, options)),
  );
  try {
    const expected = await warmUp(connections[0], sql);
    assertEquals(await warmUp(connections[1], sql), expected);
    return await compare(
      arena,
      { work, goal, isDetail: goal === 1 },
      "ms",
      (contender) =>
        milliseconds(() => connections[arena.contenders.indexOf(contender)].query(sql)),
    );
  } finally {
    await Promise.all(connections.map((connection) => connection.end()));
  }
}

export async function benchScan(arena: Arena): Promise<void> {
  const dump = writeDump(`${arena.folder}/events.sql`, [eventTable(EVENTS * arena.scale)]);
  for (const contender of arena.contenders) await loadDump(contender, "scan", dump);
  const sql =
    "SELECT shop, COUNT(*), SUM(amount) FROM event WHERE units > 4 GROUP BY shop ORDER BY shop";
  await compareQuery(arena, "scan", "filter, group and sum", sql, 8);
}

export async function benchReports(arena: Arena): Promise<void> {
  const tables = wholesaleTables(arena.scale);
  const dump = writeDump(`${arena.folder}/wholesale.sql`, tables);
  for (const contender of arena.contenders) {
    await loadDump(contender, "wholesale", dump);
    await execute(contender, `USE wholesale; ANALYZE TABLE ${tables.map(({ name }) => name)}`);
  }
  for (const kind of ["reporting", "everyday"]) {
    const text = Deno.readTextFileSync(new URL(`queries/${kind}.sql`, import.meta.url));
    const ratios: number[] = [];
    for (const [, name, sql] of text.matchAll(/-- (.*)\n([^;]*);/g)) {
      ratios.push(
        ...[await compareQuery(arena, "wholesale", `${kind}: ${name}`, sql, 1) ?? []].flat(),
      );
    }
    if (ratios.length === 0) continue;
    const ratio = Math.exp(ratios.reduce((sum, each) => sum + Math.log(each), 0) / ratios.length);
    arena.report({
      work: `${ratios.length} ${kind} queries, geometric mean`,
      mariadb: "",
      vaquita: "",
      ratio,
      goal: 3,
    });
  }
}
