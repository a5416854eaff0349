/** Puts the changes of a log record into words, by their tables' latest known definitions. */
import type { ByteBuffer } from "../../src/base/byte_buffer.ts";
import { ROW_TREE, type TableShape } from "../../src/catalog/table_shape.ts";
import { SqlError } from "../../src/errors/sql_error.ts";
import { ValueSpan } from "../../src/storage/mending/mod.ts";
import type { Disk } from "../../src/storage/mod.ts";
import { TableFile } from "../../src/storage/table_file.ts";
import { REMOVED } from "../../src/storage/tree/cursor.ts";
import {
  decodeRow,
  keyNameOf,
  RowReader,
  shapeOf,
  showValue,
} from "../../src/table/files/stored_rows.ts";
import {
  type Change,
  DEFINITION_SECTION,
  type Section,
} from "../../src/transaction/commit_record.ts";

function hexOf(key: ByteBuffer): string {
  return `0x${Array.from(key.content(), (byte) => byte.toString(16).padStart(2, "0")).join("")}`;
}

export class ChangePrinter {
  private readonly shapes = new Map<string, TableShape | undefined>();

  constructor(private readonly disk: Disk) {}

  /** `undefined` for a table that is gone or cannot be read. */
  private shapeAt(path: string): TableShape | undefined {
    if (this.shapes.has(path)) return this.shapes.get(path);
    let shape: TableShape | undefined;
    try {
      const file = TableFile.openAlone(this.disk, path);
      file.close();
      shape = shapeOf(file.definition, path);
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
    }
    this.shapes.set(path, shape);
    return shape;
  }

  keyName({ path, tree }: Section): string {
    const shape = this.shapeAt(path);
    if (tree === ROW_TREE) return "rows";
    if (tree === DEFINITION_SECTION) return "definition";
    return shape === undefined ? `#${tree}` : keyNameOf(shape, tree);
  }

  describe(record: ByteBuffer, section: Section, { key, valueAt, valueLength }: Change): string {
    if (section.tree === DEFINITION_SECTION) {
      const shape = shapeOf(record.bytes.slice(valueAt, valueAt + valueLength), section.path);
      this.shapes.set(section.path, shape);
      return `columns (${shape.columns.map(({ name }) => name).join(", ")})`;
    }
    const shape = section.tree === ROW_TREE ? this.shapeAt(section.path) : undefined;
    if (valueLength === REMOVED) return `remove ${shape ? showRowKey(shape, key) : hexOf(key)}`;
    const value = new ValueSpan().point(record, valueAt, valueLength);
    if (shape === undefined || !new RowReader(shape).read(key, value)) {
      return `put ${hexOf(key)} (${valueLength} bytes)`;
    }
    const row = decodeRow(shape, value);
    return `put (${shape.columns.map(({ type }, at) => showValue(type, row[at])).join(", ")})`;
  }
}

/** Only a key of numbers and dates can be read back. */
function showRowKey({ primaryKey }: TableShape, key: ByteBuffer): string {
  if (primaryKey === undefined) return hexOf(key);
  const { parts, partsStart } = primaryKey;
  const length = parts.reduce((sum, { width }) => sum + (width || Infinity), partsStart);
  if (length !== key.length) return hexOf(key);
  let at = partsStart;
  const values = parts.map((part) => {
    const start = at;
    at += part.width;
    return showValue(part.type, part.read(key.bytes, start));
  });
  return `(${values.join(", ")})`;
}
