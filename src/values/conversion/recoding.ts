/** Conversions to strings, and between character sets. */
import { ER_CANNOT_CONVERT_STRING } from "../../errors/values.ts";
import { type Charset, getCharset, getCollation } from "../text/mod.ts";
import { BINARY_COLLATION, isHeldAsString, isNumeric, isTemporal, type SqlType } from "../types.ts";
import { type Formatter, formatter } from "./formatter.ts";

type Recode = (text: string) => string;

export function charsetOf(type: SqlType): Charset {
  return getCollation(type.collation).charset;
}

/** Whether the text of a value is digits and signs, which every character set has. */
function printsAsDigits(type: SqlType): boolean {
  return (isNumeric(type) && type.kind !== "bit") || isTemporal(type) || type.kind === "null";
}

function printsAsBytes(type: SqlType): boolean {
  return !printsAsDigits(type) && type.collation === BINARY_COLLATION;
}

/** Turns the text of a value of type `from` into bytes; undefined if it is bytes already. */
export function toBytes(from: SqlType): Recode | undefined {
  return from.collation === BINARY_COLLATION ? undefined : charsetOf(from).encode;
}

/** What a text needs before it goes to another set, if its own has codes that only it knows. */
export function leavingSet(from: SqlType, to: Charset): Recode | undefined {
  if (printsAsDigits(from)) return undefined;
  const charset = charsetOf(from);
  return charset === to ? undefined : charset.toUnicode;
}

function then(format: Formatter | undefined, recode: Recode | undefined): Formatter | undefined {
  if (format === undefined || recode === undefined) return format ?? recode;
  return (value: never): string => recode(format(value));
}

/** As `formatter`, for text that goes where only Unicode is known: into JSON, or to a program. */
export function unicodeFormatter(type: SqlType): Formatter {
  const format = formatter(type);
  const utf8 = getCharset("utf8mb4");
  const toUnicode = leavingSet(type, utf8);
  if (toUnicode === undefined) return format;
  return (value: never): string => utf8.restrict(toUnicode(format(value)));
}

/** Gives bytes or characters, as `to` holds them. Some characters may be missing from its set. */
export function uncheckedText(from: SqlType, to: SqlType): Formatter | undefined {
  const format = isHeldAsString(from) ? undefined : formatter(from);
  if (to.collation === BINARY_COLLATION) return then(format, toBytes(from));
  const charset = charsetOf(to);
  return then(format, printsAsBytes(from) ? charset.decode : leavingSet(from, charset));
}

/** Whether the character set of `to` may lack some of what `uncheckedText` gives. */
export function mayLackCharacters(from: SqlType, to: SqlType): boolean {
  if (printsAsDigits(from) || to.collation === BINARY_COLLATION) return false;
  if (printsAsBytes(from)) return true;
  const charset = charsetOf(to);
  if (leavingSet(from, charset) !== undefined) return true;
  return charset !== charsetOf(from) && !(charset.isUnicode && charset.maxBytes === 4);
}

/** Characters that the set lacks become `?`. Bytes without a meaning are kept, to be sent as such. */
export function textConverter(from: SqlType, to: SqlType): Formatter | undefined {
  const restricts = mayLackCharacters(from, to) && !printsAsBytes(from);
  return then(uncheckedText(from, to), restricts ? charsetOf(to).restrict : undefined);
}

/** As `textConverter`, where that could lose characters, but refuses to. Otherwise undefined. */
export function losslessTextConverter(from: SqlType, to: SqlType): Formatter | undefined {
  if (!mayLackCharacters(from, to)) return undefined;
  const charset = charsetOf(to);
  return then(uncheckedText(from, to), (text: string): string => {
    if (charset.firstUnsupported(text) < 0) return text;
    const value = quoteBytes(text, 0, from, to);
    throw ER_CANNOT_CONVERT_STRING({ value, from: charsetOf(from).name, to: charset.name });
  });
}

const QUOTED_BYTES = 6;

/** The bytes of a text from `start` on, as error 1366 shows them: `\xF0\x9F\x98\x80 a...`. */
export function quoteBytes(text: string, start: number, from: SqlType, to: SqlType): string {
  const rest = text.slice(start, start + QUOTED_BYTES + 2);
  const bytes = charsetOf(printsAsBytes(from) ? to : from).encode(rest);
  const shown = bytes.slice(0, QUOTED_BYTES).replace(/[^ -~]/g, (byte: string): string => {
    return `\\x${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`;
  });
  return bytes.length > QUOTED_BYTES ? `${shown}...` : shown;
}
