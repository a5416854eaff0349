// The npm package inside the process of Node and of Bun. It needs `npm ci` in this folder.
import { assertEquals } from "@std/assert";
import { spawn } from "node:child_process";
import { relative } from "node:path";
import { createInterface } from "node:readline";
import { open } from "../../src/mod.ts";
import { run } from "../clients/support.ts";
import {
  differencesIn,
  findScripts,
  parseScript,
  SCRIPT_FOLDER,
  variablesOf,
} from "../support/golden.ts";
import { askAsText, runOnPort } from "../support/golden_wire.ts";
import { temporaryFolder } from "../support/server.ts";
import { HERE, installPackage, MODULES } from "./install.ts";

const BUN = [...Deno.readDirSync(`${MODULES}/@oven`)]
  .map(({ name }) => `${MODULES}/@oven/${name}/bin/bun`).sort((a, b) => a.length - b.length)[0];

await installPackage();

for (const [name, runtime] of [["Node", "node"], ["Bun", BUN]]) {
  Deno.test(`${name}: files, locks, sockets, zones and late parts`, async () => {
    using folder = temporaryFolder();
    await using _ = await open(`${folder.path}/locked`);
    await run(runtime, ["programs/host.mjs", folder.path, `${folder.path}/locked`], { cwd: HERE });
    await using db = await open(`${folder.path}/data`);
    assertEquals((await db.query("CHECK TABLE kept EXTENDED")).rows[0].Msg_text, "OK");
  });

  Deno.test(`${name}: Knex, Drizzle, Sequelize, TypeORM and Kysely need no socket`, async () => {
    await run(runtime, ["programs/orms.mjs"], { cwd: HERE });
  });

  Deno.test(`${name}: the golden scripts`, async (test) => {
    const child = spawn(runtime, ["programs/serve.mjs"], { cwd: HERE, stdio: ["pipe", "pipe", 2] });
    const ports = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
    for (const path of findScripts()) {
      const name = relative(SCRIPT_FOLDER, path);
      await test.step(name, async () => {
        const script = parseScript(Deno.readTextFileSync(path));
        child.stdin.write(`${JSON.stringify({ variables: variablesOf(script) })}\n`);
        const outputs = await runOnPort(script, Number((await ports.next()).value), askAsText);
        assertEquals(differencesIn(name, script, outputs), "");
      });
    }
    child.stdin.end();
    assertEquals(await new Promise((resolve) => child.on("close", resolve)), 0);
  });
}

for (
  const [name, args] of Object.entries({
    "Vitest": [`${MODULES}/vitest/vitest.mjs`, "run"],
    "Jest": [`${MODULES}/jest/bin/jest.js`, "--config=jest.config.mjs", "--detectOpenHandles"],
    "node:test": ["--test", "with_node.mjs"],
  })
) {
  Deno.test(`${name} opens a saved database, and forks it for each test`, async () => {
    using folder = temporaryFolder();
    await run("node", args, { cwd: `${HERE}/runners`, env: { SAVED: `${folder.path}/saved` } });
  });
}

Deno.test("the type declarations serve a strict program", async () => {
  const flags = [
    "--strict",
    "--noEmit",
    "--skipLibCheck",
    "--module",
    "node16",
    "--target",
    "es2022",
  ];
  await run("node", [`${MODULES}/typescript/bin/tsc`, ...flags, "programs/typed.mts"], {
    cwd: HERE,
  });
});
