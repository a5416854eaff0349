/** A stopped server's directory, served inside this process. Nothing listens, so no one else gets in. */
import { existsSync } from "@std/fs";
import { Buffer } from "node:buffer";
import { join, resolve } from "node:path";
import { Duplex } from "node:stream";
import { SYSTEM_DATABASE } from "../../src/access/mod.ts";
import { refuseForeignDirectory } from "../../src/catalog/installation.ts";
import { Client, type Target } from "../../src/client/client.ts";
import { Engine } from "../../src/engine/engine.ts";
import { CR_NOT_A_DATA_DIRECTORY } from "../../src/errors/tools.ts";
import { listFolder } from "../../src/host/files.ts";
import { Server } from "../../src/server/mod.ts";
import { Arrived, type Transport } from "../../src/server/wire/transport.ts";
import { FileDisk } from "../../src/storage/mod.ts";
import { chooseRootPassword } from "../serve/root_password.ts";
import { connectInChosenLanguage } from "./messages.ts";

/** Whoever can open the files needs no protection from themselves. */
const VARIABLES = {
  key_buffer: "256M",
  max_allowed_packet: "1G",
  local_infile: "ON",
  secure_file_priv: "",
};

export class DataDirectory implements Target {
  private readonly server: Server;

  private constructor(private readonly engine: Engine, readonly description: string) {
    this.server = new Server(engine);
  }

  static async open(path: string, mayCreate: boolean): Promise<DataDirectory> {
    const isSetUp = existsSync(join(path, SYSTEM_DATABASE, "user.tbl")) ||
      existsSync(join(path, "#lock"));
    const datadir = resolve(path);
    refuseForeignDirectory(new FileDisk(datadir));
    if (!isSetUp && !(mayCreate && isVacant(path))) throw CR_NOT_A_DATA_DIRECTORY({ path });
    const engine = await Engine.open(new FileDisk(datadir), {
      variables: new Map(Object.entries({ ...VARIABLES, datadir: `${datadir}/` })),
      rootPassword: chooseRootPassword,
      skipGrantTables: "untouched",
      holdsEvents: true,
    });
    return new DataDirectory(engine, datadir);
  }

  async connect(database?: string): Promise<Client> {
    const pipe = new Pipe();
    // Only the login skips the grant tables: views and routines still run as their definers.
    this.engine.access.skipsGrantTables = true;
    this.server.serve(pipe, { address: "" });
    const client = await connectInChosenLanguage({ stream: pipe.clientEnd, user: "root" });
    this.engine.access.skipsGrantTables = false;
    if (database !== undefined) await client.use(database);
    return client;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.server.close();
    await this.engine.close();
  }
}

function isVacant(path: string): boolean {
  if (!existsSync(path)) return true;
  return Deno.statSync(path).isDirectory && listFolder(path).every((name) => name === "lost+found");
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
