import assert from "node:assert/strict";
import * as mariadb from "mariadb";
import { connection } from "../orms/connection.mjs";
import { ADD, specimen, STORE, values } from "./specimen.mjs";

const pool = mariadb.createPool({ ...connection, dateStrings: true, connectionLimit: 1 });
const db = await pool.getConnection();

for (const method of ["query", "execute"]) {
  await db[method](STORE, values);
  const [row] = await db[method]("SELECT * FROM specimens");
  assert.deepEqual({ ...row, choices: row.choices.join() }, specimen);
}
await db.batch(STORE, [values, values]);

await db.beginTransaction();
await db.execute(ADD, ["Bob"]);
await db.rollback();
await db.beginTransaction();
assert.equal((await db.execute(ADD, ["Cy"])).insertId, 3n);
await db.commit();
await assert.rejects(db.execute(ADD, ["Ada"]), { errno: 1062, sqlState: "23000" });

const [ids, [outputs]] = await db.execute("CALL greet(?, ?, ?)", ["Ada", 41, null]);
assert.deepEqual([ids, outputs], [[{ id: 1 }], { visits: 42, greeting: "Hello, Ada" }]);
const [field] = (await db.prepare("SELECT name AS owner FROM accounts AS a")).columns;
assert.deepEqual([field.name(), field.orgName(), field.table(), field.orgTable()], [
  "owner",
  "name",
  "a",
  "accounts",
]);
const columns = await db.queryStream("SHOW COLUMNS FROM accounts").toArray();
assert.deepEqual(columns.map(({ Field }) => Field), ["id", "name", "balance"]);

// The pool takes the connection back, and must leave nothing of its transaction.
await db.beginTransaction();
await db.execute(ADD, ["Bob"]);
await db.release();
assert.deepEqual(await pool.query("SELECT COUNT(*) AS count FROM accounts"), [{ count: 2n }]);
await pool.end();
