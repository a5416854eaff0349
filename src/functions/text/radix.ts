/** Functions that write numbers and bytes in another base. */
import { Buffer } from "node:buffer";
import { ER_TRUNCATED_WRONG_VALUE, ER_WRONG_VALUE_FOR_TYPE } from "../../errors/general.ts";
import { excerpt } from "../../values/conversion/converter.ts";
import { displayLength } from "../../values/conversion/mod.ts";
import { MAX_SIGNED, MAX_UNSIGNED, MIN_SIGNED, wrapUnsigned } from "../../values/exact.ts";
import { byteStringOf } from "../../values/text/mod.ts";
import {
  BIGINT,
  type Exact,
  isNumeric,
  nullable,
  type SqlType,
  stringType,
  UNSIGNED_BIGINT,
} from "../../values/types.ts";
import {
  type Call,
  defineFunctions,
  type FunctionContext,
  type FunctionDefinition,
  type Signature,
} from "../definition.ts";
import {
  ANY_TEXT,
  BYTES,
  displayBytes,
  growingFunction,
  type Grown,
  integerParameter,
  limitToPacket,
  textFunction,
  TOO_LONG,
} from "./signatures.ts";

function hexOfNumber(value: Exact): string {
  return wrapUnsigned(value).toString(16).toUpperCase();
}

function resolveHex(call: Call): Signature {
  const [type] = call.types;
  if (!isNumeric(type)) {
    return limitToPacket(call, {
      parameters: [BYTES],
      returns: stringType(2 * displayBytes(call.types[0]), call.collation),
      evaluate: (limit: number, bytes: string): Grown =>
        2 * bytes.length > limit
          ? TOO_LONG
          : Buffer.from(bytes, "latin1").toString("hex").toUpperCase(),
    });
  }
  const returns = stringType(16, call.collation);
  return { parameters: [integerParameter(type)], returns, evaluate: hexOfNumber };
}

function unhex(context: FunctionContext, digits: string): string | null {
  if (/[^0-9a-f]/i.test(digits)) {
    context.warn(
      ER_WRONG_VALUE_FOR_TYPE({ type: "string", value: `'${excerpt(digits)}'`, name: "unhex" }),
    );
    return null;
  }
  return byteStringOf(Buffer.from(digits.length % 2 === 0 ? digits : `0${digits}`, "hex"));
}

/** Reads the digits that a text starts with, as a signed number if the base is negative. */
function readInBase(context: FunctionContext, text: string, signedBase: number): bigint {
  const base = Math.abs(signedBase);
  const [start, sign, zeros] = /^\s*([-+]?)(0*)/.exec(text) ?? ["", "", ""];
  let magnitude = 0n;
  let index = start.length;
  for (; magnitude <= MAX_UNSIGNED; index++) {
    const digit = parseInt(text.charAt(index), base);
    if (Number.isNaN(digit)) break;
    magnitude = magnitude * BigInt(base) + BigInt(digit);
  }
  const isNegative = sign === "-";
  const largest = signedBase > 0 ? MAX_UNSIGNED : isNegative ? -MIN_SIGNED : MAX_SIGNED;
  if (magnitude > largest || (index === start.length && zeros === "")) {
    context.warn(ER_TRUNCATED_WRONG_VALUE({ type: "DECIMAL", value: excerpt(text) }));
  }
  if (magnitude > largest) return largest;
  return isNegative ? -magnitude : magnitude;
}

function changeBase(
  context: FunctionContext,
  value: string | Exact,
  from: Exact,
  to: Exact,
): string | null {
  const isBase = (base: Exact): boolean =>
    Math.abs(Number(base)) >= 2 && Math.abs(Number(base)) <= 36;
  if (value === "" || !isBase(from) || !isBase(to)) return null;
  const bits = typeof value === "string" ? readInBase(context, value, Number(from)) : BigInt(value);
  const number = to < 0 ? BigInt.asIntN(64, bits) : BigInt.asUintN(64, bits);
  return number.toString(Math.abs(Number(to))).toUpperCase();
}

/** CONV, or with `fixedBase` its shorthand from decimal. */
function changingBase(fixedBase?: number): FunctionDefinition {
  const isBits = (type: SqlType): boolean => type.kind === "bit" || type.flavor === "hex";
  return {
    arity: fixedBase === undefined ? [3, 3] : [1, 1],
    resolve: ({ types, collation }: Call): Signature => ({
      parameters: [isBits(types[0]) ? UNSIGNED_BIGINT : ANY_TEXT, BIGINT],
      returns: nullable(stringType(65, collation)),
      takesContext: true,
      evaluate: fixedBase === undefined
        ? changeBase
        : (context: FunctionContext, value: string | Exact): string | null =>
          changeBase(context, value, 10, fixedBase),
    }),
  };
}

/** Each number gives the bytes of its low 32 bits, without leading zeros. */
function characters(...codes: (Exact | null)[]): string {
  let bytes = "";
  for (const code of codes) {
    if (code === null) continue;
    const bits = typeof code === "number" ? code >>> 0 : Number(BigInt.asUintN(32, code));
    for (let shift = 24; shift >= 0; shift -= 8) {
      if (bits >>> shift !== 0 || shift === 0) {
        bytes += String.fromCharCode((bits >>> shift) & 0xff);
      }
    }
  }
  return bytes;
}

const BASE64_LINE = 76;

function base64Length(byteCount: number): number {
  const digits = 4 * Math.ceil(byteCount / 3);
  return digits + Math.max(Math.ceil(digits / BASE64_LINE) - 1, 0);
}

function toBase64(limit: number, bytes: string): Grown {
  if (base64Length(bytes.length) > limit) return TOO_LONG;
  const digits = Buffer.from(bytes, "latin1").toString("base64");
  const lines: string[] = [];
  for (let start = 0; start < digits.length; start += BASE64_LINE) {
    lines.push(digits.slice(start, start + BASE64_LINE));
  }
  return lines.join("\n");
}

function fromBase64(text: string): string | null {
  const digits = text.replace(/[ \t-\r]+/g, "");
  const isValid = digits.length % 4 === 0 && !/[^A-Za-z0-9+/=]|=[^=]|===/.test(digits);
  return isValid ? byteStringOf(Buffer.from(digits, "base64")) : null;
}

export const RADIX_FUNCTIONS = defineFunctions({
  HEX: { arity: [1, 1], resolve: resolveHex },
  UNHEX: {
    arity: [1, 1],
    resolve: ({ types }: Call): Signature => ({
      parameters: [types[0].collation === "binary" ? BYTES : ANY_TEXT],
      returns: nullable(stringType(Math.ceil(displayLength(types[0]) / 2), "binary")),
      takesContext: true,
      evaluate: unhex,
    }),
  },
  CONV: changingBase(),
  BIN: changingBase(2),
  OCT: changingBase(8),
  CHAR: textFunction({
    parameters: ["integer"],
    arity: [1, Infinity],
    takesNulls: true,
    result: "binary",
    length: (lengths: number[]) => 4 * lengths.length,
    evaluate: characters,
  }),
  TO_BASE64: growingFunction({
    parameters: [BYTES],
    length: (_: number[], call: Call) => base64Length(displayBytes(call.types[0])),
    evaluate: toBase64,
  }),
  FROM_BASE64: textFunction({
    parameters: ["text"],
    result: "binary",
    mayBeNull: true,
    length: ([length]: number[]) => 3 * length / 4,
    evaluate: fromBase64,
  }),
});
