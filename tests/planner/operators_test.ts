import { assertEquals } from "@std/assert";
import { open } from "../../src/mod.ts";
import { Random } from "./random_sql.ts";

const RUNS = Number(Deno.env.get("VAQUITA_FUZZ_RUNS") ?? 1200);
const INTERNAL_ERROR = 1815;

const COLUMNS = {
  "TINYINT": "-3",
  "BIGINT": "-9223372036854775808",
  "BIGINT UNSIGNED": "18446744073709551615",
  "DECIMAL(40,12)": "1234567890123456789012.5",
  "FLOAT(7,2)": "1.1",
  "DOUBLE": "1e300",
  "BIT(64)": "0xFFFFFFFFFFFFFFFF",
  "YEAR": "1997",
  "DATE": "'2020-02-29'",
  "DATETIME(6)": "'2020-02-29 01:02:03.5'",
  "TIMESTAMP(1)": "'2020-02-29 01:02:03.5'",
  "TIME(3)": "'-01:02:03.5'",
  "VARCHAR(9)": "'1é'",
  "VARBINARY(9)": "0xFF31",
  "ENUM('x', '2')": "'2'",
  "SET('x', 'y')": "'x,y'",
  "JSON": `'{"a": 1}'`,
};
const NAMES = Object.keys(COLUMNS).map((_, position) => `c${position}`);
const LEAVES = [
  ...NAMES,
  ...NAMES,
  ...Object.values(COLUMNS),
  "NULL",
  "CAST(NULL AS SIGNED)",
  "0",
  "@unset",
  "TRUE",
];
const FORMS = [
  ..."+ - * / DIV % & << = <> < >= <=> AND OR XOR LIKE".split(" ").map((operator) =>
    `(? ${operator} ?)`
  ),
  ..."SIGNED|UNSIGNED|DECIMAL(20,3)|CHAR(3)|BINARY|DATE|DATETIME(2)|TIME|DOUBLE|JSON".split("|")
    .map((type) => `CAST(? AS ${type})`),
  ..."(- ?)|(NOT ?)|(? IS TRUE)|(? IS NULL)|(? IN (?, ?, ?))|(? BETWEEN ? AND ?)|IF(?, ?, ?)|COALESCE(?, ?)"
    .split("|"),
  ..."NULLIF(?, ?)|CASE ? WHEN ? THEN ? END|(@v := ?)|(? + INTERVAL ? DAY)|((?, ?) < (?, ?))".split(
    "|",
  ),
  ..."(? IN (SELECT ? FROM t))|(? > ALL (SELECT ? FROM t))|(SELECT ? UNION SELECT ? LIMIT 1)".split(
    "|",
  ),
];
const STATEMENTS = [
  "SELECT ? FROM t",
  "SELECT 1 FROM t WHERE ?",
  "SELECT DISTINCT ? FROM t ORDER BY 1 DESC",
  "SELECT SUM(?), AVG(?), MIN(?), GROUP_CONCAT(DISTINCT ?) FROM t GROUP BY ? WITH ROLLUP",
  "SELECT SUM(?) OVER (PARTITION BY ? ORDER BY ?), LAG(?, 1, ?) OVER () FROM t",
  "SELECT 1 FROM t JOIN (SELECT ? AS k FROM t LIMIT 9) AS other ON k = ?",
  ...NAMES.slice(0, 3).map(() => "UPDATE IGNORE copy SET # = ?"),
];

Deno.test("no mixture of types and operators ends in an internal error", async () => {
  await using database = await open();
  const definitions = Object.keys(COLUMNS).map((type, position) => `c${position} ${type}`);
  const keys = NAMES.slice(0, -1).map((name) => `KEY (${name})`);
  await database.exec(`SET time_zone = '+01:00'; CREATE TABLE t (${[...definitions, ...keys]});
    INSERT INTO t VALUES (${Object.values(COLUMNS)}), (${NAMES.map(() => "NULL")});
    CREATE TABLE copy SELECT * FROM t`);
  const random = new Random(321);
  const expression = (depth) =>
    depth === 0
      ? random.pick(LEAVES)
      : random.pick(FORMS).replaceAll("?", () => expression(random.below(depth)));
  const faults = [];
  for (let run = 0; run < RUNS; run++) {
    const sql = random.pick(STATEMENTS).replace("#", random.pick(NAMES)).replaceAll(
      "?",
      () => expression(random.below(3)),
    );
    await database.query(sql).catch((error) =>
      error.errno === INTERNAL_ERROR && faults.push(`${sql}: ${error.message}`)
    );
  }
  assertEquals(faults.sort((left, right) => left.length - right.length).slice(0, 25), []);
});
