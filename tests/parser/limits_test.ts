import { assertEquals } from "@std/assert";
import { parseQuery, printQuery } from "../../src/sql/mod.ts";
import { errorOf, parse } from "./support.ts";

const TOO_DEEP = 1436;

const NESTINGS = [
  ["SELECT ", "(", "1", ")"],
  ["SELECT ", "f(", "1", ")"],
  ["SELECT ", "- ", "1", ""],
  ["SELECT ", "NOT ", "1", ""],
  ["SELECT ", "@a := ", "1", ""],
  ["SELECT ", "1 BETWEEN 1 AND ", "1", ""],
  ["SELECT ", "CASE WHEN ", "1", " THEN 1 END"],
  ["SELECT ", "1 IN (SELECT ", "1", ")"],
  ["", "(", "SELECT 1", ")"],
  ["", "SELECT 1 FROM (", "SELECT 1", ") t"],
  ["", "WITH c AS (", "SELECT 1", ") SELECT 1"],
  ["SELECT 1 FROM ", "t JOIN (", "t", ")"],
];

function nest([head, opening, middle, closing], depth) {
  return head + opening.repeat(depth) + middle + closing.repeat(depth);
}

/** Compares texts, as a deep comparison of such trees could overflow the stack. */
function assertPrintsStably(sql) {
  const printed = printQuery(parse(sql).query);
  assertEquals(printQuery(parseQuery(printed, 0)), printed);
}

Deno.test("operators under each level of nesting cannot overflow the stack", () => {
  const ladder = "1 OR 1 XOR 1 AND 1 = 1 LIKE 1 | 1 & 1 << 1 + 1 * 1 ^ (SELECT ";
  assertEquals(errorOf(nest(["SELECT ", ladder, "1", ")"], 250)).errno, TOO_DEEP);
  const shortLadder = "1 OR 1 AND 1 = 1 + (SELECT 1 UNION SELECT 1 FROM t JOIN t ON ";
  assertEquals(errorOf(nest(["SELECT ", shortLadder, "1", ")"], 300)).errno, TOO_DEEP);
});

Deno.test("250 levels parse and print, and 251 do not", () => {
  for (const nesting of NESTINGS) {
    assertPrintsStably(nest(nesting, 250));
    assertEquals(errorOf(nest(nesting, 251)).errno, TOO_DEEP, nesting[1]);
  }
  const blocks = ["CREATE PROCEDURE p() ", "BEGIN ", "COMMIT", "; END"];
  assertEquals(errorOf(nest(blocks, 10_000)).errno, TOO_DEEP);
});

Deno.test("chains count towards the height of the tree", () => {
  for (const [head, link] of [["SELECT 1", " + 1"], ["SELECT 1 FROM t", ", t"]]) {
    assertPrintsStably(head + link.repeat(1000));
    assertEquals(errorOf(head + link.repeat(1001)).errno, TOO_DEEP);
  }
  assertEquals(errorOf(nest(["SELECT ", "(", "1", `${" + 1".repeat(600)})`], 2)).errno, TOO_DEEP);
  assertEquals(errorOf(`SELECT 1${" UNION SELECT 1 EXCEPT SELECT 1".repeat(600)}`).errno, TOO_DEEP);
});

Deno.test("flat input is not deep", () => {
  const where = (condition) => parse(`SELECT 1 WHERE ${condition}`).query.body.where;
  assertEquals(where(`a IN (${"1, ".repeat(99_999)}1)`).list.length, 100_000);
  assertEquals(where(`${"a = 1 + 1 OR ".repeat(4999)}b`).operands.length, 5000);
  const union = parse(`${"SELECT 1 + 1 FROM a, b UNION ALL ".repeat(4999)}SELECT 1`);
  assertEquals(union.query.body.operands.length, 5000);
});

Deno.test("bulk rows keep their values", () => {
  const { count, unevenRow, cells } =
    parse(`INSERT t VALUES ${"(1,'a',007),".repeat(100_000)}(1000,NULL)`).source;
  assertEquals([count, unevenRow], [100_001, 100_000]);
  assertEquals([5, 4, 3, 2, 1].map((back) => cells.at(cells.length - back)), [
    1,
    "a",
    7,
    1000,
    null,
  ]);
  const long = parse(`DO '${"\\n".repeat(10_000)}', 0x${"41".repeat(10_000)}`).expressions;
  assertEquals(long.map((value) => value.text), ["\n".repeat(10_000), "A".repeat(10_000)]);
});
