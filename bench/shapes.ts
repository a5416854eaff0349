/**
 * Sends statements of every large shape, and then odd ones, to a server with a small heap, while a
 * second client keeps asking. The server must live, and never answer with an internal error.
 * Set VAQUITA_SEED for other statements.
 *
 * @module
 */
import type mysql from "mysql2/promise";
import { ODD_SCHEMA, writeOddity } from "../tests/fuzz/oddities.ts";
import { Random } from "../tests/fuzz/random.ts";
import { SCHEMA, SHAPE_NAMES, writeShape } from "../tests/fuzz/shapes.ts";
import { connectTo, spawnServer, temporaryFolder } from "../tests/support/server.ts";
import { executable, megabytesOf, milliseconds, type Note } from "./measure.ts";

const HEAP_MEGABYTES = 512;
const INTERNAL_ERROR = 1815;
const ODDITIES = 5000;
const ODDITIES_PER_SCHEMA = 250;
const ROUNDS = [
  { what: "statements of 100 KB", size: 100_000, seeds: 2, names: SHAPE_NAMES },
  {
    what: "INSERTs of 4 MB",
    size: 4_000_000,
    seeds: 1,
    names: SHAPE_NAMES.filter((name) => name.startsWith("many: rows")),
  },
  { what: "statements of 1 MB", size: 1_000_000, seeds: 1, names: SHAPE_NAMES },
];

/** Any answer will do, and any error of the server's but 1815. */
async function send(client: mysql.Connection, sql: string, name: string): Promise<void> {
  try {
    await client.query(sql);
  } catch (error) {
    const { errno = 0, fatal } = error as mysql.QueryError;
    if (fatal || errno <= 0 || errno === INTERNAL_ERROR) {
      throw new Error(`The server failed on ${name}`, { cause: error });
    }
  }
}

async function longestWait(bystander: mysql.Connection, work: Promise<void>): Promise<number> {
  let isRunning = true;
  const ended = work.catch(() => {}).then(() => isRunning = false);
  let longest = 0;
  while (isRunning) {
    // If the server dies, the work says on what.
    const wait = await milliseconds(() => bystander.query("SELECT 1").catch(() => ended));
    longest = Math.max(longest, wait);
    await new Promise((resolve) => setTimeout(resolve, 1));
  }
  await work;
  return longest;
}

export async function shapes(note: Note): Promise<void> {
  const firstSeed = Number(Deno.env.get("VAQUITA_SEED") ?? 1);
  using folder = temporaryFolder();
  await using server = await spawnServer(["--datadir", folder.path], {
    program: await executable(),
    env: { DENO_V8_FLAGS: `--max-old-space-size=${HEAP_MEGABYTES}` },
  });
  using clients = new DisposableStack();
  const connect = async (options?: mysql.ConnectionOptions): Promise<mysql.Connection> =>
    clients.adopt(await connectTo(server.port, options), (client) => client.destroy());
  const bystander = await connect();
  // The client shares its thread with the bystander, so it does as little as it can with a result.
  const client = await connect({ multipleStatements: true, rowsAsArray: true, disableEval: true });

  let peak = { memory: "", name: "" };
  for (const { what, size, seeds, names } of ROUNDS) {
    const waits: { wait: number; name: string }[] = [];
    for (let seed = firstSeed; seed < firstSeed + seeds; seed++) {
      for (const shape of names) {
        const [name, sql] = [`${shape}, seed ${seed}`, writeShape(shape, seed, size)];
        await client.query(SCHEMA);
        waits.push({ name, wait: await longestWait(bystander, send(client, sql, name)) });
        const memory = megabytesOf(server.child.pid, "VmHWM");
        if (memory !== peak.memory) peak = { memory, name };
      }
    }
    waits.sort((left, right) => right.wait - left.wait);
    const [longest, median] = [waits[0], waits[waits.length >> 1]];
    note(
      `longest wait beside ${waits.length} ${what} (${longest.name}); beside the median one`,
      `${longest.wait.toFixed(0)} ms; ${median.wait.toFixed(0)} ms`,
      "100 ms",
    );
    note(`peak memory until then (${peak.name})`, peak.memory, "");
  }

  const random = new Random(firstSeed);
  for (let count = 0; count < ODDITIES; count++) {
    if (count % ODDITIES_PER_SCHEMA === 0) await client.query(ODD_SCHEMA);
    const sql = writeOddity(random);
    await send(client, sql, sql);
  }
  note(`internal errors, also in ${ODDITIES} odd calls and definitions`, "none", "none");
}
