/** Runs the subcommand that a command line names. */
import project from "../../deno.json" with { type: "json" };
import { CR_SEE_HELP } from "../../src/errors/commands.ts";
import { SqlError } from "../../src/errors/sql_error.ts";
import { CR_UNKNOWN_COMMAND } from "../../src/errors/tools.ts";
import { CommandError, ExitStatus, UsageError } from "./exit.ts";
import { formatColumns, HelpRequest } from "./help.ts";
import { messageOf } from "./language.ts";

export interface Subcommand {
  /** One line for the list of commands. */
  readonly summary: string;
  /** `run` returns the exit status; nothing means success. */
  load(): Promise<{ run(args: readonly string[]): number | void | Promise<number | void> }>;
}

export type Subcommands = Readonly<Record<string, Subcommand>>;

/** Returns the exit status. */
export async function dispatch(subcommands: Subcommands, args: readonly string[]): Promise<number> {
  const [name = "--help", ...rest] = args;
  const isKnown = Object.hasOwn(subcommands, name);
  const program = isKnown ? `vaquita ${name}` : "vaquita";
  try {
    if (isKnown) return await (await subcommands[name].load()).run(rest) ?? ExitStatus.SUCCESS;
    if (name === "help" && rest.length > 0) return await dispatch(subcommands, [rest[0], "--help"]);
    if (["--help", "-?", "-h", "help"].includes(name)) throw new HelpRequest(overview(subcommands));
    if (["--version", "-V"].includes(name)) throw new HelpRequest(`vaquita ${project.version}`);
    throw new UsageError(CR_UNKNOWN_COMMAND({ command: name }));
  } catch (error) {
    return report(program, error);
  }
}

function report(program: string, error: unknown): number {
  if (error instanceof HelpRequest) {
    console.log(error.message);
    return ExitStatus.SUCCESS;
  }
  if (!(error instanceof CommandError || error instanceof SqlError)) throw error;
  const message = error instanceof SqlError ? messageOf(error) : error.message;
  const withHint = messageOf(CR_SEE_HELP({ message, command: `${program} --help` }));
  console.error(`${program}: ${error instanceof UsageError ? withHint : message}`);
  return error instanceof CommandError ? error.status : ExitStatus.FAILURE;
}

function overview(subcommands: Subcommands): string {
  const rows = Object.entries(subcommands).map(([name, { summary }]) => [name, summary] as const);
  return [
    `Vaquita ${project.version}: MySQL as one small executable.`,
    "Usage: vaquita <command> [options]",
    `Commands:\n${formatColumns(rows)}`,
    "'vaquita <command> --help' lists the options of a command.",
  ].join("\n\n");
}
