import { assert, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { SqlError } from "../../src/errors/sql_error.ts";
import { JSON_FUNCTIONS } from "../../src/functions/json/mod.ts";
import {
  blameColumn,
  compareJson,
  jsonHashKey,
  normalizeJson,
  quoteJsonString,
  unquoteJson,
} from "../../src/values/json/mod.ts";
import { call, json, outcome } from "./calls.ts";

const SEEDED = { seed: 8, numRuns: 300 };

/** Few distinct parts, so that equal and nearly equal documents come up. */
const { document } = fc.letrec((tie) => {
  const string = fc.constantFrom('"a"', '"b"', '"1.0"', '"x\\", ]"', '"\\\\"', '"é"');
  const members = fc.array(fc.tuple(string, tie("document")), { maxLength: 3 });
  return {
    document: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom("null", "true", "false", "0", "-0.0", "1", "1.0", "10e-1", "-2", "1e20"),
      string,
      fc.array(tie("document"), { maxLength: 3 }).map((items) => `[${items}]`),
      members.map((pairs) => `{${pairs.map((pair) => pair.join(":"))}}`),
    ),
  };
});
const normalized = document.map((text) => normalizeJson(text));

Deno.test("documents are normalised as MySQL prints them", () => {
  const cases = [
    [' {"bb":1,"c":[ ],"a":{},\n"bb":2} ', '{"a": {}, "c": [], "bb": 2}'],
    ['{"é":1,"zz":2,"abc":3,"__proto__":4}', '{"zz": 2, "é": 1, "abc": 3, "__proto__": 4}'],
    ["[1.0,1.50,1E2,-0,-0.0,1e15,1e-7]", "[1.0, 1.5, 100.0, 0, -0.0, 1e15, 0.0000001]"],
    ["[18446744073709551615,-9223372036854775808]", "[18446744073709551615, -9223372036854775808]"],
    ["18446744073709551616", "1.8446744073709552e19"],
    ['"\\u00e9\\/\\ud83d\\ude00\\u0001\\n"', '"é/😀\\u0001\\n"'],
  ];
  for (const [text, expected] of cases) assertEquals(normalizeJson(text), expected);
});

Deno.test("bad text is refused with a reason and a byte position", () => {
  const cases = [
    ["", "The document is empty.", 0],
    ["[1, 2,", "Invalid value.", 6],
    ["nul", "Invalid value.", 3],
    ['["é" 1]', "Missing a comma or ']' after an array element.", 6],
    ["{a: 1}", "Missing a name for object member.", 1],
    ['{"a" 1}', "Missing a colon after a name of object member.", 5],
    ['{"a": 1', "Missing a comma or '}' after an object member.", 7],
    ["01", "The document root must not be followed by other values.", 1],
    ['"abc', "Missing a closing quotation mark in string.", 4],
    ['"\\x"', "Invalid escape character in string.", 1],
    ['"\\ud83d"', "The surrogate pair in string is invalid.", 1],
    ["1e999", "Number too big to be stored in double.", 0],
  ];
  for (const [text, reason, position] of cases) {
    const error = assertThrows(() => normalizeJson(text), SqlError);
    assertEquals([error.errno, String(error.details.reason), error.details.position], [
      3141,
      reason,
      position,
    ]);
  }
  assertEquals(outcome(() => normalizeJson("x", blameColumn("t.c"))), { error: 3140 });
});

Deno.test("a document may be 100 levels deep", () => {
  const nested = (depth) => "[".repeat(depth) + "]".repeat(depth);
  assertEquals(normalizeJson(nested(100)), nested(100));
  assertEquals(outcome(() => normalizeJson(nested(101))), { error: 3157 });
  assertEquals(outcome(() => normalizeJson("[".repeat(1e6))), { error: 3157 });
  assertEquals(outcome(() => call(JSON_FUNCTIONS, "JSON_ARRAY", json(nested(100)))), {
    error: 3157,
  });
});

Deno.test("values are ordered by type and then by content", () => {
  const ascending = [
    ...["null", "-1.5", "0", "9223372036854775806", "9223372036854775807", "9.223372036854776e18"],
    ...["9223372036854776001", '""', '"B"', '"a"', '"\uffff"', '"😀"', "{}", '{"a": 1}', "[]"],
    ...['["a"]', '["ab"]', '["ab", 1]', "false", "true"],
  ];
  assertEquals(ascending.toReversed().sort(compareJson), ascending);
  assertEquals(compareJson("9.223372036854776e18", "9223372036854776000"), 0);
  assertEquals(jsonHashKey("[1.50, 100]"), jsonHashKey("[1.5, 100.0]"));
});

Deno.test("normalising keeps the meaning, and changes nothing a second time", () => {
  fc.assert(
    fc.property(fc.json({ stringUnit: "grapheme" }), (text) => {
      const once = normalizeJson(text);
      assertEquals(JSON.parse(once), JSON.parse(text));
      assertEquals(normalizeJson(once), once);
    }),
    SEEDED,
  );
});

Deno.test("damaged text is accepted exactly when it is still JSON", () => {
  const damage = fc.constantFrom(...'[]{}",:\\-.0et \n', "");
  fc.assert(
    fc.property(document, fc.nat(), damage, (text, place, character) => {
      const at = place % text.length;
      const damaged = text.slice(0, at) + character + text.slice(at + 1);
      if (typeof outcome(() => normalizeJson(damaged)) === "string") JSON.parse(damaged);
      else assertThrows(() => JSON.parse(damaged));
    }),
    SEEDED,
  );
});

Deno.test("unquoting undoes quoting", () => {
  fc.assert(
    fc.property(
      fc.string({ unit: "binary" }),
      (text) => unquoteJson(quoteJsonString(text)) === text,
    ),
    SEEDED,
  );
});

Deno.test("the order is total, and hash keys agree with it", () => {
  fc.assert(
    fc.property(fc.array(normalized, { minLength: 12, maxLength: 12 }), (documents) => {
      documents.sort(compareJson).forEach((left, index) => {
        for (const right of documents.slice(index)) {
          assert(compareJson(left, right) <= 0 && compareJson(right, left) >= 0);
          assertEquals(jsonHashKey(left) === jsonHashKey(right), compareJson(left, right) === 0);
        }
      });
    }),
    SEEDED,
  );
});

Deno.test("slicing a stored document finds what parsing it does", () => {
  const legs = fc.array(fc.constantFrom(".a", ".é", '."x\\", ]"', "[0]", "[1]", "[2]"), {
    maxLength: 2,
  });
  fc.assert(
    fc.property(normalized, legs, (text, path) => {
      const extract = (from) =>
        call(JSON_FUNCTIONS, "JSON_EXTRACT", from, `$${path.join("")}`).value;
      assertEquals(extract(json(text)), extract(text));
    }),
    { ...SEEDED, numRuns: 2000 },
  );
});
