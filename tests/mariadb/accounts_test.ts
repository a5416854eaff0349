// MariaDB's whole server, dumped by its own tool, loads beside our accounts.
import { assert, assertEquals, assertMatch } from "@std/assert";
import { ACCOUNTS_SQL } from "../access/moving.ts";
import { canLogIn } from "../access/support.ts";
import { startMariaDb } from "../support/mariadb.ts";
import { connectTo } from "../support/server.ts";
import { portArguments, startTools, Workplace } from "../tools/support.ts";

const GLOBAL =
  `RELOAD,SHUTDOWN,PROCESS,FILE,REFERENCES,INDEX,ALTER,SHOW DATABASES,LOCK TABLES,EXECUTE,
  CREATE VIEW,SHOW VIEW,CREATE ROUTINE,ALTER ROUTINE,CREATE USER,EVENT,TRIGGER,CREATE TABLESPACE`
    .split(/,\s*/);

Deno.test("mariadb-dump --all-databases", async (test) => {
  await using mariadb = await startMariaDb();
  const maria = await connectTo(mariadb.port, { database: undefined, multipleStatements: true });
  await maria.query(`CREATE DATABASE shop; CREATE TABLE shop.items (id INT) SELECT 1 AS id;
    CREATE USER clerk IDENTIFIED BY 'theirs'; GRANT EXECUTE ON shop.* TO clerk;
    CREATE ROLE viewer; GRANT SELECT ON shop.* TO viewer; GRANT viewer TO clerk;
    SET DEFAULT ROLE viewer FOR clerk;
    CREATE USER certified IDENTIFIED BY 'theirs' REQUIRE X509;
    CREATE DEFINER = clerk FUNCTION shop.next(n INT) RETURNS INT RETURN n + 1;
    CREATE VIEW shop.later AS SELECT shop.next(id) AS id FROM shop.items`);
  for (const [number, privilege] of GLOBAL.entries()) {
    await maria.query(`GRANT ${privilege} ON *.* TO user${number} IDENTIFIED BY 'theirs'`);
  }
  await maria.end();

  for (const flags of ["", "--routines --events --flush-privileges --add-drop-database"]) {
    await test.step(flags || "plain", async () => {
      const args = ["--no-defaults", ...portArguments(mariadb.port), "-uroot", "--all-databases"];
      const dump = await new Deno.Command("mariadb-dump", {
        args: [...args, ...flags.split(" ").filter(Boolean)],
      }).output();
      await using tools = await startTools("CREATE USER ours IDENTIFIED BY 'own'");
      const { code, stderr } = await tools.run(["restore", "-"], dump.stdout);
      assertEquals(code, 0, stderr);
      await tools.rows("FLUSH PRIVILEGES");
      assertMatch((await tools.rows("SHOW CREATE USER certified"))[0][0], / REQUIRE X509 /);
      assert(await canLogIn(tools.server, "ours", "own"));
      const login = { user: "clerk", password: "theirs", database: "shop" };
      const clerk = await tools.server.connect(login);
      assertEquals((await clerk.query("SELECT id FROM later"))[0], [{ id: 2 }]);
      for (const [number, privilege] of GLOBAL.entries()) {
        assertEquals(await tools.rows(`SHOW GRANTS FOR user${number}`), [
          [`GRANT ${privilege} ON *.* TO \`user${number}\`@\`%\``],
        ]);
      }
    });
  }

  await test.step("our dump brings its roles here, and takes our accounts there", async () => {
    using place = new Workplace([...portArguments(mariadb.port), "-uroot"]);
    await using tools = await startTools(ACCOUNTS_SQL);
    await tools.rows("GRANT SELECT ON firm.* TO auditor");
    const ours = await tools.run(["dump", "--all-databases"]);
    await tools.succeed(
      ["restore", "--silent", "-"],
      await place.succeed(["dump", "--all-databases"]),
    );
    const clerk = await tools.server.connect({
      user: "clerk",
      password: "theirs",
      database: "shop",
    });
    assertEquals((await clerk.query("SELECT id FROM items"))[0], [{ id: 1 }]);
    await place.succeed(["restore", "--silent", "-"], ours.stdout);
    assertMatch(
      await place.succeed(["sql", "-Ne", "SHOW GRANTS FOR viewer@'%'"]),
      /SELECT \(`\w+`, /,
    );
  });
});
