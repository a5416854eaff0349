/** What an account has used of its hourly limits, and how often its logins failed. Never stored. */
import { ER_ACCOUNT_BLOCKED_BY_PASSWORD_LOCK } from "../errors/accounts.ts";
import { ER_USER_LIMIT_REACHED } from "../errors/protocol.ts";
import { UNBOUNDED } from "./account_attributes.ts";
import type { Account } from "./account_rows.ts";

const HOUR = 3_600_000;
export const DAY = 24 * HOUR;

/** As error 1226 names them. */
const RESOURCES = {
  maxQueries: "max_questions",
  maxUpdates: "max_updates",
  maxLogins: "max_connections_per_hour",
} as const;

export class AccountUse {
  private hourStart = -Infinity;
  private readonly used = new Map<string, number>();
  private failures = 0;
  private blockedOnDay: number | undefined;

  /** Counts one more, or throws. An hour begins with the first use after the last one ended. */
  take(account: Account, limitName: keyof typeof RESOURCES, now: number): void {
    const limit = account[limitName];
    if (limit === 0) return;
    if (now - this.hourStart >= HOUR) {
      this.hourStart = now;
      this.used.clear();
    }
    const used = this.used.get(limitName) ?? 0;
    if (used >= limit) {
      throw ER_USER_LIMIT_REACHED({ user: account.user, resource: RESOURCES[limitName], limit });
    }
    this.used.set(limitName, used + 1);
  }

  forgetUse(): void {
    this.hourStart = -Infinity;
  }

  /** Notes a login. Throws while the account is blocked, whatever the password was. */
  noteLogin(account: Account, isRight: boolean, host: string, now: number): void {
    const { user, failedLoginAttempts: attempts, lockDays } = account;
    if (attempts === 0 || lockDays === 0) return;
    const today = Math.floor(now / DAY);
    const daysLeft = (): number =>
      lockDays === UNBOUNDED ? Infinity : (this.blockedOnDay ?? today) + lockDays - today;
    if (daysLeft() <= 0 || (isRight && this.blockedOnDay === undefined)) this.forgetFailures();
    if (!isRight && ++this.failures >= attempts) this.blockedOnDay ??= today;
    if (this.blockedOnDay === undefined) return;
    const [days, remaining] = lockDays === UNBOUNDED
      ? ["unlimited", "unlimited"]
      : [lockDays, daysLeft()];
    throw ER_ACCOUNT_BLOCKED_BY_PASSWORD_LOCK({ user, host, days, remaining, attempts });
  }

  forgetFailures(): void {
    this.failures = 0;
    this.blockedOnDay = undefined;
  }
}
