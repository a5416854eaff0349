/** One simulated connection: random transactions, snapshot reads and DDL. */
import { assert } from "@std/assert";
import { ByteBuffer } from "../../../src/base/byte_buffer.ts";
import type { Task } from "../../../src/base/task.ts";
import { encodeDefinition } from "../../../src/catalog/stored_json.ts";
import { isError, SqlError } from "../../../src/errors/sql_error.ts";
import { ER_LOCK_WAIT_TIMEOUT } from "../../../src/errors/storage.ts";
import type {
  FileChange,
  LockOwner,
  Store,
  TableLockMode,
  TableStore,
  Transaction,
} from "../../../src/transaction/mod.ts";
import type { Random } from "../../storage/random.ts";
import { lockRecord } from "../fixture.ts";
import { type GraftPlan, planGraft } from "./grafts.ts";
import type { Logging } from "./logging.ts";
import {
  copyEntry,
  definitionOf,
  EDITION_AT,
  EMPTY,
  type Event,
  type History,
  indexesOf,
  indexKey,
  lastNumber,
  type Model,
  noteIn,
  readTable,
  rowKey,
  rowValue,
  type TableModel,
} from "./model.ts";

export const TABLE_PATHS = ["a/one.tbl", "a/two.tbl", "a/three.tbl", "b/one.tbl"];
/** Stands for the definitions of databases, views and routines. */
export const NOTE_PATH = "b/note";
/** Each client prepares its transactions under one. In the model, a name is a path. */
export const PREPARED_NAMES = ["xa0", "xa1", "xa2"];
const ROW_IDS = 90;
const DEADLOCK = 1213;

/** What the clients of one run share. */
export interface Scene {
  readonly store: Store;
  readonly random: Random;
  readonly history: History;
  readonly logging: Logging | undefined;
  /** Whether the disk has been told to misbehave by now. */
  expectsErrors(): boolean;
  /** Whether the error tells of damage that the disk has done. */
  tellsOfHarm(error: unknown): boolean;
  /** Whether a failed operation may have taken effect. */
  isInDoubt(): boolean;
  lazyCommitsLeft: number;
  /** Ends every wait for a lock, as a prepared transaction could not be ended. */
  stopWaiting(): void;
}

type Write = [path: string, id: number, version: number | undefined];

function applyWrites(model: Model, writes: readonly Write[]): void {
  for (const [path, id, version] of writes) {
    if (typeof version !== "number") tableIn(model, path)?.rows.delete(id);
    else tableIn(model, path)?.rows.set(id, version);
  }
}

function tableIn(model: Model, path: string): TableModel | undefined {
  const entry = model.get(path);
  return typeof entry === "object" ? entry : undefined;
}

export class Client {
  private readonly store: Store;
  private readonly random: Random;
  private readonly owner: LockOwner;

  private waits = true;

  constructor(private readonly scene: Scene, private readonly id: number) {
    this.store = scene.store;
    this.random = scene.random;
    this.owner = scene.store.createLockOwner(id);
    this.owner.lockWaitSeconds = this.owner.tableLockWaitSeconds = -1;
  }

  stopWaiting(): void {
    this.waits = false;
    this.owner.lockWaitSeconds = this.owner.tableLockWaitSeconds = 0;
    this.owner.interrupt(ER_LOCK_WAIT_TIMEOUT());
  }

  *run(steps: number): Task<void> {
    for (let step = 0; step < steps && !this.scene.isInDoubt(); step++) {
      const transaction = this.store.begin(this.owner, "repeatable read");
      try {
        const choice = this.random.below(20);
        if (this.store.prepared.find(PREPARED_NAMES[this.id])) yield* this.endPrepared();
        else if (choice < 13) yield* this.write(transaction);
        else if (choice < 15) yield* this.read(transaction);
        else if (choice < 19) yield* this.changeSchema();
        else if (this.random.oneIn(3)) yield* this.spill();
        else if (this.scene.logging && this.random.oneIn(2)) yield* this.scene.logging.rotate();
        else yield* this.store.flushTables();
      } catch (error) {
        const isDiskError = error instanceof SqlError && error.errno <= 1030;
        const isDeadlock = error instanceof SqlError && [DEADLOCK, 3058].includes(error.errno);
        const hasGivenUp = !this.waits && isError(error, ER_LOCK_WAIT_TIMEOUT);
        const isExpected = isDeadlock || hasGivenUp || (isDiskError && this.scene.expectsErrors());
        if (!isExpected && !this.scene.tellsOfHarm(error)) throw error;
      } finally {
        if (!transaction.isPrepared) transaction.rollback();
        this.owner.releaseAll();
      }
      yield;
    }
    if (this.store.prepared.find(PREPARED_NAMES[this.id])) this.scene.stopWaiting();
  }

  private *attempt(
    task: Task<void>,
    apply: Event["apply"],
    isLazy = false,
    isTransaction = false,
  ): Task<void> {
    const event: Event = { outcome: "open", isLazy, apply };
    this.scene.history.events.push(event);
    try {
      yield* this.scene.logging?.around(this.store, event, task, isTransaction) ?? task;
      event.outcome = "done";
    } catch (error) {
      if (!this.scene.isInDoubt()) event.outcome = "failed";
      throw error;
    }
  }

  private *open(
    path: string,
    lock: (table: TableStore) => Task<void>,
  ): Task<TableStore | undefined> {
    while (true) {
      const table = this.store.openTable(path);
      if (table !== undefined) yield* lock(table);
      if (!table?.isClosed) return table;
    }
  }

  private hold(path: string, mode: TableLockMode): Task<TableStore | undefined> {
    return this.open(path, (table) => this.owner.holdTable(table, mode));
  }

  private *write(transaction: Transaction): Task<void> {
    const { random, scene } = this;
    const writes: Write[] = [];
    for (let statements = 1 + random.below(3); statements > 0; statements--) {
      const path = random.pick(TABLE_PATHS);
      const table = yield* this.open(path, (table) => transaction.waitForTable(table, "write"));
      if (table === undefined) continue;
      const savepoint = transaction.savepoint();
      const writesBefore = writes.length;
      const removes = random.oneIn(4);
      for (let rows = random.pick([1, 1, 2, 4, 15]); rows > 0; rows--) {
        const write: Write = [
          path,
          random.below(ROW_IDS),
          removes ? undefined : random.below(2 ** 30),
        ];
        if (yield* this.writeRow(transaction, table, write)) writes.push(write);
      }
      if (random.oneIn(8)) {
        transaction.rollbackTo(savepoint);
        writes.length = writesBefore;
      }
      transaction.release(savepoint);
      yield;
    }
    if (random.oneIn(10)) return;
    if (random.oneIn(5)) return yield* this.prepare(transaction, writes);
    // The setting belongs to the store, so it also reaches the commits that are under way.
    const isLazy = scene.lazyCommitsLeft > 0 && random.oneIn(2) && scene.lazyCommitsLeft-- > 0;
    if (isLazy) {
      for (const event of scene.history.events) event.isLazy ||= event.outcome === "open";
    }
    this.store.flushLogAtCommit = isLazy ? 2 : 1;
    yield* this.attempt(transaction.commit(), (model) => applyWrites(model, writes), isLazy, true);
  }

  /** The next step ends it, also after a crash. Its note says what it has written. */
  private prepare(transaction: Transaction, writes: Write[]): Task<void> {
    const name = PREPARED_NAMES[this.id];
    const note = JSON.stringify(writes);
    this.store.flushLogAtCommit = 1;
    const preparing = this.store.prepared.prepare(
      transaction,
      name,
      new TextEncoder().encode(note),
    );
    return this.attempt(preparing, (model) => model.set(name, note));
  }

  private *endPrepared(): Task<void> {
    const { random, store } = this;
    const prepared = store.prepared.find(PREPARED_NAMES[this.id]);
    yield random.delay(300);
    if (random.oneIn(4)) yield* store.flushTables();
    const verdict = random.oneIn(3) ? "rollback" : "commit";
    store.flushLogAtCommit = 1;
    yield* this.attempt(store.prepared.end(prepared, verdict, this.owner), (model) => {
      model.delete(prepared.name);
      if (verdict === "commit") {
        applyWrites(model, JSON.parse(new TextDecoder().decode(prepared.note)));
      }
    });
  }

  /** Returns whether there was anything to do. */
  private *writeRow(
    transaction: Transaction,
    table: TableStore,
    [, id, version]: Write,
  ): Task<boolean> {
    const key = rowKey(id);
    yield* lockRecord(transaction, table, key, "exclusive");
    const cursor = transaction.cursor(table, 0, this.random.pick(["newest", "current"] as const));
    const exists = cursor.find(key);
    if (exists) {
      const old = new ByteBuffer();
      cursor.readValue(old);
      for (const index of indexesOf(table)) {
        transaction.remove(table, index, indexKey(index, id, lastNumber(old)));
      }
    }
    if (version !== undefined) {
      transaction.put(table, 0, key, rowValue(id, version), !exists);
      for (const index of indexesOf(table)) {
        transaction.put(table, index, indexKey(index, id, version), EMPTY, true);
      }
    } else if (exists) {
      transaction.remove(table, 0, key);
    }
    cursor.close();
    return exists || version !== undefined;
  }

  private *read(transaction: Transaction): Task<void> {
    const tables: TableStore[] = [];
    for (const path of [this.random.pick(TABLE_PATHS), this.random.pick(TABLE_PATHS)]) {
      const table = yield* this.open(path, (table) => transaction.waitForTable(table, "read"));
      if (table !== undefined) tables.push(table);
    }
    transaction.takeSnapshot();
    const isPossible = this.scene.history.possibilities(false);
    yield this.random.delay(300);
    const found: Model = new Map();
    for (const table of tables) found.set(table.path, yield* readTable(transaction, table));
    assert(isPossible(found, found.keys()), "A snapshot shows a state that never was");
  }

  private *spill(): Task<void> {
    const file = this.store.createSpillFile();
    try {
      const records = [1, 2, 3].map((id) => rowValue(id, this.random.below(1000)));
      for (const record of records) {
        file.append(record);
        file.endBlock();
      }
      yield;
      const reader = file.reader();
      for (const record of records) {
        assert(reader.next() && reader.record.compare(record) === 0, "A spill has changed");
      }
    } finally {
      file.discard();
    }
  }

  private *changeSchema(): Task<void> {
    const { random } = this;
    yield* this.owner.namedLocks.acquire("schema", -1);
    const path = random.pick(TABLE_PATHS);
    const other = random.pick(TABLE_PATHS.filter((candidate) => candidate !== path));
    const choice = random.below(13);
    const table = yield* this.hold(path, choice > 0 && choice < 5 ? "read" : "exclusive");
    if (table === undefined || choice === 0) return yield* this.create(path);
    if (choice < 5) return yield* this.revise(table);
    if (choice === 10) return yield* this.redefine(table);
    if (choice > 10) return yield* this.graft(table, choice === 11 ? other : undefined);
    if (choice === 5) return yield* this.changeFiles([{ kind: "remove", path }]);
    if (choice === 6) {
      yield* this.hold("b/one.tbl", "exclusive");
      return yield* this.changeFiles([{ kind: "removeFolder", path: "b" }]);
    }
    const otherTable = yield* this.hold(other, "exclusive");
    const move = { kind: choice === 7 ? "copy" : "rename", from: path, to: other } as const;
    yield* this.changeFiles(
      otherTable === undefined || random.oneIn(3) ? [...this.folderFor(other), move] : [
        { kind: "rename", from: other, to: "a/spare.tbl" },
        move,
        { kind: "rename", from: "a/spare.tbl", to: path },
      ],
    );
  }

  private folderFor(path: string): FileChange[] {
    return this.store.disk.exists(path[0]) ? [] : [{ kind: "createFolder", path: path[0] }];
  }

  private *create(path: string): Task<void> {
    const { random } = this;
    const content: TableModel = { indexes: random.pick([[], [1], [1, 3]]), rows: new Map() };
    const builder = this.store.buildTable(definitionOf(content.indexes, random.below(4)));
    try {
      for (let id = random.below(2 * ROW_IDS); id < ROW_IDS; id += 2) {
        const version = random.below(2 ** 30);
        content.rows.set(id, version);
        builder.append(0, rowKey(id), rowValue(id, version));
        for (const index of content.indexes) {
          builder.append(index, indexKey(index, id, version), EMPTY);
        }
      }
      yield* builder.finish();
      const changes = [...this.folderFor(path), { kind: "install", builder, path } as const];
      const bytes = encodeDefinition({ note: random.below(1000) });
      if (path[0] === "b") changes.push({ kind: "write", path: NOTE_PATH, bytes });
      yield* this.changeFiles(changes, content);
    } finally {
      builder.discard();
    }
  }

  private changeFiles(changes: FileChange[], installed?: TableModel): Task<void> {
    return this.attempt(this.store.changeFiles(changes), (model) => {
      for (const change of changes) {
        if ("from" in change) {
          model.set(change.to, copyEntry(model.get(change.from) ?? "lost"));
          if (change.kind === "rename") model.delete(change.from);
        } else if (change.kind === "install") {
          model.set(change.path, copyEntry(installed!));
        } else if (change.kind === "write") {
          model.set(change.path, noteIn(change.bytes));
        } else if (change.kind !== "createFolder") {
          for (const path of model.keys()) if (path.startsWith(change.path)) model.delete(path);
        }
      }
    });
  }

  /** As dropping or reorganising a partition does or, with another table, exchanging one. */
  private *graft(table: TableStore, otherPath: string | undefined): Task<void> {
    const other = otherPath && (yield* this.hold(otherPath, "exclusive"));
    const plans: GraftPlan[] = [];
    try {
      for (const each of other ? [table, other] : [table]) {
        plans.push(yield* planGraft(this.store, this.random, each));
      }
      yield* this.attempt(this.store.graftTables(plans), (model) => {
        for (const { table, after } of plans) model.set(table.path, copyEntry(after));
      });
    } finally {
      for (const { scion } of plans) scion.discard();
    }
  }

  /** As an instant ALTER TABLE does. */
  private redefine(table: TableStore): Task<void> {
    const edition = this.random.below(256);
    const definition = definitionOf(indexesOf(table), this.random.below(4), edition);
    return this.attempt(this.store.redefineTable(table, definition), (model) => {
      const redefined = tableIn(model, table.path);
      if (redefined !== undefined) redefined.edition = edition;
    });
  }

  /** Adds, drops or rebuilds an index, while the others write. */
  private *revise(table: TableStore): Task<void> {
    const { random, store } = this;
    const before = indexesOf(table);
    const index = 1 + random.below(3);
    const adds = !before.includes(index) || random.oneIn(2);
    const indexes = [...before.filter((other) => other !== index), ...adds ? [index] : []];
    const revision = store.reviseTable(table);
    const value = new ByteBuffer();
    const entryOf = (row) => {
      row.readValue(value);
      return indexKey(index, lastNumber(row.readKey()), lastNumber(value));
    };
    function* add(row) {
      if (adds) revision.append(index, entryOf(row), EMPTY);
      yield;
    }
    const moments = [store.takeMoment()];
    function* catchUp() {
      const [earlier, now] = [moments.at(-1), store.takeMoment()];
      moments.push(now);
      yield* earlier.forEachRowNotAt(now, table, (row) => revision.remove(index, entryOf(row)));
      yield* now.forEachRowNotAt(earlier, table, add);
      earlier.close();
    }
    let rows;
    try {
      if (before.includes(index)) revision.dropTree(index);
      rows = moments[0].cursor(table, 0);
      for (rows.seek(EMPTY, EMPTY, false); rows.next();) yield* add(rows);
      rows.close();
      yield* revision.stage();
      yield* catchUp();
      yield* this.owner.holdTable(table, "exclusive");
      yield* catchUp();
      revision.setDefinition(definitionOf(indexes, random.below(4), table.definition[EDITION_AT]));
      if (random.oneIn(6)) return;
      yield* this.attempt(revision.finish(), (model) => {
        const revised = tableIn(model, table.path);
        if (revised !== undefined) revised.indexes = indexes;
      });
    } finally {
      rows?.close();
      for (const moment of moments) moment.close();
      revision.discard();
    }
  }
}
