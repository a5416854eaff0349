/** What the binary log costs a writer, and whether a replica applies faster than its source writes. */
import type mysql from "mysql2/promise";
import { connectTo, type ServerProcess, temporaryFolder } from "../tests/support/server.ts";
import { median, milliseconds, type Note, PAIRS, run, startVaquita } from "./measure.ts";

const ROWS = 100_000;
const SECONDS = 4;
const CLIENTS = 8;
const TESTS = ["oltp_write_only", "oltp_update_index", "oltp_insert"];
const LOGGING = ["--log-bin", "--gtid-mode=ON"];

function sysbench({ port }: ServerProcess, scale: number, ...args: string[]): Promise<string> {
  const login = ["--mysql-host=127.0.0.1", `--mysql-port=${port}`, "--mysql-user=root"];
  return run("sysbench", [...login, "--mysql-db=test", `--table-size=${ROWS * scale}`, ...args]);
}

/** Transactions a second. */
async function write(server: ServerProcess, scale: number, test: string): Promise<number> {
  const seconds = Math.ceil(SECONDS * Math.min(scale, 1));
  const output = await sysbench(
    server,
    scale,
    `--threads=${CLIENTS}`,
    `--time=${seconds}`,
    test,
    "run",
  );
  return Number(/transactions:.*\(([\d.]+) per sec/.exec(output)?.[1]);
}

async function executedBy(client: mysql.Connection): Promise<string> {
  const [[{ gtids }]] = await client.query<mysql.RowDataPacket[]>(
    "SELECT @@gtid_executed AS gtids",
  );
  return gtids;
}

function countIn(gtids: string): number {
  return Number(/\d+$/.exec(gtids)?.[0] ?? 0);
}

function perSecond(rates: readonly number[]): string {
  return `${Math.round(median(rates)).toLocaleString("en")}/s`;
}

/** The replica is stopped while its source writes, so that neither takes the other's processor. */
export async function replication(note: Note, scale: number): Promise<void> {
  await using stack = new AsyncDisposableStack();
  const start = async (...flags: string[]): Promise<ServerProcess> =>
    stack.use(await startVaquita(["--datadir", stack.use(temporaryFolder()).path, ...flags]));
  const connect = async ({ port }: ServerProcess): Promise<mysql.Connection> =>
    stack.adopt(await connectTo(port), (client) => client.destroy());
  const plain = await start();
  const source = await start(...LOGGING, "--server-id=1");
  const [writer, replica] = [
    await connect(source),
    await connect(await start(...LOGGING, "--server-id=2")),
  ];
  await replica.query(`CHANGE REPLICATION SOURCE TO SOURCE_HOST = '127.0.0.1',
    SOURCE_PORT = ${source.port}, SOURCE_USER = 'root', SOURCE_AUTO_POSITION = 1`);

  /** Transactions a second, from connecting until all that it lacked is applied and synced. */
  async function catchUp(): Promise<number> {
    const [had, wanted] = [await executedBy(replica), await executedBy(writer)];
    const time = await milliseconds(async () => {
      await replica.query("START REPLICA");
      await replica.query("DO WAIT_FOR_EXECUTED_GTID_SET(?, 600)", [wanted]);
      await replica.query("STOP REPLICA");
    });
    if (await executedBy(replica) !== wanted) throw new Error("The replica did not catch up");
    return (countIn(wanted) - countIn(had)) / time * 1000;
  }

  for (const server of [plain, source]) await sysbench(server, scale, "oltp_common", "prepare");
  await catchUp();
  for (const test of TESTS) {
    const rounds: { unlogged: number; logged: number; applied: number }[] = [];
    // The first round only warms up.
    for (let round = 0; round <= Math.ceil(PAIRS * Math.min(scale, 1)); round++) {
      const [unlogged, logged] = [
        await write(plain, scale, test),
        await write(source, scale, test),
      ];
      rounds.push({ unlogged, logged, applied: await catchUp() });
    }
    rounds.shift();
    const rate = (name: keyof typeof rounds[0]): string =>
      perSecond(rounds.map((round) => round[name]));
    const cost = median(rounds.map(({ unlogged, logged }) => 1 - logged / unlogged));
    const lead = median(rounds.map(({ logged, applied }) => applied / logged));
    const costs = `${(100 * cost).toFixed(1)}% (${rate("unlogged")} without, ${
      rate("logged")
    } with)`;
    note(`${test}: the binary log's cost`, costs, "15%");
    note(
      `${test}: a replica's rate to its source's`,
      `${lead.toFixed(2)}× (${rate("applied")})`,
      "over 1×",
    );
  }
}
