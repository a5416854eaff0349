/**
 * A sort's long keys may be cut short, where an entry's value says what the whole key is. Most keys
 * differ early, and so the rest is neither made nor copied nor written. Entries that tie in what is
 * left are compared by their whole keys. Cut and whole keys may be mixed in any way.
 *
 * @module
 */
import type { ByteBuffer } from "../../base/byte_buffer.ts";

/** A key of just this length is taken to be cut. */
export const CUT_KEY_LENGTH = 24;

/** Appends the whole key of the entry whose value lies from `start` to `end`. */
export type KeyCompleter = (key: ByteBuffer, block: ByteBuffer, start: number, end: number) => void;

/** Whether the keys of two entries agree in as much as a cut key has. */
export function tieWhenCut(
  first: DataView,
  firstAt: number,
  second: DataView,
  secondAt: number,
): boolean {
  if (first.getInt32(firstAt, true) < CUT_KEY_LENGTH) return false;
  if (second.getInt32(secondAt, true) < CUT_KEY_LENGTH) return false;
  for (let at = 4; at < 4 + CUT_KEY_LENGTH; at += 4) {
    if (first.getInt32(firstAt + at) !== second.getInt32(secondAt + at)) return false;
  }
  return true;
}

export function isCut(view: DataView, entryAt: number): boolean {
  return view.getInt32(entryAt, true) === CUT_KEY_LENGTH;
}
