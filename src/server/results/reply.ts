/** Turns the results of statements into packets. */
import { assert } from "@std/assert";
import type { Task } from "../../base/task.ts";
import {
  DONE,
  type LocalFile,
  type Outcome,
  type ResultColumn,
  type ResultSink,
} from "../../execution/results.ts";
import type { Session } from "../../session/session.ts";
import { SqlMode } from "../../values/sql_mode.ts";
import type { LentValue } from "../../values/text/mod.ts";
import { Capability, Marker, Status } from "../wire/constants.ts";
import { writeInt16, writeLength, writeSizedUtf8 } from "../wire/fields.ts";
import type { Link } from "../wire/link.ts";
import type { PacketRun, PacketWriter } from "../wire/packet_writer.ts";
import { resultsCollation } from "./column_definition.ts";
import { requestLocalFile } from "./local_file.ts";
import { RowEncoding } from "./row_encoding.ts";
import { SessionTracker } from "./session_tracker.ts";

/** A result is sent in pieces of about this size, each before the next is made. */
const PIECE_SIZE = 60 << 10;

export class Reply implements ResultSink {
  /** Whether rows go in the form of prepared statements. */
  isBinary = false;
  readonly requestFile?: (path: string) => Task<LocalFile>;
  private readonly output: PacketWriter;
  private readonly usesEofPackets: boolean;
  private readonly tracker: SessionTracker | undefined;
  private encoding: RowEncoding | undefined;
  private rowSetFlags = 0;

  constructor(
    private readonly link: Link,
    private readonly session: Session,
    capabilities: number,
  ) {
    this.output = link.output;
    this.usesEofPackets = (capabilities & Capability.DEPRECATE_EOF) === 0;
    if (capabilities & Capability.SESSION_TRACK) {
      session.observer = this.tracker = new SessionTracker(session);
    }
    if (capabilities & Capability.LOCAL_FILES) {
      this.requestFile = (path: string): Task<LocalFile> => requestLocalFile(link, session, path);
    }
  }

  get isFull(): boolean {
    return this.output.buffer.length >= PIECE_SIZE;
  }

  beginRows(columns: readonly ResultColumn[], areOutParameters = false): void {
    this.rowSetFlags = areOutParameters ? Status.OUT_PARAMETERS : 0;
    this.encoding = this.announce(columns);
    this.endDefinitions(this.rowSetFlags);
  }

  row(values: readonly LentValue[]): boolean {
    const { encoding } = this;
    assert(encoding !== undefined, "A row came before its columns");
    const buffer = this.output.begin();
    if (this.isBinary) encoding.writeBinaryRow(buffer, values);
    else encoding.writeTextRow(buffer, values);
    this.output.end();
    return buffer.length >= PIECE_SIZE;
  }

  *drain(): Task {
    if (this.isFull) yield* this.link.drain();
  }

  finish(outcome: Outcome, moreResults: boolean): void {
    const { transaction, meter } = this.session;
    let flags = moreResults ? Status.MORE_RESULTS : 0;
    if (meter.hasScanned) flags |= Status.NO_INDEX_USED;
    if (outcome.hasRows) transaction.hasSentRows = transaction.isInTransaction;
    if (outcome.hasRows) this.endRows(flags | this.rowSetFlags);
    else this.writeOk(Marker.OK, outcome, flags, this.session.diagnostics.ownCount);
  }

  /** Answers a command that is no statement, and so has no warnings. */
  acknowledge(info = ""): void {
    this.writeOk(Marker.OK, { ...DONE, info }, 0, 0);
  }

  /** Writes the number of columns and their definitions. */
  announce(columns: readonly ResultColumn[]): RowEncoding {
    const encoding = RowEncoding.of(columns, resultsCollation(this.session.settings));
    writeLength(this.output.begin(), columns.length);
    this.output.end();
    this.output.appendRun(encoding.definitions);
    return encoding;
  }

  /** Writes definitions whose number the client already knows. */
  describe(definitions: PacketRun): void {
    if (definitions.starts.length === 0) return;
    this.output.appendRun(definitions);
    this.endDefinitions(0);
  }

  endRows(flags: number): void {
    if (this.usesEofPackets) this.writeEof(flags);
    else this.writeOk(Marker.EOF, DONE, flags, this.session.diagnostics.ownCount);
  }

  private endDefinitions(flags: number): void {
    if (this.usesEofPackets) this.writeEof(flags);
  }

  private writeEof(flags: number): void {
    const buffer = this.output.begin();
    buffer.appendByte(Marker.EOF);
    writeInt16(buffer, Math.min(this.session.diagnostics.ownCount, 0xffff));
    writeInt16(buffer, this.status() | flags);
    this.output.end();
  }

  private writeOk(marker: number, outcome: Outcome, flags: number, warnings: number): void {
    const changes = this.tracker?.takeChanges();
    const buffer = this.output.begin();
    buffer.appendByte(marker);
    writeLength(buffer, outcome.affectedRows);
    writeLength(buffer, outcome.insertId);
    writeInt16(buffer, this.status() | flags | (changes ? Status.SESSION_STATE_CHANGED : 0));
    writeInt16(buffer, Math.min(warnings, 0xffff));
    if (outcome.info !== "" || changes !== undefined) writeSizedUtf8(buffer, outcome.info);
    if (changes !== undefined) {
      writeLength(buffer, changes.length);
      buffer.append(changes.bytes, 0, changes.length);
    }
    this.output.end();
  }

  private status(): number {
    const { settings, transaction } = this.session;
    let status = settings.autocommit ? Status.AUTOCOMMIT : 0;
    if (settings.sqlMode & SqlMode.NO_BACKSLASH_ESCAPES) status |= Status.NO_BACKSLASH_ESCAPES;
    if (!transaction.isInTransaction) return status;
    if (transaction.isReadOnly) status |= Status.IN_READ_ONLY_TRANSACTION;
    return status | Status.IN_TRANSACTION;
  }
}
