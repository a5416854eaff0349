/** The packets with which a connection begins, and with which it changes its user. */
import zlib from "node:zlib";
import { NATIVE_PASSWORD } from "../../access/mod.ts";
import { ER_MALFORMED_PACKET, ER_NOT_SUPPORTED_AUTH_MODE } from "../../errors/protocol.ts";
import { isError } from "../../errors/sql_error.ts";
import type { Compression } from "../../session/session.ts";
import { Payload } from "../../values/encoding/payload.ts";
import { SqlMode } from "../../values/sql_mode.ts";
import {
  type Charset,
  type Collation,
  collationById,
  getCharset,
  getCollation,
} from "../../values/text/mod.ts";
import { DEFAULT_COLLATION } from "../../values/types.ts";
import type { Settings } from "../../variables/settings.ts";
import { Capability, Marker, Status } from "../wire/constants.ts";
import { writeInt16, writeInt32, writeTerminated } from "../wire/fields.ts";
import type { PacketWriter } from "../wire/packet_writer.ts";

const PROTOCOL_VERSION = 10;
const NONCE_LENGTH = 20;
const NONCE_FIRST_PART = 8;
const GREETING_FILLER = 10;
const RESPONSE_FILLER = 23;
/** A capability that clients announce although we do not offer it. */
const MULTI_FACTOR_AUTHENTICATION = 1 << 28;
const USUAL_LEVELS = { zlib: 6, zstd: 3 };

const EVERY_CAPABILITY = Object.values(Capability).reduce(
  (all: number, flag: number) => all | flag,
  0,
);

export function offeredCapabilities(hasTls: boolean): number {
  // Node 20 has no zstd.
  const lacking = (hasTls ? 0 : Capability.SSL) |
    ("zstdCompressSync" in zlib ? 0 : Capability.ZSTD_COMPRESSION);
  return EVERY_CAPABILITY & ~lacking;
}

/** Printable, since some clients read it as a C string. */
export function createNonce(): Uint8Array {
  return crypto.getRandomValues(new Uint8Array(NONCE_LENGTH)).map((byte) => 0x30 + (byte & 0x3f));
}

export interface Greeting {
  readonly version: string;
  readonly connectionId: number;
  readonly nonce: Uint8Array;
  readonly capabilities: number;
}

export function writeGreeting(output: PacketWriter, greeting: Greeting, settings: Settings): void {
  const { capabilities, nonce } = greeting;
  const collation = getCollation(settings.collationServer);
  const fitsGreeting = collation.id <= 0xff && collation.charset.keepsAscii;
  let status = settings.autocommit ? Status.AUTOCOMMIT : 0;
  if (settings.sqlMode & SqlMode.NO_BACKSLASH_ESCAPES) status |= Status.NO_BACKSLASH_ESCAPES;

  const buffer = output.begin();
  buffer.appendByte(PROTOCOL_VERSION);
  writeTerminated(buffer, greeting.version);
  writeInt32(buffer, greeting.connectionId);
  buffer.append(nonce, 0, NONCE_FIRST_PART);
  buffer.appendByte(0);
  writeInt16(buffer, capabilities & 0xffff);
  buffer.appendByte((fitsGreeting ? collation : getCollation(DEFAULT_COLLATION)).id);
  writeInt16(buffer, status);
  writeInt16(buffer, capabilities >>> 16);
  buffer.appendByte(NONCE_LENGTH + 1);
  buffer.appendByteString("\0".repeat(GREETING_FILLER));
  buffer.append(nonce, NONCE_FIRST_PART, NONCE_LENGTH);
  buffer.appendByte(0);
  writeTerminated(buffer, NATIVE_PASSWORD);
  output.end();
}

export function writeAuthSwitch(output: PacketWriter, plugin: string, nonce: Uint8Array): void {
  const buffer = output.begin();
  buffer.appendByte(Marker.AUTH_SWITCH);
  writeTerminated(buffer, plugin);
  buffer.append(nonce, 0, nonce.length);
  buffer.appendByte(0);
  output.end();
}

export interface LoginRequest {
  readonly user: string;
  readonly plugin: string;
  /** The password, scrambled with the nonce in the plugin's way. */
  readonly scramble: Uint8Array;
  readonly knowsSeveralFactors: boolean;
  readonly attributes: ReadonlyMap<string, string>;
  /** Empty for none. */
  readonly database: string;
  /** Undefined if the client names none that it may speak. */
  readonly collation: Collation | undefined;
}

/** Reads how a handshake response starts, which is also how a request for TLS does. */
export function readCapabilities(payload: Payload): number {
  const low = payload.uint16();
  if ((low & Capability.PROTOCOL_41) === 0) throw ER_NOT_SUPPORTED_AUTH_MODE();
  return low | (payload.uint16() << 16);
}

/** Reads the rest of a handshake response. `capabilities` are all that the client announced. */
export function readLogin(payload: Payload, capabilities: number): LoginRequest {
  payload.skip(4); // The longest packet that the client accepts.
  const collation = clientCollation(payload.uint8());
  payload.skip(RESPONSE_FILLER);
  const charset = namesCharset(collation);
  const user = payload.terminatedText(charset);
  const hasLongProof = (capabilities & Capability.PLUGIN_AUTH_LENENC_DATA) !== 0;
  const scramble = payload.take(hasLongProof ? payload.length() : payload.uint8());
  const database = capabilities & Capability.CONNECT_WITH_DB ? payload.terminatedText(charset) : "";
  return { user, scramble, database, collation, ...readEnding(payload, capabilities, charset) };
}

/** Reads what follows `readLogin`. A client that can do both gets zlib, as from MySQL. */
export function readCompression(payload: Payload, capabilities: number): Compression | undefined {
  if (capabilities & Capability.COMPRESS) return { algorithm: "zlib", level: USUAL_LEVELS.zlib };
  if ((capabilities & Capability.ZSTD_COMPRESSION) === 0) return undefined;
  return { algorithm: "zstd", level: payload.remaining > 0 ? payload.uint8() : USUAL_LEVELS.zstd };
}

/** `former` serves if the client names no collation. */
export function readChangeUser(
  payload: Payload,
  capabilities: number,
  former: Collation | undefined,
): LoginRequest {
  const userBytes = payload.terminatedText(getCharset("utf8mb4"));
  const scramble = payload.take(payload.uint8());
  const databaseBytes = payload.terminatedText(getCharset("utf8mb4"));
  const collation = (payload.remaining >= 2 ? clientCollation(payload.uint16()) : former) ?? former;
  // The character set comes after the names, so they are read as UTF-8, which loses no byte.
  const reread = (name: string): string =>
    namesCharset(collation).decode(getCharset("utf8mb4").encode(name));
  const ending = readEnding(payload, capabilities, namesCharset(collation));
  return {
    user: reread(userBytes),
    scramble,
    database: reread(databaseBytes),
    collation,
    ...ending,
  };
}

function readEnding(
  payload: Payload,
  capabilities: number,
  charset: Charset,
): Pick<LoginRequest, "plugin" | "knowsSeveralFactors" | "attributes"> {
  const plugin = readPlugin(payload, capabilities);
  const attributes = capabilities & Capability.CONNECT_ATTRS
    ? readAttributes(payload, charset)
    : new Map();
  return {
    plugin,
    attributes,
    knowsSeveralFactors: (capabilities & MULTI_FACTOR_AUTHENTICATION) !== 0,
  };
}

/** Keeps those that can be read: they only describe the client, and are no reason to refuse it. */
function readAttributes(payload: Payload, charset: Charset): Map<string, string> {
  const attributes = new Map<string, string>();
  if (payload.remaining === 0) return attributes;
  try {
    const pairs = Payload.of(payload.take(payload.length()));
    while (pairs.remaining > 0) {
      attributes.set(pairs.text(pairs.length(), charset), pairs.text(pairs.length(), charset));
    }
  } catch (error) {
    if (!isError(error, ER_MALFORMED_PACKET)) throw error;
  }
  return attributes;
}

function readPlugin(payload: Payload, capabilities: number): string {
  if ((capabilities & Capability.PLUGIN_AUTH) === 0) return NATIVE_PASSWORD;
  return payload.terminatedText(getCharset("utf8mb4")) || NATIVE_PASSWORD;
}

function clientCollation(id: number): Collation | undefined {
  const collation = collationById(id);
  return collation?.charset.keepsAscii ? collation : undefined;
}

function namesCharset(collation: Collation | undefined): Charset {
  const isText = collation !== undefined && collation.name !== "binary";
  return isText ? collation.charset : getCharset("utf8mb4");
}
