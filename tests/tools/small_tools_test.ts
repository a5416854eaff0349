import { assertEquals, assertMatch } from "@std/assert";
import fc from "fast-check";
import { Replacer } from "../../utils/replace/replacer.ts";
import { Workplace } from "./support.ts";

Deno.test("perror explains system, table and server errors, in any language", async () => {
  using place = new Workplace();
  const { code, stdout, stderr } = await place.run([
    "perror",
    "13",
    "126",
    "er_dup_entry",
    "999999",
  ]);
  assertMatch(
    stdout,
    /^OS error code 13 \(EACCES\): Permission denied\n[^]*126 .*Index file is crashed\n.*1062 \(ER_DUP_ENTRY\): Duplicate entry/,
  );
  assertEquals([code, stderr], [1, "vaquita perror: Unknown error code: 999999\n"]);
  assertMatch(await place.succeed(["perror", "-s", "--language=german", "1146"]), /Tabelle/);
});

Deno.test("version names the program, the runtime and the platform", async () => {
  using place = new Workplace();
  assertMatch(await place.succeed(["version"]), /^vaquita \d[^]*Deno \d[^]*Platform/);
});

Deno.test("replace swaps strings in a pipe and in files, and leaves other bytes alone", async () => {
  using place = new Workplace();
  assertEquals(
    await place.succeed(["replace", "a", "b", "b", "a", "ab", "-é"], "a b ab ba"),
    "b a -é ab",
  );
  place.write("one", Uint8Array.of(0xff, 0x61));
  place.write("two", "zzz");
  Deno.chmodSync(place.path("one"), 0o751);
  assertEquals(await place.succeed(["replace", "a", "b", "--", "one", "two"]), "one converted\n");
  assertEquals([...Deno.readFileSync(place.path("one"))], [0xff, 0x62]);
  assertEquals(Deno.statSync(place.path("one")).mode & 0o777, 0o751);
  assertEquals([...Deno.readDirSync(place.path("."))].length, 2);
});

Deno.test("replace knows the ends of lines and words", () => {
  const replaced = (text, ...pairs) => new Replacer(pairs).push(text, true);
  assertEquals(replaced("a a\na", ["\\^a", "x"]), "x a\nx");
  assertEquals(replaced("a\nb\n", ["\\$", ";"]), "a;\nb;\n");
  assertEquals(replaced("cat cats scat", ["\\bcat\\b", "dog"]), "dog cats scat");
});

Deno.test("replace gives the same wherever the pieces of its input end", () => {
  const pairs = [["a", "1"], ["aab", "2"], ["\\^b", "3"], ["b\\$", "4"], ["\\bba\\b", "5"], [
    "\\$",
    ";",
  ]];
  const piece = fc.string({ unit: fc.constantFrom("a", "b", " ", "\n"), maxLength: 5 });
  fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      const replacer = new Replacer(pairs);
      const streamed = pieces.map((each) => replacer.push(each, false)).join("") +
        replacer.push("", true);
      assertEquals(streamed, new Replacer(pairs).push(pieces.join(""), true));
    }),
    { seed: 1, numRuns: 1000 },
  );
});
