import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { runTask } from "../../src/base/task.ts";
import { MemoryDisk, PAGE_SIZE } from "../../src/storage/mod.ts";
import { buffer, entriesIn, scan } from "../storage/entries.ts";
import { Random } from "../storage/random.ts";
import { begin, commitRows, createTable, manyRows, openStore, rowsOf } from "./fixture.ts";

const PATH = "db/t.tbl";
const keyOf = (number) => `k${String(number).padStart(6, "0")}`;

async function storeWith(rows, options = {}) {
  const store = await openStore(new MemoryDisk(), options);
  const table = await createTable(store, PATH);
  await commitRows(store, PATH, rows);
  return { store, table, transaction: begin(store) };
}

Deno.test("small savepoints copy no pages, spill, and are undone with pauses", async () => {
  const { store, table, transaction } = await storeWith({}, { cacheBytes: 400 * PAGE_SIZE });
  const savepoints = [];
  for (let number = 0; number < 20_000; number++) {
    savepoints.push(transaction.savepoint());
    transaction.put(table, 0, buffer(keyOf(number)), buffer(""), true);
  }
  // The undo log alone: the trees fit in their cache of 100 pages.
  assertEquals(store.disk.list("#work").length, 1);
  const steps = transaction.rollbackWithPausesTo(savepoints[2]);
  assertEquals(steps.next().done, false);
  assertEquals(steps.throw(new Error("killed")).done, false);
  await runTask(steps);
  await runTask(transaction.commit());
  assertEquals(Object.keys(rowsOf(store, PATH)), [keyOf(0), keyOf(1)]);
  assertEquals(store.disk.list("#work"), []);
});

Deno.test("a scan leaps over the tombstones that an earlier one has passed", async () => {
  const { store, table, transaction } = await storeWith(manyRows(20_000));
  const { space } = table.file;
  const { read } = space;
  let reads = 0;
  space.read = (number) => (reads++, read.call(space, number));
  for (let number = 0; number < 20_000; number++) {
    if (number !== 10_000) transaction.remove(table, 0, buffer(keyOf(number)));
  }
  for (const isKnown of [false, true]) {
    await commitRows(store, PATH, { [`z${isKnown}`]: "" });
    for (const backward of [false, true]) {
      reads = 0;
      const rows = scan(transaction.cursor(table, 0, "current"), "k", "l", backward);
      assertEquals(rows.map(([key]) => key), [keyOf(10_000)]);
      assert(isKnown || backward ? reads < 30 : reads > 100, `${reads} pages were read`);
    }
  }
});

Deno.test("no leap passes a row that either tree has gained", async () => {
  const property = fc.asyncProperty(fc.nat(), async (seed) => {
    const random = new Random(seed);
    // Leaves of different sizes have prefixes of different lengths.
    const [before, after] = [random.pick(["", "shared"]), random.pick(["", "tail"])];
    const keyOf = (number) => before + String(number).padStart(4, "0") + after;
    const value = "first".repeat(random.pick([1, 60]));
    const first = Array.from({ length: 600 }, (_, number) => [keyOf(number), value]);
    const { store, table, transaction } = await storeWith(Object.fromEntries(first), {
      smallCommitWrites: random.pick([0, 1000]),
    });
    transaction.takeSnapshot();
    const committed = new Map(first);
    const savepoints = [];
    let own = new Map();
    for (let step = 0; step < 40; step++) {
      savepoints.push([transaction.savepoint(), new Map(own)]);
      const start = random.below(700);
      const action = random.below(7);
      if (action < 3) {
        for (let number = start; number < start + 300; number++) {
          own.set(keyOf(number), undefined);
          transaction.remove(table, 0, buffer(keyOf(number)));
        }
      } else if (action < 5) {
        own.set(keyOf(start), "own".repeat(random.pick([1, 3000])));
        transaction.put(table, 0, buffer(keyOf(start)), buffer(own.get(keyOf(start))), true);
      } else if (action < 6) {
        committed.set(`${keyOf(start)}+`, "later");
        await commitRows(store, PATH, { [`${keyOf(start)}+`]: "later" });
      } else {
        savepoints.length = Math.max(1, savepoints.length - random.below(4));
        transaction.rollbackTo(savepoints.at(-1)[0]);
        own = new Map(savepoints.at(-1)[1]);
      }
      if (random.oneIn(2)) {
        transaction.release(savepoints.splice(random.below(savepoints.length), 1)[0][0]);
      }
      for (const [view, base] of [["snapshot", first], ["current", committed]]) {
        const merged = [...new Map([...base, ...own])].filter(([, value]) => value !== undefined);
        const bound = () => random.oneIn(2) ? "" : keyOf(random.below(1000));
        const range = [bound(), bound(), random.oneIn(2)];
        const cursor = transaction.cursor(table, 0, view);
        assertEquals(scan(cursor, ...range), entriesIn(new Map(merged), ...range));
        cursor.close();
      }
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 25, endOnFailure: true });
});

Deno.test("a commit that only removes long values pauses at each", async () => {
  const keys = Array.from({ length: 20 }, (_, number) => keyOf(number));
  const rows = Object.fromEntries(keys.map((key) => [key, "x".repeat(100_000)]));
  const { store, table, transaction } = await storeWith(rows);
  for (const key of keys) transaction.remove(table, 0, buffer(key));
  assert([...transaction.commit()].length >= keys.length);
  assertEquals(rowsOf(store, PATH), {});
});
