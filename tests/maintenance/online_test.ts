import { assertEquals } from "@std/assert";
import { connect } from "../schema/support.ts";
import { FaultyDisk } from "../storage/faulty_disk.ts";
import { Random } from "../storage/random.ts";
import { insertOf, openEngine } from "./support.ts";

Deno.test("maintenance beside writers finds no fault, and loses no commit in a crash", async () => {
  const disk = new FaultyDisk(new Random(1));
  const { engine, run } = await openEngine(disk);
  await run("CREATE TABLE t (id INT PRIMARY KEY, n INT, KEY (n))");
  await run(insertOf(3000, (id) => `${id}, 0`));
  let commits = 0;
  let isOver = false;
  const write = async (id: number) => {
    const client = connect(engine);
    do {
      await client(`UPDATE t SET n = n + 1 WHERE id = ${id}`);
      commits++;
      await new Promise((resolve) => setTimeout(resolve));
    } while (!isOver);
  };
  const writers = [1, 1500, 3000].map(write);
  for (let round = 0; round < 5; round++) {
    for (const operation of ["check", "repair", "analyze", "optimize", "repair"]) {
      assertEquals(await run(`${operation} TABLE t`), [["test.t", operation, "status", "OK"]]);
    }
  }
  isOver = true;
  await Promise.all(writers);
  await using db = await openEngine(disk.afterPowerCut());
  assertEquals(await db.run("SELECT SUM(n) FROM t"), [[commits]]);
});

Deno.test("a checksum depends on the values, not on how the rows came by them", async () => {
  await using db = await openEngine();
  await db.run("CREATE TABLE t (id INT PRIMARY KEY, n INT, name TEXT); CREATE TABLE u LIKE t");
  await db.run("INSERT INTO t VALUES (1, NULL, NULL); INSERT INTO u VALUES (1, 7, 'long ago')");
  const areEqual = async () =>
    new Set((await db.run("CHECKSUM TABLE t, u")).map((row) => row[1])).size === 1;
  assertEquals(await areEqual(), false);
  await db.run("UPDATE u SET n = NULL, name = NULL");
  assertEquals(await areEqual(), true);
});
