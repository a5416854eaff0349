/** The commands of `vaquita admin`. */
import project from "../../deno.json" with { type: "json" };
import type { Client, Target } from "../../src/client/client.ts";
import {
  CR_NOT_CONFIRMED,
  CR_PASSWORDS_DIFFER,
  CR_UNEXPECTED_ARGUMENT,
} from "../../src/errors/tools.ts";
import { quoteIdentifier } from "../../src/sql/printer/quoting.ts";
import { UsageError } from "../cli/exit.ts";
import { formatColumns } from "../cli/help.ts";
import { printBox } from "../client/box.ts";
import type { Output } from "../client/output.ts";
import { askSecret, askYesOrNo } from "../client/terminal.ts";
import { shutDown } from "./shutdown.ts";

export interface AdminContext {
  readonly client: Client;
  readonly target: Target;
  readonly output: Output;
  readonly options: Readonly<Record<"force" | "relative" | "silent" | "verbose", boolean>>;
  readonly shutdownSeconds: number;
  /** The counters as `extended-status` last saw them. */
  readonly lastStatus: Map<string, bigint>;
}

export interface AdminCommand {
  readonly help: string;
  /** In brackets if it may be left out. */
  readonly argument?: string;
  run(context: AdminContext, argument: string): Promise<unknown>;
}

function statement(sql: string, help: string): AdminCommand {
  return { help, run: ({ client }) => client.run(sql) };
}

async function list({ client, output }: AdminContext, sql: string): Promise<void> {
  printBox(output, await client.query(sql));
}

export const COMMANDS: ReadonlyMap<string, AdminCommand> = new Map(Object.entries<AdminCommand>({
  "create": {
    argument: "DATABASE",
    help: "Create a database",
    run: ({ client }, name) => client.run(`CREATE DATABASE ${quoteIdentifier(name)}`),
  },
  "drop": { argument: "DATABASE", help: "Delete a database and all its tables", run: drop },
  "extended-status": { help: "List the server's counters", run: listCounters },
  "flush-hosts": statement("FLUSH HOSTS", "Forget the names of hosts"),
  "flush-logs": statement("FLUSH LOGS", "Reopen the logs"),
  "flush-privileges": statement("FLUSH PRIVILEGES", "The same as reload"),
  "flush-status": statement("FLUSH STATUS", "Reset the counters"),
  "flush-tables": statement("FLUSH TABLES", "Write out and close all tables"),
  "kill": { argument: "ID,ID,...", help: "End connections", run: kill },
  "password": { argument: "[NEW]", help: "Change your password", run: changePassword },
  "health": { help: "See whether it takes connections, without logging in", run: ping },
  "ping": { help: "See whether the server is alive", run: ping },
  "processlist": {
    help: "List the connections",
    run: (context) => list(context, `SHOW ${context.options.verbose ? "FULL " : ""}PROCESSLIST`),
  },
  "refresh": statement("FLUSH TABLES; FLUSH LOGS", "Close all tables and reopen the logs"),
  "reload": statement("FLUSH PRIVILEGES", "Read the grant tables again"),
  "shutdown": {
    help: "Stop the server, and wait for that",
    run: ({ client, shutdownSeconds }) => shutDown(client, shutdownSeconds),
  },
  "status": {
    help: "Show one line of figures",
    run: async ({ client, output }) => output.line(await client.statistics()),
  },
  "variables": {
    help: "List the server's settings",
    run: (context) => list(context, "SHOW GLOBAL VARIABLES"),
  },
  "version": { help: "Describe the server", run: describeServer },
}));

async function drop({ client, output, options }: AdminContext, database: string): Promise<void> {
  if (
    !options.force &&
    !askYesOrNo(`Do you really want to drop the '${database}' database and all its data?`)
  ) {
    throw CR_NOT_CONFIRMED({ database });
  }
  await client.run(`DROP DATABASE ${quoteIdentifier(database)}`);
  if (!options.silent) output.line(`Database "${database}" dropped`);
}

async function listCounters({ client, output, options, lastStatus }: AdminContext): Promise<void> {
  const { columns, rows } = await client.query("SHOW GLOBAL STATUS");
  for (const row of options.relative ? rows : []) {
    const [name, value] = row as string[];
    if (!/^\d+$/.test(value)) continue;
    row[1] = String(BigInt(value) - (lastStatus.get(name) ?? 0n));
    lastStatus.set(name, BigInt(value));
  }
  printBox(output, { columns, rows });
}

async function kill({ client }: AdminContext, ids: string): Promise<void> {
  if (!/^\d+(,\d+)*$/.test(ids)) throw new UsageError(CR_UNEXPECTED_ARGUMENT({ argument: ids }));
  // A connection that has already gone does not save the others.
  const failures: unknown[] = [];
  for (const id of ids.split(",")) {
    await client.run(`KILL ${id}`).catch((error) => failures.push(error));
  }
  if (failures.length > 0) throw failures[0];
}

async function changePassword({ client }: AdminContext, given: string | undefined): Promise<void> {
  const password = given ?? askSecret("New password:");
  if (given === undefined && askSecret("Confirm new password:") !== password) {
    throw CR_PASSWORDS_DIFFER();
  }
  const [version] = await client.firstColumn("SELECT VERSION()");
  const quoted = client.quote(password);
  await client.run(
    `SET PASSWORD = ${version.includes("MariaDB") ? `PASSWORD(${quoted})` : quoted}`,
  );
}

async function ping({ client, output, options }: AdminContext): Promise<void> {
  await client.run("DO 0");
  if (!options.silent) output.line("mysqld is alive");
}

async function describeServer({ client, target, output }: AdminContext): Promise<void> {
  const [[version, protocol]] = await client.texts("SELECT VERSION(), @@protocol_version");
  const statistics = await client.statistics();
  const seconds = Number(/Uptime: (\d+)/.exec(statistics)?.[1] ?? 0);
  const uptime = `${Math.floor(seconds / 86_400)} days ${Math.floor(seconds / 3600) % 24} hours ` +
    `${Math.floor(seconds / 60) % 60} min ${seconds % 60} sec`;
  output.line(`vaquita admin ${project.version}\n`);
  output.line(
    formatColumns([["Server version", version], ["Protocol version", protocol], [
      "Connection",
      target.description,
    ], ["Uptime", uptime.replace(/^(0 (days|hours|min) )+/, "")]]),
  );
  output.line(`\n${statistics}`);
}
