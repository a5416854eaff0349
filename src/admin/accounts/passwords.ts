/** Gives an account a new password, under its rules. */
import { DAY } from "../../access/account_use.ts";
import { rowsOfAccount, writeTime } from "../../access/grant_rows.ts";
import { findAccount } from "../../access/grants.ts";
import { type PastPassword, timeOf } from "../../access/link_rows.ts";
import {
  type Account,
  Credentials,
  formatAccount,
  isPlugin,
  isSameAccount,
  NATIVE_PASSWORD,
} from "../../access/mod.ts";
import { managesAccounts } from "../../authorization/account_rules.ts";
import { passwordRulesOf } from "../../authorization/password_rules.ts";
import type { Task } from "../../base/task.ts";
import { ER_PASSWORD_FORMAT, ER_PLUGIN_IS_NOT_LOADED } from "../../errors/access.ts";
import {
  ER_CREDENTIALS_CONTRADICT_TO_HISTORY,
  ER_CURRENT_PASSWORD_CANNOT_BE_RETAINED,
  ER_CURRENT_PASSWORD_NOT_REQUIRED,
  ER_INCORRECT_CURRENT_PASSWORD,
  ER_MISSING_CURRENT_PASSWORD,
  ER_PASSWORD_CANNOT_BE_RETAINED_ON_PLUGIN_CHANGE,
  ER_SECOND_PASSWORD_CANNOT_BE_EMPTY,
} from "../../errors/accounts.ts";
import type { Execution } from "../../execution/execution.ts";
import type { AccountSpecification, Authentication } from "../../sql/mod.ts";
import { allows } from "../../values/dialect.ts";
import { bytesOf, getCharset } from "../../values/text/mod.ts";
import { type Draft, removeRowsOf, type Sequel } from "./editing.ts";
import { hashPassword } from "./policy.ts";
import { randomPassword } from "./random_passwords.ts";

function credentialsOfHash(hash: string): Credentials {
  const credentials = Credentials.ofHash(hash);
  if (credentials === undefined) throw ER_PASSWORD_FORMAT();
  return credentials;
}

function* isPassword(credentials: Credentials | undefined, text: string): Task<boolean> {
  if (credentials === undefined) return false;
  if (credentials.isEmpty) return text === "";
  return yield* credentials.matchesPassword(bytesOf(getCharset("utf8mb4").encode(text)));
}

/** An account that may change any password need not know its own. */
function* checkCurrent(execution: Execution, account: Account, given: string | undefined): Task {
  const isOwn = isSameAccount(account, execution.rights.account);
  if (given === undefined) {
    const { requiresCurrent } = passwordRulesOf(execution.instance.variables, account);
    const isExcused = !isOwn || managesAccounts(execution, "UPDATE");
    if (requiresCurrent && !isExcused) throw ER_MISSING_CURRENT_PASSWORD();
  } else if (!isOwn) throw ER_CURRENT_PASSWORD_NOT_REQUIRED();
  else if (!(yield* isPassword(account.credentials, given))) throw ER_INCORRECT_CURRENT_PASSWORD();
}

/** Refuses a password that was used too lately, notes it, and forgets what no rule needs. */
function* updateHistory(
  execution: Execution,
  draft: Draft,
  account: Account,
  text: string | undefined,
): Task {
  const { user, host, credentials, plugin } = account;
  const { historyLength, reuseDays } = passwordRulesOf(execution.instance.variables, account);
  const past = rowsOfAccount(draft.pastPasswords, account)
    .sort((left, right) => timeOf(right) - timeOf(left));
  // The time is part of the key.
  const now = Math.max(
    execution.instance.clock.now(),
    ...past.slice(0, 1).map((latest) => timeOf(latest) + 1),
  );
  const bars = (row: PastPassword, position: number): boolean =>
    position < historyLength || now - timeOf(row) < reuseDays * DAY;
  const hash = credentials.hashFor(plugin);
  for (const row of credentials.isEmpty ? [] : past.filter(bars)) {
    const isRepeated = text === undefined
      ? row.hash === hash
      : yield* isPassword(Credentials.ofHash(row.hash), text);
    if (isRepeated) throw ER_CREDENTIALS_CONTRADICT_TO_HISTORY({ user, host });
  }
  const added = credentials.isEmpty ? [] : [{ user, host, timestamp: writeTime(now, 3), hash }];
  removeRowsOf(draft, ["pastPasswords"], account);
  draft.pastPasswords = [...draft.pastPasswords, ...[...added, ...past].filter(bars)];
}

function secondPasswordAfter(
  former: Account,
  changed: Account,
  { secondPassword, authentication }: AccountSpecification,
): Credentials | undefined {
  if (authentication?.secondHash !== undefined) return credentialsOfHash(authentication.secondHash);
  const isNewMethod = changed.plugin !== former.plugin;
  if (secondPassword !== "retain") {
    return isNewMethod || changed.credentials.isEmpty ? undefined : former.secondPassword;
  }
  const account = formatAccount(former);
  if (isNewMethod) throw ER_PASSWORD_CANNOT_BE_RETAINED_ON_PLUGIN_CHANGE({ account });
  if (former.credentials.isEmpty) throw ER_SECOND_PASSWORD_CANNOT_BE_EMPTY({ account });
  if (changed.credentials.isEmpty) throw ER_CURRENT_PASSWORD_CANNOT_BE_RETAINED({ account });
  return former.credentials;
}

function textOf(
  execution: Execution,
  { user, host }: Account,
  { isRandom, password }: Authentication,
  sequel: Sequel,
): string | undefined {
  if (!isRandom) return password;
  const generated = randomPassword(execution.variables.number("generated_random_password_length"));
  sequel.generatedPasswords.push({ user, host, password: generated });
  return generated;
}

/** Where a method is named alone, MySQL has the account's owner choose a new password. */
function withOnlyMethod({ sqlMode }: Execution, draft: Draft, account: Account): Account {
  const isNew = findAccount(draft, account) === undefined;
  if (isNew || allows(sqlMode, "new method keeps the password")) return account;
  return { ...account, credentials: Credentials.EMPTY, secondPassword: undefined, isExpired: true };
}

export function* withPassword(
  execution: Execution,
  draft: Draft,
  account: Account,
  specification: AccountSpecification,
  sequel: Sequel,
): Task<Account> {
  const { authentication, currentPassword, secondPassword } = specification;
  if (secondPassword === "discard") return { ...account, secondPassword: undefined };
  if (authentication === undefined) return account;
  const plugin = authentication.plugin ?? account.plugin;
  if (!isPlugin(plugin)) throw ER_PLUGIN_IS_NOT_LOADED({ name: plugin });
  const text = textOf(execution, account, authentication, sequel);
  let credentials: Credentials;
  if (text !== undefined) {
    credentials = yield* hashPassword(execution.instance.variables, plugin, text);
  } else if (authentication.hash !== undefined) {
    credentials = credentialsOfHash(authentication.hash);
    if (plugin === NATIVE_PASSWORD && !credentials.supports(plugin)) throw ER_PASSWORD_FORMAT();
  } else return withOnlyMethod(execution, draft, { ...account, plugin });

  yield* checkCurrent(execution, account, currentPassword);
  const changed = {
    ...account,
    plugin,
    credentials,
    isExpired: false,
    passwordChangedAt: execution.instance.clock.now(),
  };
  const second = secondPasswordAfter(account, changed, specification);
  yield* updateHistory(execution, draft, changed, text);
  return { ...changed, secondPassword: second };
}
