/** The host's sockets. In Deno a connection is the runtime's own, so a packet costs no extra call. */
import { NodeListener, type TcpAddress } from "./node/sockets.ts";
import { IS_DENO } from "./runtime.ts";
import type { Socket } from "./stream_socket.ts";

export type { Socket, TcpAddress };

export interface TcpSocket extends Socket {
  readonly remoteAddr: TcpAddress;
  setNoDelay(isOn: boolean): void;
  setKeepAlive(isOn: boolean): void;
}

export interface Listener<Accepted extends Socket = Socket> {
  /** Rejects once the listener is closed. */
  accept(): Promise<Accepted>;
  close(): void;
}

const BACKLOG = 1024;
const OPEN_TO_ALL = 0o777;

export function listenOnPort(
  hostname: string,
  port: number,
): Listener<TcpSocket> & { readonly addr: TcpAddress } {
  if (!IS_DENO) return new NodeListener(hostname, port, BACKLOG);
  return Deno.listen({ hostname, port, tcpBacklog: BACKLOG });
}

/** Every user of the host may connect, as over loopback. Only `vaquita serve` asks, in Deno. */
export async function listenOnPath(path: string): Promise<Listener> {
  if (await isAbandoned(path)) Deno.removeSync(path);
  const listener = Deno.listen({ transport: "unix", path });
  try {
    Deno.chmodSync(path, OPEN_TO_ALL);
  } catch (error) {
    listener.close();
    throw error;
  }
  return listener;
}

/** A server that was killed leaves its socket file behind. */
async function isAbandoned(path: string): Promise<boolean> {
  try {
    if (!Deno.lstatSync(path).isSocket) return false;
    (await Deno.connect({ transport: "unix", path })).close();
    return false;
  } catch (error) {
    return error instanceof Deno.errors.ConnectionRefused;
  }
}
