/** JSON_VALUE: the one value at a path, as a value of SQL's. */
import type { Task } from "../../base/task.ts";
import { ER_DATA_OUT_OF_RANGE } from "../../errors/general.ts";
import {
  ER_INVALID_JSON_TEXT_IN_PARAM,
  ER_MISSING_JSON_VALUE,
  ER_MULTIPLE_JSON_VALUES,
} from "../../errors/json.ts";
import { SqlError } from "../../errors/sql_error.ts";
import { AdjustedContext, type ValueContext } from "../../values/context.ts";
import { castConverter, converter } from "../../values/conversion/mod.ts";
import { clampExact, integerRange } from "../../values/exact.ts";
import type { JsonNode } from "../../values/json/node.ts";
import { printJson } from "../../values/json/print.ts";
import {
  type Exact,
  isNumeric,
  isTemporal,
  JSON_TYPE,
  nullable,
  type SqlType,
  stringType,
  type Value,
} from "../../values/types.ts";
import type { Call, Signature } from "../definition.ts";
import { document, isLongText, TEXT } from "./arguments.ts";
import { findNodes } from "./navigation.ts";
import { parsePath } from "./path.ts";

const NAME = "json_value";
export const JSON_VALUE_TYPE = stringType(512, "utf8mb4_0900_bin");

/** What ON EMPTY or ON ERROR asks for. */
export type Fallback = "error" | { readonly value: Value };
const GIVES_NULL: Fallback = { value: null };

function nameOf({ kind, name, unsigned }: SqlType): string {
  if (kind === "integer") return unsigned ? "UNSIGNED" : "SIGNED";
  return (kind === "string" ? kind : name).toUpperCase();
}

/** Answers undefined for a value that the type cannot hold whole. */
function nodeConverter(
  type: SqlType,
): (node: JsonNode, context: ValueContext) => Value | undefined {
  if (type.kind === "json") return (node) => printJson(node);
  const isNumber = isNumeric(type);
  const convert = (type.kind === "integer" ? converter : castConverter)(
    isNumber ? JSON_TYPE : TEXT,
    type,
  );
  const [minimum, maximum] = type.kind === "integer" ? integerRange(type) : [];
  return (node, context) => {
    const isText = typeof node === "string";
    if (isTemporal(type) && !isText) return undefined;
    const text = isText && !isNumber ? node : printJson(node);
    try {
      const value = convert ? convert(text as never, new AdjustedContext(context, true)) : text;
      if (value === null || minimum === undefined || maximum === undefined) return value;
      return clampExact(value as Exact, minimum, maximum) === value ? value : undefined;
    } catch (error) {
      if (error instanceof SqlError) return undefined;
      throw error;
    }
  };
}

export function resolveJsonValue(
  call: Call,
  type = JSON_VALUE_TYPE,
  onEmpty = GIVES_NULL,
  onError = GIVES_NULL,
): Signature {
  const source = document(call, 0);
  const convert = nodeConverter(type);
  const instead = (fallback: Fallback, createError: () => Error): Value => {
    if (fallback === "error") throw createError();
    return fallback.value;
  };

  function valueAt(context: ValueContext, root: JsonNode, path: string): Value {
    const found = findNodes(root, parsePath(path));
    if (found.length === 0) return instead(onEmpty, () => ER_MISSING_JSON_VALUE({ name: NAME }));
    if (found.length > 1) return instead(onError, () => ER_MULTIPLE_JSON_VALUES({ name: NAME }));
    if (found[0] === null) return null;
    return convert(found[0], context) ??
      instead(onError, () => ER_DATA_OUT_OF_RANGE({ type: nameOf(type), expression: NAME }));
  }

  function unreadable(context: ValueContext, error: unknown): Value {
    const isBadText = error instanceof SqlError && error.kind === ER_INVALID_JSON_TEXT_IN_PARAM;
    if (!isBadText || onError === "error") throw error;
    context.note(error, "Warning");
    return onError.value;
  }

  function* inSteps(context: ValueContext, reading: Task<JsonNode>, path: string): Task<Value> {
    let root: JsonNode;
    try {
      root = yield* reading;
    } catch (error) {
      return unreadable(context, error);
    }
    return valueAt(context, root, path);
  }

  return {
    parameters: [source.type, TEXT],
    returns: nullable(type),
    takesContext: true,
    mayPause: true,
    evaluate(context: ValueContext, text: string, path: string): Value | Task<Value> {
      if (isLongText(text) && source.readInSteps) {
        return inSteps(context, source.readInSteps(text), path);
      }
      let root: JsonNode;
      try {
        root = source.read(text);
      } catch (error) {
        return unreadable(context, error);
      }
      return valueAt(context, root, path);
    },
  };
}
