import { assertEquals, assertMatch, assertRejects } from "@std/assert";
import { startTools } from "./support.ts";

Deno.test("admin runs its commands in order, by any unique beginning", async () => {
  await using tools = await startTools();
  const victim = await tools.server.connect();
  const output = await tools.succeed([
    "admin",
    "cr",
    "a`b",
    "ping",
    "stat",
    "proc",
    "kill",
    `${victim.threadId}`,
    "rel",
    "refresh",
    "flush-hosts",
    "flush-status",
    "ver",
    "var",
    "ext",
  ]);
  assertMatch(
    output,
    /^mysqld is alive\nUptime: \d+ .*\n\+-[^]*\| Id [^]*Server version +8\.0[^]*\| wait_timeout [^]*\| Uptime /,
  );
  await assertRejects(() => victim.query("SELECT 1"));
  const [ambiguous, declined, denied] = await Promise.all([
    tools.run(["admin", "-f", "drop", "a`b", "p"]),
    tools.run(["admin", "drop", "a`b"], "n\n"),
    tools.run(["admin", "-unobody", "ping"]),
  ]);
  assertEquals([ambiguous.code, declined.code, denied.code], [2, 1, 0]);
  assertEquals(
    await tools.succeed(["admin", "-f", "drop", "a`b", "password", "it's\\"]),
    'Database "a`b" dropped\n',
  );
  await tools.server.connect({ password: "it's\\" });
});

Deno.test("show lists databases, tables and columns, with wildcards in the last name", async () => {
  await using tools = await startTools(
    "CREATE TABLE a_b (id INT PRIMARY KEY, name TEXT); CREATE TABLE axb (n INT); INSERT INTO axb VALUES (1), (2)",
  );
  const [databases, tables, columns] = await Promise.all(
    [["te*"], ["--count", "test", "a?b"], ["-k", "test", "a_b"]].map((args) =>
      tools.succeed(["show", ...args])
    ),
  );
  assertEquals(
    databases,
    "Wildcard: te%\n+-----------+\n| Databases |\n+-----------+\n| test      |\n+-----------+\n",
  );
  assertMatch(tables, /\| a_b +\| +2 \| +0 \|\n\| axb +\| +1 \| +2 \|/);
  assertMatch(columns, /^Database: test {2}Table: a_b\n[^]*\| name +\| text [^]*\| PRIMARY /);
});

Deno.test("access shows rights and their rows, and tries changes before they count", async () => {
  await using tools = await startTools(
    `CREATE TABLE t (a INT); CREATE USER ann@'%.example.org' IDENTIFIED BY 'x';
    GRANT SELECT, INSERT ON \`te%\`.* TO ann@'%.example.org'; GRANT DELETE ON test.t TO ann@'%.example.org'`,
  );
  tools.connection = ["--rhost=127.0.0.1", `--port=${tools.server.port}`];
  const access = (...args) => tools.succeed(["access", ...args]);
  const ann = ["pc.example.org", "ann", "test"];
  assertMatch(
    await access(...ann),
    /\| SELECT +\| Y [^]*\| UPDATE +\| N [^]*password is needed[^]*db: 'ann'@'%.example.org' on te%: SELECT, INSERT.*\n.*test.t: DELETE/,
  );
  assertMatch(await access("10.0.0.1", "ann", "test"), /cannot connect/);
  await access("--copy");
  await tools.rows(
    "UPDATE mysql.db_tmp SET Update_priv = 'Y', Insert_priv = 'N' WHERE User = 'ann'",
  );
  assertEquals(await access("--preview", ...ann), "pc.example.org,ann,test: +UPDATE, -INSERT\n");
  assertMatch(await access("--commit", "-b", ...ann), /\nY +N +Y +N /);
  assertMatch(await access("--rollback", "-t", ...ann), /\| test \| Y +\| Y +\| N /);
});
