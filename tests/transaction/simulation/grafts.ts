/** Makes up what ALTER TABLE does to a partition: a range of keys goes, and other rows come there. */
import { ByteBuffer } from "../../../src/base/byte_buffer.ts";
import type { Task } from "../../../src/base/task.ts";
import type { Graft, Store, TableStore } from "../../../src/transaction/mod.ts";
import type { Random } from "../../storage/random.ts";
import {
  definitionOf,
  EMPTY,
  indexKey,
  readTable,
  rowKey,
  rowValue,
  type TableModel,
} from "./model.ts";

export interface GraftPlan extends Required<Graft> {
  readonly after: TableModel;
}

function bytes(...content: number[]): ByteBuffer {
  return ByteBuffer.from(new Uint8Array(content));
}

function* contentOf(store: Store, table: TableStore): Task<TableModel> {
  const transaction = store.begin(store.createLockOwner(0), "read committed");
  try {
    return yield* readTable(transaction, table);
  } finally {
    transaction.rollback();
  }
}

/** The model's keys do not keep a row with its index entries, so some are cut or put back singly. */
export function* planGraft(store: Store, random: Random, table: TableStore): Task<GraftPlan> {
  const { indexes, rows } = yield* contentOf(store, table);
  const first = random.below(8);
  const range = { low: bytes(first), high: bytes(first + 1 + random.below(8)) };
  const isCut = (key) => key.compare(range.low) >= 0 && key.compare(range.high) < 0;
  const after = { indexes, rows: new Map(), edition: random.below(256) };
  const definition = definitionOf(indexes, random.below(4), after.edition);
  const [cuts, scion] = [[range], store.buildTable(definition)];
  const keepsSome = random.oneIn(2);
  for (const [id, old] of rows) {
    const isReplaced = isCut(rowKey(id));
    for (const index of isReplaced ? indexes : []) {
      const low = indexKey(index, id, old);
      cuts.push({ low, high: bytes(...low.content(), 0) });
    }
    if (isReplaced && !(keepsSome && random.oneIn(2))) continue;
    const version = isReplaced ? random.below(2 ** 30) : old;
    after.rows.set(id, version);
    if (isReplaced) scion.append(0, rowKey(id), rowValue(id, version));
    for (const index of indexes) {
      const key = indexKey(index, id, version);
      if (isReplaced || isCut(key)) scion.append(index, key, EMPTY);
    }
  }
  return { table, cuts, scion, definition, nextAutoIncrement: table.nextAutoIncrement, after };
}
