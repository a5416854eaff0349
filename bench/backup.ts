/** A backup beside a dump of the same ten million rows. Only the backup syncs and verifies. */
import { temporaryFolder } from "../tests/support/server.ts";
import { eventTable, writeDelimited } from "./data.ts";
import { runTool } from "./loading.ts";
import { execute, median, milliseconds, type Note, PAIRS, startVaquita } from "./measure.ts";

const ROWS = 10_000_000;

export async function backup(note: Note): Promise<void> {
  using folder = temporaryFolder();
  await using server = await startVaquita(["--datadir", `${folder.path}/data`, "--local-infile"]);
  const events = eventTable(ROWS);
  const file = writeDelimited(`${folder.path}/events.tsv`, events);
  await execute(
    server,
    `USE test; CREATE TABLE event (${events.columns});
      LOAD DATA LOCAL INFILE '${file}' INTO TABLE event; FLUSH TABLES`,
  );
  Deno.removeSync(file);

  const time = (tool: string, ...args: string[]): Promise<number> =>
    milliseconds(() =>
      runTool([tool, "--no-defaults", "-h127.0.0.1", `-P${server.port}`, ...args])
    );
  const [dumped, copy] = [`${folder.path}/dump.sql`, `${folder.path}/copy`];
  const rounds: number[][] = [];
  for (let round = 0; round < PAIRS; round++) {
    const dumping = await time("dump", `--result-file=${dumped}`, "test");
    Deno.removeSync(dumped);
    const whole = await time("backup", copy);
    await execute(server, `UPDATE test.event SET visitor = visitor + 1 WHERE id % 100000 = 0`);
    rounds.push([dumping, whole, await time("backup", copy), dumping / whole]);
    Deno.removeSync(copy, { recursive: true });
  }
  const [dumping, whole, again, ratio] = rounds[0].map((_, at) =>
    median(rounds.map((round) => round[at]))
  );
  const times = [dumping, whole, again].map((each) => `${Math.round(each)} ms`).join(", ");
  note("on 10 million rows: a dump, a backup, and another after 100 changes", times, "");
  note("speed of that backup against the dump", `${ratio.toFixed(1)}×`, "5×");
}
