/** Short statements that nobody means: every function on odd arguments, and odd definitions. */
import { AGGREGATE_FAMILIES, FUNCTION_FAMILIES } from "../../src/functions/registry.ts";
import type { Random } from "./random.ts";

function items(text: string): string[] {
  return text.trim().split(/\s*¦\s*|\n\s*/);
}

export const ODD_SCHEMA = `DROP DATABASE IF EXISTS odd; CREATE DATABASE odd; USE odd;
  CREATE TABLE o (i BIGINT UNSIGNED, d DECIMAL(65,30), f FLOAT, s VARCHAR(9) CHARSET latin1,
    b BLOB, e ENUM('', 'é'), m SET('a', 'b'), y YEAR, t TIME(6), dt DATETIME(3), ts TIMESTAMP NULL,
    j JSON, bits BIT(64), g GEOMETRY, KEY (i), KEY (s), KEY (dt), KEY (e, d));
  INSERT INTO o VALUES (); INSERT INTO o VALUES (~0, -1e34, 3e38, 'ÿ', 0xff00, 'é', 'a,b', 0, '-838:59:59',
    '9999-12-31 23:59:59.999', '2038-01-19', '{"a": [1e308, null]}', ~0, POINT(1, 2))`;

const CONSTANTS = items(String.raw`
  NULL ¦ 0 ¦ 1 ¦ -1 ¦ 2 ¦ 31 ¦ 65 ¦ -400 ¦ 0.5 ¦ -0.0 ¦ 1e308 ¦ -1e308 ¦ 1e-320 ¦ TRUE
  4294967296 ¦ 9007199254740993 ¦ 18446744073709551615 ¦ -9223372036854775808
  99999999999999999999999999999999999999999999999999999999999999999
  0.000000000000000000000000000001 ¦ 1 / 3 ¦ 0xff ¦ 0xf09f ¦ b'' ¦ x'0000000001010000'
  '' ¦ ' ' ¦ 'a' ¦ '\0' ¦ '😀' ¦ '\\' ¦ '%' ¦ '(' ¦ '[a-' ¦ 'a{99999}' ¦ '$9' ¦ '1e999' ¦ '-' ¦ 'NaN'
  '__proto__' ¦ 'constructor' ¦ _utf16'a' ¦ _latin1 0xe9 ¦ _binary'é' ¦ 'de_DE' ¦ '+14:00' ¦ 'SYSTEM'
  '0000-00-00' ¦ '2020-00-31' ¦ '0000-01-01' ¦ '9999-12-31 23:59:59.9999999' ¦ '838:59:59.5'
  DATE'0001-01-01' ¦ TIME'-838:59:59' ¦ NOW(6) ¦ '%Y%%%' ¦ '%U %W %j %D %X %b' ¦ '::' ¦ '1.2.3.4'
  '$' ¦ '$[0]' ¦ '$**.a' ¦ '$[last - 9 to 4294967296]' ¦ '$.a[*]' ¦ 'one' ¦ 'all' ¦ '[]' ¦ '{}' ¦ 'null'
  '{"a": {"__proto__": [1, 1e308]}}' ¦ '{"$ref": "#", "pattern": "("}' ¦ '{"type": "Point"}'
  CAST('1' AS JSON) ¦ POINT(1e308, 0) ¦ 'POLYGON((0 0))' ¦ ST_GeomFromText('GEOMETRYCOLLECTION EMPTY')
  @unset ¦ (SELECT 1, 2) ¦ (1, 2) ¦ (SELECT NULL) ¦ RAND(1)`);
const COLUMNS = items("i ¦ d ¦ f ¦ s ¦ b ¦ e ¦ m ¦ y ¦ t ¦ dt ¦ ts ¦ j ¦ bits ¦ g");

const WAITING = new Set(["SLEEP", "BENCHMARK", "GET_LOCK"]);
const FUNCTIONS = [...Object.values(FUNCTION_FAMILIES), ...AGGREGATE_FAMILIES]
  .flatMap((family) => Object.entries(family))
  .filter(([name]) => /^\w+$/.test(name) && !WAITING.has(name))
  .map(([name, definition]): readonly [string, number, number] => {
    const count = "parameters" in definition ? definition.parameters.length : 1;
    const [fewest, most] = definition.arity ?? [count, count];
    return [name, fewest, Math.min(most, fewest + 4)];
  });

/** In a pattern, each `<kind>` stands for one of that kind. */
const PATTERNS: Readonly<Record<string, readonly string[]>> = {
  constant: CONSTANTS,
  value: [...CONSTANTS, ...COLUMNS, ...COLUMNS, "<call>", "<call>", "<operation>", "<operation>"],
  operator: items("+ ¦ - ¦ * ¦ / ¦ DIV ¦ % ¦ << ¦ ^ ¦ = ¦ <=> ¦ < ¦ >= ¦ XOR ¦ LIKE ¦ REGEXP"),
  unit: items("MICROSECOND ¦ DAY ¦ QUARTER ¦ YEAR ¦ DAY_MICROSECOND ¦ YEAR_MONTH ¦ HOUR_SECOND"),
  operation: items(`
    (<value> <operator> <value>) ¦ (<value> <operator> <value>) ¦ -(<value>) ¦ (NOT <value>)
    (<value> BETWEEN <value> AND <value>) ¦ (<value> IN (<value>, <value>, <value>))
    (<value> <operator> ALL (SELECT <value> FROM o)) ¦ ((<value>, <value>) IN (SELECT i, <value> FROM o))
    CASE <value> WHEN <value> THEN <value> ELSE <value> END ¦ COALESCE(<value>, <value>)
    (<value> + INTERVAL <value> <unit>) ¦ EXTRACT(<unit> FROM <value>) ¦ CAST(<value> AS <target>)
    TIMESTAMPDIFF(<unit>, <value>, <value>) ¦ CONVERT(<value> USING <charset>) ¦ (@v := <value>)
    (<value> LIKE <value> ESCAPE <value>) ¦ (<value> MEMBER OF (<value>)) ¦ AVG(DISTINCT <value>)
    <window>(<value>, <value>) OVER (ORDER BY <value>) ¦ NTILE(<value>) OVER (PARTITION BY <value>)
    MAX(<value>) OVER (ORDER BY <value> RANGE <constant> PRECEDING)
    GROUP_CONCAT(DISTINCT <value> ORDER BY <value>) ¦ (SELECT <value> UNION SELECT <value> LIMIT 1)`),
  window: items("LAG ¦ LEAD ¦ NTH_VALUE ¦ JSON_OBJECTAGG"),
  size: items("0 ¦ 1 ¦ 6 ¦ 7 ¦ 30 ¦ 65 ¦ 255 ¦ 256 ¦ 70000 ¦ 4294967296 ¦ 99999999999999999999"),
  charset: items("binary ¦ latin1 ¦ utf16 ¦ ucs2 ¦ utf32 ¦ ascii ¦ utf8mb3 ¦ sjis ¦ __proto__"),
  target: items(`
    SIGNED ¦ UNSIGNED ¦ DECIMAL(<size>, <size>) ¦ CHAR(<size>) ¦ BINARY(<size>) ¦ DATE ¦ YEAR
    TIME(<size>) ¦ DATETIME(<size>) ¦ JSON ¦ FLOAT(<size>) ¦ DOUBLE ¦ POINT ¦ CHAR ARRAY`),
  type: items(`
    INT ¦ INT(<size>) ZEROFILL ¦ BIGINT UNSIGNED ¦ SERIAL ¦ DECIMAL(<size>, <size>) ¦ BIT(<size>)
    FLOAT(<size>, <size>) ¦ DOUBLE ¦ CHAR(<size>) ¦ VARCHAR(<size>) CHARSET <charset> ¦ VARCHAR(9)
    BINARY(<size>) ¦ TEXT(<size>) ¦ LONGBLOB ¦ DATE ¦ TIME(<size>) ¦ TIMESTAMP(<size>) ¦ DATETIME
    YEAR ¦ JSON ¦ GEOMETRY ¦ POINT SRID <size> ¦ ENUM('', <constant>) ¦ SET('a', <constant>)`),
  name: items("a ¦ a ¦ a ¦ b ¦ b ¦ i ¦ A ¦ `` ¦ ` ` ¦ `PRIMARY` ¦ __proto__ ¦ `a.b/😀` ¦ _rowid"),
  table: items("u ¦ u ¦ u ¦ o ¦ w ¦ `` ¦ `../u` ¦ __proto__"),
  expression: items("<name> ¦ <name> <operator> <constant> ¦ <constant> ¦ <call> ¦ <operation>"),
  attribute: items(`
    NULL ¦ NULL ¦ NULL ¦ NOT NULL ¦ DEFAULT <constant> ¦ DEFAULT (<expression>) ¦ UNIQUE ¦ INVISIBLE
    PRIMARY KEY ¦ AUTO_INCREMENT KEY ¦ AS (<expression>) ¦ AS (<expression>) STORED NOT NULL
    ON UPDATE NOW(<size>) ¦ CHECK (<expression>) ¦ COMMENT <constant>`),
  part: items("<name> ¦ <name> ¦ <name> DESC ¦ <name>(<size>) ¦ (<expression>)"),
  element: items(`
    <name> <type> <attribute> ¦ KEY <name> (<part>, <part>) ¦ UNIQUE (<part>) ¦ PRIMARY KEY (<part>)
    FULLTEXT (<part>) ¦ SPATIAL KEY (<part>) ¦ CONSTRAINT <name> CHECK (<expression>)
    FOREIGN KEY (<name>) REFERENCES <table> (<name>) ON DELETE SET NULL`),
  action: items(`
    ADD <element> ¦ ADD <name> <type> <attribute> AFTER <name> ¦ DROP <name> ¦ DROP PRIMARY KEY
    MODIFY <name> <type> <attribute> FIRST ¦ CHANGE <name> <name> <type> ¦ DROP KEY <name>
    ALTER <name> SET DEFAULT <constant> ¦ RENAME COLUMN <name> TO <name> ¦ RENAME <table>
    CONVERT TO CHARSET <charset> ¦ AUTO_INCREMENT = <size> ¦ ORDER BY <name>`),
  query: items(`
    SELECT <call> FROM o ¦ SELECT <call> FROM o ¦ SELECT <call> FROM o ¦ SELECT <operation> FROM o
    SELECT DISTINCT <value> FROM o WHERE <operation> ORDER BY <value>
    SELECT <value> FROM o GROUP BY <value>, <value> WITH ROLLUP HAVING <value>`),
  definition: items(`
    DROP TABLE IF EXISTS u; CREATE TABLE u (a <type> <attribute>, b <type> <attribute>)
    DROP TABLE IF EXISTS u; CREATE TABLE u (a <type>, b <type>, <element>)
    DROP TABLE IF EXISTS u; CREATE TABLE u AS SELECT <value> AS a, <operation> AS b FROM o
    DROP TABLE IF EXISTS u; CREATE TABLE u (a <type>, b <type>); INSERT IGNORE u SELECT <value>, <value> FROM o
    ALTER TABLE u <action> ¦ ALTER TABLE u <action> ¦ ALTER TABLE u <action>, <action>
    INSERT IGNORE INTO u (a) VALUES (<constant>), (DEFAULT) ¦ REPLACE u SET b = <constant>
    UPDATE IGNORE u SET <name> = <expression> ¦ SELECT * FROM u WHERE <expression> ORDER BY a
    SHOW CREATE TABLE u; SHOW FULL COLUMNS FROM u; CHECK TABLE u ¦ DELETE FROM u WHERE <expression>
    CREATE OR REPLACE VIEW w AS <query>; SELECT * FROM w; DESCRIBE w ¦ RENAME TABLE <table> TO <table>
    DROP FUNCTION IF EXISTS f; CREATE FUNCTION f(a <type>) RETURNS <type> RETURN a; SELECT f(<constant>)
    SELECT * FROM JSON_TABLE(<constant>, '$[*]' COLUMNS (a <type> PATH <constant>)) j`),
};

function writeCall(random: Random): string {
  const [name, fewest, most] = random.pick(FUNCTIONS);
  const count = fewest + random.below(most - fewest + 1);
  return `${name}(${Array(count).fill("<value>").join(", ")})`;
}

function expand(random: Random, pattern: string): string {
  return pattern.replace(/<([a-z]+)>/g, (_: string, kind: string) => {
    return expand(random, kind === "call" ? writeCall(random) : random.pick(PATTERNS[kind]));
  });
}

/** Most of them fail, which they must do with an error of their own. */
export function writeOddity(random: Random): string {
  return expand(random, random.below(3) === 0 ? "<definition>" : "<query>");
}
