/** INNODB_METRICS: those of InnoDB's counters that have a meaning here. */
import type { Instance } from "../../session/session.ts";
import { BIGINT, DOUBLE, nullable } from "../../values/types.ts";
import type { Listing } from "../information_schema/listing.ts";
import { DATETIME, varchar } from "../information_schema/types.ts";
import { globalStatus, secondsSince } from "./status.ts";

export interface Metric {
  readonly name: string;
  readonly subsystem: string;
  readonly type: "counter" | "status_counter" | "value";
  readonly count: number;
  readonly comment: string;
}

/** By subsystem, the status variable behind each metric. */
const FROM_STATUS = {
  lock: {
    lock_deadlocks: "Innodb_deadlocks",
    lock_row_lock_current_waits: "Innodb_row_lock_current_waits",
    lock_row_lock_time: "Innodb_row_lock_time",
    lock_row_lock_time_avg: "Innodb_row_lock_time_avg",
    lock_row_lock_time_max: "Innodb_row_lock_time_max",
    lock_row_lock_waits: "Innodb_row_lock_waits",
  },
  buffer: {
    buffer_pool_reads: "Innodb_buffer_pool_reads",
    buffer_pool_read_requests: "Innodb_buffer_pool_read_requests",
    buffer_pool_pages_total: "Innodb_buffer_pool_pages_total",
    buffer_pool_pages_data: "Innodb_buffer_pool_pages_data",
    buffer_pool_pages_dirty: "Innodb_buffer_pool_pages_dirty",
    buffer_pool_pages_free: "Innodb_buffer_pool_pages_free",
    buffer_pool_bytes_data: "Innodb_buffer_pool_bytes_data",
    buffer_pool_bytes_dirty: "Innodb_buffer_pool_bytes_dirty",
    buffer_pages_created: "Innodb_pages_created",
    buffer_pages_read: "Innodb_pages_read",
    buffer_pages_written: "Innodb_pages_written",
  },
  os: { os_log_bytes_written: "Innodb_os_log_written", os_log_fsyncs: "Innodb_os_log_fsyncs" },
  log: { log_write_requests: "Innodb_log_write_requests", log_writes: "Innodb_log_writes" },
  dml: {
    dml_reads: "Innodb_rows_read",
    dml_inserts: "Innodb_rows_inserted",
    dml_updates: "Innodb_rows_updated",
    dml_deletes: "Innodb_rows_deleted",
  },
};
/** These tell a state, and can fall. */
const IS_VALUE = /^buffer_pool_(pages|bytes)_|_(current_waits|avg|max)$/;

export function listMetrics(instance: Instance): Metric[] {
  const status = globalStatus(instance);
  const metrics = Object.entries(FROM_STATUS).flatMap(([subsystem, variables]) =>
    Object.entries(variables).map(([name, variable]): Metric => ({
      name,
      subsystem,
      type: IS_VALUE.test(name) ? "value" : "status_counter",
      count: Number(status[variable]),
      comment: `The status variable ${variable}`,
    }))
  );
  const count = instance.store.locks.waits.timeouts;
  const comment = "Waits for a row lock that timed out";
  return [
    { name: "lock_timeouts", subsystem: "lock", type: "counter", count, comment },
    ...metrics,
  ];
}

export const INNODB_METRICS: Listing<Metric> = {
  entries({ execution: { instance, rights } }): Metric[] {
    rights.require("PROCESS");
    return listMetrics(instance);
  },
  columns: {
    NAME: [varchar(193), ({ name }) => name],
    SUBSYSTEM: [varchar(193), ({ subsystem }) => subsystem],
    COUNT: [BIGINT, ({ count }) => count],
    MAX_COUNT: [BIGINT],
    MIN_COUNT: [BIGINT],
    AVG_COUNT: [DOUBLE],
    COUNT_RESET: [BIGINT, ({ count }) => count],
    MAX_COUNT_RESET: [BIGINT],
    MIN_COUNT_RESET: [BIGINT],
    AVG_COUNT_RESET: [DOUBLE],
    TIME_ENABLED: [nullable(DATETIME), (_, { instance }) => Math.floor(instance.startedAt / 1000)],
    TIME_DISABLED: [DATETIME],
    TIME_ELAPSED: [nullable(BIGINT), (_, { instance }) => secondsSince(instance.startedAt)],
    TIME_RESET: [DATETIME],
    STATUS: [varchar(193), "enabled"],
    TYPE: [varchar(193), ({ type }) => type],
    COMMENT: [varchar(193), ({ comment }) => comment],
  },
};
