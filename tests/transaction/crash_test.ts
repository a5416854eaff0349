import { assert, assertRejects } from "@std/assert";
import { simulateCrashes, Simulation } from "./simulation/simulation.ts";

Deno.test("500 crashes lose no acknowledged commit silently, and leave nothing half done", async () => {
  await simulateCrashes(1, 500);
});

const SYNCS = {
  "the log": /^#redo\/./,
  "the log's folder": /^#redo\/$/,
  "table files": /\.tbl$/,
  "staged files": /^#work\/./,
  "the binary log": /^binlog/,
  "a database's folder": /^a\/$/,
};

for (const [name, paths] of Object.entries(SYNCS)) {
  Deno.test({
    name: `the simulation fails without the sync of ${name}`,
    // A run that fails leaves its store open.
    sanitizeOps: false,
    sanitizeResources: false,
    fn: async () => {
      await assertRejects(() => simulateCrashes(1, 500, (path) => paths.test(path)), Error, "seed");
    },
  });
}

Deno.test("each I/O call of a workload may fail", async () => {
  for (const seed of [1, 2, 3]) {
    let call = 1;
    while (await new Simulation(seed).failOneCall(call)) call++;
    assert(call > 50, `The workload made only ${call} calls`);
  }
});

Deno.test("a full disk fails operations and loses nothing", async () => {
  for (let seed = 1; seed <= 15; seed++) await new Simulation(seed).fillDisk();
});
