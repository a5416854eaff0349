import assert from "node:assert/strict";
import mysql from "mysql2/promise";
import { connection } from "../orms/connection.mjs";
import { ADD, specimen, STORE, values } from "./specimen.mjs";

const pool = mysql.createPool({ ...connection, dateStrings: true, supportBigNumbers: true });
const db = await pool.getConnection();

for (const method of ["query", "execute"]) {
  await db[method](STORE, values);
  const [[row]] = await db[method]("SELECT * FROM specimens");
  assert.deepEqual({ ...row, big: BigInt(row.big), huge: BigInt(row.huge) }, specimen);
}

await db.beginTransaction();
await db.execute(ADD, ["Bob"]);
await db.rollback();
await db.beginTransaction();
assert.equal((await db.execute(ADD, ["Cy"]))[0].insertId, 3);
await db.commit();
await assert.rejects(db.execute(ADD, ["Ada"]), { errno: 1062, sqlState: "23000" });

const [[ids]] = await db.execute("CALL greet(?, @visits, @greeting)", ["Ada"]);
assert.deepEqual(ids, [{ id: 1 }]);
const [, [field]] = await db.execute("SELECT name AS owner FROM accounts AS a LIMIT ?", [1]);
assert.deepEqual([field.name, field.orgName, field.table, field.orgTable], [
  "owner",
  "name",
  "a",
  "accounts",
]);
const [columns] = await db.execute("SHOW COLUMNS FROM accounts");
assert.deepEqual(columns.map(({ Field }) => Field), ["id", "name", "balance"]);

await db.changeUser(connection);
assert.deepEqual((await db.query("SELECT @greeting AS kept"))[0], [{ kept: null }]);
db.release();
await pool.end();
