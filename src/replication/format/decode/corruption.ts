/** A field that reaches past its event's end is damage to the log, not a client's bad packet. */
import { ER_MALFORMED_PACKET } from "../../../errors/protocol.ts";
import { ER_REPLICA_CORRUPT_EVENT } from "../../../errors/replica.ts";
import { isError } from "../../../errors/sql_error.ts";

export function asCorruption(error: unknown): unknown {
  return isError(error, ER_MALFORMED_PACKET) ? ER_REPLICA_CORRUPT_EVENT() : error;
}
