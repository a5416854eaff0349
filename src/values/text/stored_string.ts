/**
 * Strings that stay bytes. Making a JavaScript string costs more than hashing, sorting or copying
 * its bytes, so a value that only passes through those never becomes one.
 *
 * @module
 */
import type { Value } from "../types.ts";
import { readByteString, readText } from "./utf8.ts";

const NO_BYTES = new Uint8Array(0);
const NO_VIEW = new DataView(NO_BYTES.buffer);

/** UTF-8 or raw bytes where they lie, in a page or a buffer. Valid until its reader moves on. */
export class StoredString {
  bytes: Uint8Array = NO_BYTES;
  view: DataView = NO_VIEW;
  start = 0;
  end = 0;

  constructor(public isText: boolean) {}

  point(bytes: Uint8Array, view: DataView, start: number, end: number): this {
    this.bytes = bytes;
    this.view = view;
    this.start = start;
    this.end = end;
    return this;
  }

  read(): string {
    return (this.isText ? readText : readByteString)(this.bytes, this.start, this.end);
  }
}

/** A value for immediate use. `plainValue` makes one that can be kept. */
export type LentValue = Value | StoredString;

export function plainValue(value: LentValue): Value {
  return value instanceof StoredString ? value.read() : value;
}
