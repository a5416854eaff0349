/** The bit operators. They work on 64 unsigned bits, or byte by byte on binary strings. */
import { ER_INVALID_BITWISE_OPERANDS_SIZE } from "../../errors/values.ts";
import { MAX_UNSIGNED, toExact, wrapUnsigned } from "../../values/exact.ts";
import { bytesOf, byteStringOf } from "../../values/text/mod.ts";
import {
  BIGINT,
  BINARY_COLLATION,
  type Exact,
  isByteString,
  type SqlType,
  stringType,
  UNSIGNED_BIGINT,
} from "../../values/types.ts";
import {
  type AggregateDefinition,
  type AggregateSignature,
  type Call,
  defineAggregates,
  defineFunctions,
  type FunctionDefinition,
  type Signature,
} from "../definition.ts";

const WORD = 2 ** 32;

/** An operation on 32 bits. */
type WordOperation = (left: number, right: number) => number;

const and: WordOperation = (left: number, right: number): number => left & right;
const or: WordOperation = (left: number, right: number): number => left | right;
const xor: WordOperation = (left: number, right: number): number => left ^ right;

function lowWord(value: Exact): number {
  return typeof value === "number" ? value >>> 0 : Number(BigInt.asUintN(32, value));
}

function highWord(value: Exact): number {
  return lowWord(typeof value === "number" ? Math.floor(value / WORD) : value >> 32n);
}

function joinWords(high: number, low: number): Exact {
  const value = (high >>> 0) * WORD + (low >>> 0);
  return value <= Number.MAX_SAFE_INTEGER ? value : BigInt(high >>> 0) << 32n | BigInt(low >>> 0);
}

function combine(operation: WordOperation, left: Exact, right: Exact): Exact {
  const high = operation(highWord(left), highWord(right));
  return joinWords(high, operation(lowWord(left), lowWord(right)));
}

function combineBytes(operation: WordOperation, left: string, right: string): string {
  if (left.length !== right.length) throw ER_INVALID_BITWISE_OPERANDS_SIZE();
  return byteStringOf(
    bytesOf(left).map((byte: number, index: number) => operation(byte, right.charCodeAt(index))),
  );
}

/** Hex and bit literals count as numbers, unless another operand is a binary string. */
function worksOnBytes(types: readonly SqlType[]): boolean {
  return types.every(isByteString) && types.some((type: SqlType) => type.flavor !== "hex");
}

function bytesType(type: SqlType): SqlType {
  return stringType(type.length, BINARY_COLLATION);
}

function logical(operation: WordOperation): FunctionDefinition {
  const resolve = ({ types }: Call): Signature => {
    if (worksOnBytes(types)) {
      const evaluate = (left: string, right: string): string =>
        combineBytes(operation, left, right);
      return { parameters: types, returns: bytesType(types[0]), evaluate };
    }
    const evaluate = (left: Exact, right: Exact): Exact => combine(operation, left, right);
    return { parameters: [UNSIGNED_BIGINT], returns: UNSIGNED_BIGINT, evaluate };
  };
  return { arity: [2, 2], resolve };
}

/** Shifts towards the high bits if `direction` is 1, and towards the low ones if it is -1. */
function shiftInteger(value: Exact, count: Exact, direction: number): Exact {
  if (count < 0 || count >= 64) return 0;
  const distance = direction * Number(count);
  if (typeof value === "number" && value >= 0) {
    const shifted = Math.floor(value * 2 ** distance);
    if (shifted <= Number.MAX_SAFE_INTEGER) return shifted;
  }
  return toExact(BigInt.asUintN(64, BigInt(wrapUnsigned(value)) << BigInt(distance)));
}

function shiftBytes(bytes: string, count: Exact, direction: number): string {
  const shifted = new Uint8Array(bytes.length);
  if (count < 0 || count >= 8 * bytes.length) return byteStringOf(shifted);
  const distance = direction * Number(count);
  const skipped = Math.floor(distance / 8);
  for (let index = 0; index < bytes.length; index++) {
    // Beyond either end `charCodeAt` gives NaN, which counts as no bits.
    const pair = bytes.charCodeAt(index + skipped) << 8 | bytes.charCodeAt(index + skipped + 1);
    shifted[index] = pair >> 8 - (distance - 8 * skipped);
  }
  return byteStringOf(shifted);
}

function shift(direction: -1 | 1): FunctionDefinition {
  const resolve = ({ types: [type] }: Call): Signature => {
    if (worksOnBytes([type])) {
      const evaluate = (bytes: string, count: Exact): string => shiftBytes(bytes, count, direction);
      return { parameters: [type, BIGINT], returns: bytesType(type), evaluate };
    }
    const evaluate = (value: Exact, count: Exact): Exact => shiftInteger(value, count, direction);
    return { parameters: [UNSIGNED_BIGINT], returns: UNSIGNED_BIGINT, evaluate };
  };
  return { arity: [2, 2], resolve };
}

function inversion({ types }: Call): Signature {
  if (worksOnBytes(types)) {
    const evaluate = (bytes: string): string =>
      combineBytes(xor, bytes, "\xff".repeat(bytes.length));
    return { parameters: types, returns: bytesType(types[0]), evaluate };
  }
  const evaluate = (value: Exact): Exact => joinWords(~highWord(value), ~lowWord(value));
  return { parameters: [UNSIGNED_BIGINT], returns: UNSIGNED_BIGINT, evaluate };
}

function countBits(word: number): number {
  let count = 0;
  for (; word !== 0; word &= word - 1) count++;
  return count;
}

function bitCount({ types }: Call): Signature {
  if (worksOnBytes(types)) {
    const evaluate = (bytes: string): number =>
      bytesOf(bytes).reduce((count: number, byte: number) => count + countBits(byte), 0);
    return { parameters: types, returns: BIGINT, evaluate };
  }
  const evaluate = (value: Exact): number => countBits(highWord(value)) + countBits(lowWord(value));
  return { parameters: [UNSIGNED_BIGINT], returns: BIGINT, evaluate };
}

export const BIT_FUNCTIONS = defineFunctions({
  "&": logical(and),
  "|": logical(or),
  "^": logical(xor),
  "<<": shift(1),
  ">>": shift(-1),
  "~": { arity: [1, 1], resolve: inversion },
  BIT_COUNT: { arity: [1, 1], resolve: bitCount },
});

/** `neutral` is the answer for no rows. */
function bitAggregate(operation: WordOperation, neutral: Exact): AggregateDefinition {
  const overIntegers: AggregateSignature<Exact> = {
    parameters: [UNSIGNED_BIGINT],
    returns: UNSIGNED_BIGINT,
    start: (): Exact => neutral,
    add: (bits: Exact, value: Exact): Exact => combine(operation, bits, value),
    finish: (bits: Exact): Exact => bits,
  };
  const overBytes = (type: SqlType): AggregateSignature<string | null> => ({
    parameters: [type],
    returns: bytesType(type),
    start: (): null => null,
    add: (bytes: string | null, value: string): string =>
      bytes === null ? value : combineBytes(operation, bytes, value),
    finish: (bytes: string | null): string =>
      bytes ?? (neutral === 0 ? "\0" : "\xff").repeat(Math.min(type.length, LONGEST_NEUTRAL)),
  });
  return {
    arity: [1, 1],
    resolve: ({ types }: Call): AggregateSignature<unknown> =>
      worksOnBytes(types) ? overBytes(types[0]) : overIntegers,
  };
}

/** The longest binary string that MySQL aggregates. */
const LONGEST_NEUTRAL = 511;

export const BIT_AGGREGATES = defineAggregates({
  BIT_AND: bitAggregate(and, MAX_UNSIGNED),
  BIT_OR: bitAggregate(or, 0),
  BIT_XOR: bitAggregate(xor, 0),
});
