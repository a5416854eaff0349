/** Writes a table in the packed layout (see docs/storage.md). */
import { Buffer } from "node:buffer";
import zlib from "node:zlib";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Task } from "../../base/task.ts";
import { randomIdentity, viewOf } from "../bytes.ts";
import type { DiskFile } from "../disk/disk.ts";
import { foreignPosition } from "../log/segment.ts";
import { FIRST_PAGE, NO_PAGE, NODE_PAGE, type Page, PAGE_IDENTITY_SIZE } from "../page.ts";
import type { TableFile } from "../table_file.ts";
import {
  encodeHeader,
  FORMAT_VERSION,
  headerLength,
  NO_PACKED_PLACES,
  PACKED_LAYOUT,
  type TableHeader,
  UNMARKED,
} from "../table_header.ts";
import type { Tree } from "../tree/tree.ts";
import {
  type Block,
  BLOCK_HEADER_SIZE,
  DIRECTORY_BLOCK,
  encodeBlock,
  LEAF_BLOCK,
  LEGEND_BLOCK,
  MAX_PAGE_BLOCK_SIZE,
  PAGE_BLOCK,
} from "./blocks.ts";
import type { EntryFormats } from "./entry_format.ts";
import { packLeaf } from "./pack_leaf.ts";

const WRITE_SIZE = 256 * 1024;

class BlockWriter {
  private readonly pending = new ByteBuffer();

  constructor(private readonly file: DiskFile, public position: number) {}

  /** Returns the block's length. */
  add(block: Block): number {
    const bytes = encodeBlock(block, this.position);
    this.pending.append(bytes, 0, bytes.length);
    this.position += bytes.length;
    if (this.pending.length >= WRITE_SIZE) this.flush();
    return bytes.length;
  }

  flush(): void {
    this.file.write(this.pending.content(), this.position - this.pending.length);
    this.pending.length = 0;
  }
}

function blockOf(page: Page, formats: EntryFormats): Block {
  const place = { page: page.number, tree: page.tree };
  const format = page.kind === NODE_PAGE && page.level === 0 ? formats[page.tree] : null;
  const columns = format ? packLeaf(page, format) : undefined;
  if (columns !== undefined && BLOCK_HEADER_SIZE + columns.length <= MAX_PAGE_BLOCK_SIZE) {
    return { kind: LEAF_BLOCK, content: columns, ...place };
  }
  page.wipeGap();
  const content = zlib.deflateRawSync(page.bytes.subarray(PAGE_IDENTITY_SIZE));
  return { kind: PAGE_BLOCK, content, ...place };
}

function headerFor(source: TableFile): TableHeader {
  return {
    version: FORMAT_VERSION,
    layout: PACKED_LAYOUT,
    generation: 1,
    stamp: randomIdentity(),
    previousStamp: 0,
    logPosition: foreignPosition(),
    nextRowNumber: source.nextRowNumber,
    nextAutoIncrement: source.nextAutoIncrement,
    pageCount: source.space.pageCount,
    trees: source.trees.map((tree: Tree) => tree.state()),
    definitionLength: source.definition.length,
    manifest: new Uint8Array(0),
    manifestChains: [NO_PAGE, NO_PAGE],
    manifestChecksum: 0,
    crashMark: UNMARKED,
    packedPlaces: NO_PACKED_PLACES,
  };
}

/** Packs the pages of `source`, which nobody changes meanwhile, as they are. Does not sync. */
export function* writePacked(
  source: TableFile,
  formats: EntryFormats,
  target: DiskFile,
  onPage: () => void,
): Task<void> {
  const { space } = source;
  const header = headerFor(source);
  const blocks = new BlockWriter(target, headerLength(header));
  const described = Buffer.concat([source.definition, Buffer.from(JSON.stringify(formats))]);
  const legend = { kind: LEGEND_BLOCK, content: zlib.deflateRawSync(described) };
  blocks.add(legend);

  const isUnused = source.unusedPages();
  const lengths = viewOf(new Uint8Array(2 * (space.pageCount - FIRST_PAGE)));
  for (let number = FIRST_PAGE; number < space.pageCount; number++) {
    if (isUnused[number]) continue;
    space.cache.makeRoom();
    const length = blocks.add(blockOf(space.read(number), formats));
    lengths.setUint16(2 * (number - FIRST_PAGE), length, true);
    onPage();
    yield;
  }
  const directory = blocks.position;
  blocks.add({ kind: DIRECTORY_BLOCK, content: new Uint8Array(lengths.buffer) });
  const secondLegend = blocks.position;
  blocks.add(legend);
  blocks.flush();

  const encoded = encodeHeader({ ...header, packedPlaces: { directory, secondLegend } });
  const ending = Buffer.concat([encoded], encoded.length + 4);
  ending.writeUInt32LE(encoded.length, encoded.length);
  target.write(encoded, 0);
  target.write(ending, blocks.position);
}
