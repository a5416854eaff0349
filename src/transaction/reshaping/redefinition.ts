/** Gives a table a new definition by one record in the log, however many of its pages are unsaved. */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Task } from "../../base/task.ts";
import { ER_OPEN_AS_READONLY } from "../../errors/session.ts";
import { ER_TABLE_DEF_CHANGED } from "../../errors/storage.ts";
import { viewOf } from "../../storage/bytes.ts";
import { CommitRecordWriter, DEFINITION_SECTION } from "../commit_record.ts";
import type { StoreParts } from "../store_parts.ts";
import type { TableStore } from "../table_store.ts";

const NO_KEY = new ByteBuffer(0);

export function redefineTable(parts: StoreParts, table: TableStore, definition: Uint8Array): Task {
  return parts.whileStill([table], logDefinition(parts, table, definition));
}

function* logDefinition(
  { disk, history }: StoreParts,
  table: TableStore,
  definition: Uint8Array,
): Task {
  if (table.isClosed) throw ER_TABLE_DEF_CHANGED();
  if (table.readOnly) throw ER_OPEN_AS_READONLY({ table: table.file.space.name });
  const takeEffect = (): void => {
    table.file.definition = definition;
    table.hasUnsavedCommits = true;
  };
  const entry = yield* history.carrier.unload();
  if (disk.isVolatile) return yield* history.log(undefined, entry, true, takeEffect);
  const writer = new CommitRecordWriter();
  writer.begin();
  writer.beginSection(table, DEFINITION_SECTION);
  writer.addChange(NO_KEY, viewOf(definition), 0, definition.length);
  writer.endSection();
  yield* history.log(writer, entry, true, takeEffect);
}
