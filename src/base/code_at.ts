const { charCodeAt, codePointAt: nativeCodePointAt } = String.prototype;

/**
 * A text's UTF-16 unit at a position, or 0 past its end. For hot loops: V8 has many kinds of string,
 * and once a place has seen five, it looks up `charCodeAt` and `length` there on every round, which
 * makes the loop seven times slower.
 */
export function codeAt(text: string, position: number): number {
  return charCodeAt.call(text, position) | 0;
}

/** As `codeAt`, for the whole character that starts at a position. */
export function codePointAt(text: string, position: number): number {
  return nativeCodePointAt.call(text, position) ?? 0;
}
