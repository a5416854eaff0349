// Where replication meets other features, and rows could come to differ.
import { assertEquals } from "@std/assert";
import { runTask } from "../../src/base/task.ts";
import { open } from "../../src/mod.ts";
import { saveInFolder } from "../../src/storage/backup/copying.ts";
import { runVaquita, temporaryFolder } from "../support/server.ts";
import { OTHER } from "./logged.ts";
import { GTIDS, startNode, startPair } from "./pair.ts";

Deno.test("rows without a key get the same new numbers, in whatever order they were committed", async () => {
  await using pair = await startPair();
  const { source, replica } = pair;
  await replica.query("START REPLICA");
  await source.query("CREATE TABLE t (n INT); BEGIN; INSERT t VALUES (1)");
  await (await source.connect()).query("INSERT t VALUES (2)");
  await source.query("COMMIT; ALTER TABLE t ADD id SERIAL");
  assertEquals((await pair.settle()).Last_SQL_Error, "");
  assertEquals(await replica.rows("TABLE t ORDER BY n"), await source.rows("TABLE t ORDER BY n"));

  // Under a given GTID it is logged as written, as MySQL does, and the replica adds none of its own.
  await source.query(`CREATE TABLE u (n INT); INSERT u VALUES (1); SET gtid_next = '${OTHER}:1';
    ALTER TABLE u ADD id SERIAL; SET gtid_next = AUTOMATIC`);
  assertEquals(
    (await pair.settle()).Executed_Gtid_Set,
    await source.value("SELECT @@gtid_executed"),
  );
});

Deno.test("a transaction that was prepared during a backup counts once, or not at all", async () => {
  using folder = temporaryFolder();
  await using source = await startNode(1, GTIDS);
  const { store } = source.engine;
  const prepare = (name, sql) =>
    `XA START '${name}'; ${sql}; XA END '${name}'; XA PREPARE '${name}'`;
  await source.query(`CREATE TABLE t (n INT); ${prepare("kept", "INSERT t VALUES (1)")};
    ${prepare("undone", "INSERT t VALUES (2)")}`);
  const [replica, recovered, log] = ["replica", "recovered", "binlog.000001"]
    .map((name) => `${folder.path}/${name}`);
  {
    using held = await runTask(store.holdDirectory());
    for (const path of [replica, recovered]) await runTask(saveInFolder(held, path));
  }
  await source.query("XA COMMIT 'kept'; XA ROLLBACK 'undone'; UPDATE t SET n = n + 10");
  const [[file, position]] = await source.rows("SHOW BINARY LOG STATUS");
  const variables = { ...GTIDS, server_id: "2" };
  const rowsOf = async (database, sql) => (await database.query(sql)).rows.map(Object.values);
  const namesIn = async (database) => (await rowsOf(database, "XA RECOVER")).map((row) => row[3]);
  {
    await using copy = await open(replica, { variables });
    await copy.exec(prepare("own", "DO 0"));
    assertEquals((await namesIn(copy)).sort(), ["kept", "own", "undone"]);
    await copy.exec(`CHANGE REPLICATION SOURCE TO SOURCE_HOST = '127.0.0.1', SOURCE_USER = 'root',
      SOURCE_PORT = ${source.port}, SOURCE_AUTO_POSITION = 1; START REPLICA;
      DO SOURCE_POS_WAIT('${file}', ${position}, 60)`);
    assertEquals([await rowsOf(copy, "TABLE test.t"), await namesIn(copy)], [[[11]], ["own"]]);
  }
  await source.query("FLUSH LOCAL BINARY LOGS");
  Deno.writeFileSync(log, store.disk.readFile(file));
  const { code, stderr } = await runVaquita(["restore", `--datadir=${recovered}`, log]);
  assertEquals(code, 0, stderr);
  await using copy = await open(recovered);
  assertEquals([await rowsOf(copy, "TABLE test.t"), await namesIn(copy)], [[[11]], []]);
});

Deno.test("performance_schema and the error log tell what a replica does", async () => {
  await using pair = await startPair();
  const { source, replica } = pair;
  const ask = (table, columns) =>
    replica.rows(`SELECT ${columns} FROM performance_schema.replication_${table}`);
  assertEquals(await source.rows("TABLE performance_schema.replication_connection_status"), []);
  assertEquals(
    await ask("connection_configuration", "HOST, PORT, USER, AUTO_POSITION, HEARTBEAT_INTERVAL"),
    [["127.0.0.1", source.port, "root", "0", 30]],
  );
  const uuid = await source.value("SELECT @@server_uuid");
  await replica.query("START REPLICA");
  await source.query("CREATE TABLE t (n INT PRIMARY KEY)");
  await pair.settle();
  await replica.query("INSERT t VALUES (1)");
  await source.query("INSERT t VALUES (1)");
  await pair.settle();
  assertEquals(
    await ask(
      "connection_status",
      `SOURCE_UUID, SERVICE_STATE, RECEIVED_TRANSACTION_SET, LAST_QUEUED_TRANSACTION,
      QUEUEING_TRANSACTION, CAST(LAST_ERROR_TIMESTAMP AS CHAR)`,
    ),
    [[uuid, "ON", `${uuid}:1-2`, `${uuid}:2`, "", "0000-00-00 00:00:00.000000"]],
  );
  assertEquals(
    await ask(
      "applier_status_by_worker",
      `THREAD_ID, SERVICE_STATE, LAST_ERROR_NUMBER, LAST_APPLIED_TRANSACTION, APPLYING_TRANSACTION,
      ABS(TIMESTAMPDIFF(DAY, LAST_APPLIED_TRANSACTION_ORIGINAL_COMMIT_TIMESTAMP,
        LAST_APPLIED_TRANSACTION_END_APPLY_TIMESTAMP))`,
    ),
    [[null, "OFF", 1062, `${uuid}:1`, `${uuid}:2`, 0]],
  );
  assertEquals(await ask("applier_status", "*"), [["", "OFF", null, 0]]);
  await replica.query("STOP REPLICA");
  const said = await replica.rows(`SELECT REGEXP_SUBSTR(DATA, '[A-Z]+_THREAD has [a-z]+')
    FROM performance_schema.error_log WHERE SUBSYSTEM = 'Repl' AND PRIO = 'System' ORDER BY LOGGED`);
  assertEquals(said.flat(), [
    "IO_THREAD has started",
    "SQL_THREAD has started",
    "SQL_THREAD has stopped",
    "IO_THREAD has stopped",
  ]);
});
