// Prepared XA transactions across disconnects, restarts and forks. The simulation adds crashes.
import { assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { Buffer } from "node:buffer";
import { open } from "../../src/mod.ts";
import { eventually, runVaquita, startServer, temporaryFolder } from "../support/server.ts";

const IMPATIENT = { variables: { innodb_lock_wait_timeout: 0, lock_wait_timeout: 0 } };

async function runAll(connection, ...statements) {
  for (const sql of statements) await connection.query(sql);
}

function prepare(connection, name, ...statements) {
  const [start, end, last] = ["START", "END", "PREPARE"].map((verb) => `XA ${verb} '${name}'`);
  return runAll(connection, start, ...statements, end, last);
}

async function errnoOf(connection, sql) {
  return (await assertRejects(() => connection.query(sql), Error, "", sql)).errno;
}

async function valueOf(connection, sql) {
  return Object.values((await connection.query(sql)).rows[0])[0];
}

Deno.test("a prepared transaction keeps its locks, numbers and secrecy through restarts", async () => {
  using folder = temporaryFolder();
  {
    await using database = await open(folder.path);
    await runAll(
      database,
      "CREATE TABLE parent (id INT PRIMARY KEY)",
      "INSERT parent VALUES (1), (2), (10), (20)",
      `CREATE TABLE child (id INT AUTO_INCREMENT PRIMARY KEY, code INT UNIQUE, parent INT,
        FOREIGN KEY (parent) REFERENCES parent (id))`,
      "CREATE TABLE heap (n INT)",
      "CREATE TABLE seen (n INT)",
    );
    await prepare(
      database,
      "kept",
      "INSERT child (code, parent) VALUES (7, 1)",
      "INSERT heap VALUES (1)",
      "SELECT * FROM parent WHERE id = 15 FOR UPDATE",
      "SELECT * FROM seen",
    );
    await prepare(database, "dropped", "DELETE FROM parent WHERE id = 2");
  }
  for (let restart = 0; restart < 2; restart++) {
    await using database = await open(folder.path, IMPATIENT);
    await database.query("FLUSH TABLES");
    assertEquals(await valueOf(database, "SELECT COUNT(*) FROM child"), 0);
    for (
      const sql of [
        "INSERT child (code) VALUES (7)",
        "DELETE FROM parent WHERE id = 1",
        "SELECT * FROM parent WHERE id = 2 FOR SHARE",
        "INSERT parent VALUES (16)",
        "DROP TABLE seen",
        "TRUNCATE heap",
        "DROP DATABASE test",
      ]
    ) assertEquals(await errnoOf(database, sql), 1205, sql);
  }
  {
    await using database = await open(folder.path);
    await runAll(database, "INSERT child (code) VALUES (8)", "INSERT heap VALUES (2)");
    await runAll(database, "XA COMMIT 'kept'", "XA ROLLBACK 'dropped'");
  }
  await using database = await open(folder.path, IMPATIENT);
  assertEquals((await database.query("XA RECOVER")).rows, []);
  assertEquals(await valueOf(database, "SELECT GROUP_CONCAT(code ORDER BY id) FROM child"), "7,8");
  assertEquals(await valueOf(database, "SELECT SUM(n) + 0e0 FROM heap"), 3);
  assertEquals(await valueOf(database, "SELECT COUNT(*) FROM parent"), 4);
  await database.query("DROP DATABASE test");
});

Deno.test("a transaction too large for the log, with scattered locks, is prepared and committed", async () => {
  using folder = temporaryFolder();
  const numbers = Array.from({ length: 2000 }, (_, number) => number);
  {
    await using database = await open(folder.path);
    await database.query("CREATE TABLE t (id INT PRIMARY KEY, body LONGTEXT)");
    await database.query(`INSERT t (id) VALUES (${numbers.join("), (")})`);
    await prepare(
      database,
      "large",
      `SELECT id FROM t FORCE INDEX (PRIMARY) WHERE id IN (${
        numbers.filter((n) => n % 3 === 1)
      }) FOR SHARE`,
      "UPDATE t SET body = REPEAT('x', 1000000) WHERE id < 10",
    );
  }
  await using database = await open(folder.path, IMPATIENT);
  assertEquals(await errnoOf(database, "DELETE FROM t WHERE id = 1000"), 1205);
  await runAll(database, "DELETE FROM t WHERE id = 1001", "XA COMMIT 'large'");
  assertEquals(await valueOf(database, "SELECT SUM(LENGTH(body)) + 0e0 FROM t"), 10_000_000);
});

Deno.test("a fork has the prepared transactions, and ends them by itself", async () => {
  await using database = await open();
  await database.query("CREATE TABLE t (id INT PRIMARY KEY)");
  await prepare(database, "both", "INSERT t VALUES (1)");
  await using fork = await database.fork();
  await fork.query("XA COMMIT 'both'");
  await database.query("XA ROLLBACK 'both'");
  assertEquals(await valueOf(fork, "SELECT COUNT(*) FROM t"), 1);
  assertEquals(await valueOf(database, "SELECT COUNT(*) FROM t"), 0);
});

Deno.test("a commit that fails leaves the transaction prepared", async () => {
  await using database = await open(undefined, IMPATIENT);
  await database.query("CREATE TABLE t (id INT PRIMARY KEY)");
  await prepare(database, "patient", "INSERT t VALUES (1)");
  const other = database.connect();
  await other.query("FLUSH TABLES WITH READ LOCK");
  assertEquals(await errnoOf(database, "XA COMMIT 'patient'"), 1205);
  await other.query("UNLOCK TABLES");
  const outcomes = await Promise.allSettled(
    [database, other].map((connection) => connection.query("XA COMMIT 'patient'")),
  );
  assertEquals(outcomes.map(({ reason }) => reason?.errno), [undefined, 1397]);
  assertEquals(await valueOf(database, "SELECT COUNT(*) FROM t"), 1);
});

Deno.test("the tools leave a promised table alone, and its removal allows only a rollback", async () => {
  using folder = temporaryFolder();
  {
    await using database = await open(folder.path);
    await database.query("CREATE TABLE t (id INT PRIMARY KEY)");
    await prepare(database, "stranded", "INSERT t VALUES (1)");
  }
  const { code, stderr } = await runVaquita(["pack", `${folder.path}/test/t.tbl`]);
  assertEquals(code, 1);
  assertStringIncludes(stderr, "prepared XA transaction");
  Deno.removeSync(`${folder.path}/test/t.tbl`);
  await using database = await open(folder.path);
  assertEquals(await errnoOf(database, "XA COMMIT 'stranded'"), 50501);
  await database.query("XA ROLLBACK 'stranded'");
});

Deno.test("a disconnect ends an XA transaction unless it is prepared", async () => {
  await using server = await startServer();
  const [first, second, last] = [
    await server.connect(),
    await server.connect(),
    await server.connect(),
  ];
  await runAll(first, "CREATE TABLE t (id INT PRIMARY KEY)", "SET xa_detach_on_prepare = OFF");
  await runAll(
    first,
    "XA START 0xff00",
    "INSERT t VALUES (1)",
    "XA END 0xff00",
    "XA PREPARE 0xff00",
  );
  await runAll(second, "XA START 'idle'", "INSERT t VALUES (2)", "XA END 'idle'");
  await Promise.all([first.end(), second.end()]);
  await eventually(() => server.engine.sessions.size === 1);
  const [listed] = await last.query({ sql: "XA RECOVER", typeCast: (field) => field.buffer() });
  assertEquals(listed.map(({ data }) => data), [Buffer.from([0xff, 0])]);
  await runAll(last, "XA COMMIT 0xff00", "CREATE USER plain", "XA START 'idle'");
  assertEquals((await last.query("SELECT id FROM t"))[0], [{ id: 1 }]);
  const plain = await server.connect({ user: "plain", database: undefined });
  assertEquals(await errnoOf(plain, "XA RECOVER"), 1401);
});

Deno.test("the loser of a deadlock can only roll back", async () => {
  await using database = await open();
  const heavy = database.connect();
  await runAll(
    database,
    "CREATE TABLE t (id INT PRIMARY KEY)",
    "XA START 'a'",
    "INSERT t VALUES (1)",
  );
  await runAll(heavy, "BEGIN", "INSERT t VALUES (2), (3), (4), (5), (6), (7)");
  const waiting = heavy.query("INSERT t VALUES (1)");
  assertEquals(await errnoOf(database, "INSERT t VALUES (2)"), 1213);
  await waiting;
  const answers = [];
  for (
    const sql of [
      "SELECT * FROM t",
      "XA END 'a'",
      "XA PREPARE 'a'",
      "XA COMMIT 'a'",
      "XA ROLLBACK 'a'",
    ]
  ) {
    answers.push(await errnoOf(database, sql));
  }
  assertEquals(answers, [1614, 1614, 1399, 1614, 1397]);
});
