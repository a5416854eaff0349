import { assert, assertEquals, assertRejects } from "@std/assert";
import { Engine } from "../../src/engine/engine.ts";
import { MemoryDisk } from "../../src/storage/mod.ts";
import { connect, createLargeTable, errorOf } from "./support.ts";

async function open() {
  const engine = await Engine.open(new MemoryDisk());
  return { engine, run: connect(engine), [Symbol.asyncDispose]: () => engine.close() };
}

Deno.test("indexes and copies that outgrow the working memory hold every row in order", async () => {
  await using data = await open();
  const { run } = data;
  run.session.settings.workingMemory = 1;
  const count = await createLargeTable(run, 14);
  const byLabel = await run("SELECT id FROM t ORDER BY label DESC");
  await run("ALTER TABLE t ADD UNIQUE label (label DESC)");
  assertEquals(run.info, "Records: 0  Duplicates: 0  Warnings: 0");
  assertEquals(await run("SELECT id FROM t FORCE INDEX (label) WHERE label > ''"), byLabel);

  await run("ALTER TABLE t DROP PRIMARY KEY, ADD PRIMARY KEY (n)");
  assertEquals(await run("SELECT COUNT(*) FROM t"), [[count]]);
  assertEquals(await run("SELECT id FROM t FORCE INDEX (label) WHERE label > ''"), byLabel);

  await assertRejects(
    () => run("ALTER TABLE t ADD UNIQUE (label(1))"),
    Error,
    "entry '0' for key 't.label_2'",
  );
  await run("ALTER IGNORE TABLE t ADD UNIQUE (label(1))");
  assert(run.info.startsWith(`Records: ${count}  Duplicates: ${count - 16}  `));
  assertEquals(await run("SELECT COUNT(*) FROM t"), [[16]]);
});

Deno.test("a change that leaves the rows as they are keeps the table's file", async () => {
  await using data = await open();
  const { run, engine: { catalog } } = data;
  await run("CREATE TABLE t (id INT PRIMARY KEY, name VARCHAR(5), size ENUM('s'), KEY (name))");
  const { store } = catalog.findTable("test", "t")!;
  await run(`ALTER TABLE t RENAME COLUMN id TO number, MODIFY name VARCHAR(50) DEFAULT 'x',
    MODIFY size ENUM('s', 'm'), DROP KEY name, ADD UNIQUE (size), ADD CHECK (number > 0), COMMENT 'c'`);
  assert(catalog.findTable("test", "t")!.store === store);
  await run("ALTER TABLE t ENGINE = InnoDB");
  assert(store.isClosed);
});

Deno.test("a table has at most 1,017 columns, 64 keys and 16 parts in a key", async () => {
  await using data = await open();
  const list = (count: number, item: (at: number) => string) =>
    Array.from({ length: count }, (_, at) => item(at)).join();
  await data.run(
    `CREATE TABLE t (${list(1017, (at) => `c${at} INT`)}, ${list(63, () => "KEY (c0)")})`,
  );
  const alter = (change: string) => errorOf(data.run(`ALTER TABLE t ${change}`));
  assertEquals(await alter("ADD extra INT"), 1117);
  assertEquals(await alter(`ADD KEY (${list(17, (at) => `c${at}`)})`), 1070);
  assertEquals(await alter(`ADD KEY (${list(16, (at) => `c${at}`)})`), 0);
  assertEquals(await alter("ADD KEY (c1)"), 1069);
});
