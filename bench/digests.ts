/** What `performance_schema` costs a point select: two servers, with it on and off, in turns. */
import { temporaryFolder } from "../tests/support/server.ts";
import { execute, median, type Note, run, startVaquita } from "./measure.ts";

const ROWS = 100_000;
const SECONDS = 2;
/** The difference is small beside the noise, so there are more turns than elsewhere. */
const TURNS = 11;

function sysbench({ port }: { readonly port: number }, ...args: string[]): Promise<string> {
  const place = ["--mysql-host=127.0.0.1", `--mysql-port=${port}`, "--mysql-user=root"];
  return run("sysbench", [...place, `--table-size=${ROWS}`, ...args]);
}

export async function digests(note: Note): Promise<void> {
  using folder = temporaryFolder();
  const start = (state: string): ReturnType<typeof startVaquita> =>
    startVaquita([`--datadir=${folder.path}/${state}`, `--performance-schema=${state}`]);
  await using on = await start("ON");
  await using off = await start("OFF");
  for (const server of [on, off]) {
    await execute(server, "CREATE DATABASE sbtest");
    await sysbench(server, "oltp_common", "prepare");
  }
  for (const [form, mode] of [["prepared", "auto"], ["as text", "disable"]]) {
    const rate = async (server: typeof on): Promise<number> => {
      const flags = ["--threads=8", `--time=${SECONDS}`, `--db-ps-mode=${mode}`];
      const output = await sysbench(server, ...flags, "oltp_point_select", "run");
      return Number(/transactions:.*\(([\d.]+) per sec/.exec(output)?.[1]);
    };
    for (const server of [on, off]) await rate(server);
    const ratios: number[] = [];
    for (let turn = 0; turn < TURNS; turn++) {
      // Each goes first half of the time.
      const order = turn % 2 === 0 ? [on, off] : [off, on];
      const rates = new Map([[order[0], await rate(order[0])], [order[1], await rate(order[1])]]);
      ratios.push(Number(rates.get(on)) / Number(rates.get(off)));
    }
    const loss = `${(100 * (1 - median(ratios))).toFixed(1)}%`;
    note(`point selects lost to digests, ${form}`, loss, "3%");
  }
}
