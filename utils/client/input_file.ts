/** Reads a file as people have it: compressed or in an archive, in a marked or a named encoding. */
import { CR_CANNOT_READ, CR_UNREADABLE_FORMAT } from "../../src/errors/tools.ts";
import { reasonOf } from "../cli/exit.ts";
import type { Member } from "./reading/archives.ts";
import { type Compression, decompress } from "./reading/compression.ts";
import { decode, findEncoding, markedEncoding } from "./reading/encodings.ts";
import { refusingGarble } from "./reading/garbling.ts";
import { type Chunks, peekBytes } from "./reading/pieces.ts";

export const STANDARD_INPUT = "-";

const CHUNK_SIZE = 1 << 18;
const MARK_SIZE = 4;
const TAR_MARK = { text: "ustar", start: 257 };
/** An archive can be made to hold itself. */
const MOST_LAYERS = 8;
const ZIP_MARK = "PK\x03\x04";
const COMPRESSION_MARKS = new Map<string, Compression>([
  ["\x1f\x8b", "gzip"],
  ["\x28\xb5\x2f\xfd", "zstd"],
  ["\x50\x2a\x4d\x18", "zstd"],
]);
const UNREADABLE_MARKS = new Map([
  [ZIP_MARK, "ZIP"],
  ["\xd0\xcf\x11\xe0", "XLS"],
  ...[..."123456789"].map((level): [string, string] => [`BZh${level}1AY`, "bzip2"]),
  ["\xfd7zX", "xz"],
  ["\x04\x22\x4d\x18", "LZ4"],
  ["\x1f\x9d\x90", "compress (.Z)"],
  ["7z\xbc\xaf", "7z"],
  ["Rar!\x1a", "RAR"],
  ["PAR1\x15", "Parquet"],
  ["%PDF-", "PDF"],
  ["{\\rtf1", "RTF"],
  ["SQLite format 3\0", "SQLite"],
  ["PGDMP\x01", "pg_dump"],
  ["XBSTCK01", "xbstream"],
  ["Salted__", "OpenSSL (encrypted)"],
]);
const PACKING_EXTENSION = /\.(gz|zst)$/i;

export class InputFile implements Disposable {
  /** Of the file as it is stored. A pipe has none, and cannot be read a second time. */
  readonly size: number | undefined;
  bytesRead = 0;
  /** Known once reading has begun: the encoding that the file marks, or that was named for it. */
  encoding: string | undefined;
  /** Known once reading has begun: what the file is called when it is unpacked. */
  innerName: string;
  private readonly file: Deno.FsFile | undefined;

  constructor(readonly path: string, readonly namedEncoding?: string) {
    this.innerName = path;
    this.encoding = namedEncoding === undefined ? undefined : findEncoding(namedEncoding);
    try {
      this.file = path === STANDARD_INPUT ? undefined : Deno.openSync(path);
      const status = this.file?.statSync();
      this.size = status?.isFile ? status.size : undefined;
    } catch (error) {
      throw CR_CANNOT_READ({ path, reason: reasonOf(error) });
    }
  }

  /**
   * The text in pieces, none of which ends inside a character. UTF-8 is trusted in what people
   * write themselves, which may well quote garbled text in order to mend it.
   */
  async *texts({ trustsUtf8 = false }: { trustsUtf8?: boolean } = {}): AsyncGenerator<string> {
    const [head, chunks] = await this.unpack();
    this.encoding = markedEncoding(head) ?? this.encoding;
    const texts = withoutMark(decode(chunks, this.encoding ?? "utf-8", this.path));
    const isTrusted = trustsUtf8 && (this.encoding ?? "utf-8") === "utf-8";
    if (isTrusted || this.namedEncoding !== undefined) yield* texts;
    else yield* refusingGarble(texts, this.encoding, this.path);
  }

  [Symbol.dispose](): void {
    this.file?.close();
  }

  private async unpack(): Promise<[head: string, all: Chunks]> {
    let chunks = this.storedChunks();
    for (let layer = 0; layer < MOST_LAYERS; layer++) {
      // Whoever feeds a pipe may wait for an answer to its first short line.
      const isBarePipe = this.size === undefined && layer === 0;
      const length = isBarePipe ? MARK_SIZE : TAR_MARK.start + TAR_MARK.text.length;
      const [head, all] = await peekBytes(chunks, length);
      const inner = await this.removeLayer(head, all, layer === 0);
      if (inner === undefined) return [head, all];
      ({ name: this.innerName, chunks } = inner);
    }
    throw CR_UNREADABLE_FORMAT({ path: this.path, format: `${MOST_LAYERS}-fold compressed` });
  }

  private async removeLayer(
    head: string,
    chunks: Chunks,
    isOutermost: boolean,
  ): Promise<Member | undefined> {
    const { path, size, innerName } = this;
    const compression = byMark(COMPRESSION_MARKS, head);
    if (compression !== undefined) {
      const name = innerName.replace(PACKING_EXTENSION, "");
      return { name, chunks: decompress(chunks, compression, path) };
    }
    if (head.startsWith(TAR_MARK.text, TAR_MARK.start) && head.includes("\0")) {
      return (await import("./reading/archives.ts")).memberOfTar(chunks, path);
    }
    if (head.startsWith(ZIP_MARK) && isOutermost && size !== undefined) {
      const chunksAt = (start: number): Chunks => this.storedChunks(start);
      return (await import("./reading/archives.ts")).memberOfZip({ path, size, chunksAt });
    }
    // Brotli has no mark, and the runtime's decoder takes a file that is cut short for a whole one.
    const format = /\.(sql|csv|tsv|txt)\.br$/i.test(innerName)
      ? "Brotli"
      : byMark(UNREADABLE_MARKS, head);
    if (format !== undefined) throw CR_UNREADABLE_FORMAT({ path, format });
  }

  private async *storedChunks(start?: number): Chunks {
    if (start !== undefined) this.bytesRead = this.file?.seekSync(start, Deno.SeekMode.Start) ?? 0;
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
}

function byMark<Value>(marks: ReadonlyMap<string, Value>, head: string): Value | undefined {
  return marks.entries().find(([mark]) => head.startsWith(mark))?.[1];
}

async function* withoutMark(texts: AsyncIterable<string>): AsyncGenerator<string> {
  let isFirst = true;
  for await (const text of texts) {
    if (text === "") continue;
    yield isFirst ? text.replace(/^\ufeff+/, "") : text;
    isFirst = false;
  }
}
