import { assert, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { runTask, runToEnd } from "../../src/base/task.ts";
import { MemoryDisk, PAGE_SIZE } from "../../src/storage/mod.ts";
import type { ReadView, Savepoint } from "../../src/transaction/mod.ts";
import {
  buffer,
  entriesIn,
  KEY_SHAPES,
  randomValue,
  readAll,
  scan,
  text,
} from "../storage/entries.ts";
import { Random } from "../storage/random.ts";
import { begin, commitRows, createTable, manyRows, openStore, rowsOf } from "./fixture.ts";

const PATH = "db/t.tbl";

async function storeWithTable(cachePages = 1000) {
  const store = await openStore(new MemoryDisk(), {
    cacheBytes: cachePages * PAGE_SIZE,
    smallCommitWrites: 200,
  });
  return { store, table: await createTable(store, PATH) };
}

Deno.test("a transaction reads its own writes over the table, through savepoints", async () => {
  const shapes = fc.constantFrom(...Object.values(KEY_SHAPES));
  const property = fc.asyncProperty(
    fc.nat(),
    shapes,
    fc.constantFrom(16, 1000),
    async (seed, randomKey, cachePages) => {
      const random = new Random(seed);
      const { store, table } = await storeWithTable(cachePages);
      let committed = new Map<string, string>();
      for (let round = 0; round < 3; round++) {
        const transaction = begin(store);
        const cursor = transaction.cursor(
          table,
          0,
          random.pick<ReadView>(["snapshot", "current", "newest"]),
        );
        const savepoints: [Savepoint, Map<string, string>][] = [];
        let model = new Map(committed);
        for (let statement = 0; statement < 8; statement++) {
          savepoints.push([transaction.savepoint(), new Map(model)]);
          const known = [...model.keys(), randomKey(random)];
          for (let writes = random.pick([1, 10, 120]); writes > 0; writes--) {
            const key = random.oneIn(3) ? random.pick(known) : randomKey(random);
            const old = model.get(key);
            assertEquals(cursor.find(buffer(key)), old !== undefined);
            if (old !== undefined && random.oneIn(2)) {
              transaction.remove(table, 0, buffer(key));
              model.delete(key);
            } else {
              model.set(key, randomValue(random));
              transaction.put(table, 0, buffer(key), buffer(model.get(key)!), old === undefined);
            }
            // What a cursor stands on outlasts a write to the same key.
            if (old === undefined) continue;
            const inline = cursor.bytes.subarray(
              cursor.valueAt,
              cursor.valueAt + cursor.inlineLength,
            );
            assertEquals(new TextDecoder().decode(inline), old.slice(0, cursor.inlineLength));
          }
          const chosen = random.below(savepoints.length);
          if (random.oneIn(4)) {
            transaction.rollbackTo(savepoints[chosen][0]);
            model = new Map(savepoints[chosen][1]);
            savepoints.length = chosen + 1;
          } else if (random.oneIn(2)) {
            transaction.release(savepoints.splice(chosen, 1)[0][0]);
          }
          const bound = () => random.oneIn(3) ? "" : randomKey(random);
          const range = [bound(), bound(), random.oneIn(2)] as const;
          assertEquals(scan(cursor, ...range), entriesIn(model, ...range));
          const prefix = randomKey(random).slice(0, 1 + random.below(3));
          cursor.seekPrefix(buffer(prefix));
          assertEquals(
            readAll(cursor),
            entriesIn(model, "", "", false).filter(([key]) => key.startsWith(prefix)),
          );
          assertEquals(transaction.countRows(table), model.size);
        }
        if (random.oneIn(5)) transaction.rollback();
        else committed = model;
        await runTask(transaction.commit());
        assertEquals(rowsOf(store, PATH), Object.fromEntries(committed));
        assertEquals(table.rowCount, committed.size);
      }
    },
  );
  await fc.assert(property, {
    seed: 1,
    numRuns: 25,
    endOnFailure: true,
  });
});

Deno.test("each view sees the commits that it should", async () => {
  const { store, table } = await storeWithTable();
  const transaction = begin(store);
  transaction.takeSnapshot();
  await commitRows(store, PATH, { a: "" });
  const cursors = (["snapshot", "current", "newest"] as const).map((view) =>
    transaction.cursor(table, 0, view)
  );
  await commitRows(store, PATH, { b: "" });
  assertEquals(cursors.map((cursor) => scan(cursor, "", "", false).length), [0, 1, 2]);

  // The snapshot never had the row that is removed, and gains the one that is rewritten.
  transaction.put(table, 0, buffer("a"), buffer("own"), false);
  assertEquals(transaction.countRows(table), 1);
  transaction.remove(table, 0, buffer("b"));
  assertEquals(transaction.countRows(table), 1);
});

Deno.test("READ COMMITTED takes a snapshot for each statement", async () => {
  const { store, table } = await storeWithTable();
  const transaction = store.begin(store.createLockOwner(2), "read committed");
  assertEquals(transaction.countRows(table), 0);
  await commitRows(store, PATH, { a: "" });
  assertEquals(transaction.countRows(table), 0);
  transaction.endStatement();
  assertEquals(transaction.countRows(table), 1);
});

Deno.test("a snapshot outlasts a flush, and refuses tables and trees that are younger", async () => {
  const { store, table } = await storeWithTable();
  const transaction = begin(store);
  transaction.takeSnapshot();
  await commitRows(store, PATH, { a: "" });
  await runTask(store.flushTables());
  const revision = store.reviseTable(table);
  revision.append(1, buffer("index"), buffer(""));
  await runTask(revision.finish());
  assertEquals(transaction.countRows(store.openTable(PATH)!), 0);
  assertThrows(() => transaction.cursor(table, 1, "snapshot"), Error, "definition has changed");
  const younger = await createTable(store, "db/u.tbl");
  assertThrows(() => transaction.cursor(younger, 0, "snapshot"), Error, "definition has changed");
});

Deno.test("a large commit pauses, shows nothing until it ends, and can be interrupted", async () => {
  const { store, table } = await storeWithTable(16);
  const rows = manyRows(3000);
  for (const isInterrupted of [true, false]) {
    const transaction = begin(store);
    for (const key in rows) transaction.put(table, 0, buffer(key), buffer(rows[key]), true);
    const commit = transaction.commit();
    for (let pause = 0; pause < 8; pause++) {
      assertEquals(commit.next().done, false);
      assertEquals(rowsOf(store, PATH), {});
    }
    if (isInterrupted) assertThrows(() => commit.throw(new Error("killed")), Error, "killed");
    else runToEnd(commit);
  }
  assertEquals(rowsOf(store, PATH), rows);
  assertEquals(table.file.space.pageCount, 2 + table.treeBytes(0) / PAGE_SIZE);
});

Deno.test("a temporary table is transactional, and leaves no file", async () => {
  const { store } = await storeWithTable(8);
  const table = store.createTemporaryTable(new Uint8Array(0));
  for (const commits of [false, true]) {
    const transaction = begin(store);
    for (const [key, value] of Object.entries(manyRows(3000))) {
      transaction.put(table, 0, buffer(key), buffer(value), true);
    }
    if (commits) await runTask(transaction.commit());
    transaction.rollback();
    assertEquals(table.rowCount, commits ? 3000 : 0);
  }
  const cursor = begin(store).cursor(table, 0, "snapshot");
  assert(cursor.find(buffer("k000007")));
  assertEquals(text(cursor.readKey()), "k000007");
  table.discard();
  assertEquals(store.disk.list("#work"), []);
});

Deno.test("a fork and its origin go separate ways", async () => {
  const { store } = await storeWithTable();
  await commitRows(store, PATH, { a: "1" });
  const fork = await runTask(store.fork());
  await commitRows(store, PATH, { b: "origin" });
  await commitRows(fork, PATH, { c: "fork" });
  for (const each of [store, fork]) await runTask(each.flushTables());
  assertEquals(rowsOf(store, PATH), { a: "1", b: "origin" });
  assertEquals(rowsOf(fork, PATH), { a: "1", c: "fork" });
});
