/** A server that is reached over TCP or a Unix socket. */
import { Client, type Target } from "../../src/client/client.ts";
import { explainLoginFailure } from "../../src/client/failures.ts";
import { ER_ACCESS_DENIED_ERROR, ER_SECURE_TRANSPORT_REQUIRED } from "../../src/errors/protocol.ts";
import { isError } from "../../src/errors/sql_error.ts";
import {
  CR_CONN_HOST_ERROR,
  CR_CONNECTION_ERROR,
  CR_OPTION_NEEDS_OTHER,
  CR_PASSWORD_NEEDS_ENCRYPTION,
} from "../../src/errors/tools.ts";
import { isLoopback } from "../../src/server/login/origins.ts";
import { UsageError } from "../cli/exit.ts";
import { parseInteger } from "../cli/options.ts";
import { chooseTlsMode, readPem, type TlsMode, tlsSettings } from "./encryption.ts";
import { connectInChosenLanguage } from "./messages.ts";
import { type ConnectionOptions, parseChoice } from "./options.ts";
import { connectSocket } from "./socket.ts";
import { askSecret } from "./terminal.ts";

const RETRY_DELAY = 250;
const MENDED_BY_TLS = [
  ER_SECURE_TRANSPORT_REQUIRED,
  CR_PASSWORD_NEEDS_ENCRYPTION,
  ER_ACCESS_DENIED_ERROR,
];
const SECONDS_IN_A_DAY = 86_400;

export class RemoteServer implements Target {
  private readonly host: string;
  private readonly port: number;
  private readonly socket: string | undefined;
  private readonly password: string | undefined;
  private readonly timeout: number;
  private readonly tlsMode: TlsMode;
  /** While a preferred TLS is passed over, since nobody can listen in. */
  private triesPlain: boolean;

  constructor(
    private readonly options: ConnectionOptions,
    private readonly waitSeconds: number,
    movesBulk: boolean,
  ) {
    const { env } = Deno;
    this.host = options.host || env.get("MYSQL_HOST") || "localhost";
    this.port = parseInteger("port", options.port ?? env.get("MYSQL_TCP_PORT") ?? "3306", 1, 65535);
    this.socket = chooseSocket(options, this.host);
    this.timeout = parseInteger("connect-timeout", options["connect-timeout"], 0, SECONDS_IN_A_DAY);
    this.tlsMode = chooseTlsMode(options);
    const isLocal = this.host === "localhost" || isLoopback(this.host);
    const isLeftToUs = (options["ssl-mode"] ?? options["tls-version"]) === undefined;
    this.triesPlain = this.tlsMode === "preferred" &&
      (this.socket !== undefined || (movesBulk && isLocal && isLeftToUs));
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
        } else if (
          this.triesPlain && this.socket === undefined &&
          MENDED_BY_TLS.some((kind) => isError(error, kind))
        ) {
          this.triesPlain = false;
        } else throw error;
      }
    }
  }

  /** Waits for the server's first words and hangs up, so that no refused login is logged. */
  async probe(): Promise<void> {
    const { socket: path, port } = this;
    const host = this.host === "localhost" ? "127.0.0.1" : this.host;
    const socket = connectSocket(path === undefined ? { host, port } : { path });
    try {
      await new Promise((resolve, reject) => {
        socket.once("data", resolve).once("error", reject);
        socket.once("close", () => reject(new Error("ECONNRESET")));
        socket.setTimeout(this.timeout * 1000, () => reject(new Error("ETIMEDOUT")));
      });
    } catch (error) {
      throw explainLoginFailure(error, { host: this.host, port, socket: path });
    } finally {
      socket.destroy();
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {}

  private async connectOnce(database: string | undefined): Promise<Client> {
    const { options, tlsMode } = this;
    const isPlain = tlsMode === "disabled" || this.triesPlain;
    const settings = {
      // The name may resolve to ::1 first, where a server listens only if told to.
      host: this.host === "localhost" ? "127.0.0.1" : this.host,
      certifiedHost: this.host,
      port: this.port,
      socketPath: this.socket,
      user: options.user,
      password: this.password,
      database,
      compress: options.compress,
      connectTimeout: this.timeout * 1000,
      ssl: isPlain ? undefined : tlsSettings(options, tlsMode),
      isTlsOptional: tlsMode === "preferred",
      serverPublicKey: readPem(options["server-public-key-path"]),
      allowPublicKeyRetrieval: options["get-server-public-key"],
    };
    const { host, port, socketPath: path, ssl, compress } = settings;
    const openSocket = (): unknown => connectSocket(path === undefined ? { host, port } : { path });
    try {
      return await connectInChosenLanguage({
        ...settings,
        stream: ssl || compress ? undefined : openSocket,
      });
    } catch (error) {
      throw explainLoginFailure(error, { host: this.host, port, socket: path });
    }
  }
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
