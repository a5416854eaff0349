/** `vaquita serve`: opens the data directory, and serves it until it is told to stop. */
import { CONSOLE, ErrorLog } from "../../src/base/error_log.ts";
import { addFunctions, type FunctionModule } from "../../src/embedding/functions.ts";
import { Engine } from "../../src/engine/engine.ts";
import {
  CR_CANNOT_LOAD_FUNCTIONS,
  CR_NO_SECURE_TRANSPORT,
  CR_ONLY_ON_LOOPBACK,
  CR_UNKNOWN_SYSTEM_ZONE,
} from "../../src/errors/commands.ts";
import {
  ER_INTERNAL_FAULT,
  ER_READY,
  ER_SHUTDOWN_COMPLETE,
  ER_SHUTTING_DOWN,
} from "../../src/errors/error_log.ts";
import { SqlError } from "../../src/errors/sql_error.ts";
import { CR_OPTION_NEEDS_OTHER } from "../../src/errors/tools.ts";
import { builtIn } from "../../src/host/built_ins.ts";
import { watchGeneratedCode } from "../../src/query/generate/code.ts";
import { isLoopback, Server } from "../../src/server/mod.ts";
import { maskPasswords } from "../../src/sql/mod.ts";
import { hostZone } from "../../src/values/temporal/zones.ts";
import { VariableValues } from "../../src/variables/mod.ts";
import { CommandError, reasonOf, UsageError } from "../cli/exit.ts";
import { readAuthorities, readCertificate } from "./certificates.ts";
import { ErrorLogFile } from "./error_log_file.ts";
import { addressesOf, keepPidFile, listen } from "./listening.ts";
import { openEngine } from "./opening.ts";
import { filtersOf, readServeOptions, type ServeOptions } from "./options.ts";
import { warnIfRootIsOpen } from "./root_password.ts";
import { obeySignals } from "./signals.ts";
import { becomeUser } from "./system_user.ts";

const LONGEST_SQL_IN_REPORT = 2000;

export type ImportModule = (url: string) => Promise<{ default: FunctionModule }>;

export async function run(
  args: readonly string[],
  importModule: ImportModule = (url) => import(url),
): Promise<void> {
  const options = readServeOptions(args);
  checkAddresses(options);
  if (options["validate-config"]) return validate(options);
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
  const tls = readCertificate(options);
  const claims = options.user ? await becomeUser(options.user, options) : {};
  /** Resolves to the cause. */
  const stop = Promise.withResolvers<string>();
  const running: { engine?: Engine } = {};
  const interruption = new AbortController();
  obeySignals((signal) => {
    interruption.abort(signal);
    stop.resolve(signal);
  }, running);
  const stopForInput = (): void => stop.resolve("EOF on stdin");
  if (options["stop-with-stdin"]) readToEnd().then(stopForInput, stopForInput);

  await using started = new AsyncDisposableStack();
  const { engine, firstStart } = await openEngine(options, errorLog, claims);
  started.defer(() => engine.close());
  for (const warning of options.warnings) errorLog.warning(warning);
  checkSecureTransport(options, engine.variables);
  warnIfRootIsOpen(engine.access, errorLog);
  warnOfUnknownZone(errorLog);
  noteOptionFiles(engine, options);
  const [failure] = engine.logs.useFiles();
  // Otherwise a log that cannot be written is only turned off, as on MySQL.
  if (options.log !== undefined && engine.variables.get("general_log") === 0 && failure) {
    throw failure;
  }
  // The statement that asks for a shutdown is answered first.
  engine.hooks.shutDown = (account): void =>
    void setTimeout(stop.resolve, 10, `SHUTDOWN, ${account}`);
  engine.hooks.internalError = (error, sql): void => reportInternalError(errorLog, error, sql);
  if (options["print-generated-code"]) watchGeneratedCode(console.error);
  for (const file of options.functions) await loadFunctions(engine, file, importModule);
  if (firstStart !== undefined) {
    await (await import("./first_start.ts")).setUp(engine, firstStart, interruption.signal);
  }
  if (options["init-file"] !== undefined) {
    const { ScriptRunner } = await import("./scripts.ts");
    await using runner = new ScriptRunner(engine, interruption.signal);
    await runner.runSql(options["init-file"]);
  }
  if (options.initialize || options["initialize-insecure"]) return;

  const server = new Server(engine, { tls, authorities: readAuthorities(engine) });
  started.defer(() => server.close());
  const places = await listen(server, options, claims);
  const pidFile = options["pid-file"];
  if (pidFile !== undefined) started.use(keepPidFile(pidFile, claims.pidFile));
  outliveStrayErrors(errorLog);
  await engine.resumeFollowing(filtersOf(options));
  engine.events.start();
  errorLog.system(ER_READY({ places: places.map(({ address }) => address).join(", ") }));
  const version = engine.variables.text("version");
  const ways = places.map(({ command }) => command).join("  or  ");
  console.log(`Vaquita ${version} is ready for connections: ${ways}`);
  running.engine = engine;
  if (options["remote-control"]) {
    const { RemoteControl } = await import("./remote_control.ts");
    started.use(new RemoteControl(engine)).obey().finally(stopForInput);
  }
  errorLog.system(ER_SHUTTING_DOWN({ cause: await stop.promise }));
  running.engine = undefined;
}

/** Checks all that can be checked without touching the data directory. */
function validate(options: ServeOptions): void {
  const errorLog = new ErrorLog(new ErrorLogFile(undefined));
  for (const warning of options.warnings) errorLog.warning(warning);
  const variables = VariableValues.global(
    options.variables,
    (warning) => errorLog.warning(warning),
  );
  readCertificate(options);
  checkSecureTransport(options, variables);
}

function noteOptionFiles({ variables }: Engine, { filesOfVariables }: ServeOptions): void {
  for (const [name, path] of filesOfVariables) {
    if (variables.sourceOf(name)?.kind !== "COMMAND_LINE") continue;
    variables.noteSource(name, { kind: "EXPLICIT", path });
  }
}

function checkAddresses(options: ServeOptions): void {
  const address = addressesOf(options).find((each) => each !== "localhost" && !isLoopback(each));
  if (options["skip-grant-tables"] && address !== undefined) {
    throw new UsageError(CR_ONLY_ON_LOOPBACK({ address }));
  }
  if (options["skip-networking"] && options.socket === undefined) {
    throw new UsageError(CR_OPTION_NEEDS_OTHER({ option: "skip-networking", other: "socket" }));
  }
}

function checkSecureTransport(options: ServeOptions, variables: VariableValues): void {
  const hasWay = (options.ssl && options["ssl-cert"] !== undefined) ||
    options.socket !== undefined ||
    variables.get("auto_generate_certs") === 1;
  if (options["require-secure-transport"] && !hasWay) {
    throw new UsageError(CR_NO_SECURE_TRANSPORT());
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
