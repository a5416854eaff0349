import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { Engine } from "../../src/engine/engine.ts";
import { MemoryDisk } from "../../src/storage/mod.ts";
import { connect, errorOf } from "./support.ts";

/** Each type holds the values, and the wider one too. Small numbers look like a row's length. */
const KINDS = [
  { type: "TINYINT", wider: "TINYINT", values: ["7", "0", "-1"] },
  { type: "BIGINT", wider: "BIGINT", values: ["9007199254740993", "12", "-5"] },
  { type: "DOUBLE", wider: "DOUBLE", values: ["1.5", "0", "-0.25"] },
  { type: "ENUM('a', 'b')", wider: "ENUM('a', 'b', 'c')", values: ["b", "a", "a"] },
  { type: "VARCHAR(9)", wider: "VARCHAR(900)", values: ["åß€", "", "abcdefghi"] },
  { type: "VARCHAR(3)", wider: "VARCHAR(3)", values: ["", "x", "xy"] },
  { type: "TEXT", wider: "TEXT", values: ["", "ö".repeat(9000), "t"] },
];
const ACTIONS = [
  "add",
  "add",
  "drop",
  "move",
  "widen",
  "insert",
  "insert",
  "update",
  "delete",
  "index",
];
const step = fc.record({ action: fc.constantFrom(...ACTIONS), pick: fc.nat(), place: fc.nat() });

const quoted = (value) => value === null ? "NULL" : `'${value}'`;
const typeOf = ({ type, isNullable }) => type + (isNullable ? "" : " NOT NULL");
const valueFor = ({ values, isNullable }, pick) => values[pick % (isNullable ? 4 : 3)] ?? null;

/** Changes the model, and returns the SQL that does the same. */
function play({ columns, rows }, { action, pick, place }, number) {
  const column = columns[pick % columns.length];
  const position = ["FIRST", "AFTER id", ""][place % 3];
  const instantly = (change) => `ALTER TABLE t ${change}, ALGORITHM = INSTANT`;
  const id = [...rows.keys()][place % rows.size] ?? -1;
  if (action === "add" || column === undefined) {
    const added = { name: `c${number}`, ...KINDS[pick % KINDS.length], isNullable: place % 2 > 0 };
    const hasDefault = added.type !== "TEXT";
    columns.push(added);
    for (const row of rows.values()) {
      row[added.name] = hasDefault || !added.isNullable ? added.values[0] : null;
    }
    const fallback = hasDefault ? `DEFAULT ${quoted(added.values[0])}` : "";
    return instantly(`ADD ${added.name} ${typeOf(added)} ${fallback} ${position}`);
  }
  switch (action) {
    case "drop":
      columns.splice(columns.indexOf(column), 1);
      return instantly(`DROP ${column.name}`);
    case "widen":
      column.type = column.wider;
      column.isNullable ||= !column.isIndexed;
      return instantly(`MODIFY ${column.name} ${typeOf(column)}`);
    case "move":
      return instantly(`MODIFY ${column.name} ${typeOf(column)} ${position}`);
    case "index":
      column.isIndexed = true;
      return `ALTER TABLE t ADD KEY (${column.name}${
        /^(TEXT|VAR)/.test(column.type) ? "(2)" : ""
      })`;
    case "insert": {
      const entries = columns.map((each, at) => [each.name, valueFor(each, pick + at * place)]);
      rows.set(number, Object.fromEntries(entries));
      const values = entries.map(([name, value]) => `, ${name} = ${quoted(value)}`);
      return `INSERT INTO t SET id = ${number}${values.join("")}`;
    }
    case "update":
      if (rows.has(id)) rows.get(id)[column.name] = valueFor(column, place);
      return `UPDATE t SET ${column.name} = ${quoted(valueFor(column, place))} WHERE id = ${id}`;
    default:
      rows.delete(id);
      return `DELETE FROM t WHERE id = ${id}`;
  }
}

Deno.test("rows of every version read as a model says, whatever is altered and written", async () => {
  const engine = await Engine.open(new MemoryDisk());
  const run = connect(engine);
  const steps = fc.array(step, { minLength: 25, maxLength: 25 });
  const property = fc.asyncProperty(steps, async (steps) => {
    await run("CREATE OR REPLACE TABLE t (id INT PRIMARY KEY)");
    const model = { columns: [], rows: new Map() };
    const compare = async (columns) => {
      const list = ["id", ...columns.map(({ name }) => `CONCAT(${name})`)];
      const expected = [...model.rows].map((
        [id, row],
      ) => [id, ...columns.map(({ name }) => row[name])]);
      assertEquals(await run(`SELECT ${list} FROM t ORDER BY id`), expected);
    };
    for (const [number, each] of steps.entries()) {
      await run(play(model, each, number));
      await compare(model.columns.filter((_, at) => each.pick >> at & 1));
    }
    await compare(model.columns);
    assertEquals((await run("CHECK TABLE t EXTENDED")).map((row) => row[3]), ["OK"]);
    const checksum = await run("CHECKSUM TABLE t");
    await run("REPAIR TABLE t; OPTIMIZE TABLE t");
    assertEquals(await run("CHECKSUM TABLE t"), checksum);
    await compare(model.columns);
  });
  try {
    await fc.assert(property, { seed: 1, numRuns: 15 });
  } finally {
    await engine.close();
  }
});

Deno.test("a row that would pass for one of version 0 does not", async () => {
  const engine = await Engine.open(new MemoryDisk());
  const run = connect(engine);
  await run(
    `CREATE TABLE t (gone TINYINT NOT NULL, text VARCHAR(9) NOT NULL); INSERT INTO t VALUES (1, 'old');
    ALTER TABLE t DROP gone; INSERT INTO t VALUES ('new');
    CREATE TABLE u (gone TINYINT NOT NULL, n INT NOT NULL); INSERT INTO u VALUES (1, 2);
    ALTER TABLE u DROP gone; INSERT INTO u VALUES (3)`,
  );
  assertEquals(await run("SELECT * FROM t"), [["old"], ["new"]]);
  assertEquals(await run("SELECT * FROM u"), [[2], [3]]);
  assertEquals((await run("CHECK TABLE t, u")).map((row) => row[3]), ["OK", "OK"]);
  await engine.close();
});

Deno.test("a snapshot from before an instant change reads its own rows, even if all are gone", async () => {
  const engine = await Engine.open(new MemoryDisk());
  const [reader, run] = [connect(engine), connect(engine)];
  await run("CREATE TABLE t (a INT, b TEXT, KEY (a)); INSERT INTO t VALUES (1, 'one')");
  await reader("START TRANSACTION WITH CONSISTENT SNAPSHOT");
  await run("DELETE FROM t; ALTER TABLE t DROP b, ADD c INT DEFAULT 5 FIRST");
  assertEquals(await reader("SELECT * FROM t WHERE a = 1"), [[5, 1]]);
  await engine.close();
});

Deno.test("versions run out, and a table without old rows has one", async () => {
  const engine = await Engine.open(new MemoryDisk());
  const run = connect(engine);
  const versionOf = (name) => engine.catalog.findTable("test", name).layout.version;
  const swap = (round, method) => run(`ALTER TABLE t MODIFY ${"ba"[round % 2]} INT FIRST${method}`);
  await run("CREATE TABLE t (a INT); ALTER TABLE t ADD b INT; INSERT INTO t VALUES (1, 2)");
  for (let round = 0; round < 255; round++) await swap(round, ", ALGORITHM = INSTANT");
  await run("INSERT INTO t (a, b) VALUES (3, 4); CREATE TABLE u LIKE t");
  assertEquals([versionOf("t"), versionOf("u")], [255, 0]);
  assertEquals(await errorOf(swap(1, ", ALGORITHM = INSTANT")), 1845);
  await swap(1, "");
  assertEquals([versionOf("t"), await run("SELECT * FROM t")], [0, [[1, 2], [3, 4]]]);
  await engine.close();
});

Deno.test("rows count as affected where MySQL 8.4 would copy them", async () => {
  const engine = await Engine.open(new MemoryDisk());
  const run = connect(engine);
  await run(
    "CREATE TABLE t (id INT PRIMARY KEY, n INT, v VARCHAR(9)); INSERT INTO t VALUES (1, 1, 'a'), (2, 2, 'b')",
  );
  for (
    const [change, count] of [
      ["MODIFY v VARCHAR(9) COLLATE utf8mb4_bin", 0],
      ["MODIFY n INT NOT NULL", 0],
      ["FORCE", 0],
      ["ADD KEY (n), ALGORITHM = COPY", 2],
      ["MODIFY n BIGINT", 2],
      ["ADD CHECK (n > 0)", 2],
      ["ADD twice INT AS (n * 2) STORED", 2],
    ]
  ) {
    assertEquals(await run(`ALTER TABLE t ${change}; SELECT ROW_COUNT()`), [[count]], change);
  }
  await engine.close();
});
