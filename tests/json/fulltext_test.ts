import { assertEquals } from "@std/assert";
import { countTokens, parserOf } from "../../src/values/fulltext/parsers.ts";
import { isIndexed, splitWords } from "../../src/values/fulltext/words.ts";
import { getCollation } from "../../src/values/text/mod.ts";
import { outcome } from "./calls.ts";
import { search } from "./fulltext_index.ts";

const ROWS = [
  ["apple banana apple", "cherry"],
  ["apple pie with the cream", "banana split"],
  ["banana banana banana bread", null],
  ["applesauce and applejack", "apple"],
  ["don't o'reilly foo_bar x-ray 12345 3.14159", "Café crème"],
  ["cherry pie is a pie", "the cream of pie"],
  ["nothing here", "at all"],
  ["中文字符 test 😀😀😀 abc😀def", "ab cd"],
];

/** What InnoDB answers for these rows in MariaDB 10.11. */
const ANSWERS = {
  "natural": [
    ["apple", "1:0.3629 2:0.1814 4:0.1814"],
    ["apple banana", "1:0.5443 2:0.3629 3:0.5443 4:0.1814"],
    ['"apple banana"', "1:0.5443"],
    ['"apple pie" bread', "2:0.5439 3:0.8156"],
    ["apple -banana", "1:0.5443 2:0.3629 3:0.5443 4:0.1814"],
    ["appl*", ""],
    ["o'reilly", "5:0.8156"],
    ["foo", ""],
    ["foo_bar", "5:0.8156"],
    ["CAFE", "5:0.8156"],
    ["14159", "5:0.8156"],
    ["中文字符", "8:0.8156"],
    ["abc", "8:0.8156"],
    ["😀😀😀", ""],
    ["the", ""],
  ],
  "expansion": [["bread", "1:0.1814 2:0.1814 3:1.3599"], [
    "split",
    "1:0.5443 2:1.9034 3:0.5443 4:0.1814 6:1.4499",
  ], ["zzz", ""]],
  "boolean": [
    ["+apple banana", "1:0.5443 2:0.3629 4:0.1814"],
    ["banana +apple", "1:0.5443 2:0.3629 4:0.1814"],
    ["+apple +banana", "1:0.5443 2:0.3629"],
    ["-banana apple", "4:0.1814"],
    ["-banana", ""],
    [">apple", "1:1.3629 2:1.1814 4:1.1814"],
    ["<apple", "1:-0.6371 2:-0.8186 4:-0.8186"],
    ["<apple <pie", "1:-0.6371 2:-0.4561 4:-0.8186 6:0.0874"],
    ["~apple", ""],
    ["apple ~banana", "1:-0.4557 2:-0.6371 4:0.1814"],
    ["apple <banana", "1:-0.4557 2:-0.6371 3:-0.4557 4:0.1814"],
    ["+apple >banana", "1:1.5443 2:1.3629 4:0.1814"],
    ["+apple +(>pie <cherry)", "1:-0.2746 2:1.5439"],
    ["+apple -(pie cherry)", "4:0.1814"],
    ["(apple pie) bread", "1:0.3629 2:0.5439 3:0.8156 4:0.1814 6:1.0874"],
    [">(apple pie)", "1:1.3629 2:1.5439 4:1.1814 6:2.0874"],
    ["ap*", "1:0.0833 2:0.0417 4:0.0417"],
    ["*apple", "1:0.3629 2:0.1814 4:0.1814"],
    ["apple *", "1:0.0833 2:0.0417 4:0.0417"],
    ["+the +apple", ""],
    ["+apple +ab", ""],
    ['"banana apple"', "1:0.5443"],
    ['"apple cherry"', ""],
    ['"pie with the cream"', "2:0.7250"],
    ['"pie cream"', ""],
    ['"pie with a cream"', ""],
    ['"an cream"', "2:0.3625 6:0.3625"],
    ['"cream of"', "6:0.3625"],
    ['"cream to"', ""],
    ['"apple, pie"', "2:0.5439"],
    ['"apple cream" @4', ""],
    ['"cream apple" @5', "2:0.5439"],
    ['"apple cherry" @4', "1:0.7254"],
    ['"apple', "1:0.3629 2:0.1814 4:0.1814"],
    ['""', ""],
    ["", ""],
    ["+ apple", "1:0.3629 2:0.1814 4:0.1814"],
    ["apple-banana", "4:0.1814"],
    ["+apple.banana", "1:0.5443 2:0.3629"],
    ["+apple.ab", "1:0.3629 2:0.1814 4:0.1814"],
    ["bread.app*", "1:0.0833 2:0.0417 3:0.8156 4:0.0417"],
    ["+o'reilly", "5:0.8156"],
    ["apple%pie", "1:0.3629 2:0.5439 4:0.1814 6:1.0874"],
    ["+apple +()", "1:0.3629 2:0.1814 4:0.1814"],
    ['+apple -"banana split"', "1:0.3629 4:0.1814"],
    ["(+apple -pie) bread", "1:0.3629 3:0.8156 4:0.1814"],
    ["+(+apple +pie) +banana", "2:0.7254"],
    ["+(-apple) +banana", ""],
  ],
};

for (const [mode, cases] of Object.entries(ANSWERS)) {
  Deno.test(`${mode} searches find and rank rows as InnoDB does`, () => {
    assertEquals(cases.map(([query]) => [query, search(ROWS, query, mode)]), cases);
  });
}

Deno.test("a tilde lowers a row wherever it stands, and a repeated word counts once", () => {
  for (const query of ["~banana apple", "+apple ~banana", "apple APPLE ~banana"]) {
    assertEquals(search(ROWS, query, "boolean"), search(ROWS, "apple ~banana", "boolean"));
  }
});

Deno.test("signs hold beside parentheses, where MariaDB forgets them", () => {
  assertEquals(search(ROWS, "+cherry (apple split)", "boolean"), "1:0.7254 6:0.3625");
  assertEquals(search(ROWS, "-pie (cherry cream)", "boolean"), "1:0.3625");
});

Deno.test("misplaced operators are syntax errors", () => {
  for (
    const query of [
      "*",
      "++apple",
      "+-apple",
      "apple+",
      "a@b",
      "(apple",
      "apple)",
      "apple**",
      '"apple"*',
      '"a b" @',
    ]
  ) {
    assertEquals(outcome(() => search(ROWS, query, "boolean")), { error: 1064 }, query);
  }
  assertEquals(outcome(() => search(ROWS, "(".repeat(1e5), "boolean")), { error: 1436 });
});

Deno.test("the collation decides which words are the same", () => {
  const rows = [["Café"], ["cafe"]];
  assertEquals(search(rows, "caf*", "boolean", "utf8mb4_bin"), "2:0.0906");
  assertEquals(search(rows, "CAFE", "natural"), "1:0.0000 2:0.0000");
  assertEquals([
    ...countTokens(
      ["Café cafe tea", null, "CAFE"],
      parserOf({}),
      getCollation("utf8mb4_general_ci"),
    )
      .values(),
  ], [
    3,
    1,
  ]);
});

Deno.test("short, long and common words are not indexed", () => {
  const text = `ab abc The «naïve»—x_y ${"a".repeat(84)} ${"b".repeat(85)}`;
  assertEquals(splitWords(text).filter(isIndexed), ["abc", "naïve", "x_y", "a".repeat(84)]);
});
