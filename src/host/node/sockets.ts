/** A listener on a port, over `node:net`. */
import type { Server, Socket as NetSocket } from "node:net";
import { builtIn } from "../built_ins.ts";
import { StreamSocket } from "../stream_socket.ts";

export interface TcpAddress {
  readonly hostname: string;
  readonly port: number;
}

/** Node's `listen` looks even an address up first, and so binds a turn too late to tell its port. */
interface BindingAtOnce {
  _listen2?(address: string, port: number, family: number, backlog: number): void;
}

class NodeSocket extends StreamSocket {
  readonly remoteAddr: TcpAddress;

  constructor(private readonly socket: NetSocket) {
    super(socket);
    this.remoteAddr = { hostname: socket.remoteAddress ?? "", port: socket.remotePort ?? 0 };
  }

  setNoDelay(isOn: boolean): void {
    this.socket.setNoDelay(isOn);
  }

  setKeepAlive(isOn: boolean): void {
    this.socket.setKeepAlive(isOn);
  }
}

export class NodeListener {
  readonly addr: TcpAddress;
  private readonly server: Server;
  private readonly arrived: NodeSocket[] = [];
  private isClosed = false;
  private wake: (() => void) | undefined;

  constructor(hostname: string, port: number, backlog: number) {
    const { createServer, isIPv6 } = builtIn("net");
    const host = hostname === "localhost" ? "127.0.0.1" : hostname;
    const server: Server & BindingAtOnce = this.server = createServer((socket) => {
      this.arrived.push(new NodeSocket(socket));
      this.wake?.();
    });
    server.on("error", () => {});
    if (server._listen2 === undefined || "bun" in builtIn("process").versions) {
      server.listen({ host, port, backlog });
    } else server._listen2(host, port, isIPv6(host) ? 6 : 4, backlog);
    const bound = server.address();
    if (bound === null || typeof bound === "string") {
      throw new Error(`Cannot listen on ${hostname}, port ${port}`);
    }
    this.addr = { hostname: bound.address, port: bound.port };
  }

  async accept(): Promise<NodeSocket> {
    while (!this.isClosed) {
      const socket = this.arrived.shift();
      if (socket !== undefined) return socket;
      await new Promise<void>((resolve) => this.wake = resolve);
    }
    throw new Error("The listener is closed");
  }

  close(): void {
    this.isClosed = true;
    this.server.close();
    for (const socket of this.arrived.splice(0)) socket.close();
    this.wake?.();
  }
}
