// What a test suite pays for one kind of database, in Node. test_suite.ts runs it, and reads its JSON.
import process from "node:process";

const [kind, work, place] = process.argv.slice(1);
const TABLES = 20;
const TESTS = 40;

const SCHEMA = Array.from({ length: TABLES }, (_, table) => {
  const rows = Array.from({ length: 50 }, (_, id) => `(${id}, 'name ${id}')`);
  return `CREATE TABLE t${table} (id INT PRIMARY KEY, name VARCHAR(40));
    CREATE INDEX by_name${table} ON t${table} (name); INSERT INTO t${table} VALUES ${rows};`;
}).join("\n");

/** Each gives a database with `exec`, `close` and `fresh`, which gives one with just the schema. */
const KINDS = {
  async Vaquita() {
    const { open } = await import("vaquita");
    const db = await open();
    return Object.assign(db, { fresh: () => db.fork() });
  },
  async PGlite() {
    const { PGlite } = await import("@electric-sql/pglite");
    const db = await PGlite.create();
    return Object.assign(db, { fresh: () => db.clone() });
  },
  // It cannot copy a database, so each test makes the schema anew.
  async MySQL() {
    const { createConnection } = await import("mysql2/promise");
    const login = {
      host: "127.0.0.1",
      port: Number(place),
      user: "root",
      multipleStatements: true,
    };
    const client = await createConnection(login);
    const exec = (sql) => client.query(sql);
    const empty = "DROP DATABASE IF EXISTS suite; CREATE DATABASE suite; USE suite;";
    await exec(empty);
    const fresh = () => exec(empty + SCHEMA).then(() => ({ exec, close() {} }));
    return { exec, fresh, close: () => client.end() };
  },
};

const db = await KINDS[kind]();
await db.exec("SELECT 1");
const figures = { megabytes: process.memoryUsage.rss() / 2 ** 20 };
if (work === "tests") {
  await db.exec(SCHEMA);
  if (kind === "Vaquita") await db.save(place);
  const start = performance.now();
  for (let test = 0; test < TESTS; test++) {
    const own = await db.fresh();
    await own.exec("INSERT INTO t3 VALUES (99, 'new'); DELETE FROM t7; SELECT * FROM t3");
    await own.close();
  }
  figures.eachTest = (performance.now() - start) / TESTS;
  if (kind === "Vaquita") {
    const { open } = await import("vaquita");
    const opening = performance.now();
    await (await open({ from: place })).close();
    figures.openingSaved = performance.now() - opening;
  }
}
await db.close();
console.log(JSON.stringify(figures));
