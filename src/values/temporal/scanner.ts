/** A position in the text of a date or time. */
import { codeAt } from "../../base/code_at.ts";

function isDigit(code: number): boolean {
  return code >= 0x30 && code <= 0x39;
}

function isSpace(code: number): boolean {
  return code === 0x20 || (code >= 0x09 && code <= 0x0d);
}

export function isLetter(code: number): boolean {
  return (code | 0x20) >= 0x61 && (code | 0x20) <= 0x7a;
}

function isPunctuation(code: number): boolean {
  return code > 0x20 && code < 0x7f && !isDigit(code) && !isLetter(code);
}

export class Scanner {
  position = 0;

  constructor(readonly text: string) {}

  /** The code of a character ahead; 0 past the end. */
  private peek(distance: number = 0): number {
    return codeAt(this.text, this.position + distance);
  }

  atEnd(): boolean {
    return this.position >= this.text.length;
  }

  at(character: string): boolean {
    return !this.atEnd() && this.peek() === codeAt(character, 0);
  }

  atDigit(): boolean {
    return isDigit(this.peek());
  }

  atDigitAfter(character: string): boolean {
    return this.at(character) && isDigit(this.peek(1));
  }

  take(character: string): boolean {
    if (!this.at(character)) return false;
    this.position++;
    return true;
  }

  /** Reads a number of at most `limit` digits; -1 if there is none. */
  digits(limit: number): number {
    if (!this.atDigit()) return -1;
    let value = 0;
    for (let count = 0; count < limit && this.atDigit(); count++) {
      value = value * 10 + this.peek() - 0x30;
      this.position++;
    }
    return value;
  }

  /** Returns whether anything was skipped, as do the two below. */
  skipWhile(test: (code: number) => boolean): boolean {
    const start = this.position;
    while (!this.atEnd() && test(this.peek())) this.position++;
    return this.position > start;
  }

  skipSpaces(): boolean {
    return this.skipWhile(isSpace);
  }

  skipPunctuation(): boolean {
    return this.skipWhile(isPunctuation);
  }

  onlySpacesRemain(): boolean {
    this.skipSpaces();
    return this.atEnd();
  }
}
