/**
 * The REGEXP functions. They ignore case if their collation does, unless told otherwise. A pattern
 * goes through `parse.ts` and `program.ts`, and `matcher.ts` runs it.
 *
 * @module
 */
import { isDue } from "../../../base/pace.ts";
import { runToEnd, type Task } from "../../../base/task.ts";
import { ER_WRONG_ARGUMENTS } from "../../../errors/general.ts";
import {
  ER_CHARACTER_SET_MISMATCH,
  ER_REGEXP_INDEX_OUTOFBOUNDS_ERROR,
  ER_WRONG_PARAMETERS_TO_NATIVE_FCT,
} from "../../../errors/text.ts";
import { allows } from "../../../values/dialect.ts";
import { characterLength, skipCharacters } from "../../../values/text/characters.ts";
import type { Collation } from "../../../values/text/mod.ts";
import {
  BOOLEAN,
  type Exact,
  isByteString,
  type SqlType,
  type Value,
} from "../../../values/types.ts";
import { type Call, defineFunctions, type FunctionContext } from "../../definition.ts";
import {
  ANY_TEXT,
  firstLength,
  measuringFunction,
  POSITION,
  textFunction,
  warnOfOverflow,
} from "../signatures.ts";
import { TextBuilder } from "../text_builder.ts";
import { type Limits, Matcher } from "./matcher.ts";
import { parsePattern } from "./parse.ts";
import { compileProgram, type Program } from "./program.ts";
import { parseReplacement, type ReplacementPart } from "./replacement.ts";

type Evaluate = (context: FunctionContext, ...values: never[]) => Value | Task<Value>;

/** ICU's flags by the letters of MySQL's `match_type`. */
const MATCH_TYPES = { m: "m", n: "s", u: "d" };
const LIMITS_WITHOUT_PAUSES: Limits = { time: 8, stackBytes: 32_000_000 };

/** For those that cannot pause, and so get less time. */
export function compileTest(pattern: string): (text: string) => boolean {
  const program = compileProgram(parsePattern(pattern, ""), false);
  return (text) => {
    const matcher = new Matcher(program, text);
    return matcher.find() ?? runToEnd(matcher.finish(LIMITS_WITHOUT_PAUSES));
  };
}

/** One call in a statement. It keeps its last pattern, which is nearly always the next one too. */
class Compilation {
  private readonly name: string;
  private readonly defaultOptions: string;
  private readonly isLenient: boolean;
  private last: { pattern: string; options: string; program: Program } | undefined;

  constructor(collation: Collation, call: Call) {
    this.name = call.name.toLowerCase();
    this.defaultOptions = collation.name.endsWith("_ci") ? "i" : "c";
    this.isLenient = allows(call.sqlMode, "REGEXP syntax that ICU lacks");
    if (!allows(call.sqlMode, "REGEXP on text beside bytes")) this.refuseMixture(call.types);
  }

  private refuseMixture([text, pattern]: readonly SqlType[]): void {
    const [first, second] = [text.collation, pattern.collation];
    // MySQL minds only a VARBINARY: a BINARY or a BLOB may stand beside text.
    const clashes = (one: SqlType, other: SqlType): boolean =>
      one.name === "varbinary" && other.kind === "string" && !isByteString(other);
    if (clashes(text, pattern) || clashes(pattern, text)) {
      throw ER_CHARACTER_SET_MISMATCH({ first, second, name: this.name });
    }
  }

  programOf(pattern: string, options: string): Program {
    if (this.last?.pattern !== pattern || this.last.options !== options) {
      const parsed = parsePattern(
        pattern,
        this.flagsOf(this.defaultOptions + options),
        this.isLenient,
      );
      const program = compileProgram(parsed, this.name === "regexp_replace");
      this.last = { pattern, options, program };
    }
    return this.last.program;
  }

  /** Of `c` and `i`, the later wins. */
  private flagsOf(options: string): string {
    if (/[^cimnu]/.test(options)) throw ER_WRONG_ARGUMENTS({ name: this.name });
    let flags = options.lastIndexOf("i") > options.lastIndexOf("c") ? "i" : "";
    for (const [letter, flag] of Object.entries(MATCH_TYPES)) {
      if (options.includes(letter)) flags += flag;
    }
    return flags;
  }

  indexOf(text: string, position: Exact): number {
    if (position < 1) throw ER_WRONG_PARAMETERS_TO_NATIVE_FCT({ name: this.name });
    if (position > 1 && position > characterLength(text) + 1) {
      throw ER_REGEXP_INDEX_OUTOFBOUNDS_ERROR();
    }
    return skipCharacters(text, 0, Number(position) - 1);
  }
}

function* finishSearch(context: FunctionContext, matcher: Matcher): Task<number> {
  const time = Number(context.systemVariable("regexp_time_limit"));
  const stackBytes = Number(context.systemVariable("regexp_stack_limit"));
  return Number(yield* matcher.finish({ time, stackBytes }));
}

function* findNth(context: FunctionContext, matcher: Matcher, occurrence: Exact): Task<boolean> {
  for (let count = 1; matcher.find() ?? (yield* finishSearch(context, matcher)); count++) {
    if (count >= occurrence) return true;
  }
  return false;
}

function prepareLike(collation: Collation, call: Call): Evaluate {
  const compilation = new Compilation(collation, call);
  return (context, text: string, pattern: string, options: string = "") => {
    const matcher = new Matcher(compilation.programOf(pattern, options), text);
    const isFound = matcher.find();
    return isFound === undefined ? finishSearch(context, matcher) : Number(isFound);
  };
}

function prepareInstr(collation: Collation, call: Call): Evaluate {
  const compilation = new Compilation(collation, call);
  return function* (
    context,
    text: string,
    pattern: string,
    position: Exact = 1,
    occurrence: Exact = 1,
    wantsEnd: Exact = 0,
    options: string = "",
  ): Task<number> {
    const program = compilation.programOf(pattern, options);
    if (wantsEnd !== 0 && wantsEnd !== 1) {
      throw ER_WRONG_ARGUMENTS({ name: "regexp_instr: return_option must be 1 or 0." });
    }
    if (position < 1 || (position > 1 && position > characterLength(text))) {
      throw ER_REGEXP_INDEX_OUTOFBOUNDS_ERROR();
    }
    // Unlike the others, it hides the text before `position` from `^` and from looks behind.
    const rest = text.slice(compilation.indexOf(text, position));
    const matcher = new Matcher(program, rest);
    if (!(yield* findNth(context, matcher, occurrence))) return 0;
    return Number(position) +
      characterLength(rest.slice(0, wantsEnd ? matcher.end : matcher.start));
  };
}

function prepareSubstr(collation: Collation, call: Call): Evaluate {
  const compilation = new Compilation(collation, call);
  return function* (
    context,
    text: string,
    pattern: string,
    position: Exact = 1,
    occurrence: Exact = 1,
    options: string = "",
  ): Task<string | null> {
    const program = compilation.programOf(pattern, options);
    const matcher = new Matcher(program, text, compilation.indexOf(text, position));
    return (yield* findNth(context, matcher, occurrence)) ? matcher.group(0) : null;
  };
}

function prepareReplace(collation: Collation, call: Call): Evaluate {
  const compilation = new Compilation(collation, call);
  return function* (
    context,
    text: string,
    pattern: string,
    replacement: string,
    position: Exact = 1,
    occurrence: Exact = 0,
    options: string = "",
  ): Task<string | null> {
    const program = compilation.programOf(pattern, options);
    const matcher = new Matcher(program, text, compilation.indexOf(text, position));
    const limit = context.maxAllowedPacket;
    const replaced = new TextBuilder();
    let parts: ReplacementPart[] | undefined;
    let copied = 0;
    // MySQL leaves an empty text as it is, even if the pattern matches it.
    while (text !== "" && (yield* findNth(context, matcher, occurrence))) {
      parts ??= parseReplacement(replacement, program.pattern);
      replaced.add(text.slice(copied, matcher.start));
      for (const part of parts) {
        replaced.add(typeof part === "string" ? part : matcher.group(part));
        if (replaced.length > limit) return warnOfOverflow(context, "regexp_replace");
        if (isDue()) yield;
      }
      copied = matcher.end;
      if (occurrence !== 0) break;
    }
    const result = replaced.finish() + text.slice(copied);
    const fits = 4 * result.length <= limit || collation.charset.byteLength(result) <= limit;
    return fits ? result : warnOfOverflow(context, "regexp_replace");
  };
}

const SEARCHES = { takesContext: true, mayPause: true };

export const REGEXP_FUNCTIONS = defineFunctions({
  REGEXP_LIKE: measuringFunction({
    ...SEARCHES,
    parameters: ["text", "text", ANY_TEXT],
    arity: [2, 3],
    returns: BOOLEAN,
    prepare: prepareLike,
  }),
  REGEXP_INSTR: measuringFunction({
    ...SEARCHES,
    parameters: ["text", "text", "integer", "integer", "integer", ANY_TEXT],
    arity: [2, 6],
    returns: POSITION,
    prepare: prepareInstr,
  }),
  REGEXP_SUBSTR: textFunction({
    ...SEARCHES,
    parameters: ["text", "text", "integer", "integer", ANY_TEXT],
    arity: [2, 5],
    mayBeNull: true,
    length: firstLength,
    prepare: prepareSubstr,
  }),
  REGEXP_REPLACE: textFunction({
    ...SEARCHES,
    parameters: ["text", "text", "text", "integer", "integer", ANY_TEXT],
    arity: [3, 6],
    mayBeNull: true,
    length: () => Infinity,
    prepare: prepareReplace,
  }),
});
