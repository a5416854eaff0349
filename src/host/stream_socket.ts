/** A socket as the server reads and writes it, over one of Node's streams. */
import type { Duplex } from "node:stream";

export interface Socket {
  /** Null at the end of the stream. */
  read(buffer: Uint8Array): Promise<number | null>;
  /** May write only the first part. The bytes are the caller's again once it has resolved. */
  write(bytes: Uint8Array): Promise<number>;
  close(): void;
}

export class StreamSocket implements Socket {
  private readonly chunks: AsyncIterator<Uint8Array>;
  private unread: Uint8Array = new Uint8Array(0);

  constructor(private readonly stream: Duplex) {
    // A failure reaches whoever reads or writes. Unheard, the event would end the process.
    stream.on("error", () => stream.destroy());
    this.chunks = stream[Symbol.asyncIterator]();
  }

  async read(buffer: Uint8Array): Promise<number | null> {
    while (this.unread.length === 0) {
      const chunk = await this.chunks.next();
      if (chunk.done) return null;
      this.unread = chunk.value;
    }
    const piece = this.unread.subarray(0, buffer.length);
    this.unread = this.unread.subarray(piece.length);
    buffer.set(piece);
    return piece.length;
  }

  write(bytes: Uint8Array): Promise<number> {
    return new Promise((resolve, reject) => {
      this.stream.write(bytes, (error) => error ? reject(error) : resolve(bytes.length));
    });
  }

  close(): void {
    this.stream.destroy();
  }
}
