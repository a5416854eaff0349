/** There is no way round a privilege. */
import { assert, assertEquals } from "@std/assert";
import { MemoryDisk } from "../../src/storage/mod.ts";
import { startServer } from "../support/server.ts";
import { canLogIn, openEngine } from "./support.ts";

const SECRETS = `CREATE DATABASE d; CREATE TABLE d.t (id INT PRIMARY KEY);
  INSERT INTO d.t VALUES (1); CREATE USER u, other`;

Deno.test("a revoked privilege is gone from cached and prepared plans at once", async () => {
  await using server = await startServer();
  const root = await server.connect({ multipleStatements: true });
  await root.query(`${SECRETS}; GRANT SELECT ON d.t TO u`);
  const user = await server.connect({ user: "u" });
  await user.query("PREPARE s FROM 'SELECT * FROM d.t'");
  await user.query("CREATE VIEW mine AS SELECT * FROM d.t");
  await user.query("CREATE PROCEDURE peek() SELECT * FROM d.t");
  const attempts = () =>
    Promise.all([
      user.query("SELECT * FROM d.t WHERE id = 1"),
      user.execute("SELECT * FROM d.t WHERE id = ?", [1]),
      user.query("EXECUTE s"),
      user.query("CALL peek()"),
      user.query("SELECT * FROM mine"),
    ].map((attempt) => attempt.then(() => 0, (error) => error.errno)));
  assertEquals(await attempts(), [0, 0, 0, 0, 0]);
  await root.query("REVOKE SELECT ON d.t FROM u");
  assertEquals(await attempts(), [1142, 1142, 1142, 1142, 1356]);
  await root.query("GRANT SELECT ON *.* TO u");
  assertEquals(await attempts(), [0, 0, 0, 0, 0]);
  await root.query("DROP USER u");
  assert(!(await attempts()).includes(0));
});

Deno.test("a plan that one account made does not serve another", async () => {
  await using site = await openEngine();
  await site.owner.rows(SECRETS);
  const user = site.logIn("u");
  const texts = ["SELECT * FROM d.t", "DELETE FROM d.t WHERE id = 2", "DO (TABLE d.t)"];
  for (const sql of [...texts, "INSERT IGNORE INTO d.t VALUES (1)"]) {
    assertEquals([await site.owner.errno(sql), await user.errno(sql)], [0, 1142]);
  }
  for (const sql of ["SELECT CURRENT_USER()", "SELECT COUNT(*) FROM information_schema.tables"]) {
    assert(`${await site.owner.rows(sql)}` !== `${await user.rows(sql)}`);
  }
});

Deno.test("a refusal does not tell what exists", async () => {
  await using site = await openEngine();
  await site.owner.rows(SECRETS);
  const user = site.logIn("u");
  assertEquals(await user.errno("SELECT * FROM d.missing"), 1142);
  assertEquals(await user.errno("SELECT missing FROM d.t"), 1142);
  assertEquals(await user.errno("INSERT INTO d.missing VALUES (1)"), 1142);
  assertEquals(await user.errno("UPDATE d.t SET missing = 1"), 1142);
  assertEquals(await user.errno("PREPARE s FROM 'SELECT * FROM d.t'"), 1142);
  assertEquals(await user.errno("USE missing"), 1044);
  assertEquals(await user.errno("CALL d.missing()"), 1370);
  assertEquals(await user.errno("SELECT d.missing()"), 1370);
  const named = "FROM information_schema.columns WHERE table_schema = 'd'";
  assertEquals(await user.rows(`SELECT column_name ${named}`), []);
});

Deno.test("a temporary table opens no stored one", async () => {
  await using site = await openEngine();
  await site.owner.rows(`${SECRETS}; GRANT CREATE TEMPORARY TABLES ON d.* TO u`);
  const user = site.logIn("u");
  await user.rows("CREATE TEMPORARY TABLE d.t (id INT); PREPARE s FROM 'TABLE d.t'; EXECUTE s");
  await user.errno("DROP TABLE d.t, d.t");
  await user.errno("DROP TEMPORARY TABLE d.t");
  assertEquals(await user.errno("EXECUTE s"), 1142);
  await user.rows("CREATE TEMPORARY TABLE d.t (id INT)");
  assert(await user.errno("CREATE VIEW test.v AS TABLE d.t; DROP TABLE d.t; TABLE test.v") !== 0);
  assertEquals(await site.owner.column("TABLE d.t"), ["1"]);
});

Deno.test("a grant on a pattern cannot be widened", async () => {
  await using site = await openEngine();
  await site.owner.rows(`${SECRETS}; GRANT SELECT ON my_ql.* TO u WITH GRANT OPTION;
    GRANT SELECT ON \`shop\\_%\`.* TO u WITH GRANT OPTION`);
  const user = site.logIn("u");
  const passOn = (pattern) => user.errno(`GRANT SELECT ON \`${pattern}\`.* TO other`);
  for (const pattern of ["my_ql", "myxql", "shop\\_a", "shop\\_a%"]) {
    assertEquals(await passOn(pattern), 0, pattern);
  }
  for (const pattern of ["my%ql", "shop_a", "shop%", "%"]) {
    assertEquals(await passOn(pattern), 1044, pattern);
  }
});

Deno.test("a definer that is gone runs nothing", async () => {
  await using site = await openEngine();
  await site.owner.rows(`${SECRETS}; GRANT ALL ON d.* TO other;
    CREATE DEFINER = other VIEW d.w AS TABLE d.t; CREATE DEFINER = other PROCEDURE d.p() DO 1;
    TABLE d.w; CALL d.p(); DROP USER other`);
  assertEquals(await site.owner.errno("TABLE d.w"), 1449);
  assertEquals(await site.owner.errno("CALL d.p()"), 1449);
});

Deno.test("read_only stops all but superusers", async () => {
  await using site = await openEngine();
  await site.owner.rows("CREATE USER u; CREATE TABLE test.t (a INT); SET GLOBAL read_only = 1");
  const user = site.logIn("u");
  for (const sql of ["INSERT INTO t VALUES (1)", "DELETE FROM t", "DROP TABLE t"]) {
    assertEquals(await user.errno(`USE test; ${sql}`), 1290);
  }
  assertEquals(await user.errno("CREATE TEMPORARY TABLE x (a INT); INSERT INTO x TABLE t"), 0);
  assertEquals(await site.owner.errno("DELETE FROM test.t"), 0);
  assertEquals(await site.owner.errno("SET GLOBAL super_read_only = 1; DELETE FROM test.t"), 1290);
  await site.owner.rows("SET GLOBAL read_only = 0");
  assertEquals(await user.errno("DELETE FROM t"), 0);
});

Deno.test("a direct change of Password ends the old password for both methods", async () => {
  await using server = await startServer();
  const root = await server.connect({ multipleStatements: true });
  await root.query("CREATE USER u IDENTIFIED WITH caching_sha2_password BY 'old ö'");
  assert(await canLogIn(server, "u", "old ö"));
  const [[created]] = await root.query({ sql: "SHOW CREATE USER u", rowsAsArray: true });
  await root.query(`UPDATE mysql.user SET Password = PASSWORD('new') WHERE User = 'u';
    FLUSH PRIVILEGES`);
  assert(!await canLogIn(server, "u", "old ö"));
  assert(await canLogIn(server, "u", "new"));
  await root.query(`DROP USER u; ${created[0]}`);
  assert(await canLogIn(server, "u", "old ö"));
});

Deno.test("account statements of many connections lose nothing, and outlive a restart", async () => {
  const disk = new MemoryDisk();
  const privileges = ["SELECT", "INSERT", "UPDATE", "DELETE"];
  {
    await using site = await openEngine({ disk });
    await site.owner.rows("CREATE USER u; BEGIN; UPDATE mysql.user SET File_priv = File_priv");
    const grants = privileges.map((name) => site.logIn("root").rows(`GRANT ${name} ON *.* TO u`));
    await site.owner.rows("ROLLBACK");
    await Promise.all(grants);
  }
  await using site = await openEngine({ disk });
  assertEquals(await site.logIn("u").column("SHOW GRANTS"), [
    `GRANT ${privileges.join(", ")} ON *.* TO \`u\`@\`%\``,
  ]);
});
