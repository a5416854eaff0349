/** The rows of `user`. A role is an account like any other, which starts out locked. */
import type { AccountName } from "../catalog/definitions.ts";
import { type AccountAttributes, readAttributes, writeAttributes } from "./account_attributes.ts";
import { CACHING_SHA2_PASSWORD, Credentials, NATIVE_PASSWORD, type Plugin } from "./credentials.ts";
import {
  type Fields,
  GLOBAL_FLAGS,
  type GrantRow,
  type GrantTable,
  NO_NAME,
  readFlags,
  readName,
  readTime,
  writeFlags,
  writeTime,
  yesOrNo,
} from "./grant_rows.ts";

export interface Account extends GrantRow, AccountAttributes {
  /** Whether its dynamic privileges follow from the others, as it is older than they are. */
  readonly impliesDynamic: boolean;
  /**
   * Whether the rows of `db` for any user apply to it, such as those that open `test`. Its first
   * role, column privilege or partial revoke ends that, as they would mean nothing there.
   */
  readonly sharesOpenRows: boolean;
  readonly credentials: Credentials;
  /** The method to switch a client to. The credentials always support it. */
  readonly plugin: Plugin;
  /** "specified" asks for those of the next three that are not empty. */
  readonly tls: keyof typeof SSL_TYPES;
  readonly cipher: string;
  readonly issuer: string;
  readonly subject: string;
  readonly isLocked: boolean;

  // For each limit, 0 is none. The first three count by the hour.
  readonly maxQueries: number;
  readonly maxUpdates: number;
  readonly maxLogins: number;
  readonly maxConnections: number;

  /** By PASSWORD EXPIRE. A password may also be too old. */
  readonly isExpired: boolean;
  /** In milliseconds since 1970. */
  readonly passwordChangedAt: number | null;
  // For each rule, null leaves it to the server's variable.
  readonly lifetimeDays: number | null;
  readonly historyLength: number | null;
  readonly reuseDays: number | null;
  readonly requiresCurrent: boolean | null;
}

const SSL_TYPES = { none: "", ssl: "ANY", x509: "X509", specified: "SPECIFIED" } as const;

function readTls(sslType: string): Account["tls"] {
  if (sslType === SSL_TYPES.none) return "none";
  if (sslType === SSL_TYPES.ssl) return "ssl";
  return sslType === SSL_TYPES.specified ? "specified" : "x509";
}

export const USER_TABLE: GrantTable<Account> = {
  name: "user",
  key: ["Host", "User"],
  read(column): Account {
    const credentials = new Credentials(
      column("Password") ?? NO_NAME,
      column("Password_sha2") ?? "",
    );
    const prefersSha2 = credentials.supports(CACHING_SHA2_PASSWORD) &&
      (column("plugin") === CACHING_SHA2_PASSWORD || !credentials.supports(NATIVE_PASSWORD));
    const limit = (name: string): number => Number(column(name)) || 0;
    const rule = (name: string): number | null => column(name) === null ? null : limit(name);
    const requiresCurrent = column("Password_require_current");
    return {
      ...readName(column),
      ...readAttributes(column("User_attributes")),
      privileges: readFlags(column, GLOBAL_FLAGS),
      impliesDynamic: column("Dynamic_priv") === null,
      sharesOpenRows: column("Open_priv") !== "N",
      credentials,
      plugin: prefersSha2 ? CACHING_SHA2_PASSWORD : NATIVE_PASSWORD,
      tls: readTls(column("ssl_type") ?? ""),
      cipher: column("ssl_cipher") ?? "",
      issuer: column("x509_issuer") ?? "",
      subject: column("x509_subject") ?? "",
      isLocked: column("account_locked") === "Y",
      maxQueries: limit("max_questions"),
      maxUpdates: limit("max_updates"),
      maxLogins: limit("max_connections"),
      maxConnections: limit("max_user_connections"),
      isExpired: column("password_expired") === "Y",
      passwordChangedAt: readTime(column("password_last_changed")),
      lifetimeDays: rule("password_lifetime"),
      historyLength: rule("Password_reuse_history"),
      reuseDays: rule("Password_reuse_time"),
      requiresCurrent: requiresCurrent === null ? null : requiresCurrent === "Y",
    };
  },
  write: (account): Fields => ({
    Host: account.host,
    User: account.user,
    Password: account.credentials.nativeHash,
    ...writeFlags(account.privileges, GLOBAL_FLAGS),
    ssl_type: SSL_TYPES[account.tls],
    max_user_connections: String(account.maxConnections),
    plugin: account.plugin,
    Password_sha2: account.credentials.allHashes,
    account_locked: yesOrNo(account.isLocked),
    ssl_cipher: account.cipher,
    x509_issuer: account.issuer,
    x509_subject: account.subject,
    max_questions: String(account.maxQueries),
    max_updates: String(account.maxUpdates),
    max_connections: String(account.maxLogins),
    password_expired: yesOrNo(account.isExpired),
    password_last_changed: account.passwordChangedAt === null
      ? null
      : writeTime(account.passwordChangedAt, 0),
    password_lifetime: account.lifetimeDays?.toString() ?? null,
    Password_reuse_history: account.historyLength?.toString() ?? null,
    Password_reuse_time: account.reuseDays?.toString() ?? null,
    Password_require_current: account.requiresCurrent === null
      ? null
      : yesOrNo(account.requiresCurrent),
    User_attributes: writeAttributes(account),
    Dynamic_priv: account.impliesDynamic ? null : "N",
    Open_priv: yesOrNo(account.sharesOpenRows),
  }),
};

/** Without a password, a privilege or a rule of its own. */
export function blankAccount({ user, host }: AccountName, plugin: Plugin): Account {
  return {
    ...USER_TABLE.read(() => null),
    user,
    host,
    impliesDynamic: false,
    credentials: Credentials.EMPTY,
    plugin,
    passwordChangedAt: Date.now(),
  };
}

/** Those that let it in: one, or two. */
export function passwordsOf({ credentials, secondPassword }: Account): Credentials[] {
  return secondPassword === undefined ? [credentials] : [credentials, secondPassword];
}
