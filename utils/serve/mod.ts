/** `vaquita serve`: opens the data directory, and serves it until it is told to stop. */
import type { X509Certificate } from "node:crypto";
import { resolve } from "node:path";
import { CONSOLE, ErrorLog } from "../../src/base/error_log.ts";
import { runTask } from "../../src/base/task.ts";
import { addFunctions, type FunctionModule } from "../../src/embedding/functions.ts";
import { Engine } from "../../src/engine/engine.ts";
import {
  CR_BAD_CERTIFICATE,
  CR_CANNOT_LISTEN,
  CR_CANNOT_LISTEN_ON_SOCKET,
  CR_CANNOT_LOAD_FUNCTIONS,
  CR_CANNOT_MAKE_FOLDER,
  CR_NO_SECURE_TRANSPORT,
  CR_ONLY_ON_LOOPBACK,
  CR_OPTIONS_GO_TOGETHER,
  CR_UNKNOWN_SYSTEM_ZONE,
} from "../../src/errors/commands.ts";
import {
  ER_INTERNAL_FAULT,
  ER_READY,
  ER_SHUTDOWN_COMPLETE,
  ER_SHUTTING_DOWN,
} from "../../src/errors/error_log.ts";
import { SqlError } from "../../src/errors/sql_error.ts";
import { CR_CANNOT_READ, CR_CANNOT_WRITE, CR_OPTION_NEEDS_OTHER } from "../../src/errors/tools.ts";
import { builtIn } from "../../src/host/built_ins.ts";
import { watchGeneratedCode } from "../../src/query/generate/code.ts";
import { isLoopback, loadCertificate, Server, type TlsIdentity } from "../../src/server/mod.ts";
import { loadAuthorities } from "../../src/server/wire/tls.ts";
import { maskPasswords } from "../../src/sql/mod.ts";
import { loadIntoMemory } from "../../src/storage/backup/copying.ts";
import { FILES_FOLDER } from "../../src/storage/disk/file_disk.ts";
import { type Disk, FileDisk, MemoryDisk } from "../../src/storage/mod.ts";
import { hostZone } from "../../src/values/temporal/zones.ts";
import { attempt, CommandError, reasonOf, UsageError } from "../cli/exit.ts";
import { parseInteger } from "../cli/options.ts";
import { warn } from "../client/messages.ts";
import { ErrorLogFile } from "./error_log_file.ts";
import { filtersOf, readServeOptions, type ServeOptions } from "./options.ts";
import { chooseRootPassword, warnIfRootIsOpen } from "./root_password.ts";
import { obeySignals } from "./signals.ts";

const LONGEST_SQL_IN_REPORT = 2000;
const PRIVATE_FOLDER = 0o700;

export type ImportModule = (url: string) => Promise<{ default: FunctionModule }>;

export async function run(
  args: readonly string[],
  importModule: ImportModule = (url) => import(url),
): Promise<void> {
  const options = readServeOptions(args);
  const { errorLogPath } = options;
  using file = new ErrorLogFile(errorLogPath);
  // A program that has started us for its tests wants no more than an engine inside it would say.
  const isQuiet = options["remote-control"] && errorLogPath === undefined;
  const errorLog = new ErrorLog(isQuiet ? CONSOLE : file);
  try {
    await serve(options, errorLog, importModule);
  } catch (error) {
    // It is about to be printed on standard error in any case.
    const cause = error instanceof CommandError ? error.cause : error;
    if (errorLogPath !== undefined && cause instanceof SqlError) errorLog.error(cause);
    throw error;
  }
  errorLog.system(ER_SHUTDOWN_COMPLETE());
}

async function serve(
  options: ServeOptions,
  errorLog: ErrorLog,
  importModule: ImportModule,
): Promise<void> {
  const port = parseInteger("port", options.port, 0, 65535);
  checkAddresses(options);
  const tls = readCertificate(options);
  /** Resolves to the cause. */
  const stop = Promise.withResolvers<string>();
  const running: { engine?: Engine } = {};
  obeySignals(stop.resolve, running);
  const stopForInput = (): void => stop.resolve("EOF on stdin");
  if (options["stop-with-stdin"]) readToEnd().then(stopForInput, stopForInput);

  await using started = new AsyncDisposableStack();
  const engine = await openEngine(options, errorLog);
  started.defer(() => engine.close());
  checkSecureTransport(options, engine);
  warnIfRootIsOpen(engine.access, errorLog);
  warnOfUnknownZone(errorLog);
  engine.logs.useFiles();
  // The statement that asks for a shutdown is answered first.
  engine.hooks.shutDown = (account): void =>
    void setTimeout(stop.resolve, 10, `SHUTDOWN, ${account}`);
  engine.hooks.internalError = (error, sql): void => reportInternalError(errorLog, error, sql);
  if (options["print-generated-code"]) watchGeneratedCode(console.error);
  for (const file of options.functions) await loadFunctions(engine, file, importModule);

  const server = new Server(engine, { tls, authorities: readAuthorities(engine) });
  started.defer(() => server.close());
  const ways = await listen(server, options, port);
  const pidFile = options["pid-file"];
  if (pidFile !== undefined) {
    attempt(
      (reason) => CR_CANNOT_WRITE({ path: pidFile, reason }),
      () => Deno.writeTextFileSync(pidFile, `${Deno.pid}\n`),
    );
    started.defer(() => Deno.remove(pidFile).catch(() => {}));
  }
  outliveStrayErrors(errorLog);
  await engine.resumeFollowing(filtersOf(options));
  engine.events.start();
  errorLog.system(ER_READY({ places: placesOf(engine).join(", ") }));
  const version = engine.variables.text("version");
  console.log(`Vaquita ${version} is ready for connections: ${ways.join("  or  ")}`);
  running.engine = engine;
  if (options["remote-control"]) {
    const { RemoteControl } = await import("./remote_control.ts");
    started.use(new RemoteControl(engine)).obey().finally(stopForInput);
  }
  errorLog.system(ER_SHUTTING_DOWN({ cause: await stop.promise }));
  running.engine = undefined;
}

function checkAddresses(options: ServeOptions): void {
  const address = options["bind-address"];
  const isLocal = options["skip-networking"] || address === "localhost" || isLoopback(address);
  if (options["skip-grant-tables"] && !isLocal) {
    throw new UsageError(CR_ONLY_ON_LOOPBACK({ address }));
  }
  if (options["skip-networking"] && options.socket === undefined) {
    throw new UsageError(CR_OPTION_NEEDS_OTHER({ option: "skip-networking", other: "socket" }));
  }
}

function checkSecureTransport(options: ServeOptions, { variables }: Engine): void {
  const hasWay = (options["ssl-cert"] ?? options.socket) !== undefined ||
    variables.get("auto_generate_certs") === 1;
  if (options["require-secure-transport"] && !hasWay) {
    throw new UsageError(CR_NO_SECURE_TRANSPORT());
  }
}

function readCertificate(options: ServeOptions): TlsIdentity | undefined {
  const { "ssl-cert": certificateFile, "ssl-key": keyFile } = options;
  if (certificateFile === undefined && keyFile === undefined) return undefined;
  if (certificateFile === undefined || keyFile === undefined) {
    throw new UsageError(CR_OPTIONS_GO_TOGETHER({ first: "ssl-cert", second: "ssl-key" }));
  }
  const [cert, key] = [certificateFile, keyFile].map((file) =>
    attempt((reason) => CR_CANNOT_READ({ path: file, reason }), () => Deno.readTextFileSync(file))
  );
  return attempt(
    (reason) => CR_BAD_CERTIFICATE({ path: certificateFile, reason }),
    () => loadCertificate({ cert, key }),
  );
}

/** Without them no certificate is accepted, which is safe, and so the server starts all the same. */
function readAuthorities({ variables }: Engine): X509Certificate[] | undefined {
  const path = variables.text("ssl_ca");
  if (path === "") return undefined;
  try {
    return loadAuthorities(Deno.readTextFileSync(path));
  } catch (error) {
    warn("serve", CR_BAD_CERTIFICATE({ path, reason: reasonOf(error) }));
  }
}

async function readToEnd(): Promise<void> {
  const scrap = new Uint8Array(256);
  while (await Deno.stdin.read(scrap) !== null);
}

function warnOfUnknownZone(errorLog: ErrorLog): void {
  const { unknown: name, identifier: zone } = hostZone();
  if (name !== undefined) errorLog.warning(CR_UNKNOWN_SYSTEM_ZONE({ name, zone }));
}

function openDisk({ datadir, memory, from }: ServeOptions): Disk | Promise<Disk> {
  if (from === undefined) return memory ? new MemoryDisk() : new FileDisk(resolve(datadir));
  if (!memory) throw new UsageError(CR_OPTION_NEEDS_OTHER({ option: "from", other: "memory" }));
  return runTask(loadIntoMemory(from));
}

async function openEngine(options: ServeOptions, errorLog: ErrorLog): Promise<Engine> {
  const { datadir, memory, variables } = options;
  const engine = await Engine.open(await openDisk(options), {
    variables,
    rootPassword: () => chooseRootPassword(errorLog),
    skipGrantTables: options["skip-grant-tables"],
    errorLog,
    // They may call functions that are yet to be loaded.
    holdsEvents: true,
  });
  if (!memory && options["secure-file-priv"] === undefined) {
    const folder = resolve(datadir, FILES_FOLDER);
    attempt(
      (reason) => CR_CANNOT_MAKE_FOLDER({ path: folder, reason }),
      () => Deno.mkdirSync(folder, { recursive: true, mode: PRIVATE_FOLDER }),
    );
  }
  return engine;
}

async function loadFunctions(
  engine: Engine,
  file: string,
  importModule: ImportModule,
): Promise<void> {
  try {
    const module = await importModule(builtIn("url").pathToFileURL(file).href);
    addFunctions(engine, module.default);
  } catch (error) {
    throw new CommandError(CR_CANNOT_LOAD_FUNCTIONS({ path: file, reason: reasonOf(error) }));
  }
}

/** Returns a command for each way to connect. */
async function listen(server: Server, options: ServeOptions, port: number): Promise<string[]> {
  const { socket, "bind-address": written } = options;
  const ways: string[] = [];
  if (!options["skip-networking"]) {
    const address = written === "*" ? "0.0.0.0" : written;
    const bound = attempt(
      (reason) => CR_CANNOT_LISTEN({ port, address, reason }),
      () => server.listen(address, port),
    );
    const host = ["0.0.0.0", "::"].includes(bound.hostname) ? "127.0.0.1" : bound.hostname;
    ways.push(`mysql -h ${host} -P ${bound.port} -u root`);
  }
  if (socket !== undefined) {
    await server.listenOnSocket(socket).catch((error: unknown) => {
      throw new CommandError(CR_CANNOT_LISTEN_ON_SOCKET({ path: socket, reason: reasonOf(error) }));
    });
    ways.push(`mysql -S ${socket} -u root`);
  }
  return ways;
}

function placesOf({ variables }: Engine): string[] {
  const address = `${variables.text("bind_address")}:${variables.text("port")}`;
  return [variables.get("skip_networking") ? "" : address, variables.text("socket")].filter(
    Boolean,
  );
}

function reportInternalError(errorLog: ErrorLog, error: unknown, statement: string): void {
  const sql = maskPasswords(statement).slice(0, LONGEST_SQL_IN_REPORT);
  errorLog.error(ER_INTERNAL_FAULT({ sql, trace: Deno.inspect(error) }));
}

/** A fault outside any statement, as in a callback of the TLS library, must not end every session. */
function outliveStrayErrors(errorLog: ErrorLog): void {
  const report = (event: Event, error: unknown): void => {
    event.preventDefault();
    reportInternalError(errorLog, error, "");
  };
  addEventListener("error", (event) => report(event, event.error));
  addEventListener("unhandledrejection", (event) => report(event, event.reason));
}
