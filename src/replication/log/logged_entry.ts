/** A commit's entry in the history while the log is on: a tape's events, framed as transactions. */
import type { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Execution } from "../../execution/execution.ts";
import type { Tape } from "../../transaction/mod.ts";
import { COMPATIBLE_VERSIONS, dialectOf } from "../../values/dialect.ts";
import type { Gtid } from "../../values/gtid_set.ts";
import { CHECKSUM_SIZE } from "../format/constants.ts";
import { placeEvent, type Stamp, writeXid, XID_SIZE } from "../format/encode/events.ts";
import { writeBytes } from "../format/encode/fields.ts";
import { type Opening, sizeOfOpening, writeOpening } from "../format/encode/gtid_event.ts";
import { sizeOfQuery, writeQuery } from "../format/encode/query.ts";
import { BareEntry } from "./bare_entry.ts";
import { stampOf } from "./origin.ts";

/** So much of the tape is one transaction: a statement, or rows between BEGIN and a commit. */
export interface Group {
  readonly isStatement: boolean;
  readonly size: number;
}

/**
 * Numbers the transactions of one file. Those that are being committed at the same time hold their
 * locks, and so are independent: a replica may apply them side by side.
 */
export interface LogicalClock {
  placed: number;
  visible: number;
  /** Goes on across files. */
  xid: number;
}

function framedSize({ isStatement, size }: Group): number {
  if (isStatement) return size;
  return sizeOfQuery("BEGIN") + (size === 0 ? sizeOfQuery("COMMIT") : size + XID_SIZE);
}

export class LoggedEntry extends BareEntry {
  override readonly newGtids: number;
  override readonly size: number = 0;
  private readonly stamp: Stamp;
  private readonly original: Opening["original"];
  private readonly namesGtids: boolean;
  /** Of each group, with all its events. */
  private readonly lengths: readonly number[];
  private lastSequence = 0;

  constructor(
    private readonly execution: Execution,
    private readonly clock: LogicalClock,
    private readonly tape: Tape | undefined,
    private readonly groups: readonly Group[],
  ) {
    super(execution);
    const { next, origin } = this.provenance;
    const mode = execution.instance.variables.text("gtid_mode");
    const takesGtids = mode.startsWith("ON") && next !== "ANONYMOUS";
    this.newGtids = takesGtids ? groups.length - Number(this.gtid !== undefined) : 0;
    this.namesGtids = mode !== "OFF";
    this.stamp = stampOf(execution);
    this.original = origin &&
      { committedAt: origin.committedAt ?? 0, serverVersion: origin.serverVersion ?? 0 };
    this.lengths = groups.map((group, index) => {
      const gtid = index === 0 && this.namesGtids ? this.gtid : undefined;
      return sizeOfOpening(gtid, this.original) + framedSize(group);
    });
    for (const length of this.lengths) this.size += length;
  }

  override *write(out: ByteBuffer, offset: number, gtids: readonly Gtid[]): Iterable<void> {
    const { clock, stamp, execution: { connectionId } } = this;
    const records = this.tape?.records();
    const place = (start: number): void => void (offset = placeEvent(out, start, offset));
    const say = (text: string): void =>
      place(writeQuery(out, stamp, { connectionId, database: "", text }));
    for (const [index, { isStatement, size }] of this.groups.entries()) {
      place(writeOpening(out, stamp, this.opening(index, gtids.at(index))));
      if (!isStatement) say("BEGIN");
      for (let left = size; left > 0;) {
        const record: Uint8Array = records?.next().value;
        const start = out.length;
        writeBytes(out, record);
        place(start);
        left -= record.length + CHECKSUM_SIZE;
        yield;
      }
      if (isStatement) continue;
      if (size === 0) say("COMMIT");
      else place(writeXid(out, stamp, ++clock.xid));
    }
  }

  override onCommit(gtids: readonly Gtid[]): void {
    super.onCommit(gtids);
    this.clock.visible = this.lastSequence;
  }

  private opening(index: number, gtid: Gtid | undefined): Opening {
    const { clock, groups, execution: { instance } } = this;
    const { isStatement } = groups[index];
    const lastCommitted = isStatement || index > 0 ? clock.placed : clock.visible;
    this.lastSequence = ++clock.placed;
    return {
      gtid: this.namesGtids ? gtid : undefined,
      hasStatements: isStatement || this.execution.settings.logsStatements,
      sequence: this.lastSequence,
      lastCommitted,
      length: this.lengths[index],
      committedAt: Date.now() * 1000,
      serverVersion: COMPATIBLE_VERSIONS[dialectOf(instance.variables.settings.sqlMode)].number,
      original: this.original,
    };
  }
}
