/** Validation against JSON Schema, draft 4. Locations are JSON pointers, such as `#/items/0`. */
import { noteAllocation } from "../../base/heap.ts";
import { isDue } from "../../base/pace.ts";
import type { Task } from "../../base/task.ts";
import { ER_NOT_SUPPORTED_YET } from "../../errors/general.ts";
import { ER_INVALID_JSON_TYPE, ER_JSON_DOCUMENT_TOO_DEEP } from "../../errors/json.ts";
import { SCHEMA_REFERENCES } from "../../errors/phrases.ts";
import { type JsonNode, type JsonObject, sortedKeys } from "../../values/json/node.ts";
import { printJson } from "../../values/json/print.ts";
import { BOOLEAN, JSON_TYPE, type Value } from "../../values/types.ts";
import { type Call, defineFunctions } from "../definition.ts";
import { document, type Parameter } from "./arguments.ts";
import { jsonFunction } from "./definition.ts";
import { firstRepeatIn, hasMembers, matchesPattern, VALUE_RULES } from "./schema_rules.ts";

/** A part of a schema or of a document; `node` is undefined where there is no such part. */
interface Located {
  readonly node: JsonNode | undefined;
  readonly location: string;
}

interface Failure {
  readonly keyword: string;
  readonly schema: Located;
  readonly value: Located;
}

const MAX_REFERENCE_DEPTH = 400;

function child({ node, location }: Located, step: string | number): Located {
  const escaped = String(step).replaceAll("~", "~0").replaceAll("/", "~1");
  const inArray = Array.isArray(node) ? node[Number(step)] : undefined;
  const found = node instanceof Map ? node.get(String(step)) : inArray;
  return { node: found, location: `${location}/${escaped}` };
}

function keysOf({ node }: Located): string[] {
  return node instanceof Map ? sortedKeys(node) : [];
}

function elementsOf(array: Located): Located[] {
  if (!Array.isArray(array.node)) return [];
  return array.node.map((_element: JsonNode, index: number) => child(array, index));
}

class Validation {
  /** By the locations of a reference's target and of a value. This also ends cycles. */
  private readonly outcomes = new Map<string, Failure | undefined>();
  private referenceDepth = 0;

  constructor(private readonly root: Located) {}

  /** The first requirement that `value` fails. What is no object requires nothing. */
  *check(schema: Located, value: Located): Task<Failure | undefined> {
    if (isDue()) yield;
    const keywords = schema.node;
    if (!(keywords instanceof Map)) return undefined;
    const reference = keywords.get("$ref");
    if (typeof reference === "string") return yield* this.checkReference(reference, value);
    for (const keyword in VALUE_RULES) {
      const setting = keywords.get(keyword);
      if (setting !== undefined && !VALUE_RULES[keyword](value.node ?? null, setting, keywords)) {
        const isRepeat = keyword === "uniqueItems";
        return {
          keyword,
          schema,
          value: isRepeat ? child(value, firstRepeatIn(value.node ?? null)) : value,
        };
      }
    }
    const failure = (yield* this.checkElements(schema, value)) ??
      (yield* this.checkMembers(schema, value));
    if (failure !== undefined) return failure;
    const keyword = yield* this.failedCombination(schema, value);
    return keyword === undefined ? undefined : { keyword, schema, value };
  }

  private *checkReference(reference: string, value: Located): Task<Failure | undefined> {
    const [address, ...steps] = reference.split("/");
    if (address !== "#") throw ER_NOT_SUPPORTED_YET({ feature: SCHEMA_REFERENCES });
    const target = steps
      .map((step: string) => step.replaceAll("~1", "/").replaceAll("~0", "~"))
      .reduce(child, this.root);
    const key = JSON.stringify([target.location, value.location]);
    if (!this.outcomes.has(key)) {
      if (++this.referenceDepth > MAX_REFERENCE_DEPTH) throw ER_JSON_DOCUMENT_TOO_DEEP();
      noteAllocation(key.length);
      this.outcomes.set(key, undefined);
      this.outcomes.set(key, yield* this.check(target, value));
      this.referenceDepth--;
    }
    return this.outcomes.get(key);
  }

  private *checkElements(schema: Located, value: Located): Task<Failure | undefined> {
    const items = child(schema, "items");
    for (const [index, element] of elementsOf(value).entries()) {
      let itemSchema = Array.isArray(items.node) ? child(items, index) : items;
      if (Array.isArray(items.node) && itemSchema.node === undefined) {
        itemSchema = child(schema, "additionalItems");
        if (itemSchema.node === false) {
          return { keyword: "additionalItems", schema, value: element };
        }
      }
      const failure = yield* this.check(itemSchema, element);
      if (failure !== undefined) return failure;
    }
  }

  private *checkMembers(schema: Located, value: Located): Task<Failure | undefined> {
    for (const key of keysOf(value)) {
      const member = child(value, key);
      for (const memberSchema of schemasOfMember(schema, key)) {
        if (memberSchema.node === false) {
          return { keyword: "additionalProperties", schema, value: member };
        }
        const failure = yield* this.check(memberSchema, member);
        if (failure === undefined) continue;
        const isByPattern = memberSchema.location.startsWith(
          `${schema.location}/patternProperties/`,
        );
        return isByPattern ? { keyword: "patternProperties", schema, value: member } : failure;
      }
      const dependency = child(child(schema, "dependencies"), key);
      if (
        !hasMembers(value.node ?? null, dependency.node ?? null) ||
        (yield* this.check(dependency, value))
      ) {
        return { keyword: "dependencies", schema, value };
      }
    }
  }

  /** How many of the options the value passes, counted no further than `most`. */
  private *countPassed(options: readonly Located[], value: Located, most: number): Task<number> {
    let passed = 0;
    for (const option of options) {
      if ((yield* this.check(option, value)) === undefined && ++passed === most) break;
    }
    return passed;
  }

  private *failedCombination(schema: Located, value: Located): Task<string | undefined> {
    const [allOf, anyOf, oneOf] = ["allOf", "anyOf", "oneOf"].map((keyword: string) =>
      elementsOf(child(schema, keyword))
    );
    const not = child(schema, "not");
    for (const option of allOf) if (yield* this.check(option, value)) return "allOf";
    if (anyOf.length > 0 && (yield* this.countPassed(anyOf, value, 1)) === 0) return "anyOf";
    if (oneOf.length > 0 && (yield* this.countPassed(oneOf, value, 2)) !== 1) return "oneOf";
    if (not.node instanceof Map && (yield* this.check(not, value)) === undefined) return "not";
  }
}

function schemasOfMember(schema: Located, key: string): Located[] {
  const patterns = child(schema, "patternProperties");
  const schemas = keysOf(patterns)
    .filter((pattern: string) => matchesPattern(key, pattern, schema.node as JsonObject))
    .map((pattern: string) => child(patterns, pattern));
  const named = child(child(schema, "properties"), key);
  if (named.node !== undefined) schemas.unshift(named);
  return schemas.length > 0 ? schemas : [child(schema, "additionalProperties")];
}

function validate(schema: JsonNode, node: JsonNode): Task<Failure | undefined> {
  const root = { node: schema, location: "#" };
  return new Validation(root).check(root, { node, location: "#" });
}

/** As a URI writes a location. */
function asFragment(location: string): string {
  const escape = (byte: number): string => `%${byte.toString(16).toUpperCase().padStart(2, "0")}`;
  return location.replace(
    /(?!^)[^\w.~/-]+/gu,
    (text) => Array.from(new TextEncoder().encode(text), escape).join(""),
  );
}

function report(failure: Failure | undefined): JsonObject {
  const members: JsonObject = new Map([["valid", failure === undefined]]);
  if (failure === undefined) return members;
  const { keyword, schema, value } = failure;
  const [inSchema, inDocument] = [asFragment(schema.location), asFragment(value.location)];
  const reason = `The JSON document location '${inDocument}' failed requirement ` +
    `'${keyword}' at JSON Schema location '${inSchema}'`;
  return members
    .set("reason", reason)
    .set("schema-location", inSchema)
    .set("document-location", inDocument)
    .set("schema-failed-keyword", keyword);
}

function schemaDocument(call: Call, position: number): Parameter<JsonNode> {
  const { type, read } = document(call, position);
  return {
    type,
    read(text: string): JsonNode {
      const schema = read(text);
      if (schema instanceof Map) return schema;
      const name = call.name.toLowerCase();
      throw ER_INVALID_JSON_TYPE({ argument: position + 1, name, type: "object" });
    },
  };
}

export const SCHEMA_FUNCTIONS = defineFunctions({
  JSON_SCHEMA_VALID: jsonFunction({
    takes: [schemaDocument, document],
    returns: BOOLEAN,
    *evaluate(schema: JsonNode, node: JsonNode): Task<Value> {
      return (yield* validate(schema, node)) === undefined ? 1 : 0;
    },
  }),
  JSON_SCHEMA_VALIDATION_REPORT: jsonFunction({
    takes: [schemaDocument, document],
    returns: JSON_TYPE,
    *evaluate(schema: JsonNode, node: JsonNode): Task<Value> {
      return printJson(report(yield* validate(schema, node)));
    },
  }),
});
