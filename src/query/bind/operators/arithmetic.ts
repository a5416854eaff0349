/** Binds + - * / DIV % and negation. */
import { ER_DATA_OUT_OF_RANGE, ER_DIVISION_BY_ZERO } from "../../../errors/general.ts";
import type { ValueContext } from "../../../values/context.ts";
import { numericType, wholeDigits } from "../../../values/conversion/mod.ts";
import {
  addExact,
  integerRange,
  MIN_SIGNED,
  multiplyExact,
  negateExact,
  powerOfTen,
  quotientExact,
  remainderExact,
  subtractExact,
} from "../../../values/exact.ts";
import { SqlMode } from "../../../values/sql_mode.ts";
import {
  BIGINT,
  decimalType,
  DOUBLE,
  type Exact,
  FLOATING_SCALE,
  isInteger,
  isTemporal,
  MAX_DECIMAL_PRECISION,
  MAX_DECIMAL_SCALE,
  nullable,
  type SqlType,
  withNullability,
} from "../../../values/types.ts";
import { anyNullable, type Bound, call, constant, node } from "../../plan/bound.ts";
import type { Scope } from "../scope.ts";
import { convert, toNumber } from "./conversion.ts";
import { refuseGeometry } from "./geometry.ts";
import {
  atScale,
  MAX_UNROUNDED_SCALE,
  roundedTo,
  unrounded,
  wideDecimal,
} from "./hidden_digits.ts";
import { withPlaceholdersTyped } from "./placeholders.ts";

export type ArithmeticOperator = "+" | "-" | "*" | "/" | "div" | "%";

/** The expression as an overflow's message shows it. */
type Describe = () => string;

const EXACT_OPERATIONS = { "+": addExact, "-": subtractExact, "*": multiplyExact } as const;
const DIGITS_PER_WORD = 9;

function isDouble({ type }: Bound): boolean {
  return type.kind === "double" || type.kind === "null";
}

function digitsOf(type: SqlType): number {
  return type.kind === "decimal" ? type.length : wholeDigits(type);
}

function wholeDigitsOf(type: SqlType): number {
  return digitsOf(type) - type.scale;
}

function doubleType(scale: number): SqlType {
  return scale >= FLOATING_SCALE ? DOUBLE : { ...DOUBLE, scale };
}

function scaleAsDouble({ type }: Bound): number {
  return type.kind === "null" ? 0 : type.scale;
}

export function arithmetic(
  scope: Scope,
  operator: ArithmeticOperator,
  operands: readonly Bound[],
  describe: Describe,
): Bound {
  refuseGeometry(scope, operator, operands);
  const [left, right] = withPlaceholdersTyped(scope, operands, numericType).map(toNumber);
  if (operator === "div") return wholeQuotient(left, right, describe);
  if (isDouble(left) || isDouble(right)) return onDoubles(scope, operator, left, right, describe);
  if (operator === "/") return exactQuotient(scope, left, right, describe);
  if (operator === "%") return exactRemainder(left, right);
  if (isInteger(left.type) && isInteger(right.type)) {
    const staysSigned = operator === "-" &&
      scope.settings.sqlMode & SqlMode.NO_UNSIGNED_SUBTRACTION;
    const unsigned = !staysSigned && (left.type.unsigned || right.type.unsigned);
    const [first, second] = [digitsOf(left.type), digitsOf(right.type)];
    const digits = operator === "*" ? first + second : Math.max(first, second) + 1;
    const length = Math.min(digits + (unsigned ? 0 : 1), BIGINT.length);
    return inline(operator, { ...BIGINT, unsigned, length }, [left, right], describe);
  }
  const shown = decimalResult(operator, left.type, right.type);
  const [fullLeft, fullRight] = [unrounded(left), unrounded(right)];
  const full = decimalResult(operator, fullLeft.type, fullRight.type);
  const aligned = operator === "*"
    ? [fullLeft, fullRight]
    : [atScale(fullLeft, full.scale), atScale(fullRight, full.scale)];
  return roundedTo(
    inline(operator, full, aligned, describe),
    decimalType(shown.length, shown.scale),
  );
}

function decimalResult(operator: "+" | "-" | "*", left: SqlType, right: SqlType): SqlType {
  if (operator === "*") {
    return wideDecimal(digitsOf(left) + digitsOf(right), left.scale + right.scale);
  }
  const scale = Math.max(left.scale, right.scale);
  return wideDecimal(Math.max(wholeDigitsOf(left), wholeDigitsOf(right)) + 1 + scale, scale);
}

/** Passes a result on if it is in its type's range. */
function rangeCheck(type: SqlType, describe: Describe): (value: Exact) => Exact {
  const isDecimal = type.kind === "decimal";
  const name = isDecimal ? "DECIMAL" : type.unsigned ? "BIGINT UNSIGNED" : "BIGINT";
  let range: [Exact, Exact] | undefined;
  return (value: Exact): Exact => {
    if (typeof value === "number" && (value >= 0 || !type.unsigned)) return value;
    range ??= integerRange(
      isDecimal ? { ...type, length: MAX_DECIMAL_PRECISION + type.scale } : type,
    );
    if (value >= range[0] && value <= range[1]) return value;
    throw ER_DATA_OUT_OF_RANGE({ type: name, expression: describe() });
  };
}

function inline(
  operator: "+" | "-" | "*",
  type: SqlType,
  operands: readonly Bound[],
  describe: Describe,
): Bound {
  const operation = EXACT_OPERATIONS[operator];
  const check = rangeCheck(type, describe);
  const exactly = type.kind === "double"
    ? (): never => overflowDouble(describe)
    : (left: Exact, right: Exact): Exact => check(operation(left, right));
  const result = withNullability(type, anyNullable(operands));
  return node({ op: "arithmetic", operator, exactly }, result, operands);
}

function overflowDouble(describe: Describe): never {
  throw ER_DATA_OUT_OF_RANGE({ type: "DOUBLE", expression: describe() });
}

/** A call that gives NULL for a divisor of zero. */
function dividing<Operand extends Exact>(
  name: string,
  type: SqlType,
  operands: readonly Bound[],
  divide: (dividend: Operand, divisor: Operand) => Exact,
): Bound {
  const evaluate = (context: ValueContext, dividend: Operand, divisor: Operand): Exact | null => {
    if (divisor !== 0) return divide(dividend, divisor);
    if (context.sqlMode & SqlMode.ERROR_FOR_DIVISION_BY_ZERO) context.warn(ER_DIVISION_BY_ZERO());
    return null;
  };
  return call({ name, evaluate, takesContext: true }, nullable(type), operands);
}

function onDoubles(
  scope: Scope,
  operator: Exclude<ArithmeticOperator, "div">,
  left: Bound,
  right: Bound,
  describe: Describe,
): Bound {
  const operands = [convert(left, DOUBLE), convert(right, DOUBLE)];
  const scale = Math.max(scaleAsDouble(left), scaleAsDouble(right));
  if (operator === "%") {
    return dividing(
      "%",
      doubleType(scale),
      operands,
      (first: number, second: number) => first % second,
    );
  }
  if (operator !== "/") return inline(operator, doubleType(scale), operands, describe);
  const type = doubleType(scale + scope.settings.divisionScaleIncrement);
  return dividing("/", type, operands, (dividend: number, divisor: number): number => {
    const quotient = dividend / divisor;
    return Number.isFinite(quotient) ? quotient : overflowDouble(describe);
  });
}

function wholeWords(digits: number): number {
  return Math.ceil(digits / DIGITS_PER_WORD) * DIGITS_PER_WORD;
}

function exactQuotient(scope: Scope, left: Bound, right: Bound, describe: Describe): Bound {
  const increment = scope.settings.divisionScaleIncrement;
  const [dividend, divisor] = [unrounded(left), unrounded(right)];
  const [first, second] = [dividend.type.scale, divisor.type.scale];
  const shownScale = Math.min(left.type.scale + increment, MAX_DECIMAL_SCALE);
  const scale = Math.min(
    Math.max(wholeWords(first) + wholeWords(second), wholeWords(first + second + increment)),
    MAX_UNROUNDED_SCALE,
  );
  const whole = wholeDigitsOf(left.type) + right.type.scale;
  const factor = powerOfTen(scale - first + second);
  const type = wideDecimal(whole + scale, scale);
  const check = rangeCheck(type, describe);
  const quotient = dividing(
    "/",
    type,
    [dividend, divisor],
    (above: Exact, below: Exact) => check(quotientExact(multiplyExact(above, factor), below)),
  );
  return roundedTo(quotient, decimalType(whole + shownScale, shownScale));
}

function aligned(left: Bound, right: Bound): Bound[] {
  const scale = Math.max(left.type.scale, right.type.scale);
  return [atScale(left, scale), atScale(right, scale)];
}

function exactRemainder(left: Bound, right: Bound): Bound {
  const scale = Math.max(left.type.scale, right.type.scale);
  const whole = Math.max(wholeDigitsOf(left.type), wholeDigitsOf(right.type));
  const type = isInteger(left.type) && isInteger(right.type)
    ? { ...BIGINT, unsigned: left.type.unsigned, length: whole + (left.type.unsigned ? 0 : 1) }
    : decimalType(whole + scale, scale);
  if (type.kind === "integer") return dividing("%", type, [left, right], remainderExact);
  const operands = aligned(unrounded(left), unrounded(right));
  const full = operands[0].type.scale;
  return roundedTo(dividing("%", wideDecimal(whole + full, full), operands, remainderExact), type);
}

function wholeQuotient(left: Bound, right: Bound, describe: Describe): Bound {
  const type = { ...BIGINT, unsigned: left.type.unsigned || right.type.unsigned };
  const check = rangeCheck(type, describe);
  const [dividend, divisor] = [left, right].map((operand) =>
    isDouble(operand)
      ? convert(operand, wideDecimal(2 * MAX_DECIMAL_PRECISION, MAX_DECIMAL_PRECISION))
      : unrounded(operand)
  );
  if (dividend.type.kind === "null" || divisor.type.kind === "null") {
    return constant(null, nullable(type));
  }
  const divide = (above: Exact, below: Exact): Exact => check(quotientExact(above, below));
  return dividing("DIV", type, aligned(dividend, divisor), divide);
}

/** MySQL negates and rounds a date or time as a double. */
function toDouble(value: Bound): Bound {
  return convert(value, doubleType(value.type.scale));
}

export function negation(scope: Scope, operand: Bound, describe: Describe): Bound {
  refuseGeometry(scope, "-", [operand]);
  const value = isTemporal(operand.type) ? toDouble(operand) : toNumber(operand);
  if (isDouble(value)) {
    const type = doubleType(scaleAsDouble(value));
    if (value.op === "constant" && value.value !== null) return constant(-value.value, type);
    return call({ name: "-", evaluate: (number: number): number => -number }, type, [value]);
  }
  const { length, scale } = value.type;
  // A literal such as -9223372036854775809 is a DECIMAL, not an overflow.
  const known = length >= 19 && typeof scope.planning.peek(value) === "bigint"
    ? scope.planning.pin(value) as Exact
    : 0;
  const isDecimal = value.type.kind === "decimal" || known > -MIN_SIGNED || known === MIN_SIGNED;
  const type = isDecimal
    ? decimalType(length, scale)
    : { ...BIGINT, length: Math.min(wholeDigits(value.type) + 1, BIGINT.length) };
  const check = rangeCheck(type, describe);
  const evaluate = (exact: Exact): Exact => check(negateExact(exact));
  if (value.op === "constant" && typeof value.value === "number") {
    return constant(evaluate(value.value), type);
  }
  const full = isDecimal ? unrounded(value) : value;
  if (full === value) return call({ name: "-", evaluate }, type, [value]);
  return roundedTo(call({ name: "-", evaluate: negateExact }, full.type, [full]), type);
}
