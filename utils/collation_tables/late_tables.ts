/**
 * Writes the tables that are read on first use, with a MySQL 8.4 on PORT as the witness. Released
 * tables never change, so only those are made that the files do not have yet.
 *
 *     deno run -A utils/collation_tables/late_tables.ts PORT DATABASE && deno fmt src/values/text
 *
 * @module
 */
import type { FrozenCodeTable } from "../../src/values/text/charsets/code_table.ts";
import { TABLE_SETS, tableSet } from "../../src/values/text/charsets/table_sets.ts";
import { listCollations } from "../../src/values/text/collations/collation_list.ts";
import LATE_TABLES from "../../src/values/text/tables/late_tables.cts";
import type { Tailoring } from "../../src/values/text/weights/tailorings.ts";
import { deriveCodeTable, observeCases } from "./code_tables.ts";
import { TailoringObserver } from "./tailorings.ts";
import { Witness } from "./witness.ts";

function save(name: keyof typeof LATE_TABLES): void {
  const path = new URL(`../../src/values/text/tables/${name}.json`, import.meta.url);
  Deno.writeTextFileSync(path, JSON.stringify(LATE_TABLES[name]()));
}

await using witness = await Witness.connect(Number(Deno.args[0]), Deno.args[1]);

// These are the very objects that the engine reads, so each step can use the one before.
const codeTables = LATE_TABLES.code_tables() as Record<string, FrozenCodeTable>;
const tailorings = LATE_TABLES.tailorings() as Record<string, Tailoring>;

for (const [name, description] of Object.entries(TABLE_SETS)) {
  if (name in codeTables) continue;
  codeTables[name] = await deriveCodeTable(witness, name);
  Object.assign(codeTables[name], await observeCases(witness, tableSet(name, description)));
  save("code_tables");
}

const observer = new TailoringObserver(witness);
// Of the collations that share a tailoring, the one with the most levels shows all of it.
for (
  const entry of listCollations().sort((left, right) => right.levels.length - left.levels.length)
) {
  if (entry.tailoring === undefined || entry.tailoring in tailorings) continue;
  tailorings[entry.tailoring] = await observer.observe(entry);
  save("tailorings");
}
