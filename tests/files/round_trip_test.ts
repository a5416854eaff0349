import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { quoteString } from "../../src/sql/mod.ts";
import { startWithFolder } from "./support.ts";

const TROUBLE = [..."\t\n\r\\\"',;|#>-.0NZnt \0\x1aé", "NULL", "\\N", "<>", "\r\n"];
const textOf = (pieces) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 5 }).map((parts) =>
    quoteString(parts.join(""))
  );
const text = textOf([...TROUBLE, "ж", "😀"]);
const bytes = (maxLength) => fc.uint8Array({ maxLength }).map((array) => `X'${array.toHex()}'`);
const whole = (min, max) => fc.bigInt(min, max).map(String);
const moment = (from, to) =>
  fc.date({ min: new Date(from), max: new Date(to), noInvalidDate: true })
    .map((date) => `'${date.toISOString().slice(0, 23).replace("T", " ")}'`);
const finite = { noNaN: true, noDefaultInfinity: true };

const COLUMNS = [
  ["TINYINT", whole(-128n, 127n)],
  ["SMALLINT(5) ZEROFILL", whole(0n, 65535n)],
  ["MEDIUMINT", whole(-(2n ** 23n), 2n ** 23n - 1n)],
  ["INT", whole(-(2n ** 31n), 2n ** 31n - 1n)],
  ["BIGINT", whole(-(2n ** 63n), 2n ** 63n - 1n)],
  ["BIGINT UNSIGNED", whole(0n, 2n ** 64n - 1n)],
  ["DECIMAL(9,2)", whole(-999_999_999n, 999_999_999n).map((digits) => `${digits} * 0.01`)],
  ["DECIMAL(40,10)", whole(-(10n ** 39n), 10n ** 39n).map((digits) => `${digits} * 0.0000000001`)],
  [
    "FLOAT",
    fc.float({ ...finite, min: -(2 ** 127), max: 2 ** 127 }).map((value) =>
      (value + 0).toExponential()
    ),
  ],
  ["DOUBLE", fc.double(finite).map((value) => (value + 0).toExponential())],
  ["BIT(12)", whole(0n, 4095n)],
  ["YEAR", fc.oneof(fc.constant("0"), whole(1901n, 2155n))],
  [
    "DATE",
    fc.oneof(
      fc.constant("'0000-00-00'"),
      moment("1000-01-01", "9999-12-30").map((at) => `DATE(${at})`),
    ),
  ],
  ["DATETIME", moment("1000-01-01", "9999-12-30")],
  ["DATETIME(6)", moment("1000-01-01", "9999-12-30")],
  ["TIMESTAMP(3)", moment("1970-01-03", "2100-01-01")],
  ["TIME(2)", whole(-3_000_000n, 3_000_000n).map((seconds) => `SEC_TO_TIME(${seconds} * 0.99)`)],
  ["ENUM('2', '1', 'a,b', 'NULL')", whole(1n, 4n)],
  ["SET('x', 'y z', '\"')", whole(0n, 7n)],
  ["CHAR(20)", text],
  ["VARCHAR(20)", text],
  ["VARCHAR(20) CHARACTER SET latin1", textOf(TROUBLE)],
  ["VARCHAR(20) CHARACTER SET utf16", text],
  ["TEXT", text],
  ["BINARY(4)", bytes(4)],
  ["VARBINARY(8)", bytes(8)],
  ["BLOB", bytes(40)],
  ["JSON", text.map((literal) => `JSON_OBJECT('key', ${literal}, 'list', JSON_ARRAY(1, NULL))`)],
  ["POINT", fc.tuple(fc.integer(), fc.integer()).map(([x, y]) => `POINT(${x}, ${y})`)],
];

const table = (columns) =>
  fc.subarray(columns, { minLength: 1 }).chain((chosen) =>
    fc.record({
      types: fc.constant(chosen.map(([type]) => type)),
      rows: fc.array(fc.tuple(...chosen.map(([, values]) => values)), {
        minLength: 1,
        maxLength: 4,
      }),
    })
  );
const orNull = COLUMNS.map(([type, values]) => [type, fc.option(values, { nil: "NULL" })]);

const delimitedFormat = fc.record({
  charset: fc.constantFrom("utf8mb4", "binary"),
  field: fc.constantFrom("\t", ",", ";", "<>", "||", " "),
  quoting: fc.constantFrom(
    "",
    "ESCAPED BY '#'",
    `ENCLOSED BY '"'`,
    `OPTIONALLY ENCLOSED BY '"'`,
    `ENCLOSED BY "'" ESCAPED BY '#'`,
    `ENCLOSED BY '"' ESCAPED BY '"'`,
  ),
  start: fc.constantFrom("", ">>"),
  line: fc.constantFrom("\n", "\r\n", "", "\x1e"),
}).map(({ charset, field, quoting, start, line }) =>
  `CHARACTER SET ${charset} FIELDS TERMINATED BY ${quoteString(field)} ${quoting}
   LINES STARTING BY '${start}' TERMINATED BY ${quoteString(line)}`
);

async function checkRoundTrip(tables, formats, numRuns) {
  await using place = await startWithFolder();
  await place.run("SET time_zone = '+05:30'");
  let count = 0;
  const property = fc.asyncProperty(tables, formats, async ({ types, rows }, format) => {
    const file = `${++count}.txt`;
    await place.run(`
      CREATE OR REPLACE TABLE original (${types.map((type, at) => `c${at} ${type}`)});
      CREATE OR REPLACE TABLE copy LIKE original;
      INSERT INTO original VALUES ${rows.map((row) => `(${row})`)};
      SELECT * FROM original INTO OUTFILE '${file}' ${format};
      LOAD DATA INFILE '${file}' INTO TABLE copy ${format}`);
    const original = await place.run("SELECT * FROM original");
    assertEquals((await place.run("SELECT * FROM copy")).rows, original.rows);
  });
  await fc.assert(property, { seed: 4, numRuns });
}

Deno.test("delimited text loads back to identical rows", () =>
  checkRoundTrip(table(orNull), delimitedFormat, 150));

Deno.test("fixed-width text does too, without NULLs and strings that keep their padding", () => {
  const columns = COLUMNS.filter(([type]) => !/^(VAR|TEXT|BLOB|JSON|POINT|FLOAT)/.test(type));
  const formats = fc.constantFrom("\\n", "\\r\\n", "").map((line) =>
    `FIELDS TERMINATED BY '' LINES TERMINATED BY '${line}'`
  );
  return checkRoundTrip(table(columns), formats, 60);
});

Deno.test("a batched load stores what one row at a time would", async () => {
  await using place = await startWithFolder();
  const field = fc.constantFrom(
    "",
    "1",
    "2",
    "3",
    "0",
    "\\N",
    "ab",
    "AB ",
    "é",
    "long text",
    "300",
  );
  const file = fc.array(fc.array(field, { minLength: 3, maxLength: 6 }), { maxLength: 12 });
  const key = fc.constantFrom("PRIMARY KEY (id)", "KEY (id)", "KEY (id), PRIMARY KEY (b(2))");
  const property = fc.asyncProperty(file, key, async (lines, key) => {
    Deno.writeTextFileSync(`${place.folder}/rows`, lines.map((line) => line.join("\t")).join("\n"));
    const outcomes = [];
    // A check, though it always holds, keeps a table from being batched.
    for (const check of ["", ", CHECK (n IS NULL OR n = n)"]) {
      await place.run(`CREATE OR REPLACE TABLE t (id INT AUTO_INCREMENT, a CHAR(4) NOT NULL,
        b VARCHAR(5), c TINYBLOB, n TINYINT DEFAULT 7, KEY by_n (n), ${key} ${check})`);
      const { outcome } = await place.run("LOAD DATA INFILE 'rows' IGNORE INTO TABLE t");
      const { rows } = await place.run("SELECT * FROM t");
      const indexed = await place.run("SELECT id, n FROM t FORCE INDEX (by_n) WHERE n >= 0");
      outcomes.push([outcome, rows, indexed.rows]);
    }
    assertEquals(outcomes[0], outcomes[1]);
  });
  await fc.assert(property, { seed: 4, numRuns: 60 });
});
