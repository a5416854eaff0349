/** What `vaquita serve` takes on its command line. */
import { extname, join, resolve } from "node:path";
import { CR_BAD_ASSIGNMENT } from "../../src/errors/commands.ts";
import { CR_UNEXPECTED_ARGUMENT } from "../../src/errors/tools.ts";
import { hostName } from "../../src/host/environment.ts";
import { FILTER_NAMES, type FilterName, type FilterRules } from "../../src/sql/replica_tree.ts";
import { FILES_FOLDER } from "../../src/storage/disk/file_disk.ts";
import { findVariable, VARIABLES } from "../../src/variables/mod.ts";
import { UsageError } from "../cli/exit.ts";
import { formatColumns } from "../cli/help.ts";
import { chosenLanguage } from "../cli/language.ts";
import { type OptionValues, parseCommandLine } from "../cli/options.ts";

const OPTIONS = {
  "datadir": { value: "DIR", default: "./data", help: "Keep the databases here" },
  "memory": { help: "Keep the databases in memory, and lose them on stopping" },
  "from": { value: "DIR", help: "With --memory, start with a copy of this backup" },
  "port": { short: "P", value: "N", default: "3306", help: "TCP port; 0 picks a free one" },
  "bind-address": { value: "ADDRESS", default: "127.0.0.1", help: "Listen on this address" },
  "socket": { value: "PATH", help: "Also listen on this Unix socket" },
  "skip-networking": { help: "Listen only on the Unix socket" },
  "log": { short: "l", value: "FILE", help: "Log connections and statements, passwords masked" },
  "log-error": {
    value: "FILE",
    isValueOptional: true,
    help: "Write the error log here, not to standard error (default: DATADIR/HOST.err)",
  },
  "pid-file": { value: "FILE", help: "Keep the process id in this file while running" },
  "ssl-cert": { value: "FILE", help: "Offer TLS with this PEM certificate, not a self-signed one" },
  "ssl-ca": { value: "FILE", help: "The authorities that vouch for clients' certificates" },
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
} as const;

export type ServeOptions = OptionValues<typeof OPTIONS> & {
  /** The global system variables to start with. */
  readonly variables: ReadonlyMap<string, string>;
  readonly errorLogPath: string | undefined;
};

export function readServeOptions(args: readonly string[]): ServeOptions {
  const { options, operands, others: variables } = parseCommandLine({
    usage: "serve [options]",
    description: "Runs the server. A new data directory is set up on first start, with the user " +
      "root on this\nhost only. Its password comes from MYSQL_ROOT_PASSWORD, MYSQL_ROOT_PASSWORD_FILE or\n" +
      "MYSQL_RANDOM_ROOT_PASSWORD, or is none.",
    options: OPTIONS,
    groups: ["mysqld", "server", "vaquita"],
    acceptsOther: (name) => findVariable(name) !== undefined,
    epilogue: listVariables,
  }, args);
  if (operands.length > 0) throw new UsageError(CR_UNEXPECTED_ARGUMENT({ argument: operands[0] }));

  const datadir = options.memory ? undefined : resolve(options.datadir);
  const errorLogPath = errorLogPathOf(options["log-error"], datadir);
  const implied: Record<string, string | boolean | undefined> = {
    datadir: datadir && `${datadir}/`,
    log_error: errorLogPath,
    pid_file: options["pid-file"],
    general_log: options.log === undefined ? undefined : true,
    general_log_file: options.log && resolve(options.log),
    ssl_cert: options["ssl-cert"],
    ssl_ca: options["ssl-ca"],
    ssl_key: options["ssl-key"],
    require_secure_transport: options["require-secure-transport"],
    skip_name_resolve: options["skip-name-resolve"],
    skip_networking: options["skip-networking"],
    secure_file_priv: options["secure-file-priv"] ?? (datadir && join(datadir, FILES_FOLDER)),
    dialect: options.dialect,
    sql_mode: options["sql-mode"],
    lc_messages: chosenLanguage(),
  };
  // The word NULL allows no files at all, which is what the variable starts as.
  if (/^null$/i.test(options["secure-file-priv"] ?? "")) implied.secure_file_priv = undefined;
  for (const [name, value] of Object.entries(implied)) {
    if (value !== undefined && value !== false) variables.set(name, value === true ? "ON" : value);
  }
  for (const assignment of options["set-variable"]) {
    const [name, ...value] = assignment.split("=");
    if (value.length === 0) throw new UsageError(CR_BAD_ASSIGNMENT({ value: assignment }));
    variables.set(name.trim().replaceAll("-", "_"), value.join("=").trim());
  }
  return { ...options, variables, errorLogPath };
}

function errorLogPathOf(written: string | true | undefined, folder = "."): string | undefined {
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
