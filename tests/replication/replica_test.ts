// What a replica does beside copying rows. tests/mysql/replication/ has the workloads and crashes.
import { assert, assertEquals, assertMatch } from "@std/assert";
import { maskPasswords } from "../../src/sql/mask_passwords.ts";
import { GTIDS, startNode, startPair } from "./pair.ts";

const TABLE = "CREATE TABLE t (id INT PRIMARY KEY, v INT)";
const UNLOGGED = "SET sql_log_bin = 0";

Deno.test("wrong statements about a replica are refused with MySQL's numbers", async () => {
  await using node = await startNode(2);
  const change = "CHANGE REPLICATION SOURCE TO SOURCE_HOST = '127.0.0.1',";
  const refusals = [
    ["START REPLICA", 1200],
    ["CHANGE REPLICATION SOURCE TO SOURCE_HOST = ''", 1210],
    [`${change} SOURCE_AUTO_POSITION = 1`, 1777],
    [`${change} SOURCE_AUTO_POSITION = 1, SOURCE_LOG_POS = 4`, 1776],
    [`${change} SOURCE_DELAY = 99999999999`, 1729],
    [`${change} SOURCE_HEARTBEAT_PERIOD = 99999999`, 1624],
    [`${change} PRIVILEGE_CHECKS_USER = a@b`, 1235],
    [`${change} SOURCE_PORT = 1 FOR CHANNEL 'other'`, 1235],
    [`${change} SOURCE_COLOUR = 1`, 1064],
    ["STOP REPLICA FOR CHANNEL 'other'", 3074],
    ["CHANGE REPLICATION FILTER REPLICATE_WILD_DO_TABLE = ('a')", 3067],
    ["BINLOG 'x'", 1575],
    ["BINLOG 'AAAA'", 1610],
  ];
  for (const [sql, errno] of refusals) assertEquals(await node.errno(sql), errno, sql);
  assertEquals(await node.status(), undefined);

  await node.query("CREATE USER plain");
  const plain = await node.connect({ user: "plain", database: undefined });
  for (const sql of ["START REPLICA", "RESET REPLICA", "SHOW REPLICA STATUS", "BINLOG ''"]) {
    assertEquals((await plain.query(sql).catch((error) => error)).errno, 1227, sql);
  }
});

Deno.test("a replica's status, threads and password", async () => {
  await using pair = await startPair();
  const { source, replica } = pair;
  await source.query(`CREATE USER copier IDENTIFIED WITH mysql_native_password BY 'hush';
    GRANT REPLICATION SLAVE ON *.* TO copier`);
  const change = "CHANGE MASTER TO MASTER_USER = 'copier', MASTER_PASSWORD = 'hush'";
  await replica.query(`${change}; SET GLOBAL super_read_only = ON; START SLAVE`);
  const status = await pair.settle();
  const [[file, position, , , gtids]] = await source.rows("SHOW BINARY LOG STATUS");
  assertEquals(
    [status.Relay_Source_Log_File, status.Exec_Source_Log_Pos, status.Read_Source_Log_Pos],
    [file, position, position],
  );
  assertEquals([status.Retrieved_Gtid_Set, status.Executed_Gtid_Set], [gtids, gtids]);
  assertEquals([status.Seconds_Behind_Source, status.Source_Server_Id], [0, 1]);
  assertEquals((await replica.query("SHOW SLAVE STATUS"))[0].Slave_IO_Running, "Yes");
  assert(!`${JSON.stringify(status)}${maskPasswords(change)}`.includes("hush"));
  assert(!maskPasswords("START REPLICA USER = 'a' PASSWORD = 'hush'").includes("hush"));
  assertEquals(await replica.errno(TABLE), 1290);
  assertEquals(await replica.value(`SELECT SOURCE_POS_WAIT('${file}', 1e9, 0.001)`), -1);

  assertEquals(await replica.errno("CHANGE REPLICATION SOURCE TO SOURCE_PORT = 1"), 3021);
  assertEquals(await replica.errno("CHANGE REPLICATION SOURCE TO SOURCE_DELAY = 1"), 3085);
  assertEquals(await replica.errno("RESET REPLICA"), 3081);
  const threads = await replica.rows(`SELECT ID, COMMAND FROM information_schema.PROCESSLIST
    WHERE USER = 'system user' ORDER BY COMMAND`);
  assertEquals(threads.map(([, command]) => command), ["Connect", "Query"]);
  await replica.query(`KILL ${threads[1][0]}`);
  await pair.statusWhen((status) => status.Replica_SQL_Running === "No");
  assertEquals(await replica.value(`SELECT SOURCE_POS_WAIT('${file}', 4)`), null);

  await replica.query("STOP REPLICA; RESET REPLICA");
  assertEquals((await replica.status()).Relay_Source_Log_File, "");
  await replica.query("RESET REPLICA ALL");
  assertEquals(await replica.status(), undefined);
});

Deno.test("it stops at what it cannot apply, and goes on only when asked", async () => {
  await using pair = await startPair();
  const { source, replica } = pair;
  await source.query(`${TABLE}; INSERT INTO t VALUES (1, 0), (2, 0)`);
  await replica.query("START REPLICA");
  await pair.settle();
  await replica.query(`${UNLOGGED}; DELETE FROM t WHERE id = 2; INSERT INTO t VALUES (3, 0)`);
  await source.query(
    `UPDATE t SET v = 1; INSERT INTO t VALUES (3, 1); INSERT INTO t VALUES (4, 1)`,
  );

  let status;
  for (let run = 0; run < 2; run++) {
    await replica.query("START REPLICA");
    status = await pair.settle();
    assertEquals([status.Replica_SQL_Running, status.Last_SQL_Errno], ["No", 1032]);
    assertEquals(await replica.rows("TABLE t"), [[1, 0], [3, 0]]);
  }
  const [, gtid] = /transaction '(.*?)'.*test\.t: Can't find record/.exec(status.Last_SQL_Error);
  await replica.query(`SET gtid_next = '${gtid}'; BEGIN; COMMIT; SET gtid_next = AUTOMATIC`);
  await replica.query("START REPLICA");
  assertEquals((await pair.settle()).Last_SQL_Errno, 1062);
  await replica.query("SET GLOBAL sql_replica_skip_counter = 1; START REPLICA");
  status = await pair.settle();
  assertEquals([status.Last_SQL_Errno, status.Skip_Counter], [0, 0]);
  assertEquals(await replica.rows("TABLE t"), [[1, 0], [3, 0], [4, 1]]);
});

Deno.test("a source that cannot be followed stops the receiver with the cause", async () => {
  await using pair = await startPair(GTIDS, {});
  const stopped = () => pair.statusWhen((status) => status.Replica_IO_Running === "No");
  await pair.replica.query("START REPLICA");
  assertMatch((await stopped()).Last_IO_Error, /GTID_MODE = ON/);
  await pair.replica.query(`STOP REPLICA; SET GLOBAL gtid_mode = OFF_PERMISSIVE;
    CHANGE REPLICATION SOURCE TO SOURCE_LOG_FILE = 'binlog.000099'; START REPLICA`);
  assertEquals((await stopped()).Last_IO_Errno, 13114);
  await pair.replica.query(`STOP REPLICA;
    CHANGE REPLICATION SOURCE TO SOURCE_USER = 'nobody', SOURCE_RETRY_COUNT = 1; START REPLICA`);
  assertEquals((await stopped()).Last_IO_Errno, 1045);
});

Deno.test("columns may be added on either side, and types differ only if allowed", async () => {
  await using pair = await startPair({});
  const { source, replica } = pair;
  await source.query(`${UNLOGGED}; CREATE TABLE wide (id INT, a TEXT, b JSON);
    CREATE TABLE narrow (id INT PRIMARY KEY); CREATE TABLE other (n SMALLINT, s CHAR(3));
    SET sql_log_bin = 1; INSERT INTO wide VALUES (1, 'a', '[]'), (2, 'b', '{}');
    DELETE FROM wide WHERE id = 1; INSERT INTO narrow VALUES (1); UPDATE narrow SET id = 2;
    INSERT INTO other VALUES (-5, 'abc')`);
  await replica.query(`CREATE TABLE wide (id INT);
    CREATE TABLE narrow (id INT PRIMARY KEY, own INT DEFAULT 7, twice INT AS (id * 2));
    CREATE TABLE other (n BIGINT, s VARCHAR(2)); START REPLICA`);
  const failure = async () => (await pair.settle()).Last_SQL_Error;
  assertMatch(await failure(), /Column 0 of table 'test.other' .* 'smallint' to type 'bigint'/);
  assertEquals(await replica.rows("TABLE wide"), [[2]]);
  assertEquals(await replica.rows("TABLE narrow"), [[2, 7, 4]]);
  await replica.query("SET GLOBAL replica_type_conversions = 'ALL_NON_LOSSY'; START REPLICA");
  assertMatch(await failure(), /Column 1 .* 'char\(3\)' to type 'varchar\(2\)'/);
  await replica.query(
    "SET GLOBAL slave_type_conversions = 'ALL_NON_LOSSY,ALL_LOSSY'; START REPLICA",
  );
  assertEquals(await failure(), "");
  assertEquals(await replica.rows("TABLE other"), [[-5, "ab"]]);
});

Deno.test("filters leave changes out, but not their GTIDs", async () => {
  await using pair = await startPair();
  const { source, replica } = pair;
  await replica.query(`${UNLOGGED}; CREATE DATABASE renamed; CHANGE REPLICATION FILTER
    REPLICATE_IGNORE_TABLE = (renamed.secret), REPLICATE_REWRITE_DB = ((test, renamed)),
    REPLICATE_WILD_IGNORE_TABLE = ('scr%.%'); START REPLICA`);
  await source.query(`${TABLE}; CREATE TABLE secret LIKE t; CREATE DATABASE scratch;
    CREATE TABLE scratch.t LIKE t; BEGIN; INSERT INTO secret VALUES (1, 1);
    INSERT INTO scratch.t VALUES (2, 2); INSERT INTO t VALUES (3, 3); COMMIT; DROP TABLE secret`);
  const status = await pair.settle();
  assertEquals([status.Last_SQL_Error, status.Replicate_Rewrite_DB], ["", "(test,renamed)"]);
  assertEquals(await replica.rows("TABLE renamed.t"), [[3, 3]]);
  assertEquals(await replica.rows("SHOW DATABASES LIKE 'scratch'"), []);
  assertEquals(status.Executed_Gtid_Set, await source.value("SELECT @@gtid_executed"));

  await replica.query(`STOP REPLICA SQL_THREAD; CHANGE REPLICATION FILTER REPLICATE_DO_DB = (none);
    START REPLICA`);
  await source.query("INSERT INTO t VALUES (4, 4); DROP TABLE t");
  await pair.settle();
  assertEquals(await replica.rows("TABLE renamed.t"), [[3, 3]]);
});

Deno.test("UNTIL and SOURCE_DELAY hold transactions back", async () => {
  await using pair = await startPair();
  const { source, replica } = pair;
  const uuid = await source.value("SELECT @@server_uuid");
  const insert = (id) => source.query(`INSERT INTO t VALUES (${id}, 0)`);
  await source.query(TABLE);
  for (const id of [2, 3, 4]) await insert(id);
  const [[file, position]] = await source.rows("SHOW BINARY LOG STATUS");
  await insert(5);
  const conditions = [
    `SQL_BEFORE_GTIDS = '${uuid}:3-9'`,
    `SQL_AFTER_GTIDS = '${uuid}:3'`,
    `SOURCE_LOG_FILE = '${file}', SOURCE_LOG_POS = ${position}`,
  ];
  for (const [at, condition] of conditions.entries()) {
    await replica.query(`START REPLICA UNTIL ${condition}`);
    await pair.statusWhen((status) => status.Replica_SQL_Running === "No");
    assertEquals(await replica.value("SELECT MAX(id) FROM t"), 2 + at);
  }
  await replica.query("CHANGE REPLICATION SOURCE TO SOURCE_DELAY = 3600; START REPLICA");
  const status = await pair.statusWhen((status) => status.SQL_Remaining_Delay !== null);
  assert(status.SQL_Remaining_Delay > 3000);
  assertEquals(await replica.value("SELECT MAX(id) FROM t"), 4);
  await replica.query(`STOP REPLICA SQL_THREAD; CHANGE REPLICATION SOURCE TO SOURCE_DELAY = 0;
    START REPLICA`);
  await pair.settle();
  assertEquals(await replica.value("SELECT MAX(id) FROM t"), 5);
});

Deno.test("STOP REPLICA undoes a transaction that waits for a lock, and a full relay log waits", async () => {
  await using pair = await startPair({}, { ...GTIDS, relay_log_space_limit: "1000" });
  const { source, replica } = pair;
  await replica.query(`CHANGE REPLICATION SOURCE TO ASSIGN_GTIDS_TO_ANONYMOUS_TRANSACTIONS = LOCAL;
    START REPLICA`);
  await source.query(`${TABLE}; INSERT INTO t VALUES (1, 0), (2, 0)`);
  await pair.settle();
  const holder = await replica.connect();
  await holder.query("BEGIN");
  await holder.query("SELECT * FROM t WHERE id = 2 FOR UPDATE");
  await source.query("UPDATE t SET v = v + 1; ".repeat(20));
  await pair.statusWhen((status) => status.Replica_IO_State.includes("free relay log space"));
  await replica.query("STOP REPLICA SQL_THREAD");
  assertEquals(await replica.rows("TABLE t FOR UPDATE SKIP LOCKED"), [[1, 0]]);
  await holder.query("COMMIT");
  await replica.query("START REPLICA");
  assertMatch((await pair.settle()).Executed_Gtid_Set, /:1-22$/);
  assertEquals(await replica.rows("TABLE t"), [[1, 20], [2, 20]]);
});
