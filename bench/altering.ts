/** What changing a table of a million rows costs, and how long its writers wait meanwhile. */
import { assertEquals } from "@std/assert";
import type mysql from "mysql2/promise";
import { connectTo, temporaryFolder } from "../tests/support/server.ts";
import { eventTable, writeDelimited } from "./data.ts";
import { execute, median, milliseconds, type Note, startVaquita } from "./measure.ts";

const ROWS = 1_000_000;
const WRITERS = 4;
const ROUNDS = 3;
const ADD_INDEX = "ALTER TABLE event ADD KEY by_visitor (visitor, day), LOCK = NONE";
const DROP_INDEX = "ALTER TABLE event DROP KEY by_visitor";

/** Each write adds one to the table's total of units, by an UPDATE or by a new row. */
class Writers {
  writes = 0;

  constructor(private readonly clients: readonly mysql.Connection[]) {}

  private write(client: mysql.Connection): Promise<unknown> {
    const number = ++this.writes;
    return number % 2 === 0
      ? client.execute("UPDATE event SET units = units + 1, visitor = ? WHERE id = ?", [
        number,
        1 + number * 7919 % (ROWS - 1),
      ])
      : client.execute(
        `INSERT INTO event (id, shop, visitor, units, amount, day, label)
          VALUES (?, 0, ?, 1, 0, '2000-01-01', 'new')`,
        [ROWS + number, number],
      );
  }

  /** How long the work took, and the longest write meanwhile. */
  async during(work: () => Promise<unknown>): Promise<{ time: number; wait: number }> {
    let isOver = false;
    let wait = 0;
    const writing = this.clients.map(async (client) => {
      while (!isOver) {
        const time = await milliseconds(() => this.write(client));
        wait = Math.max(wait, time);
      }
    });
    const time = await milliseconds(work).finally(() => isOver = true);
    await Promise.all(writing);
    return { time, wait };
  }
}

function shown(time: number): string {
  return `${time.toFixed(time < 10 ? 1 : 0)} ms`;
}

export async function altering(note: Note): Promise<void> {
  using folder = temporaryFolder();
  await using server = await startVaquita(["--datadir", `${folder.path}/data`]);
  const events = eventTable(ROWS);
  const file = writeDelimited(`${folder.path}/events.tsv`, events);
  const connections = Array.from({ length: 1 + WRITERS }, () => connectTo(server.port));
  const [client, ...others] = await Promise.all(connections);
  const ask = (sql: string): Promise<string> => execute(server, `USE test; ${sql}`);
  const time = (sql: string): Promise<number> => milliseconds(() => client.query(sql));
  async function medianOf(measure: (round: number) => Promise<number>): Promise<number> {
    const times: number[] = [];
    while (times.length < ROUNDS) times.push(await measure(times.length));
    return median(times);
  }
  const scan = (): Promise<number> =>
    medianOf(() => time("SELECT shop, SUM(amount) FROM event WHERE units > 4 GROUP BY shop"));
  try {
    await ask(
      `CREATE TABLE event (${events.columns}); LOAD DATA LOCAL INFILE '${file}' INTO TABLE event`,
    );
    const plainScan = await scan();
    const instant = await medianOf((round) =>
      time(`ALTER TABLE event ADD added${round} INT DEFAULT 1 FIRST, ALGORITHM = INSTANT`)
    );
    const oldRowScan = await scan();
    await client.query("OPTIMIZE TABLE event");
    const building = await medianOf(() => time(ADD_INDEX).finally(() => client.query(DROP_INDEX)));
    note(
      "an instant change, and building an index",
      `${shown(instant)}, ${shown(building)}`,
      "a tenth",
    );
    note(
      "a scan before and after instant changes",
      `${shown(plainScan)}, ${shown(oldRowScan)}`,
      "",
    );

    const total = "SELECT SUM(units) FROM event";
    const before = Number(await ask(total));
    const writers = new Writers(others);
    for (
      const [what, sql] of [["ADD INDEX", ADD_INDEX], ["a rebuild", "ALTER TABLE event FORCE"]]
    ) {
      const { time: taken, wait } = await writers.during(() => client.query(sql));
      note(
        `the longest wait of ${WRITERS} writers during ${what}, and its time`,
        `${shown(wait)}, ${shown(taken)}`,
        "a fifth; 50 ms",
      );
      assertEquals(Number(await ask(total)), before + writers.writes, "A write was lost");
      assertEquals((await ask("CHECK TABLE event")).trim().split("\t").at(-1), "OK");
    }
    note("writes meanwhile, none of them lost", String(writers.writes), "");
  } finally {
    for (const each of [client, ...others]) each.destroy();
  }
}
