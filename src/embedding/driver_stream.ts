/** A connection between a driver and the server within one process, with no socket. */
import { Buffer } from "node:buffer";
import type { Duplex } from "node:stream";
import { builtIn } from "../host/built_ins.ts";
import { Arrived, type Transport } from "../server/wire/transport.ts";

/** The server reads and writes this, and the driver its `stream`. */
export class DriverLink implements Transport {
  readonly stream: Duplex;
  private readonly arrived = new Arrived();
  /** Lets the driver's next write come, once this one is read. */
  private confirmWrite: (() => void) | undefined;
  private wakeReader: (() => void) | undefined;
  private wakeWriter: (() => void) | undefined;
  private hasEnded = false;

  constructor() {
    const { Duplex } = builtIn("stream");
    const end = (done: () => void): void => {
      this.stopWaiting();
      done();
    };
    this.stream = new Duplex({
      allowHalfOpen: false,
      read: (): void => this.wakeWriter?.(),
      write: (chunk: Uint8Array, _encoding: string, done: () => void): void => {
        if (this.hasEnded || chunk.length === 0) return done();
        this.arrived.bytes = chunk;
        this.confirmWrite = done;
        this.wakeReader?.();
      },
      final: end,
      destroy: (error, done): void => end(() => done(error)),
    });
  }

  async read(buffer: Uint8Array): Promise<number | null> {
    while (this.arrived.isEmpty) {
      if (this.hasEnded) return null;
      await new Promise<void>((resolve) => this.wakeReader = resolve);
    }
    const count = this.arrived.moveTo(buffer);
    if (this.arrived.isEmpty) this.confirm();
    return count;
  }

  async write(bytes: Uint8Array): Promise<number> {
    if (this.hasEnded) throw new Error("The connection has ended");
    const hasRoom = new Promise<void>((resolve) => this.wakeWriter = resolve);
    // The driver's callbacks run inside `push`, and what they throw must not reach the server.
    Promise.resolve().then(() => this.stream.push(Buffer.from(bytes)) && this.wakeWriter?.());
    await hasRoom;
    return bytes.length;
  }

  close(): void {
    this.stopWaiting();
    this.confirm();
    Promise.resolve().then(() => this.stream.push(null));
  }

  private confirm(): void {
    const { confirmWrite } = this;
    this.confirmWrite = undefined;
    confirmWrite?.();
  }

  private stopWaiting(): void {
    this.hasEnded = true;
    this.wakeReader?.();
    this.wakeWriter?.();
  }
}
