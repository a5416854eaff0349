/** What is known of all the connections to one engine, also of those that have ended. */
import { Digests } from "./digests.ts";
import { Tally } from "./meter.ts";

const MAX_ACCOUNTS = 1000;

/** The connections of one user from one host. Both are null for all that found no room. */
export class AccountTally extends Tally {
  connections = 0;

  constructor(readonly user: string | null, readonly host: string | null) {
    super();
  }
}

export class Monitor {
  readonly digests: Digests;
  /** A connection's counts come here when it ends. */
  readonly accounts = new Map<string, AccountTally>();
  /** When FLUSH STATUS last ran, in milliseconds since 1970. */
  flushedAt: number | undefined = undefined;
  /** As SHOW ENGINE INNODB STATUS tells it. */
  lastDeadlock: string | undefined = undefined;

  /** `isOn` is `performance_schema`. The counters of SHOW STATUS are kept without it too. */
  constructor(readonly isOn: boolean, digestCapacity: number) {
    this.digests = new Digests(digestCapacity);
  }

  accountOf({ user, host }: { readonly user: string; readonly host: string }): AccountTally {
    const { accounts } = this;
    const name = `${user}\0${host}`;
    const hasRoom = accounts.has(name) || accounts.size < MAX_ACCOUNTS;
    const key = hasRoom ? name : "";
    const account = accounts.get(key) ??
      (hasRoom ? new AccountTally(user, host) : new AccountTally(null, null));
    accounts.set(key, account);
    return account;
  }
}
