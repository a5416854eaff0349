/** Turns bytes into text. Those that are not valid UTF-8 stay what they are: see `readText`. */
import { Buffer } from "node:buffer";
import { CR_UNKNOWN_ENCODING, CR_WRONG_ENCODING } from "../../../src/errors/tools.ts";
import { bytesOf, findCharset, getCharset } from "../../../src/values/text/mod.ts";
import { byteStringOf, readText } from "../../../src/values/text/utf8.ts";
import { UsageError } from "../../cli/exit.ts";
import { type Chunks, countLines } from "./pieces.ts";

/** UTF-32's come first, as one begins like UTF-16's. */
const BYTE_ORDER_MARKS = new Map([
  ["\xff\xfe\0\0", "utf-32le"],
  ["\0\0\xfe\xff", "utf-32be"],
  ["\xef\xbb\xbf", "utf-8"],
  ["\xff\xfe", "utf-16le"],
  ["\xfe\xff", "utf-16be"],
]);
/** MySQL's and Windows' names for encodings, where the web has others. */
const LABELS = new Map([
  ["utf8mb4", "utf-8"],
  ["utf8mb3", "utf-8"],
  ["utf-8-sig", "utf-8"],
  ["utf16", "utf-16"],
  ["utf16le", "utf-16le"],
  ["koi8r", "koi8-r"],
  ["koi8u", "koi8-u"],
  ["macroman", "macintosh"],
  ["cp932", "shift_jis"],
  ["cp936", "gbk"],
  ["cp949", "euc-kr"],
  ["cp950", "big5"],
  ["euckr", "euc-kr"],
  ["ujis", "euc-jp"],
]);
/** The upper half of the first PC's code page, which neither the web nor MySQL has. */
const CP437 = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐" +
  "└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u00a0";
const UPPER_BYTES = String.fromCharCode(...Array.from({ length: 128 }, (_, index) => 128 + index));

/** Called without a chunk at the end. Throws if the bytes make no text. */
type Decoder = (chunk?: Uint8Array) => string;

/** The characters of the bytes from 128 on, in a set of single bytes. */
export function upperHalfOf(codePage: string): string | undefined {
  if (codePage === "cp437") return CP437;
  const charset = findCharset(codePage);
  return charset?.maxBytes === 1 && charset.keepsAscii && charset.name !== "binary"
    ? charset.decode(UPPER_BYTES)
    : undefined;
}

export function findEncoding(name: string): string {
  const label = name.toLowerCase();
  try {
    return new TextDecoder(LABELS.get(label) ?? label).encoding;
  } catch {
    if (upperHalfOf(label) !== undefined) return label;
    throw new UsageError(CR_UNKNOWN_ENCODING({ encoding: name }));
  }
}

export function markedEncoding(head: string): string | undefined {
  for (const [bytes, encoding] of BYTE_ORDER_MARKS) if (head.startsWith(bytes)) return encoding;
  // Without a mark, UTF-16 shows in the zero bytes of its first letters.
  const zeros = head.slice(0, 4).replace(/[^\0]/g, "x");
  return zeros === "x\0x\0" ? "utf-16le" : zeros === "\0x\0x" ? "utf-16be" : undefined;
}

/** The text in pieces, none of which ends inside a character. */
export async function* decode(
  chunks: Chunks,
  encoding: string,
  path: string,
): AsyncGenerator<string> {
  const decoder = decoderOf(encoding);
  let lines = 0;
  const decodePiece = (chunk?: Uint8Array): string => {
    try {
      return decoder(chunk);
    } catch {
      const text = new TextDecoder(encoding.replace("32", "16")).decode(chunk);
      const line = lines + countLines(text.split("\ufffd")[0]) + 1;
      throw CR_WRONG_ENCODING({ path: `${path}:${line}`, encoding });
    }
  };
  for await (const chunk of chunks) {
    const text = decodePiece(chunk);
    if (encoding !== "utf-8") lines += countLines(text);
    yield text;
  }
  yield decodePiece();
}

/** For text that was read as UTF-8, which keeps its bytes, and has turned out to be something else. */
export function decodeAgain(
  texts: AsyncIterable<string>,
  name: string,
  path: string,
): AsyncGenerator<string> {
  async function* chunks(): Chunks {
    for await (const text of texts) yield bytesOf(getCharset("utf8mb4").encode(text));
  }
  return decode(chunks(), findEncoding(name), path);
}

export function decoderOf(encoding: string): Decoder {
  if (encoding === "utf-8") {
    return byWholeCharacters(endOfWholeUtf8, (bytes) => readText(bytes, 0, bytes.length));
  }
  if (encoding.startsWith("utf-32")) {
    const read = (bytes: Uint8Array): string => readUtf32(bytes, encoding === "utf-32le");
    return byWholeCharacters(({ length }) => length - length % 4, read);
  }
  try {
    const decoder = new TextDecoder(encoding, { fatal: true });
    return (chunk) => decoder.decode(chunk, { stream: chunk !== undefined });
  } catch {
    const upperHalf = upperHalfOf(encoding) ?? UPPER_BYTES;
    return (chunk = new Uint8Array(0)) =>
      byteStringOf(chunk).replace(/[\x80-\xff]/g, (byte) => upperHalf[byte.charCodeAt(0) - 128]);
  }
}

function byWholeCharacters(
  endOfWhole: (bytes: Uint8Array) => number,
  read: (bytes: Uint8Array) => string,
): Decoder {
  let unfinished: Uint8Array = new Uint8Array(0);
  return (chunk) => {
    if (chunk === undefined) return read(unfinished);
    const bytes = unfinished.length === 0 ? chunk : Buffer.concat([unfinished, chunk]);
    const end = endOfWhole(bytes);
    unfinished = bytes.subarray(end);
    return read(bytes.subarray(0, end));
  };
}

/** Leaves out a last character of several bytes, as more of it may follow. */
function endOfWholeUtf8(bytes: Uint8Array): number {
  for (let index = bytes.length - 1; index >= Math.max(0, bytes.length - 3); index--) {
    if (bytes[index] < 0x80) break;
    if (bytes[index] >= 0xc0) return index;
  }
  return bytes.length;
}

function readUtf32(bytes: Uint8Array, isLittleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let text = "";
  for (let at = 0; at < bytes.length; at += 4) {
    text += String.fromCodePoint(view.getUint32(at, isLittleEndian));
  }
  return text;
}
