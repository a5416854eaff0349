import { assertEquals } from "@std/assert";
import { Engine } from "../../src/engine/engine.ts";
import { FileDisk } from "../../src/storage/mod.ts";
import { temporaryFolder } from "../support/server.ts";
import { connect, errorOf } from "./support.ts";

async function openFolder() {
  const folder = temporaryFolder();
  const engine = await Engine.open(new FileDisk(folder.path));
  return {
    engine,
    run: connect(engine),
    path: (name: string) => `${folder.path}/${name}`,
    async [Symbol.asyncDispose]() {
      await engine.close();
      folder[Symbol.dispose]();
    },
  };
}

Deno.test("cp, mv and rm copy, rename and drop a table", async () => {
  await using data = await openFolder();
  const { run, path } = data;
  await run(`CREATE TABLE parent (id INT PRIMARY KEY);
    CREATE TABLE child (id INT, FOREIGN KEY (id) REFERENCES parent (id));
    CREATE TABLE doomed (id INT);
    INSERT INTO parent VALUES (1); INSERT INTO child VALUES (1); FLUSH TABLES`);
  Deno.mkdirSync(path("copy"));
  Deno.copyFileSync(path("test/parent.tbl"), path("copy/parent.tbl"));
  Deno.renameSync(path("test/child.tbl"), path("copy/moved.tbl"));
  Deno.removeSync(path("test/doomed.tbl"));

  assertEquals(data.engine.catalog.listDatabases(), ["copy", "mysql", "test"]);
  assertEquals(data.engine.catalog.listTables("test"), ["parent"]);
  assertEquals(await run("SELECT * FROM copy.moved"), [[1]]);
  assertEquals(await errorOf(run("DELETE FROM copy.parent")), 1451);
  assertEquals(await errorOf(run("DELETE FROM test.parent")), 0);
});

Deno.test("a damaged table can be renamed and dropped, and stops no other", async () => {
  await using data = await openFolder();
  const { run, path } = data;
  Deno.writeTextFileSync(path("test/broken.tbl"), "not a table");
  assertEquals(await errorOf(run("ALTER TABLE broken ADD n INT")), 1194);
  assertEquals(await errorOf(run("CREATE TABLE broken (n INT)")), 1050);
  await run("CREATE TABLE t (n INT); DELETE FROM t; RENAME TABLE broken TO old; DROP TABLE old");
  assertEquals(data.engine.catalog.listTables("test"), ["t"]);
});

Deno.test("a definition of a later format is refused", async () => {
  await using data = await openFolder();
  Deno.writeTextFileSync(data.path("test/v.view"), '{"format": 99}');
  assertEquals(await errorOf(data.run("SELECT * FROM v")), 1112);
});

Deno.test("DROP DATABASE leaves a folder that holds files of the user's", async () => {
  await using data = await openFolder();
  await data.run("CREATE TABLE t (n INT)");
  Deno.writeTextFileSync(data.path("test/notes.txt"), "mine");
  assertEquals(await errorOf(data.run("DROP DATABASE test")), 1010);
  assertEquals(data.engine.catalog.listTables("test"), ["t"]);
});
