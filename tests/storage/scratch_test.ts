import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { runToEnd } from "../../src/base/task.ts";
import { WORK_FOLDER } from "../../src/storage/disk/work_folder.ts";
import { MemoryDisk, PAGE_SIZE } from "../../src/storage/mod.ts";
import { Store } from "../../src/transaction/mod.ts";
import { buffer, entriesIn, KEY_SHAPES, randomValue, scan, text } from "./entries.ts";
import { Random } from "./random.ts";

const openStore = () => runToEnd(Store.open(new MemoryDisk(), { cacheBytes: 16 * PAGE_SIZE }));

Deno.test("the sorter is a stable sort, whatever its budget", () => {
  const store = openStore();
  const shapes = fc.constantFrom(...Object.values(KEY_SHAPES), () => "");
  const budgets = fc.constantFrom(2_000, 300_000, 50_000_000);
  const counts = fc.constantFrom(0, 1, 19, 300, 2000);
  const property = fc.property(
    fc.nat(),
    shapes,
    budgets,
    counts,
    (seed, randomKey, budget, count) => {
      const random = new Random(seed);
      const entries = Array.from(
        { length: count },
        (_, index) => [randomKey(random), String(index)],
      );
      const sorter = store.createEntrySorter(budget);
      for (const [key, value] of entries) sorter.add(buffer(key), buffer(value));
      runToEnd(sorter.sort());
      const sorted = [];
      while (sorter.next()) sorted.push([text(sorter.key), text(sorter.value)]);
      assertEquals(sorter.next(), false);
      sorter.discard();
      assertEquals(sorted, entries.sort(([a], [b]) => a < b ? -1 : a > b ? 1 : 0));
      assertEquals(store.disk.list(WORK_FOLDER), []);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 60, endOnFailure: true });
});

Deno.test("a spill file gives its records to each of its readers", () => {
  const random = new Random(1);
  const records = Array.from({ length: 500 }, () => randomValue(random));
  records.push("x".repeat(200_000), "");
  const file = openStore().createSpillFile();
  for (const record of records) file.append(buffer(record));
  const readers = [file.reader(), file.reader()];
  for (const record of records) {
    for (const reader of readers) assertEquals(reader.next() && text(reader.record), record);
  }
  assertEquals(readers[0].next(), false);
});

Deno.test("a scratch tree outgrows the cache and leaves nothing behind", () => {
  const random = new Random(1);
  const store = openStore();
  const tree = store.createScratchTree();
  const cursor = tree.cursor();
  const model = new Map<string, string>();
  for (let count = 0; count < 2000; count++) {
    const key = KEY_SHAPES.short(random);
    assertEquals(cursor.find(buffer(key)), model.has(key));
    model.set(key, randomValue(random));
    tree.put(buffer(key), buffer(model.get(key)!));
  }
  assertEquals(scan(cursor, "", "", false), entriesIn(model, "", "", false));
  assertEquals(store.disk.list(WORK_FOLDER).length, 1);
  tree.discard();
  assertEquals(store.disk.list(WORK_FOLDER), []);
});
