/** `vaquita access`: shows what a user may do from a host, and the grant rows that say so. */
import { isError } from "../../src/errors/sql_error.ts";
import { CR_CONN_HOST_ERROR, CR_MISSING_ARGUMENT } from "../../src/errors/tools.ts";
import { UsageError } from "../cli/exit.ts";
import type { CommandLine } from "../cli/options.ts";
import type { Client } from "../../src/client/client.ts";
import {
  CONNECTION_OPTIONS,
  type ConnectionOptions,
  parseClientCommandLine,
  refuseExtraOperands,
} from "../client/options.ts";
import { Output } from "../client/output.ts";
import { openTarget } from "../client/target.ts";
import { GrantTables, type Question } from "./grant_tables.ts";
import { printBrief, printDifferences, printReport, printTable } from "./reports.ts";
import { commitTrial, copyForTrial, readTrial, rollBack } from "./trial.ts";

const { host, user, password, port, ...OTHER_CONNECTION_OPTIONS } = CONNECTION_OPTIONS;

const HIGHEST_PORT = 65535;

/** As in mysqlaccess, -h, -u and -d say whom to ask about, and capitals say how to connect. */
const OPTIONS = {
  "host": { short: "h", value: "HOST", default: "localhost", help: "The host to ask about" },
  "user": { short: "u", value: "NAME", help: "The user to ask about" },
  "db": { short: "d", value: "NAME", default: "*", help: "The database to ask about" },
  "brief": { short: "b", help: "One line for each case" },
  "table": { short: "t", help: "The same in a box" },
  "copy": { help: "Copy the grant tables to mysql.user_tmp, db_tmp and host_tmp, for a trial" },
  "preview": { help: "Show what the changes in those copies would do" },
  "commit": { help: "Put the copies in force, keeping the old rows in *_backup" },
  "rollback": { help: "Put those old rows in force again" },
  "rhost": { ...host, short: "H" },
  "superuser": { ...user, short: "U" },
  "spassword": { ...password, short: "P" },
  "password": { ...password, help: "The same" },
  "port": { value: port.value, help: `${port.help}; also -P with a number` },
  ...OTHER_CONNECTION_OPTIONS,
} as const;

function parse(args: readonly string[]): CommandLine<typeof OPTIONS> {
  return parseClientCommandLine({
    usage: "access [options] [[HOST] USER DATABASE]",
    description: "Shows an account's rights, and the grant rows behind them. * and ? in a name\n" +
      "stand for every matching name in the grant tables.",
    options: OPTIONS,
    groups: ["vaquita-access"],
    namesInFiles: new Map([["host", "rhost"], ["user", "superuser"], ["password", "spassword"]]),
  }, args);
}

/**
 * `-P` is the password in mysqlaccess, and the port in every other program. A number after it is
 * taken for the port, unless the line names another. If nobody listens there, it was the password.
 */
function spellOutPort(
  args: readonly string[],
): { spelledOut: readonly string[]; attachedNumber?: string } {
  const at = args.findIndex((word) => word.startsWith("-P"));
  const namesServer = args.some((word) => /^(--port|--socket|--datadir|-S)/.test(word));
  if (at < 0 || namesServer) return { spelledOut: args };
  const attached = args[at].slice(2) || undefined;
  const number = attached ?? args[at + 1] ?? "";
  if (!/^[1-9]\d*$/.test(number) || Number(number) > HIGHEST_PORT) return { spelledOut: args };
  const spelledOut = args.toSpliced(at, attached === undefined ? 2 : 1, `--port=${number}`);
  return { spelledOut, attachedNumber: attached };
}

async function connect(opened: AsyncDisposableStack, options: ConnectionOptions): Promise<Client> {
  const target = opened.use(await openTarget(options));
  return opened.use(await target.connect("mysql"));
}

export async function run(args: readonly string[]): Promise<void> {
  const { spelledOut, attachedNumber } = spellOutPort(args);
  const { options, operands } = parse(spelledOut);
  refuseExtraOperands(operands, 3);
  const named = operands.length === 3 ? operands : [options.host, ...operands];
  const changes = options.copy || options.commit || options.rollback;
  const askedUser = named[1] ?? options.user ?? (options.preview ? "*" : undefined);
  if (askedUser === undefined && !changes) {
    throw new UsageError(CR_MISSING_ARGUMENT({ name: "USER" }));
  }

  const password = options.password ?? options.spassword;
  const connection = { ...options, host: options.rhost, user: options.superuser, password };
  await using opened = new AsyncDisposableStack();
  const client = await connect(opened, connection).catch((error: unknown) => {
    if (attachedNumber === undefined || !isError(error, CR_CONN_HOST_ERROR)) throw error;
    const { port } = parse(args).options;
    return connect(opened, { ...connection, port, password: attachedNumber })
      .catch(() => Promise.reject(error));
  });
  using output = Output.standard();
  if (options.copy) await copyForTrial(client);
  if (options.commit) await commitTrial(client);
  if (options.rollback) await rollBack(client);
  if (askedUser === undefined) return;

  const pattern: Question = { host: named[0], user: askedUser, database: named[2] ?? options.db };
  const tables = await GrantTables.read(client);
  if (options.preview) {
    const trial = await readTrial(client);
    const questions = GrantTables.expand(pattern, [tables, trial]);
    return printDifferences(
      output,
      questions.map((question) => [tables.answer(question), trial.answer(question)]),
    );
  }
  const answers = GrantTables.expand(pattern, [tables]).map((question) => tables.answer(question));
  if (options.table) printTable(output, answers);
  else if (options.brief) printBrief(output, answers);
  else for (const answer of answers) printReport(output, answer);
}
