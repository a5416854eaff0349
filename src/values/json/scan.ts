/**
 * Finds its way in a normalised document without building a tree. Every value inside such a
 * document is itself normalised, so extracting one is taking a slice.
 *
 * @module
 */
import { codeAt } from "../../base/code_at.ts";

const QUOTE = 0x22;
const COMMA = 0x2c;
const BACKSLASH = 0x5c;
const OPEN_BRACKET = 0x5b;
const CLOSE_BRACKET = 0x5d;
const OPEN_BRACE = 0x7b;
const CLOSE_BRACE = 0x7d;
/** The length of both ", " and ": ". */
const SEPARATOR_LENGTH = 2;

/** The position after the string whose opening quote is at `start`. */
export function endOfString(document: string, start: number): number {
  let position = start + 1;
  const { length } = document;
  while (position < length) {
    const unit = codeAt(document, position);
    if (unit === QUOTE) break;
    position += unit === BACKSLASH ? 2 : 1;
  }
  return position + 1;
}

/** The position after the value that begins at `start`. */
export function endOfValue(document: string, start: number): number {
  let depth = 0;
  let position = start;
  const { length } = document;
  while (position < length) {
    const unit = codeAt(document, position);
    if (unit === QUOTE) {
      position = endOfString(document, position);
      continue;
    }
    if (unit === OPEN_BRACKET || unit === OPEN_BRACE) depth++;
    else if (unit === CLOSE_BRACKET || unit === CLOSE_BRACE) depth--;
    if (depth < 0 || (depth === 0 && unit === COMMA)) break;
    position++;
  }
  return position;
}

/** Where a member's value begins in the value at `start`, or -1. */
export function findMember(document: string, start: number, quotedKey: string): number {
  if (codeAt(document, start) !== OPEN_BRACE) return -1;
  let position = start + 1;
  while (codeAt(document, position) === QUOTE) {
    const keyEnd = endOfString(document, position);
    const isWanted = keyEnd - position === quotedKey.length &&
      document.startsWith(quotedKey, position);
    if (isWanted) return keyEnd + SEPARATOR_LENGTH;
    position = endOfValue(document, keyEnd + SEPARATOR_LENGTH);
    if (codeAt(document, position) !== COMMA) break;
    position += SEPARATOR_LENGTH;
  }
  return -1;
}

/** Where an element begins in the value at `start`, or -1. What is no array is its own first. */
export function findElement(document: string, start: number, index: number): number {
  if (codeAt(document, start) !== OPEN_BRACKET) return index === 0 ? start : -1;
  let position = start + 1;
  if (codeAt(document, position) === CLOSE_BRACKET) return -1;
  for (let skipped = 0; skipped < index; skipped++) {
    position = endOfValue(document, position);
    if (codeAt(document, position) !== COMMA) return -1;
    position += SEPARATOR_LENGTH;
  }
  return position;
}
