/** The rows of SHOW BINLOG EVENTS. */
import { ER_ERROR_WHEN_EXECUTING_COMMAND } from "../../errors/binary_log.ts";
import type { Instance } from "../../session/session.ts";
import { quoteIdentifier } from "../../sql/mod.ts";
import { formatGtid, GtidSet } from "../../values/gtid_set.ts";
import { EventFlag, EventType, FIRST_EVENT_AT, FORMAT_VERSION } from "../format/constants.ts";
import { EventReader } from "../format/decode/event_reader.ts";
import type { LogEvent } from "../format/decode/events.ts";
import { EventScanner } from "./event_scanner.ts";

const TYPE_NAMES: Readonly<Record<number, string>> = {
  [EventType.QUERY]: "Query",
  [EventType.ROTATE]: "Rotate",
  [EventType.FORMAT_DESCRIPTION]: "Format_desc",
  [EventType.XID]: "Xid",
  [EventType.TABLE_MAP]: "Table_map",
  [EventType.WRITE_ROWS]: "Write_rows",
  [EventType.UPDATE_ROWS]: "Update_rows",
  [EventType.DELETE_ROWS]: "Delete_rows",
  [EventType.GTID]: "Gtid",
  [EventType.ANONYMOUS_GTID]: "Anonymous_Gtid",
  [EventType.PREVIOUS_GTIDS]: "Previous_gtids",
  [EventType.GTID_TAGGED]: "Gtid_tagged_log_event",
};

export interface ShownEvent {
  readonly file: string;
  readonly start: number;
  readonly end: number;
  readonly type: string;
  readonly serverId: number;
  readonly info: string;
}

function describe(event: LogEvent): string {
  switch (event.kind) {
    case "format":
      return `Server ver: ${event.serverVersion}, Binlog ver: ${FORMAT_VERSION}`;
    case "previousGtids":
      return String(GtidSet.decode(event.encoded));
    case "gtid":
      return `SET @@SESSION.GTID_NEXT= '${event.gtid ? formatGtid(event.gtid) : "ANONYMOUS"}'`;
    case "query": {
      const isUsed = event.database !== "" && !(event.header.flags & EventFlag.SUPPRESS_USE);
      return isUsed ? `use ${quoteIdentifier(event.database)}; ${event.sql}` : event.sql;
    }
    case "tableMap":
      return `table_id: ${event.tableId} (${event.database}.${event.name})`;
    case "rows":
      return `table_id: ${event.tableId} flags: STMT_END_F`;
    case "xid":
      return `COMMIT /* xid=${event.xid} */`;
    case "rotate":
      return `${event.file};pos=${event.offset}`;
    default:
      return "";
  }
}

function failure(reason: string): Error {
  return ER_ERROR_WHEN_EXECUTING_COMMAND({ command: "SHOW BINLOG EVENTS", reason });
}

/** Of the oldest file, unless one is named. It throws at once if there is no such file. */
export function listEvents(
  { store: { disk, history } }: Instance,
  name: string | undefined,
  from: number,
): Iterable<ShownEvent> {
  const file = history.files.find((file) => name === undefined || file.name === name);
  if (file === undefined) throw failure("Could not find target log");
  const end = Math.min(file.size, history.readableEnd(file));
  return function* (): Iterable<ShownEvent> {
    const scanner = new EventScanner(disk.open(file.name), Math.max(from, FIRST_EVENT_AT));
    const reader = new EventReader();
    try {
      for (let start = scanner.offset; start < end; start = scanner.offset) {
        const bytes = scanner.next(end);
        if (bytes === undefined) throw failure("Wrong offset or I/O error");
        const event = reader.read(bytes);
        const { type, serverId } = event.header;
        const info = describe(event);
        yield {
          file: file.name,
          start,
          end: scanner.offset,
          type: TYPE_NAMES[type],
          serverId,
          info,
        };
      }
    } finally {
      scanner.close();
    }
  }();
}
