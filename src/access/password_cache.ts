/**
 * The cache in `caching_sha2_password`: for each account that has logged in with the password
 * itself, the digest that lets its next login do with a scramble. It is never written to disk.
 *
 * Invariant: an entry lives no longer than its account's name and password.
 *
 * @module
 */
import { type Credentials, scrambleDigestOf } from "./credentials.ts";
import type { Account } from "./grant_rows.ts";

interface Entry {
  readonly credentials: Credentials;
  readonly digest: Uint8Array;
}

export class PasswordCache {
  private readonly entries = new Map<string, Entry>();

  /** The stored digest, or else the remembered one. */
  digestOf(account: Account): Uint8Array | undefined {
    return account.credentials.scrambleDigest ?? this.find(account)?.digest;
  }

  remember(account: Account, password: Uint8Array): void {
    const { credentials } = account;
    this.entries.set(keyOf(account), { credentials, digest: scrambleDigestOf(password) });
  }

  /** Forgets every account that is not among these, with the password that it had. */
  keepOnly(accounts: readonly Account[]): void {
    if (this.entries.size === 0) return;
    const kept = new Set(accounts.filter((account) => this.find(account)).map(keyOf));
    for (const key of this.entries.keys()) if (!kept.has(key)) this.entries.delete(key);
  }

  clear(): void {
    this.entries.clear();
  }

  private find(account: Account): Entry | undefined {
    const entry = this.entries.get(keyOf(account));
    return entry?.credentials.equals(account.credentials) ? entry : undefined;
  }
}

function keyOf({ user, host }: Account): string {
  return `${user}\0${host}`;
}
