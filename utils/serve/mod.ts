/** `vaquita serve`: opens the data directory, and serves it until it is told to stop. */
import type { SecureContext } from "node:tls";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { addFunctions } from "../../src/embedding/functions.ts";
import { Engine } from "../../src/engine/engine.ts";
import { isLoopback, loadCertificate, QueryLog, Server } from "../../src/server/mod.ts";
import { SERVER_VERSION } from "../../src/session/variables/mod.ts";
import { maskPasswords } from "../../src/sql/mod.ts";
import { FileDisk, MemoryDisk } from "../../src/storage/mod.ts";
import { attempt, CommandError, reasonOf, UsageError } from "../cli/exit.ts";
import { parseInteger } from "../cli/options.ts";
import { FILES_FOLDER, readServeOptions, type ServeOptions } from "./options.ts";

const LONGEST_SQL_IN_REPORT = 2000;
const PRIVATE_FOLDER = 0o700;

export async function run(args: readonly string[]): Promise<void> {
  const options = readServeOptions(args);
  const port = parseInteger("port", options.port, 0, 65535);
  checkAddresses(options);
  const tls = readCertificate(options);
  const stop = Promise.withResolvers<void>();
  listenForStop(options, stop.resolve);

  await using started = new AsyncDisposableStack();
  const engine = await openEngine(options);
  started.defer(() => engine.close());
  const log = openLog(engine);
  started.defer(() => log?.close());
  // The statement that asks for a shutdown is answered first.
  engine.hooks.shutDown = (): void => void setTimeout(stop.resolve, 10);
  engine.hooks.flushLogs = (): void => log?.reopen();
  engine.hooks.internalError = reportInternalError;
  for (const file of options.functions) await loadFunctions(engine, file);

  const server = new Server(engine, { tls, log });
  started.defer(() => server.close());
  const ways = await listen(server, options, port);
  const pidFile = options["pid-file"];
  if (pidFile !== undefined) {
    attempt(`Cannot write '${pidFile}'`, () => Deno.writeTextFileSync(pidFile, `${Deno.pid}\n`));
    started.defer(() => Deno.remove(pidFile).catch(() => {}));
  }
  outliveStrayErrors();
  console.log(`Vaquita ${SERVER_VERSION} is ready for connections: ${ways.join("  or  ")}`);
  await stop.promise;
}

function checkAddresses(options: ServeOptions): void {
  const address = options["bind-address"];
  const isLocal = options["skip-networking"] || address === "localhost" || isLoopback(address);
  if (options["skip-grant-tables"] && !isLocal) {
    throw new UsageError(`--skip-grant-tables works only on loopback, not on '${address}'`);
  }
  if (options["skip-networking"] && options.socket === undefined) {
    throw new UsageError("--skip-networking needs --socket");
  }
  if (
    options["require-secure-transport"] && (options["ssl-cert"] ?? options.socket) === undefined
  ) {
    throw new UsageError("--require-secure-transport needs --ssl-cert and --ssl-key, or --socket");
  }
}

function readCertificate(options: ServeOptions): SecureContext | undefined {
  const { "ssl-cert": certificateFile, "ssl-key": keyFile } = options;
  if (certificateFile === undefined && keyFile === undefined) return undefined;
  if (certificateFile === undefined || keyFile === undefined) {
    throw new UsageError("--ssl-cert and --ssl-key go together");
  }
  const [cert, key] = [certificateFile, keyFile].map((file) =>
    attempt(`Cannot read '${file}'`, () => Deno.readTextFileSync(file))
  );
  return attempt(
    `Cannot use the certificate '${certificateFile}'`,
    () => loadCertificate({ cert, key }),
  );
}

function listenForStop(options: ServeOptions, stop: () => void): void {
  Deno.addSignalListener("SIGINT", stop);
  if (Deno.build.os !== "windows") Deno.addSignalListener("SIGTERM", stop);
  if (options["stop-with-stdin"]) readToEnd().then(stop, stop);
}

async function readToEnd(): Promise<void> {
  const scrap = new Uint8Array(256);
  while (await Deno.stdin.read(scrap) !== null);
}

function openLog({ variables }: Engine): QueryLog | undefined {
  const path = variables.text("general_log_file");
  if (path === "") return undefined;
  return attempt(`Cannot write the log '${path}'`, () => new QueryLog(path, variables));
}

async function openEngine(options: ServeOptions): Promise<Engine> {
  const { datadir, memory, variables } = options;
  const engine = await Engine.open(memory ? new MemoryDisk() : new FileDisk(resolve(datadir)), {
    variables,
    rootPassword: Deno.env.get("MYSQL_ROOT_PASSWORD"),
    skipGrantTables: options["skip-grant-tables"],
  });
  if (!memory && options["secure-file-priv"] === undefined) {
    const folder = resolve(datadir, FILES_FOLDER);
    attempt(
      `Cannot make '${folder}'`,
      () => Deno.mkdirSync(folder, { recursive: true, mode: PRIVATE_FOLDER }),
    );
  }
  return engine;
}

async function loadFunctions(engine: Engine, file: string): Promise<void> {
  try {
    const module = await import(pathToFileURL(file).href);
    addFunctions(engine, module.default);
  } catch (error) {
    throw new CommandError(`Cannot load functions from '${file}': ${reasonOf(error)}`);
  }
}

/** Returns a command for each way to connect. */
async function listen(server: Server, options: ServeOptions, port: number): Promise<string[]> {
  const { socket, "bind-address": written } = options;
  const ways: string[] = [];
  if (!options["skip-networking"]) {
    const address = written === "*" ? "0.0.0.0" : written;
    const failure = `Cannot listen on port ${port} of ${address}`;
    const bound = attempt(failure, () => server.listen(address, port));
    const host = ["0.0.0.0", "::"].includes(bound.hostname) ? "127.0.0.1" : bound.hostname;
    ways.push(`mysql -h ${host} -P ${bound.port} -u root`);
  }
  if (socket !== undefined) {
    await server.listenOnSocket(socket).catch((error: unknown) => {
      throw new CommandError(`Cannot listen on the socket '${socket}': ${reasonOf(error)}`);
    });
    ways.push(`mysql -S ${socket} -u root`);
  }
  return ways;
}

function reportInternalError(error: unknown, sql: string): void {
  const statement = JSON.stringify(maskPasswords(sql).slice(0, LONGEST_SQL_IN_REPORT));
  console.error(`${new Date().toISOString()} Internal error in ${statement}:`, error);
}

/** A fault outside any statement, as in a callback of the TLS library, must not end every session. */
function outliveStrayErrors(): void {
  const report = (event: Event, error: unknown): void => {
    event.preventDefault();
    console.error(`${new Date().toISOString()} Internal error:`, error);
  };
  addEventListener("error", (event) => report(event, event.error));
  addEventListener("unhandledrejection", (event) => report(event, event.reason));
}
