import { assert, assertEquals } from "@std/assert";
import { Engine } from "../../src/engine/engine.ts";
import { FaultyDisk } from "../storage/faulty_disk.ts";
import { Random } from "../storage/random.ts";
import { connect, errorOf } from "./support.ts";

const SETUP = `SET timestamp = 1; CREATE TABLE parent (id INT PRIMARY KEY, n INT);
  CREATE TABLE child (id INT, FOREIGN KEY (id) REFERENCES parent (id));
  CREATE VIEW v AS SELECT 1;
  INSERT INTO parent VALUES (1, 2); INSERT INTO child VALUES (1)`;

const CHANGES = [
  "RENAME TABLE parent TO swap, child TO parent, swap TO child",
  "ALTER TABLE parent CHANGE id number INT, ADD KEY (n), RENAME TO mother",
  "ALTER TABLE parent ADD UNIQUE (n)",
  "DROP TABLE child, parent",
  "CREATE DATABASE copy LIKE test",
  "DROP DATABASE test",
];

/** Every definition and row outside `mysql`. */
async function stateOf(engine: Engine) {
  const { catalog } = engine;
  const run = connect(engine);
  const state = [];
  for (const database of catalog.listDatabases().filter((name) => name !== "mysql")) {
    state.push(database, catalog.listViews(database));
    for (const name of catalog.listTables(database)) {
      const definition = { ...catalog.findTable(database, name)!.definition, createdAt: 0 };
      state.push(name, definition, await run(`SELECT * FROM ${database}.${name}`));
    }
  }
  return JSON.stringify(state);
}

for (const change of CHANGES) {
  Deno.test(`a power cut at any write leaves all or none of ${change}`, async () => {
    const states: string[] = [];
    for (let survived = 0;; survived++) {
      const disk = new FaultyDisk(new Random(survived));
      const engine = await Engine.open(disk);
      const run = connect(engine);
      await run(SETUP);
      const before = await stateOf(engine);
      disk.dieAtChange = disk.changes + survived + 1;
      const hasFailed = await errorOf(run(change)) !== 0;
      const after = hasFailed ? undefined : await stateOf(engine);
      const next = disk.afterPowerCut();
      await errorOf(engine.close());
      const recovered = await Engine.open(next);
      states.push(await stateOf(recovered));
      await recovered.close();
      if (hasFailed) continue;
      assert(survived > 0 && before !== after);
      assertEquals(states.at(-1), after);
      assertEquals(states.filter((state) => state !== before && state !== after), []);
      return;
    }
  });
}
