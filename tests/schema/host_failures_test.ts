// Fails each call to the host in turn. A statement must then fail too, or give its usual answer.
import { assert, assertEquals } from "@std/assert";
import { Engine } from "../../src/engine/engine.ts";
import { FileDisk, MemoryDisk } from "../../src/storage/mod.ts";
import { temporaryFolder } from "../support/server.ts";
import { connect, errorOf } from "./support.ts";

const SCHEMA = `
  CREATE TABLE parent (id INT PRIMARY KEY); INSERT INTO parent VALUES (1);
  CREATE TABLE ward (id INT, CONSTRAINT tie FOREIGN KEY (id) REFERENCES parent (id));
  INSERT INTO ward VALUES (1);
  CREATE TRIGGER guard BEFORE UPDATE ON ward FOR EACH ROW SET NEW.id = 1;
  CREATE FUNCTION one() RETURNS INT DETERMINISTIC RETURN 1;
  CREATE VIEW wards AS SELECT id, one() AS n FROM ward;
  CREATE DATABASE shop; CREATE TABLE shop.item (id INT PRIMARY KEY);
  CREATE TABLE sale (id INT, FOREIGN KEY (id) REFERENCES shop.item (id))`;

const listing = (columns, table, schema = "TABLE_SCHEMA") =>
  `SELECT ${columns} FROM information_schema.${table} WHERE ${schema} = 'test'`;

/** None of them changes anything. */
const STATEMENTS = [
  "DELETE FROM parent",
  "INSERT INTO ward VALUES (2)",
  "TRUNCATE parent",
  "DROP TABLE IF EXISTS parent",
  "DROP DATABASE IF EXISTS shop",
  "CREATE TABLE wards (id INT)",
  "CREATE DATABASE shop",
  "CREATE TRIGGER guard BEFORE INSERT ON parent FOR EACH ROW SET NEW.id = 1",
  "ALTER TABLE sale ADD CONSTRAINT tie FOREIGN KEY (id) REFERENCES parent (id)",
  "SELECT * FROM wards",
  "SELECT LOAD_FILE('note')",
  "SHOW DATABASES",
  "SHOW FULL TABLES",
  "SHOW CREATE TRIGGER guard",
  "SHOW CREATE VIEW wards",
  "FLUSH PRIVILEGES; SHOW GRANTS FOR root@localhost",
  listing("TABLE_NAME, ENGINE, TABLE_COMMENT", "TABLES"),
  listing("TABLE_NAME, COLUMN_NAME", "COLUMNS"),
  listing("TABLE_NAME, IS_UPDATABLE", "VIEWS"),
  listing("INDEX_NAME", "STATISTICS"),
  listing("UNIQUE_CONSTRAINT_NAME", "REFERENTIAL_CONSTRAINTS", "CONSTRAINT_SCHEMA"),
  listing("TRIGGER_NAME", "TRIGGERS", "TRIGGER_SCHEMA"),
  listing("ROUTINE_NAME", "ROUTINES", "ROUTINE_SCHEMA"),
];

/** Until it is disposed of, fails the read of the file system that has this number. */
function failCall(number) {
  const calls = ["openSync", "statSync", "lstatSync", "realPathSync", "readDirSync", "readFileSync"]
    .map((name) => [Deno, name]).concat([[Deno.FsFile.prototype, "readSync"]]);
  const failure = new DisposableStack();
  for (const [owner, name] of calls) {
    const original = owner[name];
    owner[name] = function (...parameters) {
      if (number-- !== 0) return original.apply(this, parameters);
      failure.wasReached = true;
      throw new Error("Input/output error (os error 5)");
    };
    failure.defer(() => owner[name] = original);
  }
  return failure;
}

Deno.test("no failure of the host is taken for an answer", async () => {
  using folder = temporaryFolder();
  const variables = new Map([["secure_file_priv", folder.path]]);
  Deno.writeTextFileSync(`${folder.path}/note`, "text");
  const engine = await Engine.open(new FileDisk(`${folder.path}/data`), { variables });
  const run = connect(engine);
  const answerTo = (sql) => run(sql).catch((error) => error.errno);
  await run(SCHEMA);
  for (const sql of STATEMENTS) {
    const usual = await answerTo(sql);
    for (let number = 0, wasReached = true; wasReached; number++) {
      await run("FLUSH TABLES");
      const failure = failCall(number);
      const answer = await answerTo(sql).finally(() => failure.dispose());
      if (answer !== 1024) assertEquals(answer, usual, `${sql}, call ${number}: ${answer}`);
      assertEquals(await answerTo(sql), usual, `${sql}, after call ${number}`);
      wasReached = failure.wasReached;
      assert(wasReached || number > 0, sql);
    }
  }
  await engine.close();
});

Deno.test("the first write among many tables pauses, opens few, and knows every child", async () => {
  const disk = new MemoryDisk();
  const engine = await Engine.open(disk);
  const run = connect(engine);
  await run(`${SCHEMA}; CREATE TABLE plain (id INT); FLUSH TABLES`);
  for (let copy = 0; copy < 1000; copy++) disk.copyFile("test/plain.tbl", `test/t${copy}.tbl`);
  disk.rename("test/ward.tbl", "test/zebra.tbl");
  const { catalog } = engine;
  assert([...catalog.survey()].length > 100);

  async function besideOthers(sql) {
    let othersRan = false;
    setImmediate(() => othersRan = true);
    await run(sql).finally(() => assert(othersRan, sql));
  }
  const refusals = {
    "DELETE FROM parent": 1451,
    "DROP TABLE parent": 3730,
    "DROP TRIGGER absent": 1360,
  };
  for (const [sql, errno] of Object.entries(refusals)) {
    await run("FLUSH TABLES");
    assertEquals(await errorOf(besideOthers(sql)), errno);
    assert(catalog.openCount < 5, sql);
  }
  for (
    const sql of [listing("1", "TRIGGERS", "TRIGGER_SCHEMA"), "SHOW TRIGGERS", "SHOW TABLE STATUS"]
  ) {
    await run("FLUSH TABLES");
    await besideOthers(sql);
  }
  await engine.close();
});
