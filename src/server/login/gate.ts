/** Holds a connection to its account's hourly limits, and to changing a password that has expired. */
import { type Account, isSameAccount } from "../../access/mod.ts";
import { hasExpired } from "../../authorization/password_rules.ts";
import type { AccountName } from "../../catalog/definitions.ts";
import { ER_MUST_CHANGE_PASSWORD } from "../../errors/accounts.ts";
import type { Instance, StatementGate } from "../../session/session.ts";
import type { AccountSpecification, Statement } from "../../sql/mod.ts";

/** What MAX_UPDATES_PER_HOUR counts: all that changes data, definitions or accounts. */
const UPDATING =
  /^(insert|update|delete|loadData|setPassword|setDefaultRole)$|^(create|alter|drop|rename|truncate|grant|revoke)/;

export class AccountGate implements StatementGate {
  constructor(
    private readonly instance: Instance,
    private readonly name: AccountName,
    public needsPassword: boolean,
  ) {}

  /** Undefined if there is nothing to hold it to. A later limit applies to later connections. */
  static of(instance: Instance, account: Account): AccountGate | undefined {
    const needsPassword = hasExpired(instance, account);
    const isFree = !needsPassword && account.maxQueries === 0 && account.maxUpdates === 0;
    return isFree ? undefined : new AccountGate(instance, account, needsPassword);
  }

  admit(statement: Statement): void {
    if (this.needsPassword && !this.setsOwnPassword(statement)) throw ER_MUST_CHANGE_PASSWORD();
    const { access, clock } = this.instance;
    const account = access.accountNamed(this.name);
    if (account === undefined) return;
    access.useOf(account).take(account, "maxQueries", clock.now());
    if (UPDATING.test(statement.kind)) {
      access.useOf(account).take(account, "maxUpdates", clock.now());
    }
  }

  accountsChanged(): void {
    const account = this.instance.access.accountNamed(this.name);
    this.needsPassword &&= account === undefined || hasExpired(this.instance, account);
  }

  private setsOwnPassword(statement: Statement): boolean {
    const isOwn = ({ account, authentication }: AccountSpecification): boolean =>
      authentication !== undefined &&
      (account === "currentUser" || isSameAccount(account, this.name));
    if (statement.kind === "setPassword") return isOwn(statement);
    return statement.kind === "alterUser" && statement.users.every(isOwn);
  }
}
