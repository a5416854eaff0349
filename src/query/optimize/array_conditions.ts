/** Finds what MEMBER OF, JSON_CONTAINS and JSON_OVERLAPS say of an array that is indexed. */
import type { Table } from "../../catalog/table.ts";
import type { Index } from "../../catalog/table_shape.ts";
import { blameArgument } from "../../values/json/mod.ts";
import type { JsonNode } from "../../values/json/node.ts";
import { parseJsonText } from "../../values/json/parse.ts";
import { BINARY_COLLATION, JSON_TYPE, nullable, type Value } from "../../values/types.ts";
import { bindIndexedArray, spells } from "../bind/calls/array_casts.ts";
import { rowScope } from "../bind/defaults.ts";
import type { Planning } from "../bind/planning.ts";
import type { Source } from "../plan/block.ts";
import { type Bound, call } from "../plan/bound.ts";
import type { Term } from "./key_conditions.ts";

/** For each search, where among its two arguments the array may stand. */
const ARRAY_POSITIONS: ReadonlyMap<string, readonly number[]> = new Map([
  ["MEMBER OF", [1]],
  ["JSON_CONTAINS", [0]],
  ["JSON_OVERLAPS", [0, 1]],
]);

/** Gives the term on the array part of this multi-valued index, for a condition that makes one. */
export function arrayTermFinder(
  planning: Planning,
  source: Source,
  table: Table,
  index: Index,
): (condition: Bound) => Term | undefined {
  const column = index.columns[index.arrayPart];
  return (condition) => {
    if (condition.op !== "call" || condition.operands.length !== 2) return undefined;
    const { name, operands } = condition;
    const positions = ARRAY_POSITIONS.get(name);
    if (positions === undefined) return undefined;
    const { array, keys } = bindIndexedArray(rowScope(planning, table, source), table, column);
    const position = positions.find((at) => spells(planning, operands[at], array));
    if (position === undefined) return undefined;
    const wanted = operands[1 - position];
    const isJson = wanted.type.kind === "json";
    const isText = wanted.type.kind === "string" && wanted.type.collation !== BINARY_COLLATION;
    if (wanted.sources.includes(source) || !(isJson || isText)) return undefined;

    const isList = name !== "MEMBER OF";
    const complain = blameArgument(name.toLowerCase(), 2 - position);
    const read = (text: string): JsonNode =>
      isJson || isList ? parseJsonText(text, complain) : text;
    const evaluate = (text: string): Value => {
      if (!isList) return keys.ofMember(read(text));
      return name === "JSON_CONTAINS" ? keys.ofContent(read(text)) : keys.ofOverlap(read(text));
    };
    const type = isList ? nullable(JSON_TYPE) : index.parts[index.arrayPart].type;
    const value = call({ name: `KEYS ${name} ${column}`, evaluate }, type, [wanted]);
    return {
      kind: "equal",
      column,
      values: [value],
      matchesNull: false,
      isList,
      settles: undefined,
    };
  };
}
