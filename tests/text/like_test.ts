import { assert, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { SqlError } from "../../src/errors/sql_error.ts";
import {
  compileLike,
  getCollation,
  likePrefix,
  matchesWildcard,
} from "../../src/values/text/mod.ts";
import { exactFinder } from "../../src/values/text/search.ts";
import { RUNS, textsFor, written } from "./generators.ts";

const COLLATIONS = [
  "utf8mb4_general_ci",
  "utf8mb4_unicode_ci",
  "utf8mb4_0900_as_ci",
  "utf8mb4_bin",
  "latin1_german2_ci",
  "utf8mb4_danish_ci",
  "binary",
].map(getCollation);

function naiveLike(text, pattern, same) {
  if (pattern.length === 0) return text.length === 0;
  const [first, ...rest] = pattern;
  if (first === "%") {
    return naiveLike(text, rest, same) ||
      (text.length > 0 && naiveLike(text.slice(1), pattern, same));
  }
  if (text.length === 0) return false;
  if (first === "\\" && rest.length > 0) {
    return same(text[0], rest[0]) && naiveLike(text.slice(1), rest.slice(1), same);
  }
  return (first === "_" || same(text[0], first)) && naiveLike(text.slice(1), rest, same);
}

Deno.test("LIKE agrees with a naive matcher, and its matches lie under the key prefix", () => {
  for (const collation of COLLATIONS) {
    const texts = textsFor(collation, [..."aAáä \tß😀%\\"]);
    const patterns = textsFor(collation, [..."aä ß😀%%%__\\"]);
    const same = (left, right) => collation.equals(`${left}.`, `${right}.`);
    fc.assert(
      fc.property(texts, patterns, (text, pattern) => {
        const matches = compileLike(pattern, "\\", collation)(text);
        assertEquals(matches, naiveLike([...text], [...pattern], same));
        if (!matches) return;
        const prefix = written(collation.writeKeyPrefix, likePrefix(pattern, "\\")).content();
        assertEquals(
          written(collation.writeKey, text).content().subarray(0, prefix.length),
          prefix,
        );
      }),
      { ...RUNS, numRuns: 3000 },
    );
  }
});

Deno.test("long needles are found where indexOf finds them", () => {
  const blocks = fc.string({
    unit: fc.constantFrom("a".repeat(130), "a", "b", "😀"),
    minLength: 1,
    maxLength: 12,
    size: "max",
  });
  fc.assert(
    fc.property(blocks, blocks, blocks, (before, needle, after) => {
      for (const text of [before + needle + after, before + after]) {
        assertEquals(exactFinder(needle)(text, 0), text.indexOf(needle));
      }
    }),
    RUNS,
  );
});

Deno.test("hostile patterns end", () => {
  const text = "a".repeat(400_000);
  const like = (pattern) => compileLike(pattern, "\\", COLLATIONS[0])(text);
  assert(!like("%a".repeat(5000) + "%b%"));
  assert(!like(`%${"a".repeat(200_000)}b%`));
  assertEquals(assertThrows(() => like(`%${"a_".repeat(100_000)}b%`), SqlError).errno, 3699);
});

Deno.test("names match wildcards, with or without case", () => {
  assert(matchesWildcard("Test_db", "test\\_%", false));
  assert(!matchesWildcard("Test_db", "test\\_%", true));
  assert(!matchesWildcard("testXdb", "test\\_%", true));
  assertEquals(likePrefix("a|%b_c", "|"), "a%b");
});
