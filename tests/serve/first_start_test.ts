// What a container, or whoever sets a server up, has happen before the first client.
import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { gzipSync } from "node:zlib";
import { connectTo, runVaquita, spawnServer, temporaryFolder } from "../support/server.ts";

const startAndStop = (flags, env) =>
  runVaquita(["serve", "--port=0", "--stop-with-stdin", ...flags], { env });

async function rowsOf(port, login, sql) {
  const client = await connectTo(port, login);
  try {
    return (await client.query({ sql, rowsAsArray: true }))[0];
  } finally {
    await client.end();
  }
}

Deno.test("the variables make a database and accounts, and the scripts run once, in order", async () => {
  using folder = temporaryFolder();
  const write = (name, text) => Deno.writeTextFileSync(`${folder.path}/${name}`, text);
  Deno.mkdirSync(`${folder.path}/init`);
  write("secret", "it's secret\n");
  write(
    "init/1.sql",
    "CREATE TABLE t (a TEXT);\r\nDELIMITER //\r\nCREATE PROCEDURE p(a TEXT) BEGIN INSERT t VALUES (a); END",
  );
  Deno.writeFileSync(`${folder.path}/init/2.sql.gz`, gzipSync("CALL p('zipped');"));
  write("init/3.sh", `echo noise; docker_process_sql <<<"CALL p('$MARIADB_USER')"`);
  write("each.sql", "CALL my_shop.p('start')");
  const flags = ["datadir=data", "init-dir=init", "init-file=each.sql"]
    .map((flag) => `--${flag.replace("=", `=${folder.path}/`)}`);
  const env = {
    MYSQL_ROOT_PASSWORD: "root's",
    MYSQL_ROOT_HOST: "%",
    MARIADB_DATABASE: "my_shop",
    MYSQL_USER: "clerk",
    MYSQL_PASSWORD_FILE: `${folder.path}/secret`,
  };
  const first = await startAndStop(flags, env);
  assertEquals(first.code, 0, first.stderr);
  assert(first.stdout.startsWith("Vaquita"));

  await using server = await spawnServer(flags, { env });
  const clerk = { user: "clerk", password: "it's secret", database: "my_shop" };
  const rows = await rowsOf(server.port, clerk, "SELECT * FROM t");
  assertEquals(rows.flat(), ["zipped", "clerk", "start", "start"]);
  const roots = "SELECT host FROM mysql.user WHERE user = 'root' AND grant_priv = 'Y' ORDER BY 1";
  assertEquals(await rowsOf(server.port, { password: "root's" }, roots), [["%"], ["localhost"]]);

  const probe = () => runVaquita(["admin", "--no-defaults", `-P${server.port}`, "health"]);
  assertEquals((await probe()).code, 0);
  const refusals = "SELECT data FROM performance_schema.error_log WHERE error_code = 'MY-010926'";
  assertEquals(await rowsOf(server.port, { password: "root's" }, refusals), []);
});

Deno.test("a directory whose scripts failed is never taken for whole", async () => {
  using folder = temporaryFolder();
  Deno.mkdirSync(`${folder.path}/init`);
  Deno.writeTextFileSync(`${folder.path}/init/a.sql`, "DO 1;\nDO nothing;");
  const datadir = `--datadir=${folder.path}/data`;
  const first = await startAndStop([datadir, `--init-dir=${folder.path}/init`]);
  assertStringIncludes(first.stderr, "a.sql' failed: ERROR 1054 (42S22) at line 2");
  const second = await startAndStop([datadir]);
  assertStringIncludes(second.stderr, "Empty the directory");
  assertEquals([first.code, first.stdout, second.code, second.stdout], [1, "", 1, ""]);
});

Deno.test("a container does not open root to other hosts without a password", async () => {
  using folder = temporaryFolder();
  const flags = ["--memory", `--init-dir=${folder.path}`];
  const { code, stderr } = await startAndStop(flags, { MYSQL_ROOT_HOST: "%" });
  assertStringIncludes(stderr, "MYSQL_ALLOW_EMPTY_PASSWORD");
  assertEquals(code, 1);
});

Deno.test("--initialize gives root a password that must be changed", async () => {
  using folder = temporaryFolder();
  const datadir = `--datadir=${folder.path}`;
  const { code, stdout, stderr } = await runVaquita(["serve", "--initialize", datadir]);
  assertEquals([code, stdout], [0, ""]);
  const [, password] = /temporary password is generated for root@localhost: (\w+)/.exec(stderr);
  await using server = await spawnServer([datadir]);
  const error = await assertRejects(() => rowsOf(server.port, { password }, "SELECT 1"));
  assert([1820, 1862].includes(error.errno));
});

Deno.test("--user gives up root, or says that it cannot", async () => {
  using folder = temporaryFolder();
  const flags = ["datadir=data", "socket=run/socket", "pid-file=pid"]
    .map((flag) => `--${flag.replace("=", `=${folder.path}/`)}`).concat("--user=daemon");
  Deno.chmodSync(folder.path, 0o755);
  if (Deno.uid() !== 0) Deno.mkdirSync(`${folder.path}/run`);
  const { code, stderr } = await startAndStop(flags);
  if (Deno.uid() !== 0) assertStringIncludes(stderr, "only root can change its user");
  // The source itself may lie where that user cannot read it.
  else if (code !== 0) assertStringIncludes(stderr, "Cannot run as the user 'daemon': Cannot read");
  else assert(Deno.statSync(`${folder.path}/data/mysql/user.tbl`).uid > 0);
});
