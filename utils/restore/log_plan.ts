/** Chooses the transactions to replay. All the files are read and checked before any is applied. */
import { comparePositions, type Position } from "../../src/replication/replica/position.ts";
import { basename } from "node:path";
import {
  CR_LOG_DAMAGED,
  CR_NOT_IN_LOGS,
  CR_PAST_THE_STOP,
  CR_START_POSITION_NEEDED,
} from "../../src/errors/replica.ts";
import { EventFlag, EventType, FIRST_EVENT_AT } from "../../src/replication/format/constants.ts";
import type { GtidEvent, LogEvent } from "../../src/replication/format/decode/events.ts";
import { GroupTracker } from "../../src/replication/replica/groups.ts";
import { fileNumberOf } from "../../src/replication/replica/position.ts";
import { formatGtid, type Gtid, GtidSet } from "../../src/values/gtid_set.ts";
import { eventsOf } from "./log_files.ts";

export interface Stop {
  /** In microseconds since 1970. */
  readonly time?: number;
  readonly before?: Gtid;
  readonly after?: Gtid;
}

/** What the target has already. The position matters only for transactions without a GTID. */
export interface Start {
  readonly executed: GtidSet;
  readonly position: Position | undefined;
}

export interface Selection {
  readonly path: string;
  /** Of bytes in the file. The first has its Format_description. */
  readonly ranges: [start: number, end: number][];
}

export class LogPlan {
  readonly selections: Selection[] = [];
  count = 0;
  skipped = 0;
  /** The last transaction that is selected. */
  last: { readonly name: string; readonly time: number } | undefined;
  private readonly known: GtidSet;
  private hasStopped = false;
  /** Up to where the log is known to have no hole, for transactions without a GTID. */
  private reached: Position | undefined;

  constructor(
    paths: readonly string[],
    private readonly start: Start,
    private readonly stop: Stop,
  ) {
    this.known = start.executed.copy();
    this.reached = start.position;
    const gtid = stop.before ?? stop.after;
    if (stop.before !== undefined && this.known.has(stop.before)) {
      throw CR_PAST_THE_STOP({ stop: formatGtid(stop.before) });
    }
    for (const path of paths) if (!this.hasStopped) this.readFile(path);
    if (gtid !== undefined && !this.hasStopped) throw CR_NOT_IN_LOGS({ what: formatGtid(gtid) });
  }

  private readFile(path: string): void {
    const file = basename(path);
    const tracker = new GroupTracker();
    const ranges: Selection["ranges"] = [];
    const select = (start: number, end: number): void => {
      const last = ranges.at(-1);
      if (last?.[1] === start) last[1] = end;
      else ranges.push([start, end]);
    };
    let first: { event: LogEvent; offset: number } | undefined;
    let isComplete = false;
    let end = FIRST_EVENT_AT;
    for (const [event, offset] of eventsOf(path)) {
      end = offset + event.header.length;
      if (first === undefined || !tracker.isInGroup) first = { event, offset };
      // A server that crashed has left its file marked as in use.
      if (event.kind === "format") isComplete = (event.header.flags & EventFlag.FILE_IN_USE) !== 0;
      if (event.kind === "rotate" || event.header.type === EventType.STOP) isComplete = true;
      if (event.kind === "previousGtids") this.checkPrevious(path, event.encoded);
      if (!tracker.take(event)) continue;
      const isWanted = first.event.kind === "gtid"
        ? this.admit(first.event, { file, offset: first.offset }, end)
        : event.kind === "format";
      if (isWanted) select(first.offset, end);
      if (this.hasStopped) break;
    }
    this.selections.push({ path, ranges });
    const { reached } = this;
    const follows = reached !== undefined && fileNumberOf(reached.file) === fileNumberOf(file);
    if (follows && isComplete && reached.offset <= end) {
      const next = String(fileNumberOf(file) + 1).padStart(6, "0");
      this.reached = { file: file.replace(/\d+$/, next), offset: FIRST_EVENT_AT };
    }
  }

  private checkPrevious(path: string, encoded: Uint8Array): void {
    const previous = GtidSet.decode(encoded);
    if (previous === undefined) throw CR_LOG_DAMAGED({ path, offset: FIRST_EVENT_AT });
    const missing = previous.subtract(this.known);
    if (!missing.isEmpty) throw CR_NOT_IN_LOGS({ what: String(missing) });
  }

  private admit(event: GtidEvent & LogEvent, place: Position, end: number): boolean {
    const { stop } = this;
    const { gtid } = event;
    const name = gtid === undefined ? `${place.file}:${place.offset}` : formatGtid(gtid);
    const time = event.originallyCommittedAt || event.header.seconds * 1e6;
    const isNew = gtid === undefined ? this.isAhead(place, end) : !this.known.has(gtid);
    const is = (other: Gtid | undefined): boolean =>
      other !== undefined && formatGtid(other) === name;
    if (time >= (stop.time ?? Infinity) || is(stop.before)) {
      if (!isNew) throw CR_PAST_THE_STOP({ stop: name });
      this.hasStopped = true;
      return false;
    }
    this.hasStopped = is(stop.after);
    if (!isNew) {
      this.skipped++;
      return false;
    }
    if (gtid !== undefined) this.known.add(gtid);
    this.count++;
    this.last = { name, time };
    return true;
  }

  private isAhead(place: Position, end: number): boolean {
    const { reached, start: { position } } = this;
    if (reached === undefined || position === undefined) throw CR_START_POSITION_NEEDED();
    if (comparePositions({ file: place.file, offset: end }, position) <= 0) return false;
    const isInside = comparePositions(place, position) < 0;
    if (isInside || fileNumberOf(reached.file) !== fileNumberOf(place.file)) {
      throw CR_NOT_IN_LOGS({ what: `${reached.file}:${reached.offset}` });
    }
    return true;
  }
}
