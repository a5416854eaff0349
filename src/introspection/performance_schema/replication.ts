/** A replica's source and its two threads. The applier is the only worker, and has no coordinator. */
import type { ChannelReport, Handling, ThreadReport } from "../../session/replay.ts";
import { formatGtid } from "../../values/gtid_set.ts";
import { datetimeType, INT, makeType, nullable } from "../../values/types.ts";
import {
  type Column,
  type Columns,
  type Listing,
  type Listings,
  yesOrNo,
  ZERO_DATE,
} from "../information_schema/listing.ts";
import { enumeration, LONGTEXT, TEXT, UNSIGNED_INT, varchar } from "../information_schema/types.ts";
import { figure, optionalFigure, type Reader, YES_OR_NO } from "./columns.ts";

type ChannelColumns = Columns<ChannelReport>;
type Read<Result> = Reader<ChannelReport, Result>;

const TIMESTAMP = datetimeType(6);
const PATH = varchar(512);
const MESSAGE = varchar(1024);
const ONE_OR_ZERO = enumeration("1", "0");
const ON_OR_OFF = enumeration("ON", "OFF");

/** One row while there is a source. */
function listing(columns: ChannelColumns): Listing<ChannelReport> {
  return {
    entries({ execution }): ChannelReport[] {
      const report = execution.instance.replica?.report();
      return report === undefined ? [] : [report];
    },
    columns: { CHANNEL_NAME: [varchar(64), ""], ...columns },
  };
}

/** From milliseconds since 1970. What has not happened has the zero date. */
function time(read: Read<number | undefined>): Column<ChannelReport> {
  return [TIMESTAMP, (channel) => {
    const milliseconds = read(channel);
    return milliseconds ? milliseconds / 1000 : ZERO_DATE;
  }];
}

function errorColumns(thread: Read<ThreadReport>): ChannelColumns {
  return {
    LAST_ERROR_NUMBER: [INT, (channel) => thread(channel).failure?.errno ?? 0],
    LAST_ERROR_MESSAGE: [MESSAGE, (channel) => thread(channel).failure?.message ?? ""],
    LAST_ERROR_TIMESTAMP: time((channel) => thread(channel).failure?.at),
  };
}

function handlingColumns(
  name: string,
  work: string,
  read: Read<Handling | undefined>,
): ChannelColumns {
  const commitTime = (field: "committedAt" | "originallyCommittedAt"): Column<ChannelReport> =>
    time((channel) => (read(channel)?.transaction[field] ?? 0) / 1000);
  return {
    [name]: [nullable(varchar(90)), (channel) => {
      const transaction = read(channel)?.transaction;
      if (transaction === undefined) return "";
      return transaction.gtid === undefined ? "ANONYMOUS" : formatGtid(transaction.gtid);
    }],
    [`${name}_ORIGINAL_COMMIT_TIMESTAMP`]: commitTime("originallyCommittedAt"),
    [`${name}_IMMEDIATE_COMMIT_TIMESTAMP`]: commitTime("committedAt"),
    [`${name}_START_${work}_TIMESTAMP`]: time((channel) => read(channel)?.startedAt),
  };
}

/** The last transaction that a thread has finished, and the one that it has in hand. */
function progressColumns(
  [finished, inHand, work]: readonly string[],
  thread: Read<ThreadReport>,
): ChannelColumns {
  const last = `LAST_${finished}_TRANSACTION`;
  return {
    ...handlingColumns(last, work, (channel) => thread(channel).last),
    [`${last}_END_${work}_TIMESTAMP`]: time((channel) => thread(channel).last?.endedAt),
    ...handlingColumns(`${inHand}_TRANSACTION`, work, (channel) => thread(channel).current),
  };
}

function retryColumns(name: string, read: Read<Handling | undefined>): ChannelColumns {
  const error = `${name}_LAST_TRANSIENT_ERROR`;
  return {
    [`${name}_RETRIES_COUNT`]: figure((channel) => read(channel)?.retries ?? 0),
    [`${error}_NUMBER`]: [INT, (channel) => read(channel)?.retriedFor?.errno ?? 0],
    [`${error}_MESSAGE`]: [
      nullable(MESSAGE),
      (channel) => read(channel)?.retriedFor?.message ?? "",
    ],
    [`${error}_TIMESTAMP`]: time((channel) => read(channel)?.retriedFor?.at),
  };
}

function applierColumns(): ChannelColumns {
  return {
    THREAD_ID: optionalFigure(({ applier }) => applier.threadId),
    SERVICE_STATE: [ON_OR_OFF, ({ applier }) => applier.isRunning ? "ON" : "OFF"],
    ...errorColumns(({ applier }) => applier),
  };
}

function connectionConfiguration(): ChannelColumns {
  const option = (name: string): Read<string | number> => (channel) => channel.option(name);
  const flag = (name: string): Read<string> => (channel) => yesOrNo(channel.option(name) !== 0);
  return {
    HOST: [varchar(255), option("SOURCE_HOST")],
    PORT: [INT, option("SOURCE_PORT")],
    USER: [varchar(32), option("SOURCE_USER")],
    NETWORK_INTERFACE: [varchar(60), option("SOURCE_BIND")],
    AUTO_POSITION: [ONE_OR_ZERO, (channel) => channel.option("SOURCE_AUTO_POSITION") ? "1" : "0"],
    SSL_ALLOWED: [enumeration("YES", "NO", "IGNORED"), flag("SOURCE_SSL")],
    SSL_CA_FILE: [PATH, option("SOURCE_SSL_CA")],
    SSL_CA_PATH: [PATH, ""],
    SSL_CERTIFICATE: [PATH, option("SOURCE_SSL_CERT")],
    SSL_CIPHER: [PATH, ""],
    SSL_KEY: [PATH, option("SOURCE_SSL_KEY")],
    SSL_VERIFY_SERVER_CERTIFICATE: [YES_OR_NO, flag("SOURCE_SSL_VERIFY_SERVER_CERT")],
    SSL_CRL_FILE: [varchar(255), ""],
    SSL_CRL_PATH: [varchar(255), ""],
    CONNECTION_RETRY_INTERVAL: [INT, option("SOURCE_CONNECT_RETRY")],
    CONNECTION_RETRY_COUNT: figure((channel) => Number(channel.option("SOURCE_RETRY_COUNT"))),
    HEARTBEAT_INTERVAL: [
      makeType("double", { length: 10, scale: 3 }),
      option("SOURCE_HEARTBEAT_PERIOD"),
    ],
    TLS_VERSION: [varchar(255), option("SOURCE_TLS_VERSION")],
    PUBLIC_KEY_PATH: [PATH, option("SOURCE_PUBLIC_KEY_PATH")],
    GET_PUBLIC_KEY: [YES_OR_NO, flag("GET_SOURCE_PUBLIC_KEY")],
    NETWORK_NAMESPACE: [varchar(64), ""],
    COMPRESSION_ALGORITHM: [varchar(64), option("SOURCE_COMPRESSION_ALGORITHMS")],
    ZSTD_COMPRESSION_LEVEL: [INT, 3],
    TLS_CIPHERSUITES: [TEXT],
    SOURCE_CONNECTION_AUTO_FAILOVER: [ONE_OR_ZERO, "0"],
    GTID_ONLY: [ONE_OR_ZERO, "0"],
  };
}

function connectionStatus(): ChannelColumns {
  return {
    GROUP_NAME: [varchar(36), ""],
    SOURCE_UUID: [varchar(36), ({ sourceUuid }) => sourceUuid],
    THREAD_ID: optionalFigure(({ receiver }) => receiver.threadId),
    SERVICE_STATE: [enumeration("ON", "OFF", "CONNECTING"), ({ receiver }) => {
      if (!receiver.isRunning) return "OFF";
      return receiver.isConnected ? "ON" : "CONNECTING";
    }],
    COUNT_RECEIVED_HEARTBEATS: figure(({ receiver }) => receiver.heartbeats),
    LAST_HEARTBEAT_TIMESTAMP: time(({ receiver }) => receiver.lastHeartbeatAt),
    RECEIVED_TRANSACTION_SET: [LONGTEXT, ({ retrieved }) => String(retrieved)],
    ...errorColumns(({ receiver }) => receiver),
    ...progressColumns(["QUEUED", "QUEUEING", "QUEUE"], ({ receiver }) => receiver),
  };
}

export function replicationListings(): Listings {
  const applier: Read<ThreadReport> = (channel) => channel.applier;
  return {
    replication_connection_configuration: listing(connectionConfiguration()),
    replication_connection_status: listing(connectionStatus()),
    replication_applier_status: listing({
      SERVICE_STATE: applierColumns().SERVICE_STATE,
      REMAINING_DELAY: [nullable(UNSIGNED_INT), ({ applier }) => applier.remainingDelay],
      COUNT_TRANSACTIONS_RETRIES: figure(({ applier }) => applier.retries),
    }),
    replication_applier_status_by_coordinator: {
      ...listing({
        ...applierColumns(),
        ...progressColumns(["PROCESSED", "PROCESSING", "BUFFER"], applier),
      }),
      entries: () => [],
    },
    replication_applier_status_by_worker: listing({
      WORKER_ID: figure(() => 0),
      ...applierColumns(),
      ...progressColumns(["APPLIED", "APPLYING", "APPLY"], applier),
      ...retryColumns("LAST_APPLIED_TRANSACTION", ({ applier }) => applier.last),
      ...retryColumns("APPLYING_TRANSACTION", ({ applier }) => applier.current),
    }),
  };
}
