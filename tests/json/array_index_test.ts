import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { open } from "../../src/mod.ts";

const member = fc.constantFrom("0", "1", "1.0", "1e0", "2", "2.4", "3", "70", '"1"', '"2"', '"3"');
const array = fc.oneof(member, fc.array(member, { maxLength: 4 }).map((all) => `[${all}]`));
const wanted = fc.oneof(
  array,
  fc.constantFrom("[]", "null", '"x"', "-1", "[[1]]", "{}", "[true, 2]"),
);
const search = fc.oneof(
  wanted.map((value) => `CAST('${value}' AS JSON) MEMBER OF (doc->'$.a')`),
  member.map((value) => `${value} MEMBER OF (doc->'$.a')`),
  wanted.map((value) => `JSON_CONTAINS(doc->'$.a', '${value}')`),
  wanted.map((value) => `JSON_OVERLAPS(JSON_EXTRACT(doc, '$.a'), '${value}')`),
);
const condition = fc.oneof(
  search,
  fc.tuple(search, search).map((both) => `(${both.join(" OR ")})`),
  fc.tuple(search, fc.nat(1)).map(([text, kind]) => `${text} AND kind = ${kind}`),
);
const change = fc.oneof(
  fc.tuple(fc.nat(12), array).map(([id, members]) =>
    `REPLACE INTO @table VALUES (${id}, ${id % 2}, '{"a": ${members}}', 0)`
  ),
  fc.nat(12).map((id) => `REPLACE INTO @table VALUES (${id}, 0, '{}', 0)`),
  fc.tuple(array, condition).map(([members, where]) =>
    `UPDATE @table SET doc = '{"a": ${members}}', visits = visits + 1 WHERE ${where}`
  ),
  condition.map((where) => `DELETE FROM @table WHERE ${where} AND id % 3 = 0`),
);
const key = fc.tuple(
  fc.constantFrom("UNSIGNED", "SIGNED", "CHAR(4)", "BINARY(4)", "DECIMAL(5, 1)"),
  fc.constantFrom("@", "@, kind", "kind, @"),
).map(([type, parts]) => parts.replace("@", `(CAST(doc->'$.a' AS ${type} ARRAY))`));

Deno.test("a multi-valued index finds what a scan finds, through every change", async () => {
  await using database = await open();
  const rows = async (sql) => (await database.query(sql)).rows;
  const steps = fc.array(fc.tuple(change, condition), { minLength: 12, maxLength: 20 });
  await fc.assert(
    fc.asyncProperty(key, steps, async (parts, steps) => {
      await database.query("DROP TABLE IF EXISTS plain, keyed");
      await database.query(
        "CREATE TABLE plain (id INT PRIMARY KEY, kind INT, doc JSON, visits INT)",
      );
      await database.query("CREATE TABLE keyed LIKE plain");
      await database.query(`CREATE INDEX members ON keyed (${parts})`);
      for (const [sql, where] of steps) {
        await database.query(sql.replace("@table", "plain"));
        await database.query(
          sql.replace("UPDATE @table", "UPDATE keyed FORCE INDEX (members)").replace(
            "@table",
            "keyed",
          ),
        );
        const expected = await rows(`SELECT * FROM plain WHERE ${where} ORDER BY id`);
        for (const lock of ["", "FOR UPDATE"]) {
          const sql =
            `SELECT * FROM keyed FORCE INDEX (members) WHERE ${where} ORDER BY id + 0 ${lock}`;
          assertEquals(await rows(sql), expected, sql);
        }
      }
      assertEquals(await rows("TABLE keyed ORDER BY id"), await rows("TABLE plain ORDER BY id"));
      assertEquals((await rows("CHECK TABLE keyed EXTENDED"))[0].Msg_text, "OK");
    }),
    { seed: 19, numRuns: 20 },
  );
});

Deno.test("EXPLAIN shows that each search uses a multi-valued index", async () => {
  await using database = await open();
  await database.query(
    "CREATE TABLE t (doc JSON, KEY members ((CAST(doc->'$.a' AS CHAR(5) ARRAY))))",
  );
  for (
    const [where, type] of [
      [`'x' MEMBER OF (doc->'$.a')`, "ref"],
      [`JSON_CONTAINS(JSON_EXTRACT(doc, '$.a'), '["x"]')`, "range"],
      [`JSON_OVERLAPS('["x"]', doc->'$.a')`, "range"],
      [`JSON_CONTAINS(JSON_EXTRACT(doc, '$.b'), '["x"]')`, "ALL"],
    ]
  ) {
    const [plan] = (await database.query(`EXPLAIN SELECT * FROM t WHERE ${where}`)).rows;
    assertEquals([plan.type, plan.key], [type, type === "ALL" ? null : "members"]);
  }
});
