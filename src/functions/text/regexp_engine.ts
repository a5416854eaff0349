/** Compiles and runs regular expressions on RE2, which never backtracks, under a time limit. */
import type { RE2JS } from "re2js";
import { ER_WRONG_ARGUMENTS } from "../../errors/general.ts";
import * as errors from "../../errors/text.ts";
import { exactFinder } from "../../values/text/search.ts";
import libraries from "./libraries.cts";
import { translatePattern } from "./regexp_syntax.ts";

/** By the start of RE2's description. */
const SYNTAX_ERRORS: readonly (readonly [string, () => Error])[] = [
  ["missing closing ]", errors.ER_REGEXP_MISSING_CLOSE_BRACKET],
  ["missing closing )", errors.ER_REGEXP_MISMATCHED_PAREN],
  ["unexpected )", errors.ER_REGEXP_MISMATCHED_PAREN],
  ["invalid character class range", errors.ER_REGEXP_INVALID_RANGE],
  ["invalid escape", errors.ER_REGEXP_BAD_ESCAPE_SEQUENCE],
  ["trailing backslash", errors.ER_REGEXP_BAD_ESCAPE_SEQUENCE],
  ["invalid repeat count", errors.ER_REGEXP_BAD_INTERVAL],
  ["invalid named capture", errors.ER_REGEXP_INVALID_CAPTURE_GROUP_NAME],
  ["duplicate capture", errors.ER_REGEXP_INVALID_CAPTURE_GROUP_NAME],
  ["expression", errors.ER_REGEXP_PATTERN_TOO_BIG],
];

/** `options` are the letters of MySQL's `match_type`, of which later ones win. */
export function compileRegexp(name: string, pattern: string, options: string): RE2JS {
  if (/[^cimnu]/.test(options)) throw ER_WRONG_ARGUMENTS({ name });
  if (pattern === "") throw errors.ER_REGEXP_ILLEGAL_ARGUMENT();
  const translated = translatePattern(pattern, name === "regexp_like" ? "whether" : "where");
  const { RE2JS: engine, RE2JSSyntaxException } = libraries.loadRe2();
  let flags = engine.LOOKBEHINDS;
  if (options.lastIndexOf("i") > options.lastIndexOf("c")) flags |= engine.CASE_INSENSITIVE;
  if (options.includes("m")) flags |= engine.MULTILINE;
  if (options.includes("n")) flags |= engine.DOTALL;
  try {
    return engine.compile(translated, flags);
  } catch (error) {
    if (!(error instanceof RE2JSSyntaxException)) throw error;
    const known = SYNTAX_ERRORS.find(([start]: readonly [string, unknown]) =>
      error.getDescription().startsWith(start)
    );
    throw (known?.[1] ?? errors.ER_REGEXP_ILLEGAL_ARGUMENT)();
  }
}

/** A match cannot pause, so this is also how long it may keep other connections waiting. */
const TIME_LIMIT_MILLISECONDS = 2000;
const STEPS_BETWEEN_LOOKS = 100_000;

/** Stands in for a text, and stops the engine that reads it once time is up. */
class WatchedText extends String {
  private readonly deadline = performance.now() + TIME_LIMIT_MILLISECONDS;
  private steps = 0;

  constructor(private readonly text: string, private readonly stepsPerCharacter: number) {
    super(text);
  }

  override charCodeAt(index: number): number {
    this.spend(this.stepsPerCharacter);
    return this.text.charCodeAt(index);
  }

  override indexOf(needle: string, start: number): number {
    const found = exactFinder(needle)(this.text, start);
    this.spend((found < 0 ? this.length : found) - start + needle.length);
    return found;
  }

  private spend(steps: number): void {
    this.steps += steps;
    if (this.steps < STEPS_BETWEEN_LOOKS) return;
    this.steps = 0;
    if (performance.now() > this.deadline) throw errors.ER_REGEXP_TIME_OUT();
  }
}

/**
 * The text to give the engine. One search takes time in proportion to text times pattern, and
 * repeated searches may each read to the end, so all but short texts are watched.
 */
export function watched(text: string, regexp: RE2JS): string {
  const size = regexp.programSize();
  const isCheap = size * text.length * text.length < 100 * STEPS_BETWEEN_LOOKS;
  return isCheap ? text : new WatchedText(text, size) as unknown as string;
}
