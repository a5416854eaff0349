// All that differs between runtimes. It must end by itself, with no handle left open.
import mysql from "mysql2/promise";
import assert from "node:assert/strict";
import { createRequire } from "node:module";
import process from "node:process";
import { open, SqlError, types } from "vaquita";

const [folder, lockedFolder] = process.argv.slice(2);
const one = async (db, sql) => Object.values((await db.query(sql)).rows[0]);

assert.equal(createRequire(import.meta.url)("vaquita").SqlError, SqlError);
await assert.rejects(
  open(lockedFolder),
  (error) => error instanceof SqlError && error.errno === 1015,
);

let db = await open(`${folder}/data`, {
  variables: { secure_file_priv: folder },
  rootPassword: "s",
});
await assert.rejects(open(`${folder}/data`), { errno: 1015 });
await db.exec(`CREATE TABLE t (id INT PRIMARY KEY, body LONGBLOB, name VARCHAR(9) CHARSET gbk);
  INSERT INTO t VALUES (1, REPEAT('x', 3000000), '海豚');
  SELECT id + 1, 'y', 'z' FROM t INTO OUTFILE 'rows.txt'; LOAD DATA INFILE 'rows.txt' INTO TABLE t;
  RENAME TABLE t TO kept; CREATE DATABASE gone; DROP DATABASE gone`);
await assert.rejects(db.query("SELECT 1 INTO OUTFILE 'rows.txt'"), { errno: 1086 });
await assert.rejects(db.query("LOAD DATA INFILE 'none' INTO TABLE kept"), /No such file/);

db.defineFunction("TWICE", {
  parameters: [types.BIGINT],
  returns: types.BIGINT,
  evaluate: (n) => 2 * n,
});
const fork = await db.fork();
await fork.query("DELETE FROM kept WHERE id = 2");
const { port } = fork.listen();
assert.throws(() => fork.listen({ port }));
for (
  const way of [
    fork.driverOptions(),
    { port },
    { port, compress: true },
    { port, ssl: { rejectUnauthorized: false } },
  ]
) {
  const login = { host: "127.0.0.1", user: "root", password: "s", database: "test" };
  const client = await mysql.createConnection({ ...login, ...way });
  const [[row]] = await client.execute("SELECT TWICE(?) AS n, body, name FROM kept", [21]);
  assert.deepEqual([row.n, row.body.length, row.name], [42, 3_000_000, "海豚"]);
  await client.end();
}
// Closing ends the connections that a test forgot.
(await mysql.createConnection(fork.driverOptions())).on("error", () => {});
await fork.close();
await db.close();

db = await open(`${folder}/data`);
await db.query("SET lc_messages = 'de_DE'");
await assert.rejects(db.query("USE nowhere"), /Unbekannte Datenbank/);
assert.deepEqual(
  await one(
    db,
    `SELECT COUNT(*), CONVERT_TZ('2025-07-01', 'UTC', 'america/new_york'),
      CONVERT_TZ('2025-01-01', 'Etc/GMT+3', 'Asia/Kolkata'), ENCRYPT('a', 'bc'),
      ST_Area(ST_Union(ST_MakeEnvelope(POINT(0, 0), POINT(2, 2)), ST_MakeEnvelope(POINT(1, 1), POINT(3, 3))))
      FROM kept`,
  ),
  [2, "2025-06-30 20:00:00", "2025-01-01 08:30:00", "bcshMw5X24ayQ", 7],
);
await db.close();
