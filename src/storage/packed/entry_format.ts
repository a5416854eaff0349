/**
 * The little that packing knows of a tree's entries: where their bytes divide into columns. It only
 * makes a file smaller; entries that do not fit it are kept all the same.
 *
 * @module
 */

/** The widths of big-endian numbers that lie side by side: 1, 2 or 4 bytes each. */
export type Widths = readonly number[];

export interface EntryFormat {
  /** A key is some numbers, any bytes, and some more numbers. */
  readonly keyStart: Widths;
  readonly keyEnd: Widths;
  /** A value is some numbers, the offset at which each of its strings ends, and the strings. */
  readonly numbers: Widths;
  readonly strings: number;
  readonly offsetWidth: number;
}

/** By tree. The pages of a tree that has none are deflated whole. */
export type EntryFormats = readonly (EntryFormat | null)[];

export function totalOf(widths: Widths): number {
  return widths.reduce((sum: number, width: number) => sum + width, 0);
}

export function headLengthOf({ numbers, strings, offsetWidth }: EntryFormat): number {
  return totalOf(numbers) + strings * offsetWidth;
}

export function getNumber(view: DataView, at: number, width: number): number {
  if (width === 4) return view.getInt32(at);
  return width === 2 ? view.getInt16(at) : view.getInt8(at);
}

export function setNumber(view: DataView, at: number, width: number, value: number): void {
  if (width === 4) view.setInt32(at, value);
  else if (width === 2) view.setInt16(at, value);
  else view.setInt8(at, value);
}

// How a value is kept.
export const BY_COLUMN = 0;
export const WHOLE = 1;
/** Whole, and it ends in the reference to its overflow pages. */
export const OVERFLOWING = 2;

/** One run of bytes for each entry. */
export interface Strings {
  readonly starts: Int32Array;
  readonly lengths: Int32Array;
}
