/** How a subcommand ends. */

export const ExitStatus = {
  SUCCESS: 0,
  FAILURE: 1,
  /** The command line made no sense, so nothing was tried. */
  USAGE: 2,
} as const;

/** Ends the program with one line on standard error, and no stack trace. */
export class CommandError extends Error {
  constructor(message: string, readonly status: number = ExitStatus.FAILURE) {
    super(message);
  }
}

export class UsageError extends CommandError {
  constructor(message: string) {
    super(message, ExitStatus.USAGE);
  }
}

/** The system's words for a failure, without the call and the path that Deno adds. */
export function reasonOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return message.split("\n")[0].replace(/ \(os error \d+\).*$/, "");
}

/** Runs `action`, and turns its failure into "`failure`: reason". */
export function attempt<Result>(failure: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw new CommandError(`${failure}: ${reasonOf(error)}`);
  }
}
