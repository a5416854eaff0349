/** Random statements that each special path of the optimiser applies to, and its sign in a plan. */
import type { Random } from "./random_sql.ts";

const NUMBERS = ["NULL", "-1", "0", "1", "2", "3", "127"];
const TEXTS = ["NULL", "''", "'a'", "'A'", "'ab'", "'á'", "'b'", "'B '"];

export function pathSchema(random: Random): string[] {
  const key = (...parts) => `KEY (${parts.map((part) => part + random.pick(["", "", " DESC"]))})`;
  const rows = (most) =>
    random.some(5, most, (id) => {
      const [a, b, c] = random.some(3, 3, () => random.pick(NUMBERS));
      return `(${id}, ${a}, ${b}, ${c}, ${random.pick(TEXTS)}, JSON_OBJECT('k', ${
        random.pick(TEXTS)
      }))`;
    });
  return [["t", 150], ["u", 20]].flatMap(([table, most]) => [
    `DROP TABLE IF EXISTS ${table}`,
    `CREATE TABLE ${table} (id INT NOT NULL, a TINYINT, b INT, c BIGINT, s VARCHAR(8), doc JSON,
      total BIGINT AS (a + b), ${random.pick(["PRIMARY KEY", "PRIMARY KEY", "UNIQUE"])} (id),
      ${[key("a", "b"), key("c"), key("s", "b", "a"), key("total"), key("(UPPER(s))")]},
      KEY ((CAST(doc->>'$.k' AS CHAR(8)) COLLATE utf8mb4_bin)), KEY ((COALESCE(c, 0))))`,
    `INSERT INTO ${table} (id, a, b, c, s, doc) VALUES ${rows(most)}`,
  ]);
}

function test(random: Random, subject: string, values = NUMBERS): string {
  const value = () => random.pick(values);
  return subject + random.pick([
    ` = ${value()}`,
    ` = ${value()}`,
    ` ${random.pick(["<", "<=", ">", ">=", "<>", "<=>"])} ${value()}`,
    ` ${random.pick(["", "NOT "])}IN (${value()}, ${value()})`,
    ` BETWEEN ${value()} AND ${value()}`,
    ` IS ${random.pick(["", "NOT "])}NULL`,
  ]);
}

function anyTest(random: Random, table = "t"): string {
  const column = random.pick(["a", "b", "c", "s", "id"]);
  return test(random, `${table}.${column}`, column === "s" ? TEXTS : NUMBERS);
}

function perhaps(random: Random, table = "t"): string {
  return random.chance(50) ? anyTest(random, table) : "TRUE";
}

function either(random: Random): string {
  const more = random.chance(50) ? ` OR ${anyTest(random)} AND ${anyTest(random)}` : "";
  return `(${test(random, "t.a")} OR ${test(random, "t.c")}${more}) AND ${perhaps(random)}`;
}

function spelled(random: Random): string {
  return random.pick([
    test(random, "UPPER(t.s)", TEXTS),
    test(random, "t.a + t.b"),
    test(random, "COALESCE(t.c, 0)"),
    test(random, "t.doc->>'$.k'", TEXTS),
    "UPPER(t.s) LIKE 'a%'",
  ]);
}

export const SPECIAL_PATHS: Record<string, { sign: RegExp; make(random: Random): string }> = {
  "union": {
    sign: /eduplicate/,
    make: (random) =>
      random.pick([
        `SELECT * FROM t WHERE ${either(random)}${random.pick(["", " FOR UPDATE"])}`,
        `SELECT u.id, t.id FROM u LEFT JOIN t ON (t.a = u.b OR t.c = u.a) AND ${perhaps(random)}`,
      ]),
  },
  "union in a change": {
    sign: /^-> (Update|Delete).*eduplicate/s,
    make: (random) =>
      random.pick([
        `UPDATE t SET ${random.pick(["c = c + 1", "a = 2", "doc = JSON_ARRAY(doc)"])} WHERE ${
          either(random)
        }`,
        `DELETE FROM t WHERE ${either(random)} AND id % 5 = 0`,
      ]),
  },
  "intersection": {
    sign: /Intersect/,
    make: (random) => `SELECT * FROM t WHERE ${test(random, "a")} AND ${test(random, "c")}`,
  },
  "skip scan": {
    sign: /skip scan on/,
    make: (random) =>
      `SELECT ${random.pick(["*", "id, a"])} FROM t WHERE ${test(random, "b")} AND ${
        perhaps(random)
      }`,
  },
  "loose scan": {
    sign: /skip scan for grouping/,
    make: (random) =>
      random.pick([
        `SELECT a, MIN(b), MAX(b) FROM t WHERE ${perhaps(random)} GROUP BY a`,
        `SELECT MIN(b), MAX(b) FROM t WHERE ${test(random, "b")} GROUP BY s`,
        `SELECT DISTINCT b, a FROM t WHERE ${perhaps(random)}`,
        `SELECT COUNT(DISTINCT s), MAX(b) FROM t WHERE ${perhaps(random)}`,
      ]),
  },
  "indexed expression": {
    sign: /using (functional|total)/,
    make: (random) =>
      random.pick([
        `SELECT id FROM t WHERE ${spelled(random)}`,
        `SELECT u.id, t.id FROM u LEFT JOIN t ON t.id = u.c ${random.pick(["AND", "WHERE"])} ${
          spelled(random)
        }`,
        "SELECT a + b, COUNT(*), MAX(COALESCE(c, 0)) FROM t GROUP BY a + b",
        `SELECT id FROM t ORDER BY UPPER(s), id LIMIT ${random.below(9)}, 5`,
      ]),
  },
  "partial sort": {
    sign: /ordered by the first key/,
    make: (random) =>
      `SELECT id FROM t WHERE ${perhaps(random)} ORDER BY ${
        random.pick(["a", "s", "c DESC"])
      }, b DESC, id
        LIMIT ${random.below(40)}, ${random.below(9)}`,
  },
  "expanded OR": {
    sign: /Append/,
    make: (random) =>
      random.pick([
        `SELECT t.id, u.id FROM t ${random.pick(["", "LEFT"])} JOIN u ON u.id = t.c
          WHERE ${anyTest(random)} OR ${anyTest(random, "u")} OR ${anyTest(random)}`,
        `SELECT t.b, COUNT(*) FROM t, u WHERE u.a = t.a AND (${anyTest(random)} OR ${
          anyTest(random, "u")
        }) GROUP BY t.b`,
        `SELECT id FROM t WHERE c IN (SELECT b FROM u WHERE ${perhaps(random, "u")}) OR ${
          anyTest(random)
        }`,
        `SELECT DISTINCT b FROM t WHERE c IN (SELECT b FROM u) OR a IN (SELECT c FROM u WHERE ${
          anyTest(random, "u")
        })`,
      ]),
  },
  "EXISTS as a join": {
    sign: /<subquery>/,
    make: (random) =>
      `SELECT id FROM t WHERE EXISTS (SELECT 1 FROM u WHERE u.b = t.c AND ${perhaps(random, "u")})`,
  },
  "IN as EXISTS": {
    sign: /dependent/,
    make: (random) => `SELECT id FROM u WHERE b IN (SELECT c FROM t WHERE ${perhaps(random)})`,
  },
  "split derived table": {
    sign: /Materialize.*(c=u\.b|t\.c = u\.b)/s,
    make: (random) =>
      `SELECT u.id, g.n FROM u ${random.pick(["", "LEFT"])} JOIN
        (SELECT c, COUNT(*) AS n FROM t WHERE ${
        perhaps(random)
      } GROUP BY c, a HAVING n > 1) g ON g.c = u.b`,
  },
  "eliminated table": {
    sign: /^(?!.* on u)/s,
    make: (random) =>
      `SELECT t.id, ${random.pick(["1", "1", "u.a", "v.a"])} FROM t
        LEFT JOIN u ON u.${random.pick(["id", "id", "c"])} = t.c AND ${
        perhaps(random, "u")
      } LEFT JOIN t v ON v.id = u.b`,
  },
  "anti-join": {
    sign: /antijoin/,
    make: (random) =>
      `SELECT * FROM u LEFT JOIN t ON t.${random.pick(["b", "c"])} = u.a AND ${
        perhaps(random)
      } WHERE t.id IS NULL`,
  },
  // The cache does not show in a plan, and serves every such subquery.
  "subquery cache": {
    sign: /dependent/,
    make: (random) =>
      `SELECT id, (SELECT ${random.pick(["SUM(u.b)", "MAX(CONCAT(u.id, HEX(t.s)))"])} FROM u
        WHERE u.s = t.s OR u.a = t.${random.pick(["a", "b"])}) FROM t`,
  },
};
