/** The keywords of JSON Schema, draft 4, that look at one value and at no other schema. */
import { SqlError } from "../../errors/sql_error.ts";
import { compareNodes, hashKeyOf } from "../../values/json/compare.ts";
import { asArray, type JsonNode, JsonNumber, type JsonObject } from "../../values/json/node.ts";
import { characterLength } from "../../values/text/mod.ts";
import { compileTest } from "../text/regexp/mod.ts";
import { typeOf } from "./attributes.ts";

/** Whether `node` satisfies a keyword's `setting`. What a keyword is not about satisfies it. */
type Rule = (node: JsonNode, setting: JsonNode, schema: JsonObject) => boolean;

function hasType(node: JsonNode, name: JsonNode): boolean {
  if (name === "number") return node instanceof JsonNumber;
  return name === typeOf(node).replace("UNSIGNED ", "").toLowerCase();
}

/** `direction` is 1 for a lower bound and -1 for an upper one. */
function bound(direction: number, exclusiveKeyword: string): Rule {
  return (node: JsonNode, limit: JsonNode, schema: JsonObject) => {
    if (!(node instanceof JsonNumber && limit instanceof JsonNumber)) return true;
    const order = direction * compareNodes(node, limit);
    return schema.get(exclusiveKeyword) === true ? order > 0 : order >= 0;
  };
}

function sizeBound(direction: number, type: string): Rule {
  return (node: JsonNode, limit: JsonNode) => {
    if (!hasType(node, type) || !(limit instanceof JsonNumber)) return true;
    return direction * (sizeOf(node) - Number(limit.text)) >= 0;
  };
}

function sizeOf(node: JsonNode): number {
  if (typeof node === "string") return characterLength(node);
  return node instanceof Map ? node.size : asArray(node).length;
}

function isMultiple(node: JsonNode, divisor: JsonNode): boolean {
  if (!(node instanceof JsonNumber && divisor instanceof JsonNumber)) return true;
  if (Number(divisor.text) <= 0) return true;
  if (!/[.e]/.test(node.text + divisor.text)) {
    return BigInt(node.text) % BigInt(divisor.text) === 0n;
  }
  // Doubles cannot hold 0.1, so the quotient may be off in its last digits.
  const quotient = Number(node.text) / Number(divisor.text);
  return Math.abs(quotient - Math.round(quotient)) <= 4 * Number.EPSILON * Math.abs(quotient);
}

/** The position of the first element of an array that equals an earlier one, or -1. */
export function firstRepeatIn(node: JsonNode): number {
  const seen = new Set<string>();
  return asArray(node).findIndex((element) => seen.size === seen.add(hashKeyOf(element)).size);
}

/** As in MySQL, a member whose schema has a text as its default may be missing. */
function hasRequired(node: JsonNode, names: JsonNode, schema: JsonObject): boolean {
  const memberOf = (owner: JsonNode | undefined, name: JsonNode): JsonNode | undefined =>
    owner instanceof Map && typeof name === "string" ? owner.get(name) : undefined;
  const lacksDefault = (name: JsonNode): boolean => {
    const fallback = memberOf(memberOf(schema.get("properties"), name), "default");
    return typeof fallback !== "string" || fallback === "";
  };
  return hasMembers(node, Array.isArray(names) ? names.filter(lacksDefault) : names);
}

export function hasMembers(node: JsonNode, names: JsonNode): boolean {
  if (!(node instanceof Map) || !Array.isArray(names)) return true;
  return names.every((name: JsonNode) => typeof name !== "string" || node.has(name));
}

type Matcher = (text: string) => boolean;

/** By the schema object that holds them, so that they live as long as it does. */
const compiledPatterns = new WeakMap<JsonObject, Map<string, Matcher>>();

/** As in MySQL, a pattern that is no regular expression is ignored, and matches everything. */
function compilePattern(pattern: string): Matcher {
  try {
    return compileTest(pattern);
  } catch (error) {
    if (error instanceof SqlError) return () => true;
    throw error;
  }
}

export function matchesPattern(text: string, pattern: string, schema: JsonObject): boolean {
  const matchers = compiledPatterns.get(schema) ?? new Map<string, Matcher>();
  compiledPatterns.set(schema, matchers);
  const matches = matchers.get(pattern) ?? compilePattern(pattern);
  matchers.set(pattern, matches);
  return matches(text);
}

export const VALUE_RULES: Readonly<Record<string, Rule>> = {
  type: (node: JsonNode, names: JsonNode) =>
    asArray(names).some((name: JsonNode) => hasType(node, name)),
  enum: (node: JsonNode, choices: JsonNode) =>
    asArray(choices).length === 0 ||
    asArray(choices).some((choice: JsonNode) => compareNodes(node, choice) === 0),
  minimum: bound(1, "exclusiveMinimum"),
  maximum: bound(-1, "exclusiveMaximum"),
  multipleOf: isMultiple,
  minLength: sizeBound(1, "string"),
  maxLength: sizeBound(-1, "string"),
  pattern: (node: JsonNode, pattern: JsonNode, schema: JsonObject) =>
    typeof node !== "string" || typeof pattern !== "string" ||
    matchesPattern(node, pattern, schema),
  minItems: sizeBound(1, "array"),
  maxItems: sizeBound(-1, "array"),
  uniqueItems: (node: JsonNode, isWanted: JsonNode) => isWanted !== true || firstRepeatIn(node) < 0,
  required: hasRequired,
  minProperties: sizeBound(1, "object"),
  maxProperties: sizeBound(-1, "object"),
};
