// Faults that no checksum shows, and what a repair says.
import { assert, assertEquals, assertThrows } from "@std/assert";
import { ByteBuffer } from "../../src/base/byte_buffer.ts";
import { runToEnd } from "../../src/base/task.ts";
import { forEachEntry, TableCopy } from "../../src/storage/mending/mod.ts";
import { PAGE_SIZE } from "../../src/storage/mod.ts";
import { TableFile } from "../../src/storage/table_file.ts";
import { childAt } from "../../src/storage/tree/node.ts";
import { checkFile } from "../../src/table/files/check_file.ts";
import { copyEntries } from "../../src/table/files/pack_file.ts";
import {
  diskWith,
  faultsOf,
  fileAfter,
  flipPage,
  insertOf,
  openEngine,
  PATH,
  repair,
  workshopOf,
} from "./support.ts";

const SMALL = [
  "CREATE TABLE t (id INT PRIMARY KEY, n INT NOT NULL, size ENUM('s', 'l') NOT NULL, UNIQUE (n))",
  insertOf(5, (id) => `${id}, ${10 * id}, 's'`),
];

type Entry = { key: ByteBuffer; value: ByteBuffer };

/** A file with good checksums, in which `spoil` has changed the third entry of each tree. */
async function spoilt(spoil: (third: Entry[], copy: TableCopy) => void) {
  const disk = diskWith(await fileAfter(SMALL));
  const source = TableFile.openAlone(disk, PATH);
  const copy = new TableCopy(workshopOf(disk).work, source.definition);
  runToEnd(copyEntries(source, copy, workshopOf(disk)));
  const third = source.trees.map((tree) => {
    const entries: Entry[] = [];
    runToEnd(forEachEntry(tree, (key, { bytes, at, length }) => {
      const value = ByteBuffer.from(bytes.subarray(at, at + length));
      entries.push({ key: ByteBuffer.from(key.content()), value });
    }));
    copy.remove(tree.id, entries[2].key);
    return entries[2];
  });
  spoil(third, copy);
  third.forEach(({ key, value }, tree) => copy.put(tree, key, value.view, 0, value.length));
  disk.rename(runToEnd(copy.finishPlain()).path, PATH);
  return disk;
}

const messages = (errors: readonly Error[]) => errors.map(({ message }) => message);

Deno.test("an index that disagrees with the rows is found, and -e names the row", async () => {
  const disk = await spoilt(([row]) => row.value.view.setInt32(4, 31));
  const disagreement = "Key 'n' does not match the rows (entries: 5, expected: 5)";
  assertEquals(faultsOf(disk, "quick"), []);
  assertEquals(messages(faultsOf(disk, "medium")), [disagreement]);
  assertEquals(messages(faultsOf(disk)), [disagreement, "Key 'n' lacks the row id = 3"]);
  assertEquals(repair(disk), []);
  assertEquals(faultsOf(disk), []);
});

Deno.test("a repeated unique value is found, and its row is left out by name", async () => {
  const disk = await spoilt(([row, entry]) => {
    row.value.view.setInt32(4, 20);
    entry.key.bytes[3] = 20;
  });
  assertEquals(messages(faultsOf(disk)), ["Repeated values in the unique key 'n': 1"]);
  assertEquals(messages(repair(disk)), [
    "The row id = 3 was left out, as it repeats a value of the unique key 'n'",
    "Number of rows changed from 5 to 4",
  ]);
  assertEquals(faultsOf(disk), []);
});

Deno.test("a row that is cut short or under the wrong key is found", async () => {
  const spoilers = [
    ([row]: Entry[]) => row.value.length--,
    ([row]: Entry[]) => row.value.view.setInt32(0, 9),
  ];
  for (const spoil of spoilers) {
    const disk = await spoilt(spoil);
    assertEquals(messages(faultsOf(disk)), ["Rows that do not fit the table's definition: 1"]);
    assertEquals(repair(disk).at(-1)!.message, "Number of rows changed from 5 to 4");
    assertEquals(faultsOf(disk), []);
  }
});

Deno.test("a value that its column cannot have is a warning of the extended check", async () => {
  const disk = await spoilt(([row]) => row.value.bytes[8] = 3);
  const { faults, warnings } = runToEnd(checkFile(disk, PATH, { depth: "extended" }));
  assertEquals([faults.length, warnings.length], [0, 1]);
});

Deno.test("lost rows are told by their surviving neighbours", async () => {
  const disk = diskWith(
    await fileAfter([
      "CREATE TABLE t (name VARCHAR(9), id INT, pad VARCHAR(4000), PRIMARY KEY (name, id))",
      insertOf(24, (id) => `'ann', ${id}, REPEAT('x', 4000)`),
    ]),
  );
  const { space, trees } = TableFile.openAlone(disk, PATH);
  for (const leaf of [0, 2, 3]) flipPage(disk, childAt(space.read(trees[0].root), leaf));
  assertEquals(messages(repair(disk)), [
    "Rows are lost in the range -∞ < (name, id) < ('ann', 5)",
    "Rows are lost in the range ('ann', 8) < (name, id) < ('ann', 17)",
    "Number of rows changed from 24 to 12",
  ]);
});

Deno.test("a file without any header needs a definition that fits, and leave to guess", async () => {
  const definitionOf = (bytes: Uint8Array) => TableFile.openAlone(diskWith(bytes), PATH).definition;
  const bytes = await fileAfter([
    "CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, n INT)",
    insertOf(3, (id) => `${id}, 0`),
    "FLUSH TABLES",
    "UPDATE t SET n = 1",
  ]);
  const likeDefinition = definitionOf(bytes);
  const disk = diskWith(bytes.fill(0, 0, 2 * PAGE_SIZE).subarray(0, bytes.length & -PAGE_SIZE));
  const wrong = { likeDefinition: definitionOf(await fileAfter(SMALL.map(widen))), mayGuess: true };
  assertThrows(() => repair(disk, wrong), Error, "do not fit");
  assert(messages(repair(disk, { likeDefinition, mayGuess: true }))[0].includes("by guess"));
  await using db = await openEngine(disk);
  await db.run("INSERT INTO t (n) VALUES (2)");
  assertEquals(await db.run("SELECT * FROM t"), [[1, 1], [2, 1], [3, 1], [4, 2]]);
});

function widen(sql: string) {
  return sql.replace("n INT", "n BIGINT");
}
