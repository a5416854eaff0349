import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import fc from "fast-check";
import { portableTable } from "../../utils/dump/portable.ts";
import { shortenFloat } from "../../utils/dump/row_writer.ts";
import { eventually } from "../support/server.ts";
import { contentsOf, fixture, startTools, Workplace } from "./support.ts";

Deno.test("every kind of value and object survives a dump and a restore", async () => {
  await using tools = await startTools();
  const connection = await tools.server.connect();
  await tools.succeed(["restore", "-Dtest"], fixture("awkward.sql"));
  await tools.rows(
    "SET sql_mode = ALLOW_INVALID_DATES; UPDATE moments SET day = '1998-02-31' WHERE id = 3",
  );
  await tools.succeed(["dump", "test", "--skip-dump-date", "-r", "first.sql"]);
  await tools.succeed(["restore", "-Dcopy", "first.sql"]);
  assertEquals(await contentsOf(connection, "copy"), await contentsOf(connection, "test"));
  assertEquals(await tools.succeed(["dump", "copy", "--skip-dump-date"]), tools.read("first.sql"));
  await tools.rows("CALL copy.add_derived(5)");
  assertEquals(await tools.rows("SELECT * FROM copy.journal"), [["#5;;é"]]);
});

Deno.test("--tab writes files that import reads back", async () => {
  await using tools = await startTools();
  const connection = await tools.server.connect();
  await tools.succeed(
    ["restore", "-Dtest"],
    fixture("awkward.sql"),
  );
  const expected = await contentsOf(connection, "test");
  for (
    const format of [[], [
      "--fields-terminated-by=,",
      '--fields-optionally-enclosed-by="',
      "--lines-terminated-by=\\r\\n",
    ]]
  ) {
    await tools.succeed(["dump", "test", "--tab=out", ...format]);
    const files = [...Deno.readDirSync(tools.path("out"))].map(({ name }) => `out/${name}`);
    const texts = files.filter((name) => name.endsWith(".txt") && !name.includes("derived"));
    assertEquals([files.length, texts.length], [14, 6]);
    await tools.succeed(["import", "-dk", ...format, "test", ...texts]);
    assertEquals(await contentsOf(connection, "test"), expected);
  }
});

Deno.test("the flags choose what is written, and how", async () => {
  await using tools = await startTools(
    `CREATE TABLE t (a INT PRIMARY KEY, b BLOB, f FLOAT); CREATE TABLE u (a INT);
    INSERT INTO t VALUES (1, 'x', 0.1), (2, NULL, 16777215), (3, '', NULL)`,
  );
  const dump = (...flags) => tools.succeed(["dump", "--compact", ...flags]);
  const [plain, chosen, bare, missing, usage] = await Promise.all([
    dump("-t", "test"),
    dump("-tc", "--skip-opt", "--hex-blob", "--replace", "-w", "a < 2 -- first", "test", "t"),
    dump("-dB", "test", "--ignore-table=test.t"),
    tools.run(["dump", "test", "missing", "-r", tools.write("kept.sql", "kept")]),
    tools.run(["dump"]),
  ]);
  assertEquals(
    plain,
    "INSERT INTO `t` VALUES\n(1,_binary 'x',0.1),\n(2,NULL,16777215),\n(3,'',NULL);\n",
  );
  assertEquals(chosen, "REPLACE INTO `t` (`a`, `b`, `f`) VALUES (1,0x78,0.1);\n");
  assertMatch(bare, /^CREATE DATABASE .*\nUSE `test`;\nCREATE TABLE `u` [^;]*;\n$/);
  assertEquals([missing.code, tools.read("kept.sql"), usage.code], [1, "kept", 2]);
  assertStringIncludes(missing.stderr, "'test.missing' doesn't exist");
});

Deno.test("a dump is one snapshot, and a writer goes on beside it", async () => {
  await using tools = await startTools(`CREATE TABLE a (n INT); CREATE TABLE b (n INT);
    INSERT INTO a VALUES (1); INSERT INTO b VALUES (1); DO GET_LOCK('gate', 0)`);
  const dumping = tools.succeed(["dump", "--compact", "-t", "test", "-w", "GET_LOCK('gate', 30)"]);
  await eventually(async () =>
    (await tools.rows("SHOW PROCESSLIST")).some((row) => /GET_LOCK/.test(row[7]))
  );
  await tools.rows("UPDATE a SET n = 2; UPDATE b SET n = 2; DO RELEASE_LOCK('gate')");
  assertEquals(await dumping, "INSERT INTO `a` VALUES\n(1);\nINSERT INTO `b` VALUES\n(1);\n");
});

Deno.test("a broken view ends a dump, unless it is forced", async () => {
  await using tools = await startTools(
    `CREATE TABLE gone (a INT); CREATE VIEW v AS SELECT a FROM gone; DROP TABLE gone;
    CREATE TABLE t (a INT); INSERT INTO t VALUES (1)`,
  );
  const [stopped, forced] = await Promise.all([
    tools.run(["dump", "test"]),
    tools.run(["dump", "-f", "test"]),
  ]);
  assertEquals([stopped.code, forced.code], [1, 1]);
  assertStringIncludes(stopped.stderr, "Cannot dump `test`.`v`");
  assertStringIncludes(
    (await tools.run(["restore", "-Dcopy"], stopped.stdout)).stderr,
    "cut short",
  );
  assertStringIncludes(forced.stdout, "-- Dump ended with errors");
  await tools.succeed(["restore", "-Dcopy"], forced.stdout);
});

Deno.test("--all-databases moves data and accounts into a new data directory", async () => {
  await using tools = await startTools(`CREATE DATABASE shop; CREATE TABLE shop.t (a LONGBLOB);
    INSERT INTO shop.t VALUES (REPEAT('x', 17000000)), ('');
    CREATE USER ann IDENTIFIED BY 'secret'; GRANT SELECT ON shop.* TO ann`);
  using offline = new Workplace(["--datadir=data"]);
  assertStringIncludes(
    (await offline.run(["dump", "-A"])).stderr,
    "'data' is not a data directory",
  );
  await tools.succeed(["dump", "-A", "-r", "all.sql"]);
  await offline.succeed(["restore", tools.path("all.sql")]);
  const query = "SELECT LENGTH(a), MD5(a) FROM shop.t; SHOW GRANTS FOR ann; SHOW CREATE USER ann";
  assertEquals(
    await offline.succeed(["sql", "-e", query]),
    await tools.succeed(["sql", "-e", query]),
  );
});

Deno.test("a FLOAT is written with digits that read back as itself", () => {
  fc.assert(
    fc.property(fc.float({ noNaN: true, noDefaultInfinity: true }), (value) => {
      assert(Math.fround(Number(shortenFloat(String(value)))) === value);
    }),
    { seed: 1, numRuns: 2000 },
  );
});

Deno.test("clauses that MariaDB lacks go in version comments, and strings stay as they are", () => {
  assertEquals(
    portableTable(
      "`a` int AS (1) STORED NOT NULL COMMENT ') STORED NOT NULL') COLLATE=utf8mb4_0900_bin",
    ),
    "`a` int AS (1) STORED /*!50706 NOT NULL */ COMMENT ') STORED NOT NULL') " +
      "/*!80001 COLLATE=utf8mb4_0900_bin */ /*M!101001 COLLATE=utf8mb4_nopad_bin */",
  );
});

Deno.test("a dump has REGEXP as the operator that MariaDB knows", () => {
  assertEquals(
    portableTable(
      "CHECK (regexp_like(concat(`a,`,'),'),'regexp_like(a,b)') or regexp_like(a,b,'i'))",
    ),
    "CHECK ((concat(`a,`,'),') regexp 'regexp_like(a,b)') or regexp_like(a,b,'i'))",
  );
});
