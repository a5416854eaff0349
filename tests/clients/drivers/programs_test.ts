// MariaDB's command-line programs, as root.
import { assertEquals, assertMatch, assertRejects } from "@std/assert";
import { connectTo, temporaryFolder } from "../../support/server.ts";
import { contentsOf, fixture } from "../../tools/support.ts";
import type { Database } from "../support.ts";
import { startFixture } from "./fixture.ts";

/** `words` is the rest of the command line, split at spaces if it is a string. */
function programOf(database: Database, name: string) {
  const login = ["--no-defaults", "--host=127.0.0.1", `--port=${database.port}`, "--user=root"];
  return (words: string | string[], input?: string) =>
    database.run(name, [...login, ...typeof words === "string" ? words.split(" ") : words], {
      input,
      env: { LC_ALL: "C.UTF-8" },
    });
}

Deno.test("mariadb", async () => {
  await using database = await startFixture();
  const mariadb = programOf(database, "mariadb");
  const query = "SELECT name, NULL AS nothing FROM accounts";
  assertEquals(await mariadb("app", query), "name\tnothing\nAda\tNULL\n");
  assertMatch(await mariadb("--table --quick --compress app", query), /\| Ada +\| +NULL \|/);
  assertMatch(await mariadb("--xml app", query), /<field name="name">Ada</);
  assertMatch(await mariadb("-t --column-type-info app", query), /Flags: +NOT_NULL UNIQUE_KEY/);
  assertMatch(await mariadb("--show-warnings app", "DO 'x' + 1"), /Warning \(Code 1292\)/);
  assertMatch(
    await mariadb("-vv app", "UPDATE accounts SET balance = 0"),
    /matched: 1 +Changed: 0/,
  );
  assertMatch(await mariadb("app", "status"), /Current database:\s+app[^]*Threads: 2/);
  const script = "use app\ndelimiter //\nCREATE PROCEDURE p () BEGIN SELECT 1; SELECT 'é'; END//";
  assertEquals(await mariadb("-N", `${script}\nCALL p//\nconnect\nCALL p//`), "1\né\n1\né\n");
  await assertRejects(
    () => mariadb("app", "SELECT nothing"),
    Error,
    "ERROR 1054 (42S22) at line 1",
  );
  await assertRejects(() => mariadb("--safe-updates app", "DELETE FROM accounts"), Error, "1175");
  assertEquals(await mariadb("-N --force app", "SELECT nothing;\nSELECT 2"), "2\n");
});

const DUMP_FLAGS = [
  "--opt",
  "--single-transaction --events --compress",
  "--lock-all-tables --flush-logs --add-drop-trigger",
  "--complete-insert --skip-extended-insert --order-by-primary",
  "--replace --no-autocommit --skip-comments",
  "--insert-ignore --skip-lock-tables --no-tablespaces --where=TRUE",
  "--hex-blob",
  "--skip-opt --set-charset",
];

Deno.test("mariadb-dump", async (test) => {
  await using database = await startFixture();
  const [mariadb, dump] = ["mariadb", "mariadb-dump"].map((name) => programOf(database, name));
  const root = await connectTo(database.port, { database: undefined });
  using _closing = { [Symbol.dispose]: () => root.destroy() };
  await mariadb(["-e", "CREATE DATABASE awkward"]);
  await mariadb("awkward", fixture("awkward.sql"));
  // mariadb-dump keeps six digits of a FLOAT, and does not ask for impossible dates to be allowed.
  await root.query("UPDATE awkward.moments SET day = '1998-02-28' WHERE id = 3");
  await root.query("UPDATE awkward.numbers SET single = 1.5");
  const original = await contentsOf(root, "awkward");
  using folder = temporaryFolder();
  const file = `${folder.path}/dump.sql`;

  for (const flags of DUMP_FLAGS) {
    await test.step(flags, async () => {
      await dump(`${flags} --routines --result-file=${file} awkward`);
      await mariadb(["-e", `DROP DATABASE IF EXISTS copy; CREATE DATABASE copy`]);
      await mariadb(["--abort-source-on-error", "copy", "-e", `source ${file}`]);
      assertEquals(await contentsOf(root, "copy"), original);
    });
  }

  await test.step("parts, and other formats", async () => {
    assertEquals((await dump("--no-data app")).includes("INSERT INTO"), false);
    assertMatch(await dump("--compact --no-create-info app accounts"), /'Ada',0.00/);
    const ansi = await dump("--compatible=ansi --no-tablespaces app accounts");
    assertMatch(ansi, /CREATE TABLE "accounts"/);
    assertEquals(await mariadb("-N copy", `${ansi} SELECT name FROM accounts`), "Ada\n");
    assertMatch(await dump("--xml app accounts"), /<field name="name">Ada</);
  });

  await test.step("--all-databases, into another server", async () => {
    await dump(`--all-databases --routines --flush-privileges --result-file=${file}`);
    await using other = await startFixture();
    await other.rows("DROP USER app@localhost");
    await programOf(other, "mariadb")(["--abort-source-on-error", "-e", `source ${file}`]);
    const asOwner = ["-N", "-uapp", `-p${other.password}`, "app", "-e", "SELECT twice(21)"];
    assertEquals(await programOf(other, "mariadb")(asOwner), "42\n");
    assertEquals(await other.rows("SELECT COUNT(*) FROM awkward.strings"), [[4]]);
  });
});

Deno.test("mariadb-dump --tab and mariadb-import", async () => {
  using folder = temporaryFolder();
  await using database = await startFixture([`--secure-file-priv=${folder.path}`]);
  const load = programOf(database, "mariadb-import");
  await database.rows("INSERT INTO accounts VALUES (2, 'tab\\t, \"é\"', 1.5)");
  const original = await database.rows("SELECT * FROM accounts ORDER BY id");
  const file = `${folder.path}/accounts.txt`;
  for (const format of ["--verbose", '--fields-terminated-by=, --fields-enclosed-by="']) {
    await programOf(database, "mariadb-dump")(`${format} --tab=${folder.path} app accounts`);
    for (const way of ["--delete", "--local --replace --lock-tables", "--local --ignore"]) {
      const flags = `${format} ${way} --default-character-set=utf8mb4`;
      assertMatch(await load(`${flags} app ${file}`), /app.accounts: Records: 2 /);
      assertEquals(await database.rows("SELECT * FROM accounts ORDER BY id"), original);
    }
  }
  await assertRejects(() => load(`app ${file}`));
  Deno.writeTextFileSync(file, "name\nBob\n");
  await load(`--local --columns=name --ignore-lines=1 --use-threads=2 app ${file}`);
  assertEquals(await database.rows("SELECT COUNT(*) FROM accounts WHERE name = 'Bob'"), [[1]]);
});

const FLUSHES = `all-statistics all-status binary-log client-statistics engine-log error-log
  general-log hosts index-statistics logs privileges relay-log slow-log status table-statistics
  tables threads user-resources user-statistics`.split(/\s+/).map((what) => `flush-${what}`);

Deno.test("mariadb-admin", async () => {
  await using database = await startFixture();
  const admin = programOf(database, "mariadb-admin");
  assertEquals(await admin("ping"), "mysqld is alive\n");
  assertMatch(await admin("version"), /Protocol version\s+10/);
  assertMatch(await admin("status"), /^Uptime: \d+ +Threads: 2 +Questions: [1-9]/);
  assertMatch(await admin("extended-status"), /\| Com_insert +\| [1-9]/);
  assertMatch(await admin("variables"), new RegExp(`\\| port +\\| ${database.port} `));
  assertEquals(await admin([...FLUSHES, "refresh", "reload", "debug"]), "");
  await admin("create scratch");
  assertEquals(await database.rows("SHOW DATABASES LIKE 'scratch'"), [["scratch"]]);
  await admin("--force drop scratch");
  assertEquals(await database.rows("SHOW DATABASES LIKE 'scratch'"), []);

  const [[id]] = await database.rows("SELECT CONNECTION_ID()");
  assertMatch(await admin("processlist"), new RegExp(`\\| ${id} +\\| root .* Sleep `));
  await admin(`kill ${id}`);
  await assertRejects(() => database.rows("DO 1"));

  await admin("password changed");
  await assertRejects(() => admin("status"), Error, "Access denied");
  await admin("--password=changed shutdown");
  await assertRejects(() => admin("--password=changed status"));
});

Deno.test("mariadb-show", async () => {
  await using database = await startFixture();
  const show = programOf(database, "mariadb-show");
  assertMatch(await show("--count"), /\| app +\| +4 \| +2 \|/);
  assertMatch(await show("--count app"), /\| accounts +\| +3 \| +1 \|/);
  assertMatch(await show("--show-table-type app n%"), /\| names +\| VIEW/);
  assertMatch(await show("--status app accounts"), /One for each customer/);
  assertMatch(await show("--keys app payments"), /\| receipt +\| longblob[^]*\| payer /);
});

Deno.test("mariadb-check", async () => {
  await using database = await startFixture();
  const check = programOf(database, "mariadb-check");
  const ways = `--check --extended --medium-check --check-upgrade --analyze --repair --auto-repair
    --process-views --all-in-1`.split(/\s+/);
  for (const way of ways) assertMatch(await check(`${way} app`), /^app.accounts +OK$/m, way);
  assertMatch(await check("--optimize app accounts"), /OK$/m);
  assertMatch(await check("--all-databases"), /^mysql.db +OK$/m);
  assertEquals(await database.rows("SELECT name FROM accounts"), [["Ada"]]);
});
