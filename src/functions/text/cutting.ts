/** Functions that take a part of a string. Positions count characters, from 1. */
import { characterLength, indexFromEnd, sliceCharacters } from "../../values/text/characters.ts";
import type { Collation } from "../../values/text/mod.ts";
import { exactFinder } from "../../values/text/search.ts";
import type { Exact } from "../../values/types.ts";
import { type Call, defineFunctions, type FunctionDefinition } from "../definition.ts";
import { reverse } from "./rewriting.ts";
import { constantCount, firstLength, textFunction } from "./signatures.ts";

function substring(text: string, position: Exact, count: Exact = Infinity): string {
  if (position === 0 || count <= 0) return "";
  const start = position > 0 ? Number(position) - 1 : characterLength(text) + Number(position);
  return start < 0 ? "" : sliceCharacters(text, start, start + Number(count));
}

function substringIndex(text: string, delimiter: string, count: Exact): string {
  if (delimiter === "" || count === 0) return "";
  const find = exactFinder(delimiter);
  let wanted = Number(count);
  if (wanted < 0) {
    for (let at = find(text, 0); at >= 0; at = find(text, at + delimiter.length)) wanted++;
    if (++wanted <= 0) return text;
  }
  let at = find(text, 0);
  for (; wanted > 1 && at >= 0; wanted--) at = find(text, at + delimiter.length);
  if (at < 0) return text;
  return count > 0 ? text.slice(0, at) : text.slice(at + delimiter.length);
}

/** In a single-byte set MySQL searches from the right, which shows where delimiters overlap. */
function singleByteSubstringIndex(text: string, delimiter: string, count: Exact): string {
  if (count >= 0 || delimiter.length === 1) return substringIndex(text, delimiter, count);
  return reverse(substringIndex(reverse(text), reverse(delimiter), -count));
}

function trimming(leading: boolean, trailing: boolean): FunctionDefinition {
  return textFunction({
    parameters: ["text", "piece"],
    arity: [1, 2],
    length: firstLength,
    evaluate(text: string, unwanted: string = " "): string {
      const step = unwanted.length;
      if (step === 0) return text;
      let start = 0;
      let end = text.length;
      while (leading && text.startsWith(unwanted, start)) start += step;
      while (trailing && end - step >= start && text.endsWith(unwanted, end)) end -= step;
      return text.slice(start, end);
    },
  });
}

export const CUTTING_FUNCTIONS = defineFunctions({
  LEFT: textFunction({
    parameters: ["text", "integer"],
    length: ([length]: number[], call: Call) => Math.min(length, constantCount(call, 1)),
    evaluate: (text: string, count: Exact): string => substring(text, 1, count),
  }),
  RIGHT: textFunction({
    parameters: ["text", "integer"],
    length: ([length]: number[], call: Call) => Math.min(length, constantCount(call, 1)),
    evaluate: (text: string, count: Exact): string =>
      count >= text.length ? text : text.slice(Math.max(indexFromEnd(text, Number(count)), 0)),
  }),
  SUBSTRING: textFunction({
    aliases: ["SUBSTR", "MID"],
    parameters: ["text", "integer", "integer"],
    arity: [2, 3],
    length: ([length]: number[], call: Call) => Math.min(length, constantCount(call, 2)),
    evaluate: substring,
  }),
  SUBSTRING_INDEX: textFunction({
    parameters: ["text", "piece", "integer"],
    length: firstLength,
    prepare: ({ charset }: Collation) =>
      charset.maxBytes === 1 ? singleByteSubstringIndex : substringIndex,
  }),
  TRIM: trimming(true, true),
  LTRIM: trimming(true, false),
  RTRIM: trimming(false, true),
});
