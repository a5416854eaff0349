/** How the cost of the basic operations grows with ten times the rows. */
import { connectTo, temporaryFolder } from "../tests/support/server.ts";
import { eventTable, writeDelimited } from "./data.ts";
import { execute, milliseconds, type Note, startVaquita } from "./measure.ts";

const ROWS = 1_000_000;
const LOOK_UPS = 20_000;

async function timeOperations(rows: number): Promise<Record<string, number>> {
  using folder = temporaryFolder();
  await using server = await startVaquita(["--datadir", `${folder.path}/data`]);
  const events = eventTable(rows);
  const file = writeDelimited(`${folder.path}/events.tsv`, events);
  const client = await connectTo(server.port);
  const time = (sql: string): Promise<number> => milliseconds(() => client.query(sql));
  const load = (): Promise<string> =>
    execute(server, `LOAD DATA LOCAL INFILE '${file}' INTO TABLE test.event`);
  async function lookUp(): Promise<void> {
    for (let round = 0; round < LOOK_UPS; round++) {
      await client.execute("SELECT label FROM event WHERE id = ?", [round * 7919 % rows]);
    }
  }
  const scan = "SELECT shop, SUM(amount) FROM event WHERE units > 4 GROUP BY shop";
  try {
    await client.query(`CREATE TABLE event (${events.columns})`);
    const loading = await milliseconds(load);
    await client.query(scan);
    return {
      "LOAD DATA": loading,
      "20,000 look-ups": await milliseconds(lookUp),
      "a scan": await time(scan),
      "a sort": await time(`SELECT id FROM event ORDER BY amount LIMIT ${rows - 1}, 1`),
    };
  } finally {
    client.destroy();
  }
}

export async function scaling(note: Note): Promise<void> {
  const small = await timeOperations(ROWS);
  const large = await timeOperations(10 * ROWS);
  for (const work of Object.keys(small)) {
    const times = `${Math.round(small[work])} ms, ${Math.round(large[work])} ms`;
    note(`${work}, with 1 and 10 million rows`, times, "");
  }
}
