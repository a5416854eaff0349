/** Listens for clients, and keeps track of those that are connected. */
import type { X509Certificate } from "node:crypto";
import type { Engine } from "../engine/engine.ts";
import {
  type Listener,
  listenOnPath,
  listenOnPort,
  type Socket,
  type TcpAddress,
  type TcpSocket,
} from "../host/sockets.ts";
import { clearInterval, performance, setInterval, setTimeout, type Timer } from "../host/timers.ts";
import { count } from "./counters.ts";
import { ServerKeys } from "./login/keys.ts";
import { Origins, plainAddress } from "./login/origins.ts";
import { LoginThrottle } from "./login/throttle.ts";
import { type RemoteAddress, RemoteClient, type Services } from "./remote_client.ts";
import type { TlsIdentity } from "./wire/tls.ts";
import type { Transport } from "./wire/transport.ts";

const CHECK_INTERVAL = 200;
/** The pause after `accept` fails, as it does while the process is out of file descriptors. */
const ACCEPT_RETRY_DELAY = 50;

export interface ServerOptions {
  /** Without one, a certificate is made when a client first asks for TLS. */
  readonly tls?: TlsIdentity;
  /** Those that vouch for the certificates of clients. */
  readonly authorities?: readonly X509Certificate[];
}

export class Server {
  private readonly services: Services;
  private readonly listeners = new Set<Listener>();
  /** Each with the promise of its end. */
  private readonly clients = new Map<RemoteClient, Promise<void>>();
  /** Runs only while there are clients. */
  private timer: Timer | undefined;

  constructor(engine: Engine, { tls, authorities }: ServerOptions = {}) {
    const keys = engine.hooks.keys = new ServerKeys(engine, tls, authorities);
    this.services = { engine, keys, origins: new Origins(), throttle: new LoginThrottle() };
    engine.variables.publish("have_ssl", keys.offersTls ? "YES" : "DISABLED");
  }

  /** Port 0 picks a free one. */
  listen(hostname: string, port: number): TcpAddress {
    const listener = listenOnPort(hostname, port);
    const { variables } = this.services.engine;
    variables.publish("bind_address", hostname);
    variables.publish("port", listener.addr.port);
    this.acceptFrom(listener, (socket: TcpSocket): RemoteAddress => {
      socket.setNoDelay(true);
      socket.setKeepAlive(true);
      return { address: plainAddress(socket.remoteAddr.hostname), port: socket.remoteAddr.port };
    });
    return listener.addr;
  }

  /** `bound` listens there already. */
  async listenOnSocket(path: string, bound?: Listener): Promise<void> {
    this.acceptFrom(bound ?? await listenOnPath(path), (): RemoteAddress => ({ address: "" }));
    this.services.engine.variables.publish("socket", path);
  }

  /** Speaks the protocol on any stream, and resolves when the connection has ended. */
  serve(transport: Transport, remote: RemoteAddress): Promise<void> {
    const { clients, services: { engine } } = this;
    const hasRoom = clients.size <= engine.variables.number("max_connections");
    const client = new RemoteClient(this.services, transport, remote);
    const ended = client.run(hasRoom).then(() => {
      clients.delete(client);
      if (clients.size === 0) clearInterval(this.timer);
    });
    if (clients.size === 0) this.timer = setInterval(() => this.checkTimes(), CHECK_INTERVAL);
    clients.set(client, ended);
    count(engine, "Connections");
    if (!hasRoom) count(engine, "Connection_errors_max_connections");
    if (clients.size > count(engine, "Max_used_connections", 0)) {
      engine.status.set("Max_used_connections", clients.size);
    }
    return ended;
  }

  /** Stops listening and ends every connection. The engine stays open. */
  async close(): Promise<void> {
    for (const listener of this.listeners) listener.close();
    this.listeners.clear();
    for (const client of this.clients.keys()) client.close();
    await Promise.all([...this.clients.values(), this.services.keys.close()]);
  }

  private async acceptFrom<Accepted extends Socket>(
    listener: Listener<Accepted>,
    prepare: (socket: Accepted) => RemoteAddress,
  ): Promise<void> {
    this.listeners.add(listener);
    while (this.listeners.has(listener)) {
      let socket: Accepted | undefined;
      try {
        socket = await listener.accept();
        if (this.listeners.has(listener)) this.serve(socket, prepare(socket));
        else socket.close();
      } catch {
        if (socket !== undefined) socket.close();
        else if (this.listeners.has(listener)) {
          await new Promise((resolve) => setTimeout(resolve, ACCEPT_RETRY_DELAY));
        }
      }
    }
  }

  private checkTimes(): void {
    const now = performance.now();
    for (const client of this.clients.keys()) client.checkTime(now);
  }
}
