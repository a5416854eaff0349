/** The statements that show and manage the binary log, and install the plugins that guides name. */
import { isDue } from "../../base/pace.ts";
import type { Task } from "../../base/task.ts";
import { evaluate } from "../../dml/mod.ts";
import {
  ER_RESET_SOURCE_TO_VALUE_OUT_OF_RANGE,
  ER_UNKNOWN_TARGET_BINLOG,
  ER_WARN_PURGE_LOG_IN_USE,
  ER_WARN_PURGE_LOG_IS_ACTIVE,
} from "../../errors/binary_log.ts";
import { ER_NOT_SUPPORTED_YET } from "../../errors/general.ts";
import { ER_NO_BINARY_LOGGING } from "../../errors/show.ts";
import type { Execution } from "../../execution/execution.ts";
import { DONE, type Outcome, ROWS_SENT } from "../../execution/results.ts";
import { describeColumns } from "../../introspection/information_schema/listing.ts";
import { UNSIGNED_INT, varchar } from "../../introspection/information_schema/types.ts";
import { sendListing } from "../../introspection/show/send.ts";
import { countOf } from "../../introspection/show/warnings.ts";
import type {
  InstallPlugin,
  PurgeLogs,
  ResetLogs,
  ShowLog,
  ShowLogEvents,
} from "../../sql/tree/binary_log.ts";
import type { LogFile } from "../../transaction/mod.ts";
import { converter } from "../../values/conversion/mod.ts";
import { stampToEpoch } from "../../values/temporal/mod.ts";
import { datetimeType, makeType, UNSIGNED_BIGINT } from "../../values/types.ts";
import { SEMI_SYNC_PLUGINS } from "../../variables/replication_variables.ts";
import { binaryLogOf } from "./recording.ts";

const FILE_NAME = varchar(512);
const TEXT = makeType("varchar", { length: 16_383, collation: "utf8mb4_general_ci" });
const LAST_FILE_NUMBER = 2_000_000_000;

const EVENT_COLUMNS = describeColumns({
  Log_name: [FILE_NAME],
  Pos: [UNSIGNED_BIGINT, 0],
  Event_type: [varchar(32), ""],
  Server_id: [UNSIGNED_INT, 0],
  End_log_pos: [UNSIGNED_BIGINT, 0],
  Info: [TEXT, ""],
});

export function showLog(execution: Execution, { subject }: ShowLog): Task<Outcome> {
  const { instance, instance: { store: { history } } } = execution;
  const log = binaryLogOf(instance);
  switch (subject) {
    case "status":
      return sendListing(execution, {
        entries: () => log ? [history.point()] : [],
        columns: {
          File: [FILE_NAME, ({ file }) => file],
          Position: [UNSIGNED_BIGINT, ({ offset }) => offset],
          Binlog_Do_DB: [varchar(255), ""],
          Binlog_Ignore_DB: [varchar(255), ""],
          Executed_Gtid_Set: [TEXT, ({ gtids }) => gtids],
        },
      });
    case "files":
      if (log === undefined) throw ER_NO_BINARY_LOGGING();
      return sendListing(execution, {
        entries: () => [...history.files],
        columns: {
          Log_name: [FILE_NAME, ({ name }) => name],
          File_size: [UNSIGNED_BIGINT, ({ size }) => size],
          Encrypted: [varchar(3), "No"],
        },
      });
    case "replicas":
    case "slaves": {
      const [source, replica] = subject === "replicas"
        ? ["Source_Id", "Replica"]
        : ["Master_id", "Slave"];
      return sendListing(execution, {
        entries: () => log?.source.replicas() ?? [],
        columns: {
          [subject === "replicas" ? "Server_Id" : "Server_id"]: [
            UNSIGNED_INT,
            ({ serverId }) => serverId,
          ],
          Host: [varchar(255), ({ host }) => host],
          Port: [UNSIGNED_INT, ({ port }) => port],
          [source]: [UNSIGNED_INT, instance.variables.number("server_id")],
          [`${replica}_UUID`]: [varchar(36), ({ uuid }) => uuid],
        },
      });
    }
  }
}

export function* showLogEvents(
  execution: Execution,
  { file, from, limit }: ShowLogEvents,
): Task<Outcome> {
  const { instance, sink } = execution;
  const first = limit?.offset === undefined ? 0 : yield* countOf(execution, limit.offset);
  const last = limit === undefined ? Infinity : first + (yield* countOf(execution, limit.count));
  const events = binaryLogOf(instance)?.listEvents(instance, file, from) ?? [];
  sink.beginRows(EVENT_COLUMNS.map((column) => ({ ...column, tableAlias: "" })));
  let count = 0;
  for (const { file, start, type, serverId, end, info } of events) {
    if (count++ >= last) break;
    if (count > first && sink.row([file, start, type, serverId, end, info])) yield* sink.drain();
    if (isDue()) yield;
  }
  return ROWS_SENT;
}

export function* purgeLogs(execution: Execution, statement: PurgeLogs): Task<Outcome> {
  const log = binaryLogOf(execution.instance);
  if (log === undefined) return DONE;
  const { files } = log.history;
  let isUnwanted: (file: LogFile) => boolean;
  if (typeof statement.limit === "string") {
    const names = files.map(({ name }) => name);
    if (!names.includes(statement.limit)) throw ER_UNKNOWN_TARGET_BINLOG();
    const older = names.slice(0, names.indexOf(statement.limit));
    isUnwanted = ({ name }) => older.includes(name);
  } else {
    const { value, type } = yield* evaluate(execution, statement.limit);
    const convert = converter(type, datetimeType(0));
    const stamp = value === null || convert === undefined
      ? value
      : convert(value as never, execution);
    if (!stamp) return DONE;
    const limit = stampToEpoch(Number(stamp), execution.timeZone);
    isUnwanted = ({ endedAt = Date.now() / 1000 }) => endedAt < limit;
  }
  const total = files.filter(isUnwanted).length;
  const kept = yield* log.purge(isUnwanted);
  if (kept === undefined) return DONE;
  const readers = log.source.readersOf(kept);
  const purged = total - log.history.files.filter(isUnwanted).length;
  execution.note(
    kept.endedAt === undefined
      ? ER_WARN_PURGE_LOG_IS_ACTIVE({ file: kept.name })
      : ER_WARN_PURGE_LOG_IN_USE({ file: kept.name, readers, purged, total }),
    "Warning",
  );
  return DONE;
}

export function* resetLogs(execution: Execution, { firstNumber }: ResetLogs): Task<Outcome> {
  const { instance, instance: { store: { history } } } = execution;
  if (firstNumber < 1 || firstNumber > LAST_FILE_NUMBER) {
    throw ER_RESET_SOURCE_TO_VALUE_OUT_OF_RANGE({ value: firstNumber, limit: LAST_FILE_NUMBER });
  }
  const log = binaryLogOf(instance);
  if (log !== undefined) yield* log.reset(firstNumber);
  else if (!history.executed.isEmpty || history.files.length > 0) {
    yield* history.revise((state) => state.clear(instance.store.disk));
  }
  return DONE;
}

const BUILT_IN = { PLUGIN: SEMI_SYNC_PLUGINS, COMPONENT: ["file://component_query_attributes"] };

/** What is built in needs no installing, and there is nothing else. */
export function installPlugin(_: Execution, { installs, object, name }: InstallPlugin): Outcome {
  const newName = name.toLowerCase().replace("master", "source").replace("slave", "replica");
  if (installs && BUILT_IN[object].includes(newName)) return DONE;
  throw ER_NOT_SUPPORTED_YET({
    feature: `${installs ? "INSTALL" : "UNINSTALL"} ${object} ${name}`,
  });
}
