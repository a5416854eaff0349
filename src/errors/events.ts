/** Errors of events and their scheduler. */
import { defineError } from "./sql_error.ts";

export const ER_EVENT_ALREADY_EXISTS = defineError(1537, "HY000", "Event '{name}' already exists");
export const ER_EVENT_DOES_NOT_EXIST = defineError(1539, "HY000", "Unknown event '{name}'");
export const ER_EVENT_INTERVAL_NOT_POSITIVE_OR_TOO_BIG = defineError(
  1542,
  "HY000",
  "INTERVAL is either not positive or too big",
);
export const ER_EVENT_ENDS_BEFORE_STARTS = defineError(
  1543,
  "HY000",
  "ENDS is either invalid or before STARTS",
);
export const ER_EVENT_EXEC_TIME_IN_THE_PAST = defineError(
  1544,
  "HY000",
  "Event execution time is in the past. Event has been disabled",
);
export const ER_EVENT_SAME_NAME = defineError(1551, "HY000", "Same old and new event name");
export const ER_EVENT_RECURSION_FORBIDDEN = defineError(
  1576,
  "HY000",
  "Recursion of EVENT DDL statements is forbidden when body is present",
);
export const ER_EVENT_CANNOT_CREATE_IN_THE_PAST = defineError(
  1588,
  "HY000",
  "Event execution time is in the past and ON COMPLETION NOT PRESERVE is set. The event was dropped immediately after creation.",
);
export const ER_EVENT_CANNOT_ALTER_IN_THE_PAST = defineError(
  1589,
  "HY000",
  "Event execution time is in the past and ON COMPLETION NOT PRESERVE is set. The event was not changed. Specify a time in the future.",
);
export const ER_EVENT_COMMENT_TOO_LONG = defineError(
  3507,
  "HY000",
  "Failed to update events dictionary object.",
);
/** For the server's log. */
export const ER_EVENT_REPORT = defineError(
  50510,
  "HY000",
  "Event Scheduler: [{definer}][{event}] {message}",
);
