/** Short transactions, as Debian's sysbench runs them. */
import { type Arena, compare, type Contender, execute, run } from "./measure.ts";

const ROWS = 100_000;
const SECONDS = 4;
const WARM_UP_SECONDS = 2;

const RUNS:
  readonly (readonly [test: string, clients: number, isPrepared: boolean, goal: number])[] = [
    ["oltp_point_select", 1, true, 1],
    ["oltp_point_select", 1, false, 1],
    ["oltp_point_select", 8, true, 1],
    ["oltp_point_select", 8, false, 1],
    ["oltp_point_select", 64, true, 1.3],
    ["oltp_point_select", 64, false, 1.3],
    ["oltp_read_only", 8, true, 1.2],
    ["oltp_read_write", 8, true, 1.2],
    ["oltp_update_index", 8, true, 1.2],
    ["oltp_insert", 8, true, 1.2],
  ];

export async function benchSysbench(arena: Arena): Promise<void> {
  const sysbench = ({ port }: Contender, ...args: string[]): Promise<string> =>
    run("sysbench", [
      "--mysql-host=127.0.0.1",
      `--mysql-port=${port}`,
      "--mysql-user=root",
      `--table-size=${ROWS * arena.scale}`,
      ...args,
    ]);
  for (const contender of arena.contenders) {
    await execute(contender, "CREATE DATABASE sbtest");
    await sysbench(contender, "oltp_common", "prepare");
  }
  for (const [test, clients, isPrepared, goal] of RUNS) {
    const work = `${test}, ${clients} client${clients > 1 ? "s" : ""}${isPrepared ? "" : ", text"}`;
    if (!arena.only.test(work)) continue;
    const rate = async (contender: Contender, seconds = SECONDS): Promise<number> => {
      const mode = `--db-ps-mode=${isPrepared ? "auto" : "disable"}`;
      const output = await sysbench(
        contender,
        `--threads=${clients}`,
        `--time=${seconds}`,
        mode,
        test,
        "run",
      );
      return Number(/transactions:.*\(([\d.]+) per sec/.exec(output)![1]);
    };
    for (const contender of arena.contenders) await rate(contender, WARM_UP_SECONDS);
    await compare(arena, { work, goal }, "/s", rate);
  }
}
