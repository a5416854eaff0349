/** Functions that encrypt, compress or fetch bytes. */
import { Buffer } from "node:buffer";
import process from "node:process";
import {
  ER_DATA_OUT_OF_RANGE,
  ER_NOT_SUPPORTED_YET,
  ER_WRONG_PARAMCOUNT_TO_NATIVE_FCT,
} from "../../errors/general.ts";
import {
  ER_AES_INVALID_IV,
  ER_AES_KEY_SIZE,
  ER_TOO_BIG_FOR_UNCOMPRESS,
  ER_WARN_OPTION_IGNORED,
  ER_ZLIB_Z_DATA_ERROR,
} from "../../errors/text.ts";
import { bytesOf, byteStringOf } from "../../values/text/mod.ts";
import { BIGINT, BINARY_COLLATION, type Exact, nullable, stringType } from "../../values/types.ts";
import {
  type Call,
  defineFunctions,
  type FunctionContext,
  type FunctionDefinition,
  type Signature,
} from "../definition.ts";
import {
  ANY_TEXT,
  BYTES,
  displayBytes,
  POSITION,
  textFunction,
  warnOfOverflow,
} from "./signatures.ts";

const AES_BLOCK = 16;

/** MySQL makes a key of any length fit by folding it over itself. */
function foldKey(key: string, size: number): Uint8Array {
  const folded = new Uint8Array(size);
  for (let index = 0; index < key.length; index++) folded[index % size] ^= key.charCodeAt(index);
  return folded;
}

function vectorFor(
  context: FunctionContext,
  name: string,
  mode: string,
  given?: string,
): Uint8Array | null {
  if (mode.endsWith("ecb")) {
    if (given !== undefined) context.note(ER_WARN_OPTION_IGNORED({ name: "IV" }), "Warning");
    return null;
  }
  if (given === undefined) throw ER_WRONG_PARAMCOUNT_TO_NATIVE_FCT({ name });
  if (given.length < AES_BLOCK) throw ER_AES_INVALID_IV({ name, length: AES_BLOCK });
  return bytesOf(given.slice(0, AES_BLOCK));
}

function aes(create: "createCipheriv" | "createDecipheriv"): FunctionDefinition {
  function resolve(call: Call): Signature {
    if (call.types.length > 3) {
      throw ER_NOT_SUPPORTED_YET({ feature: `${call.name}(..., kdf_name)` });
    }
    function evaluate(
      context: FunctionContext,
      bytes: string,
      key: string,
      givenVector?: string,
    ): string | null {
      const mode = String(context.systemVariable("block_encryption_mode")).toLowerCase();
      const keyBits = /^aes-(128|192|256)-(?:ecb|cbc)$/.exec(mode)?.[1];
      if (keyBits === undefined) throw ER_NOT_SUPPORTED_YET({ feature: mode });
      const vector = vectorFor(context, call.name.toLowerCase(), mode, givenVector);
      const size = Number(keyBits) / 8;
      if (key.length > size) context.note(ER_AES_KEY_SIZE({ size }), "Warning");
      const cipher = process.getBuiltinModule("node:crypto")[create](
        mode,
        foldKey(key, size),
        vector,
      );
      try {
        return byteStringOf(cipher.update(bytesOf(bytes))) + byteStringOf(cipher.final());
      } catch {
        // The wrong key, or not a ciphertext at all.
        return null;
      }
    }
    const length = AES_BLOCK * (Math.floor(displayBytes(call.types[0]) / AES_BLOCK) + 1);
    return {
      parameters: [BYTES],
      returns: nullable(stringType(length, BINARY_COLLATION)),
      takesContext: true,
      evaluate,
    };
  }
  return { arity: [2, 6], changesPer: "statement", resolve };
}

/** Compressed data starts with the original length, low byte first. */
const HEADER_SIZE = 4;

function compress(bytes: string): string {
  if (bytes === "") return "";
  const header = Buffer.alloc(HEADER_SIZE);
  header.writeUInt32LE(bytes.length);
  const packed = byteStringOf(header) +
    byteStringOf(process.getBuiltinModule("node:zlib").deflateSync(bytesOf(bytes)));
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
    const { inflateSync } = process.getBuiltinModule("node:zlib");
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
  AES_ENCRYPT: aes("createCipheriv"),
  AES_DECRYPT: aes("createDecipheriv"),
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
