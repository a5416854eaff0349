import { assertEquals, assertMatch } from "@std/assert";
import { Engine } from "../../src/engine/engine.ts";
import { ResultCollector } from "../../src/execution/results.ts";
import { MemoryDisk } from "../../src/storage/mod.ts";
import { QueryMaker, Random, randomSchema } from "./random_sql.ts";

function connect(engine) {
  const connection = engine.connect();
  const run = async (sql) => {
    const collector = new ResultCollector();
    await connection.query(sql, collector, true);
    return collector.results.at(-1).rows;
  };
  return Object.assign(run, { id: connection.session.connectionId });
}

async function withShop(test) {
  const engine = await Engine.open(new MemoryDisk());
  const run = connect(engine);
  await run(`CREATE DATABASE shop; USE shop;
    CREATE TABLE town (id INT PRIMARY KEY, region INT);
    CREATE TABLE person (id INT PRIMARY KEY, town INT, score INT, KEY (town));
    INSERT INTO person WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 200)
      SELECT i, 1 + i % 20, i % 8 FROM n;
    INSERT INTO town SELECT id, id % 4 FROM person WHERE id <= 25`);
  await test(run, engine);
  await engine.close();
}

/** Each line's first words, with its rows and loops. */
async function measures(run, sql) {
  const [[text]] = await run(`EXPLAIN ANALYZE ${sql}`);
  for (const [, first, last] of text.matchAll(/time=([\d.]+)\.\.([\d.]+)/g)) {
    assertEquals(Number(first) <= Number(last), true, text);
  }
  return text.trimEnd().split("\n").map((line) =>
    line.trim().replace(/^-> |(: .*?)? +\(cost=.*?\)|actual time=\S+ /g, "")
  );
}

const errorOf = (running) => running.then(() => 0, (error) => error.errno);

Deno.test("EXPLAIN ANALYZE counts each operator's rows and loops", () =>
  withShop(async (run) => {
    const joined = "town t LEFT JOIN person p ON p.town = t.id AND p.id <= 100 + t.id * 0";
    assertEquals(await measures(run, `SELECT p.id FROM ${joined} WHERE t.id IN (1, 25)`), [
      "Nested loop left join (rows=6 loops=1)",
      "Covering index range scan on t using PRIMARY over (id in (1,25)) (rows=2 loops=1)",
      "Filter (rows=2.5 loops=2)",
      "Covering index range scan on p using town over (town = t.id AND id <= (100 + (t.id * 0))) (rows=2.5 loops=2)",
    ]);
    assertEquals(await measures(run, "SELECT * FROM person WHERE score = 1 LIMIT 2"), [
      "Limit (rows=2 loops=1)",
      "Filter (rows=2 loops=1)",
      "Table scan on person (rows=9 loops=1)",
    ]);
    const never = await measures(
      run,
      "SELECT (SELECT SUM(id) FROM town) FROM person WHERE score > 9",
    );
    assertEquals(never.at(-2), "Aggregate (never executed)");

    await run("SET explain_json_format_version = 2");
    const [[json]] = await run(
      "EXPLAIN ANALYZE FORMAT=JSON SELECT * FROM person ORDER BY score LIMIT 3",
    );
    const { actual_rows, inputs: [sort] } = JSON.parse(json);
    assertEquals([actual_rows, sort.actual_rows, sort.inputs[0].actual_rows], [3, 3, 200]);
  }));

Deno.test("EXPLAIN ANALYZE changes no data", () =>
  withShop(async (run) => {
    await run(
      `CREATE FUNCTION wipe() RETURNS INT DETERMINISTIC BEGIN DELETE FROM town; RETURN 1; END`,
    );
    const state = () => run("SELECT COUNT(*), SUM(score), (SELECT COUNT(*) FROM town) FROM person");
    const before = await state();
    assertEquals(
      (await measures(run, "DELETE FROM person WHERE score = 1"))[1],
      "Filter (rows=25 loops=1)",
    );
    await measures(run, "UPDATE person JOIN town ON town = town.id SET score = region");
    await measures(run, "INSERT INTO town SELECT id + 100, 1 FROM person");
    await measures(run, "INSERT INTO town VALUES (100, 1)");
    await measures(run, "SELECT wipe()");
    assertEquals(await state(), before);
  }));

Deno.test("another connection sees a running plan, and KILL ends EXPLAIN ANALYZE", () =>
  withShop(async (run, engine) => {
    const other = connect(engine);
    assertEquals(await other(`EXPLAIN FOR CONNECTION ${run.id}`), []);
    assertEquals(await errorOf(other(`EXPLAIN FOR CONNECTION ${other.id}`)), 3012);
    assertEquals(await errorOf(other("EXPLAIN FOR CONNECTION 9999")), 1094);

    const endless =
      "SELECT COUNT(*) FROM person a, person b, person c, person d, person e WHERE a.town = 7";
    for (const prefix of ["", "EXPLAIN ANALYZE "]) {
      const running = errorOf(run(prefix + endless));
      let rows;
      while (
        !(rows = await other(`EXPLAIN FORMAT=TREE FOR CONNECTION ${run.id}`).catch(() => undefined))
      ) {
        await new Promise((resolve) => setTimeout(resolve));
      }
      assertMatch(rows[0][0], /lookup on a using town \(town=7\)/);
      await other(`KILL QUERY ${run.id}`);
      assertEquals(await running, 1317);
    }
  }));

Deno.test("every format explains random statements, and ANALYZE counts the rows that they give", () =>
  withShop(async (run) => {
    const random = new Random(5);
    await run("SET optimizer_switch = 'cost_based=off'");
    for (const sql of randomSchema(random)) await run(sql);
    for (let count = 0; count < 40; count++) {
      const sql = new QueryMaker(random, random).query();
      const explain = async (version, words) =>
        JSON.parse(
          (await run(`SET explain_json_format_version = ${version}; EXPLAIN ${words} ${sql}`))[0][
            0
          ],
        );
      assertEquals(Object.keys(await explain(1, "FORMAT=JSON")), ["query_block"], sql);
      assertEquals(
        (await explain(2, "ANALYZE FORMAT=JSON")).actual_rows,
        (await run(sql)).length,
        sql,
      );
    }
  }));
