// Runs every golden script in three ways. `--filter joins` picks some; support/golden.ts has the
// format.
import { assert } from "@std/assert";
import { relative } from "node:path";
import {
  differencesIn,
  findScripts,
  parseScript,
  type Script,
  SCRIPT_FOLDER,
} from "./support/golden.ts";
import { runOnEngine } from "./support/golden_engine.ts";
import { askAsText, askPrepared, runOnServer } from "./support/golden_wire.ts";

const WAYS = {
  "in process": async (script: Script) => {
    const { outputs, faults } = await runOnEngine(script);
    assert(faults === 0, "A statement met an internal error");
    return outputs;
  },
  "as text": (script: Script) => runOnServer(script, askAsText),
  "prepared": (script: Script) => runOnServer(script, askPrepared),
};

for (const path of findScripts()) {
  const name = `tests/sql/${relative(SCRIPT_FOLDER, path)}`;
  for (const [way, run] of Object.entries(WAYS)) {
    Deno.test(`${name}, ${way}`, async () => {
      const script = parseScript(Deno.readTextFileSync(path));
      const differences = differencesIn(name, script, await run(script));
      assert(differences === "", `\n${differences}`);
    });
  }
}
