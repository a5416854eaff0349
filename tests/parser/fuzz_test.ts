/** Damages good statements at random. VAQUITA_FUZZ_RUNS says how many. */
import { assert } from "@std/assert";
import fc from "fast-check";
import { SqlError } from "../../src/errors/sql_error.ts";
import { liftLiterals, maskPasswords, parseStatement, ScriptSplitter } from "../../src/sql/mod.ts";
import { query } from "./generators.ts";
import * as groups from "./statement_cases.ts";
import { assertReadsBack, assertSlotsAgree } from "./support.ts";

const RUNS = Number(Deno.env.get("VAQUITA_FUZZ_RUNS") ?? 20_000);
const ODDITIES = [..."'\"`\\.@;(){}?#\0\n\udc80", "/*", "*/", "/*!", "-- ", "x'", "0x", "1e", "@@"];

/** A xorshift generator of whole numbers below a limit. */
function seededRandom(state) {
  return (limit) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % limit;
  };
}

function damage(seeds, random) {
  const pick = (items) => items[random(items.length)];
  const pieces = [...pick(seeds)];
  for (let edits = 1 + random(3); edits > 0; edits--) {
    const donor = pick(seeds);
    const from = random(donor.length);
    const inserted = pick([[], [pick(ODDITIES)], donor.slice(from, from + 1 + random(6))]);
    pieces.splice(random(pieces.length + 1), pick([0, 0, 1, 1, 2, 4, 100]), ...inserted);
  }
  return pieces.join("");
}

/** Returns whether the text was a statement. */
function tryEverything(sql, sqlMode) {
  maskPasswords(sql, sqlMode);
  liftLiterals(sql, sqlMode);
  const splitter = new ScriptSplitter(sqlMode);
  splitter.push(sql);
  splitter.end();
  while (splitter.take() !== undefined);

  let parsed;
  try {
    parsed = parseStatement(sql, { sqlMode });
  } catch (error) {
    if (error instanceof SqlError) return false;
    throw error;
  }
  assert(parsed.end > 0 && parsed.end <= sql.length);
  assertSlotsAgree(sql, sqlMode, parsed.statement);
  if (parsed.statement.query !== undefined) assertReadsBack(parsed.statement.query);
  return true;
}

Deno.test("damaged statements give a sound tree or an SQL error", () => {
  const statements = Object.values(groups).flat().map(([sql]) => sql);
  const queries = fc.sample(query, { seed: 1, numRuns: 400 }).filter((sql) => sql.length < 300);
  const seeds = [...statements, ...queries].map((sql) => sql.match(/\w+ ?|[^]/g));
  const random = seededRandom(1);
  let accepted = 0;
  for (let run = 0; run < RUNS; run++) {
    const sql = damage(seeds, random);
    const sqlMode = random(2) * random(1 << 22);
    try {
      if (tryEverything(sql, sqlMode)) accepted++;
    } catch (cause) {
      throw new Error(`Run ${run} failed in mode ${sqlMode} on ${JSON.stringify(sql)}`, { cause });
    }
  }
  assert(accepted > RUNS / 50, "Too few inputs reach the end of the grammar");
});
