/** Takes given numbers of bytes from a stream that must not end before them. */
import { Buffer } from "node:buffer";
import { CR_DAMAGED_ARCHIVE } from "../../../src/errors/tools.ts";
import type { Chunks } from "./pieces.ts";

export class ByteReader {
  private rest: Uint8Array = new Uint8Array(0);

  constructor(private readonly chunks: Chunks, private readonly path: string) {}

  async hasMore(): Promise<boolean> {
    while (this.rest.length === 0) {
      const { done, value } = await this.chunks.next();
      if (done) return false;
      this.rest = value;
    }
    return true;
  }

  async *stream(length: number): Chunks {
    while (length > 0) {
      if (!await this.hasMore()) {
        throw CR_DAMAGED_ARCHIVE({ path: this.path, reason: "unexpected end of file" });
      }
      const part = this.rest.subarray(0, length);
      this.rest = this.rest.subarray(part.length);
      length -= part.length;
      yield part;
    }
  }

  async read(length: number): Promise<Buffer> {
    return Buffer.concat(await Array.fromAsync(this.stream(length)));
  }

  async skip(length: number): Promise<void> {
    for await (const _ of this.stream(length));
  }
}
