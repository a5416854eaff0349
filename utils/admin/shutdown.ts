/** Stops a server, and returns only when its files are free for a backup or a check. */
import { existsSync } from "@std/fs";
import { join } from "node:path";
import { isError } from "../../src/errors/sql_error.ts";
import { CR_SERVER_LOST, CR_STILL_RUNNING } from "../../src/errors/tools.ts";
import type { Client } from "../../src/client/client.ts";

const POLL_INTERVAL = 50;

export async function shutDown(client: Client, seconds: number): Promise<void> {
  const [[host, pidFile, datadir]] = await client.texts("SELECT @@hostname, @@pid_file, @@datadir");
  const isHere = host === Deno.hostname();
  await client.run("SHUTDOWN").catch((error: unknown) => {
    if (!isError(error, CR_SERVER_LOST)) throw error;
  });
  if (seconds === 0) return;
  const deadline = Date.now() + seconds * 1000;
  while (!client.isClosed || (isHere && (isPresent(pidFile) || isLocked(datadir)))) {
    if (Date.now() > deadline) throw CR_STILL_RUNNING({ seconds });
    await new Promise((resolve) => setTimeout(resolve, POLL_INTERVAL));
  }
}

/** A file that we may not look at tells us nothing, so it is not waited for. */
function isPresent(path: string): boolean {
  try {
    return path !== "" && existsSync(path);
  } catch {
    return false;
  }
}

function isLocked(datadir: string): boolean {
  try {
    using lock = Deno.openSync(join(datadir, "#lock"));
    return !lock.tryLockSync();
  } catch {
    return false;
  }
}
