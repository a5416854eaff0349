/** What the entries of the string functions share: parameter types, collations and the size limit. */
import { ER_WARN_ALLOWED_PACKET_OVERFLOWED } from "../../errors/general.ts";
import { displayLength, losslessTextConverter } from "../../values/conversion/mod.ts";
import {
  type Collation,
  getCollation,
  mergeCollations,
  mergeResultCollations,
} from "../../values/text/mod.ts";
import {
  BIGINT,
  BINARY_COLLATION,
  Coercibility,
  DEFAULT_COLLATION,
  makeType,
  nullable,
  type SqlType,
  stringType,
  UNSIGNED_BIGINT,
} from "../../values/types.ts";
import type {
  Call,
  FunctionContext,
  FunctionDefinition,
  Resolved,
  Signature,
} from "../definition.ts";

/** Takes an argument as the bytes of its text, in its own character set. */
export const BYTES = stringType(Infinity, BINARY_COLLATION);
/** Takes an argument as text whose collation is of no account. */
export const ANY_TEXT = stringType(Infinity, DEFAULT_COLLATION);

/** The type of a position or a length. */
export const POSITION = makeType("bigint", { length: 11 });

/** Answered by `evaluate` in place of a result that would not fit a packet. */
export const TOO_LONG = undefined;
export type Grown = string | null | typeof TOO_LONG;

/**
 * `text` has a say in the collation and is converted to it. `piece` has none, and must fit the
 * character set. `integer` keeps its sign, so that a huge unsigned count does not turn negative.
 */
type Parameter = "text" | "piece" | "integer" | SqlType;

interface Entry extends Pick<Signature, "takesNulls" | "takesContext" | "mayPause"> {
  /** The last one serves for any further arguments. */
  readonly parameters: readonly Parameter[];
  readonly arity?: readonly [number, number];
  readonly aliases?: readonly string[];
}

type Evaluation<Evaluate> =
  | { readonly evaluate: Evaluate }
  | { prepare(collation: Collation, call: Call): Evaluate };

interface TextEntry extends Entry {
  /** The most characters in the result, given the most in each argument. */
  length(lengths: number[], call: Call): number;
  /** The result's collation, if it is not that of the `text` parameters. */
  readonly result?: "connection" | "binary";
  readonly mayBeNull?: boolean;
}

type Plain = Signature["evaluate"];
type Growing = (limit: number, ...values: never[]) => Grown;

function parameterAt({ parameters }: Entry, position: number): Parameter {
  return parameters[Math.min(position, parameters.length - 1)];
}

function textArguments(entry: Entry, call: Call): SqlType[] {
  return call.types.filter((_: SqlType, position: number) =>
    parameterAt(entry, position) === "text"
  );
}

export function integerParameter(type: SqlType): SqlType {
  return type.unsigned ? UNSIGNED_BIGINT : BIGINT;
}

function signatureOf(
  entry: Entry & Evaluation<(...values: never[]) => unknown>,
  call: Call,
  collation: string,
  returns: SqlType,
): Signature {
  const text = stringType(Infinity, collation);
  const checks = call.types.map((type: SqlType, position: number) =>
    parameterAt(entry, position) === "piece" ? losslessTextConverter(type, text) : undefined
  );
  const parameters = call.types.map((type: SqlType, position: number): SqlType => {
    const parameter = parameterAt(entry, position);
    if (checks[position] !== undefined) return type;
    if (parameter === "text" || parameter === "piece") return text;
    return parameter === "integer" ? integerParameter(type) : parameter;
  });
  const plain = "prepare" in entry ? entry.prepare(getCollation(collation), call) : entry.evaluate;
  const checking = (...values: never[]): unknown => {
    // The arguments come last, after whatever else the function is told.
    const first = values.length - checks.length;
    return plain(...values.map((value, at) => checks[at - first]?.(value) as never ?? value));
  };
  const evaluate = checks.some((check) => check !== undefined) ? checking : plain;
  const { takesNulls, takesContext, mayPause } = entry;
  return { parameters, returns, evaluate: evaluate as Plain, takesNulls, takesContext, mayPause };
}

function define(entry: Entry, resolve: (call: Call) => Signature): FunctionDefinition & Resolved {
  const count = entry.parameters.length;
  return { arity: entry.arity ?? [count, count], aliases: entry.aliases, resolve };
}

function resolveText(
  entry: TextEntry & Evaluation<(...values: never[]) => unknown>,
  call: Call,
): Signature {
  const claim = mergeResultCollations(
    textArguments(entry, call),
    call.name.toLowerCase(),
    call.collation,
  );
  const lengths = call.types.map(
    claim.collation === BINARY_COLLATION ? displayBytes : displayLength,
  );
  const length = Math.ceil(entry.length(lengths, call));
  const type = entry.result === undefined
    ? stringType(length, claim.collation, Math.min(claim.coercibility, Coercibility.LITERAL))
    : stringType(length, entry.result === "binary" ? BINARY_COLLATION : call.collation);
  return signatureOf(entry, call, claim.collation, entry.mayBeNull ? nullable(type) : type);
}

/** A function that returns a string. */
export function textFunction(entry: TextEntry & Evaluation<Plain>): FunctionDefinition {
  return define(entry, (call: Call) => resolveText(entry, call));
}

/**
 * A function whose result may outgrow `max_allowed_packet`, which makes it NULL. `evaluate` is told
 * the limit first, and answers `TOO_LONG` rather than build a string of more units than that.
 */
export function growingFunction(
  entry: TextEntry & Evaluation<Growing>,
): FunctionDefinition & Resolved {
  return define(entry, (call: Call) => limitToPacket(call, resolveText(entry, call)));
}

export function warnOfOverflow(context: FunctionContext, name: string): null {
  context.warn(ER_WARN_ALLOWED_PACKET_OVERFLOWED({ name, limit: context.maxAllowedPacket }));
  return null;
}

export function limitToPacket(
  call: Call,
  signature: Omit<Signature, "evaluate"> & { evaluate: unknown },
): Signature {
  const grow = signature.evaluate as Growing;
  const { charset } = getCollation(signature.returns.collation);
  const name = call.name.toLowerCase();
  function evaluate(context: FunctionContext, ...values: never[]): string | null {
    const limit = context.maxAllowedPacket;
    const text = grow(limit, ...values);
    if (text === null) return null;
    if (text !== TOO_LONG && (4 * text.length <= limit || charset.byteLength(text) <= limit)) {
      return text;
    }
    return warnOfOverflow(context, name);
  }
  return { ...signature, returns: nullable(signature.returns), takesContext: true, evaluate };
}

/** A function that returns a number about its `text` arguments, which it may compare. */
export function measuringFunction(
  entry: Entry & Evaluation<Plain> & { readonly returns: SqlType },
): FunctionDefinition {
  return define(entry, (call: Call): Signature => {
    const types = textArguments(entry, call);
    const merge = types.length > 1 ? mergeCollations : mergeResultCollations;
    const { collation } = merge(types, call.name.toLowerCase(), call.collation);
    return signatureOf(entry, call, collation, entry.returns);
  });
}

/** A function that returns ASCII of a known length, in the connection's collation. */
export function asciiFunction(
  length: number,
  entry:
    & Omit<Signature, "returns">
    & Pick<FunctionDefinition, "arity" | "aliases" | "changesPer">
    & { readonly mayBeNull?: boolean },
): FunctionDefinition {
  const { aliases, changesPer, mayBeNull, parameters } = entry;
  return {
    arity: entry.arity ?? [parameters.length, parameters.length],
    aliases,
    changesPer,
    resolve(call: Call): Signature {
      const type = stringType(length, call.collation);
      return { ...entry, returns: mayBeNull ? nullable(type) : type };
    },
  };
}

export function firstLength(lengths: number[]): number {
  return lengths[0];
}

export function totalLength(lengths: number[]): number {
  return lengths.reduce((total: number, length: number) => total + length, 0);
}

/** A count that is the same for every row, or Infinity. */
export function constantCount(call: Call, position: number): number {
  const type = call.types[position];
  // Only integers are asked for, as converting anything else might warn.
  const count = type?.kind === "integer" ? call.constant(position) : undefined;
  return count === undefined ? Infinity : Math.max(Number(count), 0);
}

/** The most bytes in the text of a value of the type. */
export function displayBytes(type: SqlType): number {
  return displayLength(type) * getCollation(type.collation).charset.maxBytes;
}
