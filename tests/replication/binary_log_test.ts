// What is logged, and how the log is managed. Whether MySQL can follow it is in tests/mysql/.
// A rows event is shown with the size of its images: five bytes for a row of one INT.
import { assert, assertEquals, assertMatch } from "@std/assert";
import { Engine } from "../../src/engine/engine.ts";
import { ResultCollector } from "../../src/execution/results.ts";
import { FileDisk } from "../../src/storage/mod.ts";
import { overheard } from "../support/error_log.ts";
import { eventually, temporaryFolder } from "../support/server.ts";
import { LOGGING, OTHER, OWN, startLogging } from "./logged.ts";

Deno.test("the log has the rows that are committed, and no others", async () => {
  await using site = await startLogging();
  await site.rows(`CREATE TABLE t (a INT PRIMARY KEY); CREATE TABLE echo (a INT);
    CREATE TABLE child (a INT, FOREIGN KEY (a) REFERENCES t (a) ON DELETE CASCADE);
    CREATE TABLE hole (a INT) ENGINE=BLACKHOLE; CREATE TEMPORARY TABLE scratch (a INT)`);
  assertEquals(await site.logged("INSERT t VALUES (1), (2)"), ["insert t 10"]);
  assertEquals(await site.logged("UPDATE t SET a = a; BEGIN; DELETE FROM t; ROLLBACK"), []);
  assertEquals(await site.logged("REPLACE t VALUES (1)"), ["delete t 5", "insert t 5"]);
  assertEquals(await site.logged("INSERT scratch VALUES (1); ALTER TABLE scratch ADD b INT"), []);
  assertEquals(await site.logged("INSERT IGNORE child VALUES (1), (7), (2)"), ["insert child 10"]);
  assertEquals(await site.logged("DELETE FROM t WHERE a = 1"), ["delete t 5"]);
  assertEquals(
    await site.logged(`BEGIN; INSERT hole VALUES (1); SAVEPOINT s; INSERT hole VALUES (2);
      INSERT t VALUES (3); ROLLBACK TO s; INSERT t VALUES (4); COMMIT`),
    ["insert hole 5", "insert t 5"],
  );

  await site.rows(
    "CREATE TRIGGER echoing AFTER INSERT ON t FOR EACH ROW INSERT echo VALUES (NEW.a)",
  );
  await site.rows("BEGIN; INSERT t VALUES (5)");
  assertEquals(await site.errno("INSERT t VALUES (6), (5)"), 1062);
  assertEquals(await site.logged("COMMIT"), ["insert t 5", "insert echo 5"]);
  assertEquals(await site.logged("SET sql_log_bin = 0; INSERT t VALUES (9); DROP TABLE hole"), []);
});

Deno.test("a prepared transaction is logged when it commits, also after a restart", async () => {
  await using site = await startLogging();
  await site.rows("CREATE TABLE t (a INT)");
  const preparing = "XA START 'x'; INSERT t VALUES (1), (2); XA END 'x'; XA PREPARE 'x'";
  assertEquals(await site.logged(preparing), []);
  const copy = await site.engine.fork();
  const sink = new ResultCollector();
  await copy.connect().query("XA COMMIT 'x'; SHOW BINLOG EVENTS IN 'binlog.000002'", sink, true);
  await copy.close();
  assertEquals(
    sink.results[1].rows.slice(2).map((row) => row[2]).join(),
    "Gtid,Query,Table_map,Write_rows,Xid",
  );
  assertEquals(await site.logged("XA COMMIT 'x'"), ["insert t 10"]);
});

Deno.test("a definition is logged as written if MySQL takes that, and else by its outcome", async () => {
  await using site = await startLogging();
  const plain = "create table t (a int, b varchar(5))";
  assertEquals(await site.logged(`${plain}; CREATE TABLE IF NOT EXISTS t (z INT)`), [plain]);
  assertEquals(await site.logged("ALTER TABLE t ADD COLUMN IF NOT EXISTS c INT, DROP b"), [
    "ALTER TABLE `t` DROP COLUMN `b`, ADD COLUMN `c` int DEFAULT NULL AFTER `a`",
  ]);
  const [lenient] = await site.logged("CREATE TABLE notes (n TEXT DEFAULT 'none') ENGINE=Aria");
  assertMatch(lenient, /DEFAULT \(_utf8mb4'none'\) \) ENGINE=InnoDB/);

  const [creation, ...rows] = await site.logged("CREATE TABLE copy SELECT 1 AS a UNION SELECT 2");
  assertMatch(creation, /^CREATE TABLE `copy` \( `a` \w*int/);
  assertMatch(rows.join(), /^insert copy \d+$/);
  assertEquals(await site.logged("CREATE TEMPORARY TABLE x (a INT); DROP TABLE x, copy"), [
    "DROP TABLE `copy`",
  ]);
  const inside =
    "CREATE PROCEDURE p() BEGIN TRUNCATE t; PREPARE s FROM 'DROP TABLE notes'; EXECUTE s; END";
  assertMatch((await site.logged(inside))[0], /^CREATE DEFINER=`root`@`localhost` PROCEDURE `p`/);
  assertEquals(await site.logged("CALL p"), ["TRUNCATE t", "DROP TABLE `notes`"]);
});

Deno.test("no password reaches the log", async () => {
  await using site = await startLogging();
  const said = await site.logged(`
    CREATE USER ann IDENTIFIED BY 'secret1', bob IDENTIFIED BY 'secret2' PASSWORD EXPIRE NEVER;
    CREATE USER IF NOT EXISTS ann IDENTIFIED BY 'secret3';
    CREATE OR REPLACE USER cy IDENTIFIED VIA mysql_native_password USING PASSWORD('secret4');
    ALTER USER ann IDENTIFIED BY 'secret5' RETAIN CURRENT PASSWORD;
    ALTER USER IF EXISTS nobody IDENTIFIED BY 'secret6', bob IDENTIFIED BY 'secret7';
    SET PASSWORD FOR bob = 'secret8';
    GRANT SELECT ON test.* TO dee IDENTIFIED BY 'secret9' WITH GRANT OPTION;
    ALTER USER USER() IDENTIFIED BY 'secret0' REPLACE ''`);
  assertEquals(said.filter((sql) => /secret|REPLACE/.test(sql)), []);
  assertMatch(
    said[0],
    /^CREATE USER ann IDENTIFIED WITH caching_sha2_password AS .*, bob .* NEVER$/,
  );
  assertMatch(said.at(-2), /^GRANT SELECT ON test\.\* TO dee WITH GRANT OPTION$/);
  assertMatch(said.at(-1), /^ALTER USER `root`@`localhost` IDENTIFIED WITH/);
});

Deno.test("gtid_next names one transaction, which runs once", async () => {
  await using site = await startLogging();
  const naming = (number) => `SET gtid_next = '${OTHER}:${number}'`;
  await site.rows(`CREATE TABLE t (a INT); ${naming(1)}; INSERT t VALUES (1)`);
  assertEquals(await site.errno("INSERT t VALUES (2)"), 1837);
  assertEquals(await site.logged(`${naming(1)}; BEGIN; INSERT t VALUES (3); COMMIT`), []);
  assertEquals(await site.logged(`${naming(1)}; DROP TABLE t`), []);
  assertEquals(await site.logged(`${naming(2)}; BEGIN; COMMIT`), ["COMMIT"]);
  assertMatch(
    (await site.logged(`${naming(3)}; CREATE TABLE u SELECT * FROM t`))[0],
    /START TRANSACTION$/,
  );

  await site.rows(`${naming(4)}; BEGIN; INSERT t VALUES (4)`);
  assertEquals([await site.errno(naming(5)), await site.errno("DROP TABLE u")], [1766, 1778]);
  const rival = await site.connect({ multipleStatements: true });
  const waiting = rival.query(`${naming(4)}; INSERT t VALUES (5)`);
  const reading = (await site.connect()).query(`DO WAIT_FOR_EXECUTED_GTID_SET('${OTHER}:1-4')`);
  await site.rows("ROLLBACK; SET gtid_next = AUTOMATIC");
  await Promise.all([waiting, reading]);
  assertEquals(await site.rows("SELECT a FROM t"), [[1], [5]]);
  assertEquals(await site.value("SELECT @@gtid_executed"), `${OWN}:1,\n${OTHER}:1-4`);
  assertEquals(await site.value(`SELECT WAIT_FOR_EXECUTED_GTID_SET('${OTHER}:5', 0.001)`), 1);
  assertEquals(await site.errno("SET gtid_next = ANONYMOUS"), 1782);
  assertEquals(await site.errno("SET GLOBAL gtid_mode = OFF"), 1788);
});

Deno.test("files are rotated, purged, expired and reset", async () => {
  await using site = await startLogging({ max_binlog_size: "4096", log_bin: "changes" });
  const names = async () => (await site.rows("SHOW BINARY LOGS")).map(([name]) => name);
  await site.rows("CREATE TABLE t (a TEXT); INSERT t VALUES (REPEAT('x', 5000))");
  await eventually(async () => (await names()).length === 2);
  await site.rows(
    "DELETE FROM t WHERE a = ''; INSERT t VALUES (''); FLUSH BINARY LOGS; FLUSH SLOW LOGS",
  );
  assertEquals(await names(), ["changes.000001", "changes.000002", "changes.000003"]);
  assertEquals(await site.errno("PURGE BINARY LOGS TO 'changes.000009'"), 1373);
  await site.rows("PURGE BINARY LOGS TO 'changes.000002'; PURGE BINARY LOGS BEFORE '2001-01-01'");
  assertEquals(await site.value("SELECT @@gtid_purged"), `${OWN}:1-2`);

  site.engine.store.history.files[0].endedAt -= 31 * 86_400;
  await site.rows("FLUSH LOGS");
  assertEquals(await names(), ["changes.000003", "changes.000004"]);
  await site.rows("PURGE BINARY LOGS BEFORE NOW() + INTERVAL 1 DAY");
  assertEquals((await site.rows("SHOW WARNINGS")).map(([, errno]) => errno), [1868]);

  assertEquals(await site.errno(`SET GLOBAL gtid_purged = '${OTHER}:1'`), 3546);
  assertEquals(await site.errno(`SET GLOBAL gtid_purged = '+${OWN}:3'`), 3546);
  await site.rows(`SET GLOBAL gtid_purged = '+${OTHER}:1'`);
  assertEquals(await site.value("SELECT @@gtid_executed"), `${OWN}:1-3,\n${OTHER}:1`);
  await site.rows("RESET BINARY LOGS AND GTIDS TO 7");
  assertEquals(await site.rows("SHOW MASTER STATUS"), [["changes.000007", 158, "", "", ""]]);
  assertEquals(
    site.engine.store.disk.list("").filter((name) => name.startsWith("changes")),
    await names(),
  );
});

Deno.test("a client that tracks GTIDs is told of its own", async () => {
  await using site = await startLogging({ session_track_gtids: "OWN_GTID" });
  const client = await site.raw({ capabilities: 1 << 23 });
  await client.begin(3, "CREATE TABLE t (a INT)");
  assert(new TextDecoder().decode(await client.receive()).endsWith(`\x03\x28\0\x26${OWN}:1`));
});

Deno.test("the UUID and the GTIDs last, with the log on or off, and a lost file is told of", async () => {
  using folder = temporaryFolder();
  const notices = [];
  const run = async (variables, sql) => {
    const engine = await Engine.open(new FileDisk(folder.path), {
      variables: new Map(Object.entries(variables)),
      errorLog: overheard(({ errno }) => notices.push(errno)),
    });
    const sink = new ResultCollector();
    await engine.connect().query(
      `${sql}; SELECT @@server_uuid, @@gtid_executed, @@gtid_purged`,
      sink,
      true,
    );
    await engine.close();
    return sink.results.at(-1).rows[0];
  };
  const [uuid] = await run({}, `SET gtid_next = '${OTHER}:1'; CREATE TABLE test.t (a INT)`);
  assertEquals(await run({}, "INSERT test.t VALUES (1)"), [uuid, `${OTHER}:1`, `${OTHER}:1`]);
  const both = `${OWN}:1,\n${OTHER}:1`;
  assertEquals(await run(LOGGING, "DELETE FROM test.t"), [OWN, both, `${OTHER}:1`]);
  Deno.removeSync(`${folder.path}/binlog.000001`);
  assertEquals(await run(LOGGING, "DO 0"), [OWN, both, both]);
  assertEquals(notices, [50091]);
});
