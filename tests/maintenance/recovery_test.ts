// Commits that are still in the log when their table is found damaged.
import { assertEquals } from "@std/assert";
import { PAGE_SIZE } from "../../src/storage/mod.ts";
import { TableFile } from "../../src/storage/table_file.ts";
import { errorOf } from "../schema/support.ts";
import { FaultyDisk } from "../storage/faulty_disk.ts";
import { Random } from "../storage/random.ts";
import { faultsOf, flipPage, insertOf, openEngine, PATH, repair, rootOf } from "./support.ts";

const SUMMARY = "SELECT COUNT(*), SUM(id), SUM(n), SUM(LENGTH(pad)) FROM t";

/** Leaves an update, a delete and an insert in the log of a killed server. */
async function crash(columns = "") {
  const disk = new FaultyDisk(new Random(1));
  const { run } = await openEngine(disk);
  await run(`CREATE TABLE t (id INT PRIMARY KEY, n INT, pad TEXT, KEY (n)${columns})`);
  await run(insertOf(100, (id) => `${id}, 1, REPEAT('x', 900)`).replace("t ", "t (id, n, pad) "));
  await run("FLUSH TABLES; UPDATE t SET n = 5 WHERE id = 7; DELETE FROM t WHERE id > 90");
  await run("INSERT INTO t (id, n, pad) VALUES (500, 0, REPEAT('y', 40000))");
  const expected = await run(SUMMARY);
  return { disk: disk.afterKill(), expected };
}

const DAMAGE = {
  "an inner page": (disk: FaultyDisk) => flipPage(disk, rootOf(disk)),
  "an index": (disk: FaultyDisk) => flipPage(disk, rootOf(disk, 1)),
  "both headers": (disk: FaultyDisk) => void [0, 1].map((page) => flipPage(disk, page)),
};

for (const [name, damage] of Object.entries(DAMAGE)) {
  Deno.test(`commits that recovery cannot apply wait for the repair: ${name}`, async () => {
    const { disk, expected } = await crash();
    const undo = damage(disk);
    await (await openEngine(disk)).engine.close();
    assertEquals(disk.list("#redo"), []);
    // Even if the damage was only a bad read, the table must not pass as whole.
    undo?.();
    await using db = await openEngine(disk);
    assertEquals(await errorOf(db.run("SELECT COUNT(*) FROM t")), 1195);
    assertEquals(await errorOf(db.run("INSERT INTO t VALUES (600, 0, '')")), 1195);
    assertEquals(await errorOf(db.run("ALTER TABLE t FORCE")), 1195);
    assertEquals((await db.run("CHECK TABLE t")).at(-1)!.slice(2), ["error", "Corrupt"]);
    assertEquals(await db.run("REPAIR TABLE t"), [["test.t", "repair", "status", "OK"]]);
    assertEquals(await db.run(SUMMARY), expected);
    assertEquals(await db.run("CHECK TABLE t"), [["test.t", "check", "status", "OK"]]);
  });
}

Deno.test("commits to a table that cannot be opened are reported as lost", async () => {
  const comments = Array.from(
    { length: 18 },
    (_, at) => `, c${at} INT COMMENT '${"c".repeat(900)}'`,
  );
  const { disk } = await crash(comments.join(""));
  const { header } = TableFile.openAlone(disk, PATH);
  const undos = header!.manifestChains.map((page) => flipPage(disk, page));
  await (await openEngine(disk)).engine.close();
  for (const undo of undos) undo();
  assertEquals(faultsOf(disk).map(({ errno }) => errno), [50011]);
  await using db = await openEngine(disk);
  const messages = (await db.run("REPAIR TABLE t")).map((row) => row[3]);
  assertEquals(messages, [
    "The table was found damaged after a crash, and its latest commits are lost",
    "The original is kept as 'test/t.tbl.BAK'",
    "OK",
  ]);
});

Deno.test("a power cut at any moment of REPAIR TABLE leaves the old table or the new", async () => {
  let isDone = false;
  for (let changes = 1; !isDone; changes++) {
    const { disk, expected } = await crash();
    flipPage(disk, rootOf(disk));
    const { run } = await openEngine(disk);
    disk.dieAtChange = disk.changes + changes;
    await errorOf(run("REPAIR TABLE t"));
    isDone = !disk.isDead;
    await using db = await openEngine(disk.afterPowerCut());
    if (await errorOf(db.run(SUMMARY)) === 1195 && !isDone) await db.run("REPAIR TABLE t");
    assertEquals(await db.run(SUMMARY), expected);
  }
});

Deno.test("CHECK TABLE reads the disk, and REPAIR TABLE what the cache still has", async () => {
  await using db = await openEngine();
  await db.run(`CREATE TABLE t (id INT PRIMARY KEY); ${insertOf(50, String)}; CHECK TABLE t`);
  flipPage(db.disk, rootOf(db.disk));
  assertEquals((await db.run("CHECK TABLE t")).map((row) => row[3]), [
    "Page 2 of key 'PRIMARY' is missing or fails its checksum",
    "Corrupt",
  ]);
  await db.run("REPAIR TABLE t");
  assertEquals(await db.run("SELECT COUNT(*) FROM t"), [[50]]);
  assertEquals(faultsOf(db.disk), []);
});

Deno.test("the spare header follows every checkpoint, so no deleted row comes back", async () => {
  await using db = await openEngine();
  await db.run(`CREATE TABLE t (id INT PRIMARY KEY); ${insertOf(5000, String)}; FLUSH TABLES`);
  await db.run("DELETE FROM t WHERE id > 0; FLUSH TABLES");
  db.disk.open(PATH).write(new Uint8Array(2 * PAGE_SIZE), 0);
  assertEquals(repair(db.disk).map(({ errno }) => errno), [50036]);
  assertEquals(await db.run("SELECT COUNT(*) FROM t"), [[0]]);
});
