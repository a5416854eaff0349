/**
 * The compressed protocol. The stream of ordinary packets is cut anywhere into frames, each with a
 * header of its stored length, its own sequence number, and its true length or 0 if it is not
 * compressed.
 *
 * @module
 */
import zlib from "node:zlib";
import { ER_NET_UNCOMPRESS_ERROR } from "../../errors/protocol.ts";
import type { Compression } from "../../session/session.ts";
import { Arrived, type Transport, writeAll } from "./transport.ts";

const FRAME_HEADER_SIZE = 7;
const SHORTEST_COMPRESSED = 50;
/** Compressing runs on the main thread, so a frame and the level are kept to milliseconds of it. */
const LONGEST_FRAME = 128 << 10;
const ZLIB_LEVEL = 1;
const HIGHEST_ZSTD_LEVEL = 6;

export class CompressedTransport implements Transport {
  private readonly inflated = new Arrived();
  private readonly early: Arrived;
  private sequence = 0;

  /** `early` has the bytes that were read from `inner` before compression began. */
  constructor(
    private readonly inner: Transport,
    early: Uint8Array,
    private readonly compression: Compression,
  ) {
    this.early = new Arrived(early);
  }

  async read(buffer: Uint8Array): Promise<number | null> {
    while (this.inflated.isEmpty) {
      const header = await this.readExactly(FRAME_HEADER_SIZE);
      if (header === null) return null;
      const stored = await this.readExactly(readUint24(header, 0));
      if (stored === null) return null;
      this.sequence = header[3] + 1;
      const length = readUint24(header, 4);
      this.inflated.bytes = length === 0 ? stored : this.inflate(stored, length);
    }
    return this.inflated.moveTo(buffer);
  }

  async write(bytes: Uint8Array): Promise<number> {
    const plain = bytes.subarray(0, LONGEST_FRAME);
    const deflated = plain.length < SHORTEST_COMPRESSED ? plain : this.deflate(plain);
    const stored = deflated.length < plain.length ? deflated : plain;
    const frame = new Uint8Array(FRAME_HEADER_SIZE + stored.length);
    writeUint24(frame, 0, stored.length);
    frame[3] = this.sequence++;
    writeUint24(frame, 4, stored === plain ? 0 : plain.length);
    frame.set(stored, FRAME_HEADER_SIZE);
    await writeAll(this.inner, frame);
    return plain.length;
  }

  close(): void {
    this.inner.close();
  }

  private deflate(plain: Uint8Array): Uint8Array {
    const { algorithm, level } = this.compression;
    if (algorithm === "zlib") return zlib.deflateSync(plain, { level: ZLIB_LEVEL });
    const params = {
      [zlib.constants.ZSTD_c_compressionLevel]: Math.min(level, HIGHEST_ZSTD_LEVEL),
    };
    return zlib.zstdCompressSync(plain, { params });
  }

  private inflate(stored: Uint8Array, length: number): Uint8Array {
    try {
      const { inflateSync, zstdDecompressSync } = zlib;
      const expand = this.compression.algorithm === "zlib" ? inflateSync : zstdDecompressSync;
      const bytes = expand(stored, { maxOutputLength: length });
      if (bytes.length === length) return bytes;
    } catch {
      // Damaged data and a false length are the same fault to the client.
    }
    throw ER_NET_UNCOMPRESS_ERROR();
  }

  private async readExactly(length: number): Promise<Uint8Array | null> {
    const bytes = new Uint8Array(length);
    for (let filled = this.early.moveTo(bytes); filled < length;) {
      const count = await this.inner.read(bytes.subarray(filled));
      if (count === null) return null;
      filled += count;
    }
    return bytes;
  }
}

function readUint24(bytes: Uint8Array, at: number): number {
  return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16);
}

function writeUint24(bytes: Uint8Array, at: number, value: number): void {
  bytes[at] = value;
  bytes[at + 1] = value >> 8;
  bytes[at + 2] = value >> 16;
}
