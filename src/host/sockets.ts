/** The host's sockets. A connection is the runtime's own object, so a packet costs no extra call. */

export type Socket = Deno.Conn;
export type TcpSocket = Deno.TcpConn;
export type TcpAddress = Deno.NetAddr;
export type Listener<Accepted extends Socket = Socket> = Deno.Listener<Accepted>;

const BACKLOG = 1024;
const OPEN_TO_ALL = 0o777;

export function listenOnPort(hostname: string, port: number): Deno.TcpListener {
  return Deno.listen({ hostname, port, tcpBacklog: BACKLOG });
}

/** Every user of the host may connect, as over loopback. */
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
