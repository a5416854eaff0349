import { assert, assertEquals } from "@std/assert";
import { ResultCollector } from "../../src/execution/results.ts";
import { openEngine } from "../access/support.ts";
import { OBJECTS } from "./objects.ts";

Deno.test("every system table is described as it is read, with NULL only where declared", async () => {
  await using server = await openEngine();
  const { owner, engine } = server;
  for (const sql of ["USE test", ...OBJECTS.map(([, , sql]) => sql)]) await owner.rows(sql);
  for (const table of await owner.column("SHOW TABLES FROM information_schema")) {
    const sink = new ResultCollector();
    await engine.connect().query(`SELECT * FROM information_schema.${table}`, sink);
    const [{ columns, rows }] = sink.results;
    const described = await owner.column(`DESCRIBE information_schema.${table}`);
    assertEquals(described, columns.map(({ name }) => name));
    columns.forEach(({ name, type }, at) => {
      const isValid = (value) =>
        value === null ? type.nullable : type.kind !== "enum" || value !== 0;
      assert(rows.every((row) => isValid(row[at])), `${table}.${name}`);
    });
  }
});

Deno.test("a query for one table opens no other, and SHOW TABLES opens none", async () => {
  await using server = await openEngine();
  const { owner, engine: { catalog } } = server;
  await owner.rows("USE test; CREATE TABLE a (x INT KEY); CREATE TABLE b (y INT KEY)");
  const opened = new Set();
  const findTable = catalog.findTable.bind(catalog);
  catalog.findTable = (database, name) => {
    if (database !== "information_schema") opened.add(name);
    return findTable(database, name);
  };
  await owner.rows("SHOW FULL TABLES");
  assertEquals([...opened], []);
  await owner.rows(`SHOW TABLE STATUS LIKE 'a';
    SELECT * FROM information_schema.COLUMNS c JOIN information_schema.STATISTICS s
    USING (TABLE_SCHEMA, TABLE_NAME) WHERE c.TABLE_SCHEMA = DATABASE() AND c.TABLE_NAME = 'a'`);
  assertEquals([...opened], ["a"]);
});

Deno.test("a damaged table is listed with its error, and hides no other", async () => {
  await using server = await openEngine();
  const { owner, engine } = server;
  await owner.rows("USE test; CREATE TABLE sound (x INT)");
  const file = engine.store.disk.create("test/broken.tbl");
  file.write(new Uint8Array(100).fill(7), 0);
  file.close();
  assertEquals(await owner.column("SHOW TABLES"), ["broken", "sound"]);
  const statuses = await owner.rows("SHOW TABLE STATUS");
  assertEquals(statuses.map(([, engine]) => engine), [null, "InnoDB"]);
  assert(statuses[0].at(-1).includes("broken"));
  const sql = "SELECT TABLE_NAME FROM information_schema.COLUMNS WHERE TABLE_SCHEMA = 'test'";
  assertEquals(await owner.column(sql), ["sound"]);
});

Deno.test("SHOW CREATE TRIGGER has the columns that dump programs read", async () => {
  await using server = await openEngine();
  const [row] = await server.owner.rows(`USE test; SET sql_mode = ANSI_QUOTES, NAMES latin1;
    CREATE TABLE t (a INT); CREATE TRIGGER "Up" AFTER UPDATE ON t FOR EACH ROW SET @a = 1;
    SET sql_mode = DEFAULT; SHOW CREATE TRIGGER up`);
  assertEquals(row.slice(0, -1), [
    "Up",
    "ANSI_QUOTES",
    `CREATE DEFINER="root"@"localhost" TRIGGER "Up" AFTER UPDATE ON "t" FOR EACH ROW SET @a = 1`,
    "latin1",
    "latin1_swedish_ci",
    "utf8mb4_general_ci",
  ]);
});

Deno.test("SHOW TRIGGERS matches tables, and SHOW FUNCTION STATUS matches names", async () => {
  await using server = await openEngine();
  const { owner } = server;
  for (const sql of ["USE test", ...OBJECTS.map(([, , sql]) => sql)]) await owner.rows(sql);
  const firstOf = async (sql, count) => (await owner.rows(sql)).map((row) => row.slice(0, count));
  assertEquals(await firstOf("SHOW TRIGGERS LIKE 'par%'", 5), [
    ["shout", "INSERT", "parent", "SET NEW.code = UPPER(NEW.code)", "BEFORE"],
  ]);
  assertEquals(await owner.rows("SHOW TRIGGERS LIKE 'shout'"), []);
  assertEquals(await firstOf("SHOW FUNCTION STATUS LIKE 'H%'", 4), [
    ["test", "half", "FUNCTION", "root@localhost"],
  ]);
  assertEquals(await firstOf("SHOW PROCEDURE STATUS WHERE Db = 'test'", 4), [
    ["test", "fill", "PROCEDURE", "o'neil@%"],
  ]);
});
