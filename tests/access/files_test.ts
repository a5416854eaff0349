import { assert, assertEquals } from "@std/assert";
import { existsSync } from "@std/fs";
import { temporaryFolder } from "../support/server.ts";
import { openEngine } from "./support.ts";

/** `allowed` and `data` beside the files `private` and `public`, all in a folder of the test's. */
function layOut(root) {
  Deno.mkdirSync(`${root}/allowed`);
  Deno.mkdirSync(`${root}/data/test`, { recursive: true });
  const modes = { "allowed/in": 0o600, "data/test/in": 0o600, private: 0o600, public: 0o644 };
  for (const [name, mode] of Object.entries(modes)) {
    Deno.writeTextFileSync(`${root}/${name}`, "1\n");
    Deno.chmodSync(`${root}/${name}`, mode);
  }
  Deno.symlinkSync(`${root}/public`, `${root}/allowed/link`);
  Deno.symlinkSync(root, `${root}/allowed/up`);
  Deno.symlinkSync(`${root}/target`, `${root}/allowed/dangling`);
}

async function open(root, allowed) {
  layOut(root);
  const site = await openEngine({
    variables: { secure_file_priv: allowed, datadir: `${root}/data` },
  });
  await site.owner.rows("USE test; CREATE TABLE t (a INT); CREATE USER u");
  return Object.assign(site, {
    load: (path) => site.owner.errno(`LOAD DATA INFILE '${path}' INTO TABLE t`),
    write: (path) => site.owner.errno(`SELECT 2 INTO OUTFILE '${path}'`),
    content: async (path) => (await site.owner.column(`SELECT LOAD_FILE('${path}')`))[0],
  });
}

Deno.test("files are confined to secure_file_priv, with links resolved", async () => {
  using folder = temporaryFolder();
  const root = folder.path;
  await using site = await open(root, `${root}/allowed`);
  for (const path of ["in", `${root}/allowed/in`]) {
    assertEquals([await site.load(path), await site.content(path)], [0, "1\n"]);
  }
  for (const path of [`${root}/public`, "../public", "link", "up/public", "../missing"]) {
    assertEquals([await site.load(path), await site.content(path)], [1290, null], path);
  }
  assertEquals(await site.load("missing"), 29);
  assertEquals(await site.load("."), 1085);
  for (const path of ["../new", "up/new", `${root}/allowed-not/new`]) {
    assertEquals(await site.write(path), 1290, path);
  }
  assertEquals(await site.logIn("u").column("SELECT LOAD_FILE('in')"), [null]);
});

Deno.test("no file is overwritten", async () => {
  using folder = temporaryFolder();
  await using site = await open(folder.path, `${folder.path}/allowed`);
  assertEquals([await site.write("new"), await site.content("new")], [0, "2\n"]);
  assertEquals([await site.write("in"), await site.content("in")], [1086, "1\n"]);
  assertEquals(await site.write("dangling"), 1086);
  assert(!existsSync(`${folder.path}/target`));
});

Deno.test("NULL allows no file", async () => {
  using folder = temporaryFolder();
  await using site = await open(folder.path, "NULL");
  assertEquals([await site.load(`${folder.path}/public`), await site.write("new")], [1290, 1290]);
});

Deno.test("without a limit, the manual's rules hold", async () => {
  using folder = temporaryFolder();
  const root = folder.path;
  await using site = await open(root, "");
  for (const path of ["in", "test/in", `${root}/public`]) assertEquals(await site.load(path), 0);
  assertEquals(await site.load(`${root}/private`), 1085);
  assertEquals(await site.write("new"), 0);
  assert(existsSync(`${root}/data/test/new`));
  const inDatabase = ["planted.view", "planted.event", "t.tbl.BAK", "database.json"];
  const atTop = ["#redo/1", "#replica", "auto.cnf", "mysqld-auto.cnf", "binlog.000001"];
  for (const path of [...inDatabase, ...atTop.map((name) => `./${name}`)]) {
    assertEquals([await site.write(path), await site.load(path)], [1290, 1290], path);
  }
  for (const path of ["page.view.csv", "./export.20260301"]) {
    assertEquals(await site.write(path), 0);
  }
});
