// lower_case_table_names, and disks that ignore case.
import { assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { Engine } from "../../src/engine/engine.ts";
import { MemoryDisk } from "../../src/storage/mod.ts";
import { runVaquita, startServer } from "../support/server.ts";
import { connect, errorOf } from "./support.ts";

/** Like those of macOS and Windows: it finds a name in any case, and lists it as it was made. */
function foldingDisk(disk = new MemoryDisk()) {
  const list = disk.list.bind(disk);
  const resolve = (path) =>
    path.split("/").reduce((folder, name) => {
      const found = list(folder).find((other) => other.toLowerCase() === name.toLowerCase());
      return (folder && `${folder}/`) + (found ?? name);
    }, "");
  return new Proxy(disk, {
    get: (_, key) =>
      typeof disk[key] === "function" ? (...paths) => disk[key](...paths.map(resolve)) : disk[key],
  });
}

async function open(disk, setting?) {
  const variables = new Map(
    setting === undefined ? [] : [["lower-case-table-names", `${setting}`]],
  );
  const engine = await Engine.open(disk, { variables });
  return Object.assign(connect(engine), { [Symbol.asyncDispose]: () => engine.close() });
}

const SETTINGS = "SELECT @@lower_case_table_names, @@lower_case_file_system";

Deno.test("the setting follows the disk, and is fixed once the directory is set up", async () => {
  const cases = [
    [new MemoryDisk(), undefined, [0, 0]],
    [new MemoryDisk(), 1, [1, 0]],
    [foldingDisk(), undefined, [2, 1]],
    [foldingDisk(), 0, [0, 1]],
  ];
  for (const [disk, setting, expected] of cases) {
    for (const given of [setting, undefined, expected[0]]) {
      await using run = await open(disk, given);
      assertEquals(await run(SETTINGS), [expected]);
    }
    await assertRejects(() => open(disk, (expected[0] + 1) % 3), Error, "was set up with");
  }
});

Deno.test("where case matters, a disk that ignores it loses no table", async () => {
  const disk = new MemoryDisk();
  {
    await using run = await open(disk);
    await run(
      "CREATE TABLE t SELECT 1 AS a; CREATE TABLE Up SELECT 2 AS a; CREATE VIEW v AS SELECT 3",
    );
  }
  await using run = await open(foldingDisk(disk));
  assertEquals(await run(SETTINGS), [[0, 1]]);
  const refusals = {
    "RENAME TABLE t TO T": 1050,
    "ALTER TABLE t RENAME T": 1050,
    "ALTER TABLE t ADD b INT, RENAME T": 1050,
    "RENAME TABLE t TO x, x TO T": 1050,
    "RENAME TABLE t TO x, x TO X": 1050,
    "RENAME TABLE t TO x, Up TO X": 1050,
    "RENAME TABLE v TO V": 1050,
    "CREATE TABLE T (a INT)": 1050,
    "CREATE OR REPLACE VIEW V AS SELECT 4": 1347,
    "DROP TABLE T": 1051,
    "TRUNCATE up": 1146,
    "CREATE DATABASE TEST": 1007,
    "DROP DATABASE TEST": 1008,
  };
  for (const [sql, errno] of Object.entries(refusals)) {
    assertEquals(await errorOf(run(sql)), errno, sql);
  }
  assertEquals(await run("SELECT * FROM t, Up, v"), [[1, 2, 3]]);
});

const SHOP = `
  CREATE DATABASE Shop; USE SHOP;
  CREATE TABLE Orders (Id INT PRIMARY KEY);
  CREATE TABLE sHop.Old (o INT, FOREIGN KEY (o) REFERENCES SHOP.ORDERS (id));
  RENAME TABLE OLD TO Items;
  CREATE TABLE IF NOT EXISTS ORDERS (a INT);
  CREATE TRIGGER MyTrigger AFTER INSERT ON ORDERS FOR EACH ROW INSERT INTO ITEMS VALUES (NEW.id);
  CREATE VIEW MyView AS SELECT o.* FROM ORDERS O;
  CREATE FUNCTION MyCount() RETURNS INT READS SQL DATA RETURN (SELECT COUNT(I.o) FROM ITEMS i);
  INSERT INTO orders VALUES (1), (2)`;

for (const setting of [1, 2]) {
  const shown = (...names) => names.map((name) => setting === 1 ? name.toLowerCase() : name);

  Deno.test(`with ${setting}, every name of a database, table or alias ignores case`, async () => {
    for (const disk of [new MemoryDisk(), foldingDisk()]) {
      {
        await using run = await open(disk, setting);
        await run(SHOP);
      }
      await using run = await open(disk);
      const answers = {
        "USE shoP; SELECT SHOP.myCOUNT(), MAX(Shop.MYVIEW.id) FROM myview": [2, 2],
        "WITH C AS (SELECT 1 AS a) SELECT c.A, D.b FROM c, (SELECT 2 AS b) d": [1, 2],
        "PREPARE s FROM 'SELECT MIN(id) FROM ORDERS'; EXECUTE s": [1],
        "DELETE I FROM ITEMS i WHERE I.o = 2; SELECT * FROM Items": [1],
        "LOCK TABLES ORDERS A READ; SELECT MAX(id) FROM orders a": [2],
        "UNLOCK TABLES; SHOW TABLES FROM SHOP": shown("Items", "MyView", "Orders"),
        "SHOW TABLES LIKE 'ORD%'": shown("Orders"),
        "SHOW DATABASES LIKE 'SHOP'": shown("Shop"),
        [
          `SELECT TABLE_SCHEMA, TABLE_NAME, REFERENCED_TABLE_NAME FROM information_schema.KEY_COLUMN_USAGE
          WHERE TABLE_SCHEMA = 'SHOP' AND TABLE_NAME = 'ITEMS'`
        ]: shown("Shop", "Items", "Orders"),
        "SELECT TRIGGER_NAME, EVENT_OBJECT_TABLE FROM information_schema.TRIGGERS": [
          "MyTrigger",
          ...shown("Orders"),
        ],
        "SELECT ROUTINE_NAME FROM INFORMATION_SCHEMA.ROUTINES": ["MyCount"],
      };
      for (const [sql, cells] of Object.entries(answers)) {
        assertEquals((await run(sql)).flat(), cells, sql);
      }
      const [[, definition]] = await run("SHOW CREATE TABLE ITEMS");
      for (const name of shown("Items", "Orders")) assertStringIncludes(definition, `\`${name}\``);
      const refusals = {
        "DELETE FROM ORDERS": 1451,
        "RENAME TABLE orders TO ORDERS": 1050,
        "CREATE TABLE MYVIEW (a INT)": 1050,
        "CREATE DATABASE SHOP": 1007,
        "SELECT 1 FROM orders a, orders A": 1066,
      };
      for (const [sql, errno] of Object.entries(refusals)) {
        assertEquals(await errorOf(run(sql)), errno, sql);
      }
      assertEquals((await run("DROP DATABASE SHOP; SHOW DATABASES LIKE 'sh%'")).flat(), []);
    }
  });
}

Deno.test("grants and logins ignore case too, and results keep an alias as it was written", async () => {
  await using server = await startServer({ variables: { lower_case_table_names: "1" } });
  const root = await server.connect({ multipleStatements: true });
  await root.query(`${SHOP}; CREATE USER clerk; GRANT SELECT ON SHOP.ORDERS TO clerk`);
  const clerk = await server.connect({ user: "clerk", database: "ShOp" });
  const [rows] = await clerk.query({
    sql: "SELECT MY.id FROM Orders My LIMIT 1",
    nestTables: true,
  });
  assertEquals(Object.keys(rows[0]), ["My"]);
  assertEquals(await errorOf(clerk.query("SELECT * FROM ITEMS")), 1142);
  await root.query("REVOKE SELECT ON shop.Orders FROM clerk");
  assertEquals(await errorOf(clerk.query("SELECT * FROM ORDERS")), 1142);
});

Deno.test("a dump made with 2 loads where case matters", async () => {
  await using folding = await startServer({ variables: { lower_case_table_names: "2" } });
  await using exact = await startServer();
  await connect(folding.engine)(`CREATE DATABASE Shop; USE SHOP; CREATE TABLE Orders SELECT 1 AS id;
    CREATE TABLE Unwanted (a INT); CREATE VIEW MyView AS SELECT ORDERS.id FROM SHOP.ORDERS;
    CREATE TRIGGER twice BEFORE INSERT ON ORDERS FOR EACH ROW SET NEW.id = 2 * NEW.id`);
  const loginTo = ({ port }) => ["-h127.0.0.1", `-P${port}`, "-uroot"];
  const dump = await runVaquita([
    "dump",
    ...loginTo(folding),
    "-B",
    "Shop",
    "--ignore-table=SHOP.UNWANTED",
  ]);
  const restore = await runVaquita(["restore", ...loginTo(exact), "-"], { input: dump.stdout });
  assertEquals(restore.code, 0, restore.stderr);
  const run = connect(exact.engine);
  assertEquals(await run("SHOW TABLES FROM Shop"), [["MyView"], ["Orders"]]);
  assertEquals(await run("INSERT INTO Shop.Orders VALUES (2); SELECT * FROM Shop.MyView"), [[1], [
    4,
  ]]);
});
