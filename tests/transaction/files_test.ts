import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { crc32 } from "node:zlib";
import { runTask } from "../../src/base/task.ts";
import {
  checkTableFile,
  type Disk,
  FileDisk,
  MemoryDisk,
  PAGE_SIZE,
} from "../../src/storage/mod.ts";
import { FaultyDisk } from "../storage/faulty_disk.ts";
import { Random } from "../storage/random.ts";
import { commitRows, createTable, manyRows, openStore, rowsOf } from "./fixture.ts";

const PATH = "db/t.tbl";

function replaceFile(disk: Disk, path: string, bytes: Uint8Array) {
  disk.create(path).write(bytes, 0);
}

function damagePage(disk: Disk, page: number) {
  const at = page * PAGE_SIZE + 100;
  disk.open(PATH).write(Uint8Array.of(~disk.readFile(PATH)[at]), at);
}

async function findingsOf(disk: Disk) {
  return (await runTask(checkTableFile(disk, PATH))).map(({ kind, page }) => `${kind} ${page}`);
}

Deno.test("real files are private, locked, and outlast the store", async () => {
  const root = Deno.makeTempDirSync();
  try {
    const store = await openStore(new FileDisk(`${root}/data`));
    await assertRejects(() => openStore(new FileDisk(`${root}/data`)), Error, "in use");
    await createTable(store, PATH);
    await commitRows(store, PATH, manyRows(2000));
    // More tables than descriptors.
    const copies = Array.from({ length: 150 }, (_, number) => `db/${number}.tbl`);
    await runTask(store.changeFiles(copies.map((to) => ({ kind: "copy", from: PATH, to }))));
    for (const path of copies) await commitRows(store, path, { [path]: "" });
    await runTask(store.close());

    const modeOf = (path: string) => Deno.statSync(`${root}/data/${path}`).mode! & 0o777;
    assertEquals(["", "db", PATH, copies[0]].map(modeOf), [0o700, 0o700, 0o600, 0o600]);
    const reopened = await openStore(new FileDisk(`${root}/data`));
    assertEquals(reopened.disk.list("#redo"), []);
    assertEquals(rowsOf(reopened, PATH), manyRows(2000));
    assert(copies.every((path) => reopened.openTable(path)!.rowCount === 2001));
    await runTask(reopened.close());
  } finally {
    Deno.removeSync(root, { recursive: true });
  }
});

Deno.test("a file from another directory takes just the commits made on top of it", async () => {
  const [origin, target] = [new FaultyDisk(new Random(1)), new FaultyDisk(new Random(2))];
  const [first, second] = [await openStore(origin), await openStore(target)];
  await createTable(first, PATH);
  await commitRows(first, PATH, manyRows(500));
  await runTask(first.flushTables());
  await createTable(second, PATH);
  await runTask(second.flushTables());
  const backup = target.readFile(PATH);
  replaceFile(target, PATH, origin.readFile(PATH));
  replaceFile(target, "db/u.tbl", origin.readFile(PATH));
  await commitRows(second, PATH, { later: "" });
  await commitRows(second, "db/u.tbl", { later: "" });

  const restarted = target.afterKill();
  replaceFile(restarted, "db/u.tbl", backup);
  const third = await openStore(restarted);
  assertEquals(rowsOf(third, PATH), { ...manyRows(500), later: "" });
  assertEquals(rowsOf(third, "db/u.tbl"), {});
});

Deno.test("commits that wait together cost one write and one sync, and all survive", async () => {
  const disk = new FaultyDisk(new Random(1));
  const store = await openStore(disk);
  await createTable(store, PATH);
  await commitRows(store, PATH, { first: "" });
  const before = disk.changes;
  const rows = Object.entries(manyRows(20));
  await Promise.all(rows.map(([key, value]) => commitRows(store, PATH, { [key]: value })));
  assertEquals(disk.changes - before, 2);
  const reopened = await openStore(disk.afterPowerCut());
  assertEquals(rowsOf(reopened, PATH), { first: "", ...manyRows(20) });
});

Deno.test("counters survive a crash, even beyond 64 bits", async () => {
  const disk = new FaultyDisk(new Random(1));
  const store = await openStore(disk);
  const table = await createTable(store, PATH);
  table.nextAutoIncrement = 2n ** 64n;
  const taken = table.takeRowNumber();
  await commitRows(store, PATH, { a: "" });
  const recovered = await openStore(disk.afterPowerCut());
  await runTask(recovered.flushTables());
  assertEquals(recovered.openTable(PATH)!.nextAutoIncrement, 2n ** 64n);
  assert(recovered.openTable(PATH)!.takeRowNumber() > taken);
});

Deno.test("checkpoints bound the log, and a table that is rewritten stops growing", async () => {
  const disk = new FaultyDisk(new Random(1));
  const store = await openStore(disk, { checkpointBytes: 100_000 });
  await createTable(store, PATH);
  for (let round = 0; round < 60; round++) await commitRows(store, PATH, manyRows(500));
  const logSizes = disk.list("#redo").map((name) => disk.open(`#redo/${name}`).size());
  assert(logSizes.reduce((a, b) => a + b, 0) < 1_000_000);
  assert(disk.open(PATH).size() < 3 * PAGE_SIZE + 3 * store.openTable(PATH)!.treeBytes(0));
  await runTask(store.close());
});

Deno.test("a damaged page is named, fails reads and commits, and spares other tables", async () => {
  const disk = new FaultyDisk(new Random(1));
  const store = await openStore(disk);
  for (const path of [PATH, "db/u.tbl"]) await createTable(store, path);
  await commitRows(store, PATH, manyRows(500));
  await runTask(store.flushTables());
  await commitRows(store, PATH, { a: "logged before the damage" });
  await commitRows(store, "db/u.tbl", { a: "" });
  const restarted = disk.afterKill();
  damagePage(restarted, 2);
  const recovered = await openStore(restarted);
  assertEquals(await findingsOf(restarted), ["badChecksum 2", "changesSetAside 0"]);
  assertThrows(() => rowsOf(recovered, PATH), Error, "'db.t' is marked as crashed");
  await assertRejects(() => commitRows(recovered, PATH, { b: "" }), Error, "vaquita repair");
  await commitRows(recovered, "db/u.tbl", { b: "" });
  assertEquals(rowsOf(recovered, "db/u.tbl"), { a: "", b: "" });
});

Deno.test("one header and one copy of a long definition are enough", async () => {
  const store = await openStore(new MemoryDisk());
  const revision = store.reviseTable(await createTable(store, PATH));
  const definition = new Uint8Array(20_000).fill(7);
  revision.setDefinition(definition);
  await runTask(revision.finish());
  await runTask(store.flushTables());
  for (const page of [0, 3]) damagePage(store.disk, page);
  assertEquals(await findingsOf(store.disk), ["damagedCopy 0", "damagedCopy 2"]);
  assertEquals(store.openTable(PATH)!.definition, definition);
  await runTask(store.flushTables());
  damagePage(store.disk, 1);
  assertEquals(await findingsOf(store.disk), ["damagedCopy 0", "damagedCopy 1", "damagedCopy 2"]);
  assertThrows(() => rowsOf(store, PATH), Error, "marked as crashed");
  await runTask(store.flushTables());
  damagePage(store.disk, Math.floor(store.disk.open(PATH).size() / PAGE_SIZE));
  assertEquals(await findingsOf(store.disk), ["unreadable 0"]);
  assertThrows(() => store.openTable(PATH), Error, "vaquita repair");
});

Deno.test("the checker finds a leaked page, a wrong count and keys out of order", async () => {
  const store = await openStore(new MemoryDisk());
  const spoilers = {
    leaked: () => store.openTable(PATH)!.file.space.allocate(0),
    wrongCount: () => store.openTable(PATH)!.file.tree(0).entries++,
    outOfOrder: () => store.openTable(PATH)!.file.space.read(2).words.copyWithin(10, 12, 13),
  };
  for (const [kind, spoil] of Object.entries(spoilers)) {
    await createTable(store, PATH);
    await commitRows(store, PATH, { a: "", b: "" });
    spoil();
    await runTask(store.flushTables());
    assertEquals((await findingsOf(store.disk)).map((finding) => finding.split(" ")[0]), [kind]);
  }
});

Deno.test("a file of an unknown format is refused by name", async () => {
  const store = await openStore(new MemoryDisk());
  await createTable(store, PATH);
  const bytes = store.disk.readFile(PATH);
  const view = new DataView(bytes.buffer);
  view.setUint32(16, 99, true);
  view.setUint32(8, crc32(bytes.subarray(12, view.getUint32(12, true))), true);
  replaceFile(store.disk, "db/new.tbl", bytes);
  assertThrows(() => store.openTable("db/new.tbl"), Error, "'db/new.tbl' has format version 99");
});

Deno.test("changes that cannot succeed are refused whole, and the store goes on", async () => {
  const store = await openStore(new MemoryDisk());
  await createTable(store, PATH);
  for (const to of ["nowhere/t.tbl", `db/${"x".repeat(300)}.tbl`, "db"]) {
    const changes = [{ kind: "createFolder", path: "new" }, {
      kind: "rename",
      from: PATH,
      to,
    }] as const;
    await assertRejects(
      async () => await runTask(store.changeFiles(changes)),
      Error,
      "Error writing",
    );
  }
  assertEquals(store.disk.exists("new"), false);
  await commitRows(store, PATH, { a: "" });
});
