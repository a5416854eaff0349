/** Every character set, and the encodings of those that need no table of ours. */
import { Buffer } from "node:buffer";
import { ByteBuffer } from "../../../base/byte_buffer.ts";
import { codePointAt } from "../../../base/code_at.ts";
import { ER_UNKNOWN_CHARACTER_SET } from "../../../errors/text.ts";
import { characterLength, mapInPieces } from "../characters.ts";
import {
  bytesOf,
  byteStringOf,
  escapeByte,
  isAscii,
  isSurrogate,
  readText,
  unescapeByte,
  utf8Length,
  writeText,
} from "../utf8.ts";
import type { Charset } from "./charset.ts";
import { TABLE_SETS, tableSet } from "./table_sets.ts";

type Repertoire = Pick<Charset, "firstUnsupported" | "restrict">;

/** In Unicode mode a surrogate matches only where it stands alone. */
const LONE_SURROGATES = /[\ud800-\udfff]/gu;
const BEYOND_BASIC_PLANE = /[\ud800-\udfff\u{10000}-\u{10ffff}]/gu;
const BEYOND_BYTES = /[\u0100-\u{10ffff}]/gu;

const ALL_UNICODE: Repertoire = {
  firstUnsupported: (text: string): number =>
    text.isWellFormed() ? -1 : text.search(LONE_SURROGATES),
  restrict: (text: string): string =>
    text.isWellFormed() ? text : text.replace(LONE_SURROGATES, "?"),
};

function allBut(lacking: RegExp): Repertoire {
  return {
    firstUnsupported: (text: string): number => isAscii(text) ? -1 : text.search(lacking),
    restrict: (text: string): string => isAscii(text) ? text : text.replace(lacking, "?"),
  };
}

function encodeUtf8(text: string): string {
  if (isAscii(text)) return text;
  const buffer = new ByteBuffer();
  writeText(buffer, text);
  return byteStringOf(buffer.content());
}

function decodeUtf8(bytes: string): string {
  return isAscii(bytes) ? bytes : readText(bytesOf(bytes), 0, bytes.length);
}

const UTF8MB4: Charset = {
  name: "utf8mb4",
  description: "UTF-8 Unicode",
  minBytes: 1,
  maxBytes: 4,
  isUnicode: true,
  keepsAscii: true,
  defaultCollation: "utf8mb4_general_ci",
  encode: encodeUtf8,
  decode: decodeUtf8,
  byteLength: utf8Length,
  ...ALL_UNICODE,
};

function withoutPairs(text: string): string {
  return text.replace(/[\ud800-\udbff][\udc00-\udfff]/g, "?");
}

const UTF8MB3: Charset = {
  ...UTF8MB4,
  name: "utf8mb3",
  maxBytes: 3,
  defaultCollation: "utf8mb3_general_ci",
  encode: (text: string): string => isAscii(text) ? text : encodeUtf8(withoutPairs(text)),
  byteLength: (text: string): number =>
    isAscii(text) ? text.length : utf8Length(withoutPairs(text)),
  ...allBut(BEYOND_BASIC_PLANE),
};

const BINARY: Charset = {
  name: "binary",
  description: "Binary pseudo charset",
  minBytes: 1,
  maxBytes: 1,
  isUnicode: false,
  keepsAscii: true,
  defaultCollation: "binary",
  encode: (text: string): string => BINARY.restrict(text),
  decode: (bytes: string): string => bytes,
  byteLength: characterLength,
  ...allBut(BEYOND_BYTES),
};

/** WHATWG has these, and so have stored keys. Node, like MySQL, has two box drawings there. */
const KOI8_U_LETTERS: Partial<Record<number, string>> = { 0xae: "ў", 0xbe: "Ў" };

/** The characters of the bytes 0x80 to 0xff in a WHATWG encoding, whose tables never change. */
function upperHalf(label: string | undefined): string[] {
  const bytes = Uint8Array.from({ length: 0x80 }, (_: unknown, index: number) => 0x80 + index);
  // Except as a stream, Node 20 and 22 take Windows-1252 for ISO 8859-1.
  const decoded = label === undefined ? "" : new TextDecoder(label).decode(bytes, { stream: true });
  return Array.from(bytes, (byte: number, index: number): string => {
    // WHATWG reads some ISO sets as their Windows supersets; MySQL keeps the control characters.
    if (label?.startsWith("iso") && byte < 0xa0) return String.fromCharCode(byte);
    const character = (label === "koi8-u" ? KOI8_U_LETTERS[byte] : undefined) ?? decoded[index] ??
      "\ufffd";
    return character === "\ufffd" ? String.fromCharCode(escapeByte(byte)) : character;
  });
}

interface CodePage {
  readonly characters: readonly string[];
  readonly bytes: ReadonlyMap<string, string>;
  readonly lacking: RegExp;
}

function loadCodePage(label: string | undefined): CodePage {
  const characters = upperHalf(label);
  const held = characters.filter((character: string) => character.isWellFormed());
  const bytes = new Map<string, string>();
  for (const character of held) {
    bytes.set(character, String.fromCharCode(0x80 + characters.indexOf(character)));
  }
  return { characters, bytes, lacking: new RegExp(`[^\\0-\\x7f${held.join("")}]`, "gu") };
}

const BEYOND_ASCII = /[\u0080-\u{10ffff}]/gu;

function singleByteSet(
  name: string,
  description: string,
  label?: string,
  order = "general",
): Charset {
  let loaded: CodePage | undefined;
  const page = (): CodePage => loaded ??= loadCodePage(label);
  const toByte = (character: string): string =>
    page().bytes.get(character) ?? String.fromCharCode(unescapeByte(character.charCodeAt(0)));
  const toCharacter = (byte: string): string => page().characters[byte.charCodeAt(0) - 0x80];
  return {
    name,
    description,
    minBytes: 1,
    maxBytes: 1,
    isUnicode: false,
    keepsAscii: true,
    defaultCollation: `${name}_${order}_ci`,
    encode: (text: string): string => mapBeyondAscii(text, toByte),
    decode: (bytes: string): string => mapBeyondAscii(bytes, toCharacter),
    byteLength: characterLength,
    firstUnsupported: (text: string): number => isAscii(text) ? -1 : text.search(page().lacking),
    restrict: (text: string): string => isAscii(text) ? text : text.replace(page().lacking, "?"),
  };
}

function mapBeyondAscii(text: string, convert: (character: string) => string): string {
  return isAscii(text)
    ? text
    : mapInPieces(text, (piece: string) => piece.replace(BEYOND_ASCII, convert));
}

/** A set of 16-bit units. Bytes that are too few for a unit are filled up with zeros in front. */
function utf16Set(name: string, description: string, repertoire: Repertoire): Charset {
  const inOrder = (units: Buffer): Buffer => name === "utf16le" ? units : units.swap16();
  return {
    name,
    description,
    minBytes: 2,
    maxBytes: name === "ucs2" ? 2 : 4,
    isUnicode: true,
    keepsAscii: false,
    defaultCollation: `${name}_general_ci`,
    encode: (text: string): string =>
      byteStringOf(inOrder(Buffer.from(repertoire.restrict(text), "utf16le"))),
    decode: (bytes: string): string =>
      inOrder(Buffer.from(padToUnits(bytes, 2), "latin1")).toString("utf16le"),
    byteLength: (text: string): number => 2 * repertoire.restrict(text).length,
    ...repertoire,
  };
}

function padToUnits(bytes: string, unitSize: number): string {
  return bytes.padStart(Math.ceil(bytes.length / unitSize) * unitSize, "\0");
}

const UTF32: Charset = {
  name: "utf32",
  description: "UTF-32 Unicode",
  minBytes: 4,
  maxBytes: 4,
  isUnicode: true,
  keepsAscii: false,
  defaultCollation: "utf32_general_ci",
  encode(text: string): string {
    const units = Buffer.alloc(4 * characterLength(text));
    let end = 0;
    for (const character of ALL_UNICODE.restrict(text)) {
      end = units.writeUInt32BE(codePointAt(character, 0), end);
    }
    return byteStringOf(units);
  },
  decode(bytes: string): string {
    const units = Buffer.from(padToUnits(bytes, 4), "latin1");
    const utf16 = Buffer.alloc(units.length);
    let end = 0;
    for (let index = 0; index < units.length; index += 4) {
      const code = units.readUInt32BE(index);
      const isValid = code <= 0x10ffff && !isSurrogate(code);
      if (isValid && code > 0xffff) end += utf16.write(String.fromCodePoint(code), end, "utf16le");
      else end = utf16.writeUInt16LE(isValid ? code : escapeByte(0xff), end);
    }
    return utf16.toString("utf16le", 0, end);
  },
  byteLength: (text: string): number => 4 * characterLength(text),
  ...ALL_UNICODE,
};

const CHARSETS: readonly Charset[] = [
  singleByteSet("ascii", "US ASCII"),
  BINARY,
  singleByteSet("cp1250", "Windows Central European", "windows-1250"),
  singleByteSet("cp1251", "Windows Cyrillic", "windows-1251"),
  singleByteSet("cp1256", "Windows Arabic", "windows-1256"),
  singleByteSet("cp1257", "Windows Baltic", "windows-1257"),
  singleByteSet("cp866", "DOS Russian", "ibm866"),
  singleByteSet("greek", "ISO 8859-7 Greek", "iso-8859-7"),
  singleByteSet("hebrew", "ISO 8859-8 Hebrew", "iso-8859-8"),
  singleByteSet("koi8r", "KOI8-R Relcom Russian", "koi8-r"),
  singleByteSet("koi8u", "KOI8-U Ukrainian", "koi8-u"),
  singleByteSet("latin1", "cp1252 West European", "windows-1252", "swedish"),
  singleByteSet("latin2", "ISO 8859-2 Central European", "iso-8859-2"),
  singleByteSet("latin5", "ISO 8859-9 Turkish", "iso-8859-9", "turkish"),
  singleByteSet("latin7", "ISO 8859-13 Baltic", "iso-8859-13"),
  singleByteSet("macroman", "Mac West European", "macintosh"),
  utf16Set("ucs2", "UCS-2 Unicode", allBut(BEYOND_BASIC_PLANE)),
  utf16Set("utf16", "UTF-16 Unicode", ALL_UNICODE),
  utf16Set("utf16le", "UTF-16LE Unicode", ALL_UNICODE),
  UTF32,
  UTF8MB3,
  UTF8MB4,
  ...Object.entries(TABLE_SETS).map(([name, description]) => tableSet(name, description)),
];

const BY_NAME = new Map(CHARSETS.map((charset: Charset) => [charset.name, charset]))
  .set("utf8", UTF8MB3);

export function findCharset(name: string): Charset | undefined {
  return BY_NAME.get(name) ?? BY_NAME.get(name.toLowerCase());
}

export function getCharset(name: string): Charset {
  const charset = findCharset(name);
  if (charset === undefined) throw ER_UNKNOWN_CHARACTER_SET({ name });
  return charset;
}

export function allCharsets(): readonly Charset[] {
  return CHARSETS;
}

/** Of all character sets, only utf8mb4 has a default collation that a variable chooses. */
export interface CollationDefaults {
  readonly utf8mb4Collation: string;
}

export function defaultCollationOf(charsetName: string, defaults: CollationDefaults): string {
  const { name, defaultCollation } = getCharset(charsetName);
  if (name !== "utf8mb4") return defaultCollation;
  const { utf8mb4Collation } = defaults;
  return utf8mb4Collation.startsWith("utf8mb4_") ? utf8mb4Collation : defaultCollation;
}
