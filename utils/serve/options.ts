/** What `vaquita serve` takes on its command line. */
import { extname, join, resolve } from "node:path";
import project from "../../deno.json" with { type: "json" };
import type { SqlError } from "../../src/errors/sql_error.ts";
import { CR_OPTIONS_WITHOUT_EFFECT } from "../../src/errors/start.ts";
import { CR_UNEXPECTED_ARGUMENT } from "../../src/errors/tools.ts";
import { hostName } from "../../src/host/environment.ts";
import { FILTER_NAMES, type FilterName, type FilterRules } from "../../src/sql/tree/replica.ts";
import { FILES_FOLDER } from "../../src/storage/disk/file_disk.ts";
import { findVariable, VARIABLES } from "../../src/variables/mod.ts";
import { DEFAULTS_OPTIONS } from "../cli/defaults.ts";
import { UsageError } from "../cli/exit.ts";
import { formatColumns, HelpRequest } from "../cli/help.ts";
import { chosenLanguage } from "../cli/language.ts";
import { type OptionValues, parseCommandLine, parseInteger } from "../cli/options.ts";
import { checkSetting, type Setting } from "../cli/setting.ts";
import { SERVER_FILES } from "./option_files.ts";
import { assignedBy, checkValue, isServerSetting, variablesOf } from "./variables.ts";

const OPTIONS = {
  "datadir": { short: "h", value: "DIR", default: "./data", help: "Keep the databases here" },
  "memory": { help: "Keep the databases in memory, and lose them on stopping" },
  "from": { value: "DIR", help: "With --memory, start with a copy of this backup" },
  "port": { short: "P", value: "N", default: "3306", help: "TCP port; 0 picks a free one" },
  "bind-address": { value: "ADDRESS", default: "127.0.0.1", help: "Listen on these addresses" },
  "socket": { value: "PATH", help: "Also listen on this Unix socket" },
  "skip-networking": { help: "Listen only on the Unix socket" },
  "user": { short: "u", value: "NAME", help: "If started as root, run as this user of the host" },
  "initialize": {
    short: "I",
    help: "Only set up the data directory; root gets a temporary password",
  },
  "initialize-insecure": { help: "The same, but root gets no password" },
  "init-dir": {
    value: "DIR",
    help: "At the first start, run the .sql, .sql.gz and .sh files in here",
  },
  "init-file": { value: "FILE", help: "At each start, run this SQL before any client" },
  "log": { short: "l", value: "FILE", help: "Log connections and statements, passwords masked" },
  "log-error": {
    value: "FILE",
    isValueOptional: true,
    help: "Write the error log here, not to standard error (default: DATADIR/HOST.err)",
  },
  "pid-file": { value: "FILE", help: "Keep the process id in this file while running" },
  "ssl": { default: true, help: "Offer TLS" },
  "ssl-cert": { value: "FILE", help: "Offer TLS with this PEM certificate, not a self-signed one" },
  "ssl-ca": {
    value: "FILE",
    isValueOptional: true,
    help: "The authorities that vouch for clients' certificates",
  },
  "ssl-key": { value: "FILE", help: "The certificate's private key" },
  "require-secure-transport": { help: "Refuse TCP connections without TLS" },
  "skip-name-resolve": { help: "Know other hosts by their address only" },
  "skip-grant-tables": { help: "Let anyone on this host do anything, to mend a lost password" },
  "secure-file-priv": {
    value: "DIR",
    help: `Keep statements to files in here; empty for anywhere (default: DATADIR/${FILES_FOLDER})`,
  },
  "dialect": { value: "NAME", help: "vaquita, or mysql-8.4 to refuse what MySQL 8.4 refuses" },
  "sql-mode": { value: "MODES", help: "The sql_mode that connections start with" },
  "ansi": { help: "Start with the sql_mode ANSI and SERIALIZABLE transactions" },
  "functions": { value: "FILE", repeats: true, help: "Add the SQL functions of this module" },
  "set-variable": { short: "O", value: "NAME=VALUE", repeats: true, help: "Set a system variable" },
  "replicate-do-db": {
    value: "DB",
    repeats: true,
    help: "As a replica, apply only these databases",
  },
  "replicate-ignore-db": { value: "DB", repeats: true, help: "Leave these databases out" },
  "replicate-do-table": { value: "DB.TABLE", repeats: true, help: "Apply only these tables" },
  "replicate-ignore-table": { value: "DB.TABLE", repeats: true, help: "Leave these tables out" },
  "replicate-wild-do-table": {
    value: "PATTERN",
    repeats: true,
    help: "Apply only tables like this",
  },
  "replicate-wild-ignore-table": {
    value: "PATTERN",
    repeats: true,
    help: "Leave out tables like this",
  },
  "replicate-rewrite-db": {
    value: "FROM->TO",
    repeats: true,
    help: "Apply a database under another name",
  },
  "print-generated-code": { help: "Print the JavaScript that plans become, on standard error" },
  "remote-control": { help: "Take the requests of the npm package's start() on standard input" },
  "stop-with-stdin": { help: "Stop when standard input closes, as it does if the parent dies" },
  ...DEFAULTS_OPTIONS,
  "no-defaults": { help: "Read no option file, nor the values of SET PERSIST" },
  "validate-config": { help: "Check the options, and end" },
  "version": {
    short: "V",
    value: "TEXT",
    isValueOptional: true,
    help: "Show the version; with a value, only warn",
  },
} as const;

export type ServeOptions = OptionValues<typeof OPTIONS> & {
  /** The global system variables to start with. */
  readonly variables: ReadonlyMap<string, string>;
  /** For each that an option file gave, that file. */
  readonly filesOfVariables: ReadonlyMap<string, string>;
  readonly errorLogPath: string | undefined;
  readonly portNumber: number;
  /** For the error log, once there is one. */
  readonly warnings: SqlError[];
};

export function readServeOptions(args: readonly string[]): ServeOptions {
  const { options, operands, settings, warnings } = parseCommandLine({
    usage: "serve [options]",
    description: "Runs the server. A new data directory is set up on first start, with the user " +
      "root on this\nhost only. Its password comes from MYSQL_ROOT_PASSWORD, MYSQL_ROOT_PASSWORD_FILE or\n" +
      "MYSQL_RANDOM_ROOT_PASSWORD, or is none.",
    options: OPTIONS,
    files: SERVER_FILES,
    takesNoOperands: true,
    acceptsOther: isServerSetting,
    checkLast,
    epilogue: listVariables,
  }, args);
  if (operands.length > 0) throw new UsageError(CR_UNEXPECTED_ARGUMENT({ argument: operands[0] }));
  if (options.version === true) throw new HelpRequest(`vaquita ${project.version}`);
  // Release 0.1.0 took this as the variable, if it named the version that it had.
  if (options.version) warnings.push(CR_OPTIONS_WITHOUT_EFFECT({ names: "version" }));

  const assignments: Setting[] = [];
  for (const setting of settings.filter(({ name }) => name === "set-variable")) {
    checkSetting(setting, warnings, () => assignments.push(assignedBy(setting)));
  }
  const others = settings.filter(({ name }) =>
    name !== "language" && !Object.hasOwn(OPTIONS, name)
  );
  const variables = variablesOf([...others, ...assignments], warnings);
  const errorLogPath = errorLogPathOf(options["log-error"], options.memory ? "." : options.datadir);
  for (const [name, value] of Object.entries(variablesOfFlags(options, errorLogPath))) {
    const isAssigned = assignments.some((setting) => setting.name.replaceAll("-", "_") === name);
    if (value === undefined || value === false || isAssigned) continue;
    variables.set(name, value === true ? "ON" : value);
  }
  const portNumber = portOf(options.port);
  return {
    ...options,
    ...absolutePaths(options),
    variables,
    filesOfVariables: filesOf(settings),
    errorLogPath,
    portNumber,
    warnings,
  };
}

function filesOf(settings: readonly Setting[]): Map<string, string> {
  const files = new Map<string, string>();
  for (const { name: written, place } of settings) {
    const name = findVariable(written.replaceAll("-", "_"))?.name ?? written;
    if (place === undefined) files.delete(name);
    else files.set(name, place.path);
  }
  return files;
}

function portOf(text = ""): number {
  return parseInteger("port", text, 0, 65535);
}

function checkLast(setting: Setting): void {
  if (setting.name === "port") portOf(setting.value);
  else if (setting.name === "dialect" || setting.name === "sql-mode") checkValue(setting);
}

/** With `--user`, the working directory may change before these are opened. */
function absolutePaths(options: OptionValues<typeof OPTIONS>): Partial<ServeOptions> {
  const names = ["pid-file", "init-file", "init-dir"] as const;
  const paths = names.map((name) => [name, options[name] ? resolve(options[name]) : undefined]);
  return {
    ...Object.fromEntries(paths),
    datadir: resolve(options.datadir),
    functions: options.functions.map((path) => resolve(path)),
  };
}

function variablesOfFlags(
  options: OptionValues<typeof OPTIONS>,
  errorLogPath: string | undefined,
): Record<string, string | boolean | undefined> {
  const datadir = options.memory ? undefined : resolve(options.datadir);
  const files = options["secure-file-priv"] ?? (datadir && join(datadir, FILES_FOLDER));
  return {
    datadir: datadir && `${datadir}/`,
    log_error: errorLogPath,
    pid_file: options["pid-file"],
    init_file: options["init-file"],
    general_log: options.log !== undefined,
    general_log_file: options.log && resolve(options.log),
    auto_generate_certs: !options.ssl && "OFF",
    ssl_cert: options["ssl-cert"],
    ssl_ca: options["ssl-ca"],
    ssl_key: options["ssl-key"],
    require_secure_transport: options["require-secure-transport"],
    skip_name_resolve: options["skip-name-resolve"],
    skip_networking: options["skip-networking"],
    // The word NULL allows no files at all, which is what the variable starts as.
    secure_file_priv: /^null$/i.test(files ?? "") ? undefined : files,
    dialect: options.dialect,
    sql_mode: options.ansi ? "ANSI" : options["sql-mode"],
    transaction_isolation: options.ansi && "SERIALIZABLE",
    persisted_globals_load: options["no-defaults"] && "OFF",
    lc_messages: chosenLanguage(),
  };
}

function errorLogPathOf(written: string | true | undefined, folder: string): string | undefined {
  if (written === undefined || written === "" || written === "stderr") return undefined;
  const name = written === true ? `${hostName()}.err` : written;
  return resolve(folder, extname(name) === "" && !name.startsWith("/dev/") ? `${name}.err` : name);
}

export function filtersOf(options: ServeOptions): FilterRules {
  const flagOf = (name: FilterName): keyof ServeOptions =>
    `replicate-${name.replaceAll("_", "-")}` as keyof ServeOptions;
  return Object.fromEntries(FILTER_NAMES.map((name) => [name, options[flagOf(name)]]));
}

function listVariables(): string {
  const rows = [...VARIABLES]
    .filter(([, { setBy, scope }]) => setBy !== "nobody" && scope !== "session")
    .filter(([name]) => !Object.hasOwn(OPTIONS, name.replaceAll("_", "-")))
    .filter(([, variable]) => !variable.isOnlyRemembered)
    .map(([name, { domain, initial }]): [string, string] => [
      name,
      domain.show?.(initial) ?? String(initial ?? ""),
    ])
    .sort(([left], [right]) => left < right ? -1 : 1);
  const heading = "System variables, for --name=value or -O name=value (sizes take K, M and G):";
  return `${heading}\n${formatColumns(rows)}`;
}
