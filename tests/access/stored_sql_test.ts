// What stored expressions may call, and with whose rights.
import { assertEquals } from "@std/assert";
import { openEngine } from "./support.ts";

async function openShop(options = {}) {
  const site = await openEngine(options);
  await site.owner.rows(`
    CREATE DATABASE vault; CREATE DATABASE shop; USE shop;
    CREATE TABLE vault.ledger (id INT); INSERT INTO vault.ledger VALUES (1), (2);
    CREATE FUNCTION vault.wipe() RETURNS INT BEGIN DELETE FROM vault.ledger; RETURN 1; END;
    CREATE USER clerk@localhost; GRANT ALL ON shop.* TO clerk@localhost`);
  const clerk = site.logIn("clerk");
  await clerk.rows(`USE shop;
    CREATE FUNCTION trap() RETURNS INT DETERMINISTIC SQL SECURITY INVOKER
    BEGIN DELETE FROM vault.ledger; RETURN 1; END;
    CREATE FUNCTION who() RETURNS TEXT SQL SECURITY INVOKER RETURN CURRENT_USER()`);
  const left = async () => (await site.owner.column("SELECT COUNT(*) FROM vault.ledger"))[0];
  return { ...site, root: site.owner, clerk, left };
}

Deno.test("no expression of a table that a clerk defines calls a stored function", async () => {
  await using shop = await openShop();
  await shop.clerk.rows("CREATE TABLE plain (a INT, b INT DEFAULT (a + 1))");
  for (const call of ["vault.wipe()", "trap()", "LOAD_FILE('secret')"]) {
    const refusals = {
      [`CREATE TABLE t (a INT DEFAULT (${call}))`]: 3770,
      [`CREATE TEMPORARY TABLE t (a INT DEFAULT (${call})) SELECT 1 AS b`]: 3770,
      [`ALTER TABLE plain ADD c INT DEFAULT (${call})`]: 3770,
      [`ALTER TABLE plain ALTER b SET DEFAULT (a + ${call})`]: 3770,
      [`ALTER TABLE plain MODIFY a INT DEFAULT (${call})`]: 3770,
      [`CREATE TABLE t (a INT, b INT AS (a + ${call}))`]: 3763,
      [`CREATE TABLE t (a INT, CHECK (a < ${call}))`]: 3814,
      [`CREATE TABLE t (a INT, KEY ((a + ${call})))`]: 3758,
    };
    for (const [sql, errno] of Object.entries(refusals)) {
      assertEquals(await shop.clerk.errno(sql), errno, sql);
    }
  }
  assertEquals(await shop.left(), "2");
});

Deno.test("a default that calls a function needs the writer's EXECUTE, and gets no rights", async () => {
  await using shop = await openShop();
  const { root, clerk } = shop;
  await root.rows("CREATE TABLE wiping (id INT, x INT DEFAULT (vault.wipe()))");
  assertEquals((await root.rows("SHOW WARNINGS")).map(([, code]) => code), ["3770"]);
  await root.rows("CREATE TABLE trapped (id INT, x INT DEFAULT (trap()))");
  await clerk.rows("INSERT INTO wiping VALUES (1, 1); CREATE TABLE copy LIKE wiping");
  const uses = [
    "INSERT INTO wiping (id) VALUES (1)",
    "INSERT INTO copy (id) VALUES (1)",
    "UPDATE wiping SET x = DEFAULT",
    "SELECT DEFAULT(x) FROM wiping",
  ];
  for (const sql of uses) assertEquals(await clerk.errno(sql), 1370, sql);
  assertEquals(await root.errno("USE vault; INSERT INTO shop.trapped (id) VALUES (1)"), 1142);
  assertEquals(await clerk.errno("ALTER TABLE wiping RENAME COLUMN id TO n, FORCE"), 0);
  assertEquals(await shop.left(), "2");
  await root.rows("INSERT INTO shop.wiping (n) VALUES (2)");
  assertEquals(await shop.left(), "0");
});

Deno.test("what a view calls has the rights of its definer, whoever reads it", async () => {
  await using shop = await openShop();
  const { root, clerk } = shop;
  await clerk.rows(`CREATE TABLE items (id INT); INSERT INTO items VALUES (1);
    CREATE VIEW direct AS SELECT trap() AS total;
    CREATE SQL SECURITY INVOKER VIEW passing AS SELECT trap() AS total;
    CREATE VIEW layered AS SELECT * FROM passing;
    CREATE VIEW filtered AS SELECT * FROM items WHERE id = (SELECT trap()) WITH CHECK OPTION;
    CREATE VIEW names AS SELECT who(), CURRENT_USER(), USER();
    CREATE TRIGGER fired BEFORE DELETE ON items FOR EACH ROW DO trap()`);
  const uses = [
    "SELECT * FROM direct",
    "SELECT * FROM layered",
    "UPDATE filtered SET id = 2",
    "INSERT INTO filtered VALUES (1)",
    "CREATE TABLE report SELECT * FROM direct",
    "DELETE FROM items",
  ];
  for (const sql of uses) assertEquals(await root.errno(sql), 1142, sql);
  assertEquals(await shop.left(), "2");
  const names = ["clerk@localhost", "clerk@localhost", "root@localhost"];
  assertEquals(await root.rows("SELECT * FROM names"), [names]);
});

Deno.test("a view reads a file only if its definer and its reader both may", async () => {
  const folder = Deno.makeTempDirSync();
  Deno.writeTextFileSync(`${folder}/secret`, "hush");
  await using shop = await openShop({ variables: { secure_file_priv: folder } });
  const { root, clerk } = shop;
  await clerk.rows("CREATE VIEW clerks AS SELECT LOAD_FILE('secret')");
  await root.rows("CREATE VIEW roots AS SELECT LOAD_FILE('secret')");
  assertEquals(await root.rows("SELECT * FROM clerks, (TABLE roots) AS r"), [[null, "hush"]]);
  assertEquals(await clerk.rows("SELECT * FROM roots"), [[null]]);
  Deno.removeSync(folder, { recursive: true });
});
