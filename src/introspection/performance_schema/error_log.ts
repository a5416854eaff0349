/** The recent entries of the error log. */
import type { LogEntry } from "../../base/error_log.ts";
import { nullable } from "../../values/types.ts";
import type { Listing } from "../information_schema/listing.ts";
import { CASE_BLIND_TEXT, enumeration, varchar } from "../information_schema/types.ts";
import { figure, moment } from "./columns.ts";

export function errorLogListing(): Listing<LogEntry> {
  return {
    entries: ({ execution }) => [...execution.instance.errorLog.recent],
    columns: {
      LOGGED: moment(({ microseconds }) => microseconds / 1000),
      THREAD_ID: figure(({ connectionId }) => connectionId),
      PRIO: [enumeration("System", "Error", "Warning", "Note"), ({ level }) => level],
      ERROR_CODE: [nullable(varchar(10)), ({ code }) => code],
      SUBSYSTEM: [nullable(varchar(7)), ({ subsystem }) => subsystem],
      DATA: [CASE_BLIND_TEXT, ({ message }) => message.message],
    },
  };
}
