/**
 * The cache in `caching_sha2_password`: for each password that a client has sent itself, the digest
 * that lets the next login do with a scramble. It is never written to disk.
 *
 * Invariant: an entry lives no longer than its account's name and password.
 *
 * @module
 */
import { type Account, passwordsOf } from "./account_rows.ts";
import { type Credentials, scrambleDigestOf } from "./credentials.ts";
import { accountKey } from "./grant_rows.ts";

export class PasswordCache {
  private readonly digests = new Map<string, Uint8Array>();

  /** The stored digest, or else the remembered one. */
  digestOf(account: Account, credentials = account.credentials): Uint8Array | undefined {
    return credentials.scrambleDigest ?? this.digests.get(keyOf(account, credentials));
  }

  remember(account: Account, credentials: Credentials, password: Uint8Array): void {
    this.digests.set(keyOf(account, credentials), scrambleDigestOf(password));
  }

  /** Forgets every password that none of these has. */
  keepOnly(accounts: readonly Account[]): void {
    if (this.digests.size === 0) return;
    const kept = new Set(
      accounts.flatMap((account) =>
        passwordsOf(account).map((password) => keyOf(account, password))
      ),
    );
    for (const key of this.digests.keys()) if (!kept.has(key)) this.digests.delete(key);
  }

  clear(): void {
    this.digests.clear();
  }
}

function keyOf(account: Account, { fullHash }: Credentials): string {
  return `${accountKey(account)}\0${fullHash}`;
}
