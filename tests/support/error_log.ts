import { ErrorLog } from "../../src/base/error_log.ts";

/** An error log that hands `hear` its errors and warnings. */
export function overheard(hear) {
  return new ErrorLog({ write: ({ level, message }) => level === "System" || hear(message) });
}
