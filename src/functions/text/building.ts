/** Functions that make a longer string of shorter ones. */
import { characterLength, skipCharacters, sliceCharacters } from "../../values/text/characters.ts";
import { exactFinder } from "../../values/text/search.ts";
import type { Exact } from "../../values/types.ts";
import { type Call, defineFunctions, type FunctionDefinition } from "../definition.ts";
import { constantCount, growingFunction, type Grown, TOO_LONG, totalLength } from "./signatures.ts";
import { TextBuilder } from "./text_builder.ts";

/** Skips NULLs. */
export function joinParts(
  limit: number,
  separator: string,
  parts: readonly (string | null)[],
): Grown {
  let joined: string | undefined;
  for (const part of parts) {
    if (part === null) continue;
    if (joined === undefined) joined = part;
    else if (joined.length + separator.length + part.length > limit) return TOO_LONG;
    else joined += separator + part;
  }
  return joined ?? "";
}

function repeat(limit: number, text: string, count: Exact): Grown {
  if (count <= 0 || text === "") return "";
  return text.length * Number(count) > limit ? TOO_LONG : text.repeat(Number(count));
}

function replace(limit: number, text: string, from: string, to: string): Grown {
  if (from === "") return text;
  const find = exactFinder(from);
  let at = find(text, 0);
  if (at < 0) return text;
  const replaced = new TextBuilder();
  let start = 0;
  for (; at >= 0; at = find(text, start)) {
    replaced.add(text.slice(start, at));
    replaced.add(to);
    if (replaced.length > limit) return TOO_LONG;
    start = at + from.length;
  }
  return replaced.finish() + text.slice(start);
}

function insert(
  limit: number,
  text: string,
  position: Exact,
  count: Exact,
  inserted: string,
): Grown {
  if (position < 1) return text;
  const start = skipCharacters(text, 0, Number(position) - 1);
  if (start >= text.length) return text;
  const end = count < 0 ? text.length : skipCharacters(text, start, Number(count));
  return joinParts(limit, "", [text.slice(0, start), inserted, text.slice(end)]);
}

function padding(side: "left" | "right"): FunctionDefinition {
  return growingFunction({
    parameters: ["text", "integer", "piece"],
    arity: [2, 3],
    length: (_: number[], call: Call) => constantCount(call, 1),
    evaluate(limit: number, text: string, width: Exact, filler: string = " "): Grown {
      if (width < 0) return null;
      const missing = Number(width) - characterLength(text);
      if (missing <= 0) return sliceCharacters(text, 0, Number(width));
      if (width > limit) return TOO_LONG;
      if (filler === "") return "";
      const fill = sliceCharacters(
        filler.repeat(Math.ceil(missing / characterLength(filler))),
        0,
        missing,
      );
      return side === "left" ? fill + text : text + fill;
    },
  });
}

export const BUILDING_FUNCTIONS = defineFunctions({
  CONCAT: growingFunction({
    parameters: ["text"],
    arity: [1, Infinity],
    length: totalLength,
    evaluate: (limit: number, ...parts: string[]): Grown => joinParts(limit, "", parts),
  }),
  CONCAT_WS: growingFunction({
    parameters: ["text"],
    arity: [2, Infinity],
    takesNulls: true,
    length: ([separator, ...parts]: number[]) =>
      totalLength(parts) + separator * (parts.length - 1),
    evaluate: (limit: number, separator: string | null, ...parts: (string | null)[]): Grown =>
      separator === null ? null : joinParts(limit, separator, parts),
  }),
  REPEAT: growingFunction({
    parameters: ["text", "integer"],
    length: ([length]: number[], call: Call) => length && length * constantCount(call, 1),
    evaluate: repeat,
  }),
  SPACE: growingFunction({
    parameters: ["integer"],
    length: (_: number[], call: Call) => constantCount(call, 0),
    evaluate: (limit: number, count: Exact): Grown => repeat(limit, " ", count),
  }),
  REPLACE: growingFunction({
    parameters: ["text", "piece", "piece"],
    length: ([length, , to]: number[]) => length * Math.max(to, 1),
    evaluate: replace,
  }),
  INSERT: growingFunction({
    parameters: ["text", "integer", "integer", "piece"],
    length: ([length, , , inserted]: number[]) => length + inserted,
    evaluate: insert,
  }),
  LPAD: padding("left"),
  RPAD: padding("right"),
});
