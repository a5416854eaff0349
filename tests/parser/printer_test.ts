import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { parseExpression, quoteIdentifier, quoteString } from "../../src/sql/mod.ts";
import { SqlMode } from "../../src/values/sql_mode.ts";
import { query } from "./generators.ts";
import { assertReadsBack, parse } from "./support.ts";

const MODES = SqlMode.ANSI_QUOTES | SqlMode.PIPES_AS_CONCAT | SqlMode.HIGH_NOT_PRECEDENCE |
  SqlMode.REAL_AS_FLOAT | SqlMode.MYSQL321;

Deno.test("a printed query parses back to its tree, in any mode", () => {
  // Far enough down, the printer leaves out the parentheses that do not matter.
  const depth = fc.constantFrom(0, 30, 40);
  const property = fc.property(query, depth, fc.constantFrom(0, MODES), (sql, depth, sqlMode) => {
    assertReadsBack(
      parse(`SELECT ${"f(".repeat(depth)}(${sql})${")".repeat(depth)}`).query,
      sqlMode,
    );
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

Deno.test("any name and any string can be quoted", () => {
  const anyText = fc.string({ unit: "binary-ascii" });
  const property = fc.property(anyText, (text) => {
    assertEquals(parseExpression(quoteIdentifier(text), 0).name, text);
    assertEquals(parseExpression(quoteString(text), 0).text, text);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
