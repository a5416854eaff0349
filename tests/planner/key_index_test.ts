import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { Engine } from "../../src/engine/engine.ts";
import { LAYERS } from "../../src/engine/run.ts";
import { Execution } from "../../src/execution/execution.ts";
import { KeyIndex } from "../../src/query/runtime/key_index.ts";
import { PlanRun } from "../../src/query/runtime/plan_run.ts";
import { MemoryDisk } from "../../src/storage/mod.ts";
import { getCollation, StoredString, writeText } from "../../src/values/text/mod.ts";
import { DOUBLE, stringType } from "../../src/values/types.ts";
import { written } from "../text/generators.ts";

const COLLATION = "utf8mb4_general_ci";
const PARTS = {
  text: fc.option(fc.string({ unit: fc.constantFrom(..."aA \0ä"), maxLength: 6 })),
  number: fc.option(
    fc.oneof(fc.nat(20), fc.integer({ min: -2, max: 1100 }), fc.constantFrom(0.5, 2 ** 40)),
  ),
};

function asStored(value) {
  if (typeof value !== "string") return value;
  const { bytes, view, length } = written(writeText, value);
  return new StoredString(true).point(bytes, view, 0, length);
}

Deno.test("keys are numbered as a Map would, whichever shortcut or spill they take", async () => {
  const engine = await Engine.open(new MemoryDisk());
  const { session } = engine.connect();
  const { fold } = getCollation(COLLATION);
  for (const kinds of [["text"], ["number"], ["text", "number"], ["number", "text"]]) {
    const types = kinds.map((kind) => kind === "text" ? stringType(9, COLLATION) : DOUBLE);
    const step = fc.record({
      key: fc.tuple(...kinds.map((kind) => PARTS[kind])),
      action: fc.constantFrom("add", "find"),
      isStored: fc.boolean(),
    });
    const rounds = fc.array(fc.array(step, { maxLength: 200, size: "max" }), { maxLength: 2 });
    fc.assert(
      fc.property(rounds, fc.constantFrom(1, 1 << 20), (rounds, budget) => {
        session.settings.workingMemory = budget;
        const run = new PlanRun(new Execution(session, LAYERS, {}));
        const index = new KeyIndex(run, types);
        for (const steps of rounds) {
          const model = new Map();
          index.clear();
          for (const { key, action, isStored } of steps) {
            const name = JSON.stringify(
              key.map((part) => typeof part === "string" ? fold(part) : part),
            );
            if (action === "add" && !model.has(name)) model.set(name, model.size);
            assertEquals(index[action](isStored ? key.map(asStored) : key), model.get(name) ?? -1);
          }
        }
        run.close();
      }),
      { seed: 321, numRuns: 60 },
    );
  }
  await engine.close();
});
