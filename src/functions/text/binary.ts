/** Functions that compress, make or fetch bytes. */
import { Buffer } from "node:buffer";
import zlib from "node:zlib";
import { ER_DATA_OUT_OF_RANGE } from "../../errors/general.ts";
import { ER_TOO_BIG_FOR_UNCOMPRESS, ER_ZLIB_Z_DATA_ERROR } from "../../errors/text.ts";
import { bytesOf, byteStringOf } from "../../values/text/mod.ts";
import { BIGINT, BINARY_COLLATION, type Exact, nullable, stringType } from "../../values/types.ts";
import { type Call, defineFunctions, type FunctionContext } from "../definition.ts";
import {
  ANY_TEXT,
  BYTES,
  displayBytes,
  POSITION,
  textFunction,
  warnOfOverflow,
} from "./signatures.ts";

/** Compressed data starts with the original length, low byte first. */
const HEADER_SIZE = 4;

function compress(bytes: string): string {
  if (bytes === "") return "";
  const header = Buffer.alloc(HEADER_SIZE);
  header.writeUInt32LE(bytes.length);
  const packed = byteStringOf(header) +
    byteStringOf(zlib.deflateSync(bytesOf(bytes)));
  // A CHAR column would lose a space at the end.
  return packed.endsWith(" ") ? `${packed}.` : packed;
}

function uncompressedLength(context: FunctionContext, packed: string): number {
  if (packed.length > HEADER_SIZE) {
    return Buffer.from(packed.slice(0, HEADER_SIZE), "latin1").readUInt32LE() & 0x3fff_ffff;
  }
  if (packed !== "") context.warn(ER_ZLIB_Z_DATA_ERROR());
  return 0;
}

function uncompress(context: FunctionContext, packed: string): string | null {
  const length = uncompressedLength(context, packed);
  if (packed.length <= HEADER_SIZE) return packed === "" ? "" : null;
  if (length > context.maxAllowedPacket) {
    context.warn(ER_TOO_BIG_FOR_UNCOMPRESS({ limit: context.maxAllowedPacket }));
    return null;
  }
  try {
    const { inflateSync } = zlib;
    return byteStringOf(
      inflateSync(bytesOf(packed.slice(HEADER_SIZE)), { maxOutputLength: length }),
    );
  } catch {
    context.warn(ER_ZLIB_Z_DATA_ERROR());
    return null;
  }
}

const MOST_RANDOM_BYTES = 1024;

function randomBytes(count: Exact): string {
  if (count < 1 || count > MOST_RANDOM_BYTES) {
    throw ER_DATA_OUT_OF_RANGE({ type: "length", expression: "random_bytes" });
  }
  return byteStringOf(crypto.getRandomValues(new Uint8Array(Number(count))));
}

function loadFile(context: FunctionContext, path: string): string | null {
  const bytes = context.loadFile(path);
  if (bytes === null) return null;
  return bytes.length > context.maxAllowedPacket
    ? warnOfOverflow(context, "load_file")
    : byteStringOf(bytes);
}

export const BINARY_FUNCTIONS = defineFunctions({
  COMPRESS: textFunction({
    parameters: [BYTES],
    result: "binary",
    length: (_: number[], call: Call) => 1.2 * displayBytes(call.types[0]) + 24,
    evaluate: compress,
  }),
  UNCOMPRESS: {
    parameters: [BYTES],
    returns: nullable(BYTES),
    takesContext: true,
    evaluate: uncompress,
  },
  UNCOMPRESSED_LENGTH: {
    parameters: [BYTES],
    returns: POSITION,
    takesContext: true,
    evaluate: uncompressedLength,
  },
  RANDOM_BYTES: {
    parameters: [BIGINT],
    returns: stringType(MOST_RANDOM_BYTES, BINARY_COLLATION),
    changesPer: "call",
    evaluate: randomBytes,
  },
  LOAD_FILE: {
    parameters: [ANY_TEXT],
    returns: nullable(BYTES),
    changesPer: "statement",
    readsFiles: true,
    takesContext: true,
    evaluate: loadFile,
  },
});
