/** CREATE, ALTER, RENAME and DROP USER, and SET PASSWORD. */
import {
  type Account,
  Credentials,
  formatAccount,
  isPlugin,
  isSameAccount,
  NATIVE_PASSWORD,
} from "../../access/mod.ts";
import { resolveAccount } from "../../authorization/account_names.ts";
import type { Task } from "../../base/task.ts";
import type { AccountName } from "../../catalog/definitions.ts";
import {
  ER_CANNOT_USER,
  ER_PASSWORD_FORMAT,
  ER_PASSWORD_NO_MATCH,
  ER_PLUGIN_IS_NOT_LOADED,
  ER_USER_ALREADY_EXISTS,
  ER_USER_DOES_NOT_EXIST,
} from "../../errors/access.ts";
import { ER_NOT_SUPPORTED_YET } from "../../errors/general.ts";
import { ER_WARN_OPTION_IGNORED } from "../../errors/text.ts";
import type { Execution } from "../../execution/execution.ts";
import type {
  AccountOptions,
  AlterUser,
  Authentication,
  CreateUser,
  DropUser,
  RenameUser,
  SetPassword,
} from "../../sql/mod.ts";
import type { Draft } from "./editing.ts";
import { defaultPlugin, hashPassword } from "./policy.ts";

/** Any other value of a limit or a password rule asks for something that is not enforced here. */
const NO_RESTRICTION = /^(INTERVAL |CURRENT )?(0|0 DAY|DEFAULT|NEVER|OPTIONAL)$/;
/** These are not kept, and draw a warning. */
const IGNORED: ReadonlySet<string> = new Set(["COMMENT", "ATTRIBUTE", "CIPHER"]);
const MAX_CONNECTION_LIMIT = 0xffff_ffff;

export function findAccount(draft: Draft, name: AccountName): Account | undefined {
  return draft.accounts.find((account) => isSameAccount(account, name));
}

export function putAccount(draft: Draft, account: Account): void {
  draft.accounts = [...draft.accounts.filter((other) => !isSameAccount(other, account)), account];
}

export function newAccount(execution: Execution, name: AccountName): Account {
  return {
    ...name,
    privileges: 0,
    credentials: Credentials.EMPTY,
    plugin: defaultPlugin(execution.instance.variables),
    tls: "none",
    isLocked: false,
    maxConnections: 0,
  };
}

/** Naming a plugin alone leaves the password as it is. */
function* withAuthentication(
  execution: Execution,
  account: Account,
  { plugin, password, hash }: Authentication,
): Task<Account> {
  const chosen = plugin?.toLowerCase() ?? account.plugin;
  if (!isPlugin(chosen)) throw ER_PLUGIN_IS_NOT_LOADED({ name: chosen });
  let credentials: Credentials | undefined = account.credentials;
  if (password !== undefined) {
    credentials = yield* hashPassword(execution.instance.variables, chosen, password);
  } else if (hash !== undefined) {
    credentials = Credentials.ofHash(hash);
    if (chosen === NATIVE_PASSWORD && !credentials?.supports(chosen)) throw ER_PASSWORD_FORMAT();
  }
  if (credentials === undefined) throw ER_PASSWORD_FORMAT();
  return { ...account, plugin: chosen, credentials };
}

export function* withOptions(
  execution: Execution,
  account: Account,
  authentication: Authentication | undefined,
  options: AccountOptions,
): Task<Account> {
  if (options.require === "x509") throw ER_NOT_SUPPORTED_YET({ feature: "REQUIRE X509" });
  let { maxConnections } = account;
  for (const { name, value } of options.others) {
    if (name === "MAX_USER_CONNECTIONS") {
      maxConnections = Math.min(Number(value), MAX_CONNECTION_LIMIT);
    } else if (IGNORED.has(name)) {
      execution.note(ER_WARN_OPTION_IGNORED({ name }), "Warning");
    } else if (!NO_RESTRICTION.test(value)) {
      throw ER_NOT_SUPPORTED_YET({ feature: name });
    }
  }
  return {
    ...yield* withAuthentication(execution, account, authentication ?? {}),
    tls: options.require ?? account.tls,
    isLocked: options.locked ?? account.isLocked,
    maxConnections,
  };
}

/** Removes the account's privileges below the global level. */
export function removeGrants(draft: Draft, name: AccountName): void {
  const isOthers = (row: AccountName): boolean => !isSameAccount(row, name);
  draft.databases = draft.databases.filter(isOthers);
  draft.tables = draft.tables.filter(isOthers);
  draft.routines = draft.routines.filter(isOthers);
}

function failIfAny(operation: string, failed: readonly AccountName[]): void {
  if (failed.length === 0) return;
  throw ER_CANNOT_USER({ operation, accounts: failed.map(formatAccount).join(",") });
}

export function* createUser(execution: Execution, draft: Draft, statement: CreateUser): Task {
  const failed: AccountName[] = [];
  for (const { account, authentication } of statement.users) {
    const name = resolveAccount(execution, account);
    const blank = newAccount(execution, name);
    const created = yield* withOptions(execution, blank, authentication, statement.options);
    if (statement.orReplace) removeGrants(draft, name);
    if (statement.orReplace || findAccount(draft, name) === undefined) putAccount(draft, created);
    else if (!statement.ifNotExists) failed.push(name);
    else execution.note(ER_USER_ALREADY_EXISTS({ account: formatAccount(name) }));
  }
  failIfAny("CREATE USER", failed);
}

export function* alterUser(execution: Execution, draft: Draft, statement: AlterUser): Task {
  const failed: AccountName[] = [];
  for (const { account, authentication } of statement.users) {
    const name = resolveAccount(execution, account);
    const found = findAccount(draft, name);
    if (found !== undefined) {
      putAccount(draft, yield* withOptions(execution, found, authentication, statement.options));
    } else if (!statement.ifExists) failed.push(name);
    else execution.note(ER_USER_DOES_NOT_EXIST({ account: formatAccount(name) }));
  }
  failIfAny("ALTER USER", failed);
}

export function dropUser(execution: Execution, draft: Draft, statement: DropUser): void {
  const failed: AccountName[] = [];
  for (const name of statement.accounts.map((account) => resolveAccount(execution, account))) {
    if (findAccount(draft, name) !== undefined) {
      draft.accounts = draft.accounts.filter((account) => !isSameAccount(account, name));
      removeGrants(draft, name);
    } else if (!statement.ifExists) failed.push(name);
    else execution.note(ER_USER_DOES_NOT_EXIST({ account: formatAccount(name) }));
  }
  failIfAny("DROP USER", failed);
}

export function renameUser(execution: Execution, draft: Draft, statement: RenameUser): void {
  const failed: AccountName[] = [];
  for (const rename of statement.renames) {
    const from = resolveAccount(execution, rename.from);
    const to = resolveAccount(execution, rename.to);
    if (findAccount(draft, from) === undefined || findAccount(draft, to) !== undefined) {
      failed.push(from);
      continue;
    }
    const renamed = <Row extends AccountName>(row: Row): Row =>
      isSameAccount(row, from) ? { ...row, ...to } : row;
    draft.accounts = draft.accounts.map(renamed);
    draft.databases = draft.databases.map(renamed);
    draft.tables = draft.tables.map(renamed);
    draft.routines = draft.routines.map(renamed);
  }
  failIfAny("RENAME USER", failed);
}

export function* setPassword(execution: Execution, draft: Draft, statement: SetPassword): Task {
  const account = findAccount(draft, resolveAccount(execution, statement.account));
  if (account === undefined) throw ER_PASSWORD_NO_MATCH();
  // MySQL 8 sends the password itself, and `mariadb-admin password` its hash.
  const hashed = statement.wrapped ? undefined : Credentials.ofHash(statement.password);
  const credentials = hashed?.supports(NATIVE_PASSWORD)
    ? hashed
    : yield* hashPassword(execution.instance.variables, account.plugin, statement.password);
  putAccount(draft, { ...account, credentials });
}
