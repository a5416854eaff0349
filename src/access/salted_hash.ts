/**
 * The hash that MySQL keeps for `caching_sha2_password`: `$A$`, the thousands of rounds as three
 * hexadecimal digits, `$`, 20 characters of salt and 43 of digest.
 *
 * The digest is Ulrich Drepper's SHA-256 crypt. Libraries cut its salt to 16 characters and cannot
 * pause, so it is computed here.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import type { Task } from "../base/task.ts";
import { builtIn } from "../host/built_ins.ts";

export const SALTED_PREFIX = "$A$";
export const SALTED_LENGTH = 70;
/** MySQL's limit, in bytes. The work grows with the square of a password's length. */
export const LONGEST_SALTED_PASSWORD = 256;

// deno-lint-ignore no-control-regex
const SALTED_HASH = /^\$A\$(?!00[0-4])[0-9A-Fa-f]{3}\$[\x00-\x7f]{63}$/;
const USUAL_START = `${SALTED_PREFIX}005$`;
const SALT_LENGTH = 20;
const SETTING_LENGTH = USUAL_START.length + SALT_LENGTH;
const ROUNDS_BETWEEN_PAUSES = 50;
const DIGITS = "./0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
const NOTHING = new Uint8Array(0);

/** No password has it, since no digest ends in this digit. */
export const SALTED_HASH_OF_NOTHING = USUAL_START.padEnd(SALTED_LENGTH, "x");

export function isSaltedHash(text: string): boolean {
  return SALTED_HASH.test(text);
}

export function sha256(...parts: readonly Uint8Array[]): Buffer {
  return builtIn("crypto").hash("sha256", Buffer.concat(parts), "buffer");
}

/** With the salt and rounds of `like`, or else with a new salt. */
export function* saltedHash(password: Uint8Array, like: string = newSetting()): Task<string> {
  const setting = like.slice(0, SETTING_LENGTH);
  const rounds = 1000 * parseInt(setting.slice(SALTED_PREFIX.length), 16);
  const salt = Buffer.from(setting.slice(-SALT_LENGTH), "latin1");
  return setting + encodeDigest(yield* stretch(password, salt, rounds));
}

function newSetting(): string {
  const random = crypto.getRandomValues(new Uint8Array(SALT_LENGTH));
  return USUAL_START + Array.from(random, (byte) => DIGITS[byte % DIGITS.length]).join("");
}

function* stretch(password: Uint8Array, salt: Uint8Array, rounds: number): Task<Uint8Array> {
  const { length } = password;
  const alternate = sha256(password, salt, password);
  const opening = [password, salt, Buffer.alloc(length, alternate)];
  for (let bits = length; bits > 0; bits >>= 1) opening.push(bits & 1 ? alternate : password);
  let digest: Uint8Array = sha256(...opening);

  const standIn = (bytes: Uint8Array, copies: number): Uint8Array =>
    Buffer.alloc(bytes.length, sha256(...new Array<Uint8Array>(copies).fill(bytes)));
  const forPassword = standIn(password, length);
  const forSalt = standIn(salt, 16 + digest[0]);
  for (let round = 0; round < rounds; round++) {
    const [first, last] = round % 2 === 0 ? [digest, forPassword] : [forPassword, digest];
    digest = sha256(first, round % 3 ? forSalt : NOTHING, round % 7 ? forPassword : NOTHING, last);
    if (round % ROUNDS_BETWEEN_PAUSES === 0) yield;
  }
  return digest;
}

/** Ten groups of three bytes that lie ten apart, and then the last two. Low digits come first. */
function encodeDigest(digest: Uint8Array): string {
  const encode = (bits: number, count: number): string =>
    Array.from({ length: count }, (_, place) => DIGITS[(bits >> (6 * place)) & 63]).join("");
  let text = "";
  for (let group = 0; group < 10; group++) {
    const [high, middle, low] = [0, 10, 20].map((offset) => digest[(21 * group + offset) % 30]);
    text += encode((high << 16) | (middle << 8) | low, 4);
  }
  return text + encode((digest[31] << 8) | digest[30], 3);
}
