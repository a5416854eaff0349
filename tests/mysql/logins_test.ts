// Our programs against a MySQL 8.4 with its default plugins, and accounts that move both ways.
import { assertEquals, assertMatch, assertRejects } from "@std/assert";
import { nativePasswordHash } from "../../src/values/text/passwords.ts";
import { MYSQL_HOME, runMySqlProgram, startMySql } from "../support/mysql.ts";
import { connectTo } from "../support/server.ts";
import { listSessionChanges, SESSION_CHANGES } from "../support/session_changes.ts";
import { portArguments, startTools, Workplace } from "../tools/support.ts";

const PASSWORD = "a pässword of more than twenty bytes";
const ssl = { rejectUnauthorized: false };

async function logIn(port, user) {
  await (await connectTo(port, { user, password: PASSWORD, database: undefined, ssl })).end();
}

Deno.test("beside MySQL 8.4", async (test) => {
  await using mysql = await startMySql(["--mysql-native-password=OFF", "--local-infile=ON"]);
  const { port, datadir } = mysql;
  const asRoot = (program, args, input) =>
    runMySqlProgram(MYSQL_HOME, program, [`-P${port}`, "-uroot", ...args], input);
  const ask = (sql) => asRoot("mysql", ["-N", "--raw"], sql);
  await ask(`CREATE USER ann IDENTIFIED BY '${PASSWORD}' WITH MAX_USER_CONNECTIONS 9;
    GRANT ALL ON *.* TO ann; CREATE DATABASE shop; CREATE TABLE shop.item (id INT PRIMARY KEY)`);
  using place = new Workplace([...portArguments(port), "-uann", `-p${PASSWORD}`]);

  await test.step("it reports the session changes that we do", async () => {
    assertEquals(await listSessionChanges(port), SESSION_CHANGES);
  });

  await test.step("each of our programs logs in with a password", async () => {
    const afresh = async (args, input) => {
      await ask("FLUSH PRIVILEGES");
      return await place.succeed(args, input);
    };
    await afresh(["import", "--local", "--silent", "shop", place.write("item.txt", "1\n2\n")]);
    const dump = await afresh(["dump", "--databases", "shop"]);
    await afresh(["admin", "--force", "drop", "shop"]);
    await afresh(["restore", "--silent", place.write("shop.sql", dump)]);
    assertMatch(await afresh(["show", "shop"]), /item/);
    assertEquals(await afresh(["sql", "-Ne", "SELECT SUM(id) FROM shop.item"]), "3\n");
    using bare = new Workplace();
    const connection = ["-H127.0.0.1", "-P", `${port}`, "-Uann", `-p${PASSWORD}`];
    assertMatch(await bare.succeed(["access", ...connection, "-b", "ann", "shop"]), /ann/);
  });

  await test.step("TLS and RSA follow the options", async () => {
    for (
      const [options, expected] of [
        [[], /TLSv1.3/],
        [[`--ssl-ca=${datadir}/ca.pem`, "--tls-version=TLSv1.2"], /TLSv1.2/],
        [[`--ssl-capath=${datadir}`, "--ssl-mode=VERIFY_IDENTITY"], /SSL connection error/],
        [["--ssl-mode=VERIFY_CA"], /SSL connection error/],
        [["--ssl-mode=DISABLED"], /asks for the password itself/],
        [["--ssl-mode=DISABLED", "--get-server-public-key"], /^Ssl_version\t\n$/],
        [["--skip-ssl", `--server-public-key-path=${datadir}/public_key.pem`], /^Ssl_version\t\n$/],
      ]
    ) {
      await ask("FLUSH PRIVILEGES");
      const { stdout, stderr } = await place.run([
        "sql",
        ...options,
        "-Ne",
        "SHOW STATUS LIKE 'Ssl_version'",
      ]);
      assertMatch(stdout + stderr, expected);
    }
  });

  await test.step("an account moves in, by each way of writing it down", async () => {
    const creation = await ask("SHOW CREATE USER ann");
    for (
      const script of [
        creation,
        await ask("SET print_identified_with_as_hex = ON; SHOW CREATE USER ann"),
        await asRoot("mysqldump", ["--all-databases"]),
        (await place.run(["dump", "--all-databases"])).stdout,
      ]
    ) {
      await using ours = await startTools();
      await runMySqlProgram(MYSQL_HOME, "mysql", [`-P${ours.server.port}`, "-uroot"], script);
      assertEquals(await ours.rows("SHOW CREATE USER ann"), [[creation.trimEnd()]]);
      await logIn(ours.server.port, "ann");
    }
  });

  await test.step("a salt moves in whichever characters it has", async () => {
    const characters = Array.from({ length: 127 }, (_, code) => code + 1);
    const names = [];
    while (characters.length > 0) {
      const salt = String.fromCharCode(...characters.splice(0, 20)).padEnd(20, "s");
      const hash = new TextEncoder().encode(`$A$005$${salt}${"d".repeat(43)}`).toHex();
      names.push(`salted${names.length}`);
      await ask(`CREATE USER ${names.at(-1)} IDENTIFIED WITH caching_sha2_password AS 0x${hash}`);
    }
    const showing = names.map((name) => `SHOW CREATE USER ${name};`).join("");
    const creations = await ask(showing);
    for (
      const script of [
        creations.replaceAll("\n", ";\n"),
        await asRoot("mysqldump", ["--all-databases"]),
        (await place.run(["dump", "--all-databases"])).stdout,
      ]
    ) {
      await using ours = await startTools();
      const login = [`-P${ours.server.port}`, "-uroot", "-N", "--raw"];
      await runMySqlProgram(MYSQL_HOME, "mysql", login, script);
      assertEquals(await runMySqlProgram(MYSQL_HOME, "mysql", login, showing), creations);
    }
  });

  await test.step("accounts move out, and a hash that cannot is named", async () => {
    await using ours = await startTools(`
      CREATE USER usual IDENTIFIED BY '${PASSWORD}', open REQUIRE SSL;
      CREATE USER newer IDENTIFIED WITH caching_sha2_password BY '${PASSWORD}';
      CREATE USER old; SET PASSWORD FOR old = '${nativePasswordHash(PASSWORD)}';
      GRANT SELECT ON shop.* TO old`);
    const { code, stdout, stderr } = await ours.run(["dump", "--all-databases"]);
    assertEquals(code, 0);
    assertMatch(stderr, /^[^\n]*`old`@`%` cannot move to MySQL 8.4[^\n]*\n$/);
    await ask(stdout);
    for (const user of ["usual", "newer"]) await logIn(port, user);
    assertEquals((await assertRejects(() => logIn(port, "old"))).errno, 1045);
    assertMatch(await ask("SHOW GRANTS FOR old"), /SELECT ON `shop`/);
  });
});
