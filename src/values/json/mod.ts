/**
 * The JSON type. A value, in a statement and on disk, is its normalised text: members sorted by the
 * length and then the bytes of their keys, no key twice, and a space after each comma and colon.
 *
 * @module
 */
import { ER_INVALID_JSON_TEXT, ER_INVALID_JSON_TEXT_IN_PARAM } from "../../errors/json.ts";
import type { Phrase } from "../../errors/sql_error.ts";
import { type JsonComplaint, parseJsonText } from "./parse.ts";
import { printJson } from "./print.ts";

export { compareJson, jsonHashKey } from "./compare.ts";
export { formatJsonDouble } from "./number.ts";
export { quoteJsonString } from "./print.ts";
export { writeJsonKey } from "./sort_key.ts";

/** Blames a function's argument, counted from 1, for a text that is not JSON. */
export function blameArgument(name: string, argument: number): JsonComplaint {
  return (reason: Phrase, position: number) =>
    ER_INVALID_JSON_TEXT_IN_PARAM({ argument, name, reason, position });
}

/** Blames the value for a column, named as `table.column`. */
export function blameColumn(column: string): JsonComplaint {
  return (reason: Phrase, position: number) => ER_INVALID_JSON_TEXT({ reason, position, column });
}

const BLAME_CAST = blameArgument("cast_as_json", 1);

/** Turns any JSON text into a value of the JSON type. */
export function normalizeJson(text: string, complain: JsonComplaint = BLAME_CAST): string {
  return printJson(parseJsonText(text, complain));
}

/** The characters of a JSON string, and the text of any other document. */
export function unquoteJson(document: string): string {
  if (document[0] !== '"') return document;
  return document.includes("\\") ? JSON.parse(document) : document.slice(1, -1);
}
