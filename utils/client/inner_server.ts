/** A server in this process, to which the owner of its files connects without a password. */
import { Buffer } from "node:buffer";
import { Duplex } from "node:stream";
import type { Client, Target } from "../../src/client/client.ts";
import type { Engine } from "../../src/engine/engine.ts";
import { Server } from "../../src/server/mod.ts";
import { Arrived, type Transport } from "../../src/server/wire/transport.ts";
import { connectInChosenLanguage } from "./messages.ts";

export class InnerServer implements Target {
  readonly server: Server;

  constructor(protected readonly engine: Engine, readonly description: string) {
    this.server = new Server(engine);
  }

  async connect(database?: string): Promise<Client> {
    const pipe = new Pipe();
    // Only the login skips the grant tables: views and routines still run as their definers.
    const { access, access: { skipsGrantTables } } = this.engine;
    access.skipsGrantTables = true;
    this.server.serve(pipe, { address: "" });
    const client = await connectInChosenLanguage({ stream: pipe.clientEnd, user: "root" })
      .finally(() => access.skipsGrantTables = skipsGrantTables);
    if (database !== undefined) await client.use(database);
    return client;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.server.close();
  }
}

/** The server's end of a connection in memory. Either side waits while the other is behind. */
class Pipe implements Transport {
  private readonly arrived = new Arrived();
  private acknowledge: (() => void) | undefined;
  private wakeReader: (() => void) | undefined;
  private wakeWriter: (() => void) | undefined;
  private isClosed = false;

  readonly clientEnd: Duplex = new Duplex({
    allowHalfOpen: false,
    read: (): void => this.wakeWriter?.(),
    write: (chunk: Uint8Array, _encoding: string, done: () => void): void => {
      if (this.isClosed || chunk.length === 0) return done();
      this.arrived.bytes = chunk;
      this.acknowledge = done;
      this.wakeReader?.();
    },
    destroy: (error: Error | null, done: (error: Error | null) => void): void => {
      this.close();
      done(error);
    },
  });

  async read(buffer: Uint8Array): Promise<number | null> {
    while (this.arrived.isEmpty) {
      if (this.isClosed) return null;
      await new Promise<void>((resolve) => this.wakeReader = resolve);
    }
    const count = this.arrived.moveTo(buffer);
    if (this.arrived.isEmpty) this.acknowledge?.();
    return count;
  }

  async write(bytes: Uint8Array): Promise<number> {
    if (this.isClosed) throw new Deno.errors.BrokenPipe();
    const wanted = new Promise<void>((resolve) => this.wakeWriter = resolve);
    // The server uses its buffer again, so the client gets a copy.
    if (!this.clientEnd.push(Buffer.from(bytes))) await wanted;
    return bytes.length;
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.wakeReader?.();
    this.wakeWriter?.();
    this.clientEnd.push(null);
  }
}
