/** Where a client program does its work: on a server, or on a data directory. */
import type { Target } from "../../src/client/client.ts";
import type { ConnectionOptions } from "./options.ts";
import { RemoteServer } from "./remote_server.ts";

export interface TargetNeeds {
  /** Whether a data directory that is not there yet is set up. */
  readonly mayCreate?: boolean;
  /** How long to keep trying while no server answers. */
  readonly waitSeconds?: number;
  /** TLS would double the time of such work, so on this host it is used only where it must be. */
  readonly movesBulk?: boolean;
}

export async function openTarget(
  options: ConnectionOptions,
  needs: TargetNeeds = {},
): Promise<Target> {
  if (options.datadir === undefined) {
    return new RemoteServer(options, needs.waitSeconds ?? 0, needs.movesBulk ?? false);
  }
  const { DataDirectory } = await import("./data_directory.ts");
  return DataDirectory.open(options.datadir, needs.mayCreate ?? false);
}
