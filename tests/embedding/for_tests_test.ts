// What a test suite asks of an embedded database: seeds, saved copies, a clock and a driver's way in.
import { assertEquals, assertMatch, assertRejects, assertThrows } from "@std/assert";
import mysql from "mysql2/promise";
import { gzipSync } from "node:zlib";
import { open, types } from "../../src/mod.ts";
import { eventually, temporaryFolder } from "../support/server.ts";

const valuesOf = async (source, sql) => (await source.query(sql)).rows.flatMap(Object.values);

Deno.test("a seed makes a database and its account, and loads dumps before scripts", async () => {
  using folder = temporaryFolder();
  const dump = `${folder.path}/pets.sql.gz`;
  const text =
    "SET sql_mode = ''; CREATE TABLE pets (photo BLOB); INSERT INTO pets VALUES (_binary'\xff');";
  Deno.writeFileSync(dump, gzipSync(Uint8Array.from(text, (character) => character.charCodeAt(0))));
  const seed = { database: "pet_shop", user: "o'neil", password: "a:b@c\\'", dump };
  const options = { ...seed, sql: "INSERT INTO pets VALUES (@@sql_mode <> '')" };
  // The second time, the directory has it all already.
  for (let time = 0; time < 2; time++) {
    await using db = await open(`${folder.path}/data`, options);
    assertEquals(await valuesOf(db, "SELECT HEX(photo) FROM pets"), ["FF", "31"]);
    await using fork = await db.fork();
    for (const way of [fork.listen().url, fork.driverOptions()]) {
      const client = await mysql.createConnection(way);
      const [[row]] = await client.query("SELECT CURRENT_USER() AS who, DATABASE() AS place");
      assertEquals({ ...row }, { who: "o'neil@%", place: "pet_shop" });
      assertEquals(
        (await assertRejects(() => client.query("CREATE DATABASE petXshop"))).errno,
        1044,
      );
      await client.end();
    }
  }
});

Deno.test("a seed that fails says why, and an unknown option is named", async () => {
  await assertRejects(() => open({ dump: "nowhere.sql" }), Error, "nowhere.sql");
  assertEquals((await assertRejects(() => open({ sql: "SELEC 1" }))).errno, 1064);
  using folder = temporaryFolder();
  await assertRejects(() => open(folder.path, { sql: "CREATE TABLE t (a INT); SELEC 1" }));
  await assertRejects(() => open(folder.path), Error, "#unfinished-setup");
  await assertRejects(() => open({ from: "nowhere" }), Error, "no saved database");
  const [warn, heard] = [console.warn, []];
  console.warn = (...parts) => heard.push(parts.at(-1));
  try {
    await using _ = await open({ dialekt: "mysql-8.4" });
  } finally {
    console.warn = warn;
  }
  assertEquals(heard, ["vaquita: Unknown option 'dialekt' is ignored"]);
});

Deno.test("a saved database opens any number of times, and stays as it was saved", async () => {
  using folder = temporaryFolder();
  const saved = `${folder.path}/saved`;
  await using db = await open({ sql: "CREATE TABLE t (a SERIAL); CREATE TABLE gone (a INT)" });
  await db.save(saved);
  await db.exec("DROP TABLE gone; INSERT INTO t VALUES (); CREATE VIEW v AS SELECT a FROM t");
  await db.save(saved);
  await using first = await open({ from: saved });
  await using second = await open({ from: saved, sql: "INSERT INTO t VALUES ()" });
  assertEquals(await valuesOf(first, "SHOW TABLES"), ["t", "v"]);
  assertEquals(await valuesOf(second, "SELECT a FROM v"), [1, 2]);
  await using directory = await open(saved);
  assertEquals(await valuesOf(directory, "SELECT a FROM v"), [1]);
});

Deno.test("one clock serves all connections, defaults and events, and each fork has its own", async () => {
  const options = { clock: new Date("2001-02-03T04:05:06Z"), variables: { time_zone: "+00:00" } };
  await using db = await open(options);
  await db.exec(`CREATE TABLE t (at DATETIME DEFAULT NOW());
    CREATE EVENT later ON SCHEDULE AT NOW() + INTERVAL 1 YEAR DO INSERT INTO t VALUES ()`);
  const times = "SELECT NOW(), SYSDATE(), CURDATE()";
  const then = ["2001-02-03 04:05:06", "2001-02-03 04:05:06", "2001-02-03"];
  assertEquals(await valuesOf(db.connect(), times), then);

  await using fork = await db.fork();
  fork.setClock(() => Date.UTC(2002, 5));
  await eventually(async () => (await valuesOf(fork, "SELECT at FROM t")).length > 0);
  assertEquals(await valuesOf(fork, "SELECT at FROM t"), ["2002-06-01 00:00:00"]);
  assertEquals(await valuesOf(db, times), then);
  assertThrows(() => db.setClock(new Date("never")), RangeError);
  db.setClock();
  assertMatch((await valuesOf(db, times))[2], /^20[2-9]/);
});

Deno.test("a program's own function outlives a later built-in of its name", async () => {
  await using db = await open({
    sql: "CREATE FUNCTION format_bytes(n INT) RETURNS INT NO SQL RETURN -n",
  });
  for (const name of ["ST_AREA", "BENCHMARK"]) {
    db.defineFunction(name, { parameters: [], returns: types.BIGINT, evaluate: () => 7 });
  }
  const calls = "SELECT FORMAT_BYTES(1), ST_AREA(), BENCHMARK()";
  assertEquals(await valuesOf(db, calls), [-1, 7, 7]);
});
