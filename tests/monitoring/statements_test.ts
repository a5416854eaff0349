import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { Histogram } from "../../src/metrics/histogram.ts";
import { digestTextOf, summaryTextOf } from "../../src/sql/digest.ts";
import { FileDisk } from "../../src/storage/mod.ts";
import { temporaryFolder } from "../support/server.ts";
import { idOf, openBusyEngine, startWaiting } from "./support.ts";

const DIGESTS = "performance_schema.events_statements_summary_by_digest";

Deno.test("a quantile is at most an eighth above the true one", () => {
  const durations = fc.array(fc.integer({ min: 0, max: 2 ** 31 }), { minLength: 1 });
  fc.assert(
    fc.property(durations, fc.constantFrom(0.5, 0.95, 0.999), (microseconds, share) => {
      const histogram = new Histogram();
      for (const each of microseconds) histogram.add((each + 0.5) / 1000);
      const exact = microseconds.sort((a, b) => a - b)[Math.ceil(share * microseconds.length) - 1];
      const found = Math.round(1000 * histogram.quantile(share));
      return found > exact && found <= exact * 1.125 + 1;
    }),
    { seed: 1 },
  );
});

Deno.test("a very long list has the digest of a short one, wherever its reading stops", () => {
  for (let extra = 0; extra < 9; extra++) {
    const comments = "/**/ (1, 'a', -2), ".repeat(extra);
    const insert = (rows) => `INSERT t VALUES ${comments}${Array(rows).fill("(1, 'a', 2)")}`;
    const select = (values) =>
      `SELECT ${"-".repeat(extra)}a FROM t WHERE a IN (${Array(values).fill(1)})`;
    for (const sql of [insert, select]) {
      assertEquals(summaryTextOf(sql(3000), 0), digestTextOf(sql(3)));
    }
  }
});

Deno.test("digests are kept by database, and those that find no room share a row", async () => {
  await using server = await openBusyEngine({
    variables: { performance_schema_digests_size: "3" },
  });
  const { owner, first } = server;
  await first.rows("USE mysql");
  await owner.rows(`TRUNCATE ${DIGESTS}`);
  for (const client of [owner, first, owner]) await client.rows("SELECT 1");
  await owner.rows("DO 1; DO 1, 2");
  assertEquals(
    await owner.rows(`SELECT SCHEMA_NAME, DIGEST_TEXT, COUNT_STAR FROM ${DIGESTS} LIMIT 1, 9`),
    [["test", "SELECT ?", "2"], ["mysql", "SELECT ?", "1"], [null, null, "2"]],
  );
});

Deno.test("with performance_schema off no statement is kept, and the counters go on", async () => {
  await using server = await openBusyEngine({ variables: { performance_schema: "OFF" } });
  const { owner } = server;
  await owner.rows("SELECT * FROM t");
  for (const table of [DIGESTS, "performance_schema.events_statements_history"]) {
    assertEquals(await owner.rows(`SELECT * FROM ${table}`), []);
  }
  assertEquals(await owner.rows("SHOW STATUS LIKE 'Innodb_rows_read'"), [[
    "Innodb_rows_read",
    "3",
  ]]);
});

Deno.test("a running statement shows how far it has come, and the last ten are kept", async () => {
  await using server = await openBusyEngine();
  const { owner, first, second } = server;
  await first.rows("BEGIN; DELETE FROM t WHERE id = 5");
  const { outcome } = await startWaiting(second, "SELECT id, n FROM t FOR UPDATE");
  assertEquals(
    await owner.rows(`SELECT current_statement, last_statement, rows_examined, full_scan, trx_state
      FROM sys.session WHERE conn_id IN (${idOf(first)}, ${idOf(second)}) ORDER BY conn_id`),
    [
      [null, "DELETE FROM t WHERE id = 5", "1", "NO", "ACTIVE"],
      ["SELECT id, n FROM t FOR UPDATE", null, "2", "YES", "ACTIVE"],
    ],
  );
  await first.rows("ROLLBACK");
  await outcome;
  for (let round = 1; round <= 12; round++) await first.rows(`DO ${round}`);
  await first.rows("SELEC").catch(() => {});
  const history = await owner.rows(`SELECT SQL_TEXT, EVENT_NAME, MYSQL_ERRNO
    FROM performance_schema.events_statements_history WHERE THREAD_ID = ${idOf(first)}`);
  assertEquals([history.length, history[0], history[9]], [
    10,
    ["DO 4", "statement/sql/do", "0"],
    ["SELEC", "statement/sql/error", "1064"],
  ]);
});

Deno.test("every table can be read, and none holds a password", async () => {
  await using server = await openBusyEngine();
  const { owner, first } = server;
  await first.rows("CREATE USER ann IDENTIFIED BY 'sesame'");
  await first.rows(`ALTER USER ann ${" ".repeat(985)}IDENTIFIED BY 'sesame sesame sesame sesame'`);
  await first.rows("ALTER USER ann IDENTIFIED BY BY 'sesame'").catch(() => {});
  const tables = await owner.column(`SELECT CONCAT(TABLE_SCHEMA, '.', TABLE_NAME)
    FROM information_schema.TABLES WHERE TABLE_SCHEMA IN ('performance_schema', 'sys')`);
  assert(tables.length > 70);
  for (const table of tables) {
    assert(!String(await owner.rows(`SELECT * FROM ${table}`)).includes("sesa"), table);
  }
});

Deno.test("what others do is shown only to those who may see it", async () => {
  await using server = await openBusyEngine();
  const { owner } = server;
  await owner.rows("CREATE USER ann@localhost");
  const ann = server.logIn("ann");
  const refusals = () =>
    Promise.all([
      "* FROM performance_schema.session_status",
      "* FROM sys.version",
      "* FROM sys.statement_analysis",
      `* FROM ${DIGESTS}`,
      "* FROM information_schema.INNODB_TRX",
      "sys.format_time(1)",
    ].map((rest) =>
      server.logIn("ann").rows(`SELECT ${rest}`).then(() => 0, ({ errno }) => errno)
    ));
  assertEquals(await refusals(), [0, 1142, 1142, 1142, 1227, 1370]);
  await owner.rows("GRANT SELECT, EXECUTE ON sys.* TO ann@localhost");
  await owner.rows("GRANT INSERT ON performance_schema.* TO ann@localhost");
  assertEquals(await refusals(), [0, 0, 1044, 1142, 1227, 0]);
  await owner.rows("GRANT SELECT ON performance_schema.* TO ann@localhost");
  await owner.rows("GRANT PROCESS ON *.* TO ann@localhost");
  assertEquals(await refusals(), [0, 0, 0, 0, 0, 0]);
  assertEquals(await ann.rows(`TRUNCATE ${DIGESTS}`).catch(({ errno }) => errno), 1142);
});

Deno.test("a stored database named sys keeps its own objects", async () => {
  await using server = await openBusyEngine();
  const { owner } = server;
  await owner.rows("CREATE DATABASE sys; CREATE TABLE sys.version AS SELECT 7 a");
  assertEquals(await owner.column("SHOW TABLES FROM sys"), ["version"]);
  assertEquals(await owner.rows("SELECT * FROM sys.version"), [["7"]]);
  assertEquals(await owner.rows("TRUNCATE sys.version; SELECT * FROM sys.version"), []);
  assertEquals(await owner.column("SELECT COUNT(*) FROM sys.innodb_lock_waits"), ["0"]);
});

Deno.test("a table's sizes add up to its file, also once it is opened anew", async () => {
  using folder = temporaryFolder();
  await using server = await openBusyEngine({ disk: new FileDisk(folder.path) });
  const { owner } = server;
  const sizes = async () =>
    (await owner.rows(`SELECT DATA_LENGTH + INDEX_LENGTH, DATA_FREE, UPDATE_TIME >= CREATE_TIME
      FROM information_schema.TABLES WHERE TABLE_NAME = 'big'`))[0].map(Number);
  await owner.rows(`CREATE TABLE big (id INT PRIMARY KEY, body MEDIUMBLOB);
    INSERT INTO big SELECT id, REPEAT('x', 1e6) FROM t`);
  const [full, , isUpdated] = await sizes();
  assert(full > 3e6 && isUpdated === 1);
  await owner.rows("FLUSH TABLES; DELETE FROM big WHERE id < 5; FLUSH TABLES");
  const [used, free] = await sizes();
  const rest = Deno.statSync(`${folder.path}/test/big.tbl`).size - used - free;
  assert(used < 1.1e6 && free > 1.9e6 && Math.abs(rest) < 1e5, `${used} ${free} ${rest}`);
});

Deno.test("variables_info says where each value came from", async () => {
  await using server = await openBusyEngine({ variables: { max_connections: "9" } });
  await server.first.rows("SET GLOBAL connect_timeout = 5, SESSION cte_max_recursion_depth = 5");
  const sql =
    `SELECT VARIABLE_NAME, VARIABLE_SOURCE, SET_USER, MIN_VALUE FROM performance_schema.variables_info
    WHERE VARIABLE_NAME IN ('connect_timeout', 'cte_max_recursion_depth', 'max_connections')`;
  assertEquals(await server.owner.rows(sql), [
    ["connect_timeout", "DYNAMIC", "root", "1"],
    ["cte_max_recursion_depth", "COMPILED", null, "0"],
    ["max_connections", "COMMAND_LINE", null, "1"],
  ]);
  assertEquals((await server.first.rows(sql))[1][1], "DYNAMIC");
});
