/**
 * The result of a prepared statement that the client fetches a few rows at a time.
 *
 * The connection must be free for other statements between fetches, so the statement runs to its
 * end first. Its encoded rows wait in a spill file, and hold no snapshot or lock.
 *
 * @module
 */
import { assert } from "@std/assert";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Task } from "../../base/task.ts";
import type { Outcome, ResultColumn, ResultSink } from "../../execution/results.ts";
import type { SpillFile, SpillReader } from "../../storage/mod.ts";
import type { LentValue } from "../../values/text/mod.ts";
import type { Reply } from "../results/reply.ts";
import { RowEncoding } from "../results/row_encoding.ts";
import { Status } from "../wire/constants.ts";
import type { PacketWriter } from "../wire/packet_writer.ts";

export class RowCursor implements ResultSink {
  private readonly record = new ByteBuffer();
  private columns: readonly ResultColumn[] = [];
  private encoding: RowEncoding | undefined;
  private reader: SpillReader | undefined;

  /** `results` is what `resultsCollation` gives. */
  constructor(
    private readonly reply: Reply,
    private readonly rows: SpillFile,
    private readonly results: string | null,
  ) {}

  get isOpen(): boolean {
    return this.reader !== undefined;
  }

  beginRows(columns: readonly ResultColumn[]): void {
    this.columns = columns;
    this.encoding = RowEncoding.of(columns, this.results);
  }

  row(values: readonly LentValue[]): boolean {
    this.record.length = 0;
    assert(this.encoding !== undefined, "A row came before its columns");
    this.encoding.writeBinaryRow(this.record, values);
    this.rows.append(this.record);
    return false;
  }

  *drain(): Task {}

  finish(outcome: Outcome, moreResults: boolean): void {
    if (!outcome.hasRows) return this.reply.finish(outcome, moreResults);
    this.reader = this.rows.reader();
    this.reply.announce(this.columns);
    this.reply.endRows(Status.CURSOR_EXISTS);
  }

  /** Sends up to `count` rows. The cursor closes with the fetch that finds no more. */
  *fetch(output: PacketWriter, count: number): Task {
    const { reader } = this;
    assert(reader !== undefined, "The cursor is closed");
    for (let sent = 0; sent < count; sent++) {
      if (!reader.advance()) {
        this.close();
        return this.reply.endRows(Status.LAST_ROW_SENT);
      }
      output.begin().append(reader.block.bytes, reader.start, reader.end);
      output.end();
      if (this.reply.isFull) yield* this.reply.drain();
    }
    this.reply.endRows(Status.CURSOR_EXISTS);
  }

  close(): void {
    this.reader = undefined;
    this.rows.discard();
  }
}
