/** Where a replica is to begin, or why it cannot. Replicas and their users match on these words. */
import { ER_SOURCE_FATAL_ERROR_READING_BINLOG } from "../../errors/binary_log.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import type { Instance } from "../../session/session.ts";
import type { LogFile } from "../../transaction/mod.ts";
import type { GtidSet } from "../../values/gtid_set.ts";
import { FIRST_EVENT_AT } from "../format/constants.ts";
import { previousGtidsOf } from "../log/log_files.ts";

export const FILE_NOT_FOUND = "Could not find first log file name in binary log index file";

export function refusal(text: string): SqlError {
  return ER_SOURCE_FATAL_ERROR_READING_BINLOG({ text });
}

/** An empty name is the oldest file's. */
export function findFile({ store: { history } }: Instance, name: string, offset: number): LogFile {
  const bareName = name.slice(name.lastIndexOf("/") + 1);
  const file = history.files.find((file) => name === "" || file.name === bareName);
  if (file === undefined) throw refusal(FILE_NOT_FOUND);
  const wrong = "Client requested source to start replication from position";
  if (offset < FIRST_EVENT_AT) throw refusal(`${wrong} < ${FIRST_EVENT_AT}`);
  if (offset > history.readableEnd(file)) throw refusal(`${wrong} > file size`);
  return file;
}

/** The newest file before which the replica lacks nothing. */
export function findFirstLacking(
  { store: { history }, variables }: Instance,
  has: GtidSet,
): LogFile {
  const mode = variables.text("gtid_mode");
  if (mode !== "ON") {
    throw refusal(
      `The replication sender thread cannot start in AUTO_POSITION mode: this server has GTID_MODE = ${mode} instead of ON.`,
    );
  }
  if (!has.ofServer(history.serverUuid).isSubsetOf(history.executed.union(history.owned))) {
    throw refusal("Replica has more GTIDs than the source has, using the source's SERVER_UUID.");
  }
  const missing = history.purged.subtract(has);
  const file = history.files.findLast((file) => previousGtidsOf(file).isSubsetOf(has));
  if (missing.isEmpty && file !== undefined) return file;
  throw refusal(
    `Cannot replicate because the source purged required binary logs. The missing transactions are '${missing}'`,
  );
}
