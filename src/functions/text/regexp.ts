/** The REGEXP functions. They ignore case if their collation does, unless told otherwise. */
import type { Matcher, RE2JS } from "re2js";
import { ER_WRONG_ARGUMENTS } from "../../errors/general.ts";
import {
  ER_REGEXP_INDEX_OUTOFBOUNDS_ERROR,
  ER_REGEXP_INVALID_CAPTURE_GROUP_NAME,
  ER_WRONG_PARAMETERS_TO_NATIVE_FCT,
} from "../../errors/text.ts";
import { characterLength, skipCharacters, unitsAt } from "../../values/text/characters.ts";
import type { Collation } from "../../values/text/mod.ts";
import { BOOLEAN, type Exact } from "../../values/types.ts";
import { type Call, defineFunctions } from "../definition.ts";
import { compileRegexp, watched } from "./regexp_engine.ts";
import {
  ANY_TEXT,
  firstLength,
  growingFunction,
  type Grown,
  measuringFunction,
  POSITION,
  textFunction,
  TOO_LONG,
} from "./signatures.ts";
import { TextBuilder } from "./text_builder.ts";

/** One call in a statement. It keeps its last pattern, which is nearly always the next one too. */
class Searcher {
  private readonly name: string;
  private readonly defaultOptions: string;
  private last: { pattern: string; options: string; regexp: RE2JS } | undefined;

  constructor(collation: Collation, call: Call) {
    this.name = call.name.toLowerCase();
    this.defaultOptions = collation.name.endsWith("_ci") ? "i" : "c";
  }

  compile(pattern: string, options: string): RE2JS {
    if (this.last?.pattern !== pattern || this.last.options !== options) {
      this.last = {
        pattern,
        options,
        regexp: compileRegexp(this.name, pattern, this.defaultOptions + options),
      };
    }
    return this.last.regexp;
  }

  /** Gives the same matcher once for each match from the character at `position` on. */
  *matches(text: string, pattern: string, position: Exact, options: string): Generator<Matcher> {
    const regexp = this.compile(pattern, options);
    if (position < 1) throw ER_WRONG_PARAMETERS_TO_NATIVE_FCT({ name: this.name });
    if (position > 1 && position > characterLength(text) + 1) {
      throw ER_REGEXP_INDEX_OUTOFBOUNDS_ERROR();
    }
    const matcher = regexp.matcher(watched(text, regexp));
    let start = skipCharacters(text, 0, Number(position) - 1);
    while (start <= text.length && matcher.find(start)) {
      yield matcher;
      start = matcher.end();
      if (start === matcher.start()) start += unitsAt(text, start);
    }
  }
}

function nthMatch(matches: Generator<Matcher>, occurrence: Exact): Matcher | undefined {
  let remaining = Number(occurrence);
  for (const match of matches) if (--remaining <= 0) return match;
  return undefined;
}

/** Text, or the number of a group. */
type ReplacementPart = string | number;

/** `$1` and `${name}` are groups, and a backslash quotes the next character. */
function parseReplacement(replacement: string, regexp: RE2JS): ReplacementPart[] {
  const parts: ReplacementPart[] = [];
  const names = new Map(Object.entries(regexp.namedGroups() as Record<string, number>));
  for (
    const [token, digits, name] of replacement.matchAll(/\$(\d+)|\$\{(\w+)\}|\\.?|\$|[^$\\]+/gs)
  ) {
    if (digits !== undefined) {
      // Digits belong to the number for as long as there is such a group.
      let length = 1;
      while (
        length < Math.min(digits.length, 6) &&
        Number(digits.slice(0, length + 1)) <= regexp.groupCount()
      ) length++;
      if (Number(digits[0]) > regexp.groupCount()) throw ER_REGEXP_INDEX_OUTOFBOUNDS_ERROR();
      parts.push(Number(digits.slice(0, length)), digits.slice(length));
    } else if (token.startsWith("$")) {
      const group = names.get(name);
      if (group === undefined) throw ER_REGEXP_INVALID_CAPTURE_GROUP_NAME();
      parts.push(group);
    } else {
      parts.push(token.startsWith("\\") ? token.slice(1) : token);
    }
  }
  return parts;
}

function prepareLike(collation: Collation, call: Call): (...values: never[]) => number {
  const searcher = new Searcher(collation, call);
  return (text: string, pattern: string, options: string = ""): number => {
    const regexp = searcher.compile(pattern, options);
    return Number(regexp.test(watched(text, regexp)));
  };
}

function prepareInstr(collation: Collation, call: Call): (...values: never[]) => number {
  const searcher = new Searcher(collation, call);
  return (
    text: string,
    pattern: string,
    position: Exact = 1,
    occurrence: Exact = 1,
    wantsEnd: Exact = 0,
    options: string = "",
  ): number => {
    if (wantsEnd !== 0 && wantsEnd !== 1) throw ER_WRONG_ARGUMENTS({ name: "regexp_instr" });
    const match = nthMatch(searcher.matches(text, pattern, position, options), occurrence);
    if (match === undefined) return 0;
    return characterLength(text.slice(0, wantsEnd ? match.end() : match.start())) + 1;
  };
}

function prepareSubstr(collation: Collation, call: Call): (...values: never[]) => string | null {
  const searcher = new Searcher(collation, call);
  return (
    text: string,
    pattern: string,
    position: Exact = 1,
    occurrence: Exact = 1,
    options: string = "",
  ): string | null =>
    nthMatch(searcher.matches(text, pattern, position, options), occurrence)?.group() ?? null;
}

function prepareReplace(
  collation: Collation,
  call: Call,
): (limit: number, ...values: never[]) => Grown {
  const searcher = new Searcher(collation, call);
  return (
    limit: number,
    text: string,
    pattern: string,
    replacement: string,
    position: Exact = 1,
    occurrence: Exact = 0,
    options: string = "",
  ): Grown => {
    const replaced = new TextBuilder();
    let parts: ReplacementPart[] | undefined;
    let copied = 0;
    let count = 0;
    for (const match of searcher.matches(text, pattern, position, options)) {
      if (++count < occurrence) continue;
      parts ??= parseReplacement(replacement, match.pattern());
      replaced.add(text.slice(copied, match.start()));
      for (const part of parts) {
        replaced.add(typeof part === "string" ? part : match.group(part) ?? "");
        if (replaced.length > limit) return TOO_LONG;
      }
      copied = match.end();
      if (occurrence !== 0) break;
    }
    return replaced.finish() + text.slice(copied);
  };
}

export const REGEXP_FUNCTIONS = defineFunctions({
  REGEXP_LIKE: measuringFunction({
    parameters: ["text", "text", ANY_TEXT],
    arity: [2, 3],
    returns: BOOLEAN,
    prepare: prepareLike,
  }),
  REGEXP_INSTR: measuringFunction({
    parameters: ["text", "text", "integer", "integer", "integer", ANY_TEXT],
    arity: [2, 6],
    returns: POSITION,
    prepare: prepareInstr,
  }),
  REGEXP_SUBSTR: textFunction({
    parameters: ["text", "text", "integer", "integer", ANY_TEXT],
    arity: [2, 5],
    mayBeNull: true,
    length: firstLength,
    prepare: prepareSubstr,
  }),
  REGEXP_REPLACE: growingFunction({
    parameters: ["text", "text", "text", "integer", "integer", ANY_TEXT],
    arity: [3, 6],
    length: () => Infinity,
    prepare: prepareReplace,
  }),
});
