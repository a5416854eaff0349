/** Turns quoted, hexadecimal and binary tokens into the text that they stand for. */
import { codeAt } from "../../base/code_at.ts";
import { BACKSLASH } from "./characters.ts";

/** Text is built a chunk at a time: adding single characters would cost 32 bytes for each. */
const CHUNK_LENGTH = 4096;

const ESCAPED_CODES = new Map(
  Object.entries({ "0": 0x00, b: 0x08, t: 0x09, n: 0x0a, r: 0x0d, Z: 0x1a })
    .map(([letter, code]: [string, number]) => [codeAt(letter, 0), code]),
);

const PERCENT = 0x25;
const UNDERSCORE = 0x5f;

/** The text between the quotes at `start` and `end - 1`, with escapes undone. */
export function unquote(
  sql: string,
  start: number,
  end: number,
  backslashEscapes: boolean,
): string {
  const inner = sql.slice(start + 1, end - 1);
  const isPlain = !inner.includes(sql[start]) && !(backslashEscapes && inner.includes("\\"));
  return isPlain ? inner : undoEscapes(inner, codeAt(sql, start), backslashEscapes);
}

function undoEscapes(inner: string, quote: number, backslashEscapes: boolean): string {
  let text = "";
  let position = 0;
  while (position < inner.length) {
    const codes: number[] = [];
    const { length } = inner;
    while (position < length && codes.length < CHUNK_LENGTH) {
      let code = codeAt(inner, position++);
      if (code === quote) {
        position++;
      } else if (code === BACKSLASH && backslashEscapes) {
        code = codeAt(inner, position++);
        // These two keep their backslash, for LIKE to see.
        if (code === PERCENT || code === UNDERSCORE) codes.push(BACKSLASH);
        code = ESCAPED_CODES.get(code) ?? code;
      }
      codes.push(code);
    }
    text += String.fromCharCode(...codes);
  }
  return text;
}

/** One character for each byte. Missing digits of the first byte are zeros. */
export function bytesOfDigits(digits: string, bitsPerDigit: 1 | 4): string {
  const digitsPerByte = 8 / bitsPerDigit;
  let text = "";
  let codes: number[] = [];
  let byte = 0;
  for (let position = 0; position < digits.length; position++) {
    const code = codeAt(digits, position);
    // The low four bits of a letter count from 1 for A, in either case.
    byte = (byte << bitsPerDigit) | (code <= 0x39 ? code & 0xf : (code & 0xf) + 9);
    if ((digits.length - position - 1) % digitsPerByte !== 0) continue;
    codes.push(byte);
    byte = 0;
    if (codes.length === CHUNK_LENGTH) {
      text += String.fromCharCode(...codes);
      codes = [];
    }
  }
  return text + String.fromCharCode(...codes);
}
