/** What REGEXP_REPLACE puts in place of a match. */
import { noteObject } from "../../../base/heap.ts";
import {
  ER_REGEXP_INDEX_OUTOFBOUNDS_ERROR,
  ER_REGEXP_INVALID_CAPTURE_GROUP_NAME,
} from "../../../errors/text.ts";
import type { Pattern } from "./tree.ts";

/** Text, or the number of a group. */
export type ReplacementPart = string | number;

const TOKEN = /\$(\d+)|\$\{(\w+)\}|\\(?:u|U00(0[\da-fA-F]|10))([\da-fA-F]{4})|\\.?|\$|[^$\\]+/gs;

/** `$1` and `${name}` are groups, `\u0041` is a code, and any other backslash quotes. */
export function parseReplacement(
  replacement: string,
  { groupCount, groupNames }: Pattern,
): ReplacementPart[] {
  const parts: ReplacementPart[] = [];
  for (const [token, digits, name, plane, code] of replacement.matchAll(TOKEN)) {
    noteObject();
    if (digits !== undefined) {
      // Digits belong to the number for as long as there is such a group.
      let length = 1;
      while (
        length < Math.min(digits.length, 6) && Number(digits.slice(0, length + 1)) <= groupCount
      ) length++;
      if (Number(digits[0]) > groupCount) throw ER_REGEXP_INDEX_OUTOFBOUNDS_ERROR();
      parts.push(Number(digits.slice(0, length)), digits.slice(length));
    } else if (token.startsWith("$")) {
      const group = groupNames.get(name);
      if (group === undefined) throw ER_REGEXP_INVALID_CAPTURE_GROUP_NAME();
      parts.push(group);
    } else if (code !== undefined) {
      parts.push(String.fromCodePoint(parseInt((plane ?? "") + code, 16)));
    } else {
      parts.push(token.startsWith("\\") ? token.slice(1) : token);
    }
  }
  return parts;
}
