/** Reads classes such as `\w`, `\p{Greek}` and `[a-z&&[^aeiou]]` into the members of a set. */
import * as errors from "../../../errors/text.ts";
import { CLASS_ESCAPES, member, propertyMembers } from "./character_set.ts";
import { END, type Scanner } from "./scanner.ts";

export const DEEPEST_NESTING = 200;

const PROPERTY_NAME = /\{([^}]{1,100})\}|([LMNPSZC])/y;
const POSIX_NAME = /:(\^?)([^:\]]{1,100}):\]/y;

/** Undefined, with nothing read, unless the scanner stands on an escape for a class. */
export function parseClassEscape(scanner: Scanner): string | undefined {
  if (scanner.key[0] !== "\\") return undefined;
  const letter = scanner.key[1].toLowerCase();
  const isNegated = letter !== scanner.key[1];
  let members = CLASS_ESCAPES.get(letter);
  if (letter === "p") {
    const name = scanner.take(PROPERTY_NAME);
    if (name === null || (name[2] && !scanner.isLenient)) throw errors.ER_REGEXP_ILLEGAL_ARGUMENT();
    members = propertyMembers(name[1] ?? name[2]);
  }
  if (members === undefined) return undefined;
  scanner.advance();
  return isNegated ? `[^${members}]` : `[${members}]`;
}

/** The scanner stands on the opening bracket. */
export function parseBrackets(scanner: Scanner, depth = 0): string {
  if (depth > DEEPEST_NESTING) throw errors.ER_REGEXP_PATTERN_TOO_BIG();
  const posix = scanner.take(POSIX_NAME);
  scanner.advance();
  if (posix !== null) return `[${posix[1]}${propertyMembers(posix[2])}]`;
  const negation = scanner.accept("^") ? "^" : "";
  let members = parseUnion(scanner, depth, true);
  // `&&` and `--` bind less tightly than a list of members.
  while (!scanner.accept("]")) {
    if (++depth > DEEPEST_NESTING) throw errors.ER_REGEXP_PATTERN_TOO_BIG();
    const operator = scanner.key.repeat(2);
    if (members === "") throw scanner.syntaxError();
    scanner.advance();
    const right = parseUnion(scanner, depth, false);
    if (right === "") throw scanner.syntaxError();
    members = `[[${members}]${operator}[${right}]]`;
  }
  return `[${negation}${members}]`;
}

/** Stops on the closing bracket, or on an operator whose second character it has taken. */
function parseUnion(scanner: Scanner, depth: number, isFirst: boolean): string {
  let members = "";
  let followsSet = false;
  /** The character before, if a range may start at it. */
  let low: number | undefined;
  while (!scanner.at("]") || (isFirst && members === "")) {
    const { key, code } = scanner;
    if (key === END) throw errors.ER_REGEXP_MISSING_CLOSE_BRACKET();
    if ((key === "&" && scanner.take(/&/y)) || (key === "-" && scanner.take(/-/y))) break;
    const set = key === "[" ? parseBrackets(scanner, depth + 1) : parseClassEscape(scanner);
    if (set !== undefined) {
      members += set;
    } else {
      scanner.advance();
      if (followsSet && (key === "&" || key === "-") && scanner.at("[")) {
        members = `[[${members}]${key}${key}${parseBrackets(scanner, ++depth)}]`;
        continue;
      }
      if (key === "-" && low !== undefined && !scanner.at("]") && !scanner.at("[")) {
        members += `-${member(parseRangeEnd(scanner, low))}`;
        low = undefined;
        continue;
      }
      members += member(code);
    }
    followsSet = key === "[";
    low = set === undefined ? code : undefined;
  }
  return members;
}

function parseRangeEnd(scanner: Scanner, low: number): number {
  const { key, code } = scanner;
  if (/^\\[dhsvw]$/i.test(key)) throw scanner.syntaxError();
  if (code < low) throw errors.ER_REGEXP_INVALID_RANGE();
  scanner.advance();
  return code;
}
