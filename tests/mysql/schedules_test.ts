import { assert, assertEquals } from "@std/assert";
import { ALIKE, compareSchedules, FAULTS, WAITS_MORE } from "./schedules.ts";

const COUNT = 400;

Deno.test("interleaved transactions wait, fail and end as on MySQL", async () => {
  const outcomes = await compareSchedules(COUNT);
  assertEquals(FAULTS.flatMap((fault) => outcomes[fault] ?? []), []);
  // InnoDB purges, and lets waiters go on, in threads of its own, so a few may go either way.
  assert(outcomes[ALIKE].length >= 0.88 * COUNT, Deno.inspect(outcomes));
  assert((outcomes[WAITS_MORE]?.length ?? 0) <= 0.01 * COUNT, Deno.inspect(outcomes));
});
