/** Makes packed copies of tables, and plain copies of packed ones. */
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Task } from "../../base/task.ts";
import { withOneRowVersion } from "../../catalog/definitions.ts";
import { encodeDefinition } from "../../catalog/stored_json.ts";
import { ROW_TREE, type TableShape, writeRowNumber } from "../../catalog/table_shape.ts";
import { ER_DEFINITIONS_DIFFER, ER_JOIN_DUPLICATE } from "../../errors/maintenance.ts";
import type { WorkFile } from "../../storage/disk/work_folder.ts";
import { forEachEntry, type TableCopy, ValueSpan, verifyCopy } from "../../storage/mending/mod.ts";
import type { TableFile } from "../../storage/table_file.ts";
import { buildIndexes, type Workshop } from "./build_indexes.ts";
import { entryFormatsOf } from "./entry_formats.ts";
import { decodeRow, shapeOf } from "./stored_rows.ts";

/** Writes the copy's file, and reads it back to compare it with `model`. */
export function* finishCopy(
  copy: TableCopy,
  shape: TableShape,
  packs: boolean,
  { work, onPage }: Workshop,
  model: TableFile = copy.file,
): Task<WorkFile> {
  const file = yield* packs ? copy.finishPacked(entryFormatsOf(shape), onPage) : copy.finishPlain();
  yield* verifyCopy(model, work, file.path, onPage);
  return file;
}

/**
 * The definition for a copy. Its rows get one version, which packs and scans best, unless they lack
 * a generated column: only a server can compute that.
 */
export function definitionOfCopy(source: TableFile): Uint8Array {
  const { definition, versions, unstoredColumns } = shapeOf(source.definition, source.space.name);
  const isSettled = versions.areSeveral && unstoredColumns.length === 0;
  return isSettled ? encodeDefinition(withOneRowVersion(definition)) : source.definition;
}

/** Gives each row of the source as the copy must hold it. */
function rowConverter(source: TableFile, { file }: TableCopy): (row: ValueSpan) => ValueSpan {
  const from = shapeOf(source.definition, source.space.name);
  const to = shapeOf(file.definition, source.space.name);
  const historyOf = ({ versions }: TableShape): string => JSON.stringify(versions.earlier);
  if (historyOf(from) === historyOf(to)) return (row) => row;
  if (from.unstoredColumns.length > 0) throw ER_DEFINITIONS_DIFFER({ path: source.space.name });
  const encoded = new ByteBuffer();
  const span = new ValueSpan();
  return (row: ValueSpan): ValueSpan => {
    to.layout.encode(decodeRow(from, row), encoded);
    return span.point(encoded, 0, encoded.length);
  };
}

/** Fills an empty copy with all the entries of a sound table. */
export function* copyEntries(source: TableFile, copy: TableCopy, { onPage }: Workshop): Task {
  copy.file.nextAutoIncrement = source.nextAutoIncrement;
  copy.file.nextRowNumber = source.nextRowNumber;
  const convert = rowConverter(source, copy);
  for (const tree of source.trees) {
    const target = copy.file.tree(tree.id);
    yield* forEachEntry(tree, (key, value) => {
      const { view, at, length } = tree.id === ROW_TREE ? convert(value) : value;
      const { pages } = target;
      copy.put(tree.id, key, view, at, length);
      for (let page = pages; page < target.pages; page++) onPage();
    });
  }
}

/** What must be the same in tables whose rows are to share a file. */
function layoutOf({ columns, indexes, definition }: TableShape): string {
  const keys = indexes.map(({ definition: { kind, parts } }) => [kind, parts]);
  return JSON.stringify([
    columns.map(({ name, type }) => [name, type]),
    keys,
    definition.partitioning,
  ]);
}

/** Fills an empty copy with the rows of several sound tables, and makes its indexes. */
export function* joinRows(
  sources: ReadonlyMap<string, TableFile>,
  copy: TableCopy,
  shape: TableShape,
  workshop: Workshop,
): Task {
  const { file } = copy;
  const rows = file.tree(ROW_TREE);
  const rowNumber = new ByteBuffer();
  for (const [path, source] of sources) {
    if (layoutOf(shapeOf(source.definition, path)) !== layoutOf(shape)) {
      throw ER_DEFINITIONS_DIFFER({ path });
    }
    if (source.nextAutoIncrement > file.nextAutoIncrement) {
      file.nextAutoIncrement = source.nextAutoIncrement;
    }
    const convert = rowConverter(source, copy);
    yield* forEachEntry(source.tree(ROW_TREE), (key, value) => {
      const { view, at, length } = convert(value);
      const { entries } = rows;
      const leafId = shape.partitionColumn < 0 ? undefined : key.view.getUint16(0);
      if (shape.primaryKey === undefined) writeRowNumber(rowNumber, file.nextRowNumber++, leafId);
      copy.put(ROW_TREE, shape.primaryKey === undefined ? rowNumber : key, view, at, length);
      if (shape.primaryKey !== undefined && rows.entries === entries) {
        throw ER_JOIN_DUPLICATE({ key: shape.primaryKey.name });
      }
    });
  }
  yield* buildIndexes(copy, shape, workshop, ({ name }) => {
    throw ER_JOIN_DUPLICATE({ key: name });
  });
}
