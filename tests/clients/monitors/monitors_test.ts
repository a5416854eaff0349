/**
 * Debian's monitoring programs, unmodified. None goes to the network: Percona's tools would look
 * for a newer version unless told not to, and mysqltuner only under flags that it is not given.
 *
 * @module
 */
import { assert, assertEquals, assertMatch } from "@std/assert";
import { connectTo, eventually, spawnServer, temporaryFolder } from "../../support/server.ts";
import { run } from "../support.ts";

const PASSWORD = "watching";

/** A server that has seen a slow scan and a deadlock, and where one connection waits for another. */
async function startTroubledServer() {
  await using stack = new AsyncDisposableStack();
  const { path } = stack.use(temporaryFolder());
  const flags = [
    `--datadir=${path}/data`,
    `--log-error=${path}/errors`,
    "--slow-query-log",
    "--log-slow-extra",
    "--general-log",
  ];
  const { port } = stack.use(
    await spawnServer([...flags, "--long-query-time=1000"]),
  );
  const connect = async () =>
    stack.adopt(
      await connectTo(port, { multipleStatements: true, rowsAsArray: true }),
      (client) => client.destroy(),
    );
  const [root, first, second] = [
    await connect(),
    await connect(),
    await connect(),
  ];
  await root.query(`CREATE USER monitor@localhost IDENTIFIED BY '${PASSWORD}';
    GRANT SELECT, PROCESS, REPLICATION CLIENT, REPLICATION SLAVE ON *.* TO monitor@localhost;
    CREATE TABLE seat (id INT AUTO_INCREMENT PRIMARY KEY, price INT);
    INSERT INTO seat (price) VALUES (10), (20), (30);
    SET long_query_time = 0`);
  for (const price of [10, 20]) {
    await root.query(`SELECT id FROM seat WHERE price > ${price}`);
  }
  await root.query("SET long_query_time = 1000");
  const someoneWaits = () =>
    eventually(async () => (await root.query("SELECT 1 FROM sys.innodb_lock_waits"))[0].length > 0);

  await first.query("BEGIN; UPDATE seat SET price = 1 WHERE id = 1");
  await second.query("BEGIN; UPDATE seat SET price = 2 WHERE id = 2");
  const winning = first.query("UPDATE seat SET price = 3 WHERE id = 2");
  await someoneWaits();
  assertEquals(
    await second.query("DELETE FROM seat WHERE id = 1").catch(({ errno }) => errno),
    1213,
  );
  await winning;
  second.query(
    "SET innodb_lock_wait_timeout = 3600; UPDATE seat SET price = 4 WHERE id = 1",
  ).catch(
    () => {},
  );
  await someoneWaits();
  const owned = stack.move();
  return { path, port, [Symbol.asyncDispose]: () => owned.disposeAsync() };
}

/** With its complaints, which are as much a failure as a bad status. */
function outputOf({ path }, program, args) {
  return run("sh", ["-c", '"$0" "$@" 2>&1', program, ...args], {
    cwd: path,
    env: { HOME: path },
  });
}

function dsnOf({ port }) {
  return `h=127.0.0.1,P=${port},u=monitor,p=${PASSWORD}`;
}

async function digestsLogs(server) {
  const digest = (...args) =>
    outputOf(server, "pt-query-digest", [
      "--no-version-check",
      "--limit=100%",
      "--output=json",
      ...args,
    ]);
  const scanIn = (output) =>
    JSON.parse(output).classes.find(({ fingerprint }) =>
      fingerprint === "select id from seat where price > ?"
    );
  const { query_count, metrics } = scanIn(await digest("data/slow.log"));
  assertEquals(
    [
      query_count,
      metrics.Rows_examined.sum,
      metrics.Rows_sent.sum,
      metrics.db.value,
      metrics.user.value,
    ],
    [2, "6", "3", "test", "root"],
  );
  assertEquals(
    scanIn(await digest("--type=genlog", "data/general.log")).query_count,
    2,
  );
}

async function logsDeadlock(server) {
  const columns = "--columns=user,db,tbl,idx,lock_type,lock_mode,wait_hold,victim,query";
  const output = await outputOf(server, "pt-deadlock-logger", [
    "--no-version-check",
    "--iterations=1",
    columns,
    dsnOf(server),
  ]);
  assertEquals(output.trim().split("\n").slice(1), [
    "root test seat PRIMARY RECORD X w 0 UPDATE seat SET price = 3 WHERE id = 2",
    "root test seat PRIMARY RECORD X w 1 DELETE FROM seat WHERE id = 1",
  ]);
}

async function showsInnotop(server) {
  const login = [
    "-h",
    "127.0.0.1",
    "-P",
    `${server.port}`,
    "-u",
    "monitor",
    "-p",
    PASSWORD,
  ];
  const expected = {
    Q: /UPDATE seat SET price = 4/,
    T: /ACTIVE.*UPDATE seat SET price = 4/,
    D: /root\tlocalhost\tYes\t.*DELETE FROM seat/,
    L: /RECORD.*seat.*PRIMARY/,
    R: /^[1-9]\d*\t/m,
    B: /65536/,
    C: /Com_select/,
  };
  for (const [mode, pattern] of Object.entries(expected)) {
    const output = await outputOf(server, "innotop", [
      ...login,
      "--nonint",
      "--count=1",
      "--delay=0",
      `--mode=${mode}`,
    ]);
    assertMatch(output, pattern);
    assert(!/uninitialized|DBD::|Can't/.test(output), output);
  }
}

/** These follow from the settings, the machine, and a handful of small commits. */
const FAIR_REMARKS = /Name resolution is active|memory usage|Write Log efficiency/;

async function tunes(server) {
  const output = await outputOf(server, "mysqltuner", [
    ...[
      "--host",
      "127.0.0.1",
      "--port",
      `${server.port}`,
      "--user",
      "monitor",
      "--pass",
      PASSWORD,
    ],
    ...[
      "--forcemem",
      "65536",
      "--forceswap",
      "1024",
      "--nocolor",
      "--noask",
      "--skippassword",
    ],
  ]);
  assertMatch(output, /Sys schema is installed/);
  assertMatch(output, /Data in InnoDB tables: \d/);
  assert(!/uninitialized|Failed to execute|FAIL Execute/i.test(output), output);
  assertEquals(
    output.split("\n").filter((line) => line.startsWith("[!!]") && !FAIR_REMARKS.test(line)),
    [],
  );
}

const MORE_COLLECTORS = `auto_increment.columns engine_innodb_status info_schema.innodb_metrics
  info_schema.processlist info_schema.tables mysql.user perf_schema.eventsstatements
  perf_schema.eventsstatementssum`.split(/\s+/);

function freePort() {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  return listener.addr.port;
}

/** It cannot tell a port that it picked, so it is given another if one was taken meanwhile. */
async function scrape({ port }, triesLeft = 5) {
  const address = `127.0.0.1:${freePort()}`;
  await using exporter = new Deno.Command("prometheus-mysqld-exporter", {
    args: [
      `--web.listen-address=${address}`,
      ...MORE_COLLECTORS.map((name) => `--collect.${name}`),
    ],
    env: { DATA_SOURCE_NAME: `monitor:${PASSWORD}@(127.0.0.1:${port})/` },
    stderr: "piped",
  }).spawn();
  let log = "";
  const reading = exporter.stderr.pipeThrough(new TextDecoderStream())
    .pipeTo(new WritableStream({ write: (text) => void (log += text) }));
  await eventually(() => /TLS is disabled|already in use/.test(log));
  if (log.includes("already in use") && triesLeft > 0) {
    return scrape({ port }, triesLeft - 1);
  }
  const metrics = await (await fetch(`http://${address}/metrics`)).text();
  exporter.kill();
  await reading;
  return { metrics, log };
}

async function exports(server) {
  const { metrics, log } = await scrape(server);
  assert(!/level=(error|warn)/.test(log), log);
  const expected = [
    "mysql_up 1",
    "mysql_exporter_last_scrape_error 0",
    "mysql_global_status_innodb_row_lock_current_waits 1",
    'mysql_global_status_innodb_row_ops_total{operation="inserted"}',
    'mysql_global_status_commands_total{command="select"}',
    "mysql_info_schema_innodb_metrics_lock_lock_deadlocks_total 1",
    "mysql_perf_schema_events_statements_rows_examined_total{",
  ];
  assertEquals(expected.filter((line) => !metrics.includes(`\n${line}`)), []);
}

Deno.test("monitoring programs see a slow statement, a deadlock and a wait", async (test) => {
  await using server = await startTroubledServer();
  await test.step("pt-query-digest", () => digestsLogs(server));
  await test.step("pt-deadlock-logger", () => logsDeadlock(server));
  await test.step("innotop", () => showsInnotop(server));
  await test.step("mysqltuner", () => tunes(server));
  await test.step("prometheus-mysqld-exporter", () => exports(server));
});
