/** Takes the one file out of a tar or ZIP archive. Of several, we could only guess the order. */
import { Buffer } from "node:buffer";
import { crc32 } from "node:zlib";
import {
  CR_DAMAGED_ARCHIVE,
  CR_SEVERAL_IN_ARCHIVE,
  CR_UNREADABLE_FORMAT,
} from "../../../src/errors/tools.ts";
import { ByteReader } from "./byte_reader.ts";
import { decompress } from "./compression.ts";
import type { Chunks } from "./pieces.ts";

export interface Member {
  readonly name: string;
  readonly chunks: Chunks;
}

export interface SeekableFile {
  readonly path: string;
  readonly size: number;
  chunksAt(start: number): Chunks;
}

/** Folders, and what macOS and Windows leave in them. */
const LITTER = /(^|\/)(\._[^/]*|\.DS_Store|Thumbs\.db|)$/;
const TAR_BLOCK = 512;
const WORKBOOKS = new Map([
  ["[Content_Types].xml", "XLSX"],
  ["META-INF/manifest.xml", "ODS"],
  ["Index/Document.iwa", "Numbers"],
]);

export async function memberOfTar(chunks: Chunks, path: string): Promise<Member> {
  const reader = new ByteReader(chunks, path);
  const first = await nextTarFile(reader, path);
  async function* content(): Chunks {
    if (first === undefined) return;
    yield* reader.stream(first.size);
    await reader.skip(paddingAfter(first.size));
    const second = await nextTarFile(reader, path);
    if (second) throw CR_SEVERAL_IN_ARCHIVE({ path, first: first.name, second: second.name });
    // The checksum of a compressed archive is at its very end.
    for await (const _ of chunks);
  }
  return { name: first?.name ?? path, chunks: content() };
}

async function nextTarFile(
  reader: ByteReader,
  path: string,
): Promise<{ name: string; size: number } | undefined> {
  let extendedSize: string | undefined;
  while (await reader.hasMore()) {
    const header = await reader.read(TAR_BLOCK);
    if (header[0] === 0) break;
    const [name] = header.toString("utf8", 0, 100).split("\0");
    const kind = header.toString("latin1", 156, 157);
    // From 8 GB on, GNU's form has the size in binary, and POSIX's in a header before this one.
    const size = header[124] >= 0x80
      ? header.readUIntBE(130, 6)
      : Number(extendedSize ?? parseInt(header.toString("latin1", 124, 136), 8));
    if (Number.isNaN(size)) throw CR_DAMAGED_ARCHIVE({ path, reason: "invalid tar header" });
    if (/[0\0]/.test(kind) && !LITTER.test(name)) return { name, size };
    const text = kind === "x" ? await reader.read(size) : await reader.skip(size);
    extendedSize = /^\d+ size=(\d+)$/m.exec(text?.toString() ?? "")?.[1];
    await reader.skip(paddingAfter(size));
  }
}

function paddingAfter(size: number): number {
  return (TAR_BLOCK - size % TAR_BLOCK) % TAR_BLOCK;
}

interface ZipEntry {
  readonly name: string;
  readonly isEncrypted: boolean;
  readonly method: number;
  readonly checksum: number;
  readonly storedSize: number;
  readonly offset: number;
}

const [STORED, DEFLATED] = [0, 8];
/** In place of a number that is too large, and stands in the ZIP64 field. */
const OVERFLOW = 0xffffffff;
/** Room for the records that end an archive, with the longest comment. */
const ZIP_TAIL = 1 << 17;

export async function memberOfZip(file: SeekableFile): Promise<Member> {
  const { path } = file;
  const entries = (await readZipDirectory(file)).filter(({ name }) => !LITTER.test(name));
  const workbook = entries.map(({ name }) => WORKBOOKS.get(name)).find(Boolean);
  if (workbook !== undefined) throw CR_UNREADABLE_FORMAT({ path, format: workbook });
  const [entry, second] = entries;
  if (entry === undefined) throw CR_DAMAGED_ARCHIVE({ path, reason: "no file in the ZIP archive" });
  if (second) throw CR_SEVERAL_IN_ARCHIVE({ path, first: entry.name, second: second.name });
  if (entry.isEncrypted || (entry.method !== STORED && entry.method !== DEFLATED)) {
    const format = entry.isEncrypted ? "ZIP (encrypted)" : `ZIP (method ${entry.method})`;
    throw CR_UNREADABLE_FORMAT({ path, format });
  }
  return { name: entry.name, chunks: zipContent(file, entry) };
}

async function* zipContent(file: SeekableFile, entry: ZipEntry): Chunks {
  const { path } = file;
  const reader = new ByteReader(file.chunksAt(entry.offset), path);
  const header = await reader.read(30);
  await reader.skip(header.readUInt16LE(26) + header.readUInt16LE(28));
  const stored = reader.stream(entry.storedSize);
  let checksum = 0;
  for await (
    const chunk of entry.method === STORED ? stored : decompress(stored, "deflate", path)
  ) {
    checksum = crc32(chunk, checksum);
    yield chunk;
  }
  if (checksum !== entry.checksum) throw CR_DAMAGED_ARCHIVE({ path, reason: "wrong checksum" });
}

async function readZipDirectory(file: SeekableFile): Promise<ZipEntry[]> {
  const { path, size } = file;
  const tailStart = Math.max(0, size - ZIP_TAIL);
  const tail = Buffer.concat(await Array.fromAsync(file.chunksAt(tailStart)));
  const entries: ZipEntry[] = [];
  try {
    const end = tail.lastIndexOf("PK\x05\x06");
    if (end < 0) throw new RangeError();
    let start = tail.readUInt32LE(end + 16);
    if (start === OVERFLOW) start = tail.readUIntLE(tail.lastIndexOf("PK\x06\x06") + 48, 6);
    const reader = new ByteReader(file.chunksAt(start), path);
    while ((await reader.read(4)).toString("latin1") === "PK\x01\x02") {
      entries.push(await readZipEntry(reader));
    }
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw CR_DAMAGED_ARCHIVE({ path, reason: "no ZIP directory at its end" });
  }
  return entries;
}

/** From after the entry's mark. */
async function readZipEntry(reader: ByteReader): Promise<ZipEntry> {
  const header = await reader.read(42);
  const name = (await reader.read(header.readUInt16LE(24))).toString();
  let fields = await reader.read(header.readUInt16LE(26));
  await reader.skip(header.readUInt16LE(28));
  while (fields.length >= 4 && fields.readUInt16LE() !== 1) {
    fields = fields.subarray(4 + fields.readUInt16LE(2));
  }
  let overflows = 0;
  const [, storedSize, offset] = [20, 16, 38].map((at) => header.readUInt32LE(at))
    .map((value) => value === OVERFLOW ? fields.readUIntLE(4 + 8 * overflows++, 6) : value);
  return {
    name,
    isEncrypted: (header[4] & 1) === 1,
    method: header.readUInt16LE(6),
    checksum: header.readUInt32LE(12),
    storedSize,
    offset,
  };
}
