// MySQL's own programs, of 8.4 and of 9, against us: with a password and their default settings.
import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { MYSQL_9_HOME, MYSQL_HOME, runMySqlProgram } from "../support/mysql.ts";
import { startServer, temporaryFolder } from "../support/server.ts";

const NATIVE_HASH = "*14E65567ABDB5135D0CFD9A70B3032C179A49EE7";

for (const [version, home] of [["8.4", MYSQL_HOME], ["9", MYSQL_9_HOME]]) {
  for (const policy of ["", "*,,"]) {
    Deno.test(`the programs of MySQL ${version}, under the policy '${policy}'`, async () => {
      const variables = { authentication_policy: policy };
      await using server = await startServer({ rootPassword: "secret", variables });
      using folder = temporaryFolder();
      // An empty folder of plugins leaves version 9 with caching_sha2_password alone.
      const login = [`-P${server.port}`, "-uroot", "-psecret", `--plugin-dir=${folder.path}`];
      const run = (program, args, input) =>
        runMySqlProgram(home, program, [...login, ...args], input);
      const ask = (sql, ...flags) => run("mysql", ["-N", ...flags], sql);

      await run("mysqladmin", ["create", "shop"]);
      await ask("CREATE TABLE shop.item (id INT PRIMARY KEY, name TEXT)");
      Deno.writeTextFileSync(`${folder.path}/item.txt`, "1\tcafé\n2\t\\N\n");
      const imported = await run("mysqlimport", ["--local", "shop", `${folder.path}/item.txt`]);
      assertStringIncludes(imported, "Records: 2");
      assertMatch(await run("mysqlcheck", ["shop"]), /^shop\.item +OK\n$/);
      const dump = await run("mysqldump", ["--databases", "shop"]);
      await run("mysqladmin", ["--force", "drop", "shop"]);
      await run("mysql", [], dump);
      assertEquals(await ask("SELECT * FROM shop.item"), "1\tcafé\n2\tNULL\n");
      const slapped = await run("mysqlslap", ["--auto-generate-sql", "--concurrency=2"]);
      assertStringIncludes(slapped, "Number of clients running queries: 2");
      const commands = ["ping", "status", "processlist", "variables", "flush-tables", "refresh"];
      assertStringIncludes(await run("mysqladmin", commands), "mysqld is alive");

      assertEquals(await ask("SHOW STATUS LIKE 'Ssl_version'"), "Ssl_version\tTLSv1.3\n");
      const long = "zstd".repeat(100_000);
      assertEquals(
        await ask(
          `SELECT '${long}' AS text; SHOW STATUS LIKE 'Compression_a%'`,
          "--compression-algorithms=zstd",
        ),
        `${long}\nCompression_algorithm\tzstd\n`,
      );
      assertEquals(
        await ask(
          "query_attributes n 7\nSELECT mysql_query_attribute_string('n')",
          "--loose-commands=ON",
        ),
        "7\n",
      );

      await ask(`CREATE USER open, old IDENTIFIED WITH mysql_native_password AS '${NATIVE_HASH}'`);
      const whoAmI = (...flags) => ask("SELECT CURRENT_USER()", ...flags);
      assertEquals(await whoAmI("-uopen", "--skip-password"), "open@%\n");
      assertEquals(await whoAmI("-uold"), "old@%\n");
      await ask("FLUSH PRIVILEGES");
      assertEquals(
        await whoAmI("-uold", "--ssl-mode=DISABLED", "--get-server-public-key"),
        "old@%\n",
      );
      await run("mysqladmin", ["password", "another"]);
      assertEquals(await whoAmI("-panother"), "root@localhost\n");
    });
  }
}
