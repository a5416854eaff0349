/** In transactions that interleave at random, every index shows the rows that a scan shows. */
import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { open } from "../../src/mod.ts";

const SCHEMA = `
  CREATE TABLE parent (id INT PRIMARY KEY, code INT, n INT, words VARCHAR(40),
    UNIQUE code (code), KEY n (n DESC), KEY prefix (words(6)), KEY total ((n + code)), FULLTEXT (words));
  CREATE TABLE child (id INT PRIMARY KEY, parent INT, n INT, KEY parent (parent),
    FOREIGN KEY (parent) REFERENCES parent (id) ON DELETE CASCADE ON UPDATE CASCADE);
  CREATE TABLE keyless (n INT, v INT, KEY n (n));
  CREATE TABLE loaded (id INT PRIMARY KEY, n INT, KEY n (n));
  INSERT INTO parent VALUES (0, 0, 0, 'word0'), (1, 1, 1, 'word1'), (2, 2, 2, 'word2 word0');
  INSERT INTO child VALUES (0, 0, 0), (1, 1, 1), (2, 1, 2);
  INSERT INTO keyless VALUES (0, 0), (1, 1), (2, 2);
  INSERT INTO loaded VALUES (0, 0), (1, 1), (2, 2)`;

/** Each `?` becomes one of a few numbers, so that statements collide. */
const WRITES = [
  "INSERT INTO parent VALUES (?, ?, ?, 'word?'), (?, ?, ?, 'word? word?')",
  "INSERT IGNORE INTO parent VALUES (?, ?, ?, 'word?'), (?, NULL, ?, NULL)",
  "INSERT INTO parent VALUES (?, ?, ?, 'word?') ON DUPLICATE KEY UPDATE n = ?",
  "REPLACE INTO parent VALUES (?, ?, ?, 'word?')",
  "UPDATE parent SET id = ? WHERE id = ?",
  "UPDATE IGNORE parent SET code = ? WHERE id >= ?",
  "UPDATE parent SET n = ? WHERE id = ?",
  "UPDATE parent SET words = 'word? word?' WHERE n >= ?",
  "DELETE FROM parent WHERE id = ?",
  "REPLACE INTO child VALUES (?, ?, ?)",
  "UPDATE child SET n = n + 1 WHERE parent = ?",
  "UPDATE child SET parent = ? WHERE id = ?",
  "UPDATE keyless SET n = ? WHERE v = ?",
  "UPDATE keyless SET v = ? WHERE n >= ?",
  "DELETE FROM loaded WHERE id = ?",
  "LOAD DATA INFILE 'FILE' IGNORE INTO TABLE loaded",
];
const CONTROLS = ["COMMIT", "ROLLBACK", "SAVEPOINT s?", "SAVEPOINT s0", "ROLLBACK TO s0"];
const EXPECTED_ERRORS = [1062, 1205, 1305, 1452];

/** The table, an index, the columns read, and a condition that the index serves. */
const READS = [
  ["parent", "code", "*", "code >= 0"],
  ["parent", "n", "*", "n >= 0"],
  ["parent", "n", "id, n", "n >= 0"],
  ["parent", "n", "COUNT(*)", "n = 1"],
  ["parent", "prefix", "*", "words >= 'word'"],
  ["parent", "total", "*", "n + code >= 0"],
  ["child", "parent", "*", "parent >= 0"],
  ["keyless", "n", "*", "n >= 0"],
  ["loaded", "n", "*", "n >= 0"],
];

async function check(client) {
  const rowsOf = async (sql) =>
    (await client.query(sql)).rows.map((row) => JSON.stringify(row)).sort();
  for (const [table, index, columns, condition] of READS) {
    const read = (hint) => rowsOf(`SELECT ${columns} FROM ${table} ${hint} WHERE ${condition}`);
    assertEquals(await read(`FORCE INDEX (${index})`), await read("USE INDEX ()"));
  }
  assertEquals(
    await rowsOf("SELECT * FROM parent WHERE MATCH (words) AGAINST ('word1' IN BOOLEAN MODE)"),
    await rowsOf("SELECT * FROM parent WHERE words LIKE '%word1%'"),
  );
  assertEquals(
    await rowsOf("SELECT COUNT(*) AS n FROM parent"),
    await rowsOf("SELECT COUNT(*) AS n FROM parent USE INDEX () WHERE id + 1 > 0"),
  );
}

Deno.test("every index agrees with a scan, whatever was committed after the snapshot", async () => {
  const file = Deno.makeTempFileSync();
  Deno.writeTextFileSync(file, "0\t3\n1\t2\n3\t1\n");
  Deno.chmodSync(file, 0o644);
  const step = fc.record({
    who: fc.nat(2),
    statement: fc.constantFrom(...WRITES, ...CONTROLS),
    numbers: fc.array(fc.nat(3), { minLength: 9, maxLength: 9 }),
  });
  const property = fc.asyncProperty(
    fc.array(step, { minLength: 30, maxLength: 30 }),
    async (steps) => {
      await using db = await open(undefined, { variables: { secure_file_priv: "" } });
      await db.exec(SCHEMA);
      const clients = [db.connect(), db.connect(), db.connect()];
      for (const [who, client] of clients.entries()) {
        await client.exec(`SET autocommit = ${who === 0}`);
        await check(client);
      }
      for (const { who, statement, numbers } of steps) {
        let used = 0;
        const sql = statement.replaceAll("?", () => numbers[used++]).replace("FILE'", `${file}'`);
        let hasEnded = false;
        const running = clients[who].exec(sql)
          .catch((error) => assert(EXPECTED_ERRORS.includes(error.errno), `${sql}: ${error}`))
          .finally(() => hasEnded = true);
        await new Promise((resolve) => setImmediate(resolve));
        // It waits for a lock, which the others give up by committing.
        for (const other of hasEnded ? [] : clients) {
          if (other !== clients[who]) {
            await other.exec("COMMIT");
          }
        }
        await running;
        await check(clients[who]);
      }
    },
  );
  try {
    await fc.assert(property, { seed: 1, numRuns: 30, endOnFailure: true });
  } finally {
    Deno.removeSync(file);
  }
});
