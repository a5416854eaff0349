/** What Vaquita promises apart from speed: bounded memory and files, fairness, a quick start. */
import type mysql from "mysql2/promise";
import { open } from "../src/mod.ts";
import {
  connectTo,
  type ServerProcess,
  spawnServer,
  temporaryFolder,
} from "../tests/support/server.ts";
import { altering } from "./altering.ts";
import { backup } from "./backup.ts";
import { eventTable, writeDump } from "./data.ts";
import { digests } from "./digests.ts";
import { runTool } from "./loading.ts";
import {
  executable,
  median,
  megabytesOf,
  milliseconds,
  type Note,
  run,
  startVaquita,
} from "./measure.ts";
import { replication } from "./replication.ts";
import { loadDump } from "./reports.ts";
import { scaling } from "./scaling.ts";
import { shapes } from "./shapes.ts";
import { testSuite } from "./test_suite.ts";

const MEGABYTE = 1 << 20;
const DIGITS = "CREATE TABLE digit (n INT PRIMARY KEY); INSERT INTO digit VALUES " +
  Array.from({ length: 1000 }, (_: unknown, digit: number) => `(${digit})`);

async function withServer(
  flags: readonly string[],
  work: (client: mysql.Connection, server: ServerProcess, folder: string) => Promise<void>,
): Promise<void> {
  using folder = temporaryFolder();
  await using server = await startVaquita(["--datadir", folder.path, ...flags]);
  const client = await connectTo(server.port, { multipleStatements: true });
  try {
    await client.query(DIGITS);
    await work(client, server, folder.path);
  } finally {
    client.destroy();
  }
}

const SMALL_CACHE = ["--innodb-buffer-pool-size=64M"];

/** Fills the table `wide` with 1 GB. `body` is an expression of `id` that starts each text. */
async function loadWide(client: mysql.Connection, body: string): Promise<void> {
  await client.query("CREATE TABLE wide (id INT PRIMARY KEY, other INT, body VARCHAR(250))");
  for (let batch = 0; batch < 44; batch++) {
    await client.query(
      `INSERT INTO wide SELECT id, id * 7919 % 4400000, RPAD(${body}, 220, 'x')
        FROM (SELECT ${batch} * 100000 + a.n * 1000 + b.n AS id FROM digit a, digit b WHERE a.n < 100) AS ids`,
    );
  }
}

function largeTable(note: Note): Promise<void> {
  return withServer(SMALL_CACHE, async (client, server, folder) => {
    await loadWide(client, "id * 104729 % 4400000");
    await client.query("SELECT COUNT(*), MAX(body) FROM wide; FLUSH TABLES");
    const size = Math.round(Deno.statSync(`${folder}/test/wide.tbl`).size / MEGABYTE);
    note(
      `peak memory to load and scan a table of ${size} MB with a 64 MB cache`,
      megabytesOf(server.child.pid, "VmHWM"),
      "400 MB",
    );
  });
}

function spilling(note: Note): Promise<void> {
  return withServer(SMALL_CACHE, async (client, server) => {
    await loadWide(client, "MD5(id)");
    note(
      "peak memory to load 1 GB with an MD5 in each row",
      megabytesOf(server.child.pid, "VmHWM"),
      "",
    );
    const queries = {
      "sort": "SELECT body FROM wide ORDER BY body LIMIT 4000000, 1",
      "GROUP BY":
        "SELECT COUNT(*) FROM (SELECT body, COUNT(*) FROM wide GROUP BY body) AS each_body",
      "hash join": "SELECT MAX(b.body) FROM wide a JOIN wide b ON a.other = b.other",
    };
    for (const [name, sql] of Object.entries(queries)) {
      const seconds = (await milliseconds(() => client.query(sql)) / 1000).toFixed(0);
      note(
        `peak memory after a ${name} over all of it (${seconds} s)`,
        megabytesOf(server.child.pid, "VmHWM"),
        "",
      );
    }
  });
}

async function largeTransaction(note: Note): Promise<void> {
  for (const ending of ["COMMIT", "ROLLBACK"]) {
    await withServer([], async (client, server) => {
      await client.query(`CREATE TABLE big (id INT PRIMARY KEY, n INT, label VARCHAR(20)); BEGIN;
        INSERT INTO big SELECT c.n * 1000000 + a.n * 1000 + b.n, b.n, 'some text'
        FROM digit c STRAIGHT_JOIN digit a STRAIGHT_JOIN digit b WHERE c.n < 5; ${ending}`);
      note(
        `peak memory to insert 5 million rows and ${ending}`,
        megabytesOf(server.child.pid, "VmHWM"),
        "500 MB",
      );
    });
  }
}

function fairness(note: Note): Promise<void> {
  return withServer([], async (client, server) => {
    const other = await connectTo(server.port);
    let isRunning = true;
    const join = client.query("SELECT SUM(a.n + b.n + c.n) FROM digit a, digit b, digit c").finally(
      () => isRunning = false,
    );
    const waits: number[] = [];
    while (isRunning) waits.push(await milliseconds(() => other.query("SELECT 1")));
    await Promise.all([join, other.end()]);
    const slow = waits.sort((left, right) => left - right)[Math.floor(waits.length * 0.95)];
    note(
      "95th percentile of SELECT 1 beside a join of 10^9 rows",
      `${slow.toFixed(1)} ms`,
      "20 ms",
    );
  });
}

function manyConnections(note: Note): Promise<void> {
  return withServer(["--max-connections=1100"], async (_, server) => {
    const clients: mysql.Connection[] = [];
    while (clients.length < 1000) clients.push(await connectTo(server.port));
    await Promise.all(
      clients.map((client, n) => client.execute("SELECT n FROM digit WHERE n = ?", [n])),
    );
    note(
      "memory with 1,000 connections that have each run a query",
      megabytesOf(server.child.pid, "VmRSS"),
      "",
    );
    await Promise.all(clients.map((client) => client.end()));
  });
}

function steadyUpdates(note: Note): Promise<void> {
  return withServer([], async (client, _, folder) => {
    await client.query(`CREATE TABLE hot (id INT PRIMARY KEY, n INT, label VARCHAR(100), KEY (n));
      INSERT INTO hot SELECT a.n * 1000 + b.n, b.n, '' FROM digit a, digit b WHERE a.n < 100`);
    const sizes: string[] = [];
    for (let minute = 0, round = 0; minute < 10; minute++) {
      for (const end = Date.now() + 60_000; Date.now() < end; round++) {
        const first = round * 7919 % 100_000;
        await client.query(`UPDATE hot SET n = RAND() * 1e6, label = REPEAT('x', RAND() * 100)
          WHERE id BETWEEN ${first} AND ${first + 20}`);
      }
      sizes.push((Deno.statSync(`${folder}/test/hot.tbl`).size / MEGABYTE).toFixed(1));
    }
    note(
      "a table's size after each of ten minutes of updates",
      `${sizes.join(", ")} MB`,
      "levels off",
    );
  });
}

async function packedScan(note: Note): Promise<void> {
  using folder = temporaryFolder();
  const flags = ["--datadir", `${folder.path}/data`];
  const scan = async (prepare?: (server: ServerProcess) => Promise<void>): Promise<number> => {
    await using server = await startVaquita(flags);
    await prepare?.(server);
    const client = await connectTo(server.port);
    const times: number[] = [];
    while (times.length < 7) {
      times.push(
        await milliseconds(() =>
          client.query("SELECT shop, SUM(amount), MAX(label) FROM event GROUP BY shop")
        ),
      );
    }
    await client.end();
    return median(times);
  };
  const dump = writeDump(`${folder.path}/events.sql`, [eventTable(1_000_000)]);
  const plain = await scan(({ port }) => loadDump({ name: "Vaquita", port }, "test", dump));
  await runTool(["pack", `${folder.path}/data/test/event.tbl`]);
  note(
    "speed of scanning a packed table, against a plain one",
    `${(plain / await scan()).toFixed(2)}×`,
    "0.5× at least",
  );
}

async function startUp(note: Note): Promise<void> {
  const program = await executable();
  const [bare, ours]: number[][] = [[], []];
  let idle = "";
  while (ours.length < 9) {
    bare.push(await milliseconds(() => run(Deno.execPath(), ["eval", "0"])));
    const start = performance.now();
    await using server = await spawnServer(["--memory"], { program });
    const client = await connectTo(server.port);
    await client.query("SELECT 1");
    ours.push(performance.now() - start);
    idle = megabytesOf(server.child.pid, "VmRSS");
    await client.end();
  }
  const [first, reference] = [ours, bare].map((times) => Math.round(median(times)));
  note(
    "from starting `dist/vaquita serve --memory` to its first answer",
    `${first} ms`,
    `${3 * reference} ms (3 × \`deno eval 0\`)`,
  );
  note("its memory when idle", idle, "80 MB");
}

/** Set VAQUITA_FORK_SCRIPTS to SQL files, separated by colons, to fork other data. */
async function forking(note: Note): Promise<void> {
  using folder = temporaryFolder();
  const scripts = Deno.env.get("VAQUITA_FORK_SCRIPTS")?.split(":") ??
    [writeDump(`${folder.path}/events.sql`, [eventTable(100_000)])];
  await using database = await open();
  for (const script of scripts) await database.exec(Deno.readTextFileSync(script));
  const times: number[] = [];
  while (times.length < 9) {
    const start = performance.now();
    await using _copy = await database.fork();
    times.push(performance.now() - start);
  }
  note(
    "a fork: the first after loading, and the median",
    `${times[0].toFixed(1)} ms, ${median(times).toFixed(1)} ms`,
    "10 ms",
  );
}

export const LIMITS: Readonly<Record<string, (note: Note, scale: number) => Promise<void>>> = {
  "large-table": largeTable,
  "spilling": spilling,
  "large-transaction": largeTransaction,
  "scaling": scaling,
  "digests": digests,
  "altering": altering,
  "backup": backup,
  "replication": replication,
  "fairness": fairness,
  "shapes": shapes,
  "connections": manyConnections,
  "packed": packedScan,
  "start": startUp,
  "fork": forking,
  "test-suite": testSuite,
  "growth": steadyUpdates,
};
