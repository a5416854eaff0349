/** How the client programs word what goes wrong. */
import { SqlError } from "../../src/errors/sql_error.ts";
import { messageOf } from "../cli/language.ts";

/** An error that the server sent, already in the words that it chose. */
export class ServerError extends SqlError {
  constructor(errno: number, sqlState: string, message: string) {
    super({ errno, sqlState, template: "{message}" }, { message });
  }
}

/** The line that the `mysql` client prints, and that scripts search for. */
export function errorLine(error: SqlError, line?: number, file?: string): string {
  const place = (line === undefined ? "" : ` at line ${line}`) +
    (file === undefined ? "" : ` in file: '${file}'`);
  return `ERROR ${error.errno} (${error.sqlState})${place}: ${messageOf(error)}`;
}

/** Says something on standard error without ending the program. */
export function warn(command: string, error: SqlError): void {
  const text = error instanceof ServerError ? errorLine(error) : messageOf(error);
  console.error(`vaquita ${command}: ${text}`);
}

/** For a `catch` that handles what the user can mend, and lets faults of ours through. */
export function asSqlError(error: unknown): SqlError {
  if (error instanceof SqlError) return error;
  throw error;
}
