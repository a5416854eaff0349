/** What goes wrong on a connection, as an error with MySQL's number. */
import { SqlError } from "../errors/sql_error.ts";
import {
  CR_CONN_HOST_ERROR,
  CR_CONNECTION_ERROR,
  CR_PASSWORD_NEEDS_ENCRYPTION,
  CR_SSL_CONNECTION_ERROR,
  CR_UNKNOWN_HOST,
} from "../errors/tools.ts";

/** An error that the server sent, already in the words that it chose. */
export class ServerError extends SqlError {
  constructor(errno: number, sqlState: string, message: string) {
    super({ errno, sqlState, template: "{message}" }, { message });
  }
}

interface DriverError extends Error {
  readonly code?: string;
  readonly errno?: number;
  readonly sqlState?: string;
  readonly sqlMessage?: string;
}

/** Says why `Client.connect` failed. */
export function explainLoginFailure(
  error: unknown,
  { host, port, socket }: { host: string; port: number; socket?: string },
): SqlError {
  const { errno, sqlState, sqlMessage, code = "", message } = error as DriverError;
  if (sqlMessage !== undefined && errno !== undefined) {
    return new ServerError(errno, sqlState || "HY000", sqlMessage);
  }
  if (message.includes("RSA public key")) return CR_PASSWORD_NEEDS_ENCRYPTION();
  if (code === "ENOTFOUND" || code === "EAI_AGAIN") return CR_UNKNOWN_HOST({ host });
  if (code.includes("SSL")) return CR_SSL_CONNECTION_ERROR({ reason: message });
  const reason = code.startsWith("AUTH") ? message : code || message;
  if (socket !== undefined) return CR_CONNECTION_ERROR({ socket, reason });
  return CR_CONN_HOST_ERROR({ host, port, reason });
}
