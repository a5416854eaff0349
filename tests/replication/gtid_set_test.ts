import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { GtidSet } from "../../src/values/gtid_set.ts";

const [A, B] = ["a", "b"].map((digit) => "00000000-0000-0000-0000-00000000000" + digit);
const SOURCES = [A, `${A}:tag`, B];
const LARGEST = 20;

const range = fc.record({
  source: fc.constantFrom(...SOURCES),
  first: fc.integer({ min: 1, max: LARGEST - 4 }),
  more: fc.nat(4),
});
const text = fc.array(range, { maxLength: 8 }).map((ranges) =>
  ranges.map(({ source, first, more }) => `${source}:${first}-${first + more}`).join(", ")
);
const ALL = SOURCES.flatMap((source) =>
  Array.from({ length: LARGEST }, (_, at) => ({ source, number: at + 1 }))
);
const membersOf = (set) => ALL.filter((gtid) => set.has(gtid));

Deno.test("sets of GTIDs combine as their members do, and survive both forms", () => {
  const property = fc.property(text, text, (leftText, rightText) => {
    const [left, right] = [GtidSet.parse(leftText), GtidSet.parse(rightText)];
    const where = (holds) => ALL.filter((gtid) => holds(left.has(gtid), right.has(gtid)));
    assertEquals(membersOf(left.union(right)), where((one, other) => one || other));
    assertEquals(membersOf(left.subtract(right)), where((one, other) => one && !other));
    assertEquals(membersOf(left.intersect(right)), where((one, other) => one && other));
    assertEquals(left.isSubsetOf(right), where((one, other) => one && !other).length === 0);

    const oneByOne = new GtidSet();
    for (const gtid of membersOf(left).reverse()) oneByOne.add(gtid);
    for (const same of [oneByOne, GtidSet.parse(`${left}`), GtidSet.decode(left.encode())]) {
      assertEquals(String(same), String(left));
    }
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

Deno.test("a binary set that is cut short is no set", () => {
  const bytes = GtidSet.parse(`${A}:1-3:tag:5,${B}:7`).encode();
  for (let length = 0; length < bytes.length; length++) {
    assertEquals(GtidSet.decode(bytes.subarray(0, length)), undefined);
  }
});
