/** How a histogram's JSON writes the values of each type of column. */
import { SqlError } from "../../errors/sql_error.ts";
import type { ValueContext } from "../../values/context.ts";
import { formatter, storeConverter } from "../../values/conversion/mod.ts";
import { formatJsonDouble } from "../../values/json/mod.ts";
import { type JsonNode, JsonNumber } from "../../values/json/node.ts";
import { UTC } from "../../values/temporal/mod.ts";
import { bytesOf, byteStringOf, getCollation } from "../../values/text/mod.ts";
import {
  DEFAULT_COLLATION,
  isNumeric,
  type Present,
  type SqlType,
  stringType,
  UNSIGNED_BIGINT,
} from "../../values/types.ts";

const STRING_TAG = "base64:type254:";
const BASE64_LINE = /.{76}(?=.)/g;
/** MySQL holds numbers and dates as latin1. */
const LATIN1_ID = 8;
const FRACTION_DIGITS = 6;
const TEXT = stringType(Infinity, DEFAULT_COLLATION);

function refuse(error: SqlError): never {
  throw error;
}

const EXACTING: ValueContext = {
  sqlMode: 0,
  timeZone: UTC,
  now: 0,
  rowNumber: 1,
  strict: true,
  warn: refuse,
  note: () => {},
};

/** Undefined for a type that has no histograms. */
export function dataTypeOf({ kind, name, unsigned }: SqlType): string | undefined {
  if (kind === "json" || kind === "geometry" || kind === "null") return undefined;
  if (kind === "integer") return name === "bigint" && unsigned ? "uint" : "int";
  return kind === "year" || kind === "bit" ? "int" : kind;
}

export function collationIdOf({ kind, collation }: SqlType): number {
  const hasOwn = kind === "string" || kind === "enum" || kind === "set" || kind === "bit";
  return hasOwn ? getCollation(collation).id : LATIN1_ID;
}

function isTemporal({ kind }: SqlType): boolean {
  return kind === "date" || kind === "datetime" || kind === "time";
}

export function writeBucketValue(type: SqlType, value: Present): JsonNode {
  if (type.kind === "string") {
    const bytes = bytesOf(getCollation(type.collation).charset.encode(value as string));
    return STRING_TAG + bytes.toBase64().replace(BASE64_LINE, "$&\n");
  }
  if (type.kind === "double") return new JsonNumber(formatJsonDouble(value as number));
  if (type.kind !== "decimal" && !isTemporal(type)) return new JsonNumber(String(value));
  const text = formatter({ ...type, zerofill: false, flavor: "plain" })(value as never);
  if (type.kind === "decimal") return new JsonNumber(text);
  if (type.kind === "date") return text;
  const [whole, fraction = ""] = text.split(".");
  return `${whole}.${fraction.padEnd(FRACTION_DIGITS, "0")}`;
}

export function readBucketValue(
  type: SqlType,
  node: JsonNode,
): { readonly value: Present } | "wrong type" | "out of range" {
  const isWrittenAsText = type.kind === "string" || isTemporal(type);
  const text = node instanceof JsonNumber ? node.text : node;
  if (typeof text !== "string" || isWrittenAsText !== (node === text)) return "wrong type";
  if (type.kind === "double") return { value: Number(text) };
  if (type.kind === "string") return readString(type, text);
  if (!isWrittenAsText && type.kind !== "decimal" && !/^-?\d+$/.test(text)) return "wrong type";
  // A member, a set and bits are written as their number, and are not read from text.
  const isCounted = !isWrittenAsText &&
    (!isNumeric(type) || type.kind === "bit" || type.kind === "year");
  try {
    return {
      value: storeConverter(TEXT, isCounted ? UNSIGNED_BIGINT : type, "")(text as never, EXACTING),
    };
  } catch (error) {
    if (error instanceof SqlError) return "out of range";
    throw error;
  }
}

function readString(type: SqlType, text: string): { readonly value: string } | "wrong type" {
  const digits = text.slice(STRING_TAG.length).replaceAll("\n", "");
  const isBase64 = /^[A-Za-z0-9+/]*={0,2}$/.test(digits) && digits.length % 4 === 0;
  if (!text.startsWith(STRING_TAG) || !isBase64) return "wrong type";
  const bytes = byteStringOf(Uint8Array.fromBase64(digits));
  return { value: getCollation(type.collation).charset.decode(bytes) };
}
