/** A JSON document as a tree, which it is only while a function works on it. */
import { codeAt } from "../../base/code_at.ts";
import { isSurrogate, utf8Length } from "../text/utf8.ts";

/** How many arrays and objects may stand inside one another. */
export const MAX_JSON_DEPTH = 100;

/** A number, kept as it prints, so that 64-bit integers, `1.0` and a DECIMAL's `1.50` survive. */
export class JsonNumber {
  constructor(readonly text: string) {}
}

/** Members are in no particular order; `sortedKeys` gives MySQL's. */
export type JsonObject = Map<string, JsonNode>;
export type JsonNode = null | boolean | string | JsonNumber | JsonNode[] | JsonObject;

export function isContainer(node: JsonNode): node is JsonNode[] | JsonObject {
  return Array.isArray(node) || node instanceof Map;
}

/** Where an array is expected, any other value stands for an array of itself. */
export function asArray(node: JsonNode): JsonNode[] {
  return Array.isArray(node) ? node : [node];
}

/** Orders texts as their UTF-8 bytes, which `<` does not do beyond the Basic Multilingual Plane. */
export function compareAsUtf8(left: string, right: string): number {
  const shared = Math.min(left.length, right.length);
  for (let index = 0; index < shared; index++) {
    const leftUnit = codeAt(left, index);
    const rightUnit = codeAt(right, index);
    if (leftUnit === rightUnit) continue;
    if (isSurrogate(leftUnit) === isSurrogate(rightUnit)) return leftUnit - rightUnit;
    return isSurrogate(leftUnit) ? 1 : -1;
  }
  return left.length - right.length;
}

/** Shorter keys come first. */
export function compareKeys(left: string, right: string): number {
  return keyLength(left) - keyLength(right) || compareAsUtf8(left, right);
}

/** Keys are short, and for those a loop beats the regular expression in `utf8Length`. */
function keyLength(key: string): number {
  const { length } = key;
  for (let index = 0; index < length; index++) {
    if (codeAt(key, index) >= 0x80) return utf8Length(key);
  }
  return length;
}

export function sortedKeys(object: JsonObject): string[] {
  return [...object.keys()].sort(compareKeys);
}

export function sortedMembers(object: JsonObject): [key: string, member: JsonNode][] {
  const members: [string, JsonNode][] = [];
  // Those of a stored document are in order already.
  let isSorted = true;
  for (const member of object) {
    isSorted &&= members.length === 0 || compareKeys(members[members.length - 1][0], member[0]) < 0;
    members.push(member);
  }
  return isSorted ? members : members.sort((left, right) => compareKeys(left[0], right[0]));
}
