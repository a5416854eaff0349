import { assert, assertEquals, assertRejects } from "@std/assert";
import { runTask, type Task } from "../../src/base/task.ts";
import { MemoryDisk } from "../../src/storage/mod.ts";
import { AFTER_ALL, BEFORE_ALL, IntervalSet } from "../../src/transaction/locks/interval_set.ts";
import { keyString, type TableLockMode } from "../../src/transaction/mod.ts";
import { numberKey } from "../storage/entries.ts";
import { Random } from "../storage/random.ts";
import { begin, createTable, lockRecord, openStore } from "./fixture.ts";

const start = async <Result>(task: Task<Result>) => await runTask(task);
const ONE = numberKey(1);
const TWO = numberKey(2);

async function threeTransactions() {
  const store = await openStore(new MemoryDisk());
  const table = await createTable(store, "db/t.tbl");
  return { store, table, a: begin(store), b: begin(store), c: begin(store) };
}

Deno.test("key locks conflict by key, tree and mode, and are granted in turn", async () => {
  const { table, a, b, c } = await threeTransactions();
  await start(lockRecord(a, table, ONE, "shared"));
  await start(lockRecord(b, table, ONE, "shared"));
  await start(lockRecord(b, table, TWO, "exclusive"));
  assert(!a.keyLocks(table, 0).isFree(keyString(TWO), "shared", true));
  assert(a.keyLocks(table, 1).isFree(keyString(TWO), "exclusive", true));
  const writer = start(lockRecord(b, table, ONE, "exclusive"));
  const reader = start(lockRecord(c, table, ONE, "shared"));
  a.rollback();
  await writer;
  assert(c.owner.isWaiting);
  b.rollback();
  await reader;
});

Deno.test("a deadlock fails the transaction that has written less", async () => {
  const { table, a, b } = await threeTransactions();
  await start(lockRecord(a, table, ONE, "exclusive"));
  await start(lockRecord(b, table, TWO, "exclusive"));
  b.put(table, 0, TWO, ONE, true);
  const lighter = start(lockRecord(a, table, TWO, "exclusive"));
  const heavier = start(lockRecord(b, table, ONE, "exclusive"));
  await assertRejects(() => lighter, Error, "Deadlock");
  a.rollback();
  await heavier;
});

Deno.test("one graph covers keys, tables and names", async () => {
  const { table, a, b, c } = await threeTransactions();
  await start(lockRecord(a, table, ONE, "exclusive"));
  b.lockTable(table, "write");
  assert(await start(c.owner.namedLocks.acquire("n", 0)));
  const named = start(a.owner.namedLocks.acquire("n", -1));
  const altering = start(c.owner.holdTable(table, "exclusive"));
  await assertRejects(() => start(lockRecord(b, table, ONE, "shared")), Error, "Deadlock");
  b.rollback();
  await altering;
  c.owner.releaseAll();
  assert(await named);
});

Deno.test("a wait ends by its timeout or by an interruption", async () => {
  const { table, a, b } = await threeTransactions();
  await start(lockRecord(a, table, ONE, "exclusive"));
  for (const seconds of [0, 0.005]) {
    b.owner.lockWaitSeconds = seconds;
    await assertRejects(() => start(lockRecord(b, table, ONE, "shared")), Error, "timeout");
  }
  b.owner.lockWaitSeconds = 50;
  const waiting = start(lockRecord(b, table, ONE, "shared"));
  b.owner.interrupt(new Error("killed"));
  await assertRejects(() => waiting, Error, "killed");
});

Deno.test("a set of intervals holds what was added, in memory and in a scratch tree", async () => {
  const { store } = await threeTransactions();
  const random = new Random(1);
  const size = 20_000;
  const keyAt = (place: number) =>
    place === 0 ? BEFORE_ALL : place === size ? AFTER_ALL : keyString(numberKey(place));
  let trees = 0;
  const set = new IntervalSet(() => (trees++, store.createScratchTree()));
  const model = new Uint8Array(size + 1);
  const add = (low: number, high: number) => {
    set.add(keyAt(low), keyAt(high));
    model.fill(1, low, high + 1);
  };
  add(0, 3);
  add(size - 3, size);
  for (let round = 1; round <= 3000; round++) {
    const low = 1 + random.below(size - 40);
    add(low, low + random.pick([0, 0, 1, 30]));
    if (round % 600 > 0) continue;
    for (let place = 1; place < size; place++) {
      assert(set.has(keyAt(place)) === (model[place] === 1), `${place} after ${round}`);
    }
  }
  assertEquals(trees, 1);
  set.discard();
});

Deno.test("table modes go together as documented, and always for one owner", async () => {
  const { store, table } = await threeTransactions();
  const modes: TableLockMode[] = ["read", "write", "noWrite", "exclusive"];
  const compatibleWith = (held: TableLockMode) =>
    modes.filter((wanted) => {
      const [holder, other] = [begin(store), begin(store)];
      holder.lockTable(table, held);
      const isGranted = other.lockTable(table, wanted);
      other.rollback();
      assert(holder.lockTable(table, wanted));
      holder.rollback();
      return isGranted;
    });
  assertEquals(modes.map(compatibleWith), [["read", "write", "noWrite"], ["read", "write"], [
    "read",
    "noWrite",
  ], []]);
});

Deno.test("a waiting strong lock goes before newcomers, but not before those it waits for", async () => {
  const { table, a, b, c } = await threeTransactions();
  a.lockTable(table, "read");
  const altering = start(b.owner.holdTable(table, "exclusive"));
  assert(!c.lockTable(table, "read") && a.lockTable(table, "write"));
  a.rollback();
  await altering;
  b.rollback();
  assert(!c.lockTable(table, "read"));
  b.owner.releaseTables();
  assert(c.lockTable(table, "read"));
});

Deno.test("the global read lock holds back writes and commits, and not reads", async () => {
  const { table, a, b, c } = await threeTransactions();
  a.lockTable(table, "write");
  a.put(table, 0, ONE, ONE, true);
  await start(b.owner.holdGlobalReadLock());
  assert(c.lockTable(table, "read") && !c.lockTable(table, "write"));
  await assertRejects(() => start(b.waitForTable(table, "write")), Error, "conflicting read lock");
  const committing = start(a.commit());
  assertEquals(table.rowCount, 0);
  b.owner.releaseGlobalReadLock();
  await committing;
  assertEquals(table.rowCount, 1);
});

Deno.test("a named lock counts how often it was taken", async () => {
  const { a, b } = await threeTransactions();
  const [first, second] = [a.owner.namedLocks, b.owner.namedLocks];
  assert(await start(first.acquire("n", 0)) && await start(first.acquire("n", 0)));
  assertEquals([await start(second.acquire("n", 0)), second.release("n")], [false, false]);
  assertEquals([first.release("n"), second.holder("n")], [true, 1]);
  assertEquals([first.releaseAll(), first.release("n"), first.holder("n")], [1, null, null]);
});
