import {
  assert,
  assertEquals,
  assertMatch,
  assertRejects,
  assertStringIncludes,
} from "@std/assert";
import { existsSync } from "@std/fs";
import { makeCertificate } from "../../src/server/login/self_signed.ts";
import { RawClient } from "../support/raw_client.ts";
import { connectTo, runVaquita, spawnServer, temporaryFolder } from "../support/server.ts";

Deno.test("data outlives SIGKILL, SIGINT, SIGTERM and SHUTDOWN, and the last three tidy up", async () => {
  using folder = temporaryFolder();
  const [socket, pidFile] = [`${folder.path}/socket`, `${folder.path}/pid`];
  for (const [round, ending] of ["SIGKILL", "SIGINT", "SIGTERM", "SHUTDOWN"].entries()) {
    await using server = await spawnServer(["--socket", socket, `--pid-file=${pidFile}`], {
      cwd: folder.path,
    });
    assertMatch(
      server.readyLine,
      /^Vaquita .* ready for connections: mysql -h 127.0.0.1 .* -S .*\n$/,
    );
    assertEquals(Deno.readTextFileSync(pidFile), `${server.child.pid}\n`);
    using client = new RawClient(await Deno.connect({ transport: "unix", path: socket }));
    await client.logIn({ database: "test" });
    await client.rows("CREATE TABLE IF NOT EXISTS t (a INT)");
    assertEquals(await client.rows("SELECT COUNT(*), @@port FROM t"), [[
      `${round}`,
      `${server.port}`,
    ]]);
    await client.rows("INSERT INTO t VALUES (1)");
    await client.rows("BEGIN");
    if (ending === "SHUTDOWN") await client.rows(ending);
    else await client.rows("INSERT INTO t VALUES (2)");
    const code = ending === "SHUTDOWN"
      ? (await server.child.status).code
      : await server.stop(ending);
    if (ending !== "SIGKILL") {
      assertEquals([code, existsSync(socket), existsSync(pidFile)], [0, false, false]);
    }
  }
  assertEquals(Deno.statSync(`${folder.path}/data`).mode & 0o077, 0);
});

Deno.test("each reason not to start is one line and a status", async () => {
  using folder = temporaryFolder();
  const file = `${folder.path}/file`;
  Deno.writeTextFileSync(file, "");
  await using running = await spawnServer([`--datadir=${folder.path}/data`]);
  const cases = [
    [
      ["--memory", `--port=${running.port}`],
      1,
      `port ${running.port} of 127.0.0.1: Address already in use`,
    ],
    [[`--datadir=${folder.path}/data`], 1, "in use by another process"],
    [[`--datadir=${file}/data`], 1, `${file}/data`],
    [["--memory", "--nothing"], 2, "Unknown option '--nothing'"],
    [["--memory", "--port=x"], 2, "--port takes a number"],
    [["--memory", "-O", "nothing=1"], 1, "Unknown system variable 'nothing'"],
    [["--memory", "--sql-mode=nothing"], 1, "sql_mode"],
    [["--memory", `--socket=${file}`], 1, "Cannot listen on the socket"],
    [["--memory", `--ssl-cert=${file}`, `--ssl-key=${file}`], 1, "Cannot use the certificate"],
    [["--memory", `--functions=${folder.path}/missing.js`], 1, "Cannot load functions"],
  ];
  await Promise.all(cases.map(async ([flags, status, text]) => {
    const { code, stdout, stderr } = await runVaquita([
      "serve",
      "--port=0",
      "--stop-with-stdin",
      ...flags,
    ]);
    assertStringIncludes(stderr, text);
    assertMatch(stderr, /^(.* \[System\] .*\n)*vaquita serve: .*\n$/);
    assertEquals([code, stdout], [status, ""]);
  }));
  assert(existsSync(file));
});

Deno.test("every subcommand has help", async () => {
  const { stdout } = await runVaquita(["--help"]);
  const commands = [...stdout.matchAll(/^ {2}(\S+)/gm)].map(([, name]) => name);
  assert(commands.includes("serve"));
  await Promise.all(commands.map(async (command, index) => {
    const help = await runVaquita([command, index % 2 === 0 ? "-?" : "--help"]);
    assertEquals(help.code, 0);
    assertStringIncludes(help.stdout, `Usage: vaquita ${command}`);
  }));
  assertEquals((await runVaquita(["nothing"])).code, 2);
});

Deno.test("settings, a root password, TLS, added functions and the log work together", async () => {
  using folder = temporaryFolder();
  const { cert, key } = makeCertificate();
  const files = {
    "cert.pem": cert,
    "key.pem": key,
    "my.cnf":
      "[mysqld]\nmemory\nssl_cert = cert.pem\nssl_key = key.pem\nrequire_secure_transport\nwait_timeout = 77",
    "more.js":
      "export default ({ BIGINT }) => ({ twice: { parameters: [BIGINT], returns: BIGINT, evaluate: (n) => 2 * n } })",
  };
  for (const [name, text] of Object.entries(files)) {
    Deno.writeTextFileSync(`${folder.path}/${name}`, text);
  }
  const flags =
    "--defaults-file my.cnf --functions more.js --log log -O max_allowed_packet=2M --max-connections 9 --sql-mode=MYSQL321";
  await using server = await spawnServer(flags.split(" "), {
    cwd: folder.path,
    env: { MYSQL_ROOT_PASSWORD: "first" },
  });
  const ssl = { ca: cert };
  assertEquals(
    (await assertRejects(() => connectTo(server.port, { password: "first" }))).errno,
    3159,
  );
  assertEquals((await assertRejects(() => connectTo(server.port, { ssl }))).errno, 1045);
  const client = await connectTo(server.port, { password: "first", ssl, rowsAsArray: true });
  const [rows] = await client.query(
    "SELECT TWICE('21'), @@wait_timeout, @@max_allowed_packet,\n@@max_connections, @@sql_mode",
  );
  assertEquals(rows, [[42, 77, 2 << 20, 9, "MYSQL321"]]);
  await client.query("CREATE USER ann IDENTIFIED BY 'hidden'");
  await client.end();
  await server.stop();

  const log = Deno.readTextFileSync(`${folder.path}/log`);
  const events = log.trimEnd().split("\n").map((line) => line.split("\t")[2]);
  assertEquals(events, ["Refuse", "Refuse", "Connect", "Query", "Query", "Quit"]);
  assertStringIncludes(log, "CREATE USER ann IDENTIFIED BY");
  assert(!log.includes("hidden") && !existsSync(`${folder.path}/data`));
});

Deno.test("--skip-grant-tables lets anyone in, and is refused beyond loopback", async () => {
  await using server = await spawnServer(["--memory", "--skip-grant-tables"]);
  using client = await RawClient.connect(server.port, { user: "anyone", password: "anything" });
  assert((await client.rows("SELECT User FROM mysql.user")).length > 0);
  // The taken port keeps the server from listening even if the refusal were missing.
  const flags = [
    "--memory",
    "--skip-grant-tables",
    "--bind-address=0.0.0.0",
    `--port=${server.port}`,
  ];
  assertStringIncludes((await runVaquita(["serve", ...flags])).stderr, "only on loopback");
});

Deno.test("the slow log's file has what was slow, with no password and no false entry", async () => {
  using folder = temporaryFolder();
  const flags = ["--slow-query-log", "--long-query-time=0", "--slow-query-log-file=test/t.tbl"];
  await using server = await spawnServer(flags, { cwd: folder.path });
  using client = new RawClient(await Deno.connect({ hostname: "127.0.0.1", port: server.port }));
  await client.logIn({ database: "test" });
  await client.rows("CREATE USER someone IDENTIFIED BY 'sesame'");
  await client.rows("SELECT ';\n# Time: forged'");
  await client.rows("SET long_query_time = 60");
  await client.rows("SELECT 'quick'");
  const log = Deno.readTextFileSync(`${folder.path}/data/slow.log`);
  assertEquals([log.match(/^# Time: /gm).length, /sesame|quick/.test(log)], [2, false]);
  assertMatch(
    log,
    /^# Query_time: \d+\.\d{6} {2}Lock_time: 0\.0+ Rows_sent: 1 {2}Rows_examined: 0\nuse test;\nSET timestamp=\d+;\nSELECT/m,
  );
});
