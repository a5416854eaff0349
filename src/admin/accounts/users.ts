/** CREATE, ALTER, RENAME and DROP USER, CREATE and DROP ROLE, and SET PASSWORD. */
import { parseAttributes } from "../../access/account_attributes.ts";
import { blankAccount } from "../../access/account_rows.ts";
import { findAccount, PARTS } from "../../access/grants.ts";
import type { DefaultRole } from "../../access/link_rows.ts";
import {
  type Account,
  CACHING_SHA2_PASSWORD,
  Credentials,
  formatAccount,
  isSameAccount,
  NATIVE_PASSWORD,
  quoteAccount,
} from "../../access/mod.ts";
import { sortedNames } from "../../access/roles.ts";
import { resolveAccount } from "../../authorization/account_names.ts";
import { hasPasswordRules } from "../../authorization/password_rules.ts";
import type { Task } from "../../base/task.ts";
import type { AccountName } from "../../catalog/definitions.ts";
import {
  ER_CANNOT_USER,
  ER_PASSWORD_NO_MATCH,
  ER_USER_ALREADY_EXISTS,
  ER_USER_DOES_NOT_EXIST,
} from "../../errors/access.ts";
import {
  ER_INVALID_USER_ATTRIBUTE_JSON,
  ER_PASSWORD_EXPIRE_ANONYMOUS_USER,
  ER_RENAME_ROLE,
} from "../../errors/accounts.ts";
import { ANONYMOUS_USER } from "../../errors/phrases.ts";
import type { Execution } from "../../execution/execution.ts";
import { mergePatch } from "../../functions/json/editing.ts";
import type {
  AccountOptions,
  AccountSpecification,
  AlterUser,
  CreateRole,
  CreateUser,
  DropUser,
  RenameUser,
  SetPassword,
} from "../../sql/mod.ts";
import { allows } from "../../values/dialect.ts";
import { printJson } from "../../values/json/print.ts";
import { checkDefined } from "./definers.ts";
import { changeParts, type Draft, putAccount, removeRowsOf, type Sequel } from "./editing.ts";
import { withPassword } from "./passwords.ts";
import { defaultPlugin } from "./policy.ts";
import { addRole, putDefaultRoles, refuseMandatory } from "./roles.ts";

/** The rows of `host` belong to no account. */
const OWNED_PARTS = PARTS.filter((part) => part !== "hosts");

export function newAccount(execution: Execution, name: AccountName): Account {
  const blank = blankAccount(name, defaultPlugin(execution.instance.variables));
  return { ...blank, sharesOpenRows: allows(execution.sqlMode, "test open to new accounts") };
}

function withAttribute({ metadata = "{}" }: Account, attribute: string): string {
  const patch = parseAttributes(attribute);
  if (!(patch instanceof Map)) throw ER_INVALID_USER_ATTRIBUTE_JSON();
  return printJson(mergePatch(parseAttributes(metadata), patch));
}

/** Puts the account into the draft, with the statement's options and its password. */
export function* changeAccount(
  execution: Execution,
  draft: Draft,
  account: Account,
  specification: AccountSpecification,
  { attribute, ...options }: AccountOptions,
  sequel: Sequel,
): Task<Account> {
  if (options.isExpired && account.user === "") throw ER_PASSWORD_EXPIRE_ANONYMOUS_USER();
  const metadata = attribute === undefined ? account.metadata : withAttribute(account, attribute);
  // The new rules hold for the new password already.
  const ruled = { ...account, ...options, metadata };
  const identified = yield* withPassword(execution, draft, ruled, specification, sequel);
  const changed = { ...identified, isExpired: options.isExpired ?? identified.isExpired };
  putAccount(draft, changed);
  const { isLocked, failedLoginAttempts, lockDays, maxQueries, maxUpdates, maxLogins } = options;
  if (isLocked === false || (failedLoginAttempts ?? lockDays) !== undefined) {
    sequel.unblocked.push(account);
  }
  if ((maxQueries ?? maxUpdates ?? maxLogins) !== undefined) sequel.unburdened.push(account);
  return changed;
}

function removeAccount(draft: Draft, name: AccountName): void {
  const isOfOtherRole = ({ role }: DefaultRole): boolean => !isSameAccount(role, name);
  removeRowsOf(draft, OWNED_PARTS, name);
  draft.roles = draft.roles.filter(isOfOtherRole);
  draft.defaultRoles = draft.defaultRoles.filter(isOfOtherRole);
}

function failIfAny(operation: string, failed: readonly AccountName[]): void {
  if (failed.length === 0) return;
  throw ER_CANNOT_USER({ operation, accounts: failed.map(formatAccount).join(",") });
}

export function* createUser(
  execution: Execution,
  draft: Draft,
  statement: CreateUser,
  sequel: Sequel,
): Task {
  const roles = sortedNames(statement.defaultRoles.map((role) => resolveAccount(execution, role)));
  const unknown = roles.find((role) => findAccount(draft, role) === undefined);
  if (unknown !== undefined) throw ER_USER_DOES_NOT_EXIST({ account: quoteAccount(unknown) });
  const failed: AccountName[] = [];
  for (const specification of statement.users) {
    const name = resolveAccount(execution, specification.account);
    if (findAccount(draft, name) === undefined) checkDefined(execution, "CREATE USER", name);
    else if (statement.orReplace) removeAccount(draft, name);
    else {
      if (!statement.ifNotExists) failed.push(name);
      else execution.note(ER_USER_ALREADY_EXISTS({ account: formatAccount(name) }));
      continue;
    }
    const blank = newAccount(execution, name);
    yield* changeAccount(execution, draft, blank, specification, statement.options, sequel);
    for (const role of roles) addRole(draft, name, role, false);
    putDefaultRoles(draft, name, roles);
  }
  failIfAny("CREATE USER", failed);
}

export function createRole(execution: Execution, draft: Draft, statement: CreateRole): void {
  const failed: AccountName[] = [];
  for (const name of statement.roles.map((role) => resolveAccount(execution, role))) {
    if (name.user === "") {
      throw ER_CANNOT_USER({ operation: "CREATE ROLE", accounts: ANONYMOUS_USER });
    }
    if (findAccount(draft, name) === undefined) {
      checkDefined(execution, "CREATE ROLE", name);
      const blank = blankAccount(name, CACHING_SHA2_PASSWORD);
      putAccount(draft, { ...blank, isLocked: true, isExpired: true });
    } else if (!statement.ifNotExists) failed.push(name);
    else execution.note(ER_USER_ALREADY_EXISTS({ account: formatAccount(name) }));
  }
  failIfAny("CREATE ROLE", failed);
}

export function* alterUser(
  execution: Execution,
  draft: Draft,
  statement: AlterUser,
  sequel: Sequel,
): Task {
  const failed: AccountName[] = [];
  for (const specification of statement.users) {
    const name = resolveAccount(execution, specification.account);
    const found = findAccount(draft, name);
    if (found !== undefined) {
      yield* changeAccount(execution, draft, found, specification, statement.options, sequel);
    } else if (!statement.ifExists) failed.push(name);
    else execution.note(ER_USER_DOES_NOT_EXIST({ account: formatAccount(name) }));
  }
  failIfAny("ALTER USER", failed);
}

export function dropUser(execution: Execution, draft: Draft, statement: DropUser): void {
  const operation = statement.kind === "dropRole" ? "DROP ROLE" : "DROP USER";
  const failed: AccountName[] = [];
  for (const name of statement.accounts.map((account) => resolveAccount(execution, account))) {
    if (findAccount(draft, name) !== undefined) {
      refuseMandatory(execution, name);
      checkDefined(execution, operation, name);
      removeAccount(draft, name);
    } else if (!statement.ifExists) failed.push(name);
    else execution.note(ER_USER_DOES_NOT_EXIST({ account: formatAccount(name) }));
  }
  failIfAny(operation, failed);
}

export function renameUser(execution: Execution, draft: Draft, statement: RenameUser): void {
  const failed: AccountName[] = [];
  for (const rename of statement.renames) {
    const from = resolveAccount(execution, rename.from);
    const to = resolveAccount(execution, rename.to);
    const account = findAccount(draft, from);
    if (account === undefined || findAccount(draft, to) !== undefined) {
      failed.push(from);
      continue;
    }
    if (draft.roles.some(({ role }) => isSameAccount(role, from))) throw ER_RENAME_ROLE();
    for (const name of [from, to]) checkDefined(execution, "RENAME USER", name);
    putAccount(draft, account);
    changeParts(
      draft,
      OWNED_PARTS,
      (rows) => rows.map((row) => isSameAccount(row, from) ? { ...row, ...to } : row),
    );
  }
  failIfAny("RENAME USER", failed);
}

export function* setPassword(
  execution: Execution,
  draft: Draft,
  statement: SetPassword,
  sequel: Sequel,
): Task {
  const account = findAccount(draft, resolveAccount(execution, statement.account));
  if (account === undefined) throw ER_PASSWORD_NO_MATCH();
  // MySQL 8 sends the password itself, and `mariadb-admin password` its hash.
  const { password: hash = "" } = statement.authentication;
  const isHash = hash !== "" && !statement.wrapped &&
    Credentials.ofHash(hash)?.supports(NATIVE_PASSWORD) &&
    !hasPasswordRules(execution.instance.variables, account);
  const specification = isHash ? { ...statement, authentication: { hash } } : statement;
  yield* changeAccount(execution, draft, account, specification, {}, sequel);
}
