/** One connection to the source: the login, the request for its log, and the packets that follow. */
import { assert } from "@std/assert";
import type { SslOptions } from "mysql2";
import type { Socket } from "node:net";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { Client } from "../../client/client.ts";
import { explainLoginFailure } from "../../client/failures.ts";
import { Fields } from "../../client/fields.ts";
import { readError } from "../../client/reply.ts";
import { CR_CANNOT_READ, CR_SERVER_LOST } from "../../errors/tools.ts";
import { builtIn } from "../../host/built_ins.ts";
import { readFile, reasonOf } from "../../host/files.ts";
import { clearInterval, setInterval, type Timer } from "../../host/timers.ts";
import { GtidSet } from "../../values/gtid_set.ts";
import { writeText } from "../../values/text/mod.ts";
import type { VariableValues } from "../../variables/mod.ts";
import { FIRST_EVENT_AT, SEMI_SYNC_MAGIC } from "../format/constants.ts";
import { writeName, writeNumber } from "../format/encode/fields.ts";
import type { Position } from "./position.ts";
import { listIn, type SourceOptions, TLS_VERSIONS } from "./source_options.ts";

const Command = { DUMP: 0x12, REGISTER: 0x15, DUMP_BY_GTID: 0x1e };
const Marker = { EVENT: 0, ERROR: 0xff };
const THROUGH_GTID = 4;

export interface SourceFacts {
  readonly serverId: number;
  readonly uuid: string;
  readonly gtidMode: string;
  readonly hasChecksums: boolean;
  readonly seconds: number;
  readonly offersSemiSync: boolean;
}

export class SourceLink {
  private socket: Socket | undefined;
  private knownClient: Client | undefined;
  private isClosed = false;
  private isPaused = false;
  private lastHeard = Date.now();
  private bytesRead = 0;
  private readonly watch: Timer;

  /** `variables` are the global ones. */
  constructor(private readonly options: SourceOptions, private readonly variables: VariableValues) {
    this.watch = setInterval(() => this.closeIfSilent(), 250);
  }

  private get client(): Client {
    assert(this.knownClient !== undefined, "The link has logged in");
    return this.knownClient;
  }

  private get timeout(): number {
    return this.variables.number("replica_net_timeout");
  }

  async logIn(): Promise<SourceFacts> {
    const { options, options: { SOURCE_HOST: host, SOURCE_PORT: port } } = this;
    const settings = {
      host,
      port,
      user: options.SOURCE_USER,
      password: options.SOURCE_PASSWORD,
      ssl: options.SOURCE_SSL ? tlsSettingsOf(options) : undefined,
      serverPublicKey: readPem(options.SOURCE_PUBLIC_KEY_PATH),
      allowPublicKeyRetrieval: options.GET_SOURCE_PUBLIC_KEY !== 0,
      connectTimeout: 0,
      stream: (): Socket => this.openSocket(),
    };
    this.knownClient = await Client.connect(settings).catch((error: unknown) => {
      throw explainLoginFailure(error, { host, port });
    });
    const [[serverId, uuid, gtidMode, checksum, seconds]] = await this.client.texts(
      "SELECT @@server_id, @@server_uuid, @@gtid_mode, @@binlog_checksum, UNIX_TIMESTAMP()",
    );
    const semiSync = await this.client.texts("SHOW VARIABLES LIKE 'rpl_semi_sync_%_enabled'");
    return {
      serverId: Number(serverId),
      uuid,
      gtidMode,
      hasChecksums: checksum !== "NONE",
      seconds: Number(seconds),
      offersSemiSync: semiSync.some(([name]) => /_(source|master)_/.test(name)),
    };
  }

  /** Says who we are and how we want the log, under each name that a source may look for. */
  async introduce({ hasChecksums }: SourceFacts, isSemiSync: boolean): Promise<void> {
    const { client, options, variables } = this;
    const period = Math.round((options.SOURCE_HEARTBEAT_PERIOD ?? this.timeout / 2) * 1e9);
    const checksum = hasChecksums ? "'CRC32'" : "'NONE'";
    const uuid = client.quote(variables.text("server_uuid"));
    await client.run(
      `SET @source_binlog_checksum = ${checksum}, @master_binlog_checksum = ${checksum},
      @source_heartbeat_period = ${period}, @master_heartbeat_period = ${period},
      @replica_uuid = ${uuid}, @slave_uuid = ${uuid}`,
    );
    if (isSemiSync) await client.run("SET @rpl_semi_sync_replica = 1, @rpl_semi_sync_slave = 1");
    const request = new ByteBuffer();
    writeNumber(request, variables.number("server_id"), 4);
    for (const name of ["report_host", "report_user", "report_password"]) {
      writeName(request, variables.text(name));
    }
    writeNumber(request, variables.number("report_port") || variables.number("port"), 2);
    // A rank and a source's id, which nobody reads.
    request.append(new Uint8Array(8), 0, 8);
    await client.exchange(Command.REGISTER, request.content(), (bytes, start, end) => {
      if (bytes[start] === Marker.ERROR) throw readError(new Fields().open(bytes, start, end));
      return true;
    });
  }

  /**
   * Asks for the log from a position, or for all that is not in a set of GTIDs. Each event is valid
   * only while `take` runs. It ends by throwing why.
   */
  async follow(
    from: Position | GtidSet,
    isSemiSync: boolean,
    take: (event: Uint8Array, wantsAcknowledgement: boolean) => void,
  ): Promise<void> {
    const { client } = this;
    const serverId = this.variables.number("server_id");
    const [command, request] = from instanceof GtidSet
      ? [Command.DUMP_BY_GTID, requestByGtids(from, serverId)]
      : [Command.DUMP, requestByPosition(from, serverId)];
    await client.exchange(command, request, (bytes, start, end): undefined => {
      this.lastHeard = Date.now();
      if (bytes[start] === Marker.ERROR) throw readError(new Fields().open(bytes, start, end));
      if (bytes[start] !== Marker.EVENT) throw CR_SERVER_LOST();
      const isMarked = isSemiSync && bytes[start + 1] === SEMI_SYNC_MAGIC;
      const wantsAcknowledgement = isMarked && (bytes[start + 2] & 1) !== 0;
      // The source counts its packets anew, as if the answer had come already.
      if (wantsAcknowledgement) client.driver.expect(1);
      take(bytes.subarray(start + (isMarked ? 3 : 1), end), wantsAcknowledgement);
    });
  }

  acknowledge({ file, offset }: Position): void {
    if (this.isClosed) return;
    const packet = new ByteBuffer();
    packet.appendByte(SEMI_SYNC_MAGIC);
    writeNumber(packet, offset, 8);
    writeText(packet, file);
    this.client.driver.interject(packet.content());
  }

  setPaused(isPaused: boolean): void {
    if (isPaused !== this.isPaused) this.client.driver.setPaused(isPaused);
    this.isPaused = isPaused;
  }

  close(): void {
    this.isClosed = true;
    clearInterval(this.watch);
    this.knownClient?.abandon(CR_SERVER_LOST());
    this.socket?.destroy(CR_SERVER_LOST());
  }

  private openSocket(): Socket {
    const { SOURCE_HOST, SOURCE_PORT: port, SOURCE_BIND } = this.options;
    if (this.isClosed) throw CR_SERVER_LOST();
    // The name may resolve to ::1 first, where a server listens only if told to.
    const host = SOURCE_HOST === "localhost" ? "127.0.0.1" : SOURCE_HOST;
    const socket = builtIn("net").connect({ host, port, localAddress: SOURCE_BIND || undefined });
    return this.socket = socket.setNoDelay(true).on("error", () => {});
  }

  /** Even an idle source sends heartbeats. */
  private closeIfSilent(): void {
    const bytesRead = this.socket?.bytesRead ?? 0;
    if (this.isPaused || bytesRead !== this.bytesRead) this.lastHeard = Date.now();
    this.bytesRead = bytesRead;
    if (Date.now() - this.lastHeard > this.timeout * 1000) this.close();
  }
}

function requestByPosition({ file, offset }: Position, serverId: number): Uint8Array {
  const request = new ByteBuffer();
  writeNumber(request, offset, 4);
  writeNumber(request, 0, 2);
  writeNumber(request, serverId, 4);
  writeText(request, file);
  return request.content();
}

function requestByGtids(known: GtidSet, serverId: number): Uint8Array {
  const request = new ByteBuffer();
  const encoded = known.encode();
  writeNumber(request, THROUGH_GTID, 2);
  writeNumber(request, serverId, 4);
  // The length of no file's name, and the position in it.
  writeNumber(request, 0, 4);
  writeNumber(request, FIRST_EVENT_AT, 8);
  writeNumber(request, encoded.length, 4);
  request.append(encoded, 0, encoded.length);
  return request.content();
}

function tlsSettingsOf(options: SourceOptions): SslOptions {
  const named = listIn(options.SOURCE_TLS_VERSION);
  const versions = TLS_VERSIONS.filter((version) => named.includes(version));
  const verifyIdentity = options.SOURCE_SSL_VERIFY_SERVER_CERT !== 0;
  return {
    ca: readPem(options.SOURCE_SSL_CA),
    cert: readPem(options.SOURCE_SSL_CERT),
    key: readPem(options.SOURCE_SSL_KEY),
    minVersion: versions[0],
    maxVersion: versions.at(-1),
    rejectUnauthorized: verifyIdentity || options.SOURCE_SSL_CA !== "",
    verifyIdentity,
  };
}

function readPem(path: string): string | undefined {
  if (path === "") return undefined;
  let text: string;
  try {
    // MySQL ends the files of its RSA key with a zero byte.
    text = new TextDecoder().decode(readFile(path)).replaceAll("\0", "");
  } catch (error) {
    throw CR_CANNOT_READ({ path, reason: reasonOf(error) });
  }
  // Given no authority at all, TLS would trust those of the system.
  if (!text.includes("-----BEGIN ")) throw CR_CANNOT_READ({ path, reason: "not PEM" });
  return text;
}
