/** The text of SHOW CREATE USER. */
import type { AccountName } from "../../catalog/definitions.ts";
import { ER_CANNOT_USER } from "../../errors/access.ts";
import { quoteString } from "../../sql/mod.ts";
import type { AccessControl } from "../access_control.ts";
import { UNBOUNDED } from "../account_attributes.ts";
import type { Account } from "../account_rows.ts";
import { formatAccount, quoteAccount, quoteAccounts } from "../descriptions.ts";
import { hexLiteral, ownIdentification } from "../hash_sql.ts";
import { defaultRoles } from "../roles.ts";

export type HashForm = "text" | "hexadecimal" | "secret";

function* identification({ credentials, plugin }: Account, form: HashForm): Iterable<string> {
  yield `IDENTIFIED WITH '${plugin}'`;
  if (credentials.isEmpty) return;
  if (form === "secret") return yield "AS <secret>";
  const hash = credentials.hashFor(plugin);
  // Here alone MySQL also escapes a double quote, which a salt may hold.
  const quoted = quoteString(hash).replaceAll('"', '\\"');
  yield `AS ${form === "hexadecimal" && /[^ -~]/.test(hash) ? hexLiteral(hash) : quoted}`;
  // The salted hash alone would cost the account its logins without TLS or RSA.
  const hasMore = hash === credentials.saltedHash && credentials.scrambleDigest !== undefined;
  if (hasMore) yield ownIdentification(plugin, credentials.allHashes);
}

function transport({ tls, subject, issuer, cipher }: Account): string {
  if (tls !== "specified") return tls.toUpperCase();
  const details = Object.entries({ SUBJECT: subject, ISSUER: issuer, CIPHER: cipher })
    .filter(([, value]) => value !== "");
  return details.map(([name, value]) => `${name} ${quoteString(value)}`).join(" ") || "SSL";
}

function* limits(account: Account): Iterable<string> {
  const chosen = Object.entries({
    MAX_QUERIES_PER_HOUR: account.maxQueries,
    MAX_UPDATES_PER_HOUR: account.maxUpdates,
    MAX_CONNECTIONS_PER_HOUR: account.maxLogins,
    MAX_USER_CONNECTIONS: account.maxConnections,
  }).filter(([, limit]) => limit !== 0);
  if (chosen.length > 0) yield `WITH ${chosen.flat().join(" ")}`;
}

function expiry({ isExpired, lifetimeDays }: Account): string {
  if (isExpired) return "PASSWORD EXPIRE";
  if (lifetimeDays === null) return "PASSWORD EXPIRE DEFAULT";
  return `PASSWORD EXPIRE ${lifetimeDays === 0 ? "NEVER" : `INTERVAL ${lifetimeDays} DAY`}`;
}

function* passwordRules(account: Account): Iterable<string> {
  const { historyLength, reuseDays, requiresCurrent, failedLoginAttempts, lockDays } = account;
  yield `PASSWORD HISTORY ${historyLength ?? "DEFAULT"}`;
  yield `PASSWORD REUSE INTERVAL ${reuseDays === null ? "DEFAULT" : `${reuseDays} DAY`}`;
  yield "PASSWORD REQUIRE CURRENT";
  if (!requiresCurrent) yield requiresCurrent === null ? "DEFAULT" : "OPTIONAL";
  if (failedLoginAttempts !== 0) yield `FAILED_LOGIN_ATTEMPTS ${failedLoginAttempts}`;
  if (lockDays !== 0) yield `PASSWORD_LOCK_TIME ${lockDays === UNBOUNDED ? "UNBOUNDED" : lockDays}`;
}

export function createUserSql(access: AccessControl, name: AccountName, form: HashForm): string {
  const account = access.accountNamed(name);
  if (account === undefined) {
    throw ER_CANNOT_USER({ operation: "SHOW CREATE USER", accounts: formatAccount(name) });
  }
  const roles = defaultRoles(access.grants, name);
  const { isLocked, metadata } = account;
  return [
    `CREATE USER ${quoteAccount(account)}`,
    ...identification(account, form),
    ...roles.length === 0 ? [] : [`DEFAULT ROLE ${quoteAccounts(roles)}`],
    `REQUIRE ${transport(account)}`,
    ...limits(account),
    expiry(account),
    `ACCOUNT ${isLocked ? "LOCK" : "UNLOCK"}`,
    ...passwordRules(account),
    ...metadata === undefined ? [] : [`ATTRIBUTE ${quoteString(metadata)}`],
  ].join(" ");
}
