/**
 * Where words, numbers, quotes and comments end. The lexer and `liftLiterals` must cut a text at
 * the same places, so both ask here.
 *
 * @module
 */
import { codeAt } from "../../base/code_at.ts";

export const NEWLINE = 0x0a;
export const SPACE = 0x20;
export const DOUBLE_QUOTE = 0x22;
export const HASH = 0x23;
export const QUOTE = 0x27;
export const CLOSING_PARENTHESIS = 0x29;
export const STAR = 0x2a;
export const PLUS = 0x2b;
export const COMMA = 0x2c;
export const MINUS = 0x2d;
export const DOT = 0x2e;
export const SLASH = 0x2f;
export const SEMICOLON = 0x3b;
export const AT = 0x40;
export const BACKSLASH = 0x5c;
export const UNDERSCORE = 0x5f;
export const BACKTICK = 0x60;
export const OPENING_BRACE = 0x7b;

const DOLLAR = 0x24;
const SMALL_LETTER_BIT = 0x20;
const SMALL_E = 0x65;

export function isBlank(code: number): boolean {
  return code === SPACE || (code >= 0x09 && code <= 0x0d);
}

export function isDigit(code: number): boolean {
  return code >= 0x30 && code <= 0x39;
}

export function isWordCharacter(code: number): boolean {
  const small = code | SMALL_LETTER_BIT;
  return (small >= 0x61 && small <= 0x7a) || isDigit(code) || code === UNDERSCORE ||
    code === DOLLAR || code >= 0x80;
}

export function endOfBlanks(sql: string, position: number): number {
  while (isBlank(codeAt(sql, position))) position++;
  return position;
}

export function endOfWord(sql: string, position: number): number {
  while (isWordCharacter(codeAt(sql, position))) position++;
  return position;
}

export function endOfDigits(sql: string, position: number): number {
  while (isDigit(codeAt(sql, position))) position++;
  return position;
}

/** The name after `@` may hold dots, as it may be a host's. */
export function endOfVariableName(sql: string, position: number): number {
  position = endOfWord(sql, position);
  while (codeAt(sql, position) === DOT) position = endOfWord(sql, position + 1);
  return position;
}

function endOfExponent(sql: string, position: number): number {
  if ((codeAt(sql, position) | SMALL_LETTER_BIT) !== SMALL_E) return position;
  const sign = codeAt(sql, position + 1);
  const digits = sign === PLUS || sign === MINUS ? position + 2 : position + 1;
  return isDigit(codeAt(sql, digits)) ? endOfDigits(sql, digits) : position;
}

/** Takes where a number's leading digits end. Returns -1 if they begin a word, as in `1st`. */
export function endOfNumber(sql: string, endOfWholePart: number): number {
  const next = codeAt(sql, endOfWholePart);
  if (next === DOT) return endOfExponent(sql, endOfDigits(sql, endOfWholePart + 1));
  if (!isWordCharacter(next)) return endOfWholePart;
  const end = endOfExponent(sql, endOfWholePart);
  return end === endOfWholePart ? -1 : end;
}

export function typeOfNumber(
  sql: string,
  endOfWholePart: number,
  end: number,
): "integer" | "decimal" | "double" {
  if (end === endOfWholePart) return "integer";
  return endOfDigits(sql, endOfWholePart + 1) === end && codeAt(sql, endOfWholePart) === DOT
    ? "decimal"
    : "double";
}

/** Takes the position of an opening quote. Returns -1 if nothing closes it. */
export function endOfQuoted(sql: string, start: number, backslashEscapes: boolean): number {
  const quote = codeAt(sql, start);
  for (let position = start + 1, { length } = sql; position < length; position++) {
    const code = codeAt(sql, position);
    if (code === quote) {
      if (codeAt(sql, position + 1) !== quote) return position + 1;
      position++;
    } else if (code === BACKSLASH && backslashEscapes) {
      position++;
    }
  }
  return -1;
}

export function endOfLine(sql: string, position: number): number {
  const newline = sql.indexOf("\n", position);
  return newline < 0 ? sql.length : newline + 1;
}

/** Two minus signs begin a comment only before a blank, a control character or the end. */
export function startsDashComment(sql: string, position: number): boolean {
  return codeAt(sql, position + 1) === MINUS && codeAt(sql, position + 2) <= SPACE;
}
