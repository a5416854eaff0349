/**
 * What follows from a table's definition: how its rows and index entries are laid out.
 *
 * Tree 0 maps the row key (the primary key, or else a row number) to the row. An entry of any other
 * index is the indexed parts followed by the row key, and its value is the row key's length.
 * In a partitioned table each key, and so the row key too, begins with the id of the row's leaf.
 *
 * @module
 */
import { ByteBuffer } from "../base/byte_buffer.ts";
import { KeyPart } from "../values/encoding/key_part.ts";
import { unpackMembers } from "../values/encoding/member_list.ts";
import type { RowLayout } from "../values/encoding/row_layout.ts";
import { RowVersions } from "../values/encoding/row_versions.ts";
import { countTokens, parserOf } from "../values/fulltext/parsers.ts";
import type { Box } from "../values/geometry/box.ts";
import { gridBoxOf, writeCell } from "../values/geometry/cells.ts";
import { getCollation } from "../values/text/mod.ts";
import type { Value } from "../values/types.ts";
import type { ColumnDefinition, IndexDefinition, TableDefinition } from "./definitions.ts";
import { LEAF_ID_TYPE, LEAF_ID_WIDTH, PARTITION_COLUMN } from "./partitions/definition.ts";
import { Partitioning } from "./partitions/partitioning.ts";
import { RowUpgrader } from "./row_upgrader.ts";

export const ROW_TREE = 0;
export const ROW_NUMBER_WIDTH = 6;
export const LEAF_ID_PART = new KeyPart(LEAF_ID_TYPE);

type EntryVisitor = (tree: number, key: ByteBuffer, value: ByteBuffer) => void;

export class Index {
  readonly name: string;
  readonly tree: number;
  readonly isUnique: boolean;
  /** Whether each row has one entry, in the order of the columns. */
  readonly isOrdered: boolean;
  readonly columns: readonly number[];
  readonly parts: readonly KeyPart[];
  private readonly srid: number | undefined;
  /** Whether a row has an entry for each member of an array, and `arrayPart` is that part. */
  readonly isMultiValued: boolean;
  readonly arrayPart: number;

  /** Where the first part starts in a key. */
  readonly partsStart: number;

  constructor(
    readonly definition: IndexDefinition,
    columns: readonly ColumnDefinition[],
    private readonly partitionColumn: number,
  ) {
    this.partsStart = partitionColumn < 0 ? 0 : LEAF_ID_WIDTH;
    this.name = definition.name;
    this.tree = definition.tree;
    this.isUnique = definition.kind === "primary" || definition.kind === "unique";
    this.arrayPart = definition.parts.findIndex(({ column }) => columns[column].memberType);
    this.isMultiValued = this.arrayPart >= 0;
    this.isOrdered = (this.isUnique || definition.kind === "plain") && !this.isMultiValued;
    this.columns = definition.parts.map((part) => part.column);
    this.srid = columns[this.columns[0]].srid;
    this.parts = definition.parts.map(({ column, descending, prefixLength }) =>
      new KeyPart(columns[column].memberType ?? columns[column].type, descending, prefixLength)
    );
  }

  /**
   * The row once for each key that it has here. In a multi-valued index one member stands in place
   * of the array, or NULL if it has none, so that every row has an entry.
   */
  keyedRows(row: readonly Value[]): (readonly Value[])[] {
    if (!this.isMultiValued) return [row];
    const column = this.columns[this.arrayPart];
    const list = row[column] as string | null;
    const members = list === null ? [] : unpackMembers(list, this.parts[this.arrayPart].type);
    return (members.length > 0 ? members : [null]).map((member) => row.with(column, member));
  }

  /** Replaces the buffer's content by the indexed parts of one of the `keyedRows`. */
  writeKey(key: ByteBuffer, row: readonly Value[]): void {
    const { parts, columns } = this;
    key.length = 0;
    if (this.partitionColumn >= 0) LEAF_ID_PART.write(key, row[this.partitionColumn]);
    for (let part = 0; part < parts.length; part++) parts[part].write(key, row[columns[part]]);
  }

  /** Where a geometry lies in this spatial index. */
  gridBoxOf(geometry: string): Box {
    return gridBoxOf(geometry, this.definition.cells ?? "plane", this.srid);
  }

  hasNull(row: readonly Value[]): boolean {
    return this.columns.some((column) => row[column] === null);
  }

  /** Calls `visit` with each entry that the row has in this secondary index. */
  forEachEntry(row: readonly Value[], rowKey: ByteBuffer, visit: EntryVisitor): void {
    if (!this.isMultiValued) return this.forEachEntryOfKey(row, rowKey, visit);
    for (const keyed of this.keyedRows(row)) this.forEachEntryOfKey(keyed, rowKey, visit);
  }

  /** Likewise for one of the `keyedRows`. */
  forEachEntryOfKey(row: readonly Value[], rowKey: ByteBuffer, visit: EntryVisitor): void {
    if (this.isOrdered || this.isMultiValued) {
      this.writeKey(entryKey, row);
      finishEntry(rowKey);
      visit(this.tree, entryKey, entryValue);
    } else if (this.definition.cells !== undefined) {
      entryKey.length = 0;
      writeCell(entryKey, this.gridBoxOf(row[this.columns[0]] as string));
      finishEntry(rowKey);
      visit(this.tree, entryKey, entryValue);
    } else if (this.definition.kind === "fulltext") {
      const texts = this.columns.map((column) => row[column] as string | null);
      const collation = getCollation(this.parts[0].type.collation);
      for (const [word, count] of countTokens(texts, parserOf(this.definition), collation)) {
        entryKey.length = 0;
        entryKey.appendByteString(word);
        finishEntry(rowKey);
        // A word's entry also counts its occurrences in the row.
        entryValue.view.setUint16(2, Math.min(count, 0xffff));
        entryValue.length = 4;
        visit(this.tree, entryKey, entryValue);
      }
    }
  }
}

const entryKey = new ByteBuffer(256);
const entryValue = new ByteBuffer(4);

function finishEntry(rowKey: ByteBuffer): void {
  entryKey.append(rowKey.bytes, 0, rowKey.length);
  entryValue.view.setUint16(0, rowKey.length);
  entryValue.length = 2;
}

/** Replaces the buffer's content by the row key of a table that has no primary key. */
export function writeRowNumber(key: ByteBuffer, rowNumber: number, leafId?: number): void {
  key.length = 0;
  if (leafId !== undefined) LEAF_ID_PART.write(key, leafId);
  key.reserve(ROW_NUMBER_WIDTH);
  key.view.setUint16(key.length, Math.floor(rowNumber / 0x1_0000_0000));
  key.view.setInt32(key.length + 2, rowNumber);
  key.length += ROW_NUMBER_WIDTH;
}

export class TableShape {
  readonly columns: readonly ColumnDefinition[];
  /** Of the rows that are written now. */
  readonly layout: RowLayout;
  readonly versions: RowVersions;
  /** For whole rows. Absent if all have one version. */
  readonly upgrader: RowUpgrader | undefined;
  /** The generated columns that old rows lack, and that are computed when those are read. */
  readonly unstoredColumns: readonly number[];
  readonly indexes: readonly Index[];
  readonly primaryKey: Index | undefined;
  readonly secondaryIndexes: readonly Index[];
  /** -1 if there is none. */
  readonly autoIncrementColumn: number;
  /** Holds the id of a row's leaf; -1 if the table is not partitioned. */
  readonly partitionColumn: number;
  private knownPartitioning: Partitioning | undefined;
  private readonly positions: Map<string, number>;

  /** `database` is where the functions that its expressions name are looked for. */
  constructor(readonly definition: TableDefinition, readonly database: string | null = null) {
    const { columns, rowVersions = [] } = definition;
    this.columns = columns;
    this.versions = new RowVersions(rowVersions, columns.map((column) => column.type));
    this.layout = this.versions.current;
    this.upgrader = this.versions.areSeveral ? new RowUpgrader(this.versions) : undefined;
    this.unstoredColumns = columns.flatMap(({ generated }, at) =>
      generated && rowVersions.some(({ sources }) => typeof sources[at] !== "number") ? at : []
    );
    this.partitionColumn = columns.at(-1)?.name === PARTITION_COLUMN ? columns.length - 1 : -1;
    this.indexes = definition.indexes.map((index) =>
      new Index(index, columns, this.partitionColumn)
    );
    this.primaryKey = this.indexes.find((index) => index.definition.kind === "primary");
    this.secondaryIndexes = this.indexes.filter((index) => index !== this.primaryKey);
    this.autoIncrementColumn = columns.findIndex((column) => column.autoIncrement);
    this.positions = new Map(columns.map((column, at) => [column.name.toLowerCase(), at]));
  }

  get partitioning(): Partitioning | undefined {
    const { definition, definition: { partitioning } } = this;
    return partitioning && (this.knownPartitioning ??= new Partitioning(partitioning, definition));
  }

  leafIdOf(row: readonly Value[]): number | undefined {
    return this.partitionColumn < 0 ? undefined : row[this.partitionColumn] as number;
  }

  /** The columns that must be read of a row to make its keys in these indexes. */
  keyColumnsOf(indexes: readonly Pick<Index, "columns">[]): number[] {
    const columns = indexes.flatMap((index) => index.columns);
    return this.partitionColumn < 0 ? columns : [...columns, this.partitionColumn];
  }

  /** A column's position, whatever the case of its name; -1 if there is none. */
  findColumn(name: string): number {
    return this.positions.get(name.toLowerCase()) ?? -1;
  }

  /** An ordered index whose first parts are the whole of these columns, in this order. */
  findIndexOn(columns: readonly number[]): Index | undefined {
    return this.indexes.find((index) =>
      index.isOrdered &&
      columns.every((column, at) => index.columns[at] === column && !index.parts[at].prefixLength)
    );
  }
}
