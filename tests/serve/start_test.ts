// What the machine around a server does to its start: the directory, the environment and signals.
import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { ensureDirSync, existsSync } from "@std/fs";
import { Engine } from "../../src/engine/engine.ts";
import { LANGUAGES } from "../../src/errors/language.ts";
import { FileDisk } from "../../src/storage/mod.ts";
import { readHostZone } from "../../src/values/temporal/zones.ts";
import { nativePasswordHash } from "../../src/values/text/passwords.ts";
import { connect } from "../schema/support.ts";
import { RawClient } from "../support/raw_client.ts";
import {
  connectTo,
  eventually,
  runVaquita,
  spawnServer,
  temporaryFolder,
} from "../support/server.ts";

/** Starts a server, which stops at once as its input is closed. */
const startAndStop = (flags, env) =>
  runVaquita(["serve", "--port=0", "--stop-with-stdin", ...flags], { env });

async function logsIn(port, password) {
  try {
    await (await connectTo(port, { password })).end();
    return true;
  } catch (error) {
    assertEquals(error.errno, 1045);
    return false;
  }
}

Deno.test("a directory of MySQL or MariaDB is refused, and left as it is", async () => {
  for (const file of ["ibdata1", "mysql.ibd", "aria_log_control", "mysql/user.frm"]) {
    using folder = temporaryFolder();
    ensureDirSync(`${folder.path}/mysql`);
    Deno.writeTextFileSync(`${folder.path}/${file}`, "");
    const names = () => [...Deno.readDirSync(folder.path)].map(({ name }) => name);
    const before = names();
    await assertRejects(() => Engine.open(new FileDisk(folder.path)), Error, "mysqldump");
    assertEquals(names(), before);
  }
});

Deno.test("what a volume brings with it is never looked into", async () => {
  const foreign = ["lost+found", ".snapshot", "System Volume Information", "$RECYCLE.BIN"];
  using folder = temporaryFolder();
  for (const name of foreign) ensureDirSync(`${folder.path}/${name}`);
  const disk = new FileDisk(folder.path);
  for (const method of ["list", "isFolder", "syncFolder"]) {
    const original = disk[method].bind(disk);
    disk[method] = (path) => (assert(!foreign.includes(path), path), original(path));
  }
  const engine = await Engine.open(disk);
  const run = connect(engine);
  await run("CREATE TABLE t (a INT); INSERT INTO t VALUES (1); DELETE FROM t");
  assertEquals((await run("SHOW DATABASES")).flat(), [
    "information_schema",
    "mysql",
    "performance_schema",
    "sys",
    "test",
  ]);
  await engine.close();
});

Deno.test("TZ is read as the C library reads it", () => {
  const hoursAt = (setting, time) =>
    readHostZone(setting).zone.offsetAt(Date.parse(time) / 1000) / 3600;
  const cases = {
    "": [0, 0],
    ":": [0, 0],
    ":Europe/Paris": [1, 2],
    "/usr/share/zoneinfo/Asia/Tokyo": [9, 9],
    "UTC0": [0, 0],
    "GMT+3": [-3, -3],
    "<+0530>-5:30": [5.5, 5.5],
    "CET-1CEST": [1, 2],
    "AAA3BBB1,J60,300/-1:30": [-3, -1],
    "AEST-10AEDT,M10.1.0,M4.1.0/3": [11, 10],
  };
  for (const [setting, hours] of Object.entries(cases)) {
    assertEquals([hoursAt(setting, "2024-01-01"), hoursAt(setting, "2024-07-01")], hours, setting);
    assertEquals(readHostZone(setting).unknown, undefined);
  }
  const twins = [
    ["CET-1CEST,M3.5.0,M10.5.0/3", "Europe/Berlin"],
    ["AEST-10AEDT,M10.1.0,M4.1.0/3", "Australia/Sydney"],
  ];
  for (const [rule, named] of twins.map((pair) => pair.map((text) => readHostZone(text).zone))) {
    for (let hour = Date.UTC(2020, 0) / 1000; hour < Date.UTC(2025, 0) / 1000; hour += 3600) {
      assertEquals(rule.offsetAt(hour), named.offsetAt(hour));
    }
  }
});

Deno.test("an unknown TZ, and each variable that has no effect, is named", async () => {
  const env = { TZ: "Nowhere/Land", MYSQL_ROOT_HOST: "%", MARIADB_USER_FILE: "x" };
  const { code, stderr } = await startAndStop(["--memory"], env);
  assertEquals(code, 0);
  for (const name of Object.keys(env)) assertStringIncludes(stderr, name);
});

Deno.test("the server starts in each language, also with an empty TZ", async () => {
  await Promise.all([...LANGUAGES].map(async ([name, { locale }]) => {
    await using server = await spawnServer(["--memory", `--language=${name}`], { env: { TZ: "" } });
    using client = await RawClient.connect(server.port, {});
    assertEquals(await client.rows("SELECT @@lc_messages, @@system_time_zone"), [[locale, "UTC"]]);
  }));
});

Deno.test("signals to reload end nothing, and reopen the log", async () => {
  using folder = temporaryFolder();
  const log = `${folder.path}/log`;
  await using server = await spawnServer(["--memory", `--log=${log}`]);
  using client = await RawClient.connect(server.port, { database: "test" });
  for (const sql of ["CREATE TABLE t (a INT)", "BEGIN", "INSERT INTO t VALUES (1)"]) {
    await client.rows(sql);
  }
  for (const signal of ["SIGUSR2", "SIGALRM", "SIGXFSZ"]) server.child.kill(signal);
  for (const signal of ["SIGHUP", "SIGUSR1"]) {
    Deno.removeSync(log);
    server.child.kill(signal);
    await eventually(() => existsSync(log));
  }
  await client.rows("COMMIT");
  assertEquals(await client.rows("SELECT a FROM t"), [["1"]]);
  assertEquals(await server.stop("SIGQUIT"), 0);
});

Deno.test("a start without a usable password sets nothing up, and the next one does", async () => {
  using folder = temporaryFolder();
  const [flags, file] = [[`--datadir=${folder.path}/data`], `${folder.path}/secret`];
  const refusalOf = async (env) => {
    const { code, stderr } = await startAndStop(flags, env);
    assertEquals(code, 1);
    return stderr;
  };
  assertStringIncludes(await refusalOf({ MYSQL_ROOT_PASSWORD_FILE: file }), "Cannot read");
  Deno.writeTextFileSync(file, "\n");
  assertStringIncludes(await refusalOf({ MARIADB_ROOT_PASSWORD_FILE: file }), "is empty");
  assertStringIncludes(await refusalOf({ MARIADB_ROOT_PASSWORD_HASH: "x" }), "PASSWORD_HASH");
  Deno.writeTextFileSync(file, "open sesame\n");
  await using server = await spawnServer(flags, { env: { MYSQL_ROOT_PASSWORD_FILE: file } });
  assertEquals([await logsIn(server.port, ""), await logsIn(server.port, "open sesame")], [
    false,
    true,
  ]);
});

Deno.test("a random password is shown even if the start then fails", async () => {
  using folder = temporaryFolder();
  const flags = [`--datadir=${folder.path}`];
  const env = { MYSQL_RANDOM_ROOT_PASSWORD: "yes" };
  const { code, stderr } = await startAndStop([...flags, `--pid-file=${folder.path}/no/pid`], env);
  assertEquals(code, 1);
  const [, password] = /GENERATED ROOT PASSWORD: (\S+)/.exec(stderr);
  await using server = await spawnServer(flags, { env });
  assertEquals([await logsIn(server.port, ""), await logsIn(server.port, password)], [false, true]);
});

Deno.test("a hash serves as the password, and a variable that comes too late is named", async () => {
  const env = { MARIADB_ROOT_PASSWORD_HASH: nativePasswordHash("secret") };
  await using server = await spawnServer(["--memory"], { env });
  assertEquals([await logsIn(server.port, ""), await logsIn(server.port, "secret")], [false, true]);
  using folder = temporaryFolder();
  await (await Engine.open(new FileDisk(folder.path))).close();
  const { stderr } = await startAndStop([`--datadir=${folder.path}`], env);
  assertStringIncludes(stderr, "root has no password");
});
