import { assert, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { ErrorLog } from "../../src/base/error_log.ts";
import { startServer, temporaryFolder } from "../support/server.ts";
import { openBusyEngine, startWaiting } from "./support.ts";

Deno.test("the slow log takes what uses no index, within its limits, and the time spent on locks", async () => {
  await using server = await openBusyEngine();
  const { owner, first, second } = server;
  await owner.rows(`SET GLOBAL log_output = 'TABLE', slow_query_log = ON,
    log_queries_not_using_indexes = ON, log_throttle_queries_not_using_indexes = 2`);
  await first.rows(`SET long_query_time = 1000, min_examined_row_limit = 2;
    SELECT n FROM t LIMIT 1; SELECT n FROM t WHERE id > 0; SELECT n FROM t LIMIT 2;
    SELECT n FROM t WHERE n > 0; SELECT 'throttled', n FROM t;
    BEGIN; DELETE FROM t WHERE id = 1`);
  await second.rows("SET long_query_time = 0; ANALYZE TABLE mysql.db");
  const { outcome } = await startWaiting(second, "DELETE FROM t WHERE id = 1");
  await first.rows("ROLLBACK");
  await outcome;
  assertEquals(
    await owner.rows(
      `SELECT CAST(sql_text AS CHAR), rows_examined, rows_sent, lock_time > 0 AND lock_time < query_time
      FROM mysql.slow_log WHERE sql_text NOT LIKE 'SET%'`,
    ),
    [
      ["SELECT n FROM t LIMIT 2", "2", "2", "0"],
      ["SELECT n FROM t WHERE n > 0", "3", "0", "0"],
      ["DELETE FROM t WHERE id = 1", "1", "0", "1"],
    ],
  );
});

Deno.test("the general log is switched on while running, and goes to its table", async () => {
  await using server = await startServer();
  const root = await server.connect({ rowsAsArray: true });
  await root.query("SET GLOBAL log_output = 'TABLE', general_log = ON");
  const client = await server.connect();
  await client.query("CREATE USER ann IDENTIFIED BY 'sesame'");
  await client.execute("SELECT ?, '?', ?", ["it's", null]);
  await client.query("SET sql_log_off = ON");
  await client.query("SELECT 'unseen'");
  await root.query("SET GLOBAL general_log = OFF");
  const [rows] = await root.query(
    `SELECT command_type, CAST(argument AS CHAR) FROM mysql.general_log WHERE thread_id = ${client.threadId}`,
  );
  assertEquals(rows, [
    ["Connect", "root@localhost on test"],
    ["Query", "CREATE USER ann IDENTIFIED BY <secret>"],
    ["Prepare", "SELECT ?, '?', ?"],
    ["Execute", "SELECT 'it''s', '?', NULL"],
    ["Query", "SET sql_log_off = ON"],
  ]);
});

Deno.test("the files follow their variables and FLUSH LOGS, and a name cannot forge an entry", async () => {
  using folder = temporaryFolder();
  const errorLog = new ErrorLog({ write() {} });
  await using server = await openBusyEngine({ variables: { datadir: folder.path }, errorLog });
  const { owner, engine } = server;
  const read = (name) => Deno.readTextFileSync(`${folder.path}/${name}`);
  engine.logs.useFiles();
  await owner.rows("CREATE DATABASE `a;\n# Time: b`; USE `a;\n# Time: b`; SET long_query_time = 0");
  await owner.rows("SET GLOBAL general_log = ON, slow_query_log = ON, log_slow_extra = ON");
  await owner.rows("# Time: c\nSELECT n FROM test.t ORDER BY n");
  assertEquals(read("slow.log").match(/^# Time/gm).length, 2);
  assertMatch(read("slow.log"), /Rows_examined: 3 Thread_id: \d+ Errno: 0 .*Sort_rows: 3 /);
  assertMatch(read("general.log"), /^\S+Z\t\d+\tQuery\t# Time: c\\nSELECT [^\n]*\n$/);

  for (const name of ["general.log", "slow.log"]) {
    Deno.renameSync(`${folder.path}/${name}`, `${folder.path}/${name}.1`);
  }
  await owner.rows("FLUSH LOGS");
  await owner.rows("DO 'later'");
  assert(["general.log", "slow.log"].every((name) => read(name).includes("later")));

  const refusal = await assertRejects(() =>
    owner.rows("SET GLOBAL general_log_file = 'test/t.tbl'")
  );
  assertEquals(refusal.errno, 1231);
  await owner.rows("SET GLOBAL general_log_file = 'nowhere/general.log'");
  await owner.rows("DO 1");
  assertEquals(await owner.column("SELECT @@general_log"), ["0"]);
  assertMatch(errorLog.recent.at(-1).message.message, /nowhere/);
});
