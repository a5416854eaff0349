import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { Engine } from "../../src/engine/engine.ts";
import { ResultCollector } from "../../src/execution/results.ts";
import { MemoryDisk } from "../../src/storage/mod.ts";
import { normalized, QueryMaker, Random, randomSchema, TABLES } from "./random_sql.ts";
import { pathSchema, SPECIAL_PATHS } from "./special_paths.ts";

const SCHEMAS = Number(Deno.env.get("VAQUITA_FUZZ_RUNS") ?? 20);
const QUERIES_PER_SCHEMA = 30;

async function connect(engine, database, flags = "default", settings = {}) {
  const connection = engine.connect();
  Object.assign(connection.session.settings, settings);
  const run = async (sql, suffix = "") => {
    const collector = new ResultCollector();
    await connection.query(sql + suffix, collector, true);
    const [{ rows, outcome }] = collector.results;
    return outcome.hasRows ? normalized(sql, rows) : outcome.affectedRows;
  };
  await run(`CREATE DATABASE IF NOT EXISTS ${database}; USE ${database}`);
  await run(`SET optimizer_switch = '${flags}'`);
  return run;
}

Deno.test("indexes, rewrites, cached plans and spilling never change an answer", async () => {
  const engine = await Engine.open(new MemoryDisk());
  const plain = await connect(engine, "plain", "use_indexes=off,use_rewrites=off");
  const usual = await connect(engine, "usual");
  const forced = await connect(engine, "usual", "cost_based=off");
  const others = [
    await connect(engine, "usual", "use_indexes=off"),
    await connect(engine, "usual", "use_rewrites=off"),
    await connect(engine, "usual", "default", { workingMemory: 1 }),
  ];
  // A text of several statements is never cached, so the reference is planned anew each time.
  const reference = (sql) => plain(sql, "; DO 0");

  await fc.assert(
    fc.asyncProperty(fc.noShrink(fc.noBias(fc.integer())), async (seed) => {
      const random = new Random(seed);
      const schema = randomSchema(random);
      for (const sql of schema) assertEquals(await usual(sql), await plain(sql));
      for (let count = 0; count < QUERIES_PER_SCHEMA; count++) {
        const shape = random.below(2 ** 31);
        const context = (sql) => `${sql}\n${schema.join(";\n")}`;
        for (const run of [usual, usual, forced, others[count % others.length]]) {
          const sql = new QueryMaker(new Random(shape), random).query();
          assertEquals(await run(sql), await reference(sql), context(sql));
        }
        if (count % 5 > 0) continue;
        const change = new QueryMaker(random, random).change();
        schema.push(change);
        assertEquals(
          await (count % 10 > 0 ? forced : usual)(change),
          await reference(change),
          context(change),
        );
      }
      for (const table of TABLES) {
        assertEquals(await usual(`SELECT * FROM ${table}`), await plain(`SELECT * FROM ${table}`));
      }
    }),
    { seed: 321, numRuns: SCHEMAS },
  );
  await engine.close();
});

Deno.test("each special path is taken, and gives the rows of the general one", async () => {
  const engine = await Engine.open(new MemoryDisk());
  const plain = await connect(engine, "plain", "use_indexes=off,use_rewrites=off");
  const forced = await connect(engine, "forced", "cost_based=off");
  const cramped = await connect(engine, "forced", "cost_based=off", { workingMemory: 1 });
  const random = new Random(7);
  const taken = new Set();
  for (let round = 0; round < Math.ceil(SCHEMAS / 4); round++) {
    const schema = pathSchema(random);
    for (const sql of schema) assertEquals(await forced(sql), await plain(sql));
    for (const [path, { sign, make }] of Object.entries(SPECIAL_PATHS)) {
      for (let count = 0; count < 4; count++) {
        const sql = make(random);
        const [plan] = await forced(`EXPLAIN FORMAT=TREE ${sql}`);
        if (sign.test(plan)) taken.add(path);
        const context = `${sql}\n${plan}\n${schema.join(";\n")}`;
        assertEquals(await (count === 0 ? cramped : forced)(sql), await plain(sql), context);
        schema.push(sql);
      }
    }
    assertEquals(await forced("SELECT * FROM t"), await plain("SELECT * FROM t"));
  }
  assertEquals(Object.keys(SPECIAL_PATHS).filter((path) => !taken.has(path)), []);
  await engine.close();
});
