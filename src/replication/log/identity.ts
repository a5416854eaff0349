/** The server's UUID, which lasts in `auto.cnf` as it does in MySQL. */
import type { Task } from "../../base/task.ts";
import { isError } from "../../errors/sql_error.ts";
import { ER_DISK_FULL } from "../../errors/storage.ts";
import type { Instance } from "../../session/session.ts";
import { parseUuid } from "../../values/gtid_set.ts";

const PATH = "auto.cnf";
const SETTING = /^\s*server[-_]uuid\s*=(.*)$/m;

/** An option counts before the file, which is made if it is missing. */
export function* settleServerUuid({ store, variables }: Instance): Task {
  const { disk, history } = store;
  const text = disk.exists(PATH) ? new TextDecoder().decode(disk.readFile(PATH)) : "";
  const known = parseUuid(variables.text("server_uuid")) ??
    parseUuid(SETTING.exec(text)?.[1] ?? "");
  history.serverUuid = known ?? crypto.randomUUID();
  variables.publish("server_uuid", history.serverUuid);
  if (known !== undefined) return;
  const bytes = new TextEncoder().encode(`[auto]\nserver-uuid=${history.serverUuid}\n`);
  try {
    yield* store.changeFiles([{ kind: "write", path: PATH, bytes }]);
  } catch (error) {
    // A full disk does not stop a start. The next one makes another.
    if (!isError(error, ER_DISK_FULL)) throw error;
  }
}
