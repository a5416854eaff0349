/** Tells packing where the columns of a table's rows and keys lie. */
import {
  type Index,
  LEAF_ID_PART,
  ROW_NUMBER_WIDTH,
  ROW_TREE,
  type TableShape,
} from "../../catalog/table_shape.ts";
import type { EntryFormat, EntryFormats } from "../../storage/packed/entry_format.ts";
import type { KeyPart } from "../../values/encoding/key_part.ts";

const NO_STRINGS = { strings: 0, offsetWidth: 0 };
/** The level and the place of a spatial key. */
const CELL = [1, 4, 4, 4];

/** A wide number is cut into words, the short one first. */
function wordsOf(width: number): number[] {
  const words = new Array<number>(Math.floor(width / 4)).fill(4);
  return width % 4 === 0 ? words : [width % 4, ...words];
}

/** The widths that a key part is made of; `undefined` for text. */
type Piece = number[] | undefined;

function pieceOf({ width, storage, type }: KeyPart): Piece {
  if (width === 0) return undefined;
  return type.nullable ? [1, ...wordsOf(storage.width)] : wordsOf(storage.width);
}

function keyFormatOf(pieces: readonly Piece[]): Pick<EntryFormat, "keyStart" | "keyEnd"> {
  const widthsOf = (some: readonly Piece[]): number[] => some.flatMap((piece) => piece ?? []);
  const firstText = pieces.indexOf(undefined);
  if (firstText < 0) return { keyStart: widthsOf(pieces), keyEnd: [] };
  return {
    keyStart: widthsOf(pieces.slice(0, firstText)),
    keyEnd: widthsOf(pieces.slice(pieces.lastIndexOf(undefined) + 1)),
  };
}

function rowFormatOf({ layout }: TableShape, rowKey: readonly Piece[]): EntryFormat {
  const fixed = layout.fields.filter((field) => field.width > 0);
  const nullBytes = new Array<number>(fixed[0]?.offset ?? layout.endsOffset).fill(1);
  return {
    ...keyFormatOf(rowKey),
    numbers: [...nullBytes, ...fixed.flatMap((field) => wordsOf(field.width))],
    strings: layout.fields.length - fixed.length,
    offsetWidth: layout.endWidth,
  };
}

function indexFormatOf(
  index: Index,
  leafId: readonly Piece[],
  rowKey: readonly Piece[],
): EntryFormat {
  if (index.definition.cells !== undefined) {
    return { ...keyFormatOf([CELL, ...rowKey]), numbers: [2], ...NO_STRINGS };
  }
  if (!index.isOrdered && !index.isMultiValued) {
    return { ...keyFormatOf([undefined, ...rowKey]), numbers: [2, 2], ...NO_STRINGS };
  }
  return {
    ...keyFormatOf([...leafId, ...index.parts.map(pieceOf), ...rowKey]),
    numbers: [2],
    ...NO_STRINGS,
  };
}

export function entryFormatsOf(shape: TableShape): EntryFormats {
  const leafId = shape.partitionColumn < 0 ? [] : [pieceOf(LEAF_ID_PART)];
  const rowKey = [
    ...leafId,
    ...shape.primaryKey?.parts.map(pieceOf) ?? [wordsOf(ROW_NUMBER_WIDTH)],
  ];
  const formats: (EntryFormat | null)[] = [];
  formats[ROW_TREE] = rowFormatOf(shape, rowKey);
  for (const index of shape.secondaryIndexes) {
    formats[index.tree] = indexFormatOf(index, leafId, rowKey);
  }
  return Array.from(formats, (format) => format ?? null);
}
