// Every operator that spills gives, under a small `working_memory`, the answer that it gives in memory.
import { assert, assertEquals, assertRejects } from "@std/assert";
import fc from "fast-check";
import { Engine } from "../../src/engine/engine.ts";
import { ResultCollector } from "../../src/execution/results.ts";
import { WORK_FOLDER } from "../../src/storage/disk/work_folder.ts";
import { MemoryDisk } from "../../src/storage/mod.ts";
import { Random } from "./random_sql.ts";

const RUNS = Number(Deno.env.get("VAQUITA_FUZZ_RUNS") ?? 4);
const ROWS = 600;
const AMPLE = 1 << 30;
const BUDGETS = [1, 16 << 10, 40 << 10];
const COLLATIONS = [
  "utf8mb4_0900_ai_ci",
  "utf8mb4_general_ci",
  "utf8mb4_0900_as_cs",
  "utf8mb4_bin",
];
const KEYS = ["n", "word", "big", "ratio"];

/** Counts the work files that are made. */
class WatchedDisk extends MemoryDisk {
  workFiles = 0;

  override create(path) {
    if (path.startsWith(WORK_FOLDER)) this.workFiles++;
    return super.create(path);
  }
}

async function openEngine() {
  const disk = new WatchedDisk();
  const engine = await Engine.open(disk);
  const connection = engine.connect();
  const run = async (sql, budget = AMPLE) => {
    connection.session.settings.workingMemory = budget;
    const collector = new ResultCollector();
    await connection.query(sql, collector, true);
    return collector.results.at(-1).rows.map((row) => row.map(String).join("|"));
  };
  await run("CREATE DATABASE spilling; USE spilling; SET group_concat_max_len = 1000000");
  return { disk, run, [Symbol.asyncDispose]: () => engine.close() };
}

/** Words that tie in their start, or are equal in other spellings. */
function wordOf(random, number) {
  const start = number % 16 === 0 ? "a start that is longer than a cut key" : "";
  const gap = number % 5 === 0 ? " ".repeat(22) + (number % 2 === 0 ? "\t" : "") : "";
  const tail = number % 7 === 0
    ? ""
    : `${number % 11 === 0 ? "ä" : "z"}, and a tail ${number % 3}`.repeat(2);
  const word = `${start}${(number >> 1).toString(36)}${gap}${tail}${number % 2}`;
  return random.pick([word, word, word.toUpperCase(), `${word} `]);
}

/** One key of `b` is far more common than all others. */
function schemaOf(random, collation) {
  return ["a", "b"].map((table) => {
    const rows = Array.from({ length: ROWS }, (_, id) => {
      const isCommon = random.below(table === "a" ? 300 : 4) === 0;
      const number = isCommon ? 1 : random.below(ROWS);
      const values = [
        number,
        `'${wordOf(random, number)}'`,
        2n ** 60n + BigInt(number),
        number / 4,
      ];
      return `(${id}, ${values.map((value) => random.below(40) === 0 ? "NULL" : value)})`;
    });
    return `DROP TABLE IF EXISTS ${table}; CREATE TABLE ${table}
      (id INT PRIMARY KEY, n INT, word VARCHAR(150) COLLATE ${collation}, big BIGINT, ratio DOUBLE);
      INSERT INTO ${table} VALUES ${rows}`;
  }).join(";");
}

function inAnyOrder(key, other) {
  return [
    `SELECT ${key}, COUNT(*), SUM(id), MAX(word), GROUP_CONCAT(id) FROM b GROUP BY ${key}`,
    `SELECT id % 400, ${key}, COUNT(DISTINCT ${other}) FROM b GROUP BY 1, 2`,
    `SELECT COUNT(DISTINCT ${key}), SUM(DISTINCT id), COUNT(DISTINCT ${other}, id % 2) FROM b`,
    `SELECT id % 2, GROUP_CONCAT(DISTINCT word ORDER BY word), COUNT(DISTINCT ${key}) FROM b GROUP BY 1`,
    `SELECT DISTINCT ${key}, ${other} FROM b`,
    `SELECT a.id, a.word, b.id, b.word FROM a JOIN b ON a.${key} = b.${key} AND a.${other} = b.${other}`,
    `SELECT a.id, b.word FROM a LEFT JOIN b ON a.${key} = b.${key} AND a.id < b.id`,
    `SELECT a.id, b.id, c.word FROM a STRAIGHT_JOIN b ON a.${key} = b.${key}
      LEFT JOIN a AS c ON c.${other} = b.${other} WHERE b.id > 100`,
    `SELECT a.id, b.id, c.id FROM a LEFT JOIN (b JOIN a AS c ON c.n = b.id) ON a.${key} = b.${key}`,
    `SELECT a.word, total FROM a JOIN (SELECT ${key} AS k, SUM(id) AS total FROM b GROUP BY 1) AS t
      ON k = a.${key}`,
    `SELECT id, word FROM a WHERE id > 9 AND ${key} IN (SELECT ${key} FROM b) AND n <> 7`,
    `SELECT id FROM a WHERE ${key} NOT IN (SELECT ${key} FROM b WHERE ${key} IS NOT NULL)`,
    `SELECT id FROM a WHERE id % 9 = 0 OR (${key} IN (SELECT ${key} FROM b)) IS NULL`,
    `SELECT id, ${key} IN (SELECT ${key} FROM b) FROM a`,
    `SELECT id, word FROM a WHERE EXISTS (SELECT 1 FROM b WHERE b.${key} = a.${key} AND b.id > a.id)`,
    `SELECT id FROM a WHERE NOT EXISTS (SELECT 1 FROM b WHERE b.${key} = a.${key})`,
    `SELECT id FROM a WHERE id < (SELECT MAX(b.id) FROM b WHERE b.${key} = a.${key})`,
    ...["UNION", "INTERSECT", "EXCEPT"].flatMap((operator) =>
      ["DISTINCT", "ALL"].map((all) =>
        ["b", "a", "b WHERE id % 3 = 0"].map((from) => `SELECT ${key}, ${other} FROM ${from}`)
          .join(` ${operator} ${all} `)
      )
    ),
    `SELECT id, RANK() OVER w, NTILE(7) OVER w, CUME_DIST() OVER w, LAG(word, 200) OVER w,
      LEAD(word) OVER w, NTH_VALUE(word, 150) OVER w, SUM(id) OVER w, COUNT(*) OVER ()
      FROM b WINDOW w AS (PARTITION BY id < 9 ORDER BY ${key})`,
    `SELECT word, SUM(id) OVER (ORDER BY n RANGE BETWEEN 90 PRECEDING AND 200 FOLLOWING),
      MAX(${key}) OVER w, FIRST_VALUE(word) OVER w, LAST_VALUE(word) OVER w
      FROM b WINDOW w AS (ORDER BY id ROWS BETWEEN 9 PRECEDING AND 3 FOLLOWING)`,
    `WITH RECURSIVE t (k, step) AS (SELECT ${key}, 0 FROM a UNION
      SELECT k, step + 1 FROM t JOIN b ON b.${key} = k WHERE step < 2) SELECT * FROM t`,
  ];
}

function inOrder(key, other) {
  return [
    `SELECT id FROM b ORDER BY word`,
    `SELECT id, word FROM a ORDER BY id % 2, word DESC, ${key}`,
    `SELECT id FROM a ORDER BY CONCAT(word, '') DESC`,
    `SELECT DISTINCT ${key} FROM b ORDER BY ${other}, id`,
    `SELECT DISTINCT ${key} FROM b LIMIT 350`,
    `SELECT DISTINCT id % 500, ${key} FROM b ORDER BY id`,
    `SELECT a.id, b.id FROM a LEFT JOIN b ON a.${key} = b.${key} ORDER BY a.id`,
    `SELECT a.id, b.id FROM a STRAIGHT_JOIN b ON a.${key} = b.${key} LIMIT 400`,
    `SELECT a.id, b.id FROM a STRAIGHT_JOIN b ON a.${key} = b.${key} FOR SHARE`,
    `SELECT a.id, COUNT(DISTINCT b.word) FROM a LEFT JOIN b ON a.${key} = b.${key} GROUP BY a.id ORDER BY a.id`,
    `SELECT id FROM (SELECT * FROM a ORDER BY word LIMIT 550) AS t WHERE ${key} IN (SELECT ${key} FROM b)`,
  ];
}

Deno.test("what spills gives the answer that it gives in memory", async () => {
  await using database = await openEngine();
  const { disk, run } = database;
  let round = 0;
  const property = fc.asyncProperty(fc.noShrink(fc.noBias(fc.integer())), async (seed) => {
    const random = new Random(seed);
    const [key, other] = [KEYS[round % KEYS.length], KEYS[(round + 1) % KEYS.length]];
    await run(schemaOf(random, COLLATIONS[(round + (round++ >> 2)) % COLLATIONS.length]));
    const check = async (sql, arranged) => {
      const [budget, filesBefore] = [random.pick(BUDGETS), disk.workFiles];
      const expected = arranged(await run(sql));
      assertEquals(disk.workFiles, filesBefore);
      assertEquals(arranged(await run(sql, budget)), expected, `${sql} within ${budget}`);
      assertEquals(disk.list(WORK_FOLDER), []);
      return budget > 1 || disk.workFiles > filesBefore;
    };
    for (const sql of inAnyOrder(key, other)) {
      const hasSpilled = await check(sql, (rows) => rows.sort());
      // The rows of UNION ALL may all fit in the block that waits to be written.
      assert(hasSpilled || sql.includes("UNION ALL"), `${sql} spills`);
    }
    for (const sql of inOrder(key, other)) await check(sql, (rows) => rows);
  });
  await fc.assert(property, { seed: 321, numRuns: RUNS });
});

Deno.test("a statement that fails among its partitions leaves no file", async () => {
  await using database = await openEngine();
  const { disk, run } = database;
  await run(schemaOf(new Random(1), COLLATIONS[0]));
  const overflows = "IF(b.id > 550, b.big * b.big, 0)";
  for (
    const sql of [
      `SELECT SUM(${overflows}) FROM a STRAIGHT_JOIN b ON a.n = b.n`,
      `SELECT ${overflows} FROM (SELECT DISTINCT id + 0 AS id, big FROM a) AS b`,
    ]
  ) {
    const filesBefore = disk.workFiles;
    assertEquals((await assertRejects(() => run(sql, 1))).errno, 1690);
    assert(disk.workFiles > filesBefore);
    assertEquals(disk.list(WORK_FOLDER), []);
  }
});
