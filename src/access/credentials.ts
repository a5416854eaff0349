/**
 * What is kept of a password, and how a client proves that it knows it.
 *
 * Each login method needs a digest of its own. `user.Password` has the one of
 * `mysql_native_password`, which is all that PASSWORD() gives. When the server sees the password
 * itself, `user.Password_sha2` gets that same digest, a colon, and the digest of
 * `caching_sha2_password`. The copy ties the two together: after a direct change to `Password`, the
 * old password no longer works by either method.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import process from "node:process";
import { nativePasswordHash } from "../values/text/passwords.ts";

export const NATIVE_PASSWORD = "mysql_native_password";
export const CACHING_SHA2_PASSWORD = "caching_sha2_password";
export type Plugin = typeof NATIVE_PASSWORD | typeof CACHING_SHA2_PASSWORD;

const NATIVE_HASH = /^\*[0-9A-F]{40}$/i;
const BOTH_HASHES = /^\*[0-9A-F]{40}:[0-9A-F]{64}$/i;
const NATIVE_HASH_LENGTH = 41;

export function isPlugin(name: string): name is Plugin {
  return name === NATIVE_PASSWORD || name === CACHING_SHA2_PASSWORD;
}

function digest(algorithm: string, ...parts: readonly (Uint8Array | string)[]): Buffer {
  const hash = process.getBuiltinModule("node:crypto").createHash(algorithm);
  for (const part of parts) hash.update(part);
  return hash.digest();
}

function areEqual(left: Uint8Array, right: Uint8Array): boolean {
  return process.getBuiltinModule("node:crypto").timingSafeEqual(left, right);
}

export class Credentials {
  /** The values of the two columns. */
  constructor(readonly nativeHash: string, readonly bothHashes: string) {}

  static ofPassword(password: string): Credentials {
    if (password === "") return new Credentials("", "");
    const nativeHash = nativePasswordHash(password);
    const sha2Hash = digest("sha256", digest("sha256", password)).toString("hex").toUpperCase();
    return new Credentials(nativeHash, `${nativeHash}:${sha2Hash}`);
  }

  /** Of a password that nobody knows, for an account that waits to be given one. */
  static unknowable(): Credentials {
    return Credentials.ofPassword(crypto.randomUUID());
  }

  /** Reads what PASSWORD() or SHOW CREATE USER gave. */
  static ofHash(hash: string): Credentials | undefined {
    const text = hash.toUpperCase();
    if (text === "" || NATIVE_HASH.test(text)) return new Credentials(text, "");
    if (BOTH_HASHES.test(text)) return new Credentials(text.slice(0, NATIVE_HASH_LENGTH), text);
    return undefined;
  }

  get isEmpty(): boolean {
    return this.nativeHash === "";
  }

  /** Whether a login by this method can be checked. If not, the client must be switched. */
  supports(plugin: string): plugin is Plugin {
    if (plugin === NATIVE_PASSWORD) return true;
    if (plugin !== CACHING_SHA2_PASSWORD) return false;
    return this.isEmpty ||
      (BOTH_HASHES.test(this.bothHashes) && this.bothHashes.startsWith(`${this.nativeHash}:`));
  }

  /** Checks, in constant time, a client's answer to the 20 bytes of `nonce`. */
  verify(plugin: string, nonce: Uint8Array, response: Uint8Array): boolean {
    if (!this.supports(plugin)) return false;
    // Some clients send a lone NUL for no password.
    if (this.isEmpty) return response.length === 0 || (response.length === 1 && response[0] === 0);
    if (!NATIVE_HASH.test(this.nativeHash)) return false;
    if (plugin === NATIVE_PASSWORD) {
      const stored = Buffer.from(this.nativeHash.slice(1), "hex");
      return unmasksTo(stored, "sha1", digest("sha1", nonce, stored), response);
    }
    const stored = Buffer.from(this.bothHashes.slice(NATIVE_HASH_LENGTH + 1), "hex");
    return unmasksTo(stored, "sha256", digest("sha256", stored, nonce), response);
  }
}

/** The client sends the password's digest under a mask; the server keeps that digest's digest. */
function unmasksTo(
  stored: Uint8Array,
  algorithm: string,
  mask: Uint8Array,
  response: Uint8Array,
): boolean {
  if (response.length !== mask.length) return false;
  const passwordDigest = mask.map((byte, position) => byte ^ response[position]);
  return areEqual(digest(algorithm, passwordDigest), stored);
}
