/** Getting data in and out. */
import { assertEquals } from "@std/assert";
import { eventTable, wholesaleTables, writeDelimited, writeDump } from "./data.ts";
import {
  type Arena,
  clientFlags,
  compare,
  type Contender,
  executable,
  execute,
  milliseconds,
  run,
} from "./measure.ts";
import { loadDump } from "./reports.ts";

const EVENTS = 1_000_000;

export async function benchLoading(arena: Arena): Promise<void> {
  const { folder, contenders, scale } = arena;
  const both = (sql: string): Promise<string[]> =>
    Promise.all(contenders.map((each) => execute(each, sql)));
  const expectSame = async (sql: string): Promise<void> => {
    const [theirs, ours] = await both(sql);
    assertEquals(ours, theirs);
  };
  await executable();
  const dump = writeDump(`${folder}/wholesale.sql`, wholesaleTables(scale));
  const loaded = await compare(
    arena,
    { work: "loading a dump through the stock client", goal: 1.5 },
    "ms",
    (contender) => milliseconds(() => loadDump(contender, "restored", dump)),
  );
  if (loaded !== undefined) {
    await expectSame("SELECT COUNT(*), SUM(price), MAX(note) FROM restored.item");
  }

  const events = eventTable(EVENTS * scale);
  const file = writeDelimited(`${folder}/events.tsv`, events);
  const load = async (contender: Contender): Promise<number> => {
    await execute(
      contender,
      `DROP DATABASE IF EXISTS loaded; CREATE DATABASE loaded; CREATE TABLE loaded.event (${events.columns})`,
    );
    return milliseconds(() =>
      execute(contender, `LOAD DATA LOCAL INFILE '${file}' INTO TABLE loaded.event`)
    );
  };
  for (const contender of contenders) await load(contender);
  await compare(arena, { work: "LOAD DATA", goal: 1.5 }, "ms", load);
  await expectSame("SELECT COUNT(*), SUM(amount), MAX(label) FROM loaded.event");

  await compare(arena, { work: "building an index", goal: 1.5 }, "ms", async (contender) => {
    const time = await milliseconds(() =>
      execute(contender, "CREATE INDEX by_visitor ON loaded.event (visitor, day)")
    );
    await execute(contender, "DROP INDEX by_visitor ON loaded.event");
    return time;
  });

  await compare(arena, { work: "dump against mariadb-dump", goal: 1 }, "ms", (contender) => {
    const output = `--result-file=${folder}/out.sql`;
    return milliseconds(() =>
      contender.name === "MariaDB"
        ? run("mariadb-dump", [...clientFlags(contender), "--single-transaction", output, "loaded"])
        : runTool(["dump", ...clientFlags(contender).slice(1), output, "loaded"])
    );
  });
  await benchCheck(arena);
}

export async function runTool(args: readonly string[]): Promise<void> {
  await run(await executable(), args);
}

/** Each tool checks a copy of its own server's table, with two secondary keys. */
async function benchCheck(arena: Arena): Promise<void> {
  const work = "check -e against myisamchk -e";
  if (!arena.only.test(work)) return;
  const { folder, contenders, vaquitaFolder } = arena;
  for (const contender of contenders) {
    await execute(
      contender,
      "ALTER TABLE loaded.event ENGINE=MyISAM, ADD KEY (visitor), ADD KEY (label); FLUSH TABLES",
    );
  }
  const theirFolder = (await execute(contenders[0], "SELECT @@datadir")).trim();
  Deno.copyFileSync(`${vaquitaFolder}/loaded/event.tbl`, `${folder}/event.tbl`);
  await compare(
    arena,
    { work, goal: 1 },
    "ms",
    ({ name }) =>
      milliseconds(() =>
        name === "MariaDB"
          ? run("myisamchk", [
            "--no-defaults",
            "-es",
            "--read-only",
            `${theirFolder}/loaded/event.MYI`,
          ])
          : runTool(["check", "-es", `${folder}/event.tbl`])
      ),
  );
}
