/** How the Host, User and Db columns of the grant tables match, and which row is tried first. */
import { matchesWildcard } from "../values/text/mod.ts";

/** Where a client connects from. */
export interface Origin {
  /** `localhost` for the socket and for loopback; empty if the address has no confirmed name. */
  readonly hostName: string;
  /** Empty for the socket. */
  readonly address: string;
}

/** Whoever owns a domain can call a machine `10.0.0.example.com`, which `10.0.0.%` would let in. */
const NAME_POSING_AS_ADDRESS = /^\d+\./;

export function matchesHost(pattern: string, { hostName, address }: Origin): boolean {
  if (pattern === "" || pattern === "%") return true;
  // A definer comes from nowhere: its account's host, pattern or not, stands for the address.
  if (pattern === address) return true;
  if (address !== "") {
    if (matchesWildcard(address, pattern, false) || isInNetwork(address, pattern)) return true;
  }
  if (hostName === "" || NAME_POSING_AS_ADDRESS.test(hostName)) return false;
  return matchesWildcard(hostName, pattern, false);
}

export function matchesUser(pattern: string, user: string): boolean {
  return pattern === "" || pattern === user;
}

export function matchesDatabase(pattern: string, database: string): boolean {
  return pattern === "" || matchesWildcard(database, pattern, true);
}

/** Where partial revokes make wildcards plain characters. `my\_db` still means `my_db`. */
export function namesDatabase(pattern: string, database: string): boolean {
  return pattern === database || unescape(pattern) === database;
}

/** Whether `pattern` matches every name that `other`, a pattern too, does. May wrongly say no. */
export function coversPattern(pattern: string, other: string): boolean {
  if (pattern === other || pattern === "" || pattern === "%") return true;
  const wildcard = firstWildcard(other);
  if (wildcard < 0) return matchesDatabase(pattern, unescape(other));
  if (firstWildcard(pattern) === pattern.length - 1 && pattern.endsWith("%")) {
    return unescape(other.slice(0, wildcard)).startsWith(unescape(pattern.slice(0, -1)));
  }
  return false;
}

function unescape(pattern: string): string {
  return pattern.replace(/\\(.)/gs, "$1");
}

/** `10.0.0.0/255.0.0.0` or `10.0.0.0/8`. */
function isInNetwork(address: string, network: string): boolean {
  const [baseText, maskText] = network.split("/");
  if (maskText === undefined) return false;
  const mask = /^\d\d?$/.test(maskText) ? prefixMask(Number(maskText)) : parseAddress(maskText);
  const client = parseAddress(address);
  if (mask === undefined || client === undefined) return false;
  return (client & mask) === parseAddress(baseText);
}

function prefixMask(bits: number): number | undefined {
  if (bits > 32) return undefined;
  return bits === 0 ? 0 : -1 << (32 - bits);
}

function parseAddress(text: string): number | undefined {
  if (!/^\d{1,3}(\.\d{1,3}){3}$/.test(text)) return undefined;
  const bytes = text.split(".").map(Number);
  if (bytes.some((byte) => byte > 255)) return undefined;
  return bytes.reduce((address, byte) => (address << 8) | byte, 0);
}

function firstWildcard(pattern: string): number {
  for (let position = 0; position < pattern.length; position++) {
    const character = pattern[position];
    if (character === "\\") position++;
    else if (character === "%" || character === "_") return position;
  }
  return -1;
}

const EXACT = 1000;

/** Names without wildcards come first, then those whose wildcard is latest, `%`, and the empty. */
function specificity(pattern: string): number {
  if (pattern === "") return 0;
  if (pattern === "%") return 1;
  const wildcard = firstWildcard(pattern);
  if (wildcard >= 0) return 2 + wildcard;
  return pattern.includes("/") ? EXACT - 1 : EXACT;
}

interface Row {
  readonly host: string;
  readonly user: string;
  readonly database?: string;
}

/** The manual's order: by host, then by user, then by database. */
export function compareRows(left: Row, right: Row): number {
  return specificity(right.host) - specificity(left.host) ||
    Number(left.user === "") - Number(right.user === "") ||
    compareDatabases(left.database ?? "", right.database ?? "");
}

export function compareDatabases(left: string, right: string): number {
  return specificity(right) - specificity(left);
}
