/** The FIELDS and LINES rules of a file of delimited text, as bytes. */
import { ER_WRONG_FIELD_TERMINATORS } from "../../../errors/files.ts";
import type { FileFormat } from "../../../sql/mod.ts";
import { bytesOf, getCharset, type IsPair } from "../../../values/text/mod.ts";

/** Stands for a quote or an escape that the format does not have. No byte equals it. */
export const NO_BYTE = -1;
export const NULL_WORD: Uint8Array = Uint8Array.of(0x4e, 0x55, 0x4c, 0x4c);
/** After an escape, the N of NULL and the 0 of a zero byte. */
export const NULL_MARK = 0x4e;
export const ZERO_MARK = 0x30;

export interface DelimitedFormat {
  readonly fieldEnd: Uint8Array;
  readonly lineStart: Uint8Array;
  /** Empty if a row just ends with its last field. */
  readonly lineEnd: Uint8Array;
  readonly quote: number;
  readonly escape: number;
  /** OPTIONALLY: numbers are written without quotes. */
  readonly quotesOnlyText: boolean;
  /** Of a file whose characters may end in a byte that looks like an escape or a terminator. */
  readonly isPair?: IsPair;
}

/** What is left out has MySQL's default: tabs, newlines, backslashes and no quotes. */
export function resolveFormat(written: FileFormat, charsetName = "utf8mb4"): DelimitedFormat {
  const charset = getCharset(charsetName === "binary" ? "utf8mb4" : charsetName);
  const encode = (text: string): Uint8Array => Uint8Array.from(bytesOf(charset.encode(text)));
  const encodeByte = (text: string): number => {
    const bytes = encode(text);
    if (bytes.length > 1) throw ER_WRONG_FIELD_TERMINATORS();
    return bytes[0] ?? NO_BYTE;
  };
  const { fieldsTerminatedBy = "\t", linesTerminatedBy = "\n" } = written;
  return {
    fieldEnd: encode(fieldsTerminatedBy),
    lineStart: encode(written.linesStartingBy ?? ""),
    lineEnd: encode(linesTerminatedBy === fieldsTerminatedBy ? "" : linesTerminatedBy),
    quote: encodeByte(written.enclosedBy ?? ""),
    escape: encodeByte(written.escapedBy ?? "\\"),
    quotesOnlyText: written.optionallyEnclosed ?? false,
    isPair: charset.isPair,
  };
}

export function isFixedWidth({ fieldEnd, quote }: DelimitedFormat): boolean {
  return fieldEnd.length === 0 && quote === NO_BYTE;
}

const ESCAPED: ReadonlyMap<number, number> = new Map(
  ["0\0", "b\b", "n\n", "r\r", "t\t", "Z\x1a"].map((
    pair,
  ) => [pair.charCodeAt(0), pair.charCodeAt(1)]),
);

/** The byte that an escape and this byte stand for. */
export function unescaped(byte: number): number {
  return ESCAPED.get(byte) ?? byte;
}
