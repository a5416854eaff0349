/** The functions that describe a document. */
import { ER_JSON_DOCUMENT_TOO_DEEP } from "../../errors/json.ts";
import { SqlError } from "../../errors/sql_error.ts";
import { MAX_SIGNED } from "../../values/exact.ts";
import { formatJsonDouble } from "../../values/json/mod.ts";
import { isContainer, type JsonNode, JsonNumber, sortedKeys } from "../../values/json/node.ts";
import { fitsJsonInteger } from "../../values/json/number.ts";
import { printJson, printJsonPretty } from "../../values/json/print.ts";
import { utf8Length } from "../../values/text/mod.ts";
import { BIGINT, BOOLEAN, JSON_TYPE, stringType } from "../../values/types.ts";
import { type Call, defineFunctions } from "../definition.ts";
import { definitePath, document, type Parameter, path, TEXT } from "./arguments.ts";
import { jsonFunction } from "./definition.ts";
import { findNode, findNodes } from "./navigation.ts";
import { type DefinitePath, isDefinite, type Path } from "./path.ts";

/** A DECIMAL is known by a spelling that no double has, such as `1.50`. */
function numberType(text: string): string {
  if (!/[.e]/.test(text) && fitsJsonInteger(text)) {
    return BigInt(text) > MAX_SIGNED ? "UNSIGNED INTEGER" : "INTEGER";
  }
  return text === formatJsonDouble(Number(text)) ? "DOUBLE" : "DECIMAL";
}

export function typeOf(node: JsonNode): string {
  if (node === null) return "NULL";
  if (node instanceof JsonNumber) return numberType(node.text);
  if (node instanceof Map) return "OBJECT";
  if (Array.isArray(node)) return "ARRAY";
  return typeof node === "string" ? "STRING" : "BOOLEAN";
}

function depthOf(node: JsonNode): number {
  let deepest = 0;
  if (isContainer(node)) {
    for (const child of node.values()) deepest = Math.max(deepest, depthOf(child));
  }
  return 1 + deepest;
}

function lengthAt(root: JsonNode, legs: Path = []): number | null {
  const found = findNodes(root, legs);
  if (found.length === 0) return null;
  const node = isDefinite(legs) ? found[0] : found;
  return node instanceof Map ? node.size : Array.isArray(node) ? node.length : 1;
}

function validity(call: Call, position: number): Parameter<boolean> {
  const { type, read } = document(call, position);
  const { kind } = call.types[position];
  return {
    type,
    // What cannot hold a document is invalid even as NULL.
    ifNull: kind === "string" || kind === "json" || kind === "null" ? undefined : false,
    read(text: string): boolean {
      try {
        if (type.kind !== "json") read(text);
        return true;
      } catch (error) {
        if (error instanceof SqlError && error.kind !== ER_JSON_DOCUMENT_TOO_DEEP) return false;
        throw error;
      }
    },
  };
}

export const ATTRIBUTE_FUNCTIONS = defineFunctions({
  JSON_VALID: jsonFunction({ takes: [validity], returns: BOOLEAN, evaluate: Number }),
  JSON_TYPE: jsonFunction({
    takes: [document],
    returns: stringType(17, JSON_TYPE.collation),
    evaluate: typeOf,
  }),
  JSON_DEPTH: jsonFunction({ takes: [document], returns: BIGINT, evaluate: depthOf }),
  JSON_LENGTH: jsonFunction({
    takes: [document, path],
    optional: 1,
    returns: BIGINT,
    evaluate: lengthAt,
  }),
  JSON_KEYS: jsonFunction({
    takes: [document, definitePath],
    optional: 1,
    returns: JSON_TYPE,
    evaluate(root: JsonNode, legs: DefinitePath = []): string | null {
      const node = findNode(root, legs);
      return node instanceof Map ? printJson(sortedKeys(node)) : null;
    },
  }),
  JSON_PRETTY: jsonFunction({ takes: [document], returns: TEXT, evaluate: printJsonPretty }),
  JSON_STORAGE_SIZE: jsonFunction({
    takes: [document],
    returns: BIGINT,
    evaluate: (root: JsonNode) => utf8Length(printJson(root)),
  }),
  // A document is always rewritten whole, so no update leaves a gap in it.
  JSON_STORAGE_FREE: jsonFunction({ takes: [document], returns: BIGINT, evaluate: () => 0 }),
});
