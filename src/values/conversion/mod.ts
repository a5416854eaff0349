/**
 * How a value of one type becomes a value of another.
 *
 * There are three strengths. `converter` serves expressions and changes only how a value is held.
 * `castConverter` also keeps to the limits written in a CAST. `storeConverter` keeps to all those
 * of a column, and never answers NULL. Each is chosen once, when a statement is planned, and the
 * function it returns runs for every row.
 *
 * @module
 */
export { castConverter, castMayGiveNull, UNLIMITED_LENGTH } from "./cast.ts";
export type { Converter } from "./converter.ts";
export { type Formatter, formatter } from "./formatter.ts";
export { comparisonConverter, conversionMayGiveNull, converter } from "./implicit.ts";
export { literalValue } from "./literal.ts";
export { leavingSet, losslessTextConverter, unicodeFormatter } from "./recoding.ts";
export { storeConverter, zeroValue } from "./store.ts";
export { argumentReader, clampedTime } from "./to_temporal.ts";
export { commonType, comparisonType, numericType } from "./type_rules.ts";
export { displayLength, hasExactWidth, wholeDigits } from "./widths.ts";
