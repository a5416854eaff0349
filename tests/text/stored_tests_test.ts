import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import {
  allCollations,
  EqualityMatcher,
  LikeMatcher,
  UNDECIDED,
} from "../../src/values/text/mod.ts";

const collation = fc.constantFrom(...allCollations().filter(({ name }) => name !== "binary"));
const textOf = (letters) => fc.string({ unit: fc.constantFrom(...letters), maxLength: 4 });
const text = textOf("aAchHvws-1 \t\x01äß");

function verdictOf(matcher, value) {
  const bytes = new TextEncoder().encode(`<${value}>`);
  return matcher.testBytes(bytes, 1, bytes.length - 1);
}

Deno.test("a verdict on stored bytes is that of the general comparison", () => {
  let decided = 0;
  const check = (verdict, expected) => {
    if (verdict === UNDECIDED) return;
    assertEquals(verdict, Number(expected));
    decided++;
  };
  fc.assert(
    fc.property(
      collation,
      text,
      fc.array(text, { maxLength: 3 }),
      textOf("aAh%%_ä"),
      (rules, value, choices, pattern) => {
        check(
          verdictOf(new EqualityMatcher(choices, rules), value),
          choices.some((other) => rules.equals(value, other)),
        );
        const like = new LikeMatcher(pattern, "\\", rules);
        check(verdictOf(like, value), like.matches(value));
      },
    ),
    { seed: 321, numRuns: 10_000 },
  );
  assert(decided > 5000);
});
