/** The functions that return a changed document. Each edit returns the root, which may be new. */
import { ER_INVALID_JSON_PATH_ARRAY_CELL, ER_JSON_VACUOUS_PATH } from "../../errors/json.ts";
import { asArray, type JsonNode, type JsonObject } from "../../values/json/node.ts";
import { printJson } from "../../values/json/print.ts";
import { JSON_TYPE } from "../../values/types.ts";
import { type Call, defineFunctions, type FunctionDefinition } from "../definition.ts";
import { definitePath, editableDocument, type Parameter, value } from "./arguments.ts";
import { jsonFunction, pairs } from "./definition.ts";
import { findNode, findPlaces, type Place, resolveIndex } from "./navigation.ts";
import type { DefinitePath } from "./path.ts";

type Edit = (root: JsonNode, path: DefinitePath, node: JsonNode) => JsonNode;

function put(root: JsonNode, { parent, step }: Place, node: JsonNode): JsonNode {
  if (parent === undefined) return node;
  if (parent.node instanceof Map) parent.node.set(step as string, node);
  else (parent.node as JsonNode[])[step as number] = node;
  return root;
}

/** An index beyond either end means that end. */
function insertElement(array: JsonNode[], index: number, node: JsonNode): JsonNode[] {
  array.splice(Math.max(resolveIndex(index, array.length), 0), 0, node);
  return array;
}

function replace(root: JsonNode, path: DefinitePath, node: JsonNode): JsonNode {
  const [place] = findPlaces(root, path);
  return place === undefined ? root : put(root, place, node);
}

function insert(root: JsonNode, path: DefinitePath, node: JsonNode): JsonNode {
  const [parent] = findPlaces(root, path.slice(0, -1));
  if (parent === undefined || findNode(root, path) !== undefined) return root;
  const leg = path[path.length - 1];
  if (leg.kind === "element") {
    return put(root, parent, insertElement(asArray(parent.node), leg.index, node));
  }
  if (parent.node instanceof Map) parent.node.set(leg.key, node);
  return root;
}

function set(root: JsonNode, path: DefinitePath, node: JsonNode): JsonNode {
  const [place] = findPlaces(root, path);
  return place === undefined ? insert(root, path, node) : put(root, place, node);
}

function appendToArray(root: JsonNode, path: DefinitePath, node: JsonNode): JsonNode {
  const [place] = findPlaces(root, path);
  return place === undefined ? root : put(root, place, [...asArray(place.node), node]);
}

function insertInArray(root: JsonNode, path: DefinitePath, node: JsonNode): JsonNode {
  const leg = path.at(-1);
  if (leg?.kind !== "element") throw ER_INVALID_JSON_PATH_ARRAY_CELL();
  const array = findNode(root, path.slice(0, -1));
  if (Array.isArray(array)) insertElement(array, leg.index, node);
  return root;
}

function remove(root: JsonNode, path: DefinitePath): void {
  const leg = path.at(-1);
  if (leg === undefined) throw ER_JSON_VACUOUS_PATH();
  const parent = findNode(root, path.slice(0, -1));
  if (leg.kind === "member" && parent instanceof Map) parent.delete(leg.key);
  if (leg.kind === "element" && Array.isArray(parent)) {
    const index = resolveIndex(leg.index, parent.length);
    if (index >= 0) parent.splice(index, 1);
  }
}

function editor(edit: Edit): FunctionDefinition {
  return jsonFunction({
    takes: [editableDocument, definitePath, value],
    repeats: [definitePath, value],
    returns: JSON_TYPE,
    evaluate(root: JsonNode, ...pathsAndValues: (DefinitePath | JsonNode)[]): string {
      for (const [path, node] of pairs<DefinitePath, JsonNode>(pathsAndValues)) {
        root = edit(root, path, node);
      }
      return printJson(root);
    },
  });
}

function mergePreserving(left: JsonNode, right: JsonNode): JsonNode {
  if (!(left instanceof Map && right instanceof Map)) return [...asArray(left), ...asArray(right)];
  for (const [key, member] of right) {
    const before = left.get(key);
    left.set(key, before === undefined ? member : mergePreserving(before, member));
  }
  return left;
}

/** As RFC 7396 has it: a null in the patch removes its member. */
export function mergePatch(target: JsonNode | undefined, patch: JsonNode): JsonNode {
  if (!(patch instanceof Map)) return patch;
  const merged: JsonObject = target instanceof Map ? target : new Map();
  for (const [key, member] of patch) {
    if (member === null) merged.delete(key);
    else merged.set(key, mergePatch(merged.get(key), member));
  }
  return merged;
}

/** Stands for SQL's NULL among documents, where `null` is JSON's. */
const UNKNOWN = Symbol("unknown document");
type Patch = JsonNode | typeof UNKNOWN;

function patchOrUnknown(call: Call, position: number): Parameter<Patch> {
  return { ...editableDocument(call, position), ifNull: UNKNOWN };
}

/** A patch that is no object replaces what came before it, even if that is unknown. */
function applyPatch(target: Patch, patch: Patch): Patch {
  if (patch === UNKNOWN) return UNKNOWN;
  if (target === UNKNOWN) return patch instanceof Map ? UNKNOWN : patch;
  return mergePatch(target, patch);
}

export const EDITING_FUNCTIONS = defineFunctions({
  JSON_SET: editor(set),
  JSON_INSERT: editor(insert),
  JSON_REPLACE: editor(replace),
  JSON_ARRAY_APPEND: editor(appendToArray),
  JSON_ARRAY_INSERT: editor(insertInArray),
  JSON_REMOVE: jsonFunction({
    takes: [editableDocument, definitePath],
    repeats: [definitePath],
    returns: JSON_TYPE,
    evaluate(root: JsonNode, ...paths: DefinitePath[]): string {
      for (const path of paths) remove(root, path);
      return printJson(root);
    },
  }),
  JSON_MERGE_PRESERVE: jsonFunction({
    aliases: ["JSON_MERGE"],
    takes: [editableDocument, editableDocument],
    repeats: [editableDocument],
    returns: JSON_TYPE,
    evaluate: (...documents: JsonNode[]) => printJson(documents.reduce(mergePreserving)),
  }),
  JSON_MERGE_PATCH: jsonFunction({
    takes: [patchOrUnknown, patchOrUnknown],
    repeats: [patchOrUnknown],
    returns: JSON_TYPE,
    evaluate(...documents: Patch[]): string | null {
      const merged = documents.reduce(applyPatch);
      return merged === UNKNOWN ? null : printJson(merged);
    },
  }),
});
