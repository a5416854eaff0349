import { assert, assertEquals } from "@std/assert";
import { fileURLToPath } from "node:url";
import { FileDisk } from "../../src/storage/mod.ts";
import { openEngine } from "../maintenance/support.ts";
import { runVaquita, temporaryFolder } from "../support/server.ts";

Deno.test("the table tools start their worker threads from the bundle", async () => {
  using folder = temporaryFolder();
  const build = new Deno.Command(Deno.execPath(), {
    args: ["task", "build", "--bundle-only", `--output=${folder.path}/vaquita`],
    cwd: fileURLToPath(new URL("../..", import.meta.url)),
  });
  assert((await build.output()).success);
  {
    await using db = await openEngine(new FileDisk(`${folder.path}/data`));
    for (const name of "abc") await db.run(`CREATE TABLE ${name} SELECT 1 AS n`);
  }
  const options = {
    program: Deno.execPath(),
    args: ["run", "-A", "vaquita.bundle/main.js"],
    cwd: folder.path,
  };
  for (const tool of ["pack", "repair", "check"]) {
    const { code, stdout } = await runVaquita([tool, "--parallel=3", "data/test"], options);
    assertEquals([code, new Set(stdout.match(/^data\/test\/.\.tbl/gm)).size], [0, 3], tool);
  }
});
