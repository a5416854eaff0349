/** A server that is reached over TCP or a Unix socket. */
import type { SslOptions } from "mysql2";
import { ER_SECURE_TRANSPORT_REQUIRED } from "../../src/errors/protocol.ts";
import { isError, type SqlError } from "../../src/errors/sql_error.ts";
import {
  CR_CANNOT_READ,
  CR_CONN_HOST_ERROR,
  CR_CONNECTION_ERROR,
  CR_OPTION_NEEDS_OTHER,
  CR_SSL_CONNECTION_ERROR,
  CR_UNKNOWN_HOST,
} from "../../src/errors/tools.ts";
import { reasonOf, UsageError } from "../cli/exit.ts";
import { parseInteger } from "../cli/options.ts";
import { Client, type Target } from "./client.ts";
import { ServerError } from "./messages.ts";
import { type ConnectionOptions, parseChoice } from "./options.ts";
import { askSecret } from "./terminal.ts";
import { connectSocket } from "./wire/socket.ts";

const RETRY_DELAY = 250;
const SECONDS_IN_A_DAY = 86_400;
const TLS_MODES = ["disabled", "preferred", "required", "verify_ca", "verify_identity"] as const;
type TlsMode = typeof TLS_MODES[number];

export class RemoteServer implements Target {
  private readonly host: string;
  private readonly port: number;
  private readonly socket: string | undefined;
  private readonly password: string | undefined;
  private readonly timeout: number;
  private tlsMode: TlsMode;

  constructor(private readonly options: ConnectionOptions, private readonly waitSeconds: number) {
    const { env } = Deno;
    this.host = options.host || env.get("MYSQL_HOST") || "localhost";
    this.port = parseInteger("port", options.port ?? env.get("MYSQL_TCP_PORT") ?? "3306", 1, 65535);
    this.socket = chooseSocket(options, this.host);
    this.timeout = parseInteger("connect-timeout", options["connect-timeout"], 0, SECONDS_IN_A_DAY);
    this.tlsMode = chooseTlsMode(options);
    this.password = options.password === true
      ? askSecret("Enter password:")
      : options.password ?? env.get("MYSQL_PWD");
  }

  get description(): string {
    if (this.socket !== undefined) return `Localhost via UNIX socket ${this.socket}`;
    return `${this.host} via TCP/IP, port ${this.port}`;
  }

  async connect(database?: string): Promise<Client> {
    const deadline = Date.now() + this.waitSeconds * 1000;
    while (true) {
      try {
        return await this.connectOnce(database);
      } catch (error) {
        const isAway = isError(error, CR_CONNECTION_ERROR) || isError(error, CR_CONN_HOST_ERROR);
        if (isAway && Date.now() < deadline) {
          await new Promise((resolve) => setTimeout(resolve, RETRY_DELAY));
        } else if (isError(error, ER_SECURE_TRANSPORT_REQUIRED) && this.tlsMode === "preferred") {
          this.tlsMode = "required";
        } else throw error;
      }
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {}

  private async connectOnce(database: string | undefined): Promise<Client> {
    const settings = {
      // The name may resolve to ::1 first, where a server listens only if told to.
      host: this.host === "localhost" ? "127.0.0.1" : this.host,
      port: this.port,
      socketPath: this.socket,
      user: this.options.user,
      password: this.password,
      database,
      compress: this.options.compress,
      connectTimeout: this.timeout * 1000,
      ssl: this.tlsSettings(),
    };
    const { host, port, socketPath: path, ssl, compress } = settings;
    const openSocket = (): unknown => connectSocket(path === undefined ? { host, port } : { path });
    try {
      return await Client.connect({
        ...settings,
        stream: ssl || compress ? undefined : openSocket,
      });
    } catch (error) {
      throw this.explain(error as DriverError);
    }
  }

  private tlsSettings(): SslOptions | undefined {
    if (this.tlsMode === "disabled" || this.tlsMode === "preferred") return undefined;
    return {
      ca: readPem(this.options["ssl-ca"]),
      cert: readPem(this.options["ssl-cert"]),
      key: readPem(this.options["ssl-key"]),
      rejectUnauthorized: this.tlsMode !== "required",
      verifyIdentity: this.tlsMode === "verify_identity",
    };
  }

  private explain({ errno, sqlState, sqlMessage, code = "", message }: DriverError): SqlError {
    const { host, port, socket } = this;
    if (sqlMessage !== undefined) return new ServerError(errno!, sqlState || "HY000", sqlMessage);
    if (code === "ENOTFOUND" || code === "EAI_AGAIN") return CR_UNKNOWN_HOST({ host });
    if (code.includes("SSL")) return CR_SSL_CONNECTION_ERROR({ reason: message });
    const reason = code || message;
    if (socket !== undefined) return CR_CONNECTION_ERROR({ socket, reason });
    return CR_CONN_HOST_ERROR({ host, port, reason });
  }
}

interface DriverError extends Error {
  readonly code?: string;
  readonly errno?: number;
  readonly sqlState?: string;
  readonly sqlMessage?: string;
}

/** A port outranks a socket that only the environment names. */
function chooseSocket(options: ConnectionOptions, host: string): string | undefined {
  const protocol = parseChoice("protocol", options.protocol, ["tcp", "socket"]);
  const socket = options.socket ?? Deno.env.get("MYSQL_UNIX_PORT");
  if (protocol === "socket") {
    if (socket !== undefined) return socket;
    throw new UsageError(CR_OPTION_NEEDS_OTHER({ option: "protocol=socket", other: "socket" }));
  }
  if (protocol === "tcp" || host !== "localhost") return undefined;
  return options.port === undefined ? socket : options.socket;
}

function chooseTlsMode(options: ConnectionOptions): TlsMode {
  const chosen = parseChoice("ssl-mode", options["ssl-mode"], TLS_MODES);
  if (chosen !== undefined) return chosen;
  if (options["ssl-verify-server-cert"]) return "verify_identity";
  if (options["ssl-ca"] !== undefined) return "verify_ca";
  return options.ssl || options["ssl-cert"] !== undefined ? "required" : "preferred";
}

function readPem(path: string | undefined): string | undefined {
  if (path === undefined) return undefined;
  try {
    return Deno.readTextFileSync(path);
  } catch (error) {
    throw CR_CANNOT_READ({ path, reason: reasonOf(error) });
  }
}
