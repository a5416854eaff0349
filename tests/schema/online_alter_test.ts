// A transaction that is open when an ALTER starts commits between its first moment and its last.
import { assert, assertEquals } from "@std/assert";
import { Engine } from "../../src/engine/engine.ts";
import { MemoryDisk } from "../../src/storage/mod.ts";
import { FaultyDisk } from "../storage/faulty_disk.ts";
import { Random } from "../storage/random.ts";
import { eventually } from "../support/server.ts";
import { connect, createLargeTable, errorOf } from "./support.ts";

const SETUP =
  `CREATE TABLE parent (id INT PRIMARY KEY); INSERT INTO parent VALUES (1), (2), (3), (9);
  CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, n INT, up INT, note TEXT, KEY (up));
  INSERT INTO t VALUES (1, 1, NULL, 'a'), (2, 2, 1, REPEAT('b', 20000)), (3, 3, 1, 'c');
  CREATE TABLE heap (n INT, KEY (n)); INSERT INTO heap VALUES (1), (2), (3); DELETE FROM heap WHERE n = 1`;
const TO_PARENT = "t ADD FOREIGN KEY (n) REFERENCES parent (id)";
const TO_ITSELF = "t ADD FOREIGN KEY (up) REFERENCES t (id)";
const SWAP = "UPDATE t SET n = 3 - n WHERE id < 3";

/** The change, what a writer does meanwhile, and the error that the change must end with. */
const CASES = [
  ["t ADD UNIQUE (n)", SWAP, 0],
  ["t ADD UNIQUE (n)", "INSERT INTO t (n) VALUES (NULL), (NULL), (2)", 1062],
  ["t ADD FULLTEXT (note)", "UPDATE t SET note = 'other words' WHERE id = 2", 0],
  ["t ADD extra INT DEFAULT 7 FIRST, ADD KEY (extra, n)", "DELETE FROM t WHERE id = 1", 0],
  [
    "t MODIFY id BIGINT AUTO_INCREMENT",
    "INSERT INTO t (n) VALUES (4); DELETE FROM t WHERE n = 4",
    0,
  ],
  ["t MODIFY id INT, DROP PRIMARY KEY, ADD PRIMARY KEY (n)", SWAP, 0],
  [
    "t MODIFY id INT, DROP PRIMARY KEY, ADD PRIMARY KEY (n)",
    "UPDATE t SET n = 1 WHERE id = 3",
    1062,
  ],
  ["t ADD tag CHAR(36) DEFAULT (UUID()) UNIQUE", "UPDATE t SET note = REPEAT('z', 20000)", 0],
  ["t MODIFY n TINYINT", "UPDATE t SET n = 300 WHERE id = 1", 1264],
  ["t MODIFY n INT NOT NULL", "UPDATE t SET n = NULL WHERE id = 1", 1138],
  ["t ADD CHECK (n < 5)", "UPDATE t SET n = n + 2", 3819],
  ["t ADD CHECK (n < 5)", "UPDATE t SET n = n + 1", 0],
  [TO_PARENT, "UPDATE t SET n = 8 WHERE id = 1", 1452],
  [TO_PARENT, "DELETE FROM parent WHERE id = 2", 1452],
  [TO_PARENT, "DELETE FROM parent WHERE id = 2; UPDATE t SET n = 9 WHERE n = 2", 0],
  [TO_ITSELF, "DELETE FROM t WHERE id = 1", 1452],
  [TO_ITSELF, "DELETE FROM t WHERE id < 3; UPDATE t SET up = 3", 0],
  ["heap ADD KEY (n DESC)", "INSERT INTO heap VALUES (2); DELETE FROM heap WHERE n = 3", 0],
  ["heap ADD PRIMARY KEY (n)", "UPDATE heap SET n = n + 1", 0],
];

async function contentsOf(run) {
  const rows = await run("SELECT id, n, up, MD5(note) FROM t ORDER BY id");
  return [rows, await run("SELECT n FROM heap ORDER BY n")];
}

Deno.test("an ALTER takes in what is committed meanwhile, or fails and changes nothing", async () => {
  const engine = await Engine.open(new MemoryDisk());
  const [writer, alterer] = [connect(engine), connect(engine)];
  for (const [change, write, error] of CASES) {
    for (const rebuild of ["", ", FORCE"]) {
      await writer(`DROP TABLE IF EXISTS t, heap, parent; ${SETUP}; BEGIN; ${write}`);
      const expected = await contentsOf(writer);
      const altering = errorOf(alterer(`ALTER TABLE ${change}${rebuild}, LOCK = NONE`));
      await eventually(() => alterer.session.transaction.locks.isWaiting);
      await writer("COMMIT");
      const what = `${change}${rebuild} during ${write}`;
      assertEquals(await altering, error, what);
      assertEquals(await contentsOf(writer), expected, what);
      await writer("INSERT INTO heap VALUES (50)");
      assertEquals((await writer("CHECK TABLE t, heap")).map((row) => row[3]), ["OK", "OK"], what);
      assertEquals(await writer("SELECT COUNT(*) FROM heap"), [[expected[1].length + 1]], what);
      if (!change.includes("BIGINT")) continue;
      assertEquals(await writer("INSERT INTO t () VALUES (); SELECT LAST_INSERT_ID()"), [[5]]);
    }
  }
  await engine.close();
});

Deno.test("no write is lost while a table of many pages is altered again and again", async () => {
  const engine = await Engine.open(new FaultyDisk(new Random(1)));
  const [writer, alterer] = [connect(engine), connect(engine)];
  const count = await createLargeTable(writer, 12);
  await writer("CREATE TABLE model (id INT PRIMARY KEY, n INT) SELECT id, n FROM t");
  const random = new Random(2);
  let writes = 0;
  let isAltering = true;
  const writing = (async () => {
    for (; isAltering; writes++) {
      const id = random.below(count);
      const change = [
        `UPDATE # SET n = n + ${count} WHERE id BETWEEN ${id} AND ${id + random.below(60)}`,
        `DELETE FROM # WHERE id BETWEEN ${id} AND ${id + random.below(20)}`,
        `INSERT INTO # (id, n) VALUES (${count + writes}, ${-(2 ** 30) - writes})`,
      ][random.below(3)];
      await writer(`BEGIN; ${change.replace("#", "t")}; ${change.replace("#", "model")}; COMMIT`);
    }
  })();
  for (
    const change of [
      "ADD UNIQUE (n), ADD KEY (label)",
      "ADD padding CHAR(200) DEFAULT (REPEAT('x', 200))",
      "ADD extra INT FIRST, DROP KEY label, ADD KEY (label DESC)",
      "DROP PRIMARY KEY, ADD PRIMARY KEY (n, id), ADD KEY (id)",
    ]
  ) {
    await alterer(`ALTER TABLE t ${change}`);
  }
  isAltering = false;
  await writing;
  assert(writes > 4);
  const rowsOf = (table) => writer(`SELECT id, n FROM ${table} ORDER BY id`);
  assertEquals(await rowsOf("t"), await rowsOf("model"));
  assertEquals((await writer("CHECK TABLE t"))[0][3], "OK");
  await engine.close();
});
