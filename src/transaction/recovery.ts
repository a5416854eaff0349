/**
 * Brings a data directory to its last committed state. It can be interrupted anywhere: it changes
 * files only by checkpoints, and removes the log last.
 *
 * @module
 */
import type { Task } from "../base/task.ts";
import { isError } from "../errors/sql_error.ts";
import { ER_CRASHED_ON_USAGE, ER_DISK_FULL } from "../errors/storage.ts";
import { complete, mayBeOurs } from "../storage/disk/disk.ts";
import { WORK_FOLDER } from "../storage/disk/work_folder.ts";
import { completeInterruptedPlan } from "../storage/file_plan.ts";
import { markChangesLost, setAside } from "../storage/mending/set_aside.ts";
import { listSegments, LOG_FOLDER, SegmentReader } from "../storage/log/redo_log.ts";
import {
  CHANGES_LOST,
  CHANGES_SET_ASIDE,
  type TableHeader,
  UNMARKED,
} from "../storage/table_header.ts";
import { REMOVED } from "../storage/tree/cursor.ts";
import { checkpointAll } from "./checkpoints.ts";
import { type Change, changesOf, type Section, sectionsOf } from "./commit_record.ts";
import type { StoreParts } from "./store_parts.ts";
import type { TableStore } from "./table_store.ts";

export function* recover(parts: StoreParts): Task<void> {
  const { disk } = parts;
  disk.createFolder(LOG_FOLDER);
  disk.createFolder(WORK_FOLDER);
  yield* completeInterruptedPlan(disk);
  // A killed process leaves names that look settled but that a power cut would still undo.
  for (const folder of ["", ...disk.list("").filter(mayBeOurs)]) {
    if (disk.isFolder(folder)) yield* complete(disk.syncFolder(folder));
  }
  parts.work.clear();

  const segments: SegmentReader[] = [];
  try {
    for (const path of listSegments(disk)) segments.push(new SegmentReader(disk.open(path), path));
    for (const segment of segments) yield* complete(segment.file.sync());
    for (const segment of segments) yield* replaySegment(parts, segments, segment);
  } finally {
    for (const segment of segments) segment.file.close();
  }
  try {
    if (segments.length > 0) yield* checkpointAll(parts);
  } catch (error) {
    // The log stays, and the store opens, so that someone can drop a table to make room.
    if (!isError(error, ER_DISK_FULL)) throw error;
  }
}

function* replaySegment(
  parts: StoreParts,
  segments: readonly SegmentReader[],
  segment: SegmentReader,
): Task<void> {
  while (segment.next()) {
    for (const section of sectionsOf(segment.record)) {
      const lacksIt = (header: TableHeader): boolean =>
        isMissingFrom(header, section, segments, segment);
      if (meetsDamage(() => parts.tables.open(section.path))) {
        yield* markChangesLost(parts.disk, section.path, lacksIt);
        continue;
      }
      const table = parts.tables.ifOpen(section.path);
      if (table === undefined || table.readOnly) continue;
      if (lacksIt(table.file.header!)) replaySection(table, segment, section);
    }
    yield;
  }
}

/** A damaged table must not keep the others from opening. Whoever uses it is told to repair it. */
function meetsDamage(action: () => void): boolean {
  try {
    action();
    return false;
  } catch (error) {
    if (isError(error, ER_CRASHED_ON_USAGE)) return true;
    throw error;
  }
}

/**
 * If the table's header names a place in this log, it lacks what follows that place. Otherwise the
 * file may have come from anywhere, and lacks just the records that were logged on top of it.
 */
function isMissingFrom(
  { logPosition, stamp }: TableHeader,
  section: Section,
  segments: readonly SegmentReader[],
  current: SegmentReader,
): boolean {
  if (logPosition.segment === current.identity) return current.offset >= logPosition.offset;
  const named = segments.findIndex((other: SegmentReader) =>
    other.identity === logPosition.segment
  );
  return named >= 0 ? named < segments.indexOf(current) : section.stamp === stamp;
}

function replaySection(table: TableStore, { record }: SegmentReader, section: Section): void {
  const { file } = table;
  table.hasUnsavedCommits = true;
  file.nextRowNumber = Math.max(file.nextRowNumber, section.nextRowNumber);
  if (section.nextAutoIncrement > file.nextAutoIncrement) {
    file.nextAutoIncrement = section.nextAutoIncrement;
  }
  for (const change of changesOf(record, section)) {
    file.space.cache.makeRoom();
    replayChange(table, section.tree, record.view, change);
  }
}

/** From the first damage on, changes to rows are set aside. A repair makes the indexes anew. */
function replayChange(table: TableStore, treeId: number, record: DataView, change: Change): void {
  const { file } = table;
  const { key, valueAt, valueLength } = change;
  if (file.crashMark === UNMARKED) {
    const tree = file.tree(treeId);
    const apply = (): unknown =>
      valueLength === REMOVED ? tree.remove(key) : tree.put(key, record, valueAt, valueLength);
    if (!meetsDamage(apply)) return;
    table.markAsCrashed(CHANGES_SET_ASIDE);
  }
  if (treeId === 0 && meetsDamage(() => setAside(file, key, record, valueAt, valueLength))) {
    table.markAsCrashed(CHANGES_LOST);
  }
}
