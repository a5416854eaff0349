/**
 * Transactions that have promised to commit, and wait to be told whether to.
 *
 * Each one's transcript lies in rows of a table of the store's own. Preparing is an ordinary commit
 * of those rows, and the transaction removes them in the very commit that makes its writes. So it
 * ends exactly once across any crash, and the log, checkpoints, forks and backups need not know.
 *
 * @module
 */
import { assert, assertExists } from "@std/assert";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Task } from "../../base/task.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import { ER_PREPARED_UNREADABLE } from "../../errors/xa.ts";
import { folderOf, isFaultOfObject, isHostFailure } from "../../storage/disk/disk.ts";
import { UNBOUNDED } from "../../storage/tree/cursor.ts";
import type { Entry as HistoryEntry } from "../history/entry.ts";
import type { Tape } from "../history/tape.ts";
import { Latch } from "../latch.ts";
import { keyString } from "../locks/interval_set.ts";
import type { LockOwner } from "../locks/lock_owner.ts";
import { changeFiles, type FileChange } from "../reshaping/file_changes.ts";
import { FileBuilder } from "../reshaping/table_builder.ts";
import type { StoreParts } from "../store_parts.ts";
import type { TableStore } from "../table_store.ts";
import type { Transaction } from "../transaction.ts";
import { piecesOf, tablesWrittenIn, TranscriptReader } from "./transcript.ts";

/** Made by the first transaction that is prepared. */
export const PREPARED_PATH = "#xa/prepared.tbl";
const DEFINITION = new TextEncoder().encode("prepared transactions");
const PIECE_NUMBER_SIZE = 4;
const MAX_SPARE_PAGES = 8;

export interface Prepared {
  /** A character for each byte. */
  readonly name: string;
  /** Whatever its preparer wanted to have kept with it. */
  readonly note: Uint8Array;
}

/** Gives a commit's entry in the history, from the tape of the transaction that it commits. */
type Recorder = (tape: Tape | undefined) => HistoryEntry | undefined;

interface Entry extends Prepared {
  readonly transaction: Transaction;
  readonly pieceCount: number;
  /** Why it cannot be committed. */
  readonly loss?: SqlError;
  /** Held by whoever is ending it. */
  readonly latch: Latch;
}

/** The name's length comes first, so that the pieces of one transcript lie together. */
function keyOf(name: string, piece: number): ByteBuffer {
  const key = new ByteBuffer(1 + name.length + PIECE_NUMBER_SIZE);
  key.appendByte(name.length);
  key.appendByteString(name);
  key.view.setUint32(key.length, piece);
  key.length += PIECE_NUMBER_SIZE;
  return key;
}

export class PreparedTransactions {
  private readonly entries = new Map<string, Entry>();
  private readonly creating = new Latch();

  /** `begin` gives a transaction that belongs to no connection. */
  constructor(private readonly parts: StoreParts, private readonly begin: () => Transaction) {}

  list(): Prepared[] {
    return [...this.entries.values()];
  }

  lockOwners(): LockOwner[] {
    return Array.from(this.entries.values(), ({ transaction }) => transaction.owner);
  }

  find(name: string): Prepared | undefined {
    return this.entries.get(name);
  }

  /** Takes over the transaction and its locks, or else rolls it back. The name must be free. */
  *prepare(transaction: Transaction, name: string, note: Uint8Array, record?: Recorder): Task {
    assert(name.length <= 0xff && !this.entries.has(name), "A name is short, and used once");
    const keeper = this.begin();
    try {
      transaction.requireIntact();
      yield* transaction.owner.waitUntilWritable();
      const table = yield* this.lockRegister(keeper);
      let pieceCount = 0;
      for (const piece of piecesOf(transaction, this.parts.tables, note)) {
        keeper.put(table, 0, keyOf(name, pieceCount++), piece, true);
        yield;
      }
      yield* keeper.commit(undefined, transaction.owner, record?.(undefined));
      transaction.detach(keeper.owner);
      this.entries.set(name, { name, note, transaction, pieceCount, latch: new Latch() });
    } catch (error) {
      keeper.rollback();
      transaction.rollback();
      throw error;
    }
  }

  /** Returns false if somebody else has ended it. After a failure it is still prepared. */
  *end(
    prepared: Prepared,
    verdict: "commit" | "rollback",
    waiter: LockOwner,
    record?: Recorder,
  ): Task<boolean> {
    // This wait may be long, and unlike that for the latch it can be interrupted.
    yield* waiter.waitUntilWritable();
    const entry = this.entries.get(prepared.name);
    if (entry !== prepared) return false;
    return yield* entry.latch.around(this.carryOut(entry, verdict, waiter, record));
  }

  private *carryOut(
    entry: Entry,
    verdict: "commit" | "rollback",
    waiter: LockOwner,
    record: Recorder | undefined,
  ): Task<boolean> {
    const { name, transaction, pieceCount, loss } = entry;
    if (this.entries.get(name) !== entry) return false;
    if (verdict === "commit" && loss !== undefined) throw loss;
    const remover = verdict === "commit" ? transaction : this.begin();
    try {
      const table = yield* this.lockRegister(remover);
      for (let piece = 0; piece < pieceCount; piece++) remover.remove(table, 0, keyOf(name, piece));
      yield* remover.commit(undefined, waiter, record?.(remover.tape));
    } finally {
      if (remover !== transaction) remover.rollback();
    }
    transaction.rollback();
    return this.entries.delete(name);
  }

  /** The lock only keeps FLUSH TABLES from closing the table. */
  private *lockRegister({ owner }: Transaction): Task<TableStore> {
    yield* this.creating.around(this.createRegister());
    const table = this.parts.tables.open(PREPARED_PATH);
    assertExists(table, "Only a start removes the table of prepared transactions");
    if (table.failure !== undefined) throw table.failure;
    owner.lockTable(table, "read");
    return table;
  }

  private *createRegister(): Task {
    const { parts } = this;
    if (parts.tables.open(PREPARED_PATH) !== undefined) return;
    const builder = new FileBuilder(parts, DEFINITION);
    try {
      yield* builder.finish();
      const changes: FileChange[] = [
        { kind: "createFolder", path: folderOf(PREPARED_PATH) },
        { kind: "install", builder, path: PREPARED_PATH },
      ];
      yield* changeFiles(parts, changes);
    } finally {
      builder.discard();
    }
  }

  /** Each piece of each stored transcript, valid until the next. */
  private *storedPieces(): Generator<[name: string, piece: ByteBuffer]> {
    if (!this.parts.disk.exists(PREPARED_PATH)) return;
    const reading = this.begin();
    try {
      const table = this.parts.tables.open(PREPARED_PATH);
      assertExists(table);
      const cursor = reading.cursor(table, 0, "current");
      const piece = new ByteBuffer();
      for (cursor.seek(UNBOUNDED, UNBOUNDED, false); cursor.next();) {
        cursor.readValue(piece);
        yield [keyString(cursor.readKey()).slice(1, -PIECE_NUMBER_SIZE), piece];
      }
    } catch (error) {
      throw isFaultOfObject(error) ? ER_PREPARED_UNREADABLE({ path: PREPARED_PATH }) : error;
    } finally {
      reading.rollback();
    }
  }

  /** Sets up those that the store held when it was opened. Call it before any table is used. */
  *restore(): Task {
    const readers = new Map<string, TranscriptReader>();
    for (const [name, piece] of this.storedPieces()) {
      const reader = readers.get(name) ?? new TranscriptReader(this.begin(), this.parts.tables);
      readers.set(name, reader);
      const { transaction } = reader;
      transaction.isPrepared = true;
      const pieceCount = (this.entries.get(name)?.pieceCount ?? 0) + 1;
      const entry = { name, transaction, pieceCount, latch: new Latch() };
      try {
        reader.read(piece);
      } finally {
        this.entries.set(name, { ...entry, note: reader.note, loss: reader.loss });
      }
      yield;
    }
    if (this.entries.size === 0) yield* this.shrinkRegister();
  }

  /** A table's file keeps the size that it once had. It is made anew when it is needed. */
  private *shrinkRegister(): Task {
    const pages = this.parts.tables.ifOpen(PREPARED_PATH)?.file.space.pageCount ?? 0;
    if (pages <= MAX_SPARE_PAGES) return;
    try {
      yield* changeFiles(this.parts, [{ kind: "remove", path: PREPARED_PATH }]);
    } catch (error) {
      if (!isHostFailure(error)) throw error;
    }
  }

  /** The paths of the tables that they have written. For a tool, which restores none of them. */
  writtenTables(): string[] {
    return [...this.storedPieces().flatMap(([, piece]) => tablesWrittenIn(piece))];
  }

  /** Frees their memory when the store closes. Their transcripts stay. */
  forget(): void {
    for (const { transaction } of this.entries.values()) transaction.rollback();
    this.entries.clear();
  }
}
