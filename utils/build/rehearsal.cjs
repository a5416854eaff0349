/** Opens a database with the engine at a path, and keeps the bytecode that took beside it. */
const { writeFileSync } = require("node:fs");
const process = require("node:process");
const { compile } = require("../../npm/engine.cjs");

async function rehearse(path) {
  const { engine, script } = compile(path);
  const db = await engine.open({ sql: "CREATE TABLE t (id SERIAL, name TEXT)" });
  const fork = await db.fork();
  await fork.query("INSERT INTO t (name) VALUES (?)", ["a"]);
  await fork.query("SELECT 1, name FROM t");
  await Promise.all([fork.close(), db.close()]);
  writeFileSync(`${path}.${process.versions.v8}`, script.createCachedData());
}

rehearse(process.argv[2]);
