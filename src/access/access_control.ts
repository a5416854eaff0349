/** The grant tables as last read, and the accounts and rights that follow from them. */
import type { Catalog } from "../catalog/catalog.ts";
import type { AccountName } from "../catalog/definitions.ts";
import { ER_NO_SUCH_USER } from "../errors/access.ts";
import { type Account, isSameAccount } from "./grant_rows.ts";
import { type Grants, NO_GRANTS, readGrants } from "./grants.ts";
import { matchesHost, matchesUser, type Origin } from "./matching.ts";
import { PasswordCache } from "./password_cache.ts";
import { Rights } from "./rights.ts";

export const LOCAL_ROOT: AccountName = { user: "root", host: "localhost" };

export class AccessControl {
  grants: Grants = NO_GRANTS;
  /** For whoever has opened the files, and so may do anything. */
  readonly ownerRights: Rights;
  readonly passwordCache = new PasswordCache();
  private readonly definers = new Map<string, Rights>();

  /** While `skipsGrantTables` holds, a client needs no account. FLUSH PRIVILEGES ends that. */
  constructor(readonly catalog: Catalog, public skipsGrantTables: boolean) {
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
    this.passwordCache.keepOnly(this.grants.accounts);
  }

  /** The first row of `user` that matches. No later one is tried, whatever the password. */
  findAccount(user: string, origin: Origin): Account | undefined {
    return this.grants.accounts.find((account) =>
      matchesUser(account.user, user) && matchesHost(account.host, origin)
    );
  }

  /** The account of exactly this name. */
  accountNamed(name: AccountName): Account | undefined {
    return this.grants.accounts.find((account) => isSameAccount(account, name));
  }

  rightsOf({ user, host }: AccountName, origin: Origin): Rights {
    return new Rights(this, { user, host }, origin);
  }

  /** The rights with which a view or a stored program runs. */
  rightsOfDefiner(definer: AccountName): Rights {
    const { user, host } = definer;
    const key = `${user}\0${host}`;
    let rights = this.definers.get(key);
    if (rights !== undefined) return rights;
    if (this.skipsGrantTables) rights = this.unlimitedRights(definer);
    else if (this.accountNamed(definer) === undefined) throw ER_NO_SUCH_USER({ user, host });
    else rights = this.rightsOf(definer, { hostName: host, address: host });
    this.definers.set(key, rights);
    return rights;
  }

  /** Goes by an account's name, and may do nothing. */
  noRights(account: AccountName): Rights {
    return new Rights({ grants: NO_GRANTS, catalog: this.catalog }, account, {
      hostName: "",
      address: "",
    });
  }

  private unlimitedRights(account: AccountName): Rights {
    return new Rights(this, account, { hostName: account.host, address: "" }, true);
  }
}
