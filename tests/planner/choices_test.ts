import { assert, assertEquals, assertMatch } from "@std/assert";
import { Engine } from "../../src/engine/engine.ts";
import { ResultCollector } from "../../src/execution/results.ts";
import { MemoryDisk } from "../../src/storage/mod.ts";

/** A fifth of the posts are one user's, nearly all are live, and one id lies far from the rest. */
const BLOG = `CREATE DATABASE blog; USE blog; SET cte_max_recursion_depth = 20000;
  CREATE TABLE users (id INT PRIMARY KEY, email VARCHAR(20) NOT NULL UNIQUE, rank_of INT,
    KEY lowered ((LOWER(email))), KEY (rank_of));
  CREATE TABLE posts (id BIGINT PRIMARY KEY, author INT NOT NULL, editor INT, status VARCHAR(5),
    topic INT, score INT, age INT, title VARCHAR(10),
    KEY (author), KEY (editor), KEY (status), KEY (topic, score), KEY (age));
  INSERT INTO posts WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 12000)
    SELECT i, IF(i % 5 = 0, 7, 1 + i % 1999), 1 + i % 1997, IF(i % 4000 = 0, 'draft', 'live'),
      i % 4, i % 1001, 12000 - i, IF(i > 6000, 'late', 'early') FROM n;
  INSERT INTO users SELECT id, CONCAT('U', id), 2000 - id FROM posts WHERE id <= 2000;
  INSERT INTO posts VALUES (9000000000000, 1, 1, 'live', 1, 1, 20000, 'last')`;

async function connect(engine, setUp = "USE blog") {
  const connection = engine.connect();
  const run = async (sql) => {
    const collector = new ResultCollector();
    await connection.query(sql, collector, true);
    return collector.results.at(-1).rows;
  };
  await run(setUp);
  return run;
}

Deno.test("the optimiser's choices on skewed data", async ({ step }) => {
  const engine = await Engine.open(new MemoryDisk());
  const run = await connect(engine, BLOG);
  const planOf = async (sql) => (await run(`EXPLAIN ANALYZE ${sql}`))[0][0];
  const rowsRead = async (sql) =>
    [...(await planOf(sql)).matchAll(/(?: on |by row ID).* rows=([\d.]+) loops=(\d+)/g)]
      .reduce((sum, [, rows, loops]) => sum + rows * loops, 0);

  await step("what ORMs write reads few rows", async () => {
    const joined = "posts p LEFT JOIN users u ON u.id = p.author";
    for (
      const sql of [
        `SELECT * FROM ${joined} LEFT JOIN users e ON e.id = p.editor LIMIT 10`,
        `SELECT COUNT(*) FROM ${joined}`,
        "SELECT * FROM posts p JOIN users u ON u.id = p.author ORDER BY u.rank_of, p.id LIMIT 10",
        "SELECT * FROM posts p WHERE EXISTS (SELECT 1 FROM users u WHERE u.id = author AND email = 'U9')",
        "SELECT * FROM users WHERE id IN (SELECT author FROM posts WHERE title <> '') ORDER BY id LIMIT 3",
        `SELECT * FROM users u LEFT JOIN (SELECT author, MAX(title) FROM posts GROUP BY author) g
          ON g.author = u.id WHERE u.email = 'U9'`,
        "SELECT * FROM users u JOIN posts p ON u.id = author OR u.id = editor WHERE u.id IN (8, 9)",
        "SELECT * FROM posts WHERE author = 9 OR editor = 9",
        `SELECT * FROM ${joined} WHERE u.email = 'U9' AND p.topic = 1 OR u.id = 8 AND p.topic = 2`,
        "SELECT * FROM posts p JOIN users u ON u.id = author WHERE email = 'U9' OR p.id = 5",
        "SELECT * FROM posts WHERE author IN (SELECT id FROM users WHERE email = 'U9') OR id = 5",
        "SELECT * FROM posts WHERE score = 77",
        "SELECT * FROM posts WHERE status <> 'live'",
        "SELECT topic, MAX(score) FROM posts GROUP BY topic",
        "SELECT DISTINCT status FROM posts",
        "SELECT * FROM users WHERE LOWER(email) = 'u9'",
        "SELECT * FROM users ORDER BY LOWER(email) LIMIT 3",
      ]
    ) assert(await rowsRead(sql) < 100, `${sql}\n${await planOf(sql)}`);
  });

  await step("an outlying key does not bend the sample", async () => {
    const plan = await planOf(
      "SELECT * FROM posts JOIN users u ON u.id = author WHERE title = 'late'",
    );
    const [, estimate] = plan.match(/'late'\) +\(cost=\S+ rows=(\d+)/);
    assert(estimate > 5000 && estimate < 7000, plan);
  });

  await step("switches and hints forbid and force a path", async () => {
    const select = (hint, where) => planOf(`SELECT /*+ ${hint} */ * FROM posts p WHERE ${where}`);
    const either = "author = 9 OR editor = 9";
    assertMatch(await select("NO_INDEX_MERGE(p)", either), /Table scan/);
    assertMatch(await select("NO_INDEX_MERGE(p editor)", either), /Table scan/);
    assertMatch(await select("NO_INDEX_MERGE(other)", either), /Deduplicate/);
    assertMatch(
      await select("SET_VAR(optimizer_switch = 'index_merge_union=off')", either),
      /Table scan/,
    );
    assertMatch(
      await select("INDEX_MERGE(p author, editor)", "author = 9 AND editor = 9"),
      /Intersect/,
    );
    assertMatch(await select("NO_SKIP_SCAN(p)", "score = 77"), /Table scan/);
    assertMatch(await select("SKIP_SCAN(`p` topic)", "score > 0"), /skip scan/);
  });

  await step("a statement that was slow gets another plan for other values", async () => {
    // The order of the rows tells which index was used.
    const ids = async (status, age) =>
      (await run(`SELECT id, title FROM posts WHERE status = '${status}' AND age < ${age}`)).map((
        [id],
      ) => id);
    assertEquals(await ids("draft", 9000), [4000, 8000, 12000]);
    await ids("live", 9000);
    assertEquals(await ids("live", 4), [11999, 11998, 11997]);
    assertEquals(await ids("draft", 9000), [4000, 8000, 12000]);
  });

  await step("a union locks the rows and gaps of each branch, and no others", async () => {
    const other = await connect(engine);
    const isFree = async (id) =>
      (await other(`SELECT id FROM posts WHERE id = ${id} FOR UPDATE SKIP LOCKED`)).length === 1;
    const locking = "SELECT id FROM posts WHERE author = 9 OR editor = 12 FOR UPDATE";
    await run("BEGIN");
    const found = await run(locking);
    assertEquals([await isFree(8), await isFree(11), await isFree(9)], [false, false, true]);
    const inserting = other("INSERT INTO posts (id, author, editor) VALUES (20000, 500, 12)");
    assertEquals(await run(locking), found);
    await run("COMMIT");
    await inserting;
    assertEquals((await run(locking)).length, found.length + 1);

    await other("BEGIN; UPDATE posts SET editor = 900 WHERE id = 11");
    const updating = run("UPDATE posts SET title = 'new' WHERE author = 9 OR editor = 12");
    await other("COMMIT");
    await updating;
    assertEquals(await run("SELECT COUNT(*) FROM posts WHERE title = 'new'"), [[found.length]]);
  });
  await engine.close();
});
