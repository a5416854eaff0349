/** Reads the values of a packet where they lie. */
import { readText } from "../values/text/utf8.ts";

const NULL_MARK = 0xfb;

/** One object serves every row of a reply, so it is valid only until the next packet. */
export class Fields {
  bytes: Uint8Array = new Uint8Array(0);
  view: DataView = new DataView(this.bytes.buffer);
  /** Where the current value lies. The next one follows at `end`. */
  start = 0;
  end = 0;
  /** The end of the packet. */
  limit = 0;

  open(bytes: Uint8Array, start: number, limit: number): this {
    if (bytes !== this.bytes) {
      this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    }
    this.bytes = bytes;
    this.start = this.end = start;
    this.limit = limit;
    return this;
  }

  /** Moves to the next value, and returns false if that is NULL. */
  next(): boolean {
    const first = this.bytes[this.end];
    if (first === NULL_MARK) {
      this.start = ++this.end;
      return false;
    }
    const length = this.packedInteger();
    this.start = this.end;
    this.end += length;
    return true;
  }

  text(): string {
    return readText(this.bytes, this.start, this.end);
  }

  nextText(): string | null {
    return this.next() ? this.text() : null;
  }

  remainingValues(): (string | null)[] {
    const values: (string | null)[] = [];
    while (this.end < this.limit) values.push(this.nextText());
    return values;
  }

  remainingText(): string {
    return readText(this.bytes, this.end, this.limit);
  }

  integer(size: number): number {
    let value = 0;
    for (let index = size - 1; index >= 0; index--) {
      value = value * 256 + this.bytes[this.end + index];
    }
    this.end += size;
    return value;
  }

  packedInteger(): number {
    const first = this.bytes[this.end++];
    return first < NULL_MARK ? first : this.integer(first === 0xfc ? 2 : first === 0xfd ? 3 : 8);
  }
}
