/** Writes names and strings so that the parser reads them back as they were. */
import { RESERVED, RESERVED_SINCE_MYSQL321 } from "../lexer/keywords.ts";

const ESCAPES = new Map([
  ["\0", "\\0"],
  ["\n", "\\n"],
  ["\r", "\\r"],
  ["\x1a", "\\Z"],
  ["'", "\\'"],
  ["\\", "\\\\"],
]);

// deno-lint-ignore no-control-regex
const NEEDS_ESCAPE = /[\0\n\r\x1a'\\]/g;

export function quoteIdentifier(name: string): string {
  return `\`${name.replaceAll("`", "``")}\``;
}

/** For a reader without NO_BACKSLASH_ESCAPES. */
export function quoteString(text: string): string {
  return `'${
    text.replace(NEEDS_ESCAPE, (character: string) => ESCAPES.get(character) ?? character)
  }'`;
}

/** Joins the parts of a name that are present with dots. */
export function quoteQualified(...parts: (string | undefined)[]): string {
  return parts.filter((part: string | undefined) => part !== undefined)
    .map(quoteIdentifier).join(".");
}

export function quoteNameList(names: readonly string[]): string {
  return `(${names.map(quoteIdentifier).join(",")})`;
}

/** For the names that MySQL prints bare, such as a character set's: quotes only an odd one. */
export function quoteUnlessPlain(name: string): string {
  const key = name.toUpperCase();
  const isPlain = /^[a-z]\w*$/i.test(name) && !RESERVED.has(key) &&
    !RESERVED_SINCE_MYSQL321.has(key);
  return isPlain ? name : quoteIdentifier(name);
}
