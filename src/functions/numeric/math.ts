/** Powers, logarithms and trigonometry. All work on doubles. */
import { ER_DATA_OUT_OF_RANGE } from "../../errors/general.ts";
import { ER_INVALID_ARGUMENT_FOR_LOGARITHM } from "../../errors/values.ts";
import type { ValueContext } from "../../values/context.ts";
import { DOUBLE, makeType, nullable } from "../../values/types.ts";
import { type Call, defineFunctions, type Signature } from "../definition.ts";

/** Raises MySQL's error for a result that no double holds. */
export function finite(result: number, name: string, first: number, second?: number): number {
  if (Number.isFinite(result)) return result;
  const expression = `${name}(${second === undefined ? first : `${first},${second}`})`;
  throw ER_DATA_OUT_OF_RANGE({ type: "DOUBLE", expression });
}

function total(evaluate: (x: number) => number): Signature {
  return { parameters: [DOUBLE], returns: DOUBLE, evaluate };
}

/** MySQL answers NULL, not an error, outside the domain. */
function partial(compute: (x: number) => number): Signature {
  return {
    parameters: [DOUBLE],
    returns: nullable(DOUBLE),
    evaluate(x: number): number | null {
      const result = compute(x);
      return Number.isNaN(result) ? null : result;
    },
  };
}

function noLogarithm(context: ValueContext): null {
  context.warn(ER_INVALID_ARGUMENT_FOR_LOGARITHM());
  return null;
}

function logarithm(compute: (x: number) => number): Signature {
  return {
    parameters: [DOUBLE],
    returns: nullable(DOUBLE),
    takesContext: true,
    evaluate: (context: ValueContext, x: number): number | null =>
      x > 0 ? compute(x) : noLogarithm(context),
  };
}

const LOGARITHM_TO_BASE: Signature = {
  parameters: [DOUBLE, DOUBLE],
  returns: nullable(DOUBLE),
  takesContext: true,
  evaluate: (context: ValueContext, base: number, x: number): number | null =>
    base > 0 && base !== 1 && x > 0 ? Math.log(x) / Math.log(base) : noLogarithm(context),
};

const ANGLE_OF_POINT: Signature = {
  parameters: [DOUBLE, DOUBLE],
  returns: DOUBLE,
  evaluate: Math.atan2,
};

export const MATH_FUNCTIONS = defineFunctions({
  PI: {
    parameters: [],
    returns: makeType("double", { length: 8, scale: 6 }),
    evaluate: (): number => Math.PI,
  },
  SQRT: partial(Math.sqrt),
  EXP: total((x: number): number => finite(Math.exp(x), "exp", x)),
  POW: {
    aliases: ["POWER"],
    parameters: [DOUBLE, DOUBLE],
    returns: DOUBLE,
    evaluate: (base: number, exponent: number): number =>
      finite(base ** exponent, "pow", base, exponent),
  },
  LN: logarithm(Math.log),
  LOG2: logarithm(Math.log2),
  LOG10: logarithm(Math.log10),
  LOG: {
    arity: [1, 2],
    resolve: ({ types }: Call): Signature =>
      types.length === 1 ? logarithm(Math.log) : LOGARITHM_TO_BASE,
  },
  SIN: total(Math.sin),
  COS: total(Math.cos),
  TAN: total(Math.tan),
  COT: total((x: number): number => finite(1 / Math.tan(x), "cot", x)),
  ASIN: partial(Math.asin),
  ACOS: partial(Math.acos),
  ATAN: {
    // TAN2 is how the manual spells ATAN2.
    aliases: ["ATAN2", "TAN2"],
    arity: [1, 2],
    resolve: ({ types }: Call): Signature => types.length === 1 ? total(Math.atan) : ANGLE_OF_POINT,
  },
  DEGREES: total((x: number): number => finite(x * (180 / Math.PI), "degrees", x)),
  RADIANS: total((x: number): number => x * (Math.PI / 180)),
});
