import { assert, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { runToEnd } from "../../src/base/task.ts";
import { Matcher } from "../../src/functions/text/regexp/matcher.ts";
import { parsePattern } from "../../src/functions/text/regexp/parse.ts";
import { compileProgram } from "../../src/functions/text/regexp/program.ts";

const LIMITS = { time: 1, stackBytes: 32_000_000 };

function matcherOf(pattern: string, text: string) {
  return new Matcher(compileProgram(parsePattern(pattern, ""), true), text);
}

function spansOf(pattern: string, text: string, limits = LIMITS) {
  const matcher = matcherOf(pattern, text);
  const spans = [];
  while (matcher.find() ?? runToEnd(matcher.finish(limits))) {
    spans.push([matcher.start, matcher.end]);
  }
  return spans;
}

/** What JavaScript reads alike. It differs on repeats of groups that can be empty. */
const { choice: PATTERNS } = fc.letrec<Record<string, string>>((tie) => {
  const joined = (...parts: fc.Arbitrary<string>[]) =>
    fc.tuple(...parts).map((all) => all.join(""));
  const character = fc.constantFrom("a", "b", "[ab]", ".", "\\w");
  const count = fc.constantFrom("", "*", "+", "?", "*?", "+?", "{2}", "{1,3}", "{2,}");
  const opening = fc.constantFrom("(?=", "(?!", "(?:");
  return {
    item: fc.oneof(
      { maxDepth: 2 },
      joined(character, count),
      fc.constantFrom("\\b", "^", "$", "(?<=ab?)", "(?<!b)"),
      joined(opening, tie("choice"), fc.constant(")")),
      joined(fc.constant("(?:"), character, tie("item"), fc.constant(")"), count),
    ),
    choice: fc.array(joined(tie("item"), tie("item")), { minLength: 1, maxLength: 2 })
      .map((branches) => branches.join("|")),
  };
});

Deno.test("a search finds what JavaScript's does, across slices and with the memo", () => {
  const texts = fc.string({ unit: fc.constantFrom("a", "a", "b", " "), maxLength: 12 });
  fc.assert(
    fc.property(PATTERNS, texts, (pattern, text) => {
      // The first branch always fails, after enough steps to start the memo.
      const costly = `^(?:.?){12}z|${pattern}`;
      for (const each of [pattern, costly]) {
        const expected = [...text.matchAll(new RegExp(each, "g"))];
        assertEquals(
          spansOf(each, text),
          expected.map((match) => [match.index, match.index + match[0].length]),
        );
      }
    }),
    { seed: 1, numRuns: 300 },
  );
});

Deno.test("patterns that explode under plain backtracking take linear steps", () => {
  const text = "a".repeat(20_000);
  for (const pattern of ["(a+)+b", "(a*)*b", "(a|aa)+b", "a.*a.*b", "^(\\w+\\s?)*!", "a.*?b"]) {
    assertEquals(spansOf(pattern, text), [], pattern);
  }
});

Deno.test("the rest pause, and end at their limits", () => {
  const matcher = matcherOf("(a+)+\\1b", "a".repeat(50));
  assertEquals(matcher.find(), undefined);
  assert(!matcher.finish({ ...LIMITS, time: 0 }).next().done);
  assertThrows(() => spansOf("(a+)+\\1b", "a".repeat(50)), Error, "Timeout");
  const small = { ...LIMITS, stackBytes: 1000 };
  assertThrows(() => spansOf("(a|b)*c", "ab".repeat(5000), small), Error, "Overflow");
});

Deno.test("what needs tables that we lack is refused by name", () => {
  for (const pattern of ["\\p{InGreek}", "\\N{BULLET}", "(?w)a"]) {
    assertThrows(() => parsePattern(pattern, ""), Error, "support 'REGEXP");
  }
});

Deno.test("forms of other engines are read only leniently", () => {
  for (const pattern of ["^{.*}$", "a{b}", "\\pL", "(?P<n>a)", "[[:<:]]a"]) {
    parsePattern(pattern, "", true);
    assertThrows(() => parsePattern(pattern, "", false), Error, "", pattern);
  }
});

Deno.test("any text is a pattern or has an error of ours", () => {
  const units = fc.constantFrom(..."ab1,-&^$\\[](){}?*+|<>=!:#pQEkxi ", "😀");
  fc.assert(
    fc.property(fc.string({ unit: units, maxLength: 10 }), (pattern) => {
      try {
        spansOf(pattern, "ab-1 é😀");
      } catch (error) {
        assertEquals((error as Error).name, "SqlError");
      }
    }),
    { seed: 1, numRuns: 3000 },
  );
});
