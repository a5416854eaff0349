/** Statements that are long, deep or wide, or have many rows or large values. */
import { Random } from "./random.ts";

/** Run before each case. */
export const SCHEMA = `DROP DATABASE IF EXISTS shapes; CREATE DATABASE shapes; USE shapes;
  CREATE TABLE t (id INT PRIMARY KEY, n INT, v VARCHAR(20), day DATE, KEY (n, v, day), KEY (v));
  INSERT INTO t VALUES (1, 1, 'a', '2020-01-02'), (2, NULL, 'x5', NULL), (3, 7, NULL, '1999-12-31');
  CREATE TABLE sink (id INT AUTO_INCREMENT PRIMARY KEY, a LONGBLOB, b LONGTEXT)`;

type Make = (n: number) => string;
type Wrap = (inner: string, n: number) => string;

const CONDITIONS: readonly Make[] = [
  (n) => `v <> 'x${n}'`,
  (n) => `id = ${n}`,
  (n) => `n > -${n}`,
  (n) => `v LIKE 'x${n}%'`,
  (n) => `n BETWEEN ${n} AND ${n + 3}`,
  (n) => `(n = ${n} AND v > 'x${n}')`,
  (n) => `(id = ${n} OR day < '2020-01-02')`,
  (n) => `n IN (${n}, 1, 7)`,
  (n) => `id + ${n} <> LENGTH(v)`,
  (n) => `(id, n) > (0, ${n})`,
];

const VALUES: readonly Make[] = [
  (n) => `${n}`,
  (n) => `'x${n}'`,
  (n) => `${n}.5`,
  (n) => `id + ${n}`,
  (n) => `NULLIF(n, ${n})`,
  (n) => `CONCAT(v, ${n})`,
  (n) => `DATE('2024-01-01') + INTERVAL ${n % 999} DAY`,
  (n) => `(SELECT ${n})`,
  (n) => `@v${n}`,
];

const CONSTANTS: readonly Make[] = [
  (n) => `UNHEX('${n.toString(16).padStart(8, "0")}')`,
  (n) => `DATE('2024-01-01') + INTERVAL ${n % 999} DAY`,
  (n) => `JSON_OBJECT('n', ${n})`,
  (n) => `(SELECT v FROM t WHERE id = ${n})`,
  (n) => `0x${n.toString(16)}`,
  () => "NOW()",
];

/** Where an expression over `t` can stand. */
const PLACES: readonly ((expression: string) => string)[] = [
  (expression) => `SELECT id FROM t WHERE ${expression}`,
  (expression) => `SELECT ${expression} FROM t`,
  (expression) => `SELECT id, n, v, day FROM t GROUP BY id HAVING ${expression}`,
  (expression) => `SELECT MAX(${expression}) FROM t GROUP BY day`,
  (expression) => `SELECT id FROM t ORDER BY ${expression}`,
  (expression) => `SELECT a FROM (SELECT id AS a FROM t) d LEFT JOIN t ON ${expression}`,
  (expression) => `SELECT id FROM t WHERE EXISTS (SELECT 1 FROM (SELECT 1) d WHERE ${expression})`,
  (expression) => `UPDATE IGNORE t SET n = ${expression}`,
  (expression) => `DELETE FROM t WHERE ${expression}`,
  (expression) => `EXPLAIN FORMAT=TREE SELECT id FROM t WHERE ${expression}`,
  (expression) => `CREATE VIEW w AS SELECT id FROM t WHERE ${expression}; SELECT * FROM w`,
];

class Writer {
  readonly condition: Make;
  readonly value: Make;

  /** A statement has about `size` characters. */
  constructor(readonly random: Random, readonly size: number) {
    this.condition = random.pick(CONDITIONS);
    this.value = random.pick(VALUES);
  }

  /** Fills a share of the size, with no more than `most` items. */
  list(make: Make, separator = ", ", most = Infinity, share = 1): string {
    const items: string[] = [];
    for (let length = 0; length < this.size * share && items.length < most;) {
      const item = make(items.length);
      items.push(item);
      length += item.length + separator.length;
    }
    return items.join(separator);
  }

  /** Usually a count that is allowed, and now and then one beyond. */
  upTo(limit: number): number {
    return this.random.below(8) === 0 ? 3 * limit : limit - this.random.below(limit / 2);
  }

  nest(wrap: Wrap, core: string, limit: number): string {
    let text = core;
    for (let n = this.upTo(limit); n > 0 && text.length < this.size; n--) text = wrap(text, n);
    return text;
  }
}

type Shape = (writer: Writer) => string;

const LONG_EXPRESSIONS: Readonly<Record<string, Shape>> = {
  "AND": (w) => w.list(w.condition, " AND "),
  "OR": (w) => w.list(w.condition, " OR "),
  "NOT of AND": (w) => `NOT (${w.list(w.condition, " AND ")})`,
  "OR of two ANDs": (w) => w.list(() => `(${w.list(w.condition, " AND ", Infinity, 0.5)})`, " OR "),
  "AND of ORs": (w) => w.list(() => `(${w.list(w.condition, " OR ", 40)})`, " AND "),
  "XOR": (w) => w.list(w.condition, " XOR ", w.upTo(900)),
  "sum": (w) => w.list(() => `(${w.list((n) => `id * ${n}`, " + ", 50)})`, " + ", w.upTo(900)),
  "quotient": (w) => w.list(() => "id", " / ", w.upTo(900)),
  "CONCAT": (w) => `CONCAT(${w.list(w.value)})`,
  "COALESCE": (w) => `COALESCE(n, ${w.list(w.value)})`,
  "arguments": (w) =>
    `${w.random.pick(["GREATEST", "FIELD", "ELT", "JSON_ARRAY", "CHAR"])}(id, ${w.list(w.value)})`,
  "CASE": (w) => `CASE ${w.list((n) => `WHEN ${w.condition(n)} THEN ${w.value(n)}`, " ")} END`,
  "CASE x": (w) => `CASE id ${w.list((n) => `WHEN ${n} THEN ${w.value(n)}`, " ")} END`,
  "IN": (w) => `${w.random.pick(["id", "v", "day"])} IN (${w.list(w.value)})`,
  "IN of numbers": (w) => `id IN (${w.list(String)})`,
  "IN of rows": (w) => `(n, v) IN (${w.list((n) => `(${n}, ${w.value(n)})`)})`,
  "product of INs": (w) =>
    ["n", "v", "id"].map((column) =>
      `${column} IN (${w.list((n) => `'${n}'`, ",", Infinity, 0.3)})`
    )
      .join(" AND "),
  "IN and ORs": (w) =>
    `n IN (${w.list(String, ",", Infinity, 0.5)})
      AND (${w.list((n) => `v > 'x${n}'`, " OR ", Infinity, 0.5)})`,
  "wide rows": (w) => {
    const row = `(id, ${w.list(w.value, ", ", w.upTo(4000), 0.5)})`;
    return `${row} ${w.random.pick(["=", "<", ">="])} ${row}`;
  },
  "string": (w) => `v = '${w.random.pick(["x", "\\n", "''", "é"]).repeat(w.size / 2)}'`,
  "joined strings": (w) => `v = ${w.list(() => "'x'", " ")}`,
  "hex": (w) => `v = 0x${"41".repeat(w.size / 2)}`,
  "number": (w) => `id = ${w.random.pick(["", "0.", "1e"])}${"7".repeat(w.size)}`,
  "comments": (w) =>
    `id ${w.list(() => w.random.pick(["/* c */", "/*!50000 */", "# c\n"]), "")} = 1`,
  "name": (w) => `\`${"c".repeat(w.size)}\``,
};

const NESTINGS: Readonly<Record<string, Wrap>> = {
  "BETWEEN": (inner) => `(${inner} BETWEEN 0 AND 2)`,
  "NOT BETWEEN": (inner) => `NOT (${inner} BETWEEN 0 AND n)`,
  "NULLIF": (inner, n) => `NULLIF(${inner}, ${n})`,
  "CASE x": (inner) => `CASE ${inner} WHEN 0 THEN 1 WHEN 'a' THEN 2 WHEN n THEN 3 END`,
  "IN": (inner) => `(${inner} IN (n, id, 'a'))`,
  "row comparison": (inner) => `((${inner}, id) <= (1, 2))`,
  "row IN": (inner) => `((id, ${inner}) IN ((1, 2), (n, 1), (id, 0)))`,
  "AND and OR": (inner, n) => `(n = ${n} OR id > 0 AND ${inner})`,
  "IS TRUE": (inner) => `(${inner} IS NOT FALSE)`,
  "division": (inner) => `(${inner} / 3 + 0.5)`,
  "functions": (inner) => `ROUND(LENGTH(LEFT('abc', ${inner})), 1)`,
  "ANY": (inner) => `(${inner} < ANY (SELECT id FROM t))`,
  "IN a subquery": (inner) => `(${inner} IN (SELECT u.n FROM t u WHERE u.id >= t.id))`,
};

const QUERY_NESTINGS: Readonly<Record<string, Wrap>> = {
  "doubling columns": (inner) => `SELECT x + x AS x FROM (${inner}) d WHERE x > 0`,
  "doubling branches": (inner) => `SELECT IF(x > 0, x, 0) AND x OR x AS x FROM (${inner}) d`,
  "scalar subqueries": (inner) => `SELECT (${inner} LIMIT 1) AS x FROM t`,
  "IN subqueries": (inner) => `SELECT id AS x FROM t WHERE id IN (${inner})`,
  "groupings": (inner) => `SELECT MAX(x) AS x FROM (${inner}) d GROUP BY x HAVING x > 0`,
  "outer joins": (inner) => `SELECT x FROM t LEFT JOIN (${inner}) d ON x = id`,
  "unions": (inner) => `SELECT * FROM (${inner} UNION SELECT 1) d`,
  "common tables": (inner) => `WITH c AS (${inner}) SELECT a.x FROM c a JOIN c b USING (x)`,
};

const STATEMENTS: Readonly<Record<string, Shape>> = {
  "select list": (w) => `SELECT ${w.list(w.value, ", ", w.upTo(4000))} FROM t ORDER BY v`,
  "stars": (w) => `SELECT DISTINCT ${w.list(() => "t.*", ", ", w.upTo(1000))} FROM t`,
  "aggregates": (w) => `SELECT ${w.list((n) => `MAX(${w.value(n)})`, ", ", w.upTo(4000))} FROM t`,
  "aliases": (w) => {
    const count = w.upTo(4000);
    return `SELECT ${w.list((n) => `id + ${n} AS c${n}`, ", ", count)} FROM t
      ORDER BY ${w.list((n) => `c${n}`, ", ", count, 0.3)}`;
  },
  "ORDER BY": (w) => `SELECT id FROM t ORDER BY ${w.list((n) => `id + ${n}`, ",", w.upTo(4000))}`,
  "GROUP BY": (w) => {
    const keys = w.list((n) => `id + ${n}`, ", ", w.upTo(2000), 0.5);
    return `SELECT ${keys} FROM t GROUP BY ${keys}`;
  },
  "ROLLUP": (w) =>
    `SELECT 1 FROM t GROUP BY ${w.list((n) => `n + ${n}`, ",", w.upTo(60))} WITH ROLLUP`,
  "windows": (w) =>
    `SELECT ${w.list((n) => `SUM(n) OVER (ORDER BY id + ${n})`, ", ", w.upTo(120))} FROM t`,
  "window functions": (w) =>
    `SELECT ${w.list((n) => `LAG(id + ${n}) OVER w`, ", ", w.upTo(4000))} FROM t WINDOW w AS ()`,
  "named windows": (w) =>
    `SELECT RANK() OVER w1 FROM t WINDOW ${w.list((n) => `w${n} AS ()`, ", ", w.upTo(120))}`,
  "UNION": (w) => w.list((n) => `SELECT ${n}, 'x'`, w.random.pick([" UNION ", " UNION ALL "])),
  "UNION of tables": (w) =>
    w.list((n) => `SELECT id FROM t WHERE ${w.condition(n)}`, " UNION ", w.upTo(4000)),
  "set operations": (w) => w.list((n) => `SELECT ${n} EXCEPT SELECT 1`, " UNION ", w.upTo(30)),
  "VALUES": (w) => `SELECT COUNT(*) FROM (VALUES ${w.list((n) => `ROW(${n}, 'x${n}')`)}) d`,
  "joins": (w) => {
    const join = w.random.pick(["JOIN", "LEFT JOIN", "RIGHT JOIN"]);
    const next: Make = (n) => `${join} t t${n + 1} ON t${n + 1}.id = t${n}.id`;
    return `SELECT * FROM t t0 ${w.list(next, " ", w.upTo(60))}`;
  },
  "common tables": (w) => `WITH ${w.list((n) => `c${n} AS (SELECT ${n})`)} SELECT * FROM c0`,
  "placeholders": (w) => {
    const count = Math.min(w.upTo(60_000), w.size >> 2);
    return `PREPARE s FROM 'SELECT id FROM t WHERE id IN (?${",?".repeat(count)})';
      EXECUTE s USING @a${",@a".repeat(count)}`;
  },
  "assignments": (w) => `UPDATE IGNORE t SET ${w.list((n) => `n = ${w.value(n)}`)}`,
  "rows": (w) => `INSERT INTO sink (a, b) VALUES ${w.list((n) => `(${n},'x${n}')`, ",")}`,
  "rows of expressions": (w) => {
    const [first, second] = [w.random.pick(CONSTANTS), w.random.pick(CONSTANTS)];
    return `INSERT INTO sink (a, b) VALUES ${w.list((n) => `(${first(n)},HEX(${second(n)}))`)}`;
  },
  "large value": (w) =>
    `INSERT INTO sink (b) VALUES ('${"[1],".repeat(w.size / 4)}');
    SELECT MD5(b), JSON_LENGTH(CONCAT('[', b, '1]')), UPPER(b) LIKE '%2' FROM sink ORDER BY b`,
  "many rows": (w) =>
    `INSERT INTO sink (b) WITH RECURSIVE c (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c LIMIT 500)
      SELECT MD5(a.n * b.n) FROM c a, c b LIMIT ${w.size >> 3};
    SELECT COUNT(DISTINCT b), LENGTH(JSON_ARRAYAGG(b)) FROM sink; DELETE FROM sink`,
  "statements": (w) => w.list((n) => `SET @a = ${n}`, ";", 20_000),
  "SET": (w) => `SET ${w.list((n) => `@a${n % 99} = ${n} + 1`, ", ", 20_000)}`,
  "DO": (w) => `DO ${w.list((n) => `${n} + 1`, ", ", 20_000)}`,
  "procedure": (w) =>
    `CREATE PROCEDURE p() BEGIN DECLARE x INT DEFAULT 0;
      ${w.list((n) => `IF x < ${n} THEN SET x = x + 1; END IF;`, " ", 10_000)} END; CALL p()`,
  "declarations": (w) =>
    `CREATE PROCEDURE p() BEGIN ${w.list((n) => `DECLARE x${n} INT;`, " ", 20_000)} END; CALL p()`,
  "blocks": (w) =>
    `CREATE PROCEDURE p() ${w.nest((inner) => `BEGIN ${inner}; END`, "DO 1", 240)}; CALL p()`,
  "columns": (w) =>
    `CREATE TABLE u (${w.list((n) => `c${n} INT DEFAULT (${n} + 1)`, ", ", w.upTo(1000))});
    INSERT INTO u VALUES (); SELECT * FROM u NATURAL JOIN u u2`,
  "checks": (w) =>
    `CREATE TABLE u (n INT, ${w.list((n) => `CHECK (n <> ${n})`, ", ", w.upTo(2000))});
    INSERT INTO u VALUES (-1)`,
  "ENUM": (w) =>
    `CREATE TABLE u (e ENUM(${w.list((n) => `'m${n}'`, ",", w.upTo(60_000))}));
    INSERT INTO u VALUES ('m1'); SELECT * FROM u WHERE e IN (${
      w.list((n) => `'m${n}'`, ",", 999)
    })`,
  "ALTER": (w) => `ALTER TABLE t ${w.list((n) => `ADD c${n} INT`, ", ", w.upTo(1000))}`,
  "DROP": (w) => `DROP TABLE IF EXISTS ${w.list((n) => `u${n}`, ", ", w.upTo(10_000))}`,
};

function named<Item>(prefix: string, items: Record<string, Item>, toShape: (item: Item) => Shape) {
  return Object.entries(items).map(([name, item]) => [prefix + name, toShape(item)] as const);
}

const SHAPES = new Map([
  ...named("long ", LONG_EXPRESSIONS, (shape) => (w) => w.random.pick(PLACES)(shape(w))),
  ...named("nested ", NESTINGS, (wrap) => (w) => w.random.pick(PLACES)(w.nest(wrap, "id", 80))),
  ...named("nested ", QUERY_NESTINGS, (wrap) => (w) => w.nest(wrap, "SELECT id AS x FROM t", 30)),
  ...named("many: ", STATEMENTS, (shape) => shape),
]);

export const SHAPE_NAMES: readonly string[] = [...SHAPES.keys()];

/** A text of about `size` characters, which may have several statements. It follows from the seed. */
export function writeShape(name: string, seed: number, size: number): string {
  const shape = SHAPES.get(name);
  if (shape === undefined) throw new Error(`Cannot find the shape ${name}`);
  const own = [...name].reduce((hash, letter) => Math.imul(hash, 31) + letter.charCodeAt(0), seed);
  return shape(new Writer(new Random(own), size));
}
