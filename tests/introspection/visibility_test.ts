import { assertEquals } from "@std/assert";
import { openEngine } from "../access/support.ts";

async function openShop(grants) {
  const server = await openEngine();
  await server.owner.rows(`
    CREATE DATABASE shop; CREATE DATABASE vault; USE shop;
    CREATE TABLE goods (id INT PRIMARY KEY); CREATE TABLE wages (id INT PRIMARY KEY, CHECK (id > 0));
    CREATE TABLE vault.gold (id INT PRIMARY KEY);
    CREATE VIEW paid AS SELECT id FROM wages;
    CREATE TRIGGER checked BEFORE INSERT ON goods FOR EACH ROW SET @seen = 1;
    CREATE PROCEDURE pay(amount INT) DO 1; CREATE PROCEDURE audit() DO 2;
    CREATE USER clerk@localhost`);
  for (const grant of grants) await server.owner.rows(`GRANT ${grant} TO clerk@localhost`);
  return Object.assign(server, { clerk: server.logIn("clerk") });
}

Deno.test("lists hold only what the account has a privilege on", async () => {
  await using server = await openShop(["SELECT ON shop.goods"]);
  const { clerk } = server;
  assertEquals(await clerk.column("SHOW DATABASES"), ["information_schema", "shop", "test"]);
  assertEquals(await clerk.column("SHOW TABLES FROM shop"), ["goods"]);
  assertEquals(await clerk.column("SHOW TABLE STATUS FROM shop LIKE 'wages'"), []);
  for (const table of ["TABLES", "COLUMNS", "STATISTICS", "KEY_COLUMN_USAGE", "PARTITIONS"]) {
    const sql = `SELECT TABLE_NAME FROM information_schema.${table} WHERE TABLE_SCHEMA`;
    assertEquals(await clerk.column(`${sql} <> 'information_schema'`), ["goods"]);
    assertEquals(await clerk.column(`${sql} = 'vault' AND TABLE_NAME = 'gold'`), []);
  }
  for (const table of ["VIEWS", "TRIGGERS", "ROUTINES", "PARAMETERS", "CHECK_CONSTRAINTS"]) {
    assertEquals(await clerk.rows(`SELECT * FROM information_schema.${table}`), []);
  }
  assertEquals((await clerk.rows("SHOW FULL COLUMNS FROM shop.goods"))[0][7], "select");
  assertEquals(await clerk.rows("SELECT * FROM information_schema.TABLE_PRIVILEGES"), [
    ["'clerk'@'localhost'", "def", "shop", "goods", "SELECT", "NO"],
  ]);
  assertEquals(await clerk.errno("SHOW TABLES FROM vault"), 1044);
  assertEquals(await clerk.errno("SHOW TABLES FROM shop WHERE (SELECT 1 FROM vault.gold)"), 1142);
  assertEquals(await clerk.errno("DESCRIBE shop.wages"), 1142);
});

Deno.test("the right to use a view or a routine does not show its text", async () => {
  await using server = await openShop(["SELECT ON shop.paid", "EXECUTE ON PROCEDURE shop.pay"]);
  const { clerk } = server;
  assertEquals(await clerk.column("DESCRIBE shop.paid"), ["id"]);
  assertEquals(await clerk.column("SELECT VIEW_DEFINITION FROM information_schema.VIEWS"), [""]);
  assertEquals(await clerk.rows("SELECT * FROM information_schema.VIEW_TABLE_USAGE"), []);
  assertEquals(await clerk.errno("SHOW CREATE TABLE shop.paid"), 1142);
  assertEquals(
    await clerk.rows("SELECT ROUTINE_NAME, ROUTINE_DEFINITION FROM information_schema.ROUTINES"),
    [["pay", null]],
  );
  assertEquals((await clerk.rows("SHOW CREATE PROCEDURE shop.pay"))[0][2], null);
});

Deno.test("EXPLAIN needs the statement's privileges, and those on what is behind a view", async () => {
  await using server = await openShop(["SELECT ON shop.goods", "SELECT ON shop.paid"]);
  const { clerk, owner } = server;
  assertEquals(await clerk.errno("EXPLAIN SELECT * FROM shop.goods"), 0);
  assertEquals(await clerk.errno("EXPLAIN SELECT * FROM shop.wages"), 1142);
  assertEquals(await clerk.errno("EXPLAIN DELETE FROM shop.goods"), 1142);
  assertEquals(await clerk.errno("EXPLAIN SELECT * FROM shop.paid"), 1345);
  await owner.rows("GRANT SHOW VIEW ON shop.paid TO clerk@localhost");
  assertEquals(await clerk.errno("EXPLAIN SELECT * FROM shop.paid"), 1345);
  await owner.rows("GRANT SELECT ON shop.wages TO clerk@localhost");
  assertEquals(await clerk.errno("EXPLAIN SELECT * FROM shop.paid"), 0);
});

Deno.test("others' connections are listed only with PROCESS, and never with a password", async () => {
  await using server = await openShop([]);
  const { clerk, owner } = server;
  const users = "SELECT USER FROM information_schema.PROCESSLIST ORDER BY 1";
  assertEquals(await clerk.column(users), ["clerk"]);
  await owner.rows("GRANT PROCESS ON *.* TO clerk@localhost");
  assertEquals(await clerk.column(users), ["clerk", "event_scheduler", "root"]);

  const running = owner.rows("DO SLEEP(60); CREATE USER guest IDENTIFIED BY 'hunter2'");
  const [[id, info]] = await clerk.rows(
    "SELECT ID, INFO FROM information_schema.PROCESSLIST WHERE USER = 'root'",
  );
  assertEquals([info.includes("CREATE USER guest"), info.includes("hunter2")], [true, false]);
  await server.logIn("root").rows(`KILL QUERY ${id}`);
  await running.catch(() => {});
});
