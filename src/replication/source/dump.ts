/**
 * Sends the log to one replica. It reads the files at the replica's own pace, so a slow one holds
 * up nobody, and takes the memory of one event.
 *
 * @module
 */
import type { ByteBuffer } from "../../base/byte_buffer.ts";
import { isDue, spend } from "../../base/pace.ts";
import type { Task } from "../../base/task.ts";
import { performance } from "../../host/timers.ts";
import type { Session } from "../../session/session.ts";
import { viewOf } from "../../storage/bytes.ts";
import type { History, LogFile } from "../../transaction/mod.ts";
import type { GtidSet } from "../../values/gtid_set.ts";
import { readText } from "../../values/text/mod.ts";
import {
  CHECKSUM_SIZE,
  EventType,
  FIRST_EVENT_AT,
  SEMI_SYNC_MAGIC,
  TYPE_AT,
} from "../format/constants.ts";
import { EventReader } from "../format/decode/event_reader.ts";
import { finishEvent, sizeOfRotate, writeHeartbeat, writeRotate } from "../format/encode/events.ts";
import { writeBytes } from "../format/encode/fields.ts";
import { EventScanner } from "../log/event_scanner.ts";
import { numberOf } from "../log/log_files.ts";
import type { SemiSync } from "./semi_sync.ts";
import { FILE_NOT_FOUND, findFile, findFirstLacking, refusal } from "./starting_point.ts";

export interface DumpRequest {
  readonly serverId: number;
  readonly file: string;
  readonly offset: number;
  /** Present if the replica has these, and wants all others. */
  readonly gtids: GtidSet | undefined;
  readonly waits: boolean;
}

/** The replica's connection. */
export interface DumpChannel {
  /** Opens a packet for an event. */
  begin(): ByteBuffer;
  /** `isAnswered` if the replica will acknowledge this one. */
  end(isAnswered: boolean): void;
  readonly isFull: boolean;
  flush(): Task;
  listen(onPacket: (packet: Uint8Array) => void): void;
}

const TRANSACTION_ENDS: readonly number[] = [EventType.XID, EventType.QUERY];
const OPENINGS: readonly number[] = [
  EventType.GTID,
  EventType.GTID_TAGGED,
  EventType.ANONYMOUS_GTID,
];
/** An acknowledgement has the magic byte, an offset (8) and a file's name. */
const ACKNOWLEDGED_NAME_AT = 9;

export class Dump {
  readonly uuid: string;
  fileName = "";
  private readonly history: History;
  private readonly reader = new EventReader();
  private readonly serverId: number;
  private readonly acknowledges: boolean;
  /** In milliseconds. */
  private readonly heartbeatPeriod: number;
  private lastSentAt = performance.now();
  private hasUnsent = false;
  /** Whether the replica expects a checksum on the events that are in no file. */
  private isChecked = false;
  private isSkipping = false;
  /** Whether events were skipped, and the replica has not been told how far it is. */
  private owesPosition = false;
  /** Whether it has been sent no transaction yet, and so had all that it has passed. */
  private isCreditable = true;
  private isOver = false;

  constructor(
    readonly session: Session,
    private readonly request: DumpRequest,
    private readonly channel: DumpChannel,
    private readonly semiSync: SemiSync,
  ) {
    this.history = session.instance.store.history;
    this.serverId = session.instance.variables.number("server_id");
    this.uuid = this.declared("replica_uuid", "slave_uuid") ?? "";
    this.acknowledges = Number(this.declared("rpl_semi_sync_replica", "rpl_semi_sync_slave")) > 0;
    const nanoseconds = Number(this.declared("source_heartbeat_period", "master_heartbeat_period"));
    this.heartbeatPeriod = nanoseconds > 0 ? Math.max(nanoseconds / 1e6, 1) : Infinity;
  }

  isOfSameReplica({ uuid, request: { serverId } }: Dump): boolean {
    return this.uuid === uuid &&
      (uuid !== "" || (serverId !== 0 && serverId === this.request.serverId));
  }

  supersede(): void {
    this.end(
      "A replica with the same server_uuid/server_id as this replica has connected to the source",
    );
  }

  lose(): void {
    this.end(FILE_NOT_FOUND);
  }

  *run(): Task {
    const { request: { file, gtids }, session: { instance } } = this;
    const checksum = this.declared("source_binlog_checksum", "master_binlog_checksum");
    if (checksum === undefined) {
      throw refusal(
        "Replica can not handle replication events with the checksum that source is configured to log",
      );
    }
    this.isChecked = checksum.toUpperCase() === "CRC32";
    const isByGtids = gtids !== undefined && file === "";
    let offset = isByGtids ? FIRST_EVENT_AT : this.request.offset;
    let next: LogFile | undefined = isByGtids
      ? findFirstLacking(instance, gtids)
      : findFile(instance, file, offset);
    try {
      if (this.acknowledges) this.channel.listen((packet) => this.takeAcknowledgement(packet));
      for (; next !== undefined; offset = FIRST_EVENT_AT) next = yield* this.sendFile(next, offset);
    } finally {
      this.isOver = true;
      this.semiSync.leave(this);
    }
  }

  /** What the replica has put in a user variable, under its newer or its older name. */
  private declared(...names: string[]): string | undefined {
    const values = names.map((name) => this.session.userVariables.get(name)?.value ?? undefined);
    return values.find((value) => value !== undefined)?.toString();
  }

  private end(reason: string): void {
    this.isOver = true;
    this.semiSync.leave(this);
    this.session.interrupt(refusal(reason));
  }

  /** Returns the next file, unless the replica wants no more. */
  private *sendFile({ name }: LogFile, offset: number): Task<LogFile | undefined> {
    const { history } = this;
    const scanner = new EventScanner(this.session.instance.store.disk.open(name), FIRST_EVENT_AT);
    this.fileName = name;
    try {
      this.sendPreamble(scanner, offset);
      while (true) {
        const index = history.files.findLastIndex((file) => file.name === name);
        if (index < 0) throw refusal(FILE_NOT_FOUND);
        const end = history.readableEnd(history.files[index]);
        const next = history.files.at(index + 1);
        const lastEnd = next === undefined ? end : end - sizeOfRotate(next.name);
        if (scanner.offset < end) yield* this.sendUpTo(scanner, end, lastEnd);
        else if (next !== undefined) return next;
        else if (!this.request.waits) return undefined;
        else yield* this.idle(scanner.offset);
      }
    } finally {
      scanner.close();
    }
  }

  /** Says where the events lie, and how they are to be read. */
  private sendPreamble(scanner: EventScanner, offset: number): void {
    const stamp = { serverId: this.serverId, seconds: 0 };
    this.sendOwn(0, (out) => writeRotate(out, stamp, this.fileName, offset));
    this.isChecked = true;
    if (this.isCreditable) this.credit(offset);
    if (offset === FIRST_EVENT_AT) return;
    // Without a position, so that it does not set the replica back.
    const format = this.read(scanner, offset).subarray(0, -CHECKSUM_SIZE);
    this.sendOwn(0, (out) => {
      writeBytes(out, format);
      return out.length - format.length;
    });
    scanner.offset = offset;
  }

  private read(scanner: EventScanner, end: number): Uint8Array {
    const event = scanner.next(end);
    if (event !== undefined) return event;
    throw refusal(
      `bogus data in log event; no event starts in '${this.fileName}' at ${scanner.offset}`,
    );
  }

  /** `lastEnd` is where the last transaction before `end` ends. Only that one is acknowledged. */
  private *sendUpTo(scanner: EventScanner, end: number, lastEnd: number): Task {
    const { channel } = this;
    this.session.progress = () => "Sending binlog event to replica";
    while (scanner.offset < end) {
      const start = scanner.offset;
      const event = this.read(scanner, end);
      if (this.skips(event)) this.owesPosition = true;
      else {
        if (this.owesPosition) this.sendHeartbeat(start);
        const mayEnd = TRANSACTION_ENDS.includes(event[TYPE_AT]);
        const isAnswered = mayEnd && this.acknowledges && this.semiSync.isEnabled &&
          scanner.offset >= lastEnd;
        if (mayEnd) this.isCreditable = false;
        writeBytes(this.begin(isAnswered), event);
        channel.end(isAnswered);
      }
      spend(event.length);
      // A long run of skipped events must not look like a lost connection.
      const isSilent = this.owesPosition && this.isHeartbeatDue;
      if (isSilent) this.sendHeartbeat(scanner.offset);
      if (isSilent || channel.isFull) yield* this.flush();
      else if (isDue()) yield;
    }
    if (this.isSkipping && this.isCreditable) this.credit(end);
  }

  private skips(event: Uint8Array): boolean {
    const { gtids } = this.request;
    const type = event[TYPE_AT];
    if (gtids === undefined) return false;
    if (type === EventType.ANONYMOUS_GTID && this.request.file === "") {
      throw refusal(
        `Cannot replicate anonymous transaction when AUTO_POSITION = 1, at file ${this.fileName}`,
      );
    }
    if (OPENINGS.includes(type)) {
      const opening = this.reader.readChecked(event.subarray(0, -CHECKSUM_SIZE));
      this.isSkipping = opening.kind === "gtid" && opening.gtid !== undefined &&
        gtids.has(opening.gtid);
    } else if (type === EventType.ROTATE) this.isSkipping = false;
    return this.isSkipping;
  }

  /** Waits for the log to grow, or for the next heartbeat. */
  private *idle(offset: number): Task {
    const { session } = this;
    if (this.owesPosition || this.isHeartbeatDue) this.sendHeartbeat(offset);
    // The log may grow during a flush, so the caller looks again before any sleep.
    if (this.hasUnsent) return yield* this.flush();
    session.progress = () => "Source has sent all binlog to replica; waiting for more updates";
    const left = this.lastSentAt + this.heartbeatPeriod - performance.now();
    yield* session.waitForHistory(left / 1000);
  }

  private get isHeartbeatDue(): boolean {
    return performance.now() >= this.lastSentAt + this.heartbeatPeriod;
  }

  private *flush(): Task {
    this.hasUnsent = false;
    yield* this.channel.flush();
    this.lastSentAt = performance.now();
  }

  private begin(isAnswered: boolean): ByteBuffer {
    const out = this.channel.begin();
    this.hasUnsent = true;
    if (!this.acknowledges) return out;
    out.appendByte(SEMI_SYNC_MAGIC);
    out.appendByte(Number(isAnswered));
    return out;
  }

  /** Sends an event that is in no file. `write` returns where it starts. */
  private sendOwn(position: number, write: (out: ByteBuffer) => number): void {
    const out = this.begin(false);
    finishEvent(out, write(out), position, this.isChecked);
    this.channel.end(false);
  }

  private sendHeartbeat(offset: number): void {
    this.sendOwn(offset, (out) => writeHeartbeat(out, this.serverId, this.fileName));
    this.owesPosition = false;
  }

  private takeAcknowledgement(packet: Uint8Array): void {
    if (this.isOver || packet[0] !== SEMI_SYNC_MAGIC || packet.length <= ACKNOWLEDGED_NAME_AT) {
      return;
    }
    const name = readText(packet, ACKNOWLEDGED_NAME_AT, packet.length).replace(/\0$/, "");
    const offset = Number(viewOf(packet).getBigUint64(1, true));
    if (numberOf(name) > 0) this.semiSync.acknowledge(this, { file: numberOf(name), offset });
  }

  /** The replica has all before this offset without saying so, as it did not ask for it. */
  private credit(offset: number): void {
    if (!this.acknowledges || this.isOver) return;
    this.semiSync.acknowledge(this, { file: numberOf(this.fileName), offset });
  }
}
