/**
 * Rewrites a pattern from MySQL's syntax, which is ICU's, into RE2's, and refuses one that would
 * compile to a huge program. What needs backtracking has no counterpart and fails with 1235.
 *
 * @module
 */
import { ER_NOT_SUPPORTED_YET } from "../../errors/general.ts";
import { ER_REGEXP_PATTERN_TOO_BIG, ER_REGEXP_RULE_SYNTAX } from "../../errors/text.ts";

/** In items, once counted repeats are written out. */
const LARGEST_PROGRAM = 100_000;
const DEEPEST_NESTING = 200;
/** A Unicode class is hundreds of ranges, and a wide range takes milliseconds to fold for case. */
const MOST_UNICODE_CLASSES = 4000;
const MOST_WIDE_RANGES = 200;

const WORD = String.raw`\p{L}\p{M}\p{Nd}\p{Pc}`;
const SPACE = String.raw`\t-\r\x85\p{Z}`;
const BLANK = String.raw`\t\p{Zs}`;

/** RE2's own classes hold only ASCII. Each of these is what stands between brackets. */
const UNICODE_CLASSES: ReadonlyMap<string, string> = new Map([
  ["\\d", "\\p{Nd}"],
  ["\\D", "\\P{Nd}"],
  ["\\w", WORD],
  ["\\s", SPACE],
  ["\\h", BLANK],
  ["[:alpha:]", "\\p{L}"],
  ["[:alnum:]", "\\p{L}\\p{Nd}"],
  ["[:digit:]", "\\p{Nd}"],
  ["[:lower:]", "\\p{Ll}"],
  ["[:upper:]", "\\p{Lu}"],
  ["[:space:]", SPACE],
  ["[:blank:]", BLANK],
  ["[:word:]", WORD],
  ["[:punct:]", "\\p{P}"],
  ["[:cntrl:]", "\\p{Cc}"],
  ["[:graph:]", String.raw`\p{L}\p{M}\p{N}\p{P}\p{S}`],
  ["[:print:]", String.raw`\p{L}\p{M}\p{N}\p{P}\p{S}\p{Zs}`],
]);

const OUTSIDE_BRACKETS: ReadonlyMap<string, string> = new Map([
  ["\\W", `[^${WORD}]`],
  ["\\S", `[^${SPACE}]`],
  ["\\H", `[^${BLANK}]`],
  ["\\R", String.raw`(?:\r\n|[\n-\r\x85\x{2028}\x{2029}])`],
  ["\\Z", String.raw`(?:\n?\z)`],
  // The word boundaries of MySQL before 8.0.
  ["[[:<:]]", "\\b"],
  ["[[:>:]]", "\\b"],
]);

const ESCAPE = String.raw`\\[pPx]\{[^}]{0,64}\}|\\u[0-9a-fA-F]{4}|\\U[0-9a-fA-F]{8}|\\.`;
const NAMED_CLASS = String.raw`\[:\^?[a-z]+:\]`;
const TOKEN = new RegExp(
  [
    String.raw`\\Q.*?(?:\\E|$)`,
    ESCAPE,
    String.raw`\[\[:[<>]:\]\]`,
    NAMED_CLASS,
    String.raw`\[\^?\]?(?:${NAMED_CLASS}|\\.|[^\]])*\]?`,
    String.raw`\(\?#[^)]*\)?`,
    String.raw`\((?:\?(?:<?[=!]|>|P?<\w*>|[-a-zA-Z]*:?))?`,
    String.raw`(?:[*+?]|\{\d+(?:,\d*)?\})[?+]?`,
    ".",
  ].join("|"),
  "gsu",
);
const BRACKET_ITEM = new RegExp(`${ESCAPE}|${NAMED_CLASS}`, "gsu");
const NEEDS_BACKTRACKING = /^(?:\\[1-9kGX]|\(\?[=!>]|(?:[*+?]|\{.*\})\+)$/;

function translateEscape(token: string): string {
  if (/^\\[uU]./.test(token)) return `\\x{${token.slice(2)}}`;
  if (token === "\\e") return "\\x1b";
  // ICU reads an escape that has no meaning as the character itself.
  return /^\\(?:[^\0-\x7f]|[gijlmoqyCFIJKLMOTY])$/u.test(token) ? token.slice(1) : token;
}

function translateAtom(token: string): string {
  const members = UNICODE_CLASSES.get(token);
  if (members !== undefined) return `[${members}]`;
  const special = OUTSIDE_BRACKETS.get(token);
  if (special !== undefined) return special;
  if (!token.startsWith("[")) return translateEscape(token);
  return token.replace(
    BRACKET_ITEM,
    (item: string) => UNICODE_CLASSES.get(item) ?? translateEscape(item),
  );
}

/**
 * ICU's `$` also matches before a last line break. RE2 can only say so by taking that break into
 * the match, which is done if the caller asks just `whether` there is one.
 */
export function translatePattern(pattern: string, asks: "whether" | "where"): string {
  if (pattern.length > LARGEST_PROGRAM) throw ER_REGEXP_PATTERN_TOO_BIG();
  const groupStarts: number[] = [];
  let translated = "";
  let size = 0;
  // Of what a repeat here would apply to; 0 if there is nothing.
  let lastSize = 0;
  for (const { 0: token, index } of pattern.matchAll(TOKEN)) {
    if (NEEDS_BACKTRACKING.test(token)) throw ER_NOT_SUPPORTED_YET({ feature: `REGEXP ${token}` });
    if (token.startsWith("(?#")) continue;
    if (/^(?:[*+?]|\{\d)/.test(token)) {
      if (lastSize === 0) throw ER_REGEXP_RULE_SYNTAX({ line: 1, character: index + 1 });
      const counts = token.match(/\d+/g)?.map(Number) ?? [];
      size += lastSize * (Math.max(1, ...counts) - 1);
      lastSize = 0;
    } else if (token.startsWith("(") || token === "|") {
      if (token !== "|") groupStarts.push(size);
      size++;
      lastSize = 0;
    } else if (token === ")") {
      lastSize = size - (groupStarts.pop() ?? 0);
    } else {
      size += token.startsWith("\\Q") ? token.length : 1;
      lastSize = 1;
    }
    if (size > LARGEST_PROGRAM || groupStarts.length > DEEPEST_NESTING) {
      throw ER_REGEXP_PATTERN_TOO_BIG();
    }
    translated += token === "$" && asks === "whether" ? "(?:\\n?$)" : translateAtom(token);
  }
  const unicodeClasses = translated.match(/\\p/gi)?.length ?? 0;
  const wideRanges = translated.match(/-(?:\\x\{|[\u0800-\uffff])/g)?.length ?? 0;
  if (unicodeClasses > MOST_UNICODE_CLASSES || wideRanges > MOST_WIDE_RANGES) {
    throw ER_REGEXP_PATTERN_TOO_BIG();
  }
  return translated;
}
