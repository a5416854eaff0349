import { assertEquals, assertMatch } from "@std/assert";
import fc from "fast-check";
import { Buffer } from "node:buffer";
import { CsvReader } from "../../utils/import/csv_reader.ts";
import { sheetDialect } from "../../utils/import/dialect.ts";
import { fixture, importHere, startTools } from "./support.ts";

const TABLE = `CREATE TABLE people (id INT PRIMARY KEY, name VARCHAR(20) NOT NULL, born DATE,
  balance DECIMAL(8,2), seen DATETIME, note TEXT)`;
const CSV = fixture("people.csv");
const PEOPLE = [
  [1, "Zoë Müller", "1990-02-01", "1234.50", "2024-03-04 13:05:00", 'says "hi", twice'],
  [2, "José", "1985-12-25", "-0.25", "2024-11-12 00:30:00", "two\nlines"],
  [3, "O'Neil", null, "7.00", null, "007"],
];
const GERMAN = CSV.replace(/,(?! )/g, ";").replace("1234.50", "1.234,50").replace(
  /\.(25|00)/g,
  ",$1",
).replace("1990-02-01", "01.02.1990");
const AMERICAN = CSV.replace("1990-02-01", "2/1/1990").replace("1985-12-25", "12/25/1985").replace(
  "1234.50",
  '"1,234.50"',
).replace("2024-03-04 13:05:00", "3/4/2024 1:05 PM").replace("00:30:00", "12:30 AM");

async function outcomeOf(tools, content, ...flags) {
  await tools.rows("DELETE FROM people");
  return await importHere(tools, "people.csv", content, ...flags);
}

Deno.test("a CSV file gives the same rows however it was saved", async () => {
  await using tools = await startTools(TABLE);
  const cases = {
    "plain": [CSV],
    "with a BOM and CRLF": [`\ufeff${CSV.replaceAll("\n", "\r\n")}`],
    "from an old Mac, without a last line break": [CSV.trimEnd().replaceAll("\n", "\r")],
    "Unicode text with tabs": [Buffer.from(`\ufeff${CSV.replace(/,(?! )/g, "\t")}`, "utf16le")],
    "Windows-1252": [Buffer.from(CSV, "latin1"), "--encoding=cp1252"],
    "from Excel for the Mac": [CSV.replaceAll("\n", "\r").replace("two\r", "two\n")],
    "with names of months": [
      CSV.replace("1990-02-01", "1-Feb-90").replace("1985-12-25", '"December 25, 1985"'),
    ],
    "German": [GERMAN],
    "with Excel's sep line": [`sep=;\n${GERMAN}`],
    "American": [AMERICAN, "--date-order=mdy"],
    "without a header": [CSV.slice(CSV.indexOf("\n") + 1), "--skip-header"],
    "with other names": [
      CSV.replace("name", "who"),
      "--header",
      "-c",
      "id,name,born,balance,seen,note",
    ],
    "with a title and empty rows": [`People,,,,,\n\n${CSV},,,,,\n\n`],
    "with a title above other names": [
      `People\n${CSV.replace(/.*/, "a,b,c,d,e,f")}`,
      "--header",
    ],
    "from R": [
      CSV.replace(/.*/, (names) => names.replace(/\w+/g, '"$&"')).replace(",007", ',"007"').replace(
        ",,",
        ",NA,",
      ),
    ],
    "with a compact date and an exponent": [
      CSV.replace("1990-02-01", "19900201").replace("7.00", "7e+00"),
    ],
    "with a day that shows the order": [
      CSV.replace("1985-12-25", "25/12/1985").replace("2024-11-12", "12/11/2024"),
    ],
    "with escapes": [CSV.replace('""hi""', '\\"hi\\"'), "--fields-escaped-by=\\", "--csv"],
    "with longer marks": [
      CSV.replace(/,(?! )/g, "||").replace(/(?<!two)\n/g, "~~"),
      "--fields-terminated-by=||",
      "--lines-terminated-by=~~",
    ],
    "for MS-DOS": [
      Buffer.from(CSV.replace("ë", "\x89").replace("ü", "\x81").replace("é", "\x82"), "latin1"),
      "--encoding=cp850",
    ],
    "named by MySQL's set": [Buffer.from(CSV, "latin1"), "--default-character-set=latin1"],
    "padded": [CSV.replace(/,(?! )/g, ", ").replace("id, name", "ID, Name")],
    "with a formula that keeps zeros": [CSV.replace("007", '="007"')],
  };
  for (const [name, [content, ...flags]] of Object.entries(cases)) {
    assertEquals([name, await outcomeOf(tools, content, ...flags)], [name, PEOPLE]);
  }
});

Deno.test("where a CSV file is doubtful, the message names the line and the cause", async () => {
  await using tools = await startTools(TABLE);
  const cases = [
    [Buffer.from(CSV, "latin1"), /Line 2 is not UTF-8.*--encoding/],
    ["", /is empty/],
    [AMERICAN, /Line 2: .*'2\/1\/1990'.*--date-order/],
    [CSV.replace("1990-02-01", "32905"), /Line 2: '32905'.* not a date/],
    [CSV.replace("1990-02-01", "1990-02-30"), /at line 2 .*Incorrect date/],
    [GERMAN.replace("1.234,50", "1.234"), /Line 2: .*'1.234'.*--decimal/],
    [CSV.replace("7.00", "7.005"), /at line 5 .*Data truncated for column 'balance'/],
    [CSV.replace("7.00", "$7"), /Line 5: '\$7' is not a number/],
    [CSV.replace("3,O", "1.2E+09,O"), /Line 5: .*scientific notation/],
    [CSV.replace("3,O", "3.5,O"), /Line 5: '3.5' is not a number/],
    [CSV.replace("3,O", "1,O"), /at line 5 .*Duplicate entry '1'/],
    [CSV.replace("José", "J".repeat(21)), /at line 3 .*Data too long/],
    [CSV.replace("O'Neil", "Neil, O"), /Line 5 has 7 fields, where 6/],
    [CSV.replace('lines"', "lines"), /quote that opens on line 3 is never closed/],
    [CSV.replace('""hi""', '\\"hi\\"'), /Line 2 has text after a closing quote/],
    [CSV.replace("13:05:00", "13:05:00.5"), /Line 2: column 'seen' cannot hold/],
    [CSV.replace("1990-02-01", "1-Feb-50"), /Line 2: '1-Feb-50'.* not a date/],
    [`,${CSV}`.replace(/^(?=\d,)/gm, "0,"), /Line 2: field 1 has a value, but no name/],
    [CSV.replace("name", "who"), /no column 'who'/],
    [`Exported,yesterday\n${CSV}`, /header is on line 2.*--ignore-lines=1/],
    ["1,a;b,c;d,e;f,g;h,i;j\n", /by "," or by ";"/],
  ];
  for (const [content, expected] of cases) {
    assertMatch(String(await outcomeOf(tools, content)), expected);
  }
});

Deno.test("a file is imported whole or not at all", async () => {
  await using tools = await startTools(
    "CREATE TABLE t (a INT PRIMARY KEY, b TEXT); INSERT INTO t VALUES (1, 'old')",
  );
  const many = Array.from({ length: 3000 }, (_, index) => `${index + 2},${"x".repeat(200)}\n`).join(
    "",
  );
  tools.write("t.csv", `a,b\n${many}2,again\n`);
  tools.write("t.txt", "1\tnew\r\n2\t\\N\r\n");
  const refused = await tools.run(["import", "-f", "test", "t.csv", "t.txt"]);
  assertEquals([refused.code, await tools.rows("SELECT * FROM t")], [1, [[1, "old"]]]);
  assertMatch(
    refused.stderr,
    /^ERROR 1062 \(23000\) at line 3002 in file: 't.csv'[^]*Duplicate[^]*'t.txt' was not imported/,
  );
  assertEquals(
    await tools.succeed(["import", "-r", "test", "t.txt"]),
    "test.t: Records: 2  Deleted: 1  Skipped: 0  Warnings: 0\n",
  );
  assertEquals(await tools.rows("SELECT * FROM t"), [[1, "new"], [2, null]]);
  assertMatch(
    await tools.succeed(["import", "-dil", "test", "t.csv"]),
    /Records: 3001 {2}Deleted: 0 {2}Skipped: 1/,
  );
});

Deno.test("records are the same wherever the pieces of the file end", () => {
  const cell = fc.string({ unit: fc.constantFrom("a", ",", '"', "\n", " ", "=") });
  const table = fc.array(fc.array(cell, { minLength: 1 }), { minLength: 1 });
  fc.assert(
    fc.property(table, fc.integer({ min: 1, max: 9 }), (rows, size) => {
      const quoted = (text) => /[,"\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
      const text = rows.map((row) => `${row.map(quoted)}\n`).join("");
      const reader = new CsvReader(sheetDialect(",", {}), 0);
      const pieces = text.match(new RegExp(`[^]{1,${size}}`, "g"));
      const records = [...pieces.flatMap((piece) => [...reader.push(piece)]), ...reader.end()];
      assertEquals(records.map(({ cells }) => cells), rows);
    }),
    { seed: 1, numRuns: 500 },
  );
});
