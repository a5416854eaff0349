/** Checksums, digests and password hashes. */
import zlib from "node:zlib";
import { ER_WRONG_PARAMETERS_TO_NATIVE_FCT } from "../../errors/text.ts";
import { builtIn } from "../../host/built_ins.ts";
import { bytesOf } from "../../values/text/mod.ts";
import { nativePasswordHash, oldPasswordHash } from "../../values/text/passwords.ts";
import { BIGINT, type Exact, measureType } from "../../values/types.ts";
import { defineFunctions, type FunctionContext } from "../definition.ts";
import libraries from "./libraries.cts";
import { asciiFunction, BYTES } from "./signatures.ts";

function digest(algorithm: string, bytes: string): string {
  return builtIn("crypto").hash(algorithm, bytesOf(bytes));
}

const SHA2_SIZES: readonly Exact[] = [224, 256, 384, 512];

function sha2(context: FunctionContext, bytes: string, size: Exact): string | null {
  if (size === 0 || SHA2_SIZES.includes(size)) return digest(`sha${size || 256}`, bytes);
  context.warn(ER_WRONG_PARAMETERS_TO_NATIVE_FCT({ name: "sha2" }));
  return null;
}

const SALT_CHARACTERS = "./0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

function randomSalt(): string {
  const bytes = crypto.getRandomValues(new Uint8Array(2));
  return Array.from(bytes, (byte: number) => SALT_CHARACTERS[byte % SALT_CHARACTERS.length]).join(
    "",
  );
}

/** The DES crypt of Unix, which reads eight bytes of the password and two of the salt. */
function unixCrypt(password: string, salt: string = randomSalt()): string | null {
  if (password === "") return "";
  if (!/^[./0-9A-Za-z]{2}/.test(salt)) return null;
  return libraries.loadUnixCrypt()([...bytesOf(password.slice(0, 8))], salt.slice(0, 2));
}

export const HASH_FUNCTIONS = defineFunctions({
  MD5: asciiFunction(32, {
    parameters: [BYTES],
    evaluate: (bytes: string): string => digest("md5", bytes),
  }),
  SHA1: asciiFunction(40, {
    aliases: ["SHA"],
    parameters: [BYTES],
    evaluate: (bytes: string): string => digest("sha1", bytes),
  }),
  SHA2: asciiFunction(128, {
    parameters: [BYTES, BIGINT],
    mayBeNull: true,
    takesContext: true,
    evaluate: sha2,
  }),
  CRC32: {
    parameters: [BYTES],
    returns: { ...measureType(10), unsigned: true },
    evaluate: (bytes: string): number => zlib.crc32(bytesOf(bytes)),
  },
  PASSWORD: asciiFunction(41, {
    parameters: [BYTES],
    takesNulls: true,
    evaluate: (password: string | null): string => nativePasswordHash(bytesOf(password ?? "")),
  }),
  OLD_PASSWORD: asciiFunction(16, {
    parameters: [BYTES],
    evaluate: (password: string): string => oldPasswordHash(bytesOf(password)),
  }),
  ENCRYPT: asciiFunction(13, {
    parameters: [BYTES, BYTES],
    arity: [1, 2],
    changesPer: "call",
    mayBeNull: true,
    evaluate: unixCrypt,
  }),
});
