/** Whatever several connections do at once, keys stay unique and true, and no child is orphaned. */
import { assert, assertEquals } from "@std/assert";
import { startServer } from "../support/server.ts";

const SCHEMA = `
  CREATE TABLE parent (id INT PRIMARY KEY, code INT UNIQUE, n INT, KEY (n));
  CREATE TABLE child (id INT PRIMARY KEY, parent INT, code INT,
    FOREIGN KEY (parent) REFERENCES parent (id) ON DELETE CASCADE ON UPDATE CASCADE,
    FOREIGN KEY (code) REFERENCES parent (code) ON DELETE SET NULL)`;

/** Each `?` becomes one of a few numbers, so that statements collide. */
const STATEMENTS = [
  "INSERT INTO parent VALUES (?, ?, ?)",
  "INSERT IGNORE INTO parent VALUES (?, ?, ?), (?, ?, ?)",
  "INSERT INTO parent VALUES (?, ?, ?) ON DUPLICATE KEY UPDATE n = n + 1, code = ?",
  "REPLACE INTO parent VALUES (?, ?, ?)",
  "UPDATE parent SET id = ? WHERE code = ?",
  "UPDATE parent SET code = ? WHERE id = ?",
  "UPDATE parent SET n = (n + 1) % 8 WHERE n > ?",
  "DELETE FROM parent WHERE n = ?",
  "SELECT * FROM parent WHERE n = ? FOR UPDATE",
  "INSERT INTO child VALUES (?, ?, ?)",
  "REPLACE INTO child SELECT ?, id, code FROM parent WHERE id = ?",
  "UPDATE child SET parent = ? WHERE id = ?",
  "UPDATE parent p JOIN child c ON c.parent = p.id SET p.n = ?, c.code = p.code WHERE c.id = ?",
  "DELETE FROM child WHERE parent = ?",
  ...["BEGIN", "BEGIN", "COMMIT", "COMMIT", "ROLLBACK", "SAVEPOINT a", "ROLLBACK TO a"],
];
const EXPECTED_ERRORS = [1062, 1213, 1305, 1451, 1452];
const WRITERS = 6;
const STATEMENTS_EACH = 150;

async function write(client, level, seed) {
  const below = (limit) => (seed = seed * 48271 % 0x7fff_ffff) % limit;
  await client.query(`SET SESSION TRANSACTION ISOLATION LEVEL ${level}`);
  for (let count = 0; count < STATEMENTS_EACH; count++) {
    const sql = STATEMENTS[below(STATEMENTS.length)].replaceAll("?", () => below(8));
    await client.query(sql).catch((error) => assert(EXPECTED_ERRORS.includes(error.errno), error));
  }
  await client.query("COMMIT");
}

async function check(client) {
  const [[, orphans, repeats, byRow, byCode, byNumber]] = await client.query(`BEGIN;
    SELECT id FROM child WHERE parent NOT IN (SELECT id FROM parent)
      OR code NOT IN (SELECT code FROM parent);
    SELECT code FROM parent IGNORE INDEX (code) GROUP BY code HAVING COUNT(*) > 1;
    SELECT * FROM parent ORDER BY id;
    SELECT * FROM parent FORCE INDEX (code) WHERE code >= 0 ORDER BY id;
    SELECT * FROM parent FORCE INDEX (n) WHERE n >= 0 ORDER BY id;
    COMMIT`);
  assertEquals([orphans, repeats, byCode, byNumber], [[], [], byRow, byRow]);
}

for (const level of ["READ COMMITTED", "REPEATABLE READ", "SERIALIZABLE"]) {
  Deno.test(`constraints hold among writers at ${level}`, async () => {
    await using server = await startServer();
    const reader = await server.connect({ multipleStatements: true, rowsAsArray: true });
    await reader.query(SCHEMA);
    let isWriting = true;
    const writing = Promise.all(
      Array.from(
        { length: WRITERS },
        async (_, seed) => write(await server.connect(), level, seed + 1),
      ),
    ).finally(() => isWriting = false);
    const checking = async () => {
      while (isWriting) await check(reader);
    };
    await Promise.all([writing, checking()]);
    await check(reader);
  });
}
