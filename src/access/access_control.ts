/** The grant tables as last read, and the accounts and rights that follow from them. */
import type { Catalog } from "../catalog/catalog.ts";
import type { AccountName } from "../catalog/definitions.ts";
import { ER_NO_SUCH_USER } from "../errors/access.ts";
import type { Account } from "./account_rows.ts";
import { AccountUse } from "./account_use.ts";
import { accountKey } from "./grant_rows.ts";
import { findAccount, type Grants, NO_GRANTS, readGrants } from "./grants.ts";
import { matchesHost, matchesUser, type Origin } from "./matching.ts";
import { PasswordCache } from "./password_cache.ts";
import { Rights } from "./rights.ts";
import { type AccessPolicy, USUAL_POLICY } from "./roles.ts";

export const LOCAL_ROOT: AccountName = { user: "root", host: "localhost" };

/** For an account that is not connected, whose host stands for an address. */
function nowhere({ host }: AccountName): Origin {
  return { hostName: host, address: host };
}

export class AccessControl {
  grants: Grants = NO_GRANTS;
  policy: AccessPolicy = USUAL_POLICY;
  /** For whoever has opened the files, and so may do anything. */
  readonly ownerRights: Rights;
  readonly passwordCache = new PasswordCache();
  private readonly definers = new Map<string, Rights>();
  private readonly uses = new Map<string, AccountUse>();

  /** While `skipsGrantTables` holds, a client needs no account. FLUSH PRIVILEGES ends that. */
  constructor(
    readonly catalog: Catalog,
    public skipsGrantTables: boolean,
    private readonly turnOnPartialRevokes: () => void,
  ) {
    this.ownerRights = this.unlimitedRights(LOCAL_ROOT);
  }

  /** If a table cannot be read, throws and leaves the old rights in force. */
  reload(): void {
    try {
      this.grants = readGrants(this.catalog);
    } catch (error) {
      // Skipping the tables is the way to get at damaged ones.
      if (!this.skipsGrantTables) throw error;
    }
    this.definers.clear();
    if (this.hasRestrictions) this.turnOnPartialRevokes();
    this.passwordCache.keepOnly(this.grants.accounts);
    const keys = new Set(this.grants.accounts.map(accountKey));
    for (const key of this.uses.keys()) if (!keys.has(key)) this.uses.delete(key);
  }

  changePolicy(changes: Partial<AccessPolicy>): void {
    this.policy = { ...this.policy, ...changes };
    // Rights notice a change by this object's identity.
    this.grants = { ...this.grants };
    this.definers.clear();
  }

  /** While any partial revoke exists, `partial_revokes` is on. */
  get hasRestrictions(): boolean {
    return this.grants.accounts.some(({ restrictions }) => restrictions.size > 0);
  }

  useOf(name: AccountName): AccountUse {
    const key = accountKey(name);
    const use = this.uses.get(key) ?? new AccountUse();
    this.uses.set(key, use);
    return use;
  }

  get allUses(): Iterable<AccountUse> {
    return this.uses.values();
  }

  /** The first row of `user` that matches. No later one is tried, whatever the password. */
  findAccount(user: string, origin: Origin): Account | undefined {
    return this.grants.accounts.find((account) =>
      matchesUser(account.user, user) && matchesHost(account.host, origin)
    );
  }

  /** The account of exactly this name. */
  accountNamed(name: AccountName): Account | undefined {
    return findAccount(this.grants, name);
  }

  rightsOf({ user, host }: AccountName, origin: Origin, proxy?: AccountName): Rights {
    return new Rights(this, { account: { user, host }, origin, proxy });
  }

  /** What the account would have with these roles active. */
  rightsWithRoles(account: AccountName, roles: readonly AccountName[]): Rights {
    return new Rights(this, { account, origin: nowhere(account) }, roles);
  }

  /** The rights with which a view or a stored program runs. */
  rightsOfDefiner(definer: AccountName): Rights {
    const { user, host } = definer;
    const key = accountKey(definer);
    let rights = this.definers.get(key);
    if (rights !== undefined) return rights;
    if (this.skipsGrantTables) rights = this.unlimitedRights(definer);
    else if (this.accountNamed(definer) === undefined) throw ER_NO_SUCH_USER({ user, host });
    else rights = this.rightsOf(definer, nowhere(definer));
    this.definers.set(key, rights);
    return rights;
  }

  /** Goes by an account's name, and may do nothing. */
  noRights(account: AccountName): Rights {
    const source = { grants: NO_GRANTS, policy: USUAL_POLICY, catalog: this.catalog };
    return new Rights(source, { account, origin: { hostName: "", address: "" } });
  }

  unlimitedRights(account: AccountName): Rights {
    const origin = { hostName: account.host, address: "" };
    return new Rights(this, { account, origin, isUnlimited: true });
  }
}
