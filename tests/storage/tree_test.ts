import { assert, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { Buffer } from "node:buffer";
import { ByteBuffer } from "../../src/base/byte_buffer.ts";
import { runToEnd } from "../../src/base/task.ts";
import {
  checkTableFile,
  Cursor,
  MAX_KEY_LENGTH,
  MemoryDisk,
  PAGE_SIZE,
} from "../../src/storage/mod.ts";
import { PageCache } from "../../src/storage/page_cache.ts";
import { TableFile } from "../../src/storage/table_file.ts";
import { estimateDistinct, estimateRange } from "../../src/storage/tree/survey.ts";
import { buffer, entriesIn, KEY_SHAPES, numberKey, randomValue, scan, text } from "./entries.ts";
import { Random } from "./random.ts";

function createFile(cachePages = 1000) {
  const disk = new MemoryDisk();
  const cache = new PageCache(cachePages * PAGE_SIZE);
  const file = new TableFile(cache, disk.create("t.tbl"), "t", new Uint8Array(0));
  const tree = file.tree(0);
  const put = (key: ByteBuffer, value: ByteBuffer) => {
    cache.requireRoom();
    tree.put(key, value.view, 0, value.length);
  };
  const assertSound = () => {
    const checkpoint = file.beginCheckpoint(file.trees, file.definition, { segment: 1, offset: 0 });
    runToEnd(file.writePages(checkpoint));
    runToEnd(file.writeHeaders(checkpoint));
    file.endCheckpoint(checkpoint);
    assertEquals(runToEnd(checkTableFile(disk, "t.tbl")), []);
  };
  return { file, tree, put, assertSound };
}

for (const [shape, randomKey] of Object.entries(KEY_SHAPES)) {
  Deno.test(`a tree of ${shape} keys behaves as a sorted map, and frozen states stay`, () => {
    const property = fc.property(fc.nat(), fc.constantFrom(5, 1000), (seed, cachePages) => {
      const random = new Random(seed);
      const { file, tree, put, assertSound } = createFile(cachePages);
      const model = new Map<string, string>();
      const frozen = [];
      for (let round = 0; round < 6; round++) {
        const known = [...model.keys()].sort();
        const removesFrom = random.oneIn(3) ? random.below(known.length + 1) : known.length;
        for (const key of known.slice(removesFrom)) {
          if (random.oneIn(12)) continue;
          assert(tree.remove(buffer(key)));
          model.delete(key);
        }
        const keys = Array.from({ length: random.below(500) }, () => randomKey(random));
        if (random.oneIn(3)) keys.sort();
        for (const key of keys) {
          if (random.oneIn(8)) {
            assertEquals(tree.remove(buffer(key)), model.delete(key));
          } else {
            model.set(key, randomValue(random));
            put(buffer(key), buffer(model.get(key)!));
          }
        }
        assertEquals(tree.entries, model.size);
        frozen.push({ freeze: file.space.freeze(), root: tree.root, model: new Map(model) });
        if (random.oneIn(2)) {
          file.space.thaw(frozen.splice(random.below(frozen.length), 1)[0].freeze);
        }
        if (random.oneIn(3)) assertSound();
      }
      for (const { root, model } of frozen) {
        const cursor = new Cursor().open(tree, root);
        assertEquals(scan(cursor, "", "", false), entriesIn(model, "", "", false));
        for (let probe = 0; probe < 4; probe++) {
          const range = [randomKey(random), randomKey(random), random.oneIn(2)] as const;
          assertEquals(scan(cursor, ...range), entriesIn(model, ...range));
        }
        for (const key of [...model.keys(), randomKey(random), randomKey(random)]) {
          assertEquals(cursor.find(buffer(key)), model.has(key));
          if (model.has(key)) assertEquals(text(cursor.readKey()), key);
        }
        cursor.close();
      }
      assertSound();
      for (const key of model.keys()) assert(tree.remove(buffer(key)));
      assertEquals(tree.pages, 0);
      assertSound();
    });
    fc.assert(property, {
      seed: 1,
      numRuns: 6,
      endOnFailure: true,
    });
  });
}

Deno.test("ascending keys fill their pages, and thinning them out gives pages back", () => {
  const { tree, put, assertSound } = createFile();
  const value = ByteBuffer.from(new Uint8Array(90));
  for (let number = 0; number < 50_000; number++) put(numberKey(number), value);
  const fullPages = tree.pages;
  assert(fullPages * PAGE_SIZE < 50_000 * 102, `${fullPages} pages`);
  for (let number = 0; number < 50_000; number++) {
    if (number % 20 > 0) tree.remove(numberKey(number));
  }
  assert(tree.pages < fullPages / 4, `${tree.pages} pages`);
  assertSound();
});

Deno.test("a long-lived freeze holds on to its own pages only", () => {
  const { file, put } = createFile();
  const value = ByteBuffer.from(new Uint8Array(90));
  for (let number = 0; number < 2000; number++) put(numberKey(number), value);
  const before = file.space.pageCount;
  file.space.freeze();
  for (let number = 0; number < 2000; number++) {
    const freeze = file.space.freeze();
    put(numberKey(number), value);
    file.space.thaw(freeze);
  }
  assert(file.space.pageCount <= 2 * before + 2);
});

Deno.test("a key may be as long as the limit and no longer", () => {
  const { put } = createFile();
  const value = ByteBuffer.from(Buffer.alloc(9000));
  put(buffer("k".repeat(MAX_KEY_LENGTH)), value);
  assertThrows(() => put(buffer("k".repeat(MAX_KEY_LENGTH + 1)), value), Error, "too long");
});

Deno.test("estimates are exact for small ranges and near for large ones", () => {
  const { tree, put } = createFile();
  const empty = new ByteBuffer();
  for (let number = 0; number < 200_000; number++) put(numberKey(number), empty);
  assertEquals(estimateRange(tree, numberKey(70_000), numberKey(73_000)), 3000);
  assertEquals(estimateRange(tree, numberKey(9), numberKey(3)), 0);
  assertEquals(estimateRange(tree, empty, empty), 200_000);
  assert(Math.abs(estimateRange(tree, numberKey(50_000), empty) - 150_000) < 15_000);
  assertEquals(estimateDistinct(tree, () => 4), 200_000);
  assert(Math.abs(estimateDistinct(tree, () => 3) - 782) < 100);
  assertEquals(estimateDistinct(tree, () => 2), 4);
});

Deno.test("cutting out a range leaves the other entries, and a frozen state, as they were", () => {
  const shapes = Object.values(KEY_SHAPES);
  const property = fc.property(fc.nat(), fc.constantFrom(5, 1000), (seed, cachePages) => {
    const random = new Random(seed);
    const randomKey = shapes[seed % shapes.length];
    const { file, tree, put, assertSound } = createFile(cachePages);
    const keysUnder = (root) => {
      const [cursor, keys] = [new Cursor().open(tree, root), []];
      for (cursor.seek(new ByteBuffer(0), new ByteBuffer(0), false); cursor.next();) {
        keys.push(Buffer.from(cursor.readKey().content()));
      }
      cursor.close();
      return keys;
    };
    for (let count = 0; count < 600; count++) {
      put(
        buffer(randomKey(random)),
        ByteBuffer.from(new Uint8Array(random.oneIn(60) ? 20_000 : 900)),
      );
    }
    assertSound();
    const [frozenRoot, all] = [tree.root, keysUnder(tree.root)];
    file.space.freeze();
    const [from, to] = [random.below(all.length), random.below(all.length)].sort((a, b) => a - b);
    const [isOpenBelow, isOpenAbove] = [random.oneIn(4), random.oneIn(4)];
    const low = ByteBuffer.from(isOpenBelow ? new Uint8Array(0) : all[from]);
    const high = ByteBuffer.from(isOpenAbove ? new Uint8Array(0) : all[to]);
    while (tree.removeSome(low, high)) file.space.cache.requireRoom();
    const kept = all.filter((_, at) => (at < from && !isOpenBelow) || (at >= to && !isOpenAbove));
    assertEquals(keysUnder(tree.root), kept);
    assertEquals(keysUnder(frozenRoot), all);
    assertSound();
  });
  fc.assert(property, { seed: 1507, numRuns: 20 });
});
