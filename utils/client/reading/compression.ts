/** Undoes the kinds of compression that the runtime knows. */
import { pipeline, Readable, type Transform } from "node:stream";
import { SqlError } from "../../../src/errors/sql_error.ts";
import { CR_DAMAGED_ARCHIVE } from "../../../src/errors/tools.ts";
import { reasonOf } from "../../cli/exit.ts";
import type { Chunks } from "./pieces.ts";
import { zstdFrames } from "./zstd_frames.ts";

export type Compression = "gzip" | "deflate" | "zstd";

const SETTINGS = { chunkSize: 1 << 18 };

export async function* decompress(chunks: Chunks, kind: Compression, path: string): Chunks {
  const zlib = await import("node:zlib");
  const create: () => Transform = {
    gzip: () => zlib.createGunzip(SETTINGS),
    deflate: () => zlib.createInflateRaw(SETTINGS),
    zstd: () => zlib.createZstdDecompress(SETTINGS),
  }[kind];
  try {
    for await (const frame of kind === "zstd" ? zstdFrames(chunks, path) : [chunks]) {
      yield* pipeline(Readable.from(frame, { objectMode: false }), create(), () => {});
    }
  } catch (error) {
    if (error instanceof SqlError) throw error;
    throw CR_DAMAGED_ARCHIVE({ path, reason: reasonOf(error) });
  }
}
