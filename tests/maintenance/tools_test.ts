// check, repair, pack and log, as programs.
import { assert, assertEquals } from "@std/assert";
import { existsSync } from "@std/fs";
import { FileDisk } from "../../src/storage/mod.ts";
import { connectTo, runVaquita, spawnServer, temporaryFolder } from "../support/server.ts";
import { flipPage, insertOf, openEngine, rootOf } from "./support.ts";

async function dataDirectory() {
  const folder = temporaryFolder();
  await using db = await openEngine(new FileDisk(`${folder.path}/data`));
  await db.run("CREATE TABLE t (id INT PRIMARY KEY, name VARCHAR(20), KEY (name))");
  await db.run(insertOf(2000, (id) => `${id}, 'name ${id % 100}'`));
  await db.run("CREATE TABLE u LIKE t; INSERT INTO u VALUES (5000, 'other')");
  const tool = (line: string) => runVaquita(line.split(" "), { cwd: folder.path });
  const query = async (sql: string) => {
    await using db = await openEngine(new FileDisk(`${folder.path}/data`));
    return await db.run(sql);
  };
  return { ...folder, disk: new FileDisk(`${folder.path}/data`), tool, query };
}

Deno.test("check reports damage by its status, and repair mends it and keeps a backup", async () => {
  using data = await dataDirectory();
  const { tool, disk } = data;
  assertEquals(await tool("check --parallel=2 data/test"), {
    code: 0,
    stdout: "data/test/t.tbl: OK\ndata/test/u.tbl: OK\n",
    stderr: "",
  });
  const described = (await tool("check -dia data/test/t")).stdout;
  assert(/Rows: +2000\n/.test(described) && /name +name +100 +20\.0\n/.test(described), described);

  const root = rootOf(disk);
  flipPage(disk, root);
  const damaged = disk.readFile("test/t.tbl");
  const found = await tool("check -s data");
  assertEquals([found.code, found.stdout], [1, ""]);
  assert(found.stderr.startsWith(`data/test/t.tbl: error: Page ${root} of key 'PRIMARY'`));
  assertEquals((await tool("pack data/test/t")).code, 1);
  assertEquals(await tool("repair -s --parallel=2 data/test"), { code: 0, stdout: "", stderr: "" });
  assertEquals(disk.readFile("test/t.tbl.BAK"), damaged);

  flipPage(disk, 0);
  assertEquals((await tool("check -f data/test/t.tbl")).code, 1);
  assertEquals(disk.list("test").filter((name) => name.startsWith("t.")).length, 3);
  assertEquals(await data.query("SELECT COUNT(*) FROM t WHERE name > ''"), [[2000]]);
});

Deno.test("pack tries, packs, joins and unpacks", async () => {
  using data = await dataDirectory();
  const { tool, disk } = data;
  const plain = disk.readFile("test/t.tbl");
  assert((await tool("pack -t data/test/t")).stdout.includes("would be packed"));
  assertEquals(disk.readFile("test/t.tbl"), plain);
  const { code, stdout } = await tool("pack -b data");
  assert(code === 0 && !stdout.includes("mysql"), stdout);
  assertEquals(disk.readFile("test/t.tbl.OLD"), plain);
  assert(disk.readFile("test/t.tbl").length < plain.length / 10);

  assertEquals((await tool("pack -j data/test/both data/test/t data/test/u")).code, 0);
  assertEquals(await data.query("SELECT COUNT(*), MAX(name) FROM `both`"), [[2001, "other"]]);
  const twice = await tool("pack -j data/test/twice data/test/both data/test/u");
  assert(twice.code === 1 && twice.stderr.includes("'PRIMARY'") && !disk.exists("test/twice.tbl"));
  assertEquals((await tool("pack --unpack data/test")).code, 0);
  assertEquals(await data.query("DELETE FROM t LIMIT 1; SELECT COUNT(*) FROM t"), [[1999]]);
});

Deno.test("a file outside any data directory is repaired in place, with another's definition", async () => {
  using data = await dataDirectory();
  const bytes = data.disk.readFile("test/t.tbl");
  Deno.mkdirSync(`${data.path}/copies`);
  Deno.writeFileSync(`${data.path}/copies/t.tbl`, bytes.fill(0, 0, 32768).subarray(0, -200));
  const refused = await data.tool("repair copies");
  assert(refused.code === 1 && refused.stderr.includes("--like"));
  const { code, stdout } = await data.tool("repair --like data/test/u --guess --no-backup copies");
  assert(code === 0 && stdout.includes("2000 rows"));
  assertEquals(new FileDisk(data.path).list("copies"), ["t.tbl"]);
});

Deno.test("the tools respect the lock, and replay a pending log first", async () => {
  using data = await dataDirectory();
  await using server = await spawnServer(["--datadir", `${data.path}/data`]);
  const client = await connectTo(server.port);
  await client.query("INSERT INTO test.u VALUES (1, 'logged')");
  await client.query("DELETE FROM test.u WHERE id = 5000");
  await client.end();
  const refused = await data.tool("repair data/test/u");
  assert(refused.code === 1 && refused.stderr.includes("in use by another process"));
  const { stdout } = await data.tool("log -v data test.u");
  assert(/put \(1, 'logged'\)[^]*remove \(5000\)[^]*Commits: 2\n$/.test(stdout), stdout);

  const waiting = data.tool("pack -w data/test/u");
  await server.stop("SIGKILL");
  assertEquals((await waiting).code, 0);
  assertEquals(await data.query("SELECT * FROM u"), [[1, "logged"]]);
});

Deno.test("check finds a changed byte in a view's definition", async () => {
  using data = await dataDirectory();
  await data.query("CREATE VIEW v AS SELECT 1000 AS n");
  Deno.writeTextFileSync(`${data.path}/data/test/t.tbl.BAK`, "no definition");
  const path = `${data.path}/data/test/v.view`;
  Deno.writeTextFileSync(path, Deno.readTextFileSync(path).replace("1000", "1001"));
  const { code, stderr } = await data.tool("check -s data");
  assert(code === 1 && stderr.includes("test/v.view") && !stderr.includes("BAK"), stderr);
});

Deno.test("wrong usage is status 2, and a missing table 1", async () => {
  using folder = temporaryFolder();
  const lines = ["check", "log", "repair -O sort_buffer=big x", "check nothing", "log ."];
  const runs = lines.map((line) => runVaquita(line.split(" "), { cwd: folder.path }));
  assertEquals((await Promise.all(runs)).map(({ code }) => code), [2, 2, 2, 1, 1]);
  assert(!existsSync(`${folder.path}/#lock`));
});

Deno.test("the tools know rows of several versions, and pack gives them one", async () => {
  using data = await dataDirectory();
  const { tool, query } = data;
  await query(`ALTER TABLE t ADD n INT DEFAULT 3 FIRST; INSERT INTO t VALUES (4, 0, 'new');
    ALTER TABLE u ADD n INT DEFAULT 5 FIRST`);
  const totals = (table) => query(`SELECT COUNT(*), SUM(n), SUM(id), MAX(name) FROM ${table}`);
  const before = await totals("t");
  assert(/Row versions: +2\n/.test((await tool("check -d data/test/t")).stdout));
  for (
    const line of [
      "repair -s data/test/t",
      "pack -s --join data/test/both data/test/t data/test/u",
      "pack -s data/test/t",
    ]
  ) {
    assertEquals(await tool(line), { code: 0, stdout: "", stderr: "" }, line);
  }
  assertEquals([await totals("t"), await query("SELECT n FROM `both` WHERE id IN (0, 1, 5000)")], [
    before,
    [[4], [3], [5]],
  ]);
  assert(!(await tool("check -de data/test/t")).stdout.includes("Row versions"));
});
