// Files with tabs, which a server or a spreadsheet may have written.
import { assertEquals, assertMatch } from "@std/assert";
import fc from "fast-check";
import { Buffer } from "node:buffer";
import { importHere, startTools } from "./support.ts";

const TABLE = "CREATE TABLE t (id INT PRIMARY KEY, name VARCHAR(40), day DATE)";
const PLAIN = "1\tAnna\t2024-03-05\n2\tBob\t\\N\n";
const HEADER = "id\tname\tday\n";
const ROWS = [[1, "Anna", "2024-03-05"], [2, "Bob", null]];
const withName = (name) => [[1, name, "2024-03-05"], ROWS[1]];
const utf16 = (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le");

async function checkEach(tools, cases) {
  for (const [name, [expected, file, content, ...flags]] of Object.entries(cases)) {
    await tools.rows("DELETE FROM t; INSERT INTO t VALUES (0, 'old', NULL)");
    const outcome = await importHere(tools, file, content, "--delete", ...flags);
    if (!(expected instanceof RegExp)) assertEquals([name, outcome], [name, expected]);
    else {
      assertMatch(String(outcome), expected, `${name}: ${outcome}`);
      assertEquals([name, await tools.rows("TABLE t")], [name, [[0, "old", null]]]);
    }
  }
}

Deno.test("a file with tabs gives the same rows however it was saved", async () => {
  await using tools = await startTools(TABLE);
  const sheet = PLAIN.replace("\\N", "");
  await checkEach(tools, {
    "by a server": [ROWS, "t.txt", PLAIN],
    "with a header": [ROWS, "t.txt", HEADER + PLAIN],
    "with a title": [ROWS, "t.txt", `People\n\n${HEADER}${sheet}`],
    "with a header to skip": [ROWS, "t.txt", `a\tb\tc\n${PLAIN}`, "--ignore-lines=1"],
    "with other names": [ROWS, "t.txt", `a\tb\tc\n${PLAIN}`, "--header"],
    "in UTF-16": [ROWS, "t.txt", utf16(PLAIN)],
    "with CR": [ROWS, "t.tsv", PLAIN.replaceAll("\n", "\r")],
    "with mixed and blank lines": [ROWS, "t.tsv", `${PLAIN.replace("\n", "\r\n\n")} \n`],
    "without the last line break": [ROWS, "t.tsv", PLAIN.trimEnd()],
    "with semicolons": [ROWS, "t.txt", sheet.replaceAll("\t", ";")],
    "with a word for NULL": [ROWS, "t.txt", PLAIN.replace("\\N", "n/a"), "--null=n/a"],
    "with short dates": [ROWS, "t.txt", PLAIN.replace("2024-03-05", "5/3/24"), "--date-order=dmy"],
    "with a field left out": [ROWS, "t.txt", PLAIN.replace(/^(?=.)/gm, "x\t"), "-c@x,id,name,day"],
    "an empty string": [withName(""), "t.txt", sheet.replace("Anna", "")],
    "escapes": [withName("a\t\\\n"), "t.txt", sheet.replace("Anna", "a\\t\\\\\\\n")],
    "escapes below a header": [
      withName("a\\\n"),
      "t.txt",
      HEADER + sheet.replace("Anna", "a\\\\\\n"),
    ],
    "a path": [withName("C:\\temp\\new"), "t.tsv", sheet.replace("Anna", "C:\\temp\\new")],
    "a server's quotes": [withName('"A"'), "t.txt", PLAIN.replace("Anna", '"A"')],
    "a spreadsheet's": [withName('"A"'), "t.txt", utf16(sheet.replace("Anna", '"""A"""'))],
    "a header alone": [[], "t.tsv", HEADER],
    "short rows to adjust": [[[1, "Anna", null]], "t.txt", "1\tAnna\n", "--ignore"],
  });
});

Deno.test("a doubtful or empty file with tabs leaves the table as it was", async () => {
  await using tools = await startTools(TABLE);
  const many = Array.from({ length: 3000 }, (_, id) => `${id}\t${"é".repeat(40)}\t2024-03-05\n`)
    .join("");
  await checkEach(tools, {
    "empty": [/empty of rows/, "t.txt", ""],
    "blank": [/empty of rows/, "t.txt", "\r\n\r\n"],
    "all skipped": [/empty of rows/, "t.txt", PLAIN, "--ignore-lines=5"],
    "a late short date": [/Line 3001: .*--date-order/, "t.txt", `${many}-1\tx\t05.03.24\n`],
    "a code page": [/Line 2 is not UTF-8/, "t.txt", Buffer.from(PLAIN.replace("o", "ö"), "latin1")],
    "escape or not": [/Line 2: a backslash/, "t.tsv", `${HEADER}1\ta\\nb\t\n`],
    "a wrong name": [/no column 'date'/, "t.txt", HEADER.replace("day", "date") + PLAIN],
  });
});

Deno.test("we read a server's file as LOAD DATA does", async () => {
  await using tools = await startTools("CREATE TABLE t (id INT PRIMARY KEY, s TEXT, b BLOB)");
  const text = fc.option(fc.string({ unit: fc.constantFrom(...'a"\\\t\n\r\0N, é') }));
  const escaped = (value) => value?.replace(/[\\\t\n]/g, "\\$&").replaceAll("\0", "\\0") ?? "\\N";
  await fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(text, text), { minLength: 1 }), async (rows) => {
      const file = rows.map((row, id) => `${id}\t${row.map(escaped).join("\t")}\n`).join("");
      const expected = rows.map(([s, b], id) => [id, s, b === null ? null : Buffer.from(b)]);
      // A word for NULL is more than LOAD DATA can be told.
      for (const flags of [[], ["--null=never"]]) {
        assertEquals(await importHere(tools, "t.txt", file, "--delete", ...flags), expected);
      }
    }),
    { seed: 1, numRuns: 30 },
  );
});

Deno.test("a file with tabs is held to one decimal mark", async () => {
  await using tools = await startTools("CREATE TABLE t (id INT, amount DECIMAL(9,3))");
  const text = "1\t1.234\n2\t5,5\n";
  assertMatch(await importHere(tools, "t.txt", text), /Line 2: .*--decimal/);
  assertEquals(await importHere(tools, "t.txt", text, "--decimal=comma"), [[1, "1234.000"], [
    2,
    "5.500",
  ]]);
});

Deno.test("a number is a member of its ENUM, or its place where no member is a number", async () => {
  await using tools = await startTools("CREATE TABLE t (stars ENUM('5','3'), size ENUM('s','m'))");
  assertMatch(await importHere(tools, "t.txt", "5\ts\n2\ts\n"), /Line 2: .*cannot hold '2'/);
  assertEquals(await importHere(tools, "t.txt", "3\t2\n\\N\ts\n"), [["3", "m"], [null, "s"]]);
});
