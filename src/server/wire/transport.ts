/** A stream of bytes to a client: a socket, or TLS or compression on top of one. */
import type { Socket } from "../../host/sockets.ts";

export type Transport = Socket;

export async function writeAll(transport: Transport, bytes: Uint8Array): Promise<void> {
  for (let written = 0; written < bytes.length;) {
    written += await transport.write(bytes.subarray(written));
  }
}

/** Bytes that have arrived, and wait for a `read`. */
export class Arrived {
  constructor(public bytes: Uint8Array = new Uint8Array(0)) {}

  get isEmpty(): boolean {
    return this.bytes.length === 0;
  }

  /** Moves as many as fit, and returns how many. */
  moveTo(buffer: Uint8Array): number {
    const count = Math.min(buffer.length, this.bytes.length);
    buffer.set(this.bytes.subarray(0, count));
    this.bytes = count < this.bytes.length ? this.bytes.subarray(count) : new Uint8Array(0);
    return count;
  }
}
