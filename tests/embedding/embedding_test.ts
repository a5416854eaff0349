import {
  assert,
  assertEquals,
  assertRejects,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import mysql from "mysql2/promise";
import { open, SqlError, types } from "../../src/mod.ts";
import { temporaryFolder } from "../support/server.ts";

const valuesOf = async (source, sql) => (await source.query(sql)).rows.flatMap(Object.values);

async function withTable(path) {
  const db = await open(path);
  await db.exec("CREATE TABLE t (a INT AUTO_INCREMENT PRIMARY KEY)");
  return db;
}

Deno.test("values keep their types on the way in and out", async () => {
  await using db = await open(undefined, { variables: { time_zone: "+02:00" } });
  const cases = [
    ["INT", -7, -7],
    ["BOOLEAN", true, 1],
    ["BIGINT UNSIGNED", 2n ** 64n - 1n, 2n ** 64n - 1n],
    ["DECIMAL(30,2)", 10n ** 25n, "10000000000000000000000000.00"],
    ["FLOAT", 0.1, 0.1],
    ["DOUBLE", 1e300, 1e300],
    ["TEXT", "'; DROP é😀", "'; DROP é😀"],
    ["BLOB", Uint8Array.of(0, 255), Uint8Array.of(0, 255)],
    ["DATETIME(3)", new Date("2024-01-02T03:04:05.678Z"), "2024-01-02 05:04:05.678"],
    ["ENUM('a', 'b')", "b", "b"],
    ["JSON", { list: [1, "two"] }, { list: [1, "two"] }],
    ["INT", null, null],
  ];
  for (const [type, given, expected] of cases) {
    await db.exec(`DROP TABLE IF EXISTS t; CREATE TABLE t (value ${type})`);
    await db.query("INSERT INTO t VALUES (?)", [given]);
    assertEquals((await db.query("SELECT value FROM t")).rows, [{ value: expected }]);
  }
  for (const bad of [undefined, NaN, new Date(NaN)]) {
    await assertRejects(() => db.query("SELECT ?", [bad]), TypeError);
  }
  await assertRejects(() => db.query("SELECT ?", [1, 2]), SqlError);
});

Deno.test("a result has its counts and columns, and any name is a plain key", async () => {
  await using db = await withTable();
  const { affectedRows, insertId } = await db.query("INSERT INTO t VALUES (), ()");
  assertEquals([affectedRows, insertId], [2, 1]);
  const { rows, columns } = await db.query("SELECT a AS `__proto__` FROM t WHERE a = ?", [2]);
  assertEquals(Object.entries(rows[0]), [["__proto__", 2]]);
  assertEquals(columns, [{ name: "__proto__", type: "int", nullable: false }]);
});

Deno.test("an error has its number, its SQLSTATE and the caller's stack", async () => {
  await using db = await withTable();
  const error = await assertRejects(
    async () => await db.exec("INSERT INTO t VALUES (1); INSERT INTO t VALUES (1); DROP TABLE t"),
    SqlError,
  );
  assertEquals([error.errno, error.sqlState], [1062, "23000"]);
  assertStringIncludes(error.stack, "embedding_test.ts");
  assertEquals(await valuesOf(db, "SELECT a FROM t"), [1]);
  assertEquals((await assertRejects(() => db.query("DO 1; DO 2"), SqlError)).errno, 1064);
});

Deno.test("a script may change its delimiter", async () => {
  await using db = await open();
  const results = await db.exec("SELECT ';' AS a;\nDELIMITER $$\nSELECT 2 AS a$$\n-- The end\n");
  assertEquals(results.map(({ rows }) => rows), [[{ a: ";" }], [{ a: 2 }]]);
});

Deno.test("a transaction commits or rolls back, nests, and takes in the calls of its work", async () => {
  await using db = await withTable();
  const failing = (source, a) =>
    assertRejects(() =>
      source.transaction(async () => {
        await db.query("INSERT INTO t VALUES (?)", [a]);
        throw new RangeError();
      }), RangeError);
  await failing(db, 1);
  const ended = await db.transaction(async (transaction) => {
    await transaction.query("INSERT INTO t VALUES (2)");
    await failing(transaction, 3);
    await db.transaction((inner) => inner.query("INSERT INTO t VALUES (4)"));
    await assertRejects(() => db.close(), Error, "inside a transaction");
    return transaction;
  });
  assertEquals(await valuesOf(db, "SELECT a FROM t ORDER BY a"), [2, 4]);
  await assertRejects(() => ended.query("SELECT 1"), Error, "has ended");
});

Deno.test("calls from outside a transaction wait for it, and other connections do not", async () => {
  await using db = await withTable();
  const [inserted, mayEnd] = [Promise.withResolvers(), Promise.withResolvers()];
  const running = db.transaction(async (transaction) => {
    inserted.resolve(await transaction.query("INSERT INTO t VALUES (1)"));
    await mayEnd.promise;
  });
  await inserted.promise;
  const waiting = valuesOf(db, "SELECT a FROM t");
  assertEquals(await valuesOf(db.connect(), "SELECT a FROM t"), []);
  mayEnd.resolve();
  await running;
  assertEquals(await waiting, [1]);
});

Deno.test("a directory keeps its data, and opens once at a time", async () => {
  using folder = temporaryFolder();
  const first = await withTable(folder.path);
  await assertRejects(() => open(folder.path), SqlError, "in use");
  first.query("INSERT INTO t VALUES (5)");
  await Promise.all([first.close(), first.close()]);
  await assertRejects(() => first.query("SELECT 1"), Error, "has ended");
  await using second = await open(folder.path);
  assertEquals(await valuesOf(second, "SELECT a FROM t"), [5]);
});

Deno.test("a fork and its original go their own ways", async () => {
  const original = await withTable();
  original.defineFunction("one", { parameters: [], returns: types.BIGINT, evaluate: () => 1 });
  await original.query("INSERT INTO t VALUES (1)");
  await using fork = await original.fork();
  await original.exec("UPDATE t SET a = 10; CREATE TABLE later (a INT)");
  await fork.query("INSERT INTO t VALUES (ONE() + 1)");
  assertEquals(await valuesOf(original, "SELECT a FROM t"), [10]);
  await original.close();
  await using second = await fork.fork();
  assertEquals(await valuesOf(second, "SELECT a FROM t ORDER BY a"), [1, 2]);
  assertEquals((await assertRejects(() => fork.query("SELECT * FROM later"))).errno, 1146);
});

Deno.test("clients of listen share the data, and closing ends them", async () => {
  const db = await withTable();
  const client = await mysql.createConnection(db.listen().url);
  const ended = new Promise((resolve) => client.on("error", resolve));
  await client.query("INSERT INTO t VALUES (3)");
  assertEquals(await valuesOf(db, "SELECT a FROM t"), [3]);
  await db.close();
  assert(await ended);
});

Deno.test("an added function converts its arguments, passes NULL, and fails only its statement", async () => {
  await using db = await open();
  const shout = { parameters: [types.TEXT], returns: types.TEXT, evaluate: (text) => `${text}!` };
  db.defineFunction("shout", shout);
  assertEquals(await valuesOf(db, "SELECT Shout(12), SHOUT(NULL)"), ["12!", null]);
  assertEquals((await assertRejects(() => db.query("SELECT SHOUT()"))).errno, 1582);
  for (const name of ["SHOUT", "concat", "sum", "a b"]) {
    assertThrows(() => db.defineFunction(name, shout), TypeError);
  }
  assertThrows(() => db.defineFunction("half", { evaluate: () => 1 }), TypeError);
  db.defineFunction("fails", { ...shout, evaluate: (text) => JSON.parse(text) });
  db.defineFunction("halve", {
    parameters: [types.BIGINT],
    returns: types.BIGINT,
    evaluate: (n) => n / 2,
  });
  for (const call of ["FAILS('{')", "FAILS('1')", "FAILS('null')", "HALVE(3)"]) {
    assertEquals((await assertRejects(() => db.query(`SELECT ${call}`), SqlError)).errno, 3200);
  }
  assertEquals(await valuesOf(db, "SELECT HALVE(2)"), [1]);
});

Deno.test("a variable that is set wins over the dialect's default", async () => {
  await using db = await open(undefined, {
    variables: { sql_mode: "ANSI_QUOTES" },
    dialect: "mysql-8.4",
  });
  const settings = "SELECT @@sql_mode, @@collation_database, LEFT(VERSION(), 4)";
  assertEquals(await valuesOf(db, settings), ["ANSI_QUOTES", "utf8mb4_0900_ai_ci", "8.4."]);
  await assertRejects(() => db.query("SELECT 1 == 1"), SqlError, "syntax");
  await db.query("SET GLOBAL sql_mode = DEFAULT");
  assertStringIncludes((await valuesOf(db, "SELECT @@global.sql_mode"))[0], "ONLY_FULL_GROUP_BY");
  await assertRejects(() => open(undefined, { dialect: "oracle" }), SqlError, "oracle");
});

Deno.test("what the default dialect has stored keeps working in MySQL's", async () => {
  using folder = temporaryFolder();
  {
    await using db = await open(folder.path);
    await db.exec(`
      CREATE TABLE t (id INT PRIMARY KEY, rank INT, note TEXT DEFAULT 'x', angle DOUBLE AS (TAN2(0, 1)));
      CREATE VIEW v AS SELECT id, rank FROM t WHERE id IN (SELECT id FROM t LIMIT 1) GROUP BY note;
      CREATE TRIGGER capped BEFORE INSERT ON t FOR EACH ROW SET NEW.rank = MIN(NEW.rank, 5);
      CREATE PROCEDURE raise() UPDATE t SET rank = (SELECT MAX (rank) + 1 FROM t);`);
  }
  await using db = await open(folder.path, { dialect: "mysql-8.4" });
  await db.exec(
    "INSERT INTO t (id, `rank`) VALUES (1, 9); CALL raise(); ALTER TABLE t ADD more INT",
  );
  assertEquals(await valuesOf(db, "SELECT * FROM v"), [1, 6]);
  await assertRejects(
    () => db.query("UPDATE t SET more = (SELECT MAX(id) FROM t)"),
    SqlError,
    "target table",
  );
});
