/** An open data directory, with a first connection to it. */
import { resolve } from "node:path";
import type { Duplex } from "node:stream";
import { runTask } from "../base/task.ts";
import type { Connection as EngineConnection } from "../engine/connection.ts";
import { Engine } from "../engine/engine.ts";
import type { FunctionDefinition } from "../functions/definition.ts";
import { Server } from "../server/mod.ts";
import type { Session } from "../session/session.ts";
import { loadIntoMemory, saveInFolder } from "../storage/backup/copying.ts";
import { FileDisk, MemoryDisk } from "../storage/mod.ts";
import { Connection } from "./connection.ts";
import { DriverLink } from "./driver_stream.ts";
import { addFunction } from "./functions.ts";
import { type Clock, type OpenOptions, readerOfClock, warnOfUnknownOptions } from "./options.ts";
import { plant, scriptsOf } from "./seed.ts";

export interface ListenOptions {
  /** By default, a free one. */
  readonly port?: number;
  /** By default, 127.0.0.1. */
  readonly hostname?: string;
}

export interface Listener extends AsyncDisposable {
  readonly hostname: string;
  readonly port: number;
  /** Connects to the current database, as the seed's user, or as root without a password. */
  readonly url: string;
  /** Stops listening, and ends the connections of its clients. */
  close(): Promise<void>;
}

/** For mysql2's `createConnection` and `createPool`, and so for what is built on those. */
export interface DriverOptions {
  /** Opens a connection within the process. */
  stream(): Duplex;
  readonly user: string;
  readonly password: string;
  readonly database: string | undefined;
}

/** The account that clients are told to use. */
interface Login {
  readonly user: string;
  readonly password: string;
}

const FIRST_DATABASE = "test";

/** Opens a data directory, setting it up if it is new. Without a path, everything is in memory. */
export function open(options?: OpenOptions): Promise<Database>;
export function open(path: string | undefined, options?: OpenOptions): Promise<Database>;
export async function open(
  first?: string | OpenOptions,
  second: OpenOptions = {},
): Promise<Database> {
  const [path, options] = typeof first === "object" ? [undefined, first] : [first, second];
  warnOfUnknownOptions(options);
  const { user = "root", password = "", database: name = FIRST_DATABASE } = options;
  const rootPassword = options.rootPassword ?? (user === "root" ? options.password : undefined);
  const scripts = scriptsOf(options);
  // A directory whose scripts failed must not pass for a seeded one at the next try.
  const holdsSetup = path !== undefined && scripts.length > 0;
  const engine = await openEngine(path, { ...options, rootPassword }, holdsSetup);
  try {
    if (options.clock !== undefined) engine.clock.set(readerOfClock(options.clock));
    if (engine.isNew || path === undefined) {
      await plant(options, scripts, () => new Connection(engine.connect()));
      if (holdsSetup) await engine.finishSetup();
    }
  } catch (error) {
    await engine.close();
    throw error;
  }
  const login = { user, password: user === "root" ? rootPassword ?? "" : password };
  return new Database(engine, engine.catalog.findDatabase(name)?.name ?? null, login);
}

async function openEngine(
  path: string | undefined,
  options: OpenOptions,
  holdsSetup: boolean,
): Promise<Engine> {
  const { dialect, from, rootPassword } = options;
  const given = Object.entries(options.variables ?? {});
  const variables = new Map(given.map(([name, value]) => [name, String(value)]));
  if (dialect !== undefined) variables.set("dialect", dialect);
  if (path === undefined) {
    const disk = from === undefined ? new MemoryDisk() : await runTask(loadIntoMemory(from));
    return Engine.open(disk, { variables, rootPassword });
  }
  if (from !== undefined) throw new TypeError("Cannot open a directory from another one");
  variables.set("datadir", `${resolve(path)}/`);
  return Engine.open(new FileDisk(resolve(path)), { variables, rootPassword, holdsSetup });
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
  readonly #login: Login;
  /** Serves the drivers within the process. */
  #innerServer: Server | undefined;
  #closing: Promise<void> | undefined;

  constructor(
    engine: Engine,
    database: string | null,
    login: Login = { user: "root", password: "" },
  ) {
    const connection = connectTo(engine, database);
    super(connection);
    this.#engine = engine;
    this.#session = connection.session;
    this.#login = login;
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

  /** An independent copy of all that is committed, in memory. Two that are there share pages. */
  async fork(): Promise<Database> {
    return new Database(await this.#openEngine().fork(), this.#session.database, this.#login);
  }

  /** Writes all that is committed into a folder, as a data directory. It replaces an earlier save. */
  async save(path: string): Promise<void> {
    using held = await runTask(this.#openEngine().store.holdDirectory());
    await runTask(saveInFolder(held, resolve(path)));
  }

  /** For every connection, and for later forks. Without one, it is the machine's again. */
  setClock(clock?: Clock): void {
    this.#openEngine().clock.set(clock === undefined ? undefined : readerOfClock(clock));
  }

  driverOptions(): DriverOptions {
    const server = this.#innerServer ??= new Server(this.#openEngine());
    this.#dependents.add(server);
    const stream = (): Duplex => {
      const link = new DriverLink();
      if (this.#closing === undefined) server.serve(link, { address: "" });
      else link.close();
      return link.stream;
    };
    return { stream, ...this.#login, database: this.#session.database ?? undefined };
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
    const { user, password } = this.#login;
    const login = user === "root" ? user : [user, password].map(encodeURIComponent).join(":");
    const url = `mysql://${login}@${host}:${port}/${
      encodeURIComponent(this.#session.database ?? "")
    }`;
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
