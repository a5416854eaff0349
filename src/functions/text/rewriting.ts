/** Functions that rewrite a string character by character. */
import { losslessTextConverter } from "../../values/conversion/mod.ts";
import { mapInPieces, unitsAt } from "../../values/text/characters.ts";
import { weightString } from "../../values/text/collations/weight_string.ts";
import { caseChanger } from "../../values/text/letter_case.ts";
import { characterLength, type Collation, sliceCharacters } from "../../values/text/mod.ts";
import {
  BINARY_COLLATION,
  type Exact,
  isByteString,
  stringType,
  type Value,
} from "../../values/types.ts";
import {
  type Call,
  defineFunctions,
  type FunctionDefinition,
  type Signature,
} from "../definition.ts";
import { firstLength, growingFunction, type Grown, textFunction, TOO_LONG } from "./signatures.ts";
import { TextBuilder } from "./text_builder.ts";

function changingCase(alias: string, to: "upper" | "lower"): FunctionDefinition {
  return textFunction({
    aliases: [alias],
    parameters: ["text"],
    length: firstLength,
    prepare: (collation: Collation) => caseChanger(collation, to),
  });
}

export function reverse(text: string): string {
  const pieces: string[] = [];
  mapInPieces(text, (piece: string): string => {
    pieces.push([...piece].reverse().join(""));
    return "";
  });
  return pieces.reverse().join("");
}

const ESCAPED: ReadonlyMap<string, string> = new Map([["\\", "\\\\"], ["'", "\\'"], ["\0", "\\0"], [
  "\x1a",
  "\\Z",
]]);

function quote(limit: number, text: string | null): Grown {
  if (text === null) return "NULL";
  if (text.length > limit) return TOO_LONG;
  const escape = (character: string): string => ESCAPED.get(character) ?? character;
  return `'${mapInPieces(text, (piece: string) => piece.replace(/[\\'\p{Cc}]/gu, escape))}'`;
}

/** The digits of A to Z; 0 is silent. */
const SOUNDS = "01230120022455012623010202";

/** The original Soundex: it drops vowels before repeats, and does not stop at four characters. */
function soundex(text: string, isBinary: boolean): string {
  const code = new TextBuilder();
  let lastSound = "";
  for (const character of text) {
    const isLatin = /[A-Za-z]/.test(character);
    if (!isLatin && (isBinary || character < "À")) continue;
    const letter = isLatin ? character.toUpperCase() : character;
    const sound = isLatin ? SOUNDS[letter.charCodeAt(0) - 0x41] : "0";
    if (code.length === 0) code.add(letter);
    else if (sound !== "0" && sound !== lastSound) code.add(sound);
    else continue;
    lastSound = sound;
  }
  const spelled = code.finish();
  return spelled === "" ? "" : spelled.padEnd(unitsAt(spelled, 0) + 3, "0");
}

const QUOTING = growingFunction({
  parameters: ["text"],
  takesNulls: true,
  length: ([length]: number[]) => Math.max(2 * length + 2, "NULL".length),
  evaluate: quote,
});

export const REWRITING_FUNCTIONS = defineFunctions({
  LOWER: changingCase("LCASE", "lower"),
  UPPER: changingCase("UCASE", "upper"),
  REVERSE: textFunction({ parameters: ["text"], length: firstLength, evaluate: reverse }),
  QUOTE: {
    arity: [1, 1],
    // Bytes are quoted as the connection's text.
    resolve({ types: [type], ...call }: Call): Signature {
      const isBytes = isByteString(type) || type.kind === "null";
      const text = isBytes ? stringType(type.length, call.collation) : type;
      const quoting = QUOTING.resolve({ ...call, types: [text] });
      const toText = isByteString(type) ? losslessTextConverter(type, text) : undefined;
      if (toText === undefined) return quoting;
      const evaluate = (context: never, bytes: never): Value =>
        quoting.evaluate(context, (bytes === null ? null : toText(bytes)) as never) as Value;
      return { ...quoting, parameters: [type], evaluate };
    },
  },
  SOUNDEX: textFunction({
    parameters: ["text"],
    length: ([length]: number[]) => Math.max(length, 4),
    prepare: (collation: Collation) => (text: string): string =>
      soundex(text, collation.name === BINARY_COLLATION),
  }),
  WEIGHT_STRING: growingFunction({
    parameters: ["text", "integer"],
    arity: [1, 2],
    result: "binary",
    length: ([length]: number[]) => 16 * length,
    prepare: (collation: Collation) => (limit: number, text: string, count?: Exact): Grown => {
      if (count === undefined) return weightString(text, collation, limit);
      const kept = sliceCharacters(text, 0, Number(count));
      const spaces = collation.padsSpace ? Number(count) - characterLength(kept) : 0;
      return spaces > limit ? TOO_LONG : weightString(kept + " ".repeat(spaces), collation, limit);
    },
  }),
});
