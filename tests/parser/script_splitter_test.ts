import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { ScriptSplitter } from "../../src/sql/mod.ts";
import { SqlMode } from "../../src/values/sql_mode.ts";

function split(pieces, sqlMode = 0) {
  const splitter = new ScriptSplitter(sqlMode);
  const statements = [];
  for (const piece of [...pieces, undefined]) {
    if (piece === undefined) splitter.end();
    else splitter.push(piece);
    for (let next = splitter.take(); next !== undefined; next = splitter.take()) {
      statements.push([next.line, next.sql, next.terminator]);
    }
  }
  return { statements, state: splitter.state };
}

Deno.test("a dump is cut at its delimiters", () => {
  const script = [
    "/*M!999999\\- enable the sandbox mode */",
    "-- it's a comment;",
    "/*!40101 SET a = ';' */; DO 'x\\';",
    "y', `;` /* ; */ # ;",
    ";;",
    "delimiter $$\r",
    "BEGIN DO 1; END$$",
    "DELIMITER ;",
    "DO 1--1\\G DO 2",
  ].join("\n");
  assertEquals(split([script]), {
    statements: [
      [3, "/*!40101 SET a = ';' */", ";"],
      [3, "DO 'x\\';\ny', `;` /* ; */ # ;", ";"],
      [7, "BEGIN DO 1; END", "$$"],
      [9, "DO 1--1", "\\G"],
      [9, "DO 2", ""],
    ],
    state: "between",
  });
});

Deno.test("a statement is given as soon as it is whole", () => {
  const splitter = new ScriptSplitter();
  for (const [piece, state] of [["DO\n", "statement"], ["'a\n", "'"], ["' /*\n", "comment"]]) {
    splitter.push(piece);
    assertEquals([splitter.take(), splitter.state], [undefined, state]);
  }
  splitter.clear();
  splitter.push("DO 1;");
  assertEquals([splitter.take().sql, splitter.state], ["DO 1", "between"]);
});

Deno.test("input that ends inside a string says so", () => {
  assertEquals(split(["DO 'a;"]), { statements: [[1, "DO 'a;", ""]], state: "'" });
});

Deno.test("the mode decides about backslashes and dashes", () => {
  const count = (script, sqlMode) => split([script], sqlMode).statements.length;
  assertEquals(count("DO '\\'; DO 1;", SqlMode.NO_BACKSLASH_ESCAPES), 2);
  assertEquals(count('DO "\\"; DO 1;', SqlMode.ANSI_QUOTES), 2);
  assertEquals(count("-- header;\nDO 1 -- 1; DO 1;", SqlMode.MYSQL321), 2);
});

Deno.test("where the pieces end makes no difference", () => {
  const marks = ["--", "/*", "*/", "/*!", "/*!999999", "\\G", "//", "DELIMITER //\n", "delimiter "];
  const unit = fc.constantFrom(...marks, ..."a;;  \n\n'\"`\\#-*/d");
  const property = fc.property(fc.string({ unit, maxLength: 40, size: "max" }), (script) => {
    assertEquals(split(script), split([script]));
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});
