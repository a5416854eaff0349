/** Where the bytes of LOAD DATA come from: the server's own file, or the client. */
import type { Task } from "../../base/task.ts";
import { ER_CLIENT_LOCAL_FILES_DISABLED } from "../../errors/files.ts";
import { ER_ERROR_ON_READ } from "../../errors/storage.ts";
import type { Execution } from "../../execution/execution.ts";
import type { HostFile } from "../../host/files.ts";
import { openInputFile } from "../../session/files.ts";
import type { LoadData } from "../../sql/mod.ts";

const PIECE_SIZE = 64 << 10;

export interface Input {
  /** The next piece, valid until the one after, or null at the end. */
  read(): Task<Uint8Array | null>;
  close(): Task;
}

export function* openInput(
  execution: Execution,
  { local, path }: LoadData,
): Task<Input> {
  const { sink, session: { replay: { file: logged } } } = execution;
  if (logged !== undefined) return { read: () => logged.read(), *close(): Task {} };
  if (!local) return serverInput(openInputFile(execution, path), path);
  if (sink.requestFile === undefined || execution.variables.number("local_infile") === 0) {
    throw ER_CLIENT_LOCAL_FILES_DISABLED();
  }
  const file = yield* sink.requestFile(path);
  return {
    read: (): Task<Uint8Array | null> => file.read(),
    *close(): Task {
      // The client hears of a failure only once it has sent all.
      while ((yield* file.read()) !== null);
    },
  };
}

function serverInput(file: HostFile, path: string): Input {
  const piece = new Uint8Array(PIECE_SIZE);
  return {
    *read(): Task<Uint8Array | null> {
      yield;
      try {
        const count = file.readSync(piece);
        return count === null ? null : piece.subarray(0, count);
      } catch (error) {
        throw ER_ERROR_ON_READ({ path, reason: (error as Error).message });
      }
    },
    // deno-lint-ignore require-yield
    *close(): Task {
      file.close();
    },
  };
}
