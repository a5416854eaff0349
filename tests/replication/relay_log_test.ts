import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { runToEnd } from "../../src/base/task.ts";
import { RelayLog } from "../../src/replication/replica/relay_log.ts";
import { MemoryDisk } from "../../src/storage/mod.ts";
import { Store } from "../../src/transaction/mod.ts";

const size = fc.oneof(fc.integer({ min: 1, max: 70_000 }), fc.constant(5 << 20));
const step = fc.oneof(
  { arbitrary: fc.record({ size, endsGroup: fc.boolean() }), weight: 8 },
  { arbitrary: fc.constantFrom("apply", "apply", "drop"), weight: 3 },
);

Deno.test("a relay log gives back its whole groups, from memory and from files", () => {
  const store = runToEnd(Store.open(new MemoryDisk()));
  const property = fc.property(fc.array(step, { minLength: 20, maxLength: 40 }), (steps) => {
    const relay = new RelayLog(store);
    const groups = [];
    let unfinished = [];
    const apply = () => {
      const wanted = groups.shift() ?? [];
      const found = relay.read().take(wanted.length).toArray();
      assertEquals(found.map(([event]) => [event.length, event[0], event.at(-1)]), wanted);
      if (found.length > 0) relay.advance(found.at(-1)[1]);
    };
    for (const [mark, step] of steps.entries()) {
      if (step === "apply") apply();
      else if (step === "drop") {
        relay.dropUnfinishedGroup();
        unfinished = [];
      } else {
        relay.append(new Uint8Array(step.size).fill(mark), step.endsGroup);
        unfinished.push([step.size, mark, mark]);
        if (step.endsGroup) groups.push(unfinished.splice(0));
      }
    }
    while (groups.length > 0) apply();
    assertEquals(relay.hasGroup, false);
    relay.clear();
  });
  fc.assert(property, { seed: 1, numRuns: 8 });
});
