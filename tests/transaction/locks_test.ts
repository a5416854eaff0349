import { assert, assertEquals, assertRejects } from "@std/assert";
import { runTask, type Task } from "../../src/base/task.ts";
import { MemoryDisk } from "../../src/storage/mod.ts";
import { MAX_KEY_LOCKS } from "../../src/transaction/locks/table_locks.ts";
import type { TableLockMode } from "../../src/transaction/mod.ts";
import { buffer, numberKey } from "../storage/entries.ts";
import { begin, createTable, openStore } from "./fixture.ts";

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
  assert(a.lockKey(table, 0, ONE, "shared") && b.lockKey(table, 0, ONE, "shared"));
  assert(b.lockKey(table, 0, TWO, "exclusive") && a.lockKey(table, 1, TWO, "exclusive"));
  assert(!a.lockKey(table, 0, TWO, "shared") && !b.lockKey(table, 0, ONE, "exclusive"));
  const writer = start(b.waitForKey(table, 0, ONE, "exclusive"));
  const reader = start(c.waitForKey(table, 0, ONE, "shared"));
  a.rollback();
  await writer;
  assert(c.owner.isWaiting);
  b.rollback();
  await reader;
});

Deno.test("a deadlock fails the transaction that has written less", async () => {
  const { table, a, b } = await threeTransactions();
  a.lockKey(table, 0, ONE, "exclusive");
  b.lockKey(table, 0, TWO, "exclusive");
  b.put(table, 0, TWO, ONE, true);
  const lighter = start(a.waitForKey(table, 0, TWO, "exclusive"));
  const heavier = start(b.waitForKey(table, 0, ONE, "exclusive"));
  await assertRejects(() => lighter, Error, "Deadlock");
  a.rollback();
  await heavier;
});

Deno.test("one graph covers keys, tables and names", async () => {
  const { table, a, b, c } = await threeTransactions();
  a.lockKey(table, 0, ONE, "exclusive");
  b.lockTable(table, "write");
  assert(await start(c.owner.namedLocks.acquire("n", 0)));
  const named = start(a.owner.namedLocks.acquire("n", -1));
  const altering = start(c.owner.holdTable(table, "exclusive"));
  await assertRejects(() => start(b.waitForKey(table, 0, ONE, "shared")), Error, "Deadlock");
  b.rollback();
  await altering;
  c.owner.releaseAll();
  assert(await named);
});

Deno.test("a wait ends by its timeout or by an interruption", async () => {
  const { table, a, b } = await threeTransactions();
  a.lockKey(table, 0, ONE, "exclusive");
  for (const seconds of [0, 0.005]) {
    b.owner.lockWaitSeconds = seconds;
    await assertRejects(() => start(b.waitForKey(table, 0, ONE, "shared")), Error, "timeout");
  }
  b.owner.lockWaitSeconds = 50;
  const waiting = start(b.waitForKey(table, 0, ONE, "shared"));
  b.owner.interrupt(new Error("killed"));
  await assertRejects(() => waiting, Error, "killed");
});

Deno.test("very many key locks claim the rest of the table, but not what others hold", async () => {
  const { table, a, b } = await threeTransactions();
  const held = buffer("held");
  b.lockKey(table, 0, held, "exclusive");
  for (let number = 0; number < MAX_KEY_LOCKS; number++) {
    assert(a.lockKey(table, 0, numberKey(number), "exclusive"));
  }
  assert(b.lockKey(table, 0, buffer("still free"), "exclusive"));
  assert(a.lockKey(table, 0, buffer("one more"), "exclusive"));
  assert(
    !b.lockKey(table, 0, buffer("one more"), "shared") &&
      !b.lockKey(table, 0, buffer("any"), "shared"),
  );
  assert(b.lockKey(table, 0, held, "exclusive") && !a.lockKey(table, 0, held, "shared"));
  a.rollback();
  assert(b.lockKey(table, 0, buffer("any"), "shared"));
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
