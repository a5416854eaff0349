/** How the client programs word what goes wrong. */
import { Client } from "../../src/client/client.ts";
import type { DriverSettings } from "../../src/client/driver.ts";
import { ServerError } from "../../src/client/failures.ts";
import { SqlError } from "../../src/errors/sql_error.ts";
import { chosenLanguage, messageOf } from "../cli/language.ts";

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

/** A server that lacks the language goes on in its own. */
export async function connectInChosenLanguage(settings: DriverSettings): Promise<Client> {
  const client = await Client.connect(settings);
  const language = chosenLanguage();
  if (language !== undefined) {
    await client.run(`SET lc_messages = ${client.quote(language)}`).catch(asSqlError);
  }
  return client;
}
