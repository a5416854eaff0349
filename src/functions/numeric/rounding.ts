/** Signs and rounding. An exact argument gives an exact result. */
import { ER_DATA_OUT_OF_RANGE } from "../../errors/general.ts";
import { displayLength, numericType, wholeDigits } from "../../values/conversion/mod.ts";
import { roundHalfEven } from "../../values/double.ts";
import {
  absoluteExact,
  addExact,
  integerRange,
  MIN_SIGNED,
  powerOfTen,
  quotientExact,
  remainderExact,
  rescale,
  rescaleTruncating,
} from "../../values/exact.ts";
import {
  BIGINT,
  decimalType,
  DOUBLE,
  type Exact,
  FLOATING_SCALE,
  isTemporal,
  MAX_DECIMAL_PRECISION,
  type SqlType,
  UNSIGNED_BIGINT,
  withNullability,
} from "../../values/types.ts";
import {
  type Call,
  defineFunctions,
  type FunctionDefinition,
  type Signature,
} from "../definition.ts";
import { finite } from "./math.ts";

function operandType(call: Call): SqlType {
  const [type] = call.types;
  return isTemporal(type) ? DOUBLE : withNullability(numericType(type), false);
}

function bigintLike(type: SqlType): SqlType {
  return type.unsigned ? UNSIGNED_BIGINT : BIGINT;
}

function absoluteValue(call: Call): Signature {
  const type = operandType(call);
  const parameters = [type];
  if (type.kind === "decimal") return { parameters, returns: type, evaluate: absoluteExact };
  if (type.kind === "double") {
    const returns = type.scale === FLOATING_SCALE ? DOUBLE : { ...type, name: "double" as const };
    return { parameters, returns, evaluate: Math.abs };
  }
  return {
    parameters,
    returns: { ...bigintLike(type), length: displayLength(type) },
    evaluate(value: Exact): Exact {
      if (value !== MIN_SIGNED) return absoluteExact(value);
      throw ER_DATA_OUT_OF_RANGE({ type: "BIGINT", expression: `abs(${value})` });
    },
  };
}

const BIGINT_DIGITS = 18;

/** FLOOR moves in the direction -1 and CEILING in the direction 1. */
function toWholeNumber(direction: -1 | 1): FunctionDefinition {
  const resolve = (call: Call): Signature => {
    const type = operandType(call);
    const parameters = [type];
    if (type.kind === "double") {
      return { parameters, returns: DOUBLE, evaluate: direction < 0 ? Math.floor : Math.ceil };
    }
    const digits = wholeDigits(type) + 1;
    const unit = powerOfTen(type.scale);
    const isInteger = type.kind === "integer";
    return {
      parameters,
      returns: isInteger
        ? bigintLike(type)
        : digits > BIGINT_DIGITS
        ? decimalType(digits, 0)
        : BIGINT,
      evaluate(value: Exact): Exact {
        const remainder = remainderExact(value, unit);
        const moves = direction < 0 ? remainder < 0 : remainder > 0;
        return addExact(quotientExact(value, unit), moves ? direction : 0);
      },
    };
  };
  return { arity: [1, 1], seesHiddenDigits: true, resolve };
}

function exactRounding(call: Call, type: SqlType, change: typeof rescale): Signature {
  const shownScale = call.shownTypes?.[0].scale ?? type.scale;
  const fixedPlaces = call.types.length === 1 ? 0 : shownScale > 0 ? call.constant(1, BIGINT) : 0;
  const scale = Math.max(0, Math.min(Number(fixedPlaces ?? shownScale), shownScale));
  const isInteger = type.kind === "integer";
  const carry = scale > 0 && fixedPlaces !== undefined && scale >= type.scale ? 0 : 1;
  const returns = isInteger
    ? bigintLike(type)
    : decimalType(wholeDigits(type) + carry + scale, scale);
  const [minimum, maximum] = integerRange(returns);
  return {
    parameters: [type, BIGINT],
    returns,
    evaluate(value: Exact, wanted: Exact = 0): Exact {
      const places = Math.max(-MAX_DECIMAL_PRECISION - 1, Math.min(Number(wanted), scale));
      const result = rescale(change(value, type.scale, places), places, scale);
      if (typeof result === "number" || (result >= minimum && result <= maximum)) return result;
      throw ER_DATA_OUT_OF_RANGE({
        type: isInteger ? (type.unsigned ? "BIGINT UNSIGNED" : "BIGINT") : "DECIMAL",
        expression: `round(${value},${wanted})`,
      });
    },
  };
}

function roundDouble(value: number, places: number, toWhole: (value: number) => number): number {
  const unit = Number(powerOfTen(Math.min(Math.abs(places), 309)));
  if (places >= 0) return Number.isFinite(value * unit) ? toWhole(value * unit) / unit : value;
  if (Math.abs(value / unit) > Number.MAX_SAFE_INTEGER) return value;
  return unit === Infinity ? 0 : finite(toWhole(value / unit) * unit, "round", value, places);
}

function rounding(
  change: typeof rescale,
  toWhole: (value: number) => number,
): (call: Call) => Signature {
  return (call: Call): Signature => {
    const type = operandType(call);
    if (type.kind !== "double") return exactRounding(call, type, change);
    return {
      parameters: [DOUBLE, BIGINT],
      returns: DOUBLE,
      evaluate: (value: number, places: Exact = 0): number =>
        roundDouble(value, Number(places), toWhole),
    };
  };
}

export const ROUNDING_FUNCTIONS = defineFunctions({
  ABS: { arity: [1, 1], seesHiddenDigits: true, resolve: absoluteValue },
  SIGN: {
    parameters: [DOUBLE],
    returns: BIGINT,
    evaluate: (value: number): number => Math.sign(value) + 0,
  },
  FLOOR: toWholeNumber(-1),
  CEILING: { ...toWholeNumber(1), aliases: ["CEIL"] },
  ROUND: { arity: [1, 2], seesHiddenDigits: true, resolve: rounding(rescale, roundHalfEven) },
  TRUNCATE: {
    arity: [2, 2],
    seesHiddenDigits: true,
    resolve: rounding(rescaleTruncating, Math.trunc),
  },
});
