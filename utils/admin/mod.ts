/** `vaquita admin`: looks after a running server. */
import { ServerError } from "../../src/client/failures.ts";
import {
  CR_AMBIGUOUS_COMMAND,
  CR_MISSING_ARGUMENT,
  CR_UNKNOWN_COMMAND,
} from "../../src/errors/tools.ts";
import { ExitStatus, UsageError } from "../cli/exit.ts";
import { formatColumns } from "../cli/help.ts";
import { parseInteger } from "../cli/options.ts";
import { warn } from "../client/messages.ts";
import { CONNECTION_OPTIONS, parseClientCommandLine } from "../client/options.ts";
import { Output } from "../client/output.ts";
import { RemoteServer } from "../client/remote_server.ts";
import { openTarget } from "../client/target.ts";
import { type AdminCommand, type AdminContext, COMMANDS } from "./commands.ts";

const LARGEST_NUMBER = 2 ** 31 / 1000;

const OPTIONS = {
  "force": { short: "f", help: "Drop without asking, and go on after an error" },
  "sleep": { short: "i", value: "SECONDS", help: "Repeat the commands, with this pause" },
  "count": { short: "c", value: "N", help: "Repeat them only so many times" },
  "relative": { short: "r", help: "Show what extended-status has gained since the last time" },
  "wait": {
    short: "w",
    value: "SECONDS",
    isValueOptional: true,
    help: "Wait for the server to come up",
  },
  "shutdown-timeout": { value: "SECONDS", default: "3600", help: "Wait so long for it to stop" },
  "silent": { short: "s", help: "Say nothing of success" },
  "verbose": { short: "v", help: "Show whole statements in the process list" },
  ...CONNECTION_OPTIONS,
} as const;

interface Step {
  readonly command: AdminCommand;
  readonly argument: string | undefined;
}

export async function run(args: readonly string[]): Promise<number> {
  const { options, operands } = parseClientCommandLine({
    usage: "admin [options] COMMAND...",
    description: "Looks after a server. Any unique beginning of a command will do.",
    options: OPTIONS,
    groups: ["mysqladmin", "vaquita-admin"],
    epilogue: listCommands,
  }, args);
  const steps = readSteps(operands);
  const number = (
    name: "sleep" | "count" | "wait" | "shutdown-timeout",
    otherwise: number,
  ): number => {
    const text = options[name];
    return typeof text === "string"
      ? parseInteger(name, text, 0, Math.floor(LARGEST_NUMBER))
      : otherwise;
  };
  const rounds = options.sleep === undefined ? 1 : number("count", Infinity);
  const pause = number("sleep", 0) * 1000;
  const shutdownSeconds = number("shutdown-timeout", 0);

  await using target = await openTarget(options, {
    waitSeconds: number("wait", options.wait ? Infinity : 0),
  });
  const onlyProbes = steps.every(({ command }) => command === COMMANDS.get("health"));
  if (onlyProbes && target instanceof RemoteServer) {
    await target.probe();
    if (!options.silent) console.log("mysqld is alive");
    return ExitStatus.SUCCESS;
  }
  await using client = await target.connect().catch((error: unknown) => {
    // A server that turns us away is alive, which is all that a health check asks.
    const onlyPings = steps.every(({ command }) => command === COMMANDS.get("ping"));
    if (!onlyPings || !(error instanceof ServerError)) throw error;
    if (!options.silent) warn("admin", error);
    return undefined;
  });
  if (client === undefined) return ExitStatus.SUCCESS;

  using output = Output.standard();
  const context: AdminContext = {
    client,
    target,
    output,
    options,
    shutdownSeconds,
    lastStatus: new Map(),
  };
  let isSuccess = true;
  for (let round = 0; round < rounds && !client.isClosed; round++) {
    if (round > 0) await new Promise((resolve) => setTimeout(resolve, pause));
    for (const step of steps) isSuccess = await perform(step, context) && isSuccess;
  }
  return isSuccess ? ExitStatus.SUCCESS : ExitStatus.FAILURE;
}

async function perform({ command, argument }: Step, context: AdminContext): Promise<boolean> {
  try {
    await command.run(context, argument!);
    return true;
  } catch (error) {
    if (!context.options.force || !(error instanceof ServerError)) throw error;
    warn("admin", error);
    return false;
  } finally {
    context.output.flush();
  }
}

/** All are understood before any is run. */
function readSteps(operands: readonly string[]): Step[] {
  if (operands.length === 0) throw new UsageError(CR_MISSING_ARGUMENT({ name: "COMMAND" }));
  const words = [...operands];
  const steps: Step[] = [];
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const command = findCommand(word);
    const argument = command.argument === undefined ? undefined : words.shift();
    if (
      argument === undefined && command.argument !== undefined && !command.argument.startsWith("[")
    ) {
      throw new UsageError(CR_MISSING_ARGUMENT({ name: command.argument }));
    }
    steps.push({ command, argument });
  }
  return steps;
}

function findCommand(word: string): AdminCommand {
  const names = [...COMMANDS.keys()].filter((name) => name.startsWith(word.toLowerCase()));
  if (names.length === 1) return COMMANDS.get(names[0])!;
  if (names.length === 0) throw new UsageError(CR_UNKNOWN_COMMAND({ command: word }));
  throw new UsageError(CR_AMBIGUOUS_COMMAND({ command: word, candidates: names.join(", ") }));
}

function listCommands(): string {
  const rows = [...COMMANDS].map(([name, { argument = "", help }]) =>
    [`${name} ${argument}`, help] as const
  );
  return `Commands:\n${formatColumns(rows)}`;
}
