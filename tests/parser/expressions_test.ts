import { assertEquals } from "@std/assert";
import { childrenOf, parseExpression, printExpression } from "../../src/sql/mod.ts";
import { SqlMode } from "../../src/values/sql_mode.ts";
import { errorOf, essenceOf } from "./support.ts";

/** Each case is `written => canonical`. Backticks are left out of the canonical form. */
function check(name, cases, sqlMode = 0) {
  Deno.test(name, () => {
    for (const line of cases.trim().split("\n")) {
      const [written, canonical] = line.trim().split("  =>  ");
      const tree = parseExpression(written, sqlMode);
      const printed = printExpression(tree);
      assertEquals(printed.replaceAll("`", ""), canonical);
      assertEquals(essenceOf(parseExpression(printed, 0)), essenceOf(tree), printed);
    }
  });
}

check(
  "operators bind as in MySQL",
  `
  a OR b XOR c AND NOT d = e  =>  (a or (b xor (c and (not((d = e))))))
  a | b & c << d + e * f ^ g  =>  (a | (b & (c << (d + (e * (f ^ g))))))
  a - b - c  =>  ((a - b) - c)
  a && b AND c || d  =>  ((a and b and c) or d)
  a MOD b DIV c  =>  ((a % b) DIV c)
  !1+1  =>  ((not(1)) + 1)
  -a ^ +b  =>  (-(a) ^ b)
  1--1  =>  (1 - -(1))
  a == b != c  =>  ((a = b) <> c)
  a = b IS NOT UNKNOWN  =>  ((a = b) is not null)
  a = b IN (1)  =>  (a = (b in (1)))
  a BETWEEN 1 AND 2 AND b  =>  ((a between 1 and 2) and b)
  a NOT LIKE b ESCAPE '!' OR c  =>  ((a not like b escape '!') or c)
  BINARY a COLLATE Latin1_Bin = b  =>  (cast((a collate latin1_bin) as binary) = b)
  1 + @a := 2 OR 3  =>  (1 + (@a := (2 or 3)))
  `,
);

check(
  "literals",
  String.raw`
  'a' "b" 'c'  =>  'abc'
  'it''s \'\0\n\q\%\_\\'  =>  'it\'s \'\0\nq\\%\\_\\'
  _Latin1 'a'  =>  _latin1'a'
  n'a'  =>  _utf8mb3'a'
  _binary 0xABC  =>  _binary 0x0abc
  x'' + b'100000001' + 0b1  =>  ((X'' + b'0000000100000001') + b'00000001')
  1. + .5 + 1e+3 + 1.E3  =>  (((1. + .5) + 1e+3) + 1.E3)
  1st + 0xG + 1e + t.1e3  =>  (((1st + 0xG) + 1e) + t.1e3)
  date '2001-02-03' < date  =>  (DATE'2001-02-03' < date)
  {ts '2001-02-03 04:05:06'}  =>  TIMESTAMP'2001-02-03 04:05:06'
  TRUE + \N  =>  (true + NULL)
  @a.b + @'c d' + @@LOCAL.x + @@y  =>  (((@a.b + @c d) + @@session.x) + @@y)
  select.from.where  =>  select.from.where
  `,
);

check(
  "special syntax becomes ordinary calls",
  `
  a NOT RLIKE b  =>  (not(regexp_like(a,b)))
  a SOUNDS LIKE b  =>  (soundex(a) = soundex(b))
  t.a->>'$.b'  =>  json_unquote(json_extract(t.a,'$.b'))
  1 MEMBER OF (a)  =>  1 member of (a)
  POSITION(a IN b)  =>  locate(a,b)
  SUBSTRING(a FROM 1 FOR 2)  =>  substring(a,1,2)
  TRIM(LEADING a FROM b)  =>  trim(leading a from b)
  TRIM(TRAILING FROM b)  =>  rtrim(b)
  CHAR(65 USING ascii)  =>  char(65 using ascii)
  CONVERT(a, UNSIGNED INT)  =>  cast(a as unsigned)
  CAST(a AS DEC(5,2))  =>  cast(a as decimal(5,2))
  EXTRACT(year_month FROM a)  =>  extract(year_month from a)
  TIMESTAMPADD(SQL_TSI_DAY, 1, a)  =>  timestampadd(DAY,1,a)
  JSON_VALUE(a, '$' RETURNING DATE)  =>  json_value(a, '$' returning date)
  CURRENT_DATE  =>  current_date()
  {fn now()}  =>  now()
  COUNT ( * ) + count  =>  (count(*) + count)
  MIN(a, b)  =>  min(a,b)
  IF(mod, LEFT(a, 1), MOD(a, 2))  =>  if(mod,left(a,1),mod(a,2))
  GROUP_CONCAT(DISTINCT a ORDER BY b DESC SEPARATOR '-')  =>  group_concat(distinct a order by b desc separator '-')
  SUM(a) OVER (w ORDER BY b ROWS 1 PRECEDING)  =>  sum(a) OVER (w ORDER BY b ROWS BETWEEN 1 PRECEDING AND CURRENT ROW)
  MATCH a, b AGAINST ('c' IN BOOLEAN MODE)  =>  match (a,b) against ('c' in boolean mode)
  `,
);

check(
  "a parenthesis may open an interval, a row or a query",
  `
  INTERVAL(1, 2) + 1  =>  (interval(1,2) + 1)
  a - INTERVAL (1) * 2 DAY - b  =>  ((a - interval (1 * 2) day) - b)
  a + INTERVAL 1 DAY * 2  =>  ((a + interval 1 day) * 2)
  INTERVAL 1 DAY + a  =>  (interval 1 day + a)
  ROW(a, b) IN ((1, 2))  =>  ((a,b) in ((1,2)))
  a NOT IN ((SELECT 1))  =>  (a <> all (select 1))
  a IN ((SELECT 1), 2)  =>  (a in ((select 1),2))
  ((SELECT 1) UNION SELECT 2)  =>  (select 1 union select 2)
  ((SELECT 1) + 2)  =>  ((select 1) + 2)
  a > SOME (SELECT 1)  =>  (a > any (select 1))
  `,
);

check("PIPES_AS_CONCAT", "a * b || c || d  =>  (a * concat(b,c,d))", SqlMode.PIPES_AS_CONCAT);
check("ANSI_QUOTES", `"a""b" = 'c'  =>  (a"b = 'c')`, SqlMode.ANSI_QUOTES);
check("NO_BACKSLASH_ESCAPES", String.raw`'a\'  =>  'a\\'`, SqlMode.NO_BACKSLASH_ESCAPES);
check("HIGH_NOT_PRECEDENCE", "NOT a = b  =>  ((not(a)) = b)", SqlMode.HIGH_NOT_PRECEDENCE);
check("REAL_AS_FLOAT", "CAST(a AS REAL)  =>  cast(a as float)", SqlMode.REAL_AS_FLOAT);
check("MYSQL321", "condition -- range  =>  (condition - -(range))", SqlMode.MYSQL321);

check(
  "comments",
  `
  1 /* a */ + 2 -- b  =>  (1 + 2)
  1 # + 2  =>  1
  1 /*! + 2 */ /*!80040 + 3*/ /*!80041 + 4 */  =>  ((1 + 2) + 3)
  1 /*M! + 2 */ /*!100100 + /* c */ 3 */  =>  1
  `,
);

Deno.test("bytes that were not UTF-8 pass through", () => {
  assertEquals(parseExpression("'\udc80\\n\udcff'", 0).text, "\udc80\n\udcff");
  assertEquals(parseExpression("r\udce4ka", 0).name, "r\udce4ka");
});

Deno.test("letters with ASCII capitals spell no keyword", () => {
  assertEquals(parseExpression("\u017felect", 0).kind, "column");
});

Deno.test("malformed expressions are syntax errors", () => {
  for (
    const text of [
      "a IS NULL + 1",
      "a = NOT b",
      "a IN ()",
      "INTERVAL 1 DAY",
      "DATE_ADD(a, 1)",
      "COUNT()",
      "SUM(a, b)",
      "ROW(1)",
      "x'abc'",
      "b'2'",
      "condition",
      "@ a",
      "1 /* open",
      "1 /*! + 2",
    ]
  ) assertEquals(errorOf(`SELECT ${text}`).errno, 1064, text);
});

Deno.test("childrenOf enters windows but not subqueries", () => {
  const children = (text) => childrenOf(parseExpression(text, 0)).map((child) => child.name);
  assertEquals(children("SUM(a) OVER (PARTITION BY b ORDER BY c)"), ["a", "b", "c"]);
  assertEquals(children("CASE a WHEN b THEN c ELSE d END"), ["a", "b", "c", "d"]);
  assertEquals(children("a IN (SELECT b)"), ["a"]);
});
