/** What a conversion is, and what all of them share. */
import type { ValueContext } from "../context.ts";
import type { Present, Value } from "../types.ts";

/** Turns a value of one type into a value of another. It is never called with NULL. */
export type Converter = (value: never, context: ValueContext) => Value;

/** A converter that never answers NULL. */
export type TotalConverter<Result extends Present = Present> = (
  value: never,
  context: ValueContext,
) => Result;

export function unchanged<Result extends Present>(value: Result): Result {
  return value;
}

/** Runs one converter on the result of another. `undefined` stands for no conversion. */
export function chain(
  first: Converter | undefined,
  second: Converter | undefined,
): Converter | undefined {
  if (first === undefined || second === undefined) return first ?? second;
  return (value: never, context: ValueContext): Value => {
    const between = first(value, context);
    return between === null ? null : second(between as never, context);
  };
}

const QUOTED_LENGTH = 128;

/** As much of a value as a message shows. */
export function excerpt(text: string): string {
  return text.length > QUOTED_LENGTH ? text.slice(0, QUOTED_LENGTH).toWellFormed() : text;
}
