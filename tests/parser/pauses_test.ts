import { assert, assertEquals } from "@std/assert";
import { parseStatement, parseWithPauses } from "../../src/sql/mod.ts";
import { Bookmarks } from "../../src/sql/parser/bookmarks.ts";
import { SHAPE_NAMES, writeShape } from "../fuzz/shapes.ts";
import * as cases from "./statement_cases.ts";

let pauseCount = 0;

function parsePausingEvery(spacing, sql) {
  const task = parseWithPauses(sql, { sqlMode: 0 }, new Bookmarks(spacing, 0));
  for (let step = task.next();; step = task.next(), pauseCount++) if (step.done) return step.value;
}

/** The tree with the cells of packed rows written out, or the error. */
function outcomeOf(parse) {
  const unpack = (key, value) =>
    key === "cells" ? Array.from({ length: value.length }, (_, at) => value.at(at)) : value;
  try {
    return JSON.stringify(parse(), unpack);
  } catch (error) {
    return error.message;
  }
}

Deno.test("a statement parses the same wherever the parser pauses", () => {
  const texts = [
    ...Object.values(cases).flat().map(([sql]) => sql),
    ...SHAPE_NAMES.map((name) => writeShape(name, 1, 300)),
    `INSERT t VALUES ${"(1, f(2, 'a', ?), NULL), ".repeat(400)} (1, 2, 3)`,
    "SELECT 1, 2 UNION SELECT 3, 4 INTO @a, @b FROM t ORDER BY 1, 2",
    "SET GLOBAL a = 1, b = 2, SESSION c = /*!50000 3, */ d = 4",
  ];
  for (const sql of texts) {
    const expected = outcomeOf(() => parseStatement(sql, { sqlMode: 0 }));
    for (const spacing of [1, 7, 40]) {
      assertEquals(outcomeOf(() => parsePausingEvery(spacing, sql)), expected, sql);
    }
  }
  assert(pauseCount > texts.length);
});
