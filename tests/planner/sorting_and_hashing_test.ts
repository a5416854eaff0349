import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { open } from "../../src/mod.ts";
import { getCollation } from "../../src/values/text/mod.ts";

const COLLATIONS = [
  "utf8mb4_0900_ai_ci",
  "utf8mb4_general_ci",
  "utf8mb4_0900_as_cs",
  "utf8mb4_czech_ci",
  "utf8mb4_bin",
];
const BUDGETS = [16 << 10, 64 << 20];
const words = fc.option(fc.string({ unit: fc.constantFrom(..."aAbch \tä€"), maxLength: 6 }));

Deno.test("sorting and grouping by bytes agree with comparing strings, within any budget", async () => {
  await using database = await open();
  const column = async (sql) =>
    (await database.query(sql)).rows.map((row) => Object.values(row)[0]);
  for (const [seed, name] of COLLATIONS.entries()) {
    const { compare, fold } = getCollation(name);
    const rows = fc.sample(words, { seed, numRuns: 1500 }).map((word, id) => ({ id, word }));
    await database.exec(`DROP TABLE IF EXISTS t;
      CREATE TABLE t (id INT PRIMARY KEY, word VARCHAR(9) COLLATE ${name}, raw VARBINARY(30))`);
    await database.query(
      `INSERT INTO t VALUES ${rows.map(() => "(?, ?, ?)")}`,
      rows.flatMap(({ id, word }) => [id, word, word]),
    );
    const sorted = rows.toSorted(({ word: left }, { word: right }) =>
      left === null || right === null ? (left !== null) - (right !== null) : compare(left, right)
    );
    const groups = [...Map.groupBy(rows, ({ word }) => word === null ? null : fold(word)).values()];
    const pairs = groups.reduce(
      (sum, group) => sum + (group[0].word === null ? 0 : group.length ** 2),
      0,
    );

    for (const budget of BUDGETS) {
      await database.exec(`SET working_memory = ${budget}`);
      for (const word of ["word", "CONCAT(word, '')"]) {
        for (const limit of ["", "LIMIT 1500"]) {
          assertEquals(
            await column(`SELECT word FROM t ORDER BY ${word} ${limit}`),
            sorted.map((row) => row.word),
          );
        }
        assertEquals(
          await column(`SELECT COUNT(*) FROM t GROUP BY ${word} ORDER BY MIN(id)`),
          groups.map((group) => group.length),
        );
        assertEquals(
          (await column(`SELECT DISTINCT ${word} FROM t`)).sort(),
          groups.map(([first]) => first.word).sort(),
        );
        assertEquals(
          await column(
            `SELECT COUNT(*) FROM t JOIN (SELECT ${word} AS w FROM t LIMIT 9999) AS u ON w = word`,
          ),
          [pairs],
        );
      }
      assertEquals(
        await column("SELECT CONVERT(raw USING utf8mb4) FROM t ORDER BY word"),
        sorted.map((row) => row.word),
      );
    }
  }
});

Deno.test("a correlated grouping that spilled and was left early starts afresh", async () => {
  await using database = await open();
  await database.exec(`CREATE TABLE t (side INT, n INT); SET working_memory = 16384;
    INSERT INTO t WITH RECURSIVE c (n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM c WHERE n < 900)
      SELECT side, n FROM c, (SELECT 1 AS side UNION SELECT 2) AS sides WHERE side = 1 OR n > 800`);
  const { rows } = await database.query(`SELECT
    EXISTS (SELECT 1 FROM t WHERE side = s GROUP BY n HAVING MIN(n) < 800) AS found
    FROM (SELECT 1 AS s UNION SELECT 2) AS sides ORDER BY s`);
  assertEquals(rows, [{ found: 1 }, { found: 0 }]);
});
