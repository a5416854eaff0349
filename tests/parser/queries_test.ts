import { assertEquals } from "@std/assert";
import { printQuery } from "../../src/sql/mod.ts";
import { assertReadsBack, errorOf, parse } from "./support.ts";

/** Each case is `written => canonical`. Backticks are left out of the canonical form. */
function check(name, cases) {
  Deno.test(name, () => {
    for (const line of cases.trim().split("\n")) {
      const [written, canonical] = line.trim().split("  =>  ");
      const { query } = parse(written);
      assertEquals(printQuery(query).replaceAll("`", ""), canonical);
      assertReadsBack(query);
    }
  });
}

check(
  "clauses",
  `
  SELECT STRAIGHT_JOIN DISTINCTROW a b, c 'd', t.*, s.t.* FROM t  =>  select distinct straight_join a AS b,c AS d,t.*,s.t.* from t
  SELECT 1 FROM DUAL WHERE 0 LIMIT 1, 2  =>  select 1 where 0 limit 2 offset 1
  SELECT a FROM t GROUP BY a ORDER BY a HAVING a > 1 LIMIT 1  =>  select a from t group by a having (a > 1) order by a limit 1
  SELECT rank, f() over, groups FROM rows WINDOW w AS ()  =>  select rank,f() AS over,groups from rows window w AS ()
  SELECT * FROM t FORCE KEY FOR ORDER BY (PRIMARY) LOCK IN SHARE MODE  =>  select * from t FORCE INDEX FOR ORDER BY (PRIMARY) for share
  TABLE t FOR UPDATE OF t SKIP LOCKED  =>  select * from t for update of t skip locked
  WITH RECURSIVE c (a) AS (VALUES ROW(1)) SELECT a FROM c  =>  with recursive c (a) as (values row(1)) select a from c
  `,
);

check(
  "joins",
  `
  SELECT 1 FROM a, b JOIN c ON x  =>  select 1 from (a join (b join c on(x)))
  SELECT 1 FROM a JOIN b JOIN c ON x  =>  select 1 from ((a join b) join c on(x))
  SELECT 1 FROM a LEFT JOIN b JOIN c ON x ON y  =>  select 1 from (a left join (b join c on(x)) on(y))
  SELECT 1 FROM a CROSS JOIN b NATURAL RIGHT JOIN c  =>  select 1 from ((a join b) natural right join c)
  SELECT 1 FROM a JOIN (b, c) USING (x)  =>  select 1 from (a join (b join c) using (x))
  SELECT 1 FROM {oj a LEFT OUTER JOIN b ON x}  =>  select 1 from (a left join b on(x))
  SELECT 1 FROM ((SELECT 1) a, LATERAL (SELECT 2) b (c))  =>  select 1 from ((select 1) a join lateral (select 2) b (c))
  SELECT 1 FROM (((SELECT 1)) UNION SELECT 2) a  =>  select 1 from (select 1 union select 2) a
  SELECT 1 FROM JSON_TABLE(a, '$' COLUMNS (NESTED '$' COLUMNS (b INT PATH '$' ERROR ON EMPTY))) j  =>  select 1 from json_table(a, '$' columns (nested path '$' columns (b int path '$' error on empty))) j
  `,
);

check(
  "parentheses around queries",
  `
  ((SELECT 1)) ORDER BY 1  =>  select 1 order by 1
  (SELECT 1 LIMIT 5) ORDER BY 1  =>  (select 1 limit 5) order by 1
  SELECT 1 UNION (SELECT 2 LIMIT 1) LIMIT 2  =>  select 1 union (select 2 limit 1) limit 2
  (SELECT 1 UNION SELECT 2) INTERSECT SELECT 3  =>  (select 1 union select 2) intersect select 3
  `,
);

Deno.test("INTERSECT binds tighter, and a run of one operator is one node", () => {
  const { body } = parse("SELECT 1 UNION SELECT 2 UNION SELECT 3 INTERSECT SELECT 4").query;
  assertEquals(body.operands.map((operand) => operand.body.operator), [
    undefined,
    undefined,
    "intersect",
  ]);
});

Deno.test("INTO stands in any of three places, and never in a subquery", () => {
  for (const sql of ["INTO @a FROM t", "FROM t INTO @a FOR UPDATE", "FROM t FOR UPDATE INTO @a"]) {
    assertEquals(parse(`SELECT 1 ${sql}`).into.targets, [{ kind: "userVariable", name: "a" }]);
  }
  assertEquals(errorOf("SELECT (SELECT 1 INTO @a)").errno, 1064);
  assertEquals(errorOf("SELECT 1 INTO @a UNION SELECT 2").errno, 1221);
});

Deno.test("a select item keeps its text", () => {
  const { items } = parse("SELECT 1  + /* a */ 2 , (b) c, 1/*!+2*/").query.body;
  assertEquals(items.map((item) => item.text), ["1  + /* a */ 2", "(b)", "1 +2"]);
});

Deno.test("MAX_EXECUTION_TIME is read from the hints", () => {
  assertEquals(parse("SELECT /*+ BKA(t) max_execution_time(50) */ 1").hints[0].text, "50");
  assertEquals(parse("SELECT 1 /*+ MAX_EXECUTION_TIME(50) */").hints, undefined);
});

Deno.test("malformed queries", () => {
  assertEquals(errorOf("SELECT 1 FROM (SELECT 1)").errno, 1248);
  assertEquals(errorOf("SELECT 1 FROM a LEFT JOIN b").errno, 1064);
  assertEquals(errorOf("SELECT 1 LIMIT 1.5").errno, 1064);
  assertEquals(errorOf("SELECT ALL DISTINCT 1").errno, 1221);
});
