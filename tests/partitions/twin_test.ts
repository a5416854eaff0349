import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { Engine } from "../../src/engine/engine.ts";
import { ResultCollector } from "../../src/execution/results.ts";
import { MemoryDisk } from "../../src/storage/mod.ts";
import { Random } from "../planner/random_sql.ts";

const TABLES = Number(Deno.env.get("VAQUITA_FUZZ_RUNS") ?? 16);
const STEPS = 60;

const COLUMNS =
  "id INT NOT NULL, n INT, d DATE, t DATETIME(6), z TIMESTAMP NULL, s VARCHAR(4), pad TEXT";
const LAST = "PARTITION last VALUES LESS THAN";

function ranges(...limits) {
  return limits.map((limit, at) => `PARTITION p${at} VALUES LESS THAN (${limit})`).join(", ");
}

/** Each takes every row, and comes with the columns that it reads. */
const SCHEMES = [
  ["n", `RANGE (n) (${ranges(-3, 0, 5)}, ${LAST} MAXVALUE)`],
  ["n", `RANGE (ABS(n) DIV 2) (${ranges(1, 3)}, ${LAST} MAXVALUE)`],
  ["d", `RANGE (YEAR(d)) (${ranges(2020, 2021)}, ${LAST} MAXVALUE)`],
  [
    "d",
    `RANGE (TO_DAYS(d)) (${
      ranges("TO_DAYS('2020-01-01')", "TO_DAYS('2020-02-01')")
    }, ${LAST} MAXVALUE)`,
  ],
  [
    "t",
    `RANGE (TO_SECONDS(t)) (${
      ranges("TO_SECONDS('2020-01-01')", "TO_SECONDS('2021-01-01')")
    }, ${LAST} MAXVALUE)`,
  ],
  ["t", `RANGE (YEAR(t)) (${ranges(2020, 2021)}, ${LAST} MAXVALUE)`],
  ["z", `RANGE (UNIX_TIMESTAMP(z)) (${ranges(1577836800, 1609459200)}, ${LAST} MAXVALUE)`],
  [
    "s, n",
    `RANGE COLUMNS (s, n) (${
      ranges("'a', 0", "'b', MAXVALUE", "'d', 3")
    }, ${LAST} (MAXVALUE, MAXVALUE))`,
  ],
  ["d", `RANGE COLUMNS (d) (${ranges("'2020-01-01'", "'2020-02-01'")}, ${LAST} (MAXVALUE))`],
  [
    "n",
    "LIST (n % 3) (PARTITION p0 VALUES IN (0, NULL), PARTITION p1 VALUES IN (1, -2), PARTITION last VALUES IN (2, -1))",
  ],
  [
    "s",
    "LIST COLUMNS (s) (PARTITION p0 VALUES IN ('', 'd', NULL), PARTITION p1 VALUES IN ('a', 'ab'), PARTITION last VALUES IN ('b', 'é'))",
  ],
  ["n", "HASH (n) PARTITIONS 4"],
  ["id", "LINEAR HASH (id * 7) PARTITIONS 5"],
  ["s, d", "KEY (s, d) PARTITIONS 3"],
  ["t", "LINEAR KEY (t) PARTITIONS 3"],
  ["n, s", `RANGE (n) SUBPARTITION BY KEY (s) SUBPARTITIONS 2 (${ranges(0, 4)}, ${LAST} MAXVALUE)`],
];

const DAYS = [
  "2019-12-31",
  "2020-01-01",
  "2020-01-15",
  "2020-01-31",
  "2020-02-01",
  "2020-12-31",
  "2021-01-01",
];
const CLOCKS = ["00:00:00", "00:00:00.5", "02:00:00", "23:59:59", "23:59:59.999999"];

class Maker {
  constructor(private readonly random) {}

  pick(choices) {
    return choices[this.random.below(choices.length)];
  }

  value(column) {
    if (column === "id") return this.random.below(40);
    if (this.random.below(12) === 0) return "NULL";
    if (column === "n") return this.random.below(18) - 8;
    if (column === "s") return `'${this.pick(["", "a", "A", "a ", "ab", "b", "d", "É", "e"])}'`;
    if (column !== "z" && this.random.below(20) === 0) return "'0000-00-00'";
    return column === "d" ? `'${this.pick(DAYS)}'` : `'${this.pick(DAYS)} ${this.pick(CLOCKS)}'`;
  }

  /** Also values that the column cannot hold. */
  operand(column) {
    if (column === "s" || this.random.below(4) > 0) return this.value(column);
    if (column === "n" || column === "id") return this.pick([2.5, -0.5, "'3'", "4e0", 1e12, -1e12]);
    return this.pick([this.value("t"), this.value("d"), "'1950-01-01'", "'9999-12-31'"]);
  }

  condition(favourites, depth = 0) {
    const column = this.pick([...favourites, ...favourites, "id", "n", "s"]);
    const [one, other] = [this.operand(column), this.operand(column)];
    const choice = this.random.below(depth < 2 ? 9 : 6);
    if (choice < 3) {
      return `${column} ${this.pick(["=", "<", "<=", ">", ">=", "<>", "<=>"])} ${one}`;
    }
    if (choice === 3) return `${column} BETWEEN ${one} AND ${other}`;
    if (choice === 4) return `${column} IN (${one}, ${other})`;
    if (choice === 5) {
      return this.pick([`${column} IS NULL`, `${column} IS NOT NULL`, "s LIKE 'a%'"]);
    }
    const [left, right] = [
      this.condition(favourites, depth + 1),
      this.condition(favourites, depth + 1),
    ];
    return `(${left} ${choice === 6 ? "OR" : "AND"} ${right})`;
  }

  rows(count) {
    const pad = () => `REPEAT('x', ${this.pick([0, 5, 3000, 3000, 20000])})`;
    const row = () =>
      `(${["id", "n", "d", "t", "z", "s"].map((column) => this.value(column))}, ${pad()})`;
    return Array.from({ length: count }, row).join(", ");
  }

  query(favourites) {
    const where = this.condition(favourites);
    const key = this.pick([...favourites, "id", "n"]);
    const order = `ORDER BY ${key} ${this.pick(["ASC", "DESC"])}`;
    const ordered = key === "s" ? "WEIGHT_STRING(RTRIM(s))" : key;
    const lock = this.pick(["", "", "FOR UPDATE"]);
    return this.pick([
      `SELECT id, n, d, t, z, s, LENGTH(pad) FROM t WHERE ${where} ${lock}`,
      `SELECT ${ordered} FROM t WHERE ${where} ${order} LIMIT 7 ${lock}`,
      `SELECT ${ordered} FROM t ${order} LIMIT 9 ${lock}`,
      `SELECT n, id FROM t WHERE n = ${this.value("n")} ORDER BY n, id`,
      `SELECT MIN(id), MAX(n) FROM t WHERE ${this.pick([where, "1"])}`,
      "SELECT COUNT(*) FROM t",
      `SELECT n, COUNT(*) FROM t WHERE ${where} GROUP BY n ORDER BY n`,
      `SELECT a.id, b.id FROM t a LEFT JOIN t b ON ${
        favourites.map((column) => `b.${column} = a.${column}`).join(" AND ")
      } WHERE a.id < 9`,
      `SELECT id, (SELECT COUNT(*) FROM t b WHERE b.${key} > a.${key}) FROM t a WHERE ${where}`,
    ]);
  }

  /** Which rows IGNORE leaves alone depends on their order, so keys are changed only without it. */
  change(favourites) {
    const column = this.pick(favourites);
    const where = this.condition(favourites);
    return this.pick([
      `INSERT IGNORE INTO t (id, n, d, t, z, s, pad) VALUES ${this.rows(6)}`,
      `REPLACE INTO t (id, n, d, t, z, s, pad) VALUES ${this.rows(3)}`,
      `INSERT INTO t (id, n, d, t, z, s, pad) VALUES ${
        this.rows(3)
      } ON DUPLICATE KEY UPDATE pad = 'again'`,
      `UPDATE t SET ${column} = ${this.value(column)} WHERE ${where}`,
      `UPDATE t SET n = 1 - n, pad = CONCAT(pad, 'y') WHERE ${where}`,
      "UPDATE t SET pad = LEFT(CONCAT('z', pad), 9) ORDER BY id LIMIT 500",
      `DELETE FROM t WHERE ${where} AND id % 3 = 0`,
    ]);
  }
}

async function connect(engine, database) {
  const connection = engine.connect();
  const run = async (sql) => {
    const collector = new ResultCollector();
    try {
      await connection.query(sql, collector, true);
    } catch (error) {
      if (error.errno === undefined) throw error;
      return { error: error.errno };
    }
    const [{ rows, outcome }] = collector.results;
    if (!outcome.hasRows) return outcome.affectedRows;
    const lines = rows.map((row) => row.join("|"));
    return sql.includes("ORDER BY") ? lines : lines.sort();
  };
  await run(
    `CREATE DATABASE ${database}; USE ${database}; SET sql_mode = '', time_zone = '+02:00'`,
  );
  return run;
}

/** Does to the partitions what has a counterpart among the twin's rows. */
async function alterPartitions(maker, scheme, parted, both) {
  const hashes = !/^(RANGE|LIST)/.test(scheme);
  const count = (await parted(
    "SELECT 1 FROM information_schema.partitions WHERE table_schema = 'parted' AND table_name = 't'",
  )).length;
  const action = maker.pick([
    "REBUILD PARTITION p0",
    "TRUNCATE PARTITION p0",
    hashes
      ? maker.pick([count > 1 ? "COALESCE PARTITION 1" : "FORCE", "ADD PARTITION PARTITIONS 2"])
      : "REBUILD PARTITION p1, last",
    `PARTITION BY ${scheme}`,
  ]);
  if (action.startsWith("TRUNCATE")) {
    const columns = ["id", "n", "d", "t", "z", "s"];
    const isSame = columns.map((column) => `kept.${column} <=> gone.${column}`).join(" AND ");
    await parted(`DELETE kept FROM plain.t kept JOIN parted.t PARTITION (p0) gone ON ${isSame}`);
  }
  assertEquals(typeof await parted(`ALTER TABLE t ${action}`), "number", action);
  await both(
    maker.pick([
      "ALTER TABLE t ADD KEY (n, d)",
      "ALTER TABLE t ADD extra INT FIRST",
      "ALTER TABLE t DROP extra",
      "ALTER TABLE t FORCE",
    ]),
  );
}

Deno.test("a partitioned table answers as its unpartitioned twin does", async () => {
  const engine = await Engine.open(new MemoryDisk());
  const [plain, parted] = [await connect(engine, "plain"), await connect(engine, "parted")];
  let made = 0;
  await fc.assert(
    fc.asyncProperty(fc.noShrink(fc.noBias(fc.integer())), async (seed) => {
      const random = new Random(seed);
      const maker = new Maker(random);
      const [columns, scheme] = SCHEMES[made++ % SCHEMES.length];
      const favourites = columns.split(", ");
      const key = [...new Set(["id", ...favourites])].join(", ");
      const unique = maker.pick([`, PRIMARY KEY (${key})`, `, UNIQUE (${key})`, ""]);
      const create = `CREATE OR REPLACE TABLE t (${COLUMNS}${unique}${
        maker.pick(["", ", KEY (n)", `, KEY (${columns}), KEY (id DESC)`])
      })`;
      const history = [`${create} PARTITION BY ${scheme}`];
      const both = async (sql) => {
        assertEquals(
          await parted(sql),
          await plain(sql),
          `${history.join(";\n")}\nand then ${sql}`,
        );
        if (!sql.startsWith("SELECT")) history.push(sql);
      };
      await plain(create);
      await parted(history[0]);
      assert(Array.isArray(await parted("SELECT 1 FROM t PARTITION (p0)")), history[0]);
      await both(`INSERT IGNORE INTO t VALUES ${maker.rows(50)}`);
      for (let step = 1; step <= STEPS; step++) {
        if (step % 20 === 0) await alterPartitions(maker, scheme, parted, both);
        else if (step % 7 === 0) await both(maker.pick(["BEGIN", "ROLLBACK", "COMMIT"]));
        else if (step % 20 === 19) await both("COMMIT");
        else await both(step % 4 === 0 ? maker.change(favourites) : maker.query(favourites));
      }
      await both("SELECT id, n, d, t, z, s, MD5(pad) FROM t");
      assertEquals(await parted("ALTER TABLE t CHECK PARTITION ALL"), ["parted.t|check|status|OK"]);
    }),
    { seed: 1526, numRuns: TABLES },
  );
  await engine.close();
});

Deno.test("rows that an index merges are changed rightly over the transaction's own", async () => {
  const engine = await Engine.open(new MemoryDisk());
  const run = await connect(engine, "merged");
  await run("CREATE TABLE t (id INT PRIMARY KEY, n INT) PARTITION BY HASH (id) PARTITIONS 3");
  await run(`INSERT INTO t VALUES ${Array.from({ length: 300 }, (_, id) => `(${id}, 0)`)}`);
  await run("BEGIN");
  await run("UPDATE t SET n = 1 WHERE id % 2 = 0");
  assertEquals(await run("UPDATE t SET n = n + 10 ORDER BY id LIMIT 12"), 12);
  assertEquals(await run("SELECT COUNT(*), MAX(id), MAX(n) FROM t WHERE n >= 10"), ["12|11|11"]);
  await engine.close();
});

for (const key of ["PRIMARY KEY (id)", "KEY (id)"]) {
  Deno.test(`writers go on while a table with ${key} is partitioned and altered`, async () => {
    const engine = await Engine.open(new MemoryDisk());
    const [admin, writer] = [await connect(engine, "busy"), await connect(engine, "writer")];
    await admin(`CREATE TABLE t (id INT, n INT, ${key}); INSERT INTO t VALUES (0, 0)`);
    for (let power = 0; power < 13; power++) {
      await admin(`INSERT INTO t SELECT id + ${2 ** power}, id FROM t`);
    }
    await writer("CREATE TABLE t LIKE busy.t; INSERT INTO t SELECT * FROM busy.t");
    let step = 0;
    for (
      const change of [
        "PARTITION BY HASH (id) PARTITIONS 4",
        "ADD KEY (n)",
        "FORCE",
        "PARTITION BY KEY (id) PARTITIONS 3",
        "REMOVE PARTITIONING",
      ]
    ) {
      let outcome;
      admin(`ALTER TABLE t ${change}`).then((result) => outcome = result);
      while (outcome === undefined) {
        const sql = [
          `UPDATE $ SET id = -id - 1 WHERE id = ${++step}`,
          `DELETE FROM $ WHERE id = ${step}`,
          `INSERT INTO $ VALUES (${1e6 + step}, 1)`,
        ][step % 3];
        assertEquals(await writer(sql.replace("$", "busy.t")), await writer(sql.replace("$", "t")));
        await new Promise((resolve) => setTimeout(resolve));
      }
      assertEquals(typeof outcome, "number", change);
      assertEquals(await admin("SELECT * FROM t"), await writer("SELECT * FROM t"), change);
      assertEquals(await admin("CHECK TABLE t"), ["busy.t|check|status|OK"]);
    }
    await engine.close();
  });
}
