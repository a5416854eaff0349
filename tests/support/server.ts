/** Servers for tests, on a free loopback port: in this process, or as `vaquita serve`. */
import mysql from "mysql2/promise";
import { fileURLToPath } from "node:url";
import { Engine, type EngineOptions } from "../../src/engine/engine.ts";
import { Server, type ServerOptions } from "../../src/server/mod.ts";
import { MemoryDisk } from "../../src/storage/mod.ts";
import { type Login, RawClient } from "./raw_client.ts";

const MAIN = fileURLToPath(new URL("../../main.ts", import.meta.url));

export interface TestServer extends AsyncDisposable {
  readonly engine: Engine;
  readonly server: Server;
  readonly port: number;
  /** Both log in as root to `test` unless told otherwise, and are closed with the server. */
  connect(options?: mysql.ConnectionOptions): Promise<mysql.Connection>;
  raw(login?: Login): Promise<RawClient>;
}

type TestOptions = Omit<EngineOptions, "variables"> & ServerOptions & {
  variables?: Record<string, string>;
};

/** In memory. Use it with `await using`, which also throws any internal error that it met. */
export async function startServer(options: TestOptions = {}): Promise<TestServer> {
  const variables = new Map(Object.entries(options.variables ?? {}));
  const engine = await Engine.open(new MemoryDisk(), { ...options, variables });
  const server = new Server(engine, options);
  const { port } = server.listen("127.0.0.1", 0);
  const faults: unknown[] = [];
  const clients = new DisposableStack();
  engine.hooks.internalError = (error) => faults.push(error);
  return {
    engine,
    server,
    port,
    connect: async (more) =>
      clients.adopt(await connectTo(port, more), (client) => client.destroy()),
    raw: async (login) =>
      clients.use(await RawClient.connect(port, { database: "test", ...login })),
    async [Symbol.asyncDispose]() {
      clients.dispose();
      await server.close();
      await engine.close();
      if (faults.length > 0) throw faults[0];
    },
  };
}

export async function connectTo(
  port: number,
  options: mysql.ConnectionOptions = {},
): Promise<mysql.Connection> {
  const connection = await mysql.createConnection({
    host: "127.0.0.1",
    port,
    user: "root",
    database: "test",
    ...options,
  });
  // A connection that the server ends says so to its next query.
  connection.on("error", () => {});
  return connection;
}

/** `program`, with its first `args`, stands in for the source: a built file, say. */
type ProgramOptions = Deno.CommandOptions & { program?: string };

function vaquita(args: readonly string[], { program, ...options }: ProgramOptions): Deno.Command {
  const first = program === undefined ? ["run", "-A", "--no-check", MAIN] : options.args ?? [];
  return new Deno.Command(program ?? Deno.execPath(), { ...options, args: [...first, ...args] });
}

/** Runs any subcommand to its end. */
export async function runVaquita(
  args: readonly string[],
  { input = "", ...options }: ProgramOptions & { input?: string | Uint8Array } = {},
): Promise<{ code: number; stdout: string; stderr: string }> {
  const child = vaquita(args, { ...options, stdin: "piped", stdout: "piped", stderr: "piped" })
    .spawn();
  const feeding = new Blob([input as BlobPart]).stream().pipeTo(child.stdin).catch(() => {});
  const { code, stdout, stderr } = await child.output();
  await feeding;
  return {
    code,
    stdout: new TextDecoder().decode(stdout),
    stderr: new TextDecoder().decode(stderr),
  };
}

export interface ServerProcess extends AsyncDisposable {
  readonly port: number;
  readonly readyLine: string;
  readonly child: Deno.ChildProcess;
  /** Returns the exit status. */
  stop(signal?: Deno.Signal): Promise<number>;
}

/** Starts `vaquita serve --port 0` with more flags, and waits until it is ready. */
export async function spawnServer(
  flags: readonly string[],
  options: ProgramOptions = {},
): Promise<ServerProcess> {
  const args = ["serve", "--port=0", "--stop-with-stdin", ...flags];
  const child = vaquita(args, { ...options, stdin: "piped", stdout: "piped" }).spawn();
  let readyLine = "";
  for await (const text of child.stdout.pipeThrough(new TextDecoderStream())) {
    readyLine += text;
    if (readyLine.includes("\n")) break;
  }
  let isRunning = true;
  const ended = child.status.finally(async () => {
    isRunning = false;
    await child.stdin.close().catch(() => {});
  });
  if (!readyLine.includes("ready for connections")) {
    throw new Error(`The server ended with status ${(await ended).code}`);
  }
  const stop = async (signal: Deno.Signal = "SIGTERM"): Promise<number> => {
    if (isRunning) child.kill(signal);
    return (await ended).code;
  };
  const port = Number(/-P (\d+)/.exec(readyLine)?.[1]);
  return { port, readyLine, child, stop, [Symbol.asyncDispose]: async () => void await stop() };
}

/** An empty folder that `using` removes. */
export function temporaryFolder(): { readonly path: string } & Disposable {
  const path = Deno.makeTempDirSync({ prefix: "vaquita-" });
  return { path, [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }) };
}

/** Asks again every few milliseconds, for at most ten seconds. */
export async function eventually(condition: () => boolean | Promise<boolean>): Promise<void> {
  for (const deadline = Date.now() + 10_000; !await condition();) {
    if (Date.now() > deadline) throw new Error(`Never came true: ${condition}`);
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
}
