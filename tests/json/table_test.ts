import { assertEquals } from "@std/assert";
import { compileJsonTable } from "../../src/functions/json/mod.ts";
import { DATE, decimalType, INT, JSON_TYPE, stringType } from "../../src/values/types.ts";
import { CONTEXT, json, outcome } from "./calls.ts";

const WORD = stringType(5, "utf8mb4_general_ci");

function column(type, path, more = {}) {
  return { kind: "value", name: "c", type, path, onEmpty: "null", onError: "null", ...more };
}

function rows(document, ...columns) {
  return outcome(
    () => [
      ...compileJsonTable("$[*]", columns, (type) => type).rows(json(document).value, CONTEXT),
    ],
  );
}

Deno.test("values take the types of their columns", () => {
  assertEquals(
    rows(
      '["7", 2.56, true, null, [1]]',
      ...[INT, decimalType(3, 1), WORD, JSON_TYPE].map((type) => column(type, "$")),
    ),
    [
      [7, 70, "7", '"7"'],
      [3, 26, "2.56", "2.56"],
      [1, 10, "true", "true"],
      [null, null, null, "null"],
      [null, null, null, "[1]"],
    ],
  );
  assertEquals(rows('["2024-02-29", "soon"]', column(DATE, "$")), [[20240229], [null]]);
  assertEquals(rows("[[1, 2]]", column(JSON_TYPE, "$[*]"), column(INT, "$[*]")), [[
    "[1, 2]",
    null,
  ]]);
  assertEquals(rows("{}", column(INT, "$")), []);
});

Deno.test("ON EMPTY and ON ERROR choose what stands in", () => {
  const defaults = { onEmpty: { json: "-1" }, onError: { json: '"-2"' } };
  assertEquals(rows('[{}, {"a": "x"}, {"a": 1e12}]', column(INT, "$.a", defaults)), [[-1], [-2], [
    -2,
  ]]);
  assertEquals(rows("[{}]", column(WORD, "$.a", { onEmpty: { json: "none" } })), [["none"]]);
  assertEquals(rows("[{}]", column(INT, "$.a", { onEmpty: "error" })), { error: 3665 });
  assertEquals(rows("[{}]", column(INT, "$", { onError: "error" })), { error: 3666 });
  assertEquals(rows("[]", column(INT, "$", { onEmpty: { json: "[]" } })), { error: 1067 });
});

Deno.test("nested paths take turns, and keep a row that has none", () => {
  const ordinality = { kind: "ordinality", name: "n" };
  assertEquals(
    rows(
      '[{"a": [5, 6], "b": [7]}, {}]',
      ordinality,
      { kind: "nested", path: "$.a[*]", columns: [ordinality, column(INT, "$")] },
      column(INT, "$.b", { kind: "exists" }),
      { kind: "nested", path: "$.b[*]", columns: [column(INT, "$")] },
    ),
    [[1, 1, 5, 1, null], [1, 2, 6, 1, null], [1, null, null, 1, 7], [2, null, null, 0, null]],
  );
});
