import { assertEquals, assertRejects } from "@std/assert";
import { open } from "../../src/mod.ts";

const list = (count, make, separator = ", ") =>
  Array.from({ length: count }, (_, n) => make(n)).join(separator);
const nested = (depth, wrap, core) =>
  Array.from({ length: depth }).reduce((inner, _, n) => wrap(inner, n), core);

const ANSWERS = {
  "100,000 numbers in IN": [
    `SELECT COUNT(*) FROM t WHERE id IN (${list(100_000, (n) => 2 * n)})`,
    2,
  ],
  "100,000 strings in IN": [
    `SELECT COUNT(*) FROM t WHERE name IN (${list(100_000, (n) => `'N${n}'`)})`,
    4,
  ],
  "50,000 quoted ids in IN": [
    `SELECT COUNT(*) FROM t WHERE id IN (${list(50_000, (n) => `'${n}'`)})`,
    4,
  ],
  "50,000 dates in IN": [
    `SELECT COUNT(*) FROM t WHERE day IN (${list(50_000, (n) => `'${1900 + n % 200}-01-02'`)})`,
    4,
  ],
  "5,000 pairs in IN": [
    `SELECT COUNT(*) FROM t WHERE (id, name) IN (${list(5000, (n) => `(${n}, 'n1')`)})`,
    1,
  ],
  "5,000 ORs": [`SELECT COUNT(*) FROM t WHERE ${list(5000, (n) => `id = ${3 * n}`, " OR ")}`, 1],
  "5,000 ORs of ANDs": [
    `SELECT COUNT(*) FROM t WHERE ${list(5000, (n) => `id > ${n} AND name = 'n${n + 1}'`, " OR ")}`,
    4,
  ],
  "5,000 ANDs": [`SELECT COUNT(*) FROM t WHERE ${list(5000, (n) => `id <> ${n + 2}`, " AND ")}`, 1],
  "5,000 WHENs": [
    `SELECT SUM(CASE id ${list(5000, (n) => `WHEN ${n} THEN ${n}`, " ")} END) FROM t`,
    10,
  ],
  "300 WHENs that compute": [
    `SELECT SUM(CASE ${
      list(300, (n) => `WHEN id + ${n} = 301 THEN id * 2`, " ")
    } ELSE 100 END) FROM t`,
    118,
  ],
  "one value for 300 WHENs": [
    `SELECT (CASE @n := COALESCE(@n, 0) + 1 ${
      list(300, (n) => `WHEN id + 299 - ${n} THEN -id`, " ")
    } END)
      FROM t WHERE id = 1`,
    -1,
  ],
  "an unknown among 300 ANDs": [
    `SELECT SUM((${list(300, (n) => `NULLIF(id, ${n - 297}) > 0`, " AND ")}) IS NULL) FROM t`,
    2,
  ],
  "300 arguments": [
    `SELECT SUM(LENGTH(CONCAT(${
      list(300, (n) => `COALESCE(${list(3, () => "NULL")}, id + ${n % 5})`)
    })))
      + SUM(COALESCE(${list(300, () => "NULLIF(id, id)")}, id)) FROM t`,
    1210,
  ],
  "300 correlated subqueries": [
    `SELECT COUNT(*) FROM t WHERE ${
      list(300, (n) => `EXISTS (SELECT 1 FROM t u WHERE u.id = t.id + 301 - ${n})`, " OR ")
    }`,
    2,
  ],
  "rows of 300 columns": [
    `SELECT COUNT(*) FROM t WHERE (${list(299, () => "1")}, id) < (${list(299, () => "1")}, 4)`,
    3,
  ],
  "100 nested BETWEENs": [
    `SELECT SUM(${nested(100, (inner) => `(${inner} BETWEEN 1 AND 2)`, "id")}) FROM t`,
    2,
  ],
  "2,000 UNIONs": [`SELECT COUNT(*) FROM (${list(2000, (n) => `SELECT ${n}`, " UNION ")}) u`, 2000],
  "a sum of 990 terms": [`SELECT MAX(${list(990, () => "id", " + ")}) FROM t`, 3960],
  "40 nested INs of rows": [
    `SELECT SUM(${
      nested(40, (inner) => `((id, ${inner}) IN ((1, 2), (id, 1), (id, 9)))`, "id")
    }) FROM t`,
    1,
  ],
  "1,000 columns": [`SELECT ${list(1000, (n) => `MAX(id + ${n})`)} FROM t`, 4],
  "64 joined tables": [
    `SELECT COUNT(*) FROM t t0 ${
      list(63, (n) => `JOIN t t${n + 1} ON t${n + 1}.id = t${n}.id`, " ")
    }`,
    4,
  ],
  "64 outer joins": [
    `SELECT COUNT(t63.id) FROM t t0 ${
      list(63, (n) => `LEFT JOIN t t${n + 1} ON t${n + 1}.name = t${n}.name`, " ")
    }`,
    4,
  ],
  "40 nested NULLIFs": [
    `SELECT COUNT(${nested(40, (inner) => `NULLIF(${inner}, 1)`, "id")}) FROM t GROUP BY day`,
    3,
  ],
  "30 nested subqueries": [
    nested(30, (inner, n) => `SELECT MAX(id) FROM t t${n} WHERE id IN (${inner})`, "SELECT 3"),
    3,
  ],
  "30 derived tables that double an expression": [
    nested(
      30,
      (inner) => `SELECT id + id AS id FROM (${inner}) d WHERE id > 0`,
      "SELECT id FROM t WHERE id = 1",
    ),
    2 ** 30,
  ],
};

const REFUSALS = {
  "too many tables": [`SELECT 1 FROM ${list(200, (n) => `t t${n}`)}`, 1116],
  "subqueries nested too deeply": [nested(100, (inner) => `SELECT (${inner})`, "SELECT 1"), 1436],
  "common tables that double each other": [
    `WITH c0 AS (SELECT 1), ${
      list(40, (n) => `c${n + 1} AS (SELECT * FROM c${n} UNION SELECT * FROM c${n})`)
    } SELECT * FROM c25`,
    1116,
  ],
};

Deno.test("long and deep statements", async (test) => {
  await using database = await open();
  await database.exec(
    `CREATE TABLE t (id INT PRIMARY KEY, name VARCHAR(9), day DATE DEFAULT '2020-01-02', KEY (name), KEY (day));
    INSERT INTO t (id, name) VALUES (1, 'n1'), (2, 'n2'), (3, 'n3'), (4, 'n4')`,
  );
  for (const [name, [sql, expected]] of Object.entries(ANSWERS)) {
    await test.step(name, async () => {
      const { rows } = await database.query(sql);
      assertEquals(Number(Object.values(rows[0])[0]), expected);
    });
  }
  for (const [name, [sql, errno]] of Object.entries(REFUSALS)) {
    await test.step(
      name,
      async () => assertEquals((await assertRejects(() => database.query(sql))).errno, errno),
    );
  }
});

Deno.test("every batch of a long INSERT computes its own rows, or none is kept", async () => {
  await using database = await open();
  await database.exec(`CREATE TABLE t (id INT PRIMARY KEY, n INT); CREATE TABLE one (n INT);
    INSERT INTO one VALUES (1)`);
  const insert = (last) =>
    `INSERT INTO t VALUES ${list(1000, (n) => `(${n} + 1, id * 2)`)}, (0, ${last})`;
  const total = async () => Number((await database.query("SELECT SUM(n) s FROM t")).rows[0].s);
  assertEquals((await assertRejects(() => database.query(insert("nothing")))).errno, 1054);
  assertEquals(await total(), 0);
  await database.query(insert("(SELECT n FROM one)"));
  assertEquals(await total(), 1000 * 1001 + 1);
});

Deno.test("a plan is made again if a table changes while the planner pauses", async () => {
  await using database = await open();
  await using other = await database.connect();
  await database.exec("CREATE TABLE t (a INT, b INT); INSERT INTO t VALUES (1, 2)");
  const sql = `SELECT b FROM t WHERE ${list(1000, (n) => `b + ${n} > 0`, " AND ")}`;
  const reading = database.query(sql);
  for (let n = 0; n < 10; n++) await other.query(`ALTER TABLE t ADD c${n} INT FIRST`);
  assertEquals((await reading).rows, [{ b: 2 }]);
});

Deno.test("the one check among 300 that fails is named", async () => {
  await using database = await open();
  await database.exec(`CREATE TABLE t (n INT, ${list(300, (n) => `CHECK (n <> ${n + 1})`)})`);
  await database.exec("INSERT INTO t VALUES (0)");
  await assertRejects(() => database.exec("INSERT INTO t VALUES (200)"), Error, "'t_chk_200'");
});
