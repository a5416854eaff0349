import { assert, assertEquals, assertNotEquals } from "@std/assert";
import { Engine } from "../../src/engine/engine.ts";
import { FaultyDisk } from "../storage/faulty_disk.ts";
import { Random } from "../storage/random.ts";
import { overheard } from "../support/error_log.ts";
import { eventually } from "../support/server.ts";
import { connect, errorOf } from "./support.ts";

const SETUP = `SET timestamp = 1; CREATE TABLE parent (id INT PRIMARY KEY, n INT);
  CREATE TABLE child (id INT, FOREIGN KEY (id) REFERENCES parent (id));
  CREATE VIEW v AS SELECT 1;
  INSERT INTO parent VALUES (1, 2); INSERT INTO child VALUES (1)`;

const CHANGES = [
  "RENAME TABLE parent TO swap, child TO parent, swap TO child",
  "ALTER TABLE parent CHANGE id number INT, ADD KEY (n), RENAME TO mother",
  "ALTER TABLE parent ADD UNIQUE (n)",
  "ALTER TABLE parent DROP n, ADD label CHAR(3) DEFAULT 'new' FIRST, ALGORITHM = INSTANT",
  "ALTER TABLE parent CHANGE id number INT AFTER n, RENAME TO mother, ALGORITHM = INSTANT",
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

async function prepare(seed: number) {
  const disk = new FaultyDisk(new Random(seed));
  const engine = await Engine.open(disk);
  const run = connect(engine);
  await run(SETUP);
  return { disk, engine, run };
}

for (const change of CHANGES) {
  Deno.test(`a power cut at any write leaves all or none of ${change}`, async () => {
    const model = await prepare(0);
    const before = await stateOf(model.engine);
    await model.run(change);
    const after = await stateOf(model.engine);
    await model.engine.close();
    assertNotEquals(before, after);

    for (let write = 1, wasCut = true; wasCut; write++) {
      const { disk, engine, run } = await prepare(write);
      disk.dieAtChange = disk.changes + write;
      const isAcknowledged = await errorOf(run(change)) === 0;
      wasCut = disk.isDead;
      const next = disk.afterPowerCut();
      await errorOf(engine.close());
      const recovered = await Engine.open(next);
      const state = await stateOf(recovered);
      await recovered.close();
      assert(wasCut || isAcknowledged);
      if (isAcknowledged || state !== before) assertEquals(state, after);
    }
  });
}

for (const change of ["ADD extra INT FIRST, ADD UNIQUE (n)", "ADD extra INT FIRST, FORCE"]) {
  Deno.test(`a power cut at any write of ${change} keeps what was committed meanwhile`, async () => {
    for (let write = 1, wasCut = true; wasCut; write++) {
      const { disk, engine, run } = await prepare(write);
      const alterer = connect(engine);
      await run("BEGIN; INSERT INTO parent VALUES (3, 4)");
      const altering = errorOf(alterer(`ALTER TABLE parent ${change}, LOCK = NONE`));
      await eventually(() => alterer.session.transaction.locks.isWaiting);
      disk.dieAtChange = disk.changes + write;
      const isCommitted = await errorOf(run("COMMIT")) === 0;
      const isAltered = await altering === 0;
      wasCut = disk.isDead;
      const next = disk.afterPowerCut();
      await errorOf(engine.close());
      const recovered = await Engine.open(next, { errorLog: overheard(() => {}) });
      const read = connect(recovered);
      const rows = await read("SELECT * FROM parent ORDER BY id");
      const findings = (await read("CHECK TABLE parent")).slice(0, -1).map((row) => row[3]);
      // The cut may have torn one of the two headers.
      assertEquals(findings.filter((finding) => !finding.includes("copy of the header")), []);
      await recovered.close();
      const isNew = isAltered || rows[0].length === 3;
      const expected = isCommitted || isNew || rows.length > 1 ? [[1, 2], [3, 4]] : [[1, 2]];
      assertEquals(rows, expected.map((row) => isNew ? [null, ...row] : row));
    }
  });
}
