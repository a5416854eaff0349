/** Servers of either kind that follow each other, can be killed, and are compared row by row. */
import { assertEquals } from "@std/assert";
import { connect, createServer } from "node:net";
import { MYSQL_HOME, startMySql } from "../../support/mysql.ts";
import { connectTo, spawnServer, temporaryFolder } from "../../support/server.ts";

export const WITH_GTIDS = ["--gtid-mode=ON", "--enforce-gtid-consistency=ON"];
const PATIENCE_MILLISECONDS = 120_000;

export class Node implements AsyncDisposable {
  private connection;

  /** `server` has `port`, `datadir`, `crash` and a disposer. */
  constructor(readonly server) {}

  get port(): number {
    return this.server.port;
  }

  connect(options = {}) {
    return connectTo(this.port, { database: undefined, multipleStatements: true, ...options });
  }

  /** On a connection that stays until a crash. */
  async query(sql: string) {
    this.connection ??= await this.connect();
    return (await this.connection.query(sql))[0];
  }

  async value(sql: string) {
    return Object.values((await this.query(sql))[0])[0];
  }

  async status() {
    return (await this.query("SHOW REPLICA STATUS"))[0];
  }

  async logFiles(): Promise<string[]> {
    const files = await this.query("SHOW BINARY LOGS");
    return files.map(({ Log_name }) => `${this.server.datadir}/${Log_name}`);
  }

  /** `kill -9`, and a new start. */
  async crash(): Promise<void> {
    this.connection?.destroy();
    this.connection = undefined;
    await this.server.crash();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.connection?.destroy();
    await this.server[Symbol.asyncDispose]();
  }
}

/** With its binary log on, like `startVaquitaNode`. */
export async function startMySqlNode(id: number, flags = WITH_GTIDS): Promise<Node> {
  const own = ["--log-bin=binlog", `--server-id=${id}`, "--performance-schema=OFF"];
  return new Node(await startMySql([...own, "--log-bin-trust-function-creators", ...flags]));
}

/** Its port changes with each start. `fill` may put a backup in its data directory first. */
export async function startVaquitaNode(
  id: number,
  flags = WITH_GTIDS,
  fill?: (datadir: string) => Promise<unknown>,
): Promise<Node> {
  const folder = temporaryFolder();
  const datadir = `${folder.path}/data`;
  await fill?.(datadir);
  const own = [`--datadir=${datadir}`, "--log-bin", `--server-id=${id}`];
  const start = () => spawnServer([...own, ...flags]);
  let running = await start();
  return new Node({
    datadir,
    get port() {
      return running.port;
    },
    kill: () => running.stop("SIGKILL"),
    async crash() {
      await running.stop("SIGKILL");
      running = await start();
    },
    async [Symbol.asyncDispose]() {
      await running.stop("SIGKILL");
      folder[Symbol.dispose]();
    },
  });
}

/** A port of its own in front of a source, whose connections can be cut in the middle of a packet. */
export async function openCable(source: { port: number }) {
  const sockets = new Set();
  let bytesLeft = Infinity;
  const cut = () => sockets.forEach((socket) => socket.destroy());
  const server = createServer((near) => {
    const far = connect(source.port, "127.0.0.1");
    for (const socket of [near, far]) {
      sockets.add(socket.setNoDelay(true).on("error", () => {}));
      socket.on("close", () => sockets.delete(socket));
    }
    near.on("close", () => far.destroy()).pipe(far);
    far.on("close", () => near.end()).on("data", (bytes) => {
      near.write(bytes.subarray(0, Math.min(bytesLeft, bytes.length)));
      if ((bytesLeft -= bytes.length) > 0) return;
      bytesLeft = Infinity;
      far.destroy();
    });
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    port: server.address().port,
    cutAfter: (bytes: number) => void (bytesLeft = bytes),
    async [Symbol.asyncDispose]() {
      cut();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}

export async function follow(
  replica: Node,
  source: { port: number },
  options = "SOURCE_AUTO_POSITION = 1",
): Promise<void> {
  await replica.query(
    `CHANGE REPLICATION SOURCE TO SOURCE_HOST = '127.0.0.1', SOURCE_PORT = ${source.port},
    SOURCE_USER = 'root', SOURCE_CONNECT_RETRY = 1, SOURCE_RETRY_COUNT = 600, ${options};
    START REPLICA`,
  );
}

/** Asks again and again until the answer is true, and returns it. */
export async function until(condition, explain = () => String(condition)) {
  for (const deadline = Date.now() + PATIENCE_MILLISECONDS;;) {
    const answer = await condition();
    if (answer) return answer;
    if (Date.now() > deadline) throw new Error(`Never came true: ${await explain()}`);
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
}

/** Waits until the replica has applied all that the source has. Fails at once if it has stopped. */
export async function catchUp(replica: Node, source: Node): Promise<void> {
  const [{ File, Position, Executed_Gtid_Set }] = await source.query("SHOW BINARY LOG STATUS");
  await until(async () => {
    const status = await replica.status();
    if (status.Replica_SQL_Running === "No" || status.Replica_IO_Running === "No") {
      throw new Error(`The replica has stopped: ${status.Last_SQL_Error || status.Last_IO_Error}`);
    }
    if (status.Auto_Position) {
      return await replica.value(`SELECT GTID_SUBSET('${Executed_Gtid_Set}', @@gtid_executed)`);
    }
    const file = status.Relay_Source_Log_File;
    return file > File || (file === File && status.Exec_Source_Log_Pos >= Position);
  }, async () => JSON.stringify(await replica.status()));
}

/** The names of a database's objects, and each table's rows as their bytes. */
export async function contentsOf(node: { port: number }, database: string) {
  const connection = await connectTo(node.port, {
    database,
    rowsAsArray: true,
    typeCast: (field) => field.buffer()?.toString("latin1") ?? null,
  });
  const lines = async (sql) => (await connection.query(sql))[0].map(JSON.stringify).sort();
  const listed = (view, columns, schema) =>
    lines(`SELECT ${columns} FROM information_schema.${view} WHERE ${schema} = DATABASE()`);
  try {
    await connection.query("SET time_zone = '+00:00', character_set_results = NULL");
    const contents = {
      columns: await listed("COLUMNS", "TABLE_NAME, COLUMN_NAME", "TABLE_SCHEMA"),
      indexes: await listed("STATISTICS", "TABLE_NAME, INDEX_NAME, COLUMN_NAME", "TABLE_SCHEMA"),
      triggers: await listed("TRIGGERS", "TRIGGER_NAME", "TRIGGER_SCHEMA"),
      routines: await listed("ROUTINES", "ROUTINE_NAME", "ROUTINE_SCHEMA"),
    };
    const [tables] = await connection.query("SHOW FULL TABLES WHERE Table_type = 'BASE TABLE'");
    for (const [name] of tables) contents[`rows of ${name}`] = await lines(`TABLE \`${name}\``);
    return contents;
  } finally {
    connection.destroy();
  }
}

export async function assertSameContents(copy, original, database: string): Promise<void> {
  const [found, wanted] = [await contentsOf(copy, database), await contentsOf(original, database)];
  assertEquals(Object.keys(found).sort(), Object.keys(wanted).sort());
  for (const [part, lines] of Object.entries(wanted)) {
    const at = lines.findIndex((line, at) => line !== found[part][at]);
    if (at >= 0) assertEquals(found[part][at]?.split('","'), lines[at].split('","'), part);
    assertEquals(found[part].length, lines.length, part);
  }
}

/** `mysqlbinlog FILES | mysql`. Its output need not be text. */
export async function replayThroughMysqlbinlog(files: string[], target: Node): Promise<void> {
  using folder = temporaryFolder();
  const pipeline = `set -o pipefail; "$0/mysqlbinlog" --no-defaults --local-load="$1" "\${@:2}" |
    "$0/mysql" --no-defaults --binary-mode --local-infile -uroot -h127.0.0.1 -P${target.port}`;
  const args = ["-c", pipeline, `${MYSQL_HOME}/bin`, folder.path, ...files];
  const { code, stderr } = await new Deno.Command("bash", { args }).output();
  assertEquals(code, 0, new TextDecoder().decode(stderr));
}
