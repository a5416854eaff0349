/** Stores any value in an ENUM or SET column. */
import type { ValueContext } from "../context.ts";
import { doubleToInteger } from "../double.ts";
import { rescaleTruncating, toExact, wrapUnsigned } from "../exact.ts";
import { getCollation, trimEndSpaces } from "../text/mod.ts";
import { BINARY_COLLATION, type Exact, isNumeric, type SqlType } from "../types.ts";
import type { TotalConverter } from "./converter.ts";
import type { Destination } from "./destination.ts";
import { uncheckedText } from "./recoding.ts";

type Store<Source> = (value: Source, context: ValueContext) => Exact;

/** Finds a member's position from 0, as the type's collation compares. */
function memberFinder(type: SqlType): (text: string) => number | undefined {
  const collation = getCollation(type.collation);
  const spelled = new Map<string, number>();
  const folded = new Map<string, number>();
  type.members.forEach((member: string, position: number): void => {
    const key = collation.fold(member);
    if (!folded.has(key)) folded.set(key, position);
    if (!spelled.has(member)) spelled.set(member, position);
  });
  const trims = type.collation !== BINARY_COLLATION;
  return (text: string): number | undefined =>
    spelled.get(text) ?? folded.get(collation.fold(trims ? trimEndSpaces(text) : text));
}

/** A number is taken for what the column holds, and anything else for its text. */
function memberStore(
  from: SqlType,
  to: SqlType,
  storeNumber: Store<Exact>,
  storeText: Store<string>,
): TotalConverter<Exact> {
  if (from.kind === "double") {
    return (value: number, context: ValueContext): Exact =>
      storeNumber(doubleToInteger(Math.trunc(value)), context);
  }
  if (isNumeric(from)) {
    return (value: Exact, context: ValueContext): Exact =>
      storeNumber(rescaleTruncating(value, from.scale, 0), context);
  }
  const toText = uncheckedText(from, to);
  if (toText === undefined) return storeText;
  return (value: never, context: ValueContext): Exact => storeText(toText(value), context);
}

/** Text that names no member may still be a number, as LOAD DATA brings it. */
function digitsOf(text: string): Exact | undefined {
  return /^\s*\d{1,20} *$/.test(text) ? toExact(BigInt(text)) : undefined;
}

export function enumStore(from: SqlType, destination: Destination): TotalConverter<Exact> {
  const { type } = destination;
  const find = memberFinder(type);
  const storeNumber = (position: Exact, context: ValueContext): Exact => {
    if (position >= 1 && position <= type.members.length) return position;
    destination.truncated(context);
    return 0;
  };
  const store = memberStore(from, type, storeNumber, (text: string, context: ValueContext) => {
    const found = find(text);
    return found === undefined ? storeNumber(digitsOf(text) ?? 0, context) : found + 1;
  });
  if (from.kind !== "enum") return store;
  // The empty string that stands for a bad value is copied without a new complaint.
  return (position: never, context: ValueContext): Exact =>
    position === 0 ? 0 : store(position, context);
}

export function setStore(from: SqlType, destination: Destination): TotalConverter<Exact> {
  const { type } = destination;
  const find = memberFinder(type);
  const allMembers = (1n << BigInt(type.members.length)) - 1n;
  const storeNumber = (bits: Exact, context: ValueContext): Exact => {
    const kept = toExact(BigInt(bits) & allMembers);
    if (kept !== wrapUnsigned(bits) || bits > allMembers) destination.truncated(context);
    return kept;
  };
  return memberStore(from, type, storeNumber, (text: string, context: ValueContext): Exact => {
    if (text === "") return 0;
    let low = 0;
    let high = 0;
    let allFound = true;
    for (const name of text.split(",")) {
      const position = find(name);
      if (position === undefined) allFound = false;
      else if (position < 32) low |= 1 << position;
      else high |= 1 << (position - 32);
    }
    if (!allFound) {
      const bits = low === 0 && high === 0 ? digitsOf(text) : undefined;
      if (bits !== undefined && bits <= allMembers) return bits;
      if (trimEndSpaces(text) !== "") destination.truncated(context);
    }
    return high === 0 ? low >>> 0 : toExact(BigInt(high >>> 0) << 32n | BigInt(low >>> 0));
  });
}
