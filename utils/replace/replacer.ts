/** Replaces several strings at once in a stream. Everything here is a byte string. */
import { CR_EMPTY_PATTERN } from "../../src/errors/tools.ts";
import { UsageError } from "../cli/exit.ts";

const ANCHORS = new Map([
  ["^", String.raw`(?<![^\n])`],
  ["$", String.raw`(?![^\r\n])`],
]);
const WORD_START = String.raw`(?<![^ \t\r\n])`;
const WORD_END = String.raw`(?![^ \t\r\n])`;
const ESCAPES = new Map([["t", "\t"], ["r", "\r"], ["v", "\v"], ["n", "\n"], ["\\", "\\"]]);

interface Rule {
  readonly source: string;
  readonly length: number;
  readonly replacement: string;
}

function compileRule(from: string, replacement: string): Rule {
  if (from === "") throw new UsageError(CR_EMPTY_PATTERN());
  let source = "";
  let length = 0;
  for (const [written, letter] of from.matchAll(/\\([\^$btrvn\\])|[^]/g)) {
    if (letter === "b") source += length === 0 ? WORD_START : WORD_END;
    else if (ANCHORS.has(letter)) source += ANCHORS.get(letter);
    else {
      source += `\\x${
        (ESCAPES.get(letter) ?? written).charCodeAt(0).toString(16).padStart(2, "0")
      }`;
      length++;
    }
  }
  return { source, length, replacement };
}

export class Replacer {
  count = 0;
  private readonly rules: Rule[];
  private readonly pattern: RegExp;
  /** Text whose fate depends on what follows, after one character that has been dealt with. */
  private held = "";
  private context = "";

  /** At any place the longest match wins, and what it puts there is not looked at again. */
  constructor(pairs: readonly (readonly [from: string, to: string])[]) {
    this.rules = pairs.map(([from, to]) => compileRule(from, to)).sort((left, right) =>
      right.length - left.length
    );
    this.pattern = new RegExp(this.rules.map(({ source }) => `(${source})`).join("|"), "g");
  }

  /** Returns the output that is settled so far. */
  push(piece: string, isLast: boolean): string {
    const { pattern, rules } = this;
    const text = this.context + this.held + piece;
    let position = this.context.length;
    const settled = isLast ? text.length : Math.max(position, text.length - rules[0].length);
    // A last line without a line break has an end; after a line break there is no further line.
    const limit = isLast && /[^\n]$/.test(text.slice(-1)) ? settled + 1 : settled;
    let result = "";
    pattern.lastIndex = position;
    for (let match; (match = pattern.exec(text)) !== null && match.index < limit;) {
      const rule = rules[match.findIndex((group, index) => index > 0 && group !== undefined) - 1];
      result += text.slice(position, match.index) + rule.replacement;
      position = match.index + rule.length;
      if (rule.length === 0) pattern.lastIndex++;
      this.count++;
    }
    const end = Math.max(position, settled);
    this.context = text.slice(Math.max(0, end - 1), end);
    this.held = text.slice(end);
    return result + text.slice(position, end);
  }
}
