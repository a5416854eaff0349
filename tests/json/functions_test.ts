import { assertEquals } from "@std/assert";
import { JSON_AGGREGATES, JSON_FUNCTIONS } from "../../src/functions/json/mod.ts";
import { datetimeType, decimalType, stringType } from "../../src/values/types.ts";
import { call, checkCalls, CONTEXT, json, outcome, resolve } from "./calls.ts";

const check = (cases) => checkCalls(JSON_FUNCTIONS, cases);
const POD = '{"name": "Mar", "sizes": [3, 5, 8], "calf": {"name": "Sol", "age": null}}';

Deno.test("documents are made of SQL values", () => {
  const price = { type: decimalType(5, 2), value: 150 };
  const noon = { type: datetimeType(0), value: 20240229120000 };
  const bytes = { type: stringType(2, "binary"), value: "\xff\x00" };
  check([
    ["JSON_ARRAY", "[]"],
    ["JSON_ARRAY", 1, "[1]", json("[1]"), null, true, 0.5, '[1, "[1]", [1], null, true, 0.5]'],
    [
      "JSON_ARRAY",
      price,
      noon,
      bytes,
      '[1.50, "2024-02-29 12:00:00.000000", "base64:type15:/wA="]',
    ],
    ["JSON_OBJECT", "bb", 1, 7, null, "bb", 2, '{"7": null, "bb": 2}'],
    ["JSON_ARRAY", "x".repeat(CONTEXT.maxAllowedPacket), null],
    ["JSON_OBJECT", null, 1, { error: 3158 }],
    ["JSON_OBJECT", "a", { error: 1582 }],
    ["JSON_QUOTE", 'a"\t', '"a\\"\\t"'],
    ["JSON_QUOTE", 1, { error: 3064 }],
    ["JSON_UNQUOTE", '"a\\u0041"', "aA"],
    ["JSON_UNQUOTE", "[1,2", "[1,2"],
    ["JSON_UNQUOTE", json("null"), "null"],
    ["JSON_UNQUOTE", '"a"b"', { error: 3141 }],
    [
      "JSON_TYPE",
      call(JSON_FUNCTIONS, "JSON_EXTRACT", call(JSON_FUNCTIONS, "JSON_ARRAY", price), "$[0]"),
      "DECIMAL",
    ],
    ["JSON_TYPE", bytes, { error: 3144 }],
    ["JSON_TYPE", 1, { error: 3146 }],
  ]);
});

Deno.test("paths find members, elements, ranges and descendants", () => {
  const cases = [
    ["$.name", '"Mar"'],
    [' $ . "calf" . age ', "null"],
    ["$.none", null],
    ["$.sizes[last]", "8"],
    ["$.sizes[last - 3]", null],
    ["$.sizes[1 to 9]", "[5, 8]"],
    ["$.sizes[last-9 to 0]", "[3]"],
    ["$.name[0][last]", '"Mar"'],
    ["$.name[*]", null],
    ["$.calf.*", '[null, "Sol"]'],
    ["$**.name", '["Mar", "Sol"]'],
    ["$.sizes**[0]", "[3, 5, 8]"],
    ...["", "name", "$.", "$.1a", "$.a-b", "$[-1]", "$[1", "$**", "$***.a", "$[2 to 1]", '$."a']
      .map((path) => [path, { error: 3143 }]),
  ];
  for (const document of [POD, json(POD)]) {
    check(cases.map(([path, expected]) => ["JSON_EXTRACT", document, path, expected]));
  }
  check([
    ["JSON_EXTRACT", POD, "$.none", "$.name", '["Mar"]'],
    ["JSON_EXTRACT", POD, null, null],
    ["JSON_EXTRACT", "{", "$", { error: 3141 }],
    ["JSON_VALUE", POD, "$.calf.name", "Sol"],
    ["JSON_VALUE", POD, "$.calf.age", null],
    ["JSON_VALUE", POD, "$.sizes[*]", null],
  ]);
});

Deno.test("documents are searched", () => {
  check([
    ["JSON_CONTAINS", POD, '{"sizes": [8, 3.0], "calf": {}}', 1],
    ["JSON_CONTAINS", POD, "5", "$.sizes", 1],
    ["JSON_CONTAINS", POD, "5", "$.none", null],
    ["JSON_CONTAINS", "[[1], 2]", "1", 1],
    ["JSON_CONTAINS", "[1, 2]", "[[1]]", 0],
    ["JSON_CONTAINS", "[1, [2, 3]]", `[${"1.0, ".repeat(20)} [3]]`, 1],
    ["JSON_CONTAINS", "[1, [2, 3]]", `[${"1.0, ".repeat(20)} 4]`, 0],
    ["JSON_CONTAINS", "1", "[1]", 0],
    ["JSON_CONTAINS", POD, "5", "$.*", { error: 3149 }],
    ["JSON_CONTAINS_PATH", POD, "one", "$.none", "$**.age", 1],
    ["JSON_CONTAINS_PATH", POD, "ALL", "$.none", "$.name", 0],
    ["JSON_CONTAINS_PATH", POD, "some", "$", { error: 3154 }],
    ["JSON_OVERLAPS", "[1, [2]]", "[2, 1.0]", 1],
    ["JSON_OVERLAPS", "[[1, 2]]", "[1]", 0],
    ["JSON_OVERLAPS", POD, '{"name": "Mar", "x": 1}', 1],
    ["JSON_OVERLAPS", "5", '"5"', 0],
    ["MEMBER OF", 5, "[3, 5]", 1],
    ["MEMBER OF", "5", "[3, 5]", 0],
    ["MEMBER OF", json("[5]"), "[3, [5]]", 1],
    ["MEMBER OF", null, "[null]", null],
    ["JSON_SEARCH", POD, "one", "___", '"$.calf.name"'],
    ["JSON_SEARCH", POD, "all", "%", '["$.calf.name", "$.name"]'],
    ["JSON_SEARCH", POD, "all", "mar", null],
    ["JSON_SEARCH", POD, "all", "%", null, "$.calf", "$.calf.*", '"$.calf.name"'],
    ["JSON_SEARCH", '{"a b": ["5x", "5%"]}', "all", "5!%", "!", '"$.\\"a b\\"[1]"'],
    ["JSON_SEARCH", POD, "all", "%", "!!", { error: 1210 }],
  ]);
});

Deno.test("documents are described", () => {
  check([
    ["JSON_VALID", "[1]", 1],
    ["JSON_VALID", "[1", 0],
    ["JSON_VALID", 1, 0],
    ["JSON_VALID", null, null],
    ["JSON_TYPE", "1", "INTEGER"],
    ["JSON_TYPE", "1.50", "DOUBLE"],
    ["JSON_TYPE", "18446744073709551615", "UNSIGNED INTEGER"],
    ["JSON_TYPE", "null", "NULL"],
    ["JSON_DEPTH", "[]", 1],
    ["JSON_DEPTH", POD, 3],
    ["JSON_LENGTH", POD, 3],
    ["JSON_LENGTH", POD, "$.name", 1],
    ["JSON_LENGTH", POD, "$**.name", 2],
    ["JSON_LENGTH", POD, "$.none", null],
    ["JSON_KEYS", POD, '["calf", "name", "sizes"]'],
    ["JSON_KEYS", POD, "$.sizes", null],
    ["JSON_PRETTY", '{"a":[1,{}]}', '{\n  "a": [\n    1,\n    {}\n  ]\n}'],
    ["JSON_STORAGE_SIZE", '["é",1]', 9],
    ["JSON_STORAGE_FREE", "[]", 0],
  ]);
});

Deno.test("documents are edited, one path after another", () => {
  check([
    [
      "JSON_SET",
      '{"a": 1}',
      "$.a",
      null,
      "$.b",
      json("[]"),
      "$.b[5]",
      "x",
      '{"a": null, "b": ["x"]}',
    ],
    ["JSON_SET", '{"a": 1}', "$.b.c", 1, '{"a": 1}'],
    ["JSON_SET", '{"a": 1}', "$.a[1]", 2, '{"a": [1, 2]}'],
    ["JSON_SET", '{"a": 1}', "$.a[0]", 2, '{"a": 2}'],
    ["JSON_SET", "[1]", "$[last-4]", 0, "[0, 1]"],
    ["JSON_SET", "1", "$", false, "false"],
    ["JSON_SET", "{}", null, 1, null],
    ["JSON_SET", "{}", "$.*", 1, { error: 3149 }],
    ["JSON_SET", "{}", "$.a", 1, "$.b", { error: 1582 }],
    ["JSON_INSERT", '{"a": null}', "$.a", 2, "$.b", 3, "$", 4, '{"a": null, "b": 3}'],
    ["JSON_REPLACE", '{"a": 1}', "$.a", 2, "$.b", 3, '{"a": 2}'],
    ["JSON_REMOVE", "[1, 2, 3, 4]", "$[0]", "$[0]", "$[last]", "$[last-5]", "$[9]", "[3]"],
    ["JSON_REMOVE", "[]", "$", { error: 3153 }],
    ["JSON_ARRAY_APPEND", '{"a": 1}', "$.a", 2, "$", 3, '[{"a": [1, 2]}, 3]'],
    ["JSON_ARRAY_INSERT", "[1, 2]", "$[1]", "x", "$[9]", "y", "$[0][0]", "z", '[1, "x", 2, "y"]'],
    ["JSON_ARRAY_INSERT", "{}", "$.a", 1, { error: 3165 }],
    ["JSON_MERGE_PRESERVE", '{"a": 1}', '{"a": [2], "b": 3}', "4", '[{"a": [1, 2], "b": 3}, 4]'],
    ["JSON_MERGE", "1", null, null],
    ["JSON_MERGE_PATCH", '{"a": 1, "b": 2}', '{"a": null, "b": {"c": null}}', '{"b": {}}'],
    ["JSON_MERGE_PATCH", null, "{}", null],
    ["JSON_MERGE_PATCH", "{}", null, "[1]", "[1]"],
  ]);
});

Deno.test("an edit is not seen by later calls on the same text", () => {
  check([
    ["JSON_LENGTH", "[1, 2]", 2],
    ["JSON_REMOVE", "[1, 2]", "$[0]", "[2]"],
    ["JSON_LENGTH", "[1, 2]", 2],
  ]);
});

Deno.test("aggregates collect rows, NULLs too", () => {
  function aggregate(name, rows) {
    const { signature } = resolve(JSON_AGGREGATES, name, rows[0] ?? [1, 1]);
    let state = signature.start();
    for (const row of rows) {
      state = signature.add(state, ...resolve(JSON_AGGREGATES, name, row).values);
    }
    return signature.finish(state, CONTEXT);
  }
  assertEquals(aggregate("JSON_ARRAYAGG", [["a"], [null], ["a"]]), '["a", null, "a"]');
  assertEquals(aggregate("JSON_ARRAYAGG", []), null);
  assertEquals(
    aggregate("JSON_OBJECTAGG", [["b", 1], ["a", null], ["b", 3]]),
    '{"a": null, "b": 3}',
  );
  assertEquals(aggregate("JSON_OBJECTAGG", []), null);
  assertEquals(outcome(() => aggregate("JSON_OBJECTAGG", [[null, 1]])), { error: 3158 });
});

Deno.test("each keyword of a schema accepts and refuses", () => {
  const cases = [
    [{ type: ["integer", "null"] }, 1, 1.5],
    [{ enum: [1, "a"] }, "a", "b"],
    [{ minimum: 1, exclusiveMinimum: true }, 2, 1],
    [{ maximum: 1 }, 1, 2],
    [{ multipleOf: 0.1 }, 0.3, 0.35],
    [{ minLength: 2 }, "ab", "😀"],
    [{ pattern: "^a+$" }, "aa", "aA"],
    [{ maxItems: 1 }, "not an array", [1, 2]],
    [{ uniqueItems: true }, [1, "1"], [[1], [1]]],
    [{ items: { type: "string" } }, ["a"], ["a", 1]],
    [{ items: [{}], additionalItems: false }, [1], [1, 2]],
    [{ required: ["a"] }, { a: null }, { b: 1 }],
    [{ patternProperties: { "^x": {} }, additionalProperties: false }, { xa: 1 }, { a: 1 }],
    [{ dependencies: { a: ["b"] } }, { a: 1, b: 1 }, { a: 1 }],
    [{ allOf: [{ minimum: 1 }, { maximum: 2 }] }, 2, 3],
    [{ anyOf: [{ $ref: "#/definitions/a" }], definitions: { a: { type: "null" } } }, null, 3],
    [{ oneOf: [{ minimum: 1 }, { minimum: 2 }] }, 1, 2],
    [{ not: { type: "object" } }, 1, {}],
    [{ type: "array", items: { $ref: "#" } }, [[[]]], [[1]]],
  ];
  check(cases.flatMap(([schema, good, bad]) => [
    ["JSON_SCHEMA_VALID", JSON.stringify(schema), JSON.stringify(good), 1],
    ["JSON_SCHEMA_VALID", JSON.stringify(schema), JSON.stringify(bad), 0],
  ]));
  check([
    ["JSON_SCHEMA_VALID", '{"$ref": "#"}', "1", 1],
    ["JSON_SCHEMA_VALID", '{"$ref": "other.json"}', "1", { error: 1235 }],
    ["JSON_SCHEMA_VALID", "[]", "1", { error: 3853 }],
    ["JSON_SCHEMA_VALIDATION_REPORT", "{}", "1", '{"valid": true}'],
  ]);
  const schema = '{"properties": {"age": {"maximum": 21}}}';
  const report = call(JSON_FUNCTIONS, "JSON_SCHEMA_VALIDATION_REPORT", schema, '{"age": 30}');
  assertEquals(JSON.parse(report.value), {
    "valid": false,
    "reason": "The JSON document location '#/age' failed requirement 'maximum' " +
      "at JSON Schema location '#/properties/age'",
    "schema-location": "#/properties/age",
    "document-location": "#/age",
    "schema-failed-keyword": "maximum",
  });
});
