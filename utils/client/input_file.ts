/**
 * Reads a file as people have it: compressed or not, in UTF-8, UTF-16 or a named encoding.
 *
 * Bytes that are not valid UTF-8 stay what they are (see `readText`), so binary data passes through.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import { pipeline, Readable } from "node:stream";
import { SqlError } from "../../src/errors/sql_error.ts";
import {
  CR_CANNOT_READ,
  CR_DAMAGED_ARCHIVE,
  CR_GARBLED_BY_CONSOLE,
  CR_UNKNOWN_ENCODING,
  CR_UNREADABLE_FORMAT,
  CR_WRONG_ENCODING,
} from "../../src/errors/tools.ts";
import { byteStringOf, readText } from "../../src/values/text/utf8.ts";
import { reasonOf, UsageError } from "../cli/exit.ts";

export const STANDARD_INPUT = "-";

type Chunks = AsyncIterableIterator<Uint8Array>;

const CHUNK_SIZE = 1 << 18;
const MARK_SIZE = 4;
const GZIP_MARK = "\x1f\x8b";
const UNREADABLE_MARKS = new Map([
  ["PK\x03\x04", "ZIP, XLSX"],
  ["\xd0\xcf\x11\xe0", "XLS"],
  ["BZh9", "bzip2"],
  ["\xfd7zX", "xz"],
  ["\x28\xb5\x2f\xfd", "zstd"],
  ["7z\xbc\xaf", "7z"],
  ["\xff\xfe\0\0", "UTF-32"],
  ["\0\0\xfe\xff", "UTF-32"],
]);
const BYTE_ORDER_MARKS = new Map([
  ["\xef\xbb\xbf", "utf-8"],
  ["\xff\xfe", "utf-16le"],
  ["\xfe\xff", "utf-16be"],
]);
/** MySQL's names for encodings, where the web has others. */
const ENCODING_LABELS = new Map([
  ["utf8mb4", "utf-8"],
  ["utf8mb3", "utf-8"],
  ["utf16", "utf-16"],
  ["koi8r", "koi8-r"],
  ["macroman", "macintosh"],
  ["cp932", "shift_jis"],
]);
/** The accented letters of UTF-8, as code pages 437 and 850 show their two bytes. */
const CONSOLE_GARBLE = /├[\u00a1-\u00ff⌐ƒ]/;

export class InputFile implements Disposable {
  /** Of the file as it is stored, for a progress bar. The size of a pipe is unknown. */
  readonly size: number | undefined;
  bytesRead = 0;
  /** Known once reading has begun: the encoding that the file marks, or that was named for it. */
  encoding: string | undefined;
  private readonly file: Deno.FsFile | undefined;

  constructor(readonly path: string, private readonly namedEncoding?: string) {
    this.encoding = namedEncoding === undefined ? undefined : findEncoding(namedEncoding);
    try {
      this.file = path === STANDARD_INPUT ? undefined : Deno.openSync(path);
      const status = this.file?.statSync();
      this.size = status?.isFile ? status.size : undefined;
    } catch (error) {
      throw CR_CANNOT_READ({ path, reason: reasonOf(error) });
    }
  }

  /** The text in pieces, none of which ends inside a character. */
  async *texts(): AsyncGenerator<string> {
    let [mark, chunks] = await peek(this.storedChunks());
    if (mark.startsWith(GZIP_MARK)) [mark, chunks] = await peek(this.unzip(chunks));
    const format = UNREADABLE_MARKS.get(mark);
    if (format !== undefined) throw CR_UNREADABLE_FORMAT({ path: this.path, format });
    this.encoding = markedEncoding(mark) ?? this.encoding;
    const isUtf8 = this.encoding === undefined || this.encoding === "utf-8";
    let isFirst = true;
    for await (const text of isUtf8 ? decodeUtf8(chunks) : this.decode(chunks, this.encoding!)) {
      if (text === "") continue;
      yield isFirst ? text.replace(/^\ufeff+/, "") : text;
      isFirst = false;
    }
  }

  [Symbol.dispose](): void {
    this.file?.close();
  }

  private async *storedChunks(): Chunks {
    const buffer = new Uint8Array(CHUNK_SIZE);
    while (true) {
      const count = await (this.file ?? Deno.stdin).read(buffer).catch((error: unknown) => {
        throw CR_CANNOT_READ({ path: this.path, reason: reasonOf(error) });
      });
      if (count === null) return;
      this.bytesRead += count;
      yield buffer.slice(0, count);
    }
  }

  private async *unzip(chunks: Chunks): Chunks {
    const { createGunzip } = await import("node:zlib");
    const source = Readable.from(chunks, { objectMode: false });
    try {
      yield* pipeline(source, createGunzip({ chunkSize: CHUNK_SIZE }), () => {});
    } catch (error) {
      if (error instanceof SqlError) throw error;
      throw CR_DAMAGED_ARCHIVE({ path: this.path, reason: reasonOf(error) });
    }
  }

  private async *decode(chunks: Chunks, encoding: string): AsyncGenerator<string> {
    const { path } = this;
    const decoder = new TextDecoder(encoding, { fatal: true });
    const decodePiece = (chunk?: Uint8Array): string => {
      try {
        return decoder.decode(chunk, { stream: chunk !== undefined });
      } catch {
        throw CR_WRONG_ENCODING({ path, encoding });
      }
    };
    for await (const chunk of chunks) {
      const text = decodePiece(chunk);
      const garble = this.namedEncoding === undefined ? CONSOLE_GARBLE.exec(text) : null;
      if (garble !== null) throw CR_GARBLED_BY_CONSOLE({ path, text: garble[0], encoding });
      yield text;
    }
    yield decodePiece();
  }
}

/** The first piece of at least `length` characters, if there are so many, and all pieces again. */
export async function peekText(
  texts: AsyncGenerator<string>,
  length: number,
): Promise<[head: string, all: AsyncGenerator<string>]> {
  let head = "";
  while (head.length < length) {
    const { done, value } = await texts.next();
    if (done) break;
    head += value;
  }
  return [head, prepend(head, texts)];
}

async function peek(chunks: Chunks): Promise<[mark: string, all: Chunks]> {
  let head: Uint8Array = new Uint8Array(0);
  while (head.length < MARK_SIZE) {
    const { done, value } = await chunks.next();
    if (done) break;
    head = Buffer.concat([head, value]);
  }
  return [byteStringOf(head.subarray(0, MARK_SIZE)), prepend(head, chunks)];
}

async function* prepend<Piece>(first: Piece, rest: AsyncIterable<Piece>): AsyncGenerator<Piece> {
  yield first;
  yield* rest;
}

function findEncoding(name: string): string {
  try {
    return new TextDecoder(ENCODING_LABELS.get(name.toLowerCase()) ?? name).encoding;
  } catch {
    throw new UsageError(CR_UNKNOWN_ENCODING({ encoding: name }));
  }
}

function markedEncoding(mark: string): string | undefined {
  for (const [bytes, encoding] of BYTE_ORDER_MARKS) if (mark.startsWith(bytes)) return encoding;
  // Without a mark, UTF-16 shows in the zero bytes of its first letters.
  const zeros = mark.replace(/[^\0]/g, "x");
  return zeros === "x\0x\0" ? "utf-16le" : zeros === "\0x\0x" ? "utf-16be" : undefined;
}

async function* decodeUtf8(chunks: Chunks): AsyncGenerator<string> {
  let unfinished: Uint8Array = new Uint8Array(0);
  for await (const chunk of chunks) {
    const bytes = unfinished.length === 0 ? chunk : Buffer.concat([unfinished, chunk]);
    const end = endOfWholeCharacters(bytes);
    unfinished = bytes.subarray(end);
    yield readText(bytes, 0, end);
  }
  yield readText(unfinished, 0, unfinished.length);
}

/** Leaves out a last character of several bytes, as more of it may follow. */
function endOfWholeCharacters(bytes: Uint8Array): number {
  for (let index = bytes.length - 1; index >= Math.max(0, bytes.length - 3); index--) {
    if (bytes[index] < 0x80) break;
    if (bytes[index] >= 0xc0) return index;
  }
  return bytes.length;
}
