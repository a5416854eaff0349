import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { Engine } from "../../src/engine/engine.ts";
import { MemoryDisk } from "../../src/storage/mod.ts";
import { connect } from "./support.ts";

/** Each type holds every value of those before it in its list. */
const FAMILIES = [
  { types: ["TINYINT", "INT", "BIGINT", "DECIMAL(30)"], prefix: "", values: ["-5", "0", "100"] },
  {
    types: ["CHAR(3)", "VARCHAR(3)", "VARCHAR(700)", "TEXT"],
    prefix: "(2)",
    values: ["''", "'åß€'", "'abc'"],
  },
  { types: ["VARBINARY(3)", "BLOB"], prefix: "(2)", values: ["x'00ff'", "''", "'a'"] },
  { types: ["TEXT", "LONGTEXT"], prefix: "(2)", values: ["REPEAT('ö', 9000)", "'x'", "''"] },
];

const step = fc.record({
  action: fc.constantFrom("add", "add", "widen", "move", "index", "drop"),
  pick: fc.nat(),
  values: fc.array(fc.nat(3), { minLength: 4, maxLength: 4 }),
});

Deno.test("no sequence of ALTERs changes a value, or lets an index differ from the rows", async () => {
  const engine = await Engine.open(new MemoryDisk());
  const run = connect(engine);
  const property = fc.asyncProperty(
    fc.array(step, { minLength: 12, maxLength: 20 }),
    async (steps) => {
      await run(
        "CREATE OR REPLACE TABLE t (id INT PRIMARY KEY); INSERT INTO t VALUES (0), (1), (2), (3)",
      );
      const columns = [];
      const contents = ({ name }) => run(`SELECT CONCAT(${name}) FROM t ORDER BY id`);
      for (const [number, { action, pick, values }] of steps.entries()) {
        const column = columns[pick % columns.length];
        if (action === "add" || column === undefined) {
          const added = { name: `c${number}`, ...FAMILIES[pick % FAMILIES.length], width: 0 };
          const choices = values.map((value) => added.values[value] ?? "NULL");
          await run(`ALTER TABLE t ADD ${added.name} ${added.types[0]}`);
          for (const [id, value] of choices.entries()) {
            await run(`UPDATE t SET ${added.name} = ${value} WHERE id = ${id}`);
          }
          columns.push({ ...added, expected: await contents(added) });
        } else if (action === "drop") {
          await run(`ALTER TABLE t DROP ${column.name}`);
          columns.splice(columns.indexOf(column), 1);
        } else if (action === "index") {
          await run(`ALTER TABLE t ADD KEY (${column.name}${column.prefix})`);
          column.isIndexed = true;
        } else {
          if (action === "widen") {
            column.width = Math.min(
              column.width + 1,
              column.types.length - 1,
            );
          }
          const place = action === "move" ? "FIRST" : "";
          await run(`ALTER TABLE t MODIFY ${column.name} ${column.types[column.width]} ${place}`);
        }
        for (const { name, expected, isIndexed, values } of columns) {
          assertEquals(await contents({ name }), expected);
          if (!isIndexed) continue;
          const matches = (hint) =>
            run(`SELECT id FROM t ${hint} WHERE ${name} = ${values[0]} ORDER BY id`);
          assertEquals(await matches(`FORCE INDEX (${name})`), await matches("USE INDEX ()"));
        }
      }
    },
  );
  try {
    await fc.assert(property, { seed: 1, numRuns: 25 });
  } finally {
    await engine.close();
  }
});
