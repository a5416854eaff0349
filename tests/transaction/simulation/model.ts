/**
 * What the simulated database should hold. A row is an id and a version, from which its key, value
 * and index entries all follow; a table's definition names its indexes.
 *
 * @module
 */
import { assert, assertEquals } from "@std/assert";
import { Buffer } from "node:buffer";
import { ByteBuffer } from "../../../src/base/byte_buffer.ts";
import type { Task } from "../../../src/base/task.ts";
import { decodeDefinition } from "../../../src/catalog/stored_json.ts";
import type { TableStore, Transaction } from "../../../src/transaction/mod.ts";

export const EMPTY = new ByteBuffer(0);

export interface TableModel {
  indexes: number[];
  /** Changes with the definition alone. */
  edition?: number;
  rows: Map<number, number>;
}

/** By path. A small file is its text. */
export type Model = Map<string, TableModel | string>;

function padded(length: number, filler: number, ...numbers: number[]): ByteBuffer {
  const buffer = new ByteBuffer(length + 4 * numbers.length);
  buffer.bytes.fill(filler);
  buffer.length = buffer.bytes.length;
  numbers.forEach((number, index) => buffer.view.setUint32(length + 4 * index, number));
  return buffer;
}

/** Some keys are long and alike, so that small tables have deep trees. */
export function rowKey(id: number): ByteBuffer {
  return padded(id % 3 === 0 ? 3000 : id % 5, id % 11, id);
}

export function rowValue(id: number, version: number): ByteBuffer {
  const length = version % 23 === 0 ? 40_000 : version % 3 === 0 ? 2000 : version % 50;
  return padded(length, version, id, version);
}

export function indexKey(index: number, id: number, version: number): ByteBuffer {
  return padded(version % 4 === 0 ? 1500 : 1, version * index % 13, version, id);
}

export function lastNumber(buffer: ByteBuffer): number {
  return buffer.view.getUint32(buffer.length - 4);
}

export const EDITION_AT = 7;

/** One in four is too long for the header. */
export function definitionOf(indexes: number[], salt: number, edition = 0): Uint8Array {
  const definition = new Uint8Array(salt % 4 === 0 ? 20_000 : 8);
  definition.set([indexes.length, ...indexes]);
  definition[EDITION_AT] = edition;
  return definition;
}

export function indexesOf({ definition }: TableStore): number[] {
  return [...definition.subarray(1, 1 + definition[0])];
}

function assertSameBytes(actual: ByteBuffer, expected: ByteBuffer, what: string) {
  assert(Buffer.compare(actual.content(), expected.content()) === 0, `Wrong bytes in ${what}`);
}

/** Reads a table with pauses, and checks its values, its count and its indexes against its rows. */
export function* readTable(transaction: Transaction, table: TableStore): Task<TableModel> {
  const rows = new Map<number, number>();
  const value = new ByteBuffer();
  const cursor = transaction.cursor(table, 0, "snapshot");
  for (cursor.seek(EMPTY, EMPTY, false); cursor.next();) {
    if (rows.size % 8 === 0) yield;
    const id = lastNumber(cursor.readKey());
    cursor.readValue(value);
    assertSameBytes(value, rowValue(id, lastNumber(value)), "a row");
    rows.set(id, lastNumber(value));
  }
  assertEquals(transaction.countRows(table), rows.size);
  const indexes = indexesOf(table);
  for (const index of indexes) {
    const entries = transaction.cursor(table, index, "snapshot");
    let count = 0;
    for (entries.seek(EMPTY, EMPTY, true); entries.next(); count++) {
      const id = lastNumber(entries.readKey());
      assertSameBytes(entries.readKey(), indexKey(index, id, rows.get(id) ?? 0), "an index");
    }
    assertEquals(count, rows.size, "An index lacks rows");
    yield;
  }
  return { indexes, rows, edition: table.definition[EDITION_AT] };
}

export function noteIn(bytes: Uint8Array): string {
  return JSON.stringify(decodeDefinition(bytes, "note"));
}

export function copyEntry(entry: TableModel | string): TableModel | string {
  return typeof entry === "string" ? entry : { ...entry, rows: new Map(entry.rows) };
}

function isSame(first?: TableModel | string, second?: TableModel | string): boolean {
  if (typeof first !== "object" || typeof second !== "object") return first === second;
  if ((first.edition ?? 0) !== (second.edition ?? 0)) return false;
  return String(first.indexes) === String(second.indexes) && first.rows.size === second.rows.size &&
    [...first.rows].every(([id, version]) => second.rows.get(id) === version);
}

export interface Event {
  /** "open" may or may not have happened, as a whole. */
  outcome: "open" | "done" | "failed";
  /** It was acknowledged without a sync, so a crash may undo it. */
  isLazy: boolean;
  apply(model: Model): void;
}

/** The commits and file changes of one run, in an order that agrees with their locks. */
export class History {
  readonly events: Event[] = [];

  constructor(private readonly start: Model) {}

  /** Returns a test of whether some paths are in a state that is possible at this moment. */
  possibilities(afterCrash: boolean): (found: Model, paths: Iterable<string>) => boolean {
    const events = this.events.filter((event) => event.outcome !== "failed");
    const doubtful = events.filter((event) =>
      event.outcome === "open" || (afterCrash && event.isLazy)
    );
    return (found, paths) => {
      const wanted = [...paths];
      for (let undone = 0; undone < 2 ** doubtful.length; undone++) {
        const model: Model = new Map(
          [...this.start].map(([path, entry]) => [path, copyEntry(entry)]),
        );
        for (const event of events) {
          const index = doubtful.indexOf(event);
          if (index < 0 || (undone >> index & 1) === 0) event.apply(model);
        }
        if (wanted.every((path) => isSame(model.get(path), found.get(path)))) return true;
      }
      return false;
    };
  }
}
