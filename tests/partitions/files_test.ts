// A partitioned table's file: the tools, forks, restarts, and what dropping a partition reads.
import { assert, assertEquals } from "@std/assert";
import { MemoryDisk, PAGE_SIZE } from "../../src/storage/mod.ts";
import {
  diskWith,
  faultsOf,
  fileAfter,
  insertOf,
  openEngine,
  packed,
  PATH,
  repair,
} from "../maintenance/support.ts";
import { connect, errorOf } from "../schema/support.ts";

const BY_ID = `PARTITION BY RANGE (id) (PARTITION p0 VALUES LESS THAN (100),
  PARTITION p1 VALUES LESS THAN (20000), PARTITION p2 VALUES LESS THAN MAXVALUE)`;

async function answersOf(bytes: Uint8Array) {
  const disk = diskWith(bytes);
  await using db = await openEngine(disk);
  return [
    await db.run("SELECT * FROM t PARTITION (p0) ORDER BY id"),
    await db.run("SELECT id FROM t WHERE name = 'name 7' ORDER BY id DESC"),
  ];
}

for (const key of ["PRIMARY KEY (id)", "UNIQUE (id, name)"]) {
  Deno.test(`with ${key}, it is checked, repaired, packed and unpacked`, async () => {
    const bytes = await fileAfter([
      `CREATE TABLE t (id INT, name VARCHAR(20), ${key}, KEY (name)) ${BY_ID}`,
      insertOf(900, (id) => `${id}, 'name ${id % 50}'`),
      "ALTER TABLE t ADD later INT DEFAULT 5",
    ]);
    const expected = await answersOf(bytes);
    assertEquals(expected.map((rows) => rows.length), [99, 18]);
    const repaired = diskWith(bytes);
    assertEquals(repair(repaired), []);
    for (const file of [repaired.readFile(PATH), packed(bytes), packed(packed(bytes), false)]) {
      assertEquals(faultsOf(diskWith(file)), []);
      assertEquals(await answersOf(file), expected);
    }
  });
}

Deno.test("dropping a partition reads few of its pages, and new rows take their place", async () => {
  const rows = insertOf(6000, (id) => `${id}, REPEAT('x', 1000)`);
  const disk = diskWith(
    await fileAfter([
      `CREATE TABLE t (id INT PRIMARY KEY, pad VARCHAR(1000), KEY (pad(200))) ${BY_ID}`,
      rows,
    ]),
  );
  const file = disk.open(PATH);
  const [read, size] = [file.read.bind(file), file.size()];
  let reads = 0;
  file.read = (into, position) => (reads++, read(into, position));
  await using db = await openEngine(disk);
  await db.run("ALTER TABLE t DROP PARTITION p1");
  assert(size > 350 * PAGE_SIZE && reads > 0 && reads < 40, `${reads} pages were read`);
  assertEquals(await db.run("SELECT COUNT(*), MAX(id) FROM t"), [[99, 99]]);
  await db.run("FLUSH TABLES");
  assertEquals(faultsOf(disk), []);
  await db.run(insertOf(5000, (id) => `${id}, REPEAT('x', 1000)`, 100));
  await db.run("FLUSH TABLES");
  assert(disk.open(PATH).size() < 1.1 * size);
});

Deno.test("a fork has partitions of its own, and an older snapshot is refused", async () => {
  await using db = await openEngine(new MemoryDisk());
  await db.run(`CREATE TABLE t (id INT) ${BY_ID}; INSERT INTO t VALUES (1), (200), (30000)`);
  await db.run("CREATE DATABASE copy LIKE test");
  const reader = connect(db.engine);
  await reader("START TRANSACTION WITH CONSISTENT SNAPSHOT");
  await db.run("ALTER TABLE t TRUNCATE PARTITION p1");
  assertEquals(await errorOf(reader("SELECT * FROM t")), 1412);
  assertEquals(await db.run("SELECT * FROM t"), [[1], [30000]]);
  assertEquals(await db.run("SELECT * FROM copy.t PARTITION (p1)"), [[200]]);
});

Deno.test("its checksum is that of the same rows without partitions", async () => {
  await using db = await openEngine();
  await db.run(
    `CREATE TABLE t (id INT, s TEXT) ${BY_ID}; INSERT INTO t VALUES (1, 'a'), (200, NULL)`,
  );
  await db.run("CREATE TABLE u SELECT * FROM t");
  const [[, partitioned], [, plain]] = await db.run("CHECKSUM TABLE t, u");
  assertEquals(partitioned, plain);
});
