/** The functions that look for something in a document. */
import { isDue } from "../../base/pace.ts";
import type { Task } from "../../base/task.ts";
import { ER_WRONG_ARGUMENTS } from "../../errors/general.ts";
import { ER_JSON_BAD_ONE_OR_ALL_ARG } from "../../errors/json.ts";
import { compareNodes, hashKeyOf } from "../../values/json/compare.ts";
import { asArray, isContainer, type JsonNode } from "../../values/json/node.ts";
import { parseInSteps } from "../../values/json/parse.ts";
import { printJson } from "../../values/json/print.ts";
import { characterLength, compileLike, getCollation } from "../../values/text/mod.ts";
import {
  BOOLEAN,
  Coercibility,
  JSON_TYPE,
  nullable,
  type SqlType,
  type Value,
} from "../../values/types.ts";
import { type Call, defineFunctions, type Signature } from "../definition.ts";
import {
  definitePath,
  document,
  isLongText,
  isText,
  orNull,
  type Parameter,
  path,
  TEXT,
  text,
  value,
} from "./arguments.ts";
import { jsonFunction, resolveJsonFunction } from "./definition.ts";
import {
  findNode,
  findNodes,
  findPlaces,
  formatPlace,
  isSliceable,
  type Place,
  sliceAt,
  withoutRepeats,
} from "./navigation.ts";
import { type DefinitePath, isDefinite, parsePath, type Path } from "./path.ts";
import { resolveJsonValue } from "./value.ts";

const FEW_ELEMENTS = 16;

/** Where the paths could match more than one value, the matches come as an array. */
function extract(root: JsonNode, ...paths: Path[]): string | null {
  const found = paths.flatMap((each: Path) => findNodes(root, each));
  if (found.length === 0) return null;
  return printJson(paths.length === 1 && isDefinite(paths[0]) ? found[0] : found);
}

function resolveExtract(call: Call): Signature {
  if (call.types.length > 2 || call.types[0].kind !== "json") {
    const general = { takes: [document], repeats: [path], returns: JSON_TYPE, evaluate: extract };
    return resolveJsonFunction(general, call);
  }
  function* extractInSteps(json: string, legs: Path): Task<Value> {
    return extract(yield* parseInSteps(json), legs);
  }

  const { read } = document(call, 0);
  return {
    parameters: [JSON_TYPE, TEXT],
    returns: nullable(JSON_TYPE),
    mayPause: true,
    evaluate(json: string, pathText: string): Value | Task<Value> {
      const legs = parsePath(pathText);
      if (isSliceable(legs)) return sliceAt(json, legs);
      return isLongText(json) ? extractInSteps(json, legs) : extract(read(json), legs);
    },
  };
}

function equals(left: JsonNode, right: JsonNode): boolean {
  return compareNodes(left, right) === 0;
}

/** May compare each element of one array with each of another, so it pauses. */
function* contains(target: JsonNode, candidate: JsonNode): Task<boolean> {
  if (isDue()) yield;
  if (target instanceof Map) {
    if (!(candidate instanceof Map)) return false;
    for (const [key, member] of candidate) {
      const other = target.get(key);
      if (other === undefined || !(yield* contains(other, member))) return false;
    }
    return true;
  }
  if (!Array.isArray(target)) return equals(target, candidate);
  // With many to look for, those that are there exactly are found without a search for each.
  const all = asArray(candidate);
  const present = all.length > FEW_ELEMENTS ? yield* hashKeysOf(target) : undefined;
  for (const wanted of all) {
    if (!present?.has(hashKeyOf(wanted)) && !(yield* anyContains(target, wanted))) return false;
    if (isDue()) yield;
  }
  return true;
}

function* anyContains(elements: readonly JsonNode[], wanted: JsonNode): Task<boolean> {
  for (const element of elements) {
    if (!isContainer(element)) {
      if (equals(element, wanted)) return true;
    } else if (Array.isArray(element) || !Array.isArray(wanted)) {
      if (yield* contains(element, wanted)) return true;
    }
    if (isDue()) yield;
  }
  return false;
}

function* hashKeysOf(elements: readonly JsonNode[]): Task<Set<string>> {
  const keys = new Set<string>();
  for (const element of elements) {
    keys.add(hashKeyOf(element));
    if (isDue()) yield;
  }
  return keys;
}

function* overlaps(left: JsonNode, right: JsonNode): Task<boolean> {
  if (left instanceof Map && right instanceof Map) {
    return [...left].some(([key, member]: [string, JsonNode]) => {
      const other = right.get(key);
      return other !== undefined && equals(member, other);
    });
  }
  const leftKeys = yield* hashKeysOf(asArray(left));
  return !leftKeys.isDisjointFrom(yield* hashKeysOf(asArray(right)));
}

function oneOrAll(call: Call): Parameter<"one" | "all"> {
  return {
    type: TEXT,
    read(word: string): "one" | "all" {
      const choice = word.toLowerCase();
      if (choice === "one" || choice === "all") return choice;
      throw ER_JSON_BAD_ONE_OR_ALL_ARG({ name: call.name.toLowerCase() });
    },
  };
}

/** The strings of a document are compared exactly, unless the pattern insists on its collation. */
function searchCollation(pattern: SqlType): string {
  const insists = isText(pattern) && pattern.coercibility < Coercibility.LITERAL;
  return insists ? pattern.collation : JSON_TYPE.collation;
}

function resolveSearch(call: Call): Signature {
  const collation = getCollation(searchCollation(call.types[2]));

  function search(
    root: JsonNode,
    howMany: "one" | "all",
    pattern: string,
    escape?: string | null,
    ...paths: Path[]
  ): string | null {
    if (characterLength(escape ?? "") > 1) throw ER_WRONG_ARGUMENTS({ name: "ESCAPE" });
    const isLike = compileLike(pattern, escape || "\\", collation);
    const matches = (paths.length > 0 ? paths : [[]])
      .flatMap((legs: Path) => findPlaces(root, [...legs, { kind: "descendants" }]))
      .filter(({ node }: Place) => typeof node === "string" && isLike(node));
    const found = withoutRepeats(howMany === "one" ? matches.slice(0, 1) : matches).map(
      formatPlace,
    );
    if (found.length === 0) return null;
    return printJson(found.length === 1 ? found[0] : found);
  }

  const takes = [document, oneOrAll, text, orNull(text)];
  return resolveJsonFunction(
    { takes, repeats: [path], returns: JSON_TYPE, evaluate: search },
    call,
  );
}

function valueOrUnknown(call: Call, position: number): Parameter<JsonNode> {
  return { ...value(call, position), ifNull: undefined };
}

export const SEARCHING_FUNCTIONS = defineFunctions({
  JSON_EXTRACT: { arity: [2, Infinity], resolve: resolveExtract },
  JSON_VALUE: { arity: [2, 2], resolve: (call: Call) => resolveJsonValue(call) },
  JSON_SEARCH: { arity: [3, Infinity], resolve: resolveSearch },
  JSON_CONTAINS: jsonFunction({
    takes: [document, document, definitePath],
    optional: 1,
    returns: BOOLEAN,
    *evaluate(root: JsonNode, candidate: JsonNode, legs: DefinitePath = []): Task<Value> {
      const target = findNode(root, legs);
      return target === undefined ? null : Number(yield* contains(target, candidate));
    },
  }),
  JSON_CONTAINS_PATH: jsonFunction({
    takes: [document, oneOrAll, path],
    repeats: [path],
    returns: BOOLEAN,
    evaluate(root: JsonNode, howMany: "one" | "all", ...paths: Path[]): number {
      const exists = (legs: Path): boolean => findPlaces(root, legs).length > 0;
      return Number(howMany === "one" ? paths.some(exists) : paths.every(exists));
    },
  }),
  JSON_OVERLAPS: jsonFunction({
    takes: [document, document],
    returns: BOOLEAN,
    *evaluate(left: JsonNode, right: JsonNode): Task<Value> {
      return Number(yield* overlaps(left, right));
    },
  }),
  "MEMBER OF": jsonFunction({
    takes: [valueOrUnknown, document],
    returns: BOOLEAN,
    evaluate: (wanted: JsonNode, array: JsonNode) =>
      Number(asArray(array).some((element: JsonNode) => equals(element, wanted))),
  }),
});
