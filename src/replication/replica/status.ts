/** SHOW REPLICA STATUS. */
import type { Task } from "../../base/task.ts";
import type { Execution } from "../../execution/execution.ts";
import type { Outcome } from "../../execution/results.ts";
import type { Columns } from "../../introspection/information_schema/listing.ts";
import { varchar } from "../../introspection/information_schema/types.ts";
import { sendListing } from "../../introspection/show/send.ts";
import type { Failure } from "../../session/replay.ts";
import type { FilterName } from "../../sql/tree/replica.ts";
import { datetimeFromEpoch, formatDatetime, systemTimeZone } from "../../values/temporal/mod.ts";
import { BIGINT, INT, nullable, type Value } from "../../values/types.ts";
import type { Replica } from "./replica.ts";
import { SOURCE_FILE } from "./source_file.ts";
import type { SourceOptions } from "./source_options.ts";

const WORDS = varchar(1024);
const MAYBE_NUMBER = nullable(BIGINT);

interface Entry {
  readonly replica: Replica;
  readonly options: SourceOptions;
}

type Reader = (entry: Entry, execution: Execution) => Value;

function option(name: Exclude<keyof SourceOptions, "IGNORE_SERVER_IDS">): Reader {
  return ({ options }) => options[name];
}

function filter(name: FilterName): Reader {
  return ({ replica }) =>
    replica.applier.applier.filters.list(name)
      .map((rule) => name === "rewrite_db" ? `(${rule.replace("->", ",")})` : rule).join();
}

function yesOrNo(condition: boolean | number): string {
  return condition ? "Yes" : "No";
}

/** As in `261225 02:12:56`. */
function timeOf(failure: Failure | undefined): string {
  if (failure === undefined) return "";
  const moment = datetimeFromEpoch(failure.at * 1000, 0, systemTimeZone());
  return formatDatetime(moment, 0).slice(2).replaceAll("-", "");
}

function secondsBehind({ replica: { applier, receiver, channel } }: Entry): Value {
  if (!applier.isRunning) return null;
  if (!channel.relay.hasGroup) return receiver.isConnected ? 0 : null;
  const now = Date.now() / 1000 - channel.clockLead;
  return Math.max(Math.floor(now - (applier.groupSeconds ?? now)), 0);
}

const COLUMNS: Columns<Entry> = {
  Replica_IO_State: [WORDS, ({ replica }) => replica.receiver.state],
  Source_Host: [WORDS, option("SOURCE_HOST")],
  Source_User: [WORDS, option("SOURCE_USER")],
  Source_Port: [INT, option("SOURCE_PORT")],
  Connect_Retry: [INT, option("SOURCE_CONNECT_RETRY")],
  Source_Log_File: [WORDS, ({ replica }) => replica.channel.received.file],
  Read_Source_Log_Pos: [BIGINT, ({ replica }) => replica.channel.received.offset],
  Relay_Log_File: [WORDS, ""],
  Relay_Log_Pos: [BIGINT, ({ replica }) => replica.channel.relay.applied],
  Relay_Source_Log_File: [WORDS, ({ replica }) => replica.channel.applied.file],
  Replica_IO_Running: [
    WORDS,
    ({ replica: { receiver: { isRunning, isConnected } } }) =>
      isRunning && !isConnected ? "Connecting" : yesOrNo(isRunning),
  ],
  Replica_SQL_Running: [WORDS, ({ replica }) => yesOrNo(replica.applier.isRunning)],
  Replicate_Do_DB: [WORDS, filter("do_db")],
  Replicate_Ignore_DB: [WORDS, filter("ignore_db")],
  Replicate_Do_Table: [WORDS, filter("do_table")],
  Replicate_Ignore_Table: [WORDS, filter("ignore_table")],
  Replicate_Wild_Do_Table: [WORDS, filter("wild_do_table")],
  Replicate_Wild_Ignore_Table: [WORDS, filter("wild_ignore_table")],
  Last_Errno: [INT, ({ replica }) => replica.applier.failure?.errno ?? 0],
  Last_Error: [WORDS, ({ replica }) => replica.applier.failure?.message ?? ""],
  Skip_Counter: [INT, (_, execution) => execution.systemVariable("sql_replica_skip_counter")],
  Exec_Source_Log_Pos: [BIGINT, ({ replica }) => replica.channel.applied.offset],
  Relay_Log_Space: [BIGINT, ({ replica }) => replica.channel.relay.size],
  Until_Condition: [WORDS, ({ replica }) => replica.applier.until.name],
  Until_Log_File: [WORDS, ({ replica }) => replica.applier.until.position?.file ?? ""],
  Until_Log_Pos: [BIGINT, ({ replica }) => replica.applier.until.position?.offset ?? 0],
  Source_SSL_Allowed: [WORDS, ({ options }) => yesOrNo(options.SOURCE_SSL)],
  Source_SSL_CA_File: [WORDS, option("SOURCE_SSL_CA")],
  Source_SSL_CA_Path: [WORDS, ""],
  Source_SSL_Cert: [WORDS, option("SOURCE_SSL_CERT")],
  Source_SSL_Cipher: [WORDS, ""],
  Source_SSL_Key: [WORDS, option("SOURCE_SSL_KEY")],
  Seconds_Behind_Source: [MAYBE_NUMBER, secondsBehind],
  Source_SSL_Verify_Server_Cert: [
    WORDS,
    ({ options }) => yesOrNo(options.SOURCE_SSL_VERIFY_SERVER_CERT),
  ],
  Last_IO_Errno: [INT, ({ replica }) => replica.receiver.failure?.errno ?? 0],
  Last_IO_Error: [WORDS, ({ replica }) => replica.receiver.failure?.message ?? ""],
  Last_SQL_Errno: [INT, ({ replica }) => replica.applier.failure?.errno ?? 0],
  Last_SQL_Error: [WORDS, ({ replica }) => replica.applier.failure?.message ?? ""],
  Replicate_Ignore_Server_Ids: [WORDS, ({ options }) => options.IGNORE_SERVER_IDS.join(", ")],
  Source_Server_Id: [BIGINT, ({ replica }) => replica.channel.sourceId],
  Source_UUID: [WORDS, ({ replica }) => replica.channel.sourceUuid],
  Source_Info_File: [WORDS, SOURCE_FILE],
  SQL_Delay: [INT, option("SOURCE_DELAY")],
  SQL_Remaining_Delay: [MAYBE_NUMBER, ({ replica }) => replica.applier.remainingDelay],
  Replica_SQL_Running_State: [WORDS, ({ replica }) => replica.applier.state],
  Source_Retry_Count: [BIGINT, option("SOURCE_RETRY_COUNT")],
  Source_Bind: [WORDS, option("SOURCE_BIND")],
  Last_IO_Error_Timestamp: [WORDS, ({ replica }) => timeOf(replica.receiver.failure)],
  Last_SQL_Error_Timestamp: [WORDS, ({ replica }) => timeOf(replica.applier.failure)],
  Source_SSL_Crl: [WORDS, ""],
  Source_SSL_Crlpath: [WORDS, ""],
  Retrieved_Gtid_Set: [WORDS, ({ replica }) => String(replica.channel.retrieved)],
  Executed_Gtid_Set: [WORDS, (_, { instance }) => String(instance.store.history.executed)],
  Auto_Position: [INT, ({ options }) => Number(options.SOURCE_AUTO_POSITION !== 0)],
  Replicate_Rewrite_DB: [WORDS, filter("rewrite_db")],
  Channel_Name: [WORDS, ""],
  Source_TLS_Version: [WORDS, option("SOURCE_TLS_VERSION")],
  Source_public_key_path: [WORDS, option("SOURCE_PUBLIC_KEY_PATH")],
  Get_Source_public_key: [INT, option("GET_SOURCE_PUBLIC_KEY")],
  Network_Namespace: [WORDS, ""],
};

function oldHeading(heading: string): string {
  return heading.replace("Replica_", "Slave_").replace("Get_Source", "Get_master")
    .replace("Source", "Master");
}

export function sendStatus(
  execution: Execution,
  replica: Replica,
  isOldSpelling: boolean,
): Task<Outcome> {
  const columns = isOldSpelling
    ? Object.fromEntries(
      Object.entries(COLUMNS).map(([name, column]) => [oldHeading(name), column]),
    )
    : COLUMNS;
  const options = replica.source?.options;
  return sendListing(execution, { columns, entries: () => options ? [{ replica, options }] : [] });
}
