import { assertEquals, assertNotEquals } from "@std/assert";
import fc from "fast-check";
import { liftLiterals, literalTypesOf } from "../../src/sql/mod.ts";
import { SqlMode } from "../../src/values/sql_mode.ts";
import { query, quotedString } from "./generators.ts";
import { assertSlotsAgree, parse, rebuild } from "./support.ts";

Deno.test("plain numbers and strings are lifted, and nothing else", () => {
  const { shape, texts } = liftLiterals(
    `SELECT -1, 2.5, 3e1, 'a''b', "c", t1.2, \`4\`, @5, 0x6, x'07', N'8', DATE '9' /* 10 */ # 11`,
    0,
  );
  assertEquals(texts, ["1", "2.5", "3e1", "a'b", "c"]);
  assertEquals(literalTypesOf(shape), ["integer", "decimal", "double", "string", "string"]);
});

Deno.test("the mode decides what is a string and what a comment", () => {
  assertEquals(liftLiterals(`"a" -- 1`, SqlMode.ANSI_QUOTES | SqlMode.MYSQL321).texts, ["1"]);
  assertEquals(liftLiterals("'a\\'", SqlMode.NO_BACKSLASH_ESCAPES).texts, ["a\\"]);
});

Deno.test("odd texts have no shape", () => {
  for (const sql of ["DO 1; DO 2", "DO /*! 1 */", "DO 'a' 'b'", "DO 'a", "DO {d '1'}"]) {
    assertEquals(liftLiterals(sql, 0), undefined, sql);
  }
});

Deno.test("a marker cannot be forged", () => {
  for (const sql of ["DO 1", "DO a--1", "DO 'a'"]) {
    const { shape } = liftLiterals(sql, 0);
    assertNotEquals(liftLiterals(shape, 0)?.shape, shape);
  }
});

function withoutLiftedTexts(tree) {
  return rebuild(tree, (node) => {
    if (node.kind === "expression") return { ...node, text: "", alias: typeof node.alias };
    if (node.kind === "cast") return { ...node, target: node.target.name };
    return node.slot >= 0 ? { ...node, text: "" } : node;
  });
}

Deno.test("equal shapes give equal trees but for what was lifted", () => {
  const property = fc.property(query, quotedString, fc.nat(), (sql, string, number) => {
    const lifted = liftLiterals(sql, 0);
    fc.pre(lifted !== undefined);
    const fillings = { integer: number, decimal: `${number}.`, double: `.${number}e1`, string };
    const other = [...lifted.shape]
      .map((character) => fillings[literalTypesOf(character)[0]] ?? character).join("");
    assertEquals(liftLiterals(other, 0).shape, lifted.shape);
    assertEquals(withoutLiftedTexts(parse(other)), withoutLiftedTexts(parse(sql)));
    assertSlotsAgree(sql, 0, parse(sql));
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
