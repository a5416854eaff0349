// Runs every golden script. `--filter joins` picks some; support/golden.ts has the format.
import { assert } from "@std/assert";
import { relative } from "node:path";
import { describeDifference, findScripts, parseScript, SCRIPT_FOLDER } from "./support/golden.ts";
import { runOnEngine } from "./support/golden_engine.ts";

for (const path of findScripts()) {
  const name = `tests/sql/${relative(SCRIPT_FOLDER, path)}`;
  Deno.test(name, async () => {
    const script = parseScript(Deno.readTextFileSync(path));
    const { outputs, faults } = await runOnEngine(script);
    const differences = script.steps.flatMap((step, index) =>
      step.expected.join("\n") === outputs[index].join("\n")
        ? []
        : [describeDifference(name, step, outputs[index])]
    );
    assert(differences.length === 0, `\n${differences.join("\n\n")}`);
    assert(faults === 0, "A statement met an internal error");
  });
}
