/**
 * Brings a data directory to its last committed state. It can be interrupted anywhere: it changes
 * files only by checkpoints, and removes the log last. Damage to the log or the intent stops it
 * before it has changed anything, unless a repair has asked for what can be saved.
 *
 * @module
 */
import { assert } from "@std/assert";
import type { Task } from "../base/task.ts";
import { ER_BACKUP_UNFINISHED } from "../errors/backup.ts";
import { ER_HISTORY_DAMAGED } from "../errors/binary_log.ts";
import { ER_CHECKPOINT_FAILED } from "../errors/error_log.ts";
import {
  ER_BACKUP_KEPT,
  ER_COMMITS_LEFT_OUT,
  ER_COMMITS_OUT_OF_TURN,
  ER_INTENT_DAMAGED,
  ER_LOG_BYTES_LOST,
  ER_LOG_DAMAGED,
  ER_LOG_REPLAYED,
  ER_LOG_TAIL_DROPPED,
} from "../errors/maintenance.ts";
import { isError } from "../errors/sql_error.ts";
import { ER_CRASHED_ON_USAGE, ER_DISK_FULL } from "../errors/storage.ts";
import { UNFINISHED_MARK } from "../storage/backup/blocks.ts";
import { complete, freeBackupPath, keepCopy, mayBeOurs } from "../storage/disk/disk.ts";
import { WORK_FOLDER } from "../storage/disk/work_folder.ts";
import { fulfilIntent, INTENT_PATH, readIntent } from "../storage/file_plan.ts";
import { LOG_FOLDER, type SegmentReader } from "../storage/log/segment.ts";
import { type Gap, type Segment, surveyLog } from "../storage/log/survey.ts";
import { markChangesLost, setAside } from "../storage/mending/set_aside.ts";
import { tableNameOf } from "../storage/table_file.ts";
import {
  CHANGES_LOST,
  CHANGES_SET_ASIDE,
  type TableHeader,
  UNMARKED,
} from "../storage/table_header.ts";
import { REMOVED } from "../storage/tree/cursor.ts";
import { checkpointAll } from "./checkpoints.ts";
import {
  type Change,
  changesOf,
  DEFINITION_SECTION,
  HISTORY_SECTION,
  type Section,
  sectionsOf,
} from "./commit_record.ts";
import { HISTORY_PATH } from "./history/state.ts";
import type { StoreParts } from "./store_parts.ts";
import type { TableStore } from "./table_store.ts";

export function* recover(parts: StoreParts): Task<void> {
  const { disk, options } = parts;
  const segments = yield* surveyLog(disk);
  try {
    const [gap] = segments.flatMap((segment: Segment) => segment.damage);
    if (gap !== undefined && options.onLogDamage === "refuse") {
      throw ER_LOG_DAMAGED({ path: gap.path, offset: gap.start });
    }
    yield* settleFiles(parts);
    for (const { reader } of segments) yield* complete(reader.file.sync());
    yield* keepWhatIsDropped(parts, segments);
    yield* loadHistory(parts);
    yield* replay(parts, segments);
    parts.history.trim();
    parts.log.previousEnd = segments.at(-1)?.end ?? 0;
  } finally {
    for (const { reader } of segments) reader.file.close();
  }
  try {
    if (segments.length > 0) yield* checkpointAll(parts);
  } catch (error) {
    // The log stays, and the store opens, so that someone can drop a table to make room.
    if (!isError(error, ER_DISK_FULL) || options.onLogDamage !== "refuse") throw error;
    options.report(ER_CHECKPOINT_FAILED({ message: error.message }), "error");
  }
}

/** Completes the change to several files that a crash interrupted, and clears the work folder. */
function* settleFiles(parts: StoreParts): Task<void> {
  const { disk, options } = parts;
  const intent = readIntent(disk);
  if (intent === "damaged") {
    const damage = ER_INTENT_DAMAGED({ path: INTENT_PATH });
    if (options.onLogDamage === "refuse") throw damage;
    options.report(damage, "warning");
    // A file on its way to a new name may be nowhere else.
    yield* keepCopies(parts, disk.list(WORK_FOLDER).map((name) => `${WORK_FOLDER}/${name}`));
    disk.remove(INTENT_PATH);
  }
  disk.createFolder(LOG_FOLDER);
  disk.createFolder(WORK_FOLDER);
  if (Array.isArray(intent)) yield* fulfilIntent(disk, intent);
  if (disk.exists(UNFINISHED_MARK)) throw ER_BACKUP_UNFINISHED();
  // A killed process leaves names that look settled but that a power cut would still undo.
  for (const folder of ["", ...disk.list("").filter(mayBeOurs)]) {
    if (disk.isFolder(folder)) yield* complete(disk.syncFolder(folder));
  }
  parts.work.clear();
}

/** A repair goes on without a history that is damaged, as the rows do not need it. */
function* loadHistory(parts: StoreParts): Task<void> {
  const { disk, history, options } = parts;
  try {
    history.load();
  } catch (error) {
    if (!isError(error, ER_HISTORY_DAMAGED) || options.onLogDamage === "refuse") throw error;
    options.report(error, "warning");
    const backup = freeBackupPath(disk, `${LOG_FOLDER}/history`, "BAK");
    yield* keepCopy(disk, HISTORY_PATH, backup);
    options.report(ER_BACKUP_KEPT({ path: backup }), "warning");
    disk.remove(HISTORY_PATH);
  }
}

/** Gives the files second names in the log's folder, which no start clears. */
function* keepCopies({ disk, options }: StoreParts, paths: readonly string[]): Task<void> {
  for (const path of paths) {
    const backup = freeBackupPath(disk, LOG_FOLDER + path.slice(path.indexOf("/")), "BAK");
    yield* keepCopy(disk, path, backup);
    options.report(ER_BACKUP_KEPT({ path: backup }), "warning");
  }
}

/** Says which bytes of the log will not be replayed, and keeps their files. */
function* keepWhatIsDropped(parts: StoreParts, segments: readonly Segment[]): Task<void> {
  const { report } = parts.options;
  const gaps = segments.flatMap((segment: Segment) => segment.damage);
  const torn = segments.filter((segment: Segment) => segment.hasTornTail);
  for (const gap of gaps) report(ER_LOG_BYTES_LOST(gap), "warning");
  for (const { reader: { path }, end } of torn) {
    report(ER_LOG_TAIL_DROPPED({ path, offset: end }), "warning");
  }
  const kept = gaps.length > 0 ? segments : torn;
  yield* keepCopies(parts, kept.map(({ reader }: Segment) => reader.path));
}

function* replay(parts: StoreParts, segments: readonly Segment[]): Task<void> {
  const { report, onLogDamage } = parts.options;
  const readers = segments.map((segment: Segment) => segment.reader);
  /** For each table, the commits behind damage that it lacks. */
  const lateCommits = new Map<string, number>();
  let isBehindDamage = false;
  let count = 0;
  for (const { reader, damage, end } of segments) {
    const damageAt = Math.min(
      ...damage.map((gap: Gap) => gap.path === reader.path ? gap.start : 0),
    );
    for (reader.rewind(); reader.offset + reader.record.length < end && reader.next();) {
      if (reader.offset >= end) break;
      isBehindDamage ||= reader.offset > damageAt;
      const paths = yield* replayRecord(parts, readers, reader, isBehindDamage);
      if (isBehindDamage) {
        for (const path of paths) lateCommits.set(path, (lateCommits.get(path) ?? 0) + 1);
      }
      if (reader.isAtCommit && !(isBehindDamage && onLogDamage === "stop")) count++;
      yield;
    }
    isBehindDamage ||= damage.length > 0;
  }
  const fate = onLogDamage === "stop" ? ER_COMMITS_LEFT_OUT : ER_COMMITS_OUT_OF_TURN;
  for (const [path, count] of lateCommits) {
    report(fate({ table: tableNameOf(path), count }), "warning");
  }
  const last = segments.at(-1);
  if (last === undefined) return;
  const outcome = ER_LOG_REPLAYED({ count, path: last.reader.path, offset: last.end });
  report(outcome, isBehindDamage ? "warning" : "system");
}

/** Returns the paths of the tables that lacked the record. */
function* replayRecord(
  { disk, history, options, tables }: StoreParts,
  segments: readonly SegmentReader[],
  segment: SegmentReader,
  isBehindDamage: boolean,
): Task<Set<string>> {
  const paths = new Set<string>();
  for (const section of sectionsOf(segment)) {
    if (section.path === HISTORY_SECTION) {
      if (!(isBehindDamage && options.onLogDamage === "stop")) {
        history.replay(segment.record, section);
      }
      continue;
    }
    const lacksIt = (header: TableHeader): boolean =>
      isMissingFrom(header, section, segments, segment);
    if (meetsDamage(() => tables.open(section.path))) {
      yield* markChangesLost(disk, section.path, lacksIt);
      continue;
    }
    const table = tables.ifOpen(section.path);
    if (table === undefined || table.readOnly) continue;
    assert(table.file.header !== undefined, "An opened file has a header");
    if (!lacksIt(table.file.header)) continue;
    paths.add(section.path);
    if (isBehindDamage && options.onLogDamage === "stop") continue;
    // Its changes to indexes count on the commits that are lost, so those must be made anew.
    if (isBehindDamage) table.markAsCrashed(CHANGES_SET_ASIDE);
    replaySection(table, segment, section);
  }
  return paths;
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
  if (current.isNamedBy(logPosition)) return current.offset >= logPosition.offset;
  const named = segments.findIndex((other: SegmentReader) => other.isNamedBy(logPosition));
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
  if (treeId === DEFINITION_SECTION) {
    file.definition = new Uint8Array(record.buffer, record.byteOffset + valueAt, valueLength)
      .slice();
    return;
  }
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
