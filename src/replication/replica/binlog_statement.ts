/**
 * BINLOG applies events that are given in base64. From `mysqlbinlog` these are row events, with
 * SQL between them. Under `binlog_replay_file`, which `vaquita restore` sets, they are all the
 * events of that file, cut anywhere, and are applied as a replica would.
 *
 * @module
 */
import { assert } from "@std/assert";
import { Buffer } from "node:buffer";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import type { Task } from "../../base/task.ts";
import { ServerError } from "../../client/failures.ts";
import {
  ER_BASE64_DECODE_ERROR,
  ER_NO_FORMAT_DESCRIPTION_EVENT_BEFORE_BINLOG_STATEMENT,
  ER_ONLY_FD_AND_RBR_EVENTS_ALLOWED_IN_BINLOG_STATEMENT,
  ER_REPLICA_CORRUPT_EVENT,
} from "../../errors/replica.ts";
import { SqlError } from "../../errors/sql_error.ts";
import type { Execution } from "../../execution/execution.ts";
import { affected, DONE, type Outcome } from "../../execution/results.ts";
import type { Binlog } from "../../sql/tree/replica.ts";
import { REPLAYED_NOTE } from "../../transaction/history/state.ts";
import { BEFORE_ANY_WRITE } from "../../transaction/writes/write_set.ts";
import { formatGtid } from "../../values/gtid_set.ts";
import { EventType, RowsFlag } from "../format/constants.ts";
import { EventReader, readHeader, splitEvents } from "../format/decode/event_reader.ts";
import type { LogEvent, TableMapEvent } from "../format/decode/events.ts";
import { Applier } from "./apply/applier.ts";
import { Filters } from "./apply/filters.ts";
import { applyRows } from "./apply/rows.ts";
import { prepareToApply } from "./apply/statements.ts";
import { GroupTracker } from "./groups.ts";
import { RelayLog } from "./relay_log.ts";

/** `mysqlbinlog` encodes each event by itself, so padding may stand anywhere. */
const PIECES = /[^=]+=*/g;
const NOT_BASE64 = /[^A-Za-z0-9+/=]/;
const PRIVILEGES = { insert: "INSERT", update: "UPDATE", delete: "DELETE" } as const;

export function* binlog(execution: Execution, { base64 }: Binlog): Task<Outcome> {
  const { replay } = execution.session;
  const bytes = decodeBase64(base64);
  if (execution.variables.text("binlog_replay_file") !== "") {
    execution.rights.demand("BINLOG_ADMIN");
    execution.requireWritable();
    if (!(replay.reading instanceof GroupReplay)) replay.read(new GroupReplay(execution));
    assert(replay.reading instanceof GroupReplay);
    return affected(yield* replay.reading.take(execution, bytes));
  }
  if (!(replay.reading instanceof RowReplay)) replay.read(new RowReplay());
  assert(replay.reading instanceof RowReplay);
  yield* replay.reading.take(execution, bytes);
  return DONE;
}

function decodeBase64(text: string): Uint8Array {
  const joined = text.replace(/\s+/g, "");
  if (NOT_BASE64.test(joined) || joined.length % 4 !== 0) throw ER_BASE64_DECODE_ERROR();
  return Buffer.concat((joined.match(PIECES) ?? []).map((piece) => Buffer.from(piece, "base64")));
}

class RowReplay {
  /** Present once the log's format is known. */
  private reader: EventReader | undefined;
  private readonly maps = new Map<number, TableMapEvent>();

  *take(execution: Execution, bytes: Uint8Array): Task {
    const { transaction } = execution;
    const events = [...splitEvents(bytes)];
    const length = events.reduce((sum, event) => sum + event.length, 0);
    if (length === 0 || length < bytes.length) throw ER_REPLICA_CORRUPT_EVENT();
    const savepoint = transaction.current?.savepoint();
    try {
      for (const event of events) yield* this.apply(execution, this.read(event));
    } catch (error) {
      this.maps.clear();
      transaction.current?.rollbackTo(savepoint ?? BEFORE_ANY_WRITE);
      throw error;
    } finally {
      if (savepoint !== undefined) transaction.current?.release(savepoint);
    }
  }

  discard(): void {}

  private read(event: Uint8Array): LogEvent {
    const { type } = readHeader(event);
    if (type === EventType.FORMAT_DESCRIPTION) this.reader = new EventReader();
    if (this.reader === undefined) {
      throw ER_NO_FORMAT_DESCRIPTION_EVENT_BEFORE_BINLOG_STATEMENT({ type: nameOfType(type) });
    }
    return this.reader.read(event);
  }

  private *apply(execution: Execution, event: LogEvent): Task {
    const { instance: { catalog: { nameCase } }, rights } = execution;
    if (event.kind === "tableMap") {
      const [database, name] = [event.database, event.name].map((name) => nameCase.fold(name));
      this.maps.set(event.tableId, { ...event, database, name });
    } else if (event.kind === "rows") {
      const map = this.maps.get(event.tableId);
      if (map === undefined) throw ER_REPLICA_CORRUPT_EVENT();
      if (!rights.allows("BINLOG_ADMIN")) {
        rights.require(PRIVILEGES[event.change], map.database, map.name);
      }
      execution.requireWritable();
      yield* applyRows(execution, map, event);
      if (event.flags & RowsFlag.STATEMENT_END) this.maps.clear();
    } else if (event.kind !== "format" && event.kind !== "rowsQuery") {
      const type = nameOfType(event.header.type);
      throw ER_ONLY_FD_AND_RBR_EVENTS_ALLOWED_IN_BINLOG_STATEMENT({ type });
    }
  }
}

/** As in `Table_map`. */
function nameOfType(type: number): string {
  const name = Object.entries(EventType).find(([, number]) => number === type)?.[0] ?? "UNKNOWN";
  return name[0] + name.slice(1).toLowerCase();
}

class GroupReplay {
  private readonly reader = new EventReader();
  private readonly tracker = new GroupTracker();
  private readonly relay: RelayLog;
  private readonly applier: Applier;
  /** The start of an event that the next statement goes on with. */
  private unread = new ByteBuffer();

  constructor({ instance: { store, catalog }, variables }: Execution) {
    this.relay = new RelayLog(store);
    this.applier = new Applier(this.relay, new Filters({}, (name) => catalog.nameCase.fold(name)));
    prepareToApply(variables);
  }

  /** Returns how many transactions were applied. A failure ends the replay. */
  *take(execution: Execution, bytes: Uint8Array): Task<number> {
    const { provenance, replay } = execution.session;
    provenance.waitsForSync = false;
    try {
      this.queue(bytes);
      let count = 0;
      while (this.relay.hasGroup) count += yield* this.applyNext(execution);
      return count;
    } catch (error) {
      replay.read(undefined);
      throw error;
    } finally {
      provenance.waitsForSync = true;
      yield* execution.instance.store.syncLog();
    }
  }

  discard(): void {
    this.relay.clear();
    this.applier.statements.dropTemporaryTables();
  }

  private queue(bytes: Uint8Array): void {
    const { reader, relay, tracker, unread } = this;
    unread.append(bytes, 0, bytes.length);
    let taken = 0;
    for (const whole of splitEvents(unread.content())) {
      const content = reader.check(whole);
      const event = reader.skim(content);
      if (tracker.breaksOff(event)) {
        relay.dropUnfinishedGroup();
        tracker.reset();
      }
      relay.append(content, tracker.take(event));
      taken += whole.length;
    }
    if (taken > 0) this.unread = ByteBuffer.from(unread.content().subarray(taken));
  }

  private *applyNext(execution: Execution): Task<number> {
    const { applier } = this;
    const first = applier.peek();
    const gtid = first.kind === "gtid" ? first.gtid : undefined;
    const observe = ({ header }: LogEvent, isLast: boolean): void => {
      if (!isLast || first.kind !== "gtid") return;
      const file = execution.variables.text("binlog_replay_file");
      execution.provenance.note = [REPLAYED_NOTE, `${file}:${header.end}`];
    };
    try {
      yield* applier.applyGroup(execution, { gtid, skips: false, observe });
    } catch (error) {
      if (!(error instanceof SqlError) || applier.doing === "") throw error;
      const name = gtid === undefined ? `before position ${first.header.end}` : formatGtid(gtid);
      const message = `Transaction ${name} could not ${applier.doing}: ${error.message}`;
      throw new ServerError(error.errno, error.sqlState, message);
    }
    return Number(first.kind === "gtid");
  }
}
