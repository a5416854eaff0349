// Percona Toolkit's tools for looking at a server, altering a table and comparing a replica.
import { assertEquals, assertMatch, assertRejects, assertStringIncludes } from "@std/assert";
import { temporaryFolder } from "../../support/server.ts";
import { run, startDatabase } from "../support.ts";

/** The version check is all that these tools would go to the network for. */
const OFFLINE = ["--no-version-check"];

const rootAt = ({ port }) => `h=127.0.0.1,P=${port},u=root`;

async function fill(database) {
  await database.rows(`CREATE TABLE towns (id INT PRIMARY KEY AUTO_INCREMENT, name VARCHAR(20),
    size FLOAT, notes TEXT, seen TIMESTAMP DEFAULT CURRENT_TIMESTAMP, KEY (name))`);
  await database.rows(`INSERT towns (name, size, notes) WITH RECURSIVE n (i) AS
    (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 900)
    SELECT CONCAT('Växjö ', i), i / 7, IF(i % 2, NULL, 'even') FROM n`);
  await database.rows(`CREATE TABLE roads (id INT PRIMARY KEY, town INT,
    CONSTRAINT to_town FOREIGN KEY (town) REFERENCES towns (id))`);
  await database.rows("INSERT roads VALUES (1, 1), (2, 900)");
}

async function startPair(servers) {
  const start = async (id) =>
    servers.use(await startDatabase(["--log-bin", `--server-id=${id}`, "--report-host=127.0.0.1"]));
  // The replica ends first.
  const source = await start(1);
  const replica = await start(2);
  const end = async () => (await source.rows("SHOW BINARY LOG STATUS"))[0];
  const [file, position] = await end();
  await replica.rows(`CHANGE REPLICATION SOURCE TO SOURCE_HOST = '127.0.0.1', SOURCE_USER = 'root',
    SOURCE_PORT = ${source.port}, SOURCE_LOG_FILE = '${file}', SOURCE_LOG_POS = ${position}`);
  await replica.rows("START REPLICA");
  const settle = async () => {
    const [file, position] = await end();
    await replica.rows(`DO SOURCE_POS_WAIT('${file}', ${position}, 60)`);
  };
  await fill(source);
  await settle();
  return { source, replica, settle };
}

Deno.test("pt-mysql-summary describes the server and its schema", async () => {
  await using database = await startDatabase(["--log-bin"]);
  using folder = temporaryFolder();
  await fill(database);
  // It would also look into every process called mysqld that the machine happens to run.
  Deno.writeTextFileSync(`${folder.path}/pidof`, "#!/bin/sh\n", { mode: 0o755 });
  Deno.writeTextFileSync(`${folder.path}/my.cnf`, "");
  const flags = [
    `--defaults-file=${folder.path}/my.cnf`,
    "--host=127.0.0.1",
    `--port=${database.port}`,
    "--user=root",
    "--sleep=1",
    "--databases=app",
  ];
  const report = await run("bash", ["-c", 'pt-mysql-summary "$@" 2>&1', "-", ...flags], {
    env: { PATH: `${folder.path}:/usr/bin:/bin`, HOME: folder.path },
  });
  assertMatch(report, /Version \| .*vaquita/);
  assertMatch(report, /Buffer Pool Size \| 1\.0G/);
  assertMatch(report, /Binlogs \| 1/);
  assertMatch(report, /app +2 /);
  assertStringIncludes(report, "# The End #");
  assertEquals(report.match(/.*(ERROR \d|# NDB|line \d+:|division by zero).*/g), null);
});

Deno.test("pt-online-schema-change alters a table that is being written, and its replica's", async () => {
  await using servers = new AsyncDisposableStack();
  const { source, replica, settle } = await startPair(servers);
  let isAltering = true;
  const altering = run("pt-online-schema-change", [
    ...OFFLINE,
    "--alter=ADD people INT NOT NULL DEFAULT 5, MODIFY name VARCHAR(40)",
    "--alter-foreign-keys-method=rebuild_constraints",
    "--chunk-size=200",
    "--recursion-method=hosts",
    "--execute",
    `${rootAt(source)},D=app,t=towns`,
  ]).finally(() => isAltering = false);
  let writes = 0;
  const writing = (async () => {
    while (isAltering) {
      // One that loses a deadlock to the copy has changed nothing.
      await source.rows(
        `UPDATE towns SET notes = CONCAT(IFNULL(notes, ''), '!') WHERE id = ${
          1 + writes * 37 % 900
        }`,
      )
        .then(() => writes++, (error) => assertEquals(error.errno, 1213));
      await source.rows("DO SLEEP(0.01)");
    }
  })();
  const [report] = await Promise.all([altering, writing]);
  assertStringIncludes(report, "Found 1 slaves");
  assertStringIncludes(report, "Successfully altered `app`.`towns`");
  await settle();
  for (const server of [source, replica]) {
    const [totals] = await server.rows(`SELECT COUNT(*), SUM(people),
      SUM(LENGTH(notes) - LENGTH(REPLACE(notes, '!', ''))) FROM towns`);
    assertEquals(totals.map(Number), [900, 4500, writes]);
    assertEquals(await server.rows("SHOW TABLES"), [["roads"], ["towns"]]);
    assertMatch((await server.rows("SHOW CREATE TABLE roads"))[0][1], /REFERENCES `towns`/);
  }
});

Deno.test("pt-table-checksum finds a replica equal, and then the one chunk that differs", async () => {
  await using servers = new AsyncDisposableStack();
  const { source, replica } = await startPair(servers);
  const compare = () =>
    run("pt-table-checksum", [
      ...OFFLINE,
      "--databases=app",
      "--chunk-size=200",
      "--recursion-method=hosts",
      // As with MySQL, whose replicas log rows too.
      "--no-check-binlog-format",
      rootAt(source),
    ]);
  // Its columns are the errors, the differing chunks and the rows.
  assertMatch(await compare(), /T[\d:]+ +0 +0 +900 .* app\.towns/);
  await replica.rows("UPDATE towns SET notes = 'drifted' WHERE id = 450");
  const { message } = await assertRejects(compare);
  assertMatch(message, /ended with 16\n[^]*T[\d:]+ +0 +1 +900 .* app\.towns/);
});
