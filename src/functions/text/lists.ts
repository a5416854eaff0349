/** Functions that pick from a list of values, or find a value in one. */
import { type Collation, getCollation, mergeCollations } from "../../values/text/mod.ts";
import {
  decimalType,
  DOUBLE,
  type Exact,
  isInteger,
  isNumeric,
  makeType,
  MAX_DECIMAL_PRECISION,
  type SqlType,
  stringType,
  type Value,
} from "../../values/types.ts";
import { type Call, defineFunctions, type Signature } from "../definition.ts";
import { joinParts } from "./building.ts";
import {
  growingFunction,
  type Grown,
  integerParameter,
  measuringFunction,
  textFunction,
  totalLength,
} from "./signatures.ts";

const PLACE = makeType("bigint", { length: 3 });
const BITS = 64;

/** Types in which the arguments compare as numbers: exactly, if all of them are exact. */
function numericParameters(types: readonly SqlType[]): SqlType[] {
  const present = types.filter((type: SqlType) => type.kind !== "null");
  if (present.every(isInteger)) return types.map(integerParameter);
  if (!present.every((type: SqlType) => isInteger(type) || type.kind === "decimal")) {
    return [DOUBLE];
  }
  const scale = present.reduce((most: number, type: SqlType) => Math.max(most, type.scale), 0);
  return [decimalType(MAX_DECIMAL_PRECISION, scale)];
}

function resolveField({ types, collation: fallback }: Call): Signature {
  const shared = { returns: PLACE, takesNulls: true };
  if (types.some(isNumeric)) {
    const evaluate = (wanted: Value, ...list: Value[]): number =>
      wanted === null ? 0 : list.indexOf(wanted) + 1;
    return { ...shared, parameters: numericParameters(types), evaluate };
  }
  const { collation } = mergeCollations(types, "field", fallback);
  const { equals } = getCollation(collation);
  return {
    ...shared,
    parameters: [stringType(Infinity, collation)],
    evaluate: (wanted: string | null, ...list: (string | null)[]): number =>
      wanted === null
        ? 0
        : list.findIndex((item: string | null) => item !== null && equals(wanted, item)) + 1,
  };
}

function interval(value: Exact | null, ...bounds: (Exact | null)[]): number {
  if (value === null) return -1;
  const above = bounds.findIndex((bound: Exact | null) => bound !== null && bound > value);
  return above < 0 ? bounds.length : above;
}

function findInSet({ fold }: Collation): (wanted: string, list: string) => number {
  return (wanted: string, list: string): number => {
    if (list === "") return 0;
    // With a comma after them end spaces count, as they do here even under PAD SPACE.
    const folded = fold(`${wanted},`);
    for (let start = 0, place = 1; start <= list.length; place++) {
      const comma = list.indexOf(",", start);
      const end = comma < 0 ? list.length : comma;
      if (fold(`${list.slice(start, end)},`) === folded) return place;
      start = end + 1;
    }
    return 0;
  };
}

function hasBit(bits: Exact, position: number): boolean {
  return position < BITS && ((BigInt(bits) >> BigInt(position)) & 1n) === 1n;
}

function exportSet(
  limit: number,
  bits: Exact,
  on: string,
  off: string,
  separator: string = ",",
  count: Exact = BITS,
): Grown {
  const length = count < 0 || count > BITS ? BITS : Number(count);
  const parts = Array.from(
    { length },
    (_: unknown, position: number) => hasBit(bits, position) ? on : off,
  );
  return joinParts(limit, separator, parts);
}

export const LIST_FUNCTIONS = defineFunctions({
  ELT: textFunction({
    parameters: ["integer", "text"],
    arity: [2, Infinity],
    takesNulls: true,
    mayBeNull: true,
    length: ([, ...lengths]: number[]) =>
      lengths.reduce((most: number, length: number) => Math.max(most, length)),
    evaluate: (place: Exact | null, ...list: (string | null)[]): string | null =>
      list[Number(place) - 1] ?? null,
  }),
  FIELD: { arity: [2, Infinity], resolve: resolveField },
  INTERVAL: {
    arity: [2, Infinity],
    resolve: ({ types }: Call): Signature => ({
      parameters: numericParameters(types),
      returns: PLACE,
      takesNulls: true,
      evaluate: interval,
    }),
  },
  FIND_IN_SET: measuringFunction({
    parameters: ["text", "text"],
    returns: PLACE,
    prepare: findInSet,
  }),
  MAKE_SET: growingFunction({
    parameters: ["integer", "text"],
    arity: [2, Infinity],
    takesNulls: true,
    length: ([, ...lengths]: number[]) => totalLength(lengths) + lengths.length - 1,
    evaluate: (limit: number, bits: Exact | null, ...list: (string | null)[]): Grown =>
      bits === null ? null : joinParts(
        limit,
        ",",
        list.filter((_: unknown, position: number) => hasBit(bits, position)),
      ),
  }),
  EXPORT_SET: growingFunction({
    parameters: ["integer", "text", "text", "text", "integer"],
    arity: [3, 5],
    length: ([, on, off, separator = 1]: number[]) =>
      BITS * Math.max(on, off) + (BITS - 1) * separator,
    evaluate: exportSet,
  }),
});
