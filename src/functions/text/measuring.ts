/** Functions that tell something about a string. */
import { characterLength, skipCharacters, sliceCharacters } from "../../values/text/characters.ts";
import type { CharacterClasses } from "../../values/text/collations/orderings.ts";
import { type Collation, getCollation } from "../../values/text/mod.ts";
import { runOf } from "../../values/text/search.ts";
import { sequenceSize } from "../../values/text/utf8.ts";
import {
  BIGINT,
  type Exact,
  measureType,
  type SqlType,
  stringType,
  type Value,
} from "../../values/types.ts";
import {
  type Call,
  defineFunctions,
  type FunctionDefinition,
  type Signature,
} from "../definition.ts";
import { measuringFunction, POSITION } from "./signatures.ts";

const SMALL = measureType(3);
const LENGTH = measureType(10);
const NAME = stringType(64, "utf8mb3_general_ci");

type Locate = (needle: string, text: string, from?: Exact) => number;

/** MySQL tries stretches of as many bytes as the needle has, so in UTF-8 `e` does not find `é`. */
function classesToLocateBy({ charset, classes }: Collation): CharacterClasses {
  if (!charset.name.startsWith("utf8")) return classes;
  const of = (code: number): number => 4 * classes.of(code) + sequenceSize(code) - 1;
  return { ascii: classes.ascii.map((own: number) => 4 * own), of };
}

function locator(collation: Collation): Locate {
  const classes = classesToLocateBy(collation);
  // The needle is nearly always the same from row to row.
  let lastNeedle = "";
  let run = runOf(lastNeedle, classes);
  return (needle: string, text: string, from: Exact = 1): number => {
    if (from < 1 || (from > 1 && from > characterLength(text) + 1)) return 0;
    if (needle === "") return Number(from);
    if (needle.length > text.length) return 0;
    if (needle !== lastNeedle) run = runOf(lastNeedle = needle, classes);
    const end = run.findEnd(text, skipCharacters(text, 0, Number(from) - 1));
    return end < 0 ? 0 : characterLength(text.slice(0, end)) - run.wanted.length + 1;
  };
}

/** A function of the bytes of a string's first character. */
function ofFirstCharacter(returns: SqlType, read: (bytes: string) => number): FunctionDefinition {
  return measuringFunction({
    parameters: ["text"],
    returns,
    prepare: ({ charset }: Collation) => (text: string): number =>
      text === "" ? 0 : read(charset.encode(sliceCharacters(text, 0, 1))),
  });
}

/** A function that only looks at its argument's type. */
function ofType(returns: SqlType, describe: (type: SqlType) => Value): FunctionDefinition {
  return {
    arity: [1, 1],
    resolve({ types }: Call): Signature {
      const answer = describe(types[0]);
      return { parameters: types, returns, takesNulls: true, evaluate: (): Value => answer };
    },
  };
}

export const MEASURING_FUNCTIONS = defineFunctions({
  LENGTH: measuringFunction({
    aliases: ["OCTET_LENGTH", "LENGTHB"],
    parameters: ["text"],
    returns: LENGTH,
    prepare: ({ charset }: Collation) => charset.byteLength,
  }),
  BIT_LENGTH: measuringFunction({
    parameters: ["text"],
    returns: POSITION,
    prepare: ({ charset }: Collation) => (text: string): number => 8 * charset.byteLength(text),
  }),
  CHAR_LENGTH: measuringFunction({
    aliases: ["CHARACTER_LENGTH"],
    parameters: ["text"],
    returns: LENGTH,
    evaluate: characterLength,
  }),
  ASCII: ofFirstCharacter(SMALL, (bytes: string): number => bytes.charCodeAt(0)),
  ORD: ofFirstCharacter(
    BIGINT,
    (bytes: string): number =>
      [...bytes].reduce((code: number, byte: string) => 256 * code + byte.charCodeAt(0), 0),
  ),
  LOCATE: measuringFunction({
    aliases: ["POSITION"],
    parameters: ["piece", "text", "integer"],
    arity: [2, 3],
    returns: POSITION,
    prepare: locator,
  }),
  INSTR: measuringFunction({
    parameters: ["text", "piece"],
    returns: POSITION,
    prepare(collation: Collation): Locate {
      const locate = locator(collation);
      return (text: string, needle: string): number => locate(needle, text);
    },
  }),
  STRCMP: measuringFunction({
    parameters: ["text", "text"],
    returns: measureType(2),
    prepare: ({ compare }: Collation) => (left: string, right: string): number =>
      Math.sign(compare(left, right)),
  }),
  CHARSET: ofType(NAME, (type: SqlType): string => getCollation(type.collation).charset.name),
  COLLATION: ofType(NAME, (type: SqlType): string => type.collation),
  COERCIBILITY: ofType(POSITION, (type: SqlType): number => Math.floor(type.coercibility)),
});
