import { assertEquals } from "@std/assert";
import { Engine } from "../../src/engine/engine.ts";
import { openEngine } from "../access/support.ts";
import { connect, errorOf } from "../schema/support.ts";
import { FaultyDisk } from "../storage/faulty_disk.ts";
import { Random } from "../storage/random.ts";
import { MYSQL8_OBJECTS, OBJECTS, statementIn } from "./objects.ts";

const ALL_OBJECTS = [...OBJECTS, ...MYSQL8_OBJECTS];
const STATEMENTS = ALL_OBJECTS.map(([, , sql]) => sql);

async function showCreate(run, [kind, name]) {
  return statementIn((await run(`SHOW CREATE ${kind} ${name}`))[0]);
}

/** Runs the statements on a new server, and gives the SHOW CREATE of each object. */
async function definitionsAfter(statements, settings) {
  await using server = await openEngine();
  const run = connect(server.engine);
  await run(settings);
  for (const sql of statements) await run(sql);
  const definitions = [];
  for (const object of ALL_OBJECTS) definitions.push(await showCreate(run, object));
  return definitions;
}

for (
  const settings of [
    "SET time_zone = '+05:30'",
    "SET sql_mode = 'ANSI_QUOTES'",
    "SET sql_quote_show_create = 0",
  ]
) {
  Deno.test(`SHOW CREATE run back gives the same SHOW CREATE after ${settings}`, async () => {
    const definitions = await definitionsAfter(STATEMENTS, settings);
    assertEquals(await definitionsAfter(definitions, settings), definitions);
  });
}

Deno.test("a view shown from another database can be created from there", async () => {
  await using server = await openEngine();
  const run = connect(server.engine);
  for (const sql of STATEMENTS) await run(sql);
  await run("USE mysql");
  for (const view of [["VIEW", "test.halves"], ["VIEW", "test.totals"]]) {
    const definition = await showCreate(run, view);
    await run(`DROP VIEW ${view[1]}; ${definition}`);
    assertEquals(await showCreate(run, view), definition);
  }
});

Deno.test("an object of each kind survives a power cut right after it is created", async () => {
  let disk = new FaultyDisk(new Random(1));
  let engine = await Engine.open(disk);
  const definitions = new Map();
  for (const object of ALL_OBJECTS) {
    await connect(engine)(object[2]);
    definitions.set(object, await showCreate(connect(engine), object));
    disk = disk.afterPowerCut();
    await errorOf(engine.close());
    engine = await Engine.open(disk);
    for (const [earlier, definition] of definitions) {
      assertEquals(await showCreate(connect(engine), earlier), definition);
    }
  }
  await engine.close();
});
