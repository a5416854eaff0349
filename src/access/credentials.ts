/**
 * What is kept of a password, and how a client proves that it knows it.
 *
 * `user.Password` has the hash of `mysql_native_password`, which is all that PASSWORD() gives, or
 * `$A$` if there is a password but no such hash. `user.Password_sha2` has up to three parts, with
 * colons between them:
 *
 * 1. A copy of `Password`. It ties the columns together: after a direct change to `Password`, the
 *    old password no longer works by any method.
 * 2. The unsalted digest against which a scramble of `caching_sha2_password` is checked. Where it
 *    is empty, the first login must bring the password itself.
 * 3. The salted hash that MySQL keeps, which is the only one that MySQL 8.4 takes.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import type { Task } from "../base/task.ts";
import { builtIn } from "../host/built_ins.ts";
import { bytesOf, getCharset } from "../values/text/mod.ts";
import { nativePasswordHash } from "../values/text/passwords.ts";
import {
  isSaltedHash,
  LONGEST_SALTED_PASSWORD,
  SALTED_PREFIX,
  saltedHash,
  sha256,
} from "./salted_hash.ts";

export const NATIVE_PASSWORD = "mysql_native_password";
export const CACHING_SHA2_PASSWORD = "caching_sha2_password";
export type Plugin = typeof NATIVE_PASSWORD | typeof CACHING_SHA2_PASSWORD;

const NATIVE_HASH = /^\*[0-9A-F]{40}$/i;
const ALL_HASHES = /^(\*[0-9A-F]{40}|\$A\$):([0-9A-F]{64}|)(?::(.+))?$/is;

export function isPlugin(name: string): name is Plugin {
  return name === NATIVE_PASSWORD || name === CACHING_SHA2_PASSWORD;
}

function sha1(...parts: readonly Uint8Array[]): Uint8Array {
  return builtIn("crypto").hash("sha1", Buffer.concat(parts), "buffer");
}

function areEqual(left: Uint8Array, right: Uint8Array): boolean {
  const { timingSafeEqual } = builtIn("crypto");
  return left.length === right.length && timingSafeEqual(left, right);
}

/** What a scramble of `caching_sha2_password` is checked against. */
export function scrambleDigestOf(password: Uint8Array): Uint8Array {
  return sha256(sha256(password));
}

export class Credentials {
  static readonly EMPTY: Credentials = new Credentials("", "");

  /** The second and third part of `allHashes`, where they are there and still hold. */
  readonly scrambleDigest: Uint8Array | undefined;
  readonly saltedHash: string | undefined;

  /** The values of the two columns. */
  constructor(readonly nativeHash: string, readonly allHashes: string) {
    const [, copy, digest, salted = ""] = ALL_HASHES.exec(allHashes) ?? [];
    if (copy !== nativeHash) return;
    if (digest !== "") this.scrambleDigest = Buffer.from(digest, "hex");
    if (isSaltedHash(salted)) this.saltedHash = salted;
  }

  static *ofPassword(text: string, keepsOnlySalted: boolean): Task<Credentials> {
    if (text === "") return Credentials.EMPTY;
    const password = bytesOf(getCharset("utf8mb4").encode(text));
    const salted = password.length <= LONGEST_SALTED_PASSWORD ? [yield* saltedHash(password)] : [];
    const unsalted = keepsOnlySalted && salted.length > 0 ? [SALTED_PREFIX, ""] : [
      nativePasswordHash(password),
      Buffer.from(scrambleDigestOf(password)).toString("hex").toUpperCase(),
    ];
    return new Credentials(unsalted[0], [...unsalted, ...salted].join(":"));
  }

  /** Of a password that nobody knows, for an account that waits to be given one. */
  static unknowable(): Credentials {
    return new Credentials(nativePasswordHash(crypto.randomUUID()), "");
  }

  /** Reads what PASSWORD(), SHOW CREATE USER or a dump gave. */
  static ofHash(hash: string): Credentials | undefined {
    if (hash === "" || NATIVE_HASH.test(hash)) return new Credentials(hash.toUpperCase(), "");
    if (isSaltedHash(hash)) return new Credentials(SALTED_PREFIX, `${SALTED_PREFIX}::${hash}`);
    const credentials = new Credentials(hash.split(":")[0], hash);
    return credentials.scrambleDigest ?? credentials.saltedHash ? credentials : undefined;
  }

  get isEmpty(): boolean {
    return this.nativeHash === "";
  }

  /** All that is kept, in the shortest text from which `ofHash` gives it back. */
  get fullHash(): string {
    if (this.scrambleDigest !== undefined) return this.allHashes;
    return this.saltedHash ?? this.nativeHash;
  }

  /** Whether this method has a hash of its own here. */
  supports(plugin: Plugin): boolean {
    if (this.isEmpty) return true;
    if (plugin === NATIVE_PASSWORD) return NATIVE_HASH.test(this.nativeHash);
    return (this.scrambleDigest ?? this.saltedHash) !== undefined;
  }

  /** What stands after AS in SHOW CREATE USER. */
  hashFor(plugin: Plugin): string {
    if (this.isEmpty || plugin === NATIVE_PASSWORD) return this.nativeHash;
    return this.saltedHash ?? this.allHashes;
  }

  equals(other: Credentials): boolean {
    return this.nativeHash === other.nativeHash && this.allHashes === other.allHashes;
  }

  /** Checks, in constant time, an answer of `mysql_native_password` to the 20 bytes of `nonce`. */
  matchesNativeScramble(nonce: Uint8Array, scramble: Uint8Array): boolean {
    if (!NATIVE_HASH.test(this.nativeHash)) return false;
    const stored = Buffer.from(this.nativeHash.slice(1), "hex");
    return unmasksTo(stored, sha1, sha1(nonce, stored), scramble);
  }

  /** Checks the password itself, against the cheapest hash that there is. */
  *matchesPassword(password: Uint8Array): Task<boolean> {
    if (NATIVE_HASH.test(this.nativeHash)) {
      return areEqual(sha1(sha1(password)), Buffer.from(this.nativeHash.slice(1), "hex"));
    }
    const stored = this.saltedHash;
    if (stored === undefined || password.length > LONGEST_SALTED_PASSWORD) return false;
    return areEqual(Buffer.from(yield* saltedHash(password, stored)), Buffer.from(stored));
  }
}

/** Checks, in constant time, an answer of `caching_sha2_password` to `nonce`. */
export function matchesSha2Scramble(
  digest: Uint8Array,
  nonce: Uint8Array,
  scramble: Uint8Array,
): boolean {
  return unmasksTo(digest, sha256, sha256(digest, nonce), scramble);
}

/** The client sends the password's digest under a mask; the server keeps that digest's digest. */
function unmasksTo(
  stored: Uint8Array,
  hash: (bytes: Uint8Array) => Uint8Array,
  mask: Uint8Array,
  scramble: Uint8Array,
): boolean {
  if (scramble.length !== mask.length) return false;
  return areEqual(hash(mask.map((byte, position) => byte ^ scramble[position])), stored);
}
