/**
 * Reads the log as a crash left it, and tells a torn tail from damage. Changes nothing.
 *
 * A power cut tears only what was not synced, but in any order, so intact records behind a gap
 * prove nothing. A gap is damage if a later record, or the next segment, says that it was synced.
 *
 * @module
 */
import type { Task } from "../../base/task.ts";
import type { Disk } from "../disk/disk.ts";
import { isZeros, listSegments, segmentNumberOf, segmentPath, SegmentReader } from "./segment.ts";

const SECTOR_SIZE = 512;
const RECORDS_PER_PAUSE = 256;

/** Bytes of a segment that hold no intact record. */
export interface Gap {
  readonly path: string;
  readonly start: number;
  readonly end: number;
}

export interface Segment {
  readonly reader: SegmentReader;
  /** Oldest first. A missing segment counts for the one after it. */
  readonly damage: readonly Gap[];
  /** The records before this offset count. */
  readonly end: number;
  /** Whether anything lies behind them. It was torn, or else damaged too late to tell. */
  readonly hasTornTail: boolean;
}

/** Format 1 does not say what was synced. But a sector that a power cut drops reads as zeros. */
function hasDroppedSector({ file }: SegmentReader, gap: Gap): boolean {
  for (let at = gap.start; at < gap.end;) {
    const sector = new Uint8Array(SECTOR_SIZE - at % SECTOR_SIZE);
    file.read(sector, at);
    if (isZeros(sector)) return true;
    at += sector.length;
  }
  return false;
}

/** `knownEnd` is where the next segment says that this one ends. */
function* surveySegment(
  reader: SegmentReader,
  knownEnd: number | undefined,
  isLast: boolean,
): Task<Segment> {
  const { path, start, size } = reader;
  const gaps: Gap[] = [];
  let position = reader.hasHeader ? start : 0;
  let synced = 0;
  for (let count = 1; reader.next() && reader.offset < (knownEnd ?? Infinity); count++) {
    if (reader.offset > position) {
      const gap = { path, start: position, end: reader.offset };
      gaps.push(gap);
      if (reader.version === 1 && !hasDroppedSector(reader, gap)) synced = gap.end;
    }
    synced = Math.max(synced, reader.syncedUpTo);
    position = reader.offset + reader.record.length;
    if (count % RECORDS_PER_PAUSE === 0) yield;
  }
  const hasRest = knownEnd === undefined && reader.hasBytesFrom(position);
  if (knownEnd !== undefined) {
    synced = knownEnd > start ? knownEnd : 0;
    if (position < synced) gaps.push({ path, start: position, end: knownEnd });
  } else if (hasRest) gaps.push({ path, start: position, end: size });
  if (reader.version === 1 && !isLast) synced = size;

  const damage = gaps.filter((gap: Gap) => gap.start < synced);
  const tail: Gap | undefined = gaps[damage.length];
  const end = Math.max(start, tail?.start ?? position);
  return { reader, damage, end, hasTornTail: tail !== undefined };
}

/** Opens the segments that tables may need, oldest first. The caller closes their files. */
export function* surveyLog(disk: Disk): Task<Segment[]> {
  const paths = listSegments(disk);
  const segments: Segment[] = [];
  const files = [];
  try {
    let knownEnd: number | undefined;
    for (let path = paths.pop(); path !== undefined; path = paths.pop()) {
      const file = disk.open(path);
      files.push(file);
      const reader = new SegmentReader(file, path);
      const segment = yield* surveySegment(reader, knownEnd, segments.length === 0);
      const { previousEnd } = reader;
      const previous = segmentPath(segmentNumberOf(path) - 1);
      const isNeeded = reader.version === 1 ? paths.length > 0 : (previousEnd ?? 0) > 0;
      const isMissing = isNeeded && paths.at(-1) !== previous;
      const missing = isMissing ? [{ path: previous, start: 0, end: previousEnd ?? 0 }] : [];
      segments.unshift({ ...segment, damage: [...missing, ...segment.damage] });
      // Any earlier ones were being removed.
      if (previousEnd === 0) break;
      knownEnd = isMissing ? undefined : previousEnd;
    }
    return segments;
  } catch (error) {
    for (const file of files) file.close();
    throw error;
  }
}
