import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { Engine } from "../../src/engine/engine.ts";
import { ResultCollector } from "../../src/execution/results.ts";
import { MAX_LIFTED_LENGTH } from "../../src/sql/mod.ts";
import { MemoryDisk } from "../../src/storage/mod.ts";

const CELLS = String
  .raw`0 -0 7 -7 007 1.50 -0.05 .5 5. - 1.2.3 1e3 2001 123456789012345 1234567890123456789 NULL null
  NULLIF(1,1) DEFAULT '' 'a' 'it''s' 'a\'b\n' 'a'/**/'b' "x" 0x41 _binary'é' 'é' 1+1 (2) /*!3*/ '2020-01-02' 'open`
  .split(/\s+/);

Deno.test("a long INSERT stores what a short one with the same rows does", async () => {
  const engine = await Engine.open(new MemoryDisk());
  const connection = engine.connect();
  const run = async (sql) => {
    const collector = new ResultCollector();
    await connection.query(sql, collector, true);
    return collector.results.at(-1).rows;
  };
  await run("USE test; CREATE TABLE t (a DECIMAL(8,1), b VARCHAR(30), c ENUM('a', '7'), d DATE)");
  const outcomeOf = async (sql) => {
    try {
      await run(sql);
    } catch (error) {
      return error.errno;
    }
    const warnings = connection.session.diagnostics.count;
    const rows = await run("SELECT * FROM t");
    await run("DELETE FROM t");
    return { rows, warnings };
  };
  const cell = fc.tuple(
    fc.constantFrom("", "", " "),
    fc.constantFrom(...CELLS),
    fc.constantFrom("", "", " "),
  );
  const row = fc.array(cell.map((parts) => parts.join("")), { minLength: 4, maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(fc.array(row, { minLength: 1, maxLength: 2 }), async (rows) => {
      const sql = `INSERT IGNORE INTO t VALUES ${rows.map((cells) => `(${cells})`).join(", ")}`;
      assertEquals(await outcomeOf(" ".repeat(MAX_LIFTED_LENGTH) + sql), await outcomeOf(sql));
    }),
    { seed: 321, numRuns: 400 },
  );
  await engine.close();
});
