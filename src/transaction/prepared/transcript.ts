/**
 * A transaction's writes and locks as bytes, from which it can be set up again after a restart.
 *
 * A transcript is a run of records (see docs/storage.md), cut into pieces between two of them, so
 * that neither direction needs the whole of a large transaction in memory.
 *
 * @module
 */
import { assert } from "@std/assert";
import { crc32 } from "node:zlib";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { ER_OPEN_AS_READONLY } from "../../errors/session.ts";
import { isError, type SqlError } from "../../errors/sql_error.ts";
import { ER_DISK_FULL } from "../../errors/storage.ts";
import { ER_PREPARED_TABLE_CHANGED } from "../../errors/xa.ts";
import { getCounter, getWideCounter, setCounter, setWideCounter } from "../../storage/bytes.ts";
import { isFaultOfObject } from "../../storage/disk/disk.ts";
import { REMOVED } from "../../storage/tree/cursor.ts";
import { AFTER_ALL, keyString, writeKey } from "../locks/interval_set.ts";
import { Extent } from "../locks/key_locks.ts";
import type { OpenTables } from "../open_tables.ts";
import type { TableStore } from "../table_store.ts";
import type { Transaction } from "../transaction.ts";
import { WriteReader } from "../writes/write_reader.ts";
import { BEFORE_ANY_WRITE } from "../writes/write_set.ts";

const PIECE_BYTES = 256 * 1024;

/** The kinds of record. Those after a `table` are about that table. */
const Kind = { note: 1, table: 2, write: 3, shared: 4, exclusive: 5, gaps: 6, tape: 7 } as const;
type Kind = typeof Kind[keyof typeof Kind];

// A record's header. Its two fields follow it.
const TREE_AT = 1;
const FIRST_LENGTH_AT = 2;
const SECOND_LENGTH_AT = 6;
const RECORD_HEADER_SIZE = 10;
/** In place of a length: the value of a removal, or the end after all keys. */
const ABSENT = -1;

// The second field of a `table` record.
const IS_WRITTEN_AT = 0;
const DEFINITION_CHECKSUM_AT = 1;
const ROW_NUMBER_AT = 5;
const AUTO_INCREMENT_AT = 13;
const TABLE_FACTS_SIZE = 25;

/** Its fields are reused for the next record. */
interface TranscriptRecord {
  readonly kind: Kind;
  readonly tree: number;
  readonly first: ByteBuffer | undefined;
  readonly second: ByteBuffer | undefined;
}

function factsOf({ file }: TableStore, isWritten: boolean): ByteBuffer {
  const facts = ByteBuffer.from(new Uint8Array(TABLE_FACTS_SIZE));
  facts.view.setUint8(IS_WRITTEN_AT, Number(isWritten));
  facts.view.setUint32(DEFINITION_CHECKSUM_AT, crc32(file.definition), true);
  setCounter(facts.view, ROW_NUMBER_AT, file.nextRowNumber);
  setWideCounter(facts.view, AUTO_INCREMENT_AT, file.nextAutoIncrement);
  return facts;
}

function* writesTo(transaction: Transaction, table: TableStore): Generator<TranscriptRecord> {
  const reader = new WriteReader();
  const { cursor } = reader;
  const value = new ByteBuffer();
  try {
    for (const { tree } of transaction.writes.filter((writes) => writes.table === table)) {
      for (reader.start(tree); cursor.next();) {
        const second = cursor.valueLength === REMOVED ? undefined : value;
        if (second !== undefined) cursor.readValue(second);
        yield { kind: Kind.write, tree: tree.id, first: cursor.readKey(), second };
      }
    }
  } finally {
    cursor.close();
  }
}

function* locksOn({ owner }: Transaction, table: TableStore): Generator<TranscriptRecord> {
  const buffers = [new ByteBuffer(), new ByteBuffer()];
  for (const [tree, all] of table.locks.trees.entries()) {
    const locks = all?.holds.find((hold) => hold.owner === owner);
    if (locks === undefined) continue;
    for (const set of ["shared", "exclusive", "gaps"] as const) {
      for (const { low, high } of locks.intervals(set)) {
        const [first, second] = [low, high]
          .map((end, index) => end === AFTER_ALL ? undefined : writeKey(buffers[index], end));
        yield { kind: Kind[set], tree, first, second };
      }
    }
  }
}

function* recordsOf(
  transaction: Transaction,
  tables: OpenTables,
  note: Uint8Array,
): Generator<TranscriptRecord> {
  yield { kind: Kind.note, tree: 0, first: ByteBuffer.from(note), second: undefined };
  for (const record of transaction.tape?.records() ?? []) {
    yield { kind: Kind.tape, tree: 0, first: ByteBuffer.from(record), second: undefined };
  }
  for (const table of tables.all().filter((each) => transaction.owner.hasLocksOn(each))) {
    const isWritten = transaction.writes.some((writes) => writes.table === table);
    const path = ByteBuffer.from(table.encodedPath);
    yield { kind: Kind.table, tree: 0, first: path, second: factsOf(table, isWritten) };
    yield* writesTo(transaction, table);
    yield* locksOn(transaction, table);
  }
}

/** Each piece is valid until the next. Temporary tables are left out. */
export function* piecesOf(
  transaction: Transaction,
  tables: OpenTables,
  note: Uint8Array,
): Generator<ByteBuffer> {
  const piece = new ByteBuffer();
  for (const { kind, tree, first, second } of recordsOf(transaction, tables, note)) {
    piece.reserve(RECORD_HEADER_SIZE);
    const { view, length: at } = piece;
    view.setUint8(at, kind);
    view.setUint8(at + TREE_AT, tree);
    view.setInt32(at + FIRST_LENGTH_AT, first?.length ?? ABSENT, true);
    view.setInt32(at + SECOND_LENGTH_AT, second?.length ?? ABSENT, true);
    piece.length += RECORD_HEADER_SIZE;
    for (const field of [first, second]) if (field) piece.copy(field.view, 0, field.length);
    if (piece.length < PIECE_BYTES) continue;
    yield piece;
    piece.length = 0;
  }
  if (piece.length > 0) yield piece;
}

function* recordsIn({ view, length }: ByteBuffer): Generator<TranscriptRecord> {
  const buffers = [new ByteBuffer(), new ByteBuffer()];
  for (let end = 0; end < length;) {
    const start = end;
    end += RECORD_HEADER_SIZE;
    const [first, second] = [FIRST_LENGTH_AT, SECOND_LENGTH_AT].map((lengthAt, index) => {
      const fieldLength = view.getInt32(start + lengthAt, true);
      if (fieldLength === ABSENT) return undefined;
      buffers[index].length = 0;
      buffers[index].copy(view, end, end + fieldLength);
      end += fieldLength;
      return buffers[index];
    });
    const kind = view.getUint8(start) as Kind;
    yield { kind, tree: view.getUint8(start + TREE_AT), first, second };
  }
}

function pathIn({ first }: TranscriptRecord): string {
  return new TextDecoder().decode(first?.content());
}

/** The paths of the tables that begin in this piece, and that the transaction has written. */
export function* tablesWrittenIn(piece: ByteBuffer): Generator<string> {
  for (const record of recordsIn(piece)) {
    if (record.kind === Kind.table && record.second?.bytes[IS_WRITTEN_AT]) yield pathIn(record);
  }
}

/** Gives a new transaction the writes and locks of a transcript. */
export class TranscriptReader {
  note: Uint8Array = new Uint8Array();
  /** Why some writes were left out, so that the transaction cannot be committed. */
  loss: SqlError | undefined;
  /** Absent while the records are about a table that cannot take them. */
  private table: TableStore | undefined;
  private readonly lockedTables: TableStore[] = [];
  private lacksRoom = false;

  constructor(readonly transaction: Transaction, private readonly tables: OpenTables) {}

  read(piece: ByteBuffer): void {
    for (const record of recordsIn(piece)) {
      if (record.kind === Kind.note) this.note = record.first?.content().slice() ?? this.note;
      else if (record.kind === Kind.table) this.enterTable(record);
      else if (!this.lacksRoom) this.restoreIfRoom(record);
    }
    if (!this.lacksRoom) return;
    for (const table of this.lockedTables) this.transaction.owner.assumeTableLock(table, "noWrite");
  }

  /** A full disk must not stop a start. Whole tables are then locked, until one that finds room. */
  private restoreIfRoom(record: TranscriptRecord): void {
    try {
      const { kind, first } = record;
      if (kind === Kind.tape && first) {
        this.transaction.openTape().begin().copy(first.view, 0, first.length);
      } else if (this.table !== undefined) this.restore(this.table, record);
    } catch (error) {
      if (!isError(error, ER_DISK_FULL)) throw error;
      this.transaction.rollbackTo(BEFORE_ANY_WRITE);
      this.loss ??= error;
      this.lacksRoom = true;
    }
  }

  private enterTable(record: TranscriptRecord): void {
    assert(record.second !== undefined, "A table's record has its facts");
    const { view } = record.second;
    const isWritten = view.getUint8(IS_WRITTEN_AT) === 1;
    const path = pathIn(record);
    this.table = undefined;
    try {
      const table = this.tables.open(path);
      if (table === undefined) throw ER_PREPARED_TABLE_CHANGED({ path });
      this.transaction.owner.assumeTableLock(table, isWritten ? "write" : "read");
      this.lockedTables.push(table);
      if (crc32(table.definition) !== view.getUint32(DEFINITION_CHECKSUM_AT, true)) {
        throw ER_PREPARED_TABLE_CHANGED({ path });
      }
      if (table.failure !== undefined) throw table.failure;
      if (isWritten) keepCounters(table, view);
      this.table = table;
    } catch (error) {
      if (!isFaultOfObject(error)) throw error;
      if (isWritten) this.loss ??= error;
    }
  }

  private restore(table: TableStore, { kind, tree, first, second }: TranscriptRecord): void {
    const { transaction } = this;
    if (kind === Kind.write) {
      assert(first !== undefined, "A write has a key");
      // It will read nothing more, so its count of rows is of no use.
      if (second === undefined) transaction.remove(table, tree, first);
      else transaction.put(table, tree, first, second, false);
      return;
    }
    const locks = transaction.keyLocks(table, tree);
    const [low, high] = [first, second].map((end) => end ? keyString(end) : AFTER_ALL);
    if (kind === Kind.gaps) locks.lockGap(low, high);
    else locks.lockRecords(low, high, kind === Kind.shared ? "shared" : "exclusive", Extent.RECORD);
  }
}

/** No commit has saved the numbers that its new rows took, and nobody else may take them. */
function keepCounters({ file, readOnly }: TableStore, facts: DataView): void {
  if (readOnly) throw ER_OPEN_AS_READONLY({ table: file.space.name });
  file.nextRowNumber = Math.max(file.nextRowNumber, getCounter(facts, ROW_NUMBER_AT));
  const nextAutoIncrement = getWideCounter(facts, AUTO_INCREMENT_AT);
  if (nextAutoIncrement > file.nextAutoIncrement) file.nextAutoIncrement = nextAutoIncrement;
}
