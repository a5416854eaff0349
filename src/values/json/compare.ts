/** MySQL's order of JSON values: null, numbers, strings, objects, arrays, false, true. */
import {
  compareAsUtf8,
  compareKeys,
  type JsonNode,
  JsonNumber,
  type JsonObject,
  sortedMembers,
} from "./node.ts";
import { canonicalNumber, compareJsonNumbers } from "./number.ts";
import { parseDocument } from "./parse.ts";
import { printJson } from "./print.ts";
import { endOfString } from "./scan.ts";

export function rank(node: JsonNode): number {
  if (node === null) return 0;
  if (node instanceof JsonNumber) return 1;
  if (typeof node === "string") return 2;
  if (node instanceof Map) return 3;
  if (Array.isArray(node)) return 4;
  return node ? 6 : 5;
}

export function compareNodes(left: JsonNode, right: JsonNode): number {
  const byType = rank(left) - rank(right);
  if (byType !== 0) return byType;
  if (left instanceof JsonNumber) return compareJsonNumbers(left.text, (right as JsonNumber).text);
  if (typeof left === "string") return compareAsUtf8(left, right as string);
  if (left instanceof Map) return compareObjects(left, right as JsonObject);
  if (Array.isArray(left)) return compareArrays(left, right as JsonNode[]);
  return 0;
}

function compareArrays(left: JsonNode[], right: JsonNode[]): number {
  const shared = Math.min(left.length, right.length);
  for (let index = 0; index < shared; index++) {
    const order = compareNodes(left[index], right[index]);
    if (order !== 0) return order;
  }
  return left.length - right.length;
}

function compareObjects(left: JsonObject, right: JsonObject): number {
  if (left.size !== right.size) return left.size - right.size;
  const rightMembers = sortedMembers(right);
  for (const [index, [key, member]] of sortedMembers(left).entries()) {
    const [rightKey, rightMember] = rightMembers[index];
    const order = compareKeys(key, rightKey) || compareNodes(member, rightMember);
    if (order !== 0) return order;
  }
  return 0;
}

/** Orders two normalised documents. */
export function compareJson(left: string, right: string): number {
  return left === right ? 0 : compareNodes(parseDocument(left), parseDocument(right));
}

/** A text that two normalised documents share exactly when they compare as equal. */
export function jsonHashKey(document: string): string {
  // Equal documents can differ only in how they spell their numbers.
  let key = "";
  let copiedTo = 0;
  const token = /"|-?\d[\d.e+-]*/g;
  for (let match = token.exec(document); match !== null; match = token.exec(document)) {
    if (match[0] === '"') {
      token.lastIndex = endOfString(document, match.index);
    } else {
      key += document.slice(copiedTo, match.index) + canonicalNumber(match[0]);
      copiedTo = token.lastIndex;
    }
  }
  return key + document.slice(copiedTo);
}

export function hashKeyOf(node: JsonNode): string {
  return jsonHashKey(printJson(node));
}
