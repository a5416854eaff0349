/** Where a server can be found: its addresses, its socket and the file with its process id. */
import { CR_CANNOT_LISTEN, CR_CANNOT_LISTEN_ON_SOCKET } from "../../src/errors/commands.ts";
import { CR_CANNOT_WRITE } from "../../src/errors/tools.ts";
import type { Listener } from "../../src/host/sockets.ts";
import type { Server } from "../../src/server/mod.ts";
import { attempt, CommandError, reasonOf } from "../cli/exit.ts";
import type { ServeOptions } from "./options.ts";

/** What had to be opened before root was given up. */
export interface Claims {
  readonly socket?: Listener;
  readonly pidFile?: Deno.FsFile;
  /** A path that leads to the data directory, if its own does not any more. */
  readonly datadir?: string;
}

export interface Place {
  readonly address: string;
  /** The command that connects there. */
  readonly command: string;
}

export function addressesOf(options: ServeOptions): string[] {
  if (options["skip-networking"]) return [];
  return options["bind-address"].split(",").map((address) => address.trim())
    .map((address) => address === "*" ? "0.0.0.0" : address);
}

export async function listen(
  server: Server,
  options: ServeOptions,
  claims: Claims,
): Promise<Place[]> {
  const { socket } = options;
  let port = options.portNumber;
  const places = addressesOf(options).map((address): Place => {
    const bound = attempt(
      (reason) => CR_CANNOT_LISTEN({ port, address, reason }),
      () => server.listen(address, port),
    );
    // If a free port was picked, the other addresses share it.
    port = bound.port;
    const host = ["0.0.0.0", "::"].includes(bound.hostname) ? "127.0.0.1" : bound.hostname;
    return { address: `${bound.hostname}:${port}`, command: `mysql -h ${host} -P ${port} -u root` };
  });
  if (socket === undefined) return places;
  await server.listenOnSocket(socket, claims.socket).catch((error: unknown) => {
    throw new CommandError(CR_CANNOT_LISTEN_ON_SOCKET({ path: socket, reason: reasonOf(error) }));
  });
  return [...places, { address: socket, command: `mysql -S ${socket} -u root` }];
}

/** It is not emptied yet, as it may be that of a running server. */
export function openPidFile(path: string): Deno.FsFile {
  return attempt(
    (reason) => CR_CANNOT_WRITE({ path, reason }),
    () => Deno.openSync(path, { append: true, create: true }),
  );
}

export function keepPidFile(path: string, file = openPidFile(path)): Disposable {
  const replaceText = (text: string): void => {
    if (file.statSync().isFile) file.truncateSync();
    file.writeSync(new TextEncoder().encode(text));
  };
  attempt((reason) => CR_CANNOT_WRITE({ path, reason }), () => replaceText(`${Deno.pid}\n`));
  return {
    [Symbol.dispose](): void {
      try {
        using _ = file;
        // In a folder of root's, it can be emptied but not removed.
        replaceText("");
        Deno.removeSync(path);
      } catch {
        // Nothing depends on its being gone.
      }
    },
  };
}
