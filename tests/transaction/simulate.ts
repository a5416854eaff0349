/**
 * The long run of the crash simulation: `deno run -A tests/transaction/simulate.ts [crashes] [seed]`.
 * A failure names its seed, which replays it.
 *
 * @module
 */
import { simulateCrashes } from "./simulation/simulation.ts";

const [crashes = 20_000, firstSeed = 1000] = Deno.args.map(Number);
const tally = await simulateCrashes(firstSeed, crashes);
console.table(Object.fromEntries(Object.entries(tally).sort()));
console.log(`${crashes} crashes from seed ${firstSeed} on: nothing was lost silently`);
