/** An open data directory, with a first connection to it. */
import { resolve } from "node:path";
import type { Connection as EngineConnection } from "../engine/connection.ts";
import { Engine } from "../engine/engine.ts";
import type { FunctionDefinition } from "../functions/definition.ts";
import { Server } from "../server/mod.ts";
import type { Session } from "../session/session.ts";
import { FileDisk, MemoryDisk } from "../storage/mod.ts";
import type { Dialect } from "../values/dialect.ts";
import { Connection } from "./connection.ts";
import { addFunction } from "./functions.ts";

export interface OpenOptions {
  /** `mysql-8.4` refuses what MySQL 8.4 refuses, and starts with its settings. */
  readonly dialect?: Dialect;
  /** Global system variables, written as for `vaquita serve`: `{ key_buffer: "64M" }`. */
  readonly variables?: Readonly<Record<string, string | number>>;
  /** What clients of `listen` log in with, if the data directory is new. */
  readonly rootPassword?: string;
}

export interface ListenOptions {
  /** By default, a free one. */
  readonly port?: number;
  /** By default, 127.0.0.1. */
  readonly hostname?: string;
}

export interface Listener extends AsyncDisposable {
  readonly hostname: string;
  readonly port: number;
  /** Connects as root, without a password, to the current database. */
  readonly url: string;
  /** Stops listening, and ends the connections of its clients. */
  close(): Promise<void>;
}

const FIRST_DATABASE = "test";

/** Opens a data directory, setting it up if it is new. Without a path, everything is in memory. */
export async function open(path?: string, options: OpenOptions = {}): Promise<Database> {
  const datadir = path === undefined ? undefined : resolve(path);
  const given = Object.entries(options.variables ?? {});
  const variables = new Map(given.map(([name, value]) => [name, String(value)]));
  if (options.dialect !== undefined) variables.set("dialect", options.dialect);
  if (datadir !== undefined) variables.set("datadir", `${datadir}/`);
  const disk = datadir === undefined ? new MemoryDisk() : new FileDisk(datadir);
  const engine = await Engine.open(disk, { variables, rootPassword: options.rootPassword });
  const hasFirst = engine.catalog.findDatabase(FIRST_DATABASE) !== undefined;
  return new Database(engine, hasFirst ? FIRST_DATABASE : null);
}

function connectTo(engine: Engine, database: string | null): EngineConnection {
  const connection = engine.connect();
  connection.session.database = database;
  return connection;
}

export class Database extends Connection {
  readonly #engine: Engine;
  readonly #session: Session;
  /** Connections and listeners, which close with the database. */
  readonly #dependents = new Set<{ close(): Promise<void> }>();
  #closing: Promise<void> | undefined;

  constructor(engine: Engine, database: string | null) {
    const connection = connectTo(engine, database);
    super(connection);
    this.#engine = engine;
    this.#session = connection.session;
  }

  /** Another connection, for work that runs beside this one's. It starts in the current database. */
  connect(): Connection {
    const connection = new Connection(
      connectTo(this.#openEngine(), this.#session.database),
      () => this.#dependents.delete(connection),
    );
    this.#dependents.add(connection);
    return connection;
  }

  /** An independent copy of all that is committed, made by sharing pages. Works only in memory. */
  async fork(): Promise<Database> {
    return new Database(await this.#openEngine().fork(), this.#session.database);
  }

  /** Serves MySQL clients too. */
  listen({ port: wanted = 0, hostname = "127.0.0.1" }: ListenOptions = {}): Listener {
    const server = new Server(this.#openEngine());
    const close = (): Promise<void> => {
      this.#dependents.delete(server);
      return server.close();
    };
    const { port } = server.listen(hostname, wanted);
    this.#dependents.add(server);
    const host = hostname.includes(":") ? `[${hostname}]` : hostname;
    const url = `mysql://root@${host}:${port}/${encodeURIComponent(this.#session.database ?? "")}`;
    return { hostname, port, url, close, [Symbol.asyncDispose]: close };
  }

  /** Adds a SQL function, for every connection and for later forks. */
  defineFunction(name: string, definition: FunctionDefinition): void {
    addFunction(this.#openEngine(), name, definition);
  }

  override async close(): Promise<void> {
    await super.close();
    await (this.#closing ??= this.#closeAll());
  }

  async #closeAll(): Promise<void> {
    await Promise.all([...this.#dependents].map((dependent) => dependent.close()));
    await this.#engine.close();
  }

  #openEngine(): Engine {
    if (this.#closing !== undefined) throw new Error("Cannot use a database that is closed");
    return this.#engine;
  }
}
