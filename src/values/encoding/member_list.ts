/**
 * The members of an array as a multi-valued index holds them, all in one value: a JSON array of
 * strings, in which a number, date or time is the digits of its `Exact`. Part of the file format.
 *
 * @module
 */
import { toExact } from "../exact.ts";
import type { Present, SqlType } from "../types.ts";

export function packMembers(members: Iterable<Present>): string {
  return JSON.stringify(Array.from(members, String));
}

export function unpackMembers(list: string, type: SqlType): Present[] {
  const texts: string[] = JSON.parse(list);
  return type.kind === "string" ? texts : texts.map((digits) => toExact(BigInt(digits)));
}

/** In place of a list to look for: any member will do, and so will none. */
export const ANY_MEMBERS = "*";
