import { assert, assertEquals } from "@std/assert";
import { Engine } from "../../src/engine/engine.ts";
import { ER_QUERY_INTERRUPTED } from "../../src/errors/general.ts";
import { MemoryDisk } from "../../src/storage/mod.ts";
import { FaultyDisk } from "../storage/faulty_disk.ts";
import { Random } from "../storage/random.ts";
import { eventually } from "../support/server.ts";
import { type Client, connect, createLargeTable, errorOf } from "./support.ts";

/** By default on a disk whose syncs take time, so that statements overlap. */
function scenario(name: string, body: (...clients: Client[]) => Promise<void>, inMemory = false) {
  Deno.test(name, async () => {
    const engine = await Engine.open(inMemory ? new MemoryDisk() : new FaultyDisk(new Random(1)));
    try {
      await body(connect(engine), connect(engine), connect(engine));
    } finally {
      await engine.close();
    }
  });
}

const waits = (client: Client) => eventually(() => client.session.transaction.locks.isWaiting);

scenario("DDL waits for a transaction that has read the table", async (a, b) => {
  await a("CREATE TABLE t (n INT); INSERT INTO t VALUES (1); BEGIN; SELECT * FROM t");
  const dropping = b("DROP TABLE t");
  await waits(b);
  assertEquals(await a("SELECT * FROM t"), [[1]]);
  await a("COMMIT");
  await dropping;
  assertEquals(await errorOf(a("SELECT * FROM t")), 1146);
});

const WAITING = "Waiting for table metadata lock";
const stateOf = async (observer: Client, { session }: Client) =>
  (await observer(
    `SELECT state FROM information_schema.processlist WHERE id = ${session.connectionId}`,
  ))[0][0];

for (
  const method of ["LOCK = NONE", "FORCE", "LOCK = SHARED", "ALGORITHM = COPY", "LOCK = EXCLUSIVE"]
) {
  scenario(`who waits during ADD KEY with ${method}`, async (a, b, c) => {
    const count = await createLargeTable(a, 13);
    await stateOf(c, a);
    const altering = a(`ALTER TABLE t ADD KEY k (n), ${method}`);
    const others = [b("INSERT INTO t (id, n) VALUES (-1, -1)"), c("SELECT n FROM t WHERE id = 1")];
    assertEquals(
      b.session.transaction.locks.waitState,
      /NONE|FORCE/.test(method) ? undefined : WAITING,
    );
    assertEquals(c.session.transaction.locks.isWaiting, method.includes("EXCLUSIVE"));
    assert(a.session.progress().startsWith("altering table: "));
    await Promise.all([altering, ...others]);
    assertEquals(await c("SELECT COUNT(*) FROM t FORCE INDEX (k) WHERE n > -5"), [[count + 1]]);
  }, true);
}

scenario("the processlist names a wait for a view", async (a, b, c) => {
  await a("CREATE VIEW v AS SELECT 1; BEGIN; SELECT * FROM v");
  const dropping = b("DROP VIEW v");
  await waits(b);
  assertEquals(await stateOf(c, b), WAITING);
  await a("COMMIT");
  await dropping;
});

for (
  const change of [
    "RENAME TABLE child TO kid",
    "ALTER TABLE child RENAME COLUMN id TO n, RENAME TO kid",
  ]
) {
  scenario(`a parent's DELETE does not miss its child during ${change}`, async (a, b, c) => {
    await a(`CREATE TABLE parent (id INT PRIMARY KEY); INSERT INTO parent VALUES (1);
      CREATE TABLE child (id INT, FOREIGN KEY (id) REFERENCES parent (id));
      INSERT INTO child VALUES (1); BEGIN; SELECT * FROM child`);
    const renaming = b(change);
    await waits(b);
    const deleting = errorOf(c("DELETE FROM parent"));
    await waits(c);
    await a("COMMIT");
    await renaming;
    assertEquals(await deleting, 1451);
  });
}

scenario("an interrupted ALTER leaves the table as it was, and unlocked", async (a, b) => {
  await createLargeTable(a, 13);
  for (const change of ["ADD UNIQUE (n)", "ADD extra INT UNIQUE"]) {
    const altering = errorOf(a(`ALTER TABLE t ${change}`));
    a.session.interrupt(ER_QUERY_INTERRUPTED());
    assertEquals(await altering, 1317);
  }
  await b("INSERT INTO t VALUES (-1, 1, '')");
}, true);

scenario("ALTERs of one table take turns", async (...clients) => {
  await clients[0]("CREATE TABLE t (n INT); INSERT INTO t VALUES (1)");
  await Promise.all(clients.map((run, at) => run(`ALTER TABLE t ADD c${at} INT DEFAULT ${at}`)));
  await Promise.all(clients.map((run, at) => run(`ALTER TABLE t ADD KEY (c${at})`)));
  assertEquals(await clients[0]("SELECT * FROM t USE INDEX (c0, c1, c2)"), [[1, 0, 1, 2]]);
});

scenario("of those who race for a name, one wins", async (a, b, c) => {
  await a("CREATE TABLE old (n INT)");
  const race = async (...attempts: Promise<unknown>[]) =>
    (await Promise.all(attempts.map(errorOf))).sort();
  assertEquals(
    await race(
      a("CREATE TABLE t (n INT)"),
      b("CREATE VIEW t AS SELECT 1"),
      c("RENAME TABLE old TO t"),
    ),
    [0, 1050, 1050],
  );
  assertEquals(await race(a("CREATE DATABASE d"), b("CREATE DATABASE d")), [0, 1007]);
  assertEquals(await race(a("DROP DATABASE d"), b("CREATE TABLE d.t (n INT)")), [0, 1049]);
});

scenario("a table is not dropped from under a new foreign key", async (a, b) => {
  await a("CREATE TABLE parent (id INT PRIMARY KEY)");
  const creating = a("CREATE TABLE child (id INT, FOREIGN KEY (id) REFERENCES parent (id))");
  assertEquals(await errorOf(b("DROP TABLE parent")), 3730);
  await creating;
});

scenario("a write that waited for a new foreign key honours it", async (a, b) => {
  await a(`CREATE TABLE parent (id INT PRIMARY KEY); CREATE TABLE child (id INT);
    INSERT INTO parent VALUES (1); INSERT INTO child VALUES (1)`);
  const altering = a("ALTER TABLE child ADD FOREIGN KEY (id) REFERENCES parent (id)");
  await eventually(() => a.session.progress?.().startsWith("committing") ?? true);
  assertEquals(await errorOf(b("DELETE FROM parent WHERE id = 1")), 1451);
  await altering;
});

scenario("LOCK TABLES keeps a table through ALTER, TRUNCATE and RENAME", async (a, b) => {
  await a("CREATE TABLE t (n INT); LOCK TABLES t WRITE");
  const altering = a("ALTER TABLE t ADD m INT; TRUNCATE t");
  const reading = b("SELECT * FROM t");
  await altering;
  await a("RENAME TABLE t TO u; INSERT INTO u VALUES (1, 2); ALTER TABLE u RENAME t, ADD KEY (m)");
  await a("UNLOCK TABLES");
  assertEquals(await reading, [[1, 2]]);
});

scenario("a reader never finds the gap in a swap", async (a, b) => {
  await a("CREATE TABLE t SELECT 1 AS n; CREATE TABLE next SELECT 2 AS n");
  let swaps = 0;
  const swapping = (async () => {
    for (; swaps < 10; swaps++) await a("RENAME TABLE t TO old, next TO t, old TO next");
  })();
  while (swaps < 10) assertEquals((await b("SELECT n FROM t")).length, 1);
  await swapping;
});
