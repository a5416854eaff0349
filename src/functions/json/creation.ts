/** The functions that make documents of SQL values. */
import { ER_INCORRECT_TYPE, ER_JSON_DOCUMENT_NULL_KEY } from "../../errors/json.ts";
import { blameArgument, quoteJsonString, unquoteJson } from "../../values/json/mod.ts";
import type { JsonNode } from "../../values/json/node.ts";
import { parseJsonText } from "../../values/json/parse.ts";
import { printJson } from "../../values/json/print.ts";
import { JSON_TYPE, stringType } from "../../values/types.ts";
import { type Call, defineFunctions } from "../definition.ts";
import { characters, isText, orNull, TEXT, value } from "./arguments.ts";
import { jsonFunction, pairs } from "./definition.ts";

export function checkKey(key: string | null): string {
  if (key === null) throw ER_JSON_DOCUMENT_NULL_KEY();
  return key;
}

function requireText({ name, types }: Call): void {
  if (isText(types[0]) || types[0].kind === "json" || types[0].kind === "null") return;
  throw ER_INCORRECT_TYPE({ argument: 1, name: name.toLowerCase() });
}

/** A text that is not in quotes is left as it is, whether or not it is JSON. */
function unquoteText(quoted: string): string {
  if (quoted.length < 2 || !quoted.startsWith('"') || !quoted.endsWith('"')) return quoted;
  return parseJsonText(quoted, blameArgument("json_unquote", 1)) as string;
}

export const CREATION_FUNCTIONS = defineFunctions({
  JSON_ARRAY: jsonFunction({
    takes: [],
    repeats: [value],
    returns: JSON_TYPE,
    evaluate: (...elements: JsonNode[]) => printJson(elements),
  }),
  JSON_OBJECT: jsonFunction({
    takes: [],
    repeats: [orNull(characters), value],
    returns: JSON_TYPE,
    evaluate(...keysAndValues: JsonNode[]): string {
      const object = new Map<string, JsonNode>();
      for (const [key, member] of pairs<string | null, JsonNode>(keysAndValues)) {
        object.set(checkKey(key), member);
      }
      return printJson(object);
    },
  }),
  JSON_QUOTE: {
    arity: [1, 1],
    resolve(call: Call) {
      requireText(call);
      // An escape takes up to six characters.
      const returns = stringType(6 * call.types[0].length + 2, TEXT.collation);
      const { type, read } = characters(call, 0);
      const evaluate = (given: string): string => quoteJsonString(read(given));
      return { parameters: [type], returns, evaluate };
    },
  },
  JSON_UNQUOTE: {
    arity: [1, 1],
    resolve(call: Call) {
      requireText(call);
      return call.types[0].kind === "json"
        ? { parameters: [JSON_TYPE], returns: TEXT, evaluate: unquoteJson }
        : { parameters: [TEXT], returns: TEXT, evaluate: unquoteText };
    },
  },
});
