// binlog_format = STATEMENT: which changes are logged as they were written.
import { assertEquals } from "@std/assert";
import { openEngine } from "../access/support.ts";
import { startPair } from "./pair.ts";

Deno.test("a change is logged as written only if the tables alone decide what it does", async () => {
  await using pair = await startPair();
  const { source, replica } = pair;
  await source.query(`CREATE TABLE t (a INT PRIMARY KEY, b TEXT, c TIMESTAMP(6) DEFAULT NOW(6));
    CREATE TABLE counted (id SERIAL, b TEXT); CREATE TABLE odd (a INT, u TEXT DEFAULT (UUID()));
    CREATE TABLE fired (a INT); CREATE TRIGGER f BEFORE INSERT ON fired FOR EACH ROW SET NEW.a = 1000 * RAND();
    CREATE VIEW v AS SELECT RAND() AS r; CREATE TEMPORARY TABLE scrap SELECT 20 AS a;
    CREATE FUNCTION chance() RETURNS DOUBLE NO SQL RETURN RAND();
    SET binlog_format = STATEMENT, @x = 7, time_zone = '+05:00'`);
  await replica.query("START REPLICA");
  const asWritten = [
    "INSERT t (a, b) VALUES (1, 'é'), (2, NOW(6))",
    "REPLACE t (a, b) SELECT 3, COALESCE(BIT_XOR(CRC32(CONCAT_WS('#', b, UNIX_TIMESTAMP(c)))), 0) FROM t",
    "UPDATE t SET b = CONCAT(b, '!')",
    "DELETE FROM t WHERE a = 1",
  ];
  const asRows = [
    ...[
      "UUID()",
      "RAND()",
      "@x",
      "@@server_id",
      "chance()",
      "SYSDATE(6)",
      "USER()",
      "CONNECTION_ID()",
      "VERSION()",
      "FOUND_ROWS()",
      "LAST_INSERT_ID()",
      "(SELECT r FROM v)",
      "HEX(COMPRESS('a'))",
      "CONVERT_TZ('2020-01-01', 'UTC', 'Europe/Paris')",
      "'a' COLLATE utf8mb4_uca1400_ai_ci",
    ]
      .map((value, at) => `INSERT t (a, b) VALUES (${100 + at}, ${value})`),
    "INSERT t (a) SELECT a FROM scrap",
    "INSERT counted (b) VALUES ('x')",
    "INSERT odd (a) VALUES (1)",
    "INSERT fired VALUES (1)",
    "UPDATE t SET b = 'one' LIMIT 1",
    "INSERT t (a) VALUES (30); INSERT t (a) VALUES (31)",
  ];
  for (const sql of [...asWritten, ...asRows]) await source.query(sql);
  await source.query("SET default_week_format = 3");
  await source.query("INSERT t (a, b) VALUES (40, WEEK('2021-01-01'))");
  await source.query("SET default_week_format = DEFAULT");
  await source.query("BEGIN");
  await source.query("UPDATE t SET b = 'undone'");
  await source.query("ROLLBACK");
  await source.query("SET TRANSACTION ISOLATION LEVEL READ COMMITTED");
  await source.query("INSERT t (a) SELECT a + 1000 FROM t");
  assertEquals((await source.rows("SHOW WARNINGS")).map(([, code]) => code), [50910]);

  const logged = (await source.query("SHOW BINLOG EVENTS")).map(({ Info }) =>
    Info.replace("use `test`; ", "")
  );
  assertEquals(logged.filter((text) => /^(INSERT|REPLACE|UPDATE|DELETE)/.test(text)), asWritten);
  assertEquals((await pair.settle()).Last_SQL_Error, "");
  const checksums = "CHECKSUM TABLE t, counted, odd, fired";
  assertEquals(await replica.rows(checksums), await source.rows(checksums));
});

Deno.test("while the log is on, not every account may choose what is logged", async () => {
  await using site = await openEngine({ variables: { log_bin: "ON" } });
  await site.owner.rows("CREATE USER app");
  const app = site.logIn("app");
  const answers = async () => [
    await app.errno("SET binlog_format = STATEMENT"),
    await app.errno("SET sql_log_bin = 0"),
  ];
  assertEquals(await answers(), [1227, 1227]);
  await site.owner.rows("GRANT SESSION_VARIABLES_ADMIN ON *.* TO app");
  assertEquals(await answers(), [0, 0]);
});
