/**
 * The header of a table file (see docs/storage.md).
 *
 * @module
 */
import { crc32 } from "node:zlib";
import { ER_UNKNOWN_FILE_FORMAT } from "../errors/storage.ts";
import type { Exact } from "../values/types.ts";
import { getCounter, getWideCounter, setCounter, setWideCounter, viewOf } from "./bytes.ts";
import type { DiskFile } from "./disk/disk.ts";
import type { LogPosition } from "./log/segment.ts";
import { PAGE_SIZE } from "./page.ts";
import type { TreeState } from "./tree/tree.ts";

/** "VAQTABLE" */
const MAGIC = 0x5641515441424c45n;
export const FORMAT_VERSION = 2;
export const PLAIN_LAYOUT = 0;
/** Compressed and read-only. */
export const PACKED_LAYOUT = 1;

// A table with a crash mark is not used until it is repaired (see mending/set_aside.ts).
export const UNMARKED = 0;
export const CHANGES_SET_ASIDE = 1;
export const CHANGES_LOST = 2;

// The first four fields keep their places in every format version.
const CHECKSUM_AT = 8;
const LENGTH_AT = 12;
const VERSION_AT = 16;
const LAYOUT_AT = 20;
const GENERATION_AT = 24;
const STAMP_AT = 32;
const LOG_SEGMENT_AT = 40;
const LOG_OFFSET_AT = 48;
const ROW_NUMBER_AT = 56;
const AUTO_INCREMENT_AT = 64;
const PAGE_COUNT_AT = 76;
const TREE_COUNT_AT = 80;
const DEFINITION_LENGTH_AT = 84;
const MANIFEST_CHAINS_AT = 88;
const CRASH_MARK_AT = 96;
const MANIFEST_CHECKSUM_AT = 100;
const DIRECTORY_AT = 104;
const SECOND_LEGEND_AT = 112;
const PREVIOUS_STAMP_AT = 120;
const TREES_AT = 128;
const TREE_SIZE = 20;

export interface TableHeader {
  readonly version: number;
  readonly layout: number;
  readonly generation: number;
  /** Drawn anew for each checkpoint. Log records name the one they follow. */
  readonly stamp: number;
  /** That of the header which this one replaced, or 0. */
  readonly previousStamp: number;
  /** Every record before this position is in the file. */
  readonly logPosition: LogPosition;
  readonly nextRowNumber: number;
  readonly nextAutoIncrement: Exact;
  readonly pageCount: number;
  readonly trees: readonly TreeState[];
  readonly definitionLength: number;
  /** See manifest.ts. Empty if it lies in chains. */
  readonly manifest: Uint8Array;
  /** The first pages of the two copies of a manifest that is too long for the header. */
  readonly manifestChains: readonly [number, number];
  /** Of the content of either chain. */
  readonly manifestChecksum: number;
  readonly crashMark: number;
  /** Where two of a packed file's blocks start. */
  readonly packedPlaces: { readonly directory: number; readonly secondLegend: number };
}

export const NO_PACKED_PLACES = { directory: 0, secondLegend: 0 };

/** A header is shorter than a page, so the size of a file tells where its spare is. */
export function roomForManifest(treeCount: number): number {
  return PAGE_SIZE - 1 - TREES_AT - treeCount * TREE_SIZE;
}

export function headerLength({ trees, manifest }: TableHeader): number {
  return TREES_AT + trees.length * TREE_SIZE + manifest.length;
}

export function encodeHeader(header: TableHeader): Uint8Array {
  const manifestAt = TREES_AT + header.trees.length * TREE_SIZE;
  const bytes = new Uint8Array(headerLength(header));
  const view = viewOf(bytes);
  view.setBigUint64(0, MAGIC);
  view.setUint32(LENGTH_AT, bytes.length, true);
  view.setUint32(VERSION_AT, header.version, true);
  view.setUint32(LAYOUT_AT, header.layout, true);
  setCounter(view, GENERATION_AT, header.generation);
  setCounter(view, STAMP_AT, header.stamp);
  setCounter(view, PREVIOUS_STAMP_AT, header.previousStamp);
  setCounter(view, LOG_SEGMENT_AT, header.logPosition.segment);
  setCounter(view, LOG_OFFSET_AT, header.logPosition.offset);
  setCounter(view, ROW_NUMBER_AT, header.nextRowNumber);
  setWideCounter(view, AUTO_INCREMENT_AT, header.nextAutoIncrement);
  view.setUint32(PAGE_COUNT_AT, header.pageCount, true);
  view.setUint32(TREE_COUNT_AT, header.trees.length, true);
  view.setUint32(DEFINITION_LENGTH_AT, header.definitionLength, true);
  view.setUint32(MANIFEST_CHAINS_AT, header.manifestChains[0], true);
  view.setUint32(MANIFEST_CHAINS_AT + 4, header.manifestChains[1], true);
  view.setUint32(MANIFEST_CHECKSUM_AT, header.manifestChecksum, true);
  view.setUint32(CRASH_MARK_AT, header.crashMark, true);
  setCounter(view, DIRECTORY_AT, header.packedPlaces.directory);
  setCounter(view, SECOND_LEGEND_AT, header.packedPlaces.secondLegend);
  header.trees.forEach((tree: TreeState, id: number) => {
    const at = TREES_AT + id * TREE_SIZE;
    view.setUint32(at, tree.root, true);
    view.setUint32(at + 4, tree.pages, true);
    view.setUint32(at + 8, tree.overflowPages, true);
    setCounter(view, at + 12, tree.entries);
  });
  bytes.set(header.manifest, manifestAt);
  view.setUint32(CHECKSUM_AT, crc32(bytes.subarray(LENGTH_AT)), true);
  return bytes;
}

/** Gives V8 a small integer where it can, so that fields that hold one stay fast. */
function compact(value: number): number {
  return value < 2 ** 30 ? value | 0 : value;
}

/** Returns `undefined` if the header there is damaged, and refuses an unknown format. */
export function readHeader(
  file: DiskFile,
  position: number,
  path: string,
): TableHeader | undefined {
  const bytes = new Uint8Array(PAGE_SIZE);
  const view = viewOf(bytes);
  file.read(bytes, position);
  const length = view.getUint32(LENGTH_AT, true);
  if (view.getBigUint64(0) !== MAGIC || length < LAYOUT_AT || length > PAGE_SIZE) return undefined;
  if (view.getUint32(CHECKSUM_AT, true) !== crc32(bytes.subarray(LENGTH_AT, length))) {
    return undefined;
  }
  const version = view.getUint32(VERSION_AT, true);
  if (version < 1 || version > FORMAT_VERSION) throw ER_UNKNOWN_FILE_FORMAT({ path, version });
  const layout = view.getUint32(LAYOUT_AT, true);
  if (layout > PACKED_LAYOUT) {
    throw ER_UNKNOWN_FILE_FORMAT({ path, version: `${version}.${layout}` });
  }

  const trees: TreeState[] = [];
  const manifestAt = TREES_AT + view.getUint32(TREE_COUNT_AT, true) * TREE_SIZE;
  for (let at = TREES_AT; at < manifestAt; at += TREE_SIZE) {
    trees.push({
      root: view.getInt32(at, true),
      entries: compact(getCounter(view, at + 12)),
      pages: view.getInt32(at + 4, true),
      overflowPages: view.getInt32(at + 8, true),
    });
  }
  return {
    version,
    layout,
    generation: compact(getCounter(view, GENERATION_AT)),
    stamp: getCounter(view, STAMP_AT),
    previousStamp: getCounter(view, PREVIOUS_STAMP_AT),
    logPosition: {
      segment: getCounter(view, LOG_SEGMENT_AT),
      offset: getCounter(view, LOG_OFFSET_AT),
    },
    nextRowNumber: compact(getCounter(view, ROW_NUMBER_AT)),
    nextAutoIncrement: getWideCounter(view, AUTO_INCREMENT_AT),
    pageCount: view.getInt32(PAGE_COUNT_AT, true),
    trees,
    definitionLength: view.getInt32(DEFINITION_LENGTH_AT, true),
    manifest: bytes.slice(manifestAt, length),
    manifestChains: [
      view.getInt32(MANIFEST_CHAINS_AT, true),
      view.getInt32(MANIFEST_CHAINS_AT + 4, true),
    ],
    manifestChecksum: view.getUint32(MANIFEST_CHECKSUM_AT, true),
    crashMark: view.getInt32(CRASH_MARK_AT, true),
    packedPlaces: {
      directory: getCounter(view, DIRECTORY_AT),
      secondLegend: getCounter(view, SECOND_LEGEND_AT),
    },
  };
}
