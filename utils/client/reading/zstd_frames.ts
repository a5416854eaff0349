/**
 * Cuts a Zstandard file into its frames (RFC 8878). The runtime's decoder cannot be relied on to go
 * on after the first frame, or to notice a file that stops inside one.
 *
 * @module
 */
import { ByteReader } from "./byte_reader.ts";
import type { Chunks } from "./pieces.ts";

const SKIPPABLE_MARK = 0x184d2a5;
const [HAS_CHECKSUM, IS_SINGLE_SEGMENT] = [0x04, 0x20];
const DICTIONARY_ID_SIZES = [0, 1, 2, 4];
const REPEATED_BYTE_BLOCK = 1;

/** Each frame must be read to its end before the next is asked for. */
export async function* zstdFrames(chunks: Chunks, path: string): AsyncGenerator<Chunks> {
  const reader = new ByteReader(chunks, path);
  while (await reader.hasMore()) {
    const mark = await reader.read(4);
    if (mark.readUInt32LE() >>> 4 !== SKIPPABLE_MARK) yield frame(mark, reader);
    else await reader.skip((await reader.read(4)).readUInt32LE());
  }
}

async function* frame(mark: Uint8Array, reader: ByteReader): Chunks {
  const [flags] = await reader.read(1);
  yield Uint8Array.of(...mark, flags);
  const contentSizeSizes = flags & IS_SINGLE_SEGMENT ? [1, 2, 4, 8] : [0, 2, 4, 8];
  const windowSize = flags & IS_SINGLE_SEGMENT ? 0 : 1;
  yield* reader.stream(windowSize + DICTIONARY_ID_SIZES[flags & 3] + contentSizeSizes[flags >> 6]);
  for (let isLast = false; !isLast;) {
    const header = await reader.read(3);
    const bits = header.readUIntLE(0, 3);
    isLast = (bits & 1) === 1;
    yield header;
    yield* reader.stream((bits >> 1 & 3) === REPEATED_BYTE_BLOCK ? 1 : bits >> 3);
  }
  if (flags & HAS_CHECKSUM) yield* reader.stream(4);
}
