import { assertEquals, assertMatch } from "@std/assert";
import { importHere, startTools } from "./support.ts";

const typesOf = async (tools, table) =>
  (await tools.rows(`SHOW COLUMNS FROM ${table}`)).map(([name, type]) => `${name} ${type}`);

Deno.test("--create chooses types that keep every value", async () => {
  await using tools = await startTools();
  const columns = {
    "id int": ["1", "-20"],
    "zip varchar(255)": ["12345", "01234"],
    "phone varchar(255)": ["+4712345678", "12"],
    "big bigint": ["9007199254740", ""],
    "card decimal(22,0)": ["1234567890123456789012", "1"],
    "price decimal(18,3)": ["1.5", "1234.125"],
    "tiny double": ["1e-07", "2.5"],
    "day date": ["2024-02-29", ""],
    "no day varchar(255)": ["2024-02-29", "2023-02-29"],
    "seen datetime(3)": ["2024-01-02 03:04:05.678", "2024-01-02 00:00:00.000"],
    "zoned varchar(255)": ["2024-01-02T03:04:05+01:00", ""],
    "at time": ["10:20:30", ""],
    "score varchar(255)": ["3:1", "2:10"],
    "version varchar(255)": ["1.2.3", "10.11.12.13"],
    "long text": ["x".repeat(300), ""],
  };
  const rows = [0, 1].map((index) => Object.values(columns).map((values) => values[index]));
  const header = Object.keys(columns).map((column) => column.replace(/ \S+$/, ""));
  const loaded = await importHere(tools, "t.csv", [header, ...rows].join("\n"), "--create");
  assertEquals(await typesOf(tools, "t"), Object.keys(columns));
  const shown = (value) => String(value ?? "").replace(/^(1\.5)00$|^(1e-)0(7)$/, "$1$2$3");
  assertEquals(loaded.map((row) => row.map(shown)), rows.map((row) => row.map(shown)));
});

Deno.test("--create finds the layout without a table to go by", async () => {
  await using tools = await startTools();
  const sheet = "Prices\r\n;Preis;preis;Tag;Ja;\r\n0;1.234,5;2,5;04.03.2024;TRUE;\r\n";
  assertEquals(await importHere(tools, "t.csv", sheet, "--create"), [
    [0, "1234.5", "2.5", "2024-03-04", 1],
  ]);
  assertEquals(await typesOf(tools, "t"), [
    "column_1 int",
    "Preis decimal(18,1)",
    "preis_2 decimal(18,1)",
    "Tag date",
    "Ja tinyint(1)",
  ]);
  assertEquals(
    await importHere(tools, "groups.csv", "a;b\n1,5;1.000.000\n1.000.000;2\n", "--create"),
    [["1.5", "1.000.000"], ["1000000.0", "2"]],
  );
  assertEquals(await importHere(tools, "one.csv", "price\n1\n2\n", "--create"), [[1], [2]]);
  assertEquals(await importHere(tools, "one.csv", "price\n3\n", "--create"), [[1], [2], [3]]);
  assertEquals(await importHere(tools, "r.csv", '"a","b"\n"1",2\n"2",NA\n', "--create"), [
    ["1", 2],
    ["2", null],
  ]);
  assertEquals(await importHere(tools, "bare.tsv", "1\ta\n", "--create", "--skip-header"), [[
    1,
    "a",
  ]]);
});

Deno.test("a file that --create refuses leaves no table", async () => {
  await using tools = await startTools();
  for (
    const [content, expected] of [
      ["1,Anna\n2,Bob\n", /Line 1 could be a header or data/],
      ["a,b\n1,01/02/2024\n", /Line 2: .*--date-order/],
      ["a;b\n1;1,234\n", /Line 2: .*--decimal/],
      ["a,b\n1,2\n1,2,3\n", /Line 3 has 3 fields/],
      ["a,b\nx,1\ny,2\nTotal,3\n", /Line 4 looks like a row of totals/],
      ["", /is empty/],
    ]
  ) assertMatch(String(await importHere(tools, "t.csv", content, "--create")), expected);
  assertEquals(await tools.rows("SHOW TABLES"), []);
});
