import { assertEquals, assertMatch } from "@std/assert";
import { FileDisk } from "../../src/storage/mod.ts";
import { Engine } from "../../src/engine/engine.ts";
import { freePort } from "../support/mariadb.ts";
import { spawnServer } from "../support/server.ts";
import { portArguments, startTools, Workplace } from "./support.ts";

Deno.test("results are printed with tabs, in boxes, or a value to a line", async () => {
  await using tools = await startTools();
  const query = "SELECT 10 AS n, 'a\\tb\\\\' AS text UNION SELECT NULL, '日本'";
  const outputs = await Promise.all(
    [["-e", query], ["-Nre", query], ["-te", query.replace("\\t", "")], [
      "-e",
      `${query} LIMIT 1\\G`,
    ]].map((flags) => tools.succeed(["sql", ...flags])),
  );
  assertEquals(outputs, [
    "n\ttext\n10\ta\\tb\\\\\nNULL\t日本\n",
    "10\ta\tb\\\nNULL\t日本\n",
    "+------+------+\n| n    | text |\n+------+------+\n|   10 | ab\\  |\n| NULL | 日本 |\n+------+------+\n",
    `${"*".repeat(27)} 1. row ${"*".repeat(27)}\n   n: 10\ntext: a\tb\\\n`,
  ]);
});

Deno.test("a script may use the shell's commands, but not run programs", async () => {
  await using tools = await startTools();
  tools.write(
    "part.sql",
    "DELIMITER //\nCREATE PROCEDURE p() BEGIN SELECT 1; SELECT 2; END//\nDELIMITER ;\nSELECT nothing;\n",
  );
  tools.write("rows.txt", "7\n");
  const { code, stdout, stderr } = await tools.run(
    ["sql", "-Nf"],
    `use test
source part.sql
CALL p(); SELECT 'forgotten' \\c
SELECT '
quit
\\c';
\\! echo ran
CREATE TABLE t (a INT); LOAD DATA LOCAL INFILE 'rows.txt' INTO TABLE t;
LOAD DATA LOCAL INFILE 'missing.txt' INTO TABLE t;
SELECT * FROM t;
quit
SELECT 'too late';`,
  );
  assertEquals([code, stdout], [1, "1\n2\n\\nquit\\nc\n7\n"]);
  assertMatch(
    stderr,
    /^ERROR 1054 \(42S22\) at line 4 in file: 'part.sql'.*\n.*line 7: Unknown command 'system'\n.*line 9: Cannot read 'missing.txt'.*\n$/,
  );
});

Deno.test("a script stops at its first error, and may end without a semicolon", async () => {
  await using tools = await startTools();
  const { code, stdout, stderr } = await tools.run(
    ["sql", "-N", "--language=german"],
    "SELECT 1;\n\nSELECT * FROM test.t; SELECT 2;\nSELECT 3",
  );
  assertEquals([code, stdout], [1, "1\n"]);
  assertMatch(stderr, /^ERROR 1146 \(42S02\) at line 3: .*Tabelle/);
  assertEquals(await tools.succeed(["sql", "-N"], "SELECT 3"), "3\n");
});

Deno.test("the password comes from the arguments, the option file or the environment", async () => {
  await using tools = await startTools("CREATE USER ann IDENTIFIED BY 'se cret'");
  const whoAmI = async (flags, env = {}) => {
    const { stdout, stderr } = await tools.run(
      ["sql", "-Ne", "SELECT CURRENT_USER()", ...flags],
      "",
      env,
    );
    return stdout + stderr;
  };
  assertEquals(await whoAmI(["-uann", "-pse cret"]), "ann@%\n");
  assertEquals(await whoAmI(["-u", "ann"], { MYSQL_PWD: "se cret" }), "ann@%\n");
  tools.write(".my.cnf", "[client]\nuser=ann\npassword='se cret'\n[mysql]\npager=less\n");
  assertEquals(await whoAmI([]), "ann@%\n");
  assertEquals(await whoAmI(["--no-defaults"]), "root@localhost\n");
  assertMatch(await whoAmI(["-pwrong"]), /^vaquita sql: .*Access denied for user 'ann'/);
});

Deno.test("a server that is not there is named", async () => {
  using place = new Workplace(portArguments(freePort()));
  const { code, stderr } = await place.run(["sql", "-e", "SELECT 1"]);
  assertEquals(code, 1);
  assertMatch(stderr, /Can't connect to MySQL server on '127.0.0.1:\d+'/);
});

Deno.test("--datadir needs no password, but respects the directory's lock", async () => {
  using place = new Workplace(["--datadir=data"]);
  const engine = await Engine.open(new FileDisk(place.path("data")), { rootPassword: "secret" });
  assertMatch((await place.run(["sql", "-e", "SELECT 1"])).stderr, /in use by another process/);
  await engine.close();
  await place.succeed(["sql", "test", "-e", "CREATE TABLE t (a INT, b INT)"]);
  await place.succeed([
    "import",
    "test",
    place.write("t.csv", "b;a\n1;2\n"),
    place.write("t.txt", "3\t4\n"),
  ]);
  assertEquals(
    await place.succeed(["dump", "--compact", "-t", "test"]),
    "INSERT INTO `t` VALUES\n(2,1),\n(3,4);\n",
  );
});

Deno.test("admin shutdown returns when the directory is free", async () => {
  using place = new Workplace();
  await using server = await spawnServer([
    `--datadir=${place.path("data")}`,
    `--socket=${place.path("socket")}`,
  ]);
  await place.succeed(["admin", "-Ssocket", "shutdown"]);
  await (await Engine.open(new FileDisk(place.path("data")))).close();
  assertEquals((await server.child.status).code, 0);
});
