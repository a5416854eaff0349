/** The prepared statements of one connection, and the commands that act on them. */
import { runTask } from "../../base/task.ts";
import type { Connection, PreparedStatement } from "../../engine/connection.ts";
import {
  ER_MAX_PREPARED_STMT_COUNT_REACHED,
  ER_PS_MANY_PARAM,
  ER_STMT_HAS_NO_OPEN_CURSOR,
  ER_UNKNOWN_STMT_HANDLER,
} from "../../errors/protocol.ts";
import type { Inputs } from "../../execution/inputs.ts";
import type { ResultColumn } from "../../execution/results.ts";
import type { Payload } from "../../values/encoding/payload.ts";
import { placeholderStringType } from "../../values/placeholder_types.ts";
import { BINARY_COLLATION, nullable } from "../../values/types.ts";
import { count } from "../counters.ts";
import { resultsCollation, writeColumnDefinition } from "../results/column_definition.ts";
import type { Reply } from "../results/reply.ts";
import { RowEncoding } from "../results/row_encoding.ts";
import { Marker } from "../wire/constants.ts";
import { writeInt16, writeInt32 } from "../wire/fields.ts";
import { encodeRun, type PacketWriter } from "../wire/packet_writer.ts";
import { RowCursor } from "./cursor.ts";
import { type LongDataTotal, Parameters } from "./parameters.ts";

const MAX_PLACEHOLDERS = 0xffff;
const READ_ONLY_CURSOR = 1;
const HAS_VALUE_COUNT = 8;
const COUNTER = "Prepared_stmt_count";

/** A placeholder takes the type of whatever is bound to it, so each is announced as a string. */
const PLACEHOLDER: ResultColumn = {
  name: "?",
  tableAlias: "",
  type: nullable(placeholderStringType(0, BINARY_COLLATION)),
};

interface Entry {
  readonly prepared: PreparedStatement;
  readonly parameters: Parameters;
  cursor: RowCursor | undefined;
}

export class PreparedStatements {
  private readonly entries = new Map<number, Entry>();
  private readonly longData: LongDataTotal = { bytes: 0 };
  private lastId = 0;

  constructor(
    private readonly connection: Connection,
    private readonly reply: Reply,
    private readonly output: PacketWriter,
    private readonly takesAttributes: boolean,
  ) {}

  prepare(sql: string): void | Promise<void> {
    const { session } = this.connection;
    const { instance } = session;
    const limit = instance.variables.number("max_prepared_stmt_count");
    if (count(instance, COUNTER, 0) >= limit) throw ER_MAX_PREPARED_STMT_COUNT_REACHED({ limit });
    const prepared = this.connection.prepare(sql);
    if (prepared instanceof Promise) return prepared.then((ready) => this.announce(ready));
    this.announce(prepared);
  }

  private announce(prepared: PreparedStatement): void {
    const { instance, settings } = this.connection.session;
    const { columns, placeholderCount } = prepared;
    if (placeholderCount > MAX_PLACEHOLDERS) throw ER_PS_MANY_PARAM();
    const parameters = new Parameters(placeholderCount, this.longData, this.takesAttributes);
    this.entries.set(++this.lastId, { prepared, parameters, cursor: undefined });
    count(instance, COUNTER);

    const buffer = this.output.begin();
    buffer.appendByte(Marker.OK);
    writeInt32(buffer, this.lastId);
    writeInt16(buffer, columns.length);
    writeInt16(buffer, placeholderCount);
    buffer.appendByte(0);
    writeInt16(buffer, prepared.warningCount);
    this.output.end();
    this.reply.describe(encodeRun(
      new Array<ResultColumn>(placeholderCount).fill(PLACEHOLDER),
      (packet, column) => writeColumnDefinition(packet, column, null),
    ));
    this.reply.describe(RowEncoding.of(columns, resultsCollation(settings)).definitions);
  }

  execute(payload: Payload): void | Promise<void> {
    const { session } = this.connection;
    const entry = this.find(payload.uint32(), "mysqld_stmt_execute");
    const { prepared, parameters } = entry;
    const flags = payload.uint8();
    payload.skip(4); // An iteration count, which is always 1.
    const hasCount = this.takesAttributes &&
      (parameters.count > 0 || (flags & HAS_VALUE_COUNT) !== 0);
    const sent = hasCount ? payload.length() : parameters.count;
    const inputs = parameters.read(payload, session.settings, sent);
    session.queryAttributes = parameters.attributes;
    closeCursor(entry);
    this.reply.isBinary = true;
    if ((flags & READ_ONLY_CURSOR) !== 0 && prepared.statement.kind === "selectStatement") {
      return this.openCursor(entry, inputs);
    }
    return this.connection.execute(prepared, inputs, this.reply);
  }

  fetch(payload: Payload): void | Promise<void> {
    const id = payload.uint32();
    const { cursor } = this.find(id, "mysqld_stmt_fetch");
    if (!cursor?.isOpen) throw ER_STMT_HAS_NO_OPEN_CURSOR({ id });
    return runTask(cursor.fetch(this.output, payload.uint32()));
  }

  reset(payload: Payload): void {
    const entry = this.find(payload.uint32(), "mysqld_stmt_reset");
    entry.parameters.discardLongData();
    closeCursor(entry);
    this.reply.acknowledge();
  }

  /** Has no reply, not even an error. */
  sendLongData(payload: Payload): void {
    if (payload.remaining < 4) return;
    const { settings } = this.connection.session;
    this.entries.get(payload.uint32())?.parameters.appendLongData(payload, settings);
  }

  /** Has no reply, not even an error. */
  close(payload: Payload): void {
    if (payload.remaining >= 4) this.remove(payload.uint32());
  }

  closeAll(): void {
    for (const id of this.entries.keys()) this.remove(id);
  }

  private async openCursor(entry: Entry, inputs: Inputs): Promise<void> {
    const { instance, settings } = this.connection.session;
    const rows = instance.store.createSpillFile();
    const cursor = new RowCursor(this.reply, rows, resultsCollation(settings));
    entry.cursor = cursor;
    try {
      await this.connection.execute(entry.prepared, inputs, cursor);
    } finally {
      if (!cursor.isOpen) closeCursor(entry);
    }
  }

  private find(id: number, command: string): Entry {
    const entry = this.entries.get(id);
    if (entry === undefined) throw ER_UNKNOWN_STMT_HANDLER({ name: id, command });
    return entry;
  }

  private remove(id: number): void {
    const entry = this.entries.get(id);
    if (entry === undefined) return;
    entry.parameters.discardLongData();
    closeCursor(entry);
    this.entries.delete(id);
    count(this.connection.session.instance, COUNTER, -1);
  }
}

function closeCursor(entry: Entry): void {
  entry.cursor?.close();
  entry.cursor = undefined;
}
