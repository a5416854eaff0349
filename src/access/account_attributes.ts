/** What `user.User_attributes` holds, in MySQL's form. */
import { ER_INVALID_USER_ATTRIBUTE_JSON } from "../errors/accounts.ts";
import { type JsonNode, JsonNumber } from "../values/json/node.ts";
import { parseJsonText } from "../values/json/parse.ts";
import { printJson } from "../values/json/print.ts";
import { Credentials } from "./credentials.ts";
import { isPrivilege, type PrivilegeSet, privilegesIn, setOf } from "./privileges.ts";

/** The global privileges that are revoked on single databases, by database. */
export type Restrictions = ReadonlyMap<string, PrivilegeSet>;

export const UNBOUNDED = -1;

export interface AccountAttributes {
  /** The former password, while it works beside the new one. */
  readonly secondPassword?: Credentials;
  /** So many failures in a row block the account for `lockDays`, if neither is 0. */
  readonly failedLoginAttempts: number;
  readonly lockDays: number;
  /** The JSON object of ATTRIBUTE and COMMENT. */
  readonly metadata?: string;
  readonly restrictions: Restrictions;
}

export const ATTRIBUTE_KEYS = [
  "additional_password",
  "Password_locking",
  "metadata",
  "Restrictions",
];

export function parseAttributes(text: string): JsonNode {
  return parseJsonText(text, () => ER_INVALID_USER_ATTRIBUTE_JSON());
}

function memberOf(node: JsonNode | undefined, key: string): JsonNode | undefined {
  return node instanceof Map ? node.get(key) : undefined;
}

function elementsOf(node: JsonNode | undefined): readonly JsonNode[] {
  return Array.isArray(node) ? node : [];
}

function numberOf(node: JsonNode | undefined): number {
  return node instanceof JsonNumber ? Number(node.text) : 0;
}

function readRestriction(entry: JsonNode): [string, PrivilegeSet] {
  const names = elementsOf(memberOf(entry, "Privileges"))
    .map((name) => name === "GRANT" ? "GRANT OPTION" : String(name));
  return [String(memberOf(entry, "Database")), setOf(names.filter(isPrivilege))];
}

export function readAttributes(document: string | null): AccountAttributes {
  const root = document === null ? null : parseAttributes(document);
  const second = memberOf(root, "additional_password");
  const locking = memberOf(root, "Password_locking");
  const metadata = memberOf(root, "metadata");
  return {
    secondPassword: typeof second === "string" && second ? Credentials.ofHash(second) : undefined,
    failedLoginAttempts: numberOf(memberOf(locking, "failed_login_attempts")),
    lockDays: numberOf(memberOf(locking, "password_lock_time_days")),
    metadata: metadata instanceof Map ? printJson(metadata) : undefined,
    restrictions: new Map(elementsOf(memberOf(root, "Restrictions")).map(readRestriction)),
  };
}

export function writeAttributes(attributes: AccountAttributes): string | null {
  const { secondPassword, failedLoginAttempts, lockDays, metadata, restrictions } = attributes;
  const root = new Map<string, JsonNode>();
  const put = (key: string, value: unknown): unknown =>
    root.set(key, parseAttributes(JSON.stringify(value)));
  if (secondPassword !== undefined) root.set("additional_password", secondPassword.fullHash);
  if (metadata !== undefined) root.set("metadata", parseAttributes(metadata));
  if (failedLoginAttempts !== 0 || lockDays !== 0) {
    put("Password_locking", {
      failed_login_attempts: failedLoginAttempts,
      password_lock_time_days: lockDays,
    });
  }
  const revoked = [...restrictions].map(([database, privileges]) => ({
    Database: database,
    Privileges: privilegesIn(privileges).map((name) => name === "GRANT OPTION" ? "GRANT" : name),
  }));
  if (revoked.length > 0) put("Restrictions", revoked);
  return root.size === 0 ? null : printJson(root);
}
