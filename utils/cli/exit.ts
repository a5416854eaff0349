/** How a subcommand ends. */
import type { SqlError } from "../../src/errors/sql_error.ts";
import { reasonOf } from "../../src/host/files.ts";
import { messageOf } from "./language.ts";

export const ExitStatus = {
  SUCCESS: 0,
  FAILURE: 1,
  /** The command line made no sense, so nothing was tried. */
  USAGE: 2,
} as const;

/**
 * Ends the program with one line on standard error, and no stack trace. What users see comes from
 * `src/errors/`; a plain text is for the project's own tasks.
 */
export class CommandError extends Error {
  constructor(error: SqlError | string, readonly status: number = ExitStatus.FAILURE) {
    super(typeof error === "string" ? error : messageOf(error), { cause: error });
  }
}

export class UsageError extends CommandError {
  constructor(error: SqlError | string) {
    super(error, ExitStatus.USAGE);
  }
}

export { reasonOf };

/** Runs `action`, and turns its failure into the error that `failure` makes of the reason. */
export function attempt<Result>(
  failure: (reason: string) => SqlError,
  action: () => Result,
): Result {
  try {
    return action();
  } catch (error) {
    throw new CommandError(failure(reasonOf(error)));
  }
}
