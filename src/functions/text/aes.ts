/** AES_ENCRYPT and AES_DECRYPT, in each `block_encryption_mode`. */
import { isDue } from "../../base/pace.ts";
import type { Task } from "../../base/task.ts";
import { ER_WRONG_PARAMCOUNT_TO_NATIVE_FCT } from "../../errors/general.ts";
import * as errors from "../../errors/text.ts";
import { builtIn } from "../../host/built_ins.ts";
import { bytesOf, byteStringOf } from "../../values/text/mod.ts";
import { BINARY_COLLATION, nullable, stringType, type Value } from "../../values/types.ts";
import {
  type Call,
  defineFunctions,
  type FunctionContext,
  type FunctionDefinition,
  type Signature,
} from "../definition.ts";
import { BYTES, displayBytes } from "./signatures.ts";

const BLOCK = 16;
const MAX_OPTION_LENGTH = 255;
const [FEWEST_ITERATIONS, MOST_ITERATIONS] = [1000, 65535];

/** MySQL makes a key of any length fit by folding it over itself. */
function foldKey(context: FunctionContext, key: string, size: number): Uint8Array {
  if (key.length > size) context.note(errors.ER_AES_KEY_SIZE({ size }), "Warning");
  const folded = new Uint8Array(size);
  for (let index = 0; index < key.length; index++) folded[index % size] ^= key.charCodeAt(index);
  return folded;
}

function deriveKey(key: string, size: number, options: readonly (string | null)[]): Uint8Array {
  const given = options.filter((option) =>
    option !== null && option.length <= MAX_OPTION_LENGTH
  ) as string[];
  if (given.length < options.length) {
    throw errors.ER_AES_INVALID_KDF_OPTION_SIZE({ limit: MAX_OPTION_LENGTH + 1 });
  }
  const [method, salt = "", last] = given;
  const { hkdfSync, pbkdf2Sync } = builtIn("crypto");
  if (method === "hkdf") {
    return new Uint8Array(
      hkdfSync("sha512", bytesOf(key), bytesOf(salt), bytesOf(last ?? ""), size),
    );
  }
  if (method !== "pbkdf2_hmac") throw errors.ER_AES_INVALID_KDF_NAME();
  const iterations = last === undefined ? FEWEST_ITERATIONS : parseInt(last);
  if (!(iterations >= FEWEST_ITERATIONS && iterations <= MOST_ITERATIONS)) {
    throw errors.ER_AES_INVALID_KDF_ITERATIONS();
  }
  return pbkdf2Sync(bytesOf(key), bytesOf(salt), iterations, size, "sha512");
}

function vectorFor(name: string, given: string | null | undefined): Uint8Array {
  if (given === undefined) throw ER_WRONG_PARAMCOUNT_TO_NATIVE_FCT({ name });
  if (given === null || given.length < BLOCK) {
    throw errors.ER_AES_INVALID_IV({ name, length: BLOCK });
  }
  return bytesOf(given.slice(0, BLOCK));
}

interface Job {
  readonly mode: string;
  readonly key: Uint8Array;
  readonly input: Uint8Array;
  readonly encrypts: boolean;
}

function runBlocks({ mode, key, input, encrypts }: Job, vector: Uint8Array | null): Value {
  const create = builtIn("crypto")[encrypts ? "createCipheriv" : "createDecipheriv"];
  const cipher = create(`aes-${8 * key.length}-${mode}`, key, vector);
  try {
    return byteStringOf(cipher.update(input)) + byteStringOf(cipher.final());
  } catch {
    // The wrong key, or not a ciphertext at all.
    return null;
  }
}

/** OFB and the CFB modes, which not every runtime has: the text is masked with encrypted feedback. */
function* runStream({ mode, key, input, encrypts }: Job, vector: Uint8Array): Task<Value> {
  const cipher = builtIn("crypto").createCipheriv(
    `aes-${8 * key.length}-ecb`,
    key,
    null,
  );
  cipher.setAutoPadding(false);
  const register = Uint8Array.from(vector);
  const output = new Uint8Array(input.length);
  const ciphertext = encrypts ? output : input;
  const step = mode === "cfb1" || mode === "cfb8" ? 1 : BLOCK;
  for (let start = 0; start < input.length; start += step) {
    if (isDue()) yield;
    if (mode === "cfb1") {
      for (let bit = 0x80; bit > 0; bit >>= 1) {
        output[start] |= (input[start] ^ (cipher.update(register)[0] & 0x80 ? bit : 0)) & bit;
        shiftIn(register, ciphertext[start] & bit ? 1 : 0);
      }
      continue;
    }
    const mask = cipher.update(register);
    const end = Math.min(start + step, input.length);
    for (let at = start; at < end; at++) output[at] = input[at] ^ mask[at - start];
    register.copyWithin(0, step);
    register.set(mode === "ofb" ? mask : ciphertext.subarray(start, end), BLOCK - step);
  }
  return byteStringOf(output);
}

function shiftIn(register: Uint8Array, bit: number): void {
  for (let at = 0; at < BLOCK; at++) {
    register[at] = register[at] << 1 | (at + 1 < BLOCK ? register[at + 1] >> 7 : bit);
  }
}

function aes(encrypts: boolean): FunctionDefinition {
  function resolve(call: Call): Signature {
    function evaluate(context: FunctionContext, ...values: (string | null)[]): Value | Task<Value> {
      const [text, secret, vector, ...options] = values;
      if (text === null || secret === null) return null;
      const [, bits, mode] = String(context.systemVariable("block_encryption_mode")).toLowerCase()
        .split("-");
      if (mode === "ecb" && values.length === 3) {
        context.note(errors.ER_WARN_OPTION_IGNORED({ name: "IV" }), "Warning");
      }
      const start = mode === "ecb" ? null : vectorFor(call.name.toLowerCase(), vector);
      const size = Number(bits) / 8;
      const key = options.length > 0
        ? deriveKey(secret, size, options)
        : foldKey(context, secret, size);
      const job = { mode, key, input: bytesOf(text), encrypts };
      return start === null || mode === "cbc" ? runBlocks(job, start) : runStream(job, start);
    }
    const length = BLOCK * (Math.floor(displayBytes(call.types[0]) / BLOCK) + 1);
    return {
      parameters: [BYTES],
      returns: nullable(stringType(length, BINARY_COLLATION)),
      takesContext: true,
      takesNulls: true,
      mayPause: true,
      evaluate,
    };
  }
  return { arity: [2, 6], changesPer: "statement", resolve };
}

export const AES_FUNCTIONS = defineFunctions({ AES_ENCRYPT: aes(true), AES_DECRYPT: aes(false) });
