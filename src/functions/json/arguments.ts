/**
 * How JSON functions take their arguments. A string means one thing where a document is expected,
 * and is parsed, and another where a value is, and becomes a JSON string.
 *
 * @module
 */
import type { Task } from "../../base/task.ts";
import { ER_INVALID_JSON_CHARSET, ER_INVALID_TYPE_FOR_JSON } from "../../errors/json.ts";
import { blameArgument } from "../../values/json/mod.ts";
import type { JsonNode } from "../../values/json/node.ts";
import { parseDocument, parseInSteps, parseJsonText } from "../../values/json/parse.ts";
import {
  BINARY_COLLATION,
  JSON_TYPE,
  type SqlType,
  stringType,
  type Value,
} from "../../values/types.ts";
import type { Call } from "../definition.ts";
import { type DefinitePath, parseDefinitePath, parsePath, type Path } from "./path.ts";

export const TEXT = stringType(Infinity, JSON_TYPE.collation);

export interface Parameter<Result> {
  /** What the planner converts the argument to. */
  readonly type: SqlType;
  read(value: string): Result;
  /** As `read`, for a long text. */
  readInSteps?(value: string): Task<Result>;
  /** What SQL's NULL is read as. Without this, it makes the function's result NULL. */
  readonly ifNull?: Result;
}

/** Gives the parameter for one argument of a call. */
export type Role<Result> = (call: Call, position: number) => Parameter<Result>;

export function isText(type: SqlType): boolean {
  return type.kind === "string" || type.kind === "enum" || type.kind === "set";
}

function refuse(type: SqlType, createError: () => Error): Parameter<never> {
  return {
    type,
    read(): never {
      throw createError();
    },
  };
}

const STORED_DOCUMENT = { type: JSON_TYPE, read: parseDocument, readInSteps: parseInSteps };

/** A document as a tree of the function's own, which it may change. */
export function editableDocument(call: Call, position: number): Parameter<JsonNode> {
  const type = call.types[position];
  const name = call.name.toLowerCase();
  if (type.kind === "json" || type.kind === "null") return STORED_DOCUMENT;
  if (!isText(type)) {
    return refuse(type, () => ER_INVALID_TYPE_FOR_JSON({ argument: position + 1, name }));
  }
  if (type.collation === BINARY_COLLATION) {
    return refuse(type, () => ER_INVALID_JSON_CHARSET({ charset: "binary" }));
  }
  const complain = blameArgument(name, position + 1);
  return {
    type: TEXT,
    read: (text: string) => parseJsonText(text, complain),
    readInSteps: (text: string) => parseInSteps(text, complain),
  };
}

interface ParsedDocument {
  readonly text: string;
  readonly type: SqlType;
  readonly tree: JsonNode;
}

/** Several calls often read one row's document, and many rows meet one constant. Latest first. */
const recentDocuments: ParsedDocument[] = [];
const MAX_RECENT_DOCUMENTS = 4;
const MAX_KEPT_LENGTH = 1 << 18;

/** A long document is read in steps, and its tree is not kept for other calls. */
export function isLongText(raw: Value): boolean {
  return typeof raw === "string" && raw.length > MAX_KEPT_LENGTH;
}

/** A document as a tree that other calls share, so that it must not be changed. */
export function document(call: Call, position: number): Parameter<JsonNode> {
  const { type, read, readInSteps } = editableDocument(call, position);
  return {
    type,
    readInSteps,
    read(text: string): JsonNode {
      if (isLongText(text)) return read(text);
      const index = recentDocuments.findIndex((recent: ParsedDocument) =>
        recent.type === type && recent.text === text
      );
      const parsed = index < 0
        ? { text, type, tree: read(text) }
        : recentDocuments.splice(index, 1)[0];
      if (recentDocuments.unshift(parsed) > MAX_RECENT_DOCUMENTS) recentDocuments.pop();
      return parsed.tree;
    },
  };
}

/** Any SQL value, as the JSON value that stands for it. */
export function value(call: Call, position: number): Parameter<JsonNode> {
  const type = call.types[position];
  const isPlainText = isText(type) && type.collation !== BINARY_COLLATION;
  return { ...(isPlainText ? text() : STORED_DOCUMENT), ifNull: null };
}

export function text(): Parameter<string> {
  return { type: TEXT, read: (given: string) => given };
}

/** Text that becomes a JSON string, which bytes cannot. */
export function characters(call: Call, position: number): Parameter<string> {
  const type = call.types[position];
  if (!isText(type) || type.collation !== BINARY_COLLATION) return text();
  return refuse(type, () => ER_INVALID_JSON_CHARSET({ charset: "binary" }));
}

/** A string that `read` makes sense of. */
function parsedText<Result>(read: (text: string) => Result): Role<Result> {
  return () => ({ type: TEXT, read });
}

/** The same role, where NULL is passed on instead of making the result NULL. */
export function orNull<Result>(role: Role<Result>): Role<Result | null> {
  return (call: Call, position: number) => ({ ...role(call, position), ifNull: null });
}

export function readArgument<Result>(parameter: Parameter<Result>, raw: Value): Result | undefined {
  return raw === null ? parameter.ifNull : parameter.read(raw as string);
}

export const path: Role<Path> = parsedText(parsePath);
export const definitePath: Role<DefinitePath> = parsedText(parseDefinitePath);
