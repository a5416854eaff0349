/**
 * What we use of `mysql2`: logging in, TLS, compression and the framing of packets.
 *
 * Its queries are not used. They turn every row into objects, and cannot send bytes that are not
 * text, so we put commands of our own in its queue. That goes beneath its documented interface,
 * and this file is all that knows how.
 *
 * @module
 */
import type { Connection, ConnectionOptions } from "mysql2";
import { Buffer } from "node:buffer";
import type { Duplex } from "node:stream";

export interface DriverSettings extends ConnectionOptions {
  /** Do without `ssl` if the server does not offer it. */
  readonly isTlsOptional?: boolean;
  /** What the server's certificate must name, if that is verified and is not `host`. */
  readonly certifiedHost?: string;
}

export const HEADER_SIZE = 4;
const OFFERS_TLS = 1 << 11;

interface IncomingPacket {
  readonly buffer: Uint8Array;
  readonly offset: number;
  readonly end: number;
}

interface Internals {
  readonly stream: Duplex;
  readonly serverCapabilityFlags: number;
  sequenceId: number;
  compressedSequenceId: number;
  /** `execute` is called first without a packet, and returns true when it wants no more. */
  addCommand(command: { execute(packet?: IncomingPacket): boolean }): void;
  writePacket(
    packet: { buffer: Buffer; length(): number; writeHeader(sequence: number): void },
  ): void;
}

/** Returns true for the last packet of a reply. */
export type Receiver = (bytes: Uint8Array, start: number, end: number) => boolean;

/** mysql2's defaults that would change what SQL means, or how packets look. */
const UNWANTED_FLAGS = [
  "-FOUND_ROWS",
  "-IGNORE_SPACE",
  "-SESSION_TRACK",
  "-CLIENT_QUERY_ATTRIBUTES",
];

/** mysql2 looks at this setting once it has read the greeting. */
function useTlsOnlyIfOffered(connection: Connection): void {
  const { ssl } = connection.config;
  const isOffered = (): boolean =>
    ((connection as unknown as Internals).serverCapabilityFlags & OFFERS_TLS) !== 0;
  Object.defineProperty(connection.config, "ssl", { get: () => isOffered() && ssl });
}

export class Driver {
  /** Resolves when the connection has ended, for whatever reason. */
  readonly ended: Promise<void>;
  private readonly internals: Internals;

  private constructor(private readonly connection: Connection) {
    this.internals = connection as unknown as Internals;
    this.ended = new Promise((resolve) => {
      connection.on("error", () => resolve());
      this.internals.stream.on("close", () => resolve());
    });
  }

  static async connect(
    { isTlsOptional, certifiedHost, ...options }: DriverSettings,
  ): Promise<Driver> {
    const { default: mysql } = await import("mysql2");
    const connection = mysql.createConnection({
      ...options,
      charset: "UTF8MB4_GENERAL_CI",
      multipleStatements: true,
      flags: UNWANTED_FLAGS,
      connectAttributes: { program_name: "vaquita" },
    });
    // mysql2 names no host to TLS if that is an address, and "localhost" would be verified instead.
    Object.assign((connection as unknown as Internals).stream, {
      _host: certifiedHost ?? options.host,
    });
    if (isTlsOptional) useTlsOnlyIfOffered(connection);
    try {
      await new Promise((resolve, reject) => connection.on("connect", resolve).on("error", reject));
    } catch (error) {
      connection.destroy();
      throw error;
    }
    return new Driver(connection);
  }

  get connectionId(): number {
    return this.connection.threadId;
  }

  /** `packet` begins with room for the header. */
  command(packet: Uint8Array, receive: Receiver): void {
    this.internals.addCommand({
      execute: (reply?: IncomingPacket): boolean => {
        if (reply !== undefined) return receive(reply.buffer, reply.offset, reply.end);
        this.internals.sequenceId = this.internals.compressedSequenceId = 0;
        this.write(packet);
        return false;
      },
    });
  }

  write(packet: Uint8Array): void {
    const buffer = Buffer.from(packet.buffer, packet.byteOffset, packet.length);
    this.internals.writePacket({
      buffer,
      length: (): number => buffer.length,
      writeHeader(sequence: number): void {
        buffer.writeUIntLE(buffer.length - HEADER_SIZE, 0, 3);
        buffer[3] = sequence;
      },
    });
  }

  /** Sends a packet of its own in the middle of a reply, as a replica's acknowledgement is. */
  interject(content: Uint8Array): void {
    const { sequenceId } = this.internals;
    this.internals.sequenceId = 0;
    this.write(Buffer.concat([new Uint8Array(HEADER_SIZE), content]));
    this.internals.sequenceId = sequenceId;
  }

  /** Says which number the next packet will have. */
  expect(sequenceId: number): void {
    this.internals.sequenceId = sequenceId;
  }

  setPaused(isPaused: boolean): void {
    if (isPaused) this.connection.pause();
    else this.connection.resume();
  }

  /** Waits until the socket has room again. */
  async drain(): Promise<void> {
    const { stream } = this.internals;
    if (!stream.writableNeedDrain || stream.destroyed) return;
    await new Promise<void>((resolve) => {
      const done = (): void => {
        stream.off("drain", done).off("close", done);
        resolve();
      };
      stream.on("drain", done).on("close", done);
    });
  }

  /** Says goodbye, so that the server counts no aborted client. */
  async quit(): Promise<void> {
    this.connection.end();
    await this.ended;
  }

  destroy(): void {
    this.connection.destroy();
    this.internals.stream.destroy();
  }
}
