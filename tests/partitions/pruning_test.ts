// The partitions that EXPLAIN names. MySQL 8.4 names the same.
import { assertEquals } from "@std/assert";
import { openEngine } from "../maintenance/support.ts";
import { connect } from "../schema/support.ts";

const TABLES = `
  CREATE TABLE sub (a INT, b INT) PARTITION BY RANGE (a) SUBPARTITION BY HASH (b) SUBPARTITIONS 2
    (PARTITION p0 VALUES LESS THAN (10), PARTITION p1 VALUES LESS THAN (20));
  CREATE TABLE years (t DATETIME(6)) PARTITION BY RANGE (YEAR(t)) (PARTITION p0 VALUES LESS THAN (2020),
    PARTITION p1 VALUES LESS THAN (2021), PARTITION p2 VALUES LESS THAN MAXVALUE);
  CREATE TABLE days (d DATE) PARTITION BY RANGE (TO_DAYS(d))
    (PARTITION p0 VALUES LESS THAN (TO_DAYS('2020-01-01')),
    PARTITION p1 VALUES LESS THAN (TO_DAYS('2020-02-01')), PARTITION p2 VALUES LESS THAN MAXVALUE);
  CREATE TABLE listed (a INT) PARTITION BY LIST (a)
    (PARTITION p0 VALUES IN (1, 2), PARTITION p1 VALUES IN (3), PARTITION p2 VALUES IN (NULL, 9));
  CREATE TABLE pairs (s VARCHAR(5), n INT) PARTITION BY RANGE COLUMNS (s, n)
    (PARTITION p0 VALUES LESS THAN ('g', 5), PARTITION p1 VALUES LESS THAN ('p', MAXVALUE),
    PARTITION p2 VALUES LESS THAN (MAXVALUE, MAXVALUE));
  CREATE TABLE hashed (a INT) PARTITION BY HASH (a) PARTITIONS 4`;

const CASES = {
  "SELECT * FROM sub WHERE a = 1": "p0_p0sp0,p0_p0sp1",
  "SELECT * FROM sub WHERE b = 1": "p0_p0sp1,p1_p1sp1",
  "SELECT * FROM sub WHERE a > 9 AND b = 2": "p1_p1sp0",
  "SELECT * FROM sub WHERE a = 100": null,
  "SELECT * FROM years WHERE t >= '2020-01-01' AND t < '2021-01-01'": "p1",
  "SELECT * FROM years WHERE t IS NULL OR t = '2025-01-01'": "p0,p2",
  "SELECT * FROM days WHERE d BETWEEN '2020-01-05' AND '2020-01-09'": "p1",
  "SELECT * FROM days WHERE d > '2020-01-31'": "p0,p2",
  "SELECT * FROM listed WHERE a > 2": "p1,p2",
  "SELECT * FROM listed WHERE a > 0 AND a > 3": "p2",
  "SELECT * FROM listed WHERE a = '3'": "p1",
  "SELECT * FROM pairs WHERE s LIKE 'h%'": "p1",
  "SELECT * FROM pairs WHERE s = 'G' AND n < 5": "p0",
  "SELECT * FROM pairs WHERE s IN ('a', 'z')": "p0,p2",
  "SELECT * FROM hashed WHERE a BETWEEN 3 AND 4": "p0,p3",
  "UPDATE hashed SET a = 1 WHERE a = 6": "p2",
  "DELETE FROM listed PARTITION (p0, p1) WHERE a >= 3": "p1",
  "INSERT INTO hashed PARTITION (p1) VALUES (1)": "p1",
};

Deno.test("conditions rule out partitions", async () => {
  await using db = await openEngine();
  await db.run(TABLES);
  for (const [sql, expected] of Object.entries(CASES)) {
    assertEquals((await db.run(`EXPLAIN ${sql}`))[0][3], expected, sql);
  }
});

Deno.test("a cached plan locks only the partitions that its values lead to", async () => {
  await using db = await openEngine();
  await db.run(`${TABLES}; INSERT INTO hashed VALUES (0), (1), (2), (3); BEGIN`);
  for (const value of [1, 2]) await db.run(`SELECT * FROM hashed WHERE a = ${value} FOR UPDATE`);
  const free = await connect(db.engine)("SELECT a FROM hashed FOR UPDATE SKIP LOCKED");
  assertEquals(free, [[0], [3]]);
});
