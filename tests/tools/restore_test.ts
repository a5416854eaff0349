import { assertEquals, assertMatch } from "@std/assert";
import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import { run } from "../../utils/restore/mod.ts";
import { fixture, runHere, startTools } from "./support.ts";

const DUMP = fixture("people.sql");
const PEOPLE = [[1, "Zoë; Müller\n."], [2, "O'Neil\r\n\n."]];
const fromWindows = DUMP.replaceAll("\n", "\r\n");
const latin1 = (text) => Buffer.from(text, "latin1");
const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");

/** Restores each case into a database of its own. In this process, as there are many. */
async function restoreEach(tools, cases, check) {
  for (const [index, [name, [content, ...rest]]] of Object.entries(cases).entries()) {
    const database = `d${index}`;
    const flags = [`-D${database}`, ...rest.filter((each) => typeof each === "string")];
    const path = tools.path(tools.write("dump.sql", content));
    const { code, stderr } = await runHere(tools, run, [...flags, path]);
    const expected = rest.find((each) => each instanceof RegExp) ?? /^$/;
    await check({ name, database, expected, code, stderr });
  }
}

Deno.test("a dump gives the same rows however it was saved", async () => {
  await using tools = await startTools();
  await restoreEach(tools, {
    "as written": [DUMP],
    "with a BOM and CRLF": [`\ufeff${fromWindows}\x1a`],
    "gzipped in two parts": [
      Buffer.concat([gzipSync(DUMP.slice(0, 300)), gzipSync(DUMP.slice(300))]),
    ],
    "from PowerShell": [utf16(fromWindows.replace("NAMES utf8mb4", "NAMES latin1"))],
    "UTF-16BE without a mark": [utf16(DUMP).subarray(2).swap16()],
    "declared Latin-1": [latin1(DUMP.replace("NAMES utf8mb4", "NAMES latin1"))],
    "undeclared Latin-1": [
      latin1(DUMP.replace("/*!40101 SET NAMES utf8mb4 */;", "")),
      /Line 20 .* read as Latin-1/,
    ],
    "saved again as Latin-1": [latin1(DUMP), "--encoding=latin1"],
    "with complaints among the statements": [
      `nohup: ignoring input\n${DUMP}`.replace(
        "DROP TABLE",
        "mysqldump: Error: 'It's denied' when trying to dump tablespaces\nDROP TABLE",
      ),
    ],
    "below PowerShell's report of a warning": [
      utf16(
        `mysqldump.exe : mysqldump: [Warning] Insecure.\nAt line:1 char:1\n+ mysqldump -p'x\n    + CategoryInfo : None\n \n${DUMP}`,
      ),
    ],
    "in a code fence": [`\`\`\`sql\n${DUMP}\n\`\`\`\n`],
    "joined from two with marks": [`\ufeff${DUMP}\n\ufeff${DUMP}`],
    "typed, without the last semicolon": [
      DUMP.slice(DUMP.indexOf("DROP"), DUMP.indexOf(";\n\n/*!40101 SET SQL_MODE")) + "\n",
    ],
    "the later part of HeidiSQL's": [
      `${DUMP}\n/*!40014 SET FOREIGN_KEY_CHECKS=IFNULL(@OLD_FOREIGN_KEY_CHECKS, 1) */;`,
    ],
    "after a warning": [`mysqldump: [Warning] Using a password can be insecure.\n${DUMP}`],
  }, async ({ name, database, expected, code, stderr }) => {
    assertMatch(stderr, expected, `${name}: ${stderr}`);
    assertEquals([name, code, await tools.rows(`SELECT * FROM ${database}.people`)], [
      name,
      0,
      PEOPLE,
    ]);
  });
});

Deno.test("a file that cannot be restored is refused with the cause", async () => {
  await using tools = await startTools();
  await restoreEach(tools, {
    "cut in a list of rows": [
      DUMP.slice(0, DUMP.indexOf(",\n(2,")),
      /cut short: the statement on line 20 .* was not run/,
    ],
    "cut between statements": [
      DUMP.slice(0, DUMP.indexOf("INSERT INTO")),
      /cut short: its closing/,
    ],
    "cut before COMMIT": [
      "CREATE TABLE t (a INT);\nSTART TRANSACTION;\nINSERT INTO t VALUES (1);\n",
      /cut short[^]*began on line 2 .* rolled back/,
    ],
    "phpMyAdmin's, cut": [
      "-- phpMyAdmin SQL Dump\nSTART TRANSACTION;\nCREATE TABLE people (a INT);\nINSERT INTO people VALUES (1);\n",
      /cut short.* after line 4\n.*Nothing was applied\n.*--force/,
    ],
    "Adminer's, cut": ["-- Adminer 4.8.1 MySQL 8.0 dump\n\nSET NAMES utf8;\n", /cut short/],
    "cut before its condition": ["DELETE FROM t\n", /cut short/],
    "ended by its writer's error": [
      "DO 1;\nmysqldump: Got error: 2013: Lost connection\n",
      /line 2 holds an error .*2013/,
    ],
    "ended by PHP": ["DO 1;\n<br />\n<b>Fatal error</b>: no memory", /line 2 holds an error/],
    "for the shell": ["DO 1;\nsource more.sql\n", /Line 2 .*vaquita sql/],
    "cut gzip": [gzipSync(DUMP).subarray(0, 200), /cut short or damaged/],
    "empty": ["", /holds no statements/],
    "cut zip": ["PK\x03\x04rest", /cut short or damaged/],
    "Latin-1 that claims UTF-8": [
      latin1(DUMP),
      /line 20 holds text that is not UTF-8.*--encoding=latin1/,
    ],
    "garbled by a console": [utf16(DUMP.replace("ë", "├½")), /garbled by a Windows console/],
  }, async ({ name, database, expected, code, stderr }) => {
    assertMatch(stderr, expected, `${name}: ${stderr}`);
    const rows = await tools.rows(`TABLE ${database}.people`).catch(() => []);
    assertEquals([name, code, rows], [name, 1, []]);
  });
});

Deno.test("an error names its line and what was applied, and --force goes on", async () => {
  await using tools = await startTools();
  const script =
    "CREATE TABLE t (a INT PRIMARY KEY);\n\nINSERT INTO t VALUES (1);\nINSERT INTO t\nVALUES (1);\nINSERT INTO t VALUES (2);\n";
  const [stopped, forced, nowhere] = await Promise.all(
    [["-Da"], ["-Db", "-f"], []].map((flags) => tools.run(["restore", ...flags], script)),
  );
  assertEquals([stopped.code, forced.code, nowhere.code], [1, 1, 1]);
  assertMatch(
    stopped.stderr,
    /^ERROR 1062 \(23000\) at line 4: .*\n.*before line 4 were applied \(2 in all\)/,
  );
  assertMatch(forced.stderr, /applied: 3, failed: 1/);
  assertMatch(nowhere.stderr, /give one with -D\n.*Nothing was applied/);
  assertEquals(await tools.rows("SELECT * FROM a.t; SELECT * FROM b.t"), [[[1]], [[1], [2]]]);
});

Deno.test("a value that the server had to change is reported", async () => {
  await using tools = await startTools();
  const dump = DUMP.replace("Müller", "M".repeat(50));
  await restoreEach(tools, { "too long": [dump] }, ({ code, stderr }) => {
    assertMatch(stderr, /^Warning \(Code \d+\) at line 20: .*'name'/);
    assertEquals(code, 0);
  });
});

Deno.test("a dump of the 1990s loads, with Latin-1 text beside raw bytes", async () => {
  await using tools = await startTools();
  const dump = latin1(`# MySQL dump 4.0
#
# Table structure for table 'old'
CREATE TABLE old (
  id int(11) DEFAULT '0' NOT NULL auto_increment,
  name char(20), picture blob, changed timestamp(14),
  PRIMARY KEY (id)
) TYPE=ISAM;
INSERT INTO old VALUES (1,'Bj\xf6rn','\xc3\xa9\xff\\0\xa0',19970505123000);
`);
  const [old, modern] = await Promise.all(
    [["-Dtest", "--sql-mode=MYSQL321"], ["-Dother"]].map((flags) =>
      tools.run(["restore", ...flags], dump)
    ),
  );
  assertEquals([old.code, modern.code], [0, 1]);
  assertMatch(modern.stderr, /try --sql-mode=MYSQL321/);
  assertEquals(await tools.rows("SELECT name, HEX(picture), YEAR(changed) FROM old"), [[
    "Björn",
    "C3A9FF00A0",
    1997,
  ]]);
});

Deno.test("a BLACKHOLE table keeps the rows that a dump has for it", async () => {
  await using tools = await startTools();
  const dump = `SET @OLD_SQL_MODE=@@SQL_MODE, SQL_MODE='';
CREATE TABLE \`hollow\` (\n  n INT\n) ENGINE=BLACKHOLE DEFAULT CHARSET=latin1;
CREATE TABLE \`full\` (\n  n INT\n) ENGINE=BLACKHOLE DEFAULT CHARSET=latin1;
LOCK TABLES \`full\` WRITE; INSERT INTO \`full\` VALUES (1); UNLOCK TABLES;
SET SQL_MODE=@OLD_SQL_MODE;`;
  await restoreEach(tools, { dump: [dump] }, async ({ database, code, stderr }) => {
    assertMatch(stderr, /^.*InnoDB for table 'full'\n$/);
    await tools.rows(`INSERT INTO ${database}.hollow VALUES (2)`);
    const rows = await tools.rows(`TABLE ${database}.full UNION TABLE ${database}.hollow`);
    assertEquals([code, rows], [0, [[1]]]);
  });
});

Deno.test("-D changes no database that the dump names", async () => {
  await using tools = await startTools(
    "CREATE DATABASE live; CREATE TABLE live.live (a INT); INSERT INTO live.live VALUES (7)",
  );
  const rest = `CREATE TABLE live.live (a INT); INSERT INTO \`live\`.\`live\` VALUES (1);
    CREATE VIEW live.v AS SELECT live.a + live.live.a AS b FROM (live.live);
    ALTER DATABASE live CHARSET latin2;`;
  await restoreEach(tools, {
    "by USE": [`/*!40000 DROP DATABASE IF EXISTS live*/; CREATE DATABASE live; USE live; ${rest}`],
    "by qualified names alone": [rest],
  }, async ({ name, database, code, stderr }) => {
    assertMatch(stderr, new RegExp(`^[^\n]*'live' goes into '${database}'\n$`), stderr);
    assertEquals([name, code, await tools.rows(`TABLE ${database}.v`)], [name, 0, [[2]]]);
  });
  const two = "USE other; DROP TABLE IF EXISTS live;\nUSE live;";
  const file = tools.write("two.sql", two);
  for (
    const { code, stderr } of await Promise.all([
      tools.run(["restore", "-Dlive", file]),
      tools.run(["restore", "-Dlive"], two),
    ])
  ) {
    assertMatch(stderr, /Line 1 names the database 'other'.*leave out -D/);
    assertEquals(code, 1);
  }
  // So mysqldump frames a routine, also in a dump that has no USE.
  const late = await tools.run(
    ["restore", "-Dlate"],
    "CREATE TABLE t (a INT); ALTER DATABASE live CHARSET latin2;",
  );
  assertEquals([late.code, late.stderr.includes("goes into 'late'")], [0, true]);
  const turning = await tools.run(["restore", "-Dfresh"], "CREATE TABLE t (a INT);\nUSE live;");
  assertMatch(turning.stderr, /Line 2 names the database 'live'/);
  assertEquals(await tools.rows("TABLE live.live; SHOW TABLES FROM live"), [[[7]], [["live"]]]);
});

Deno.test("a geometry column gives way to the rows that version 0.1 let into it", async () => {
  await using tools = await startTools();
  const point = "0x000000000101000000000000000000F03F0000000000000040";
  const dump = `CREATE TABLE \`t\` (
  \`s\` text,
  \`g\` point NOT NULL /*!80003 SRID 4326 */,
  \`kept\` point /*!80003 SRID 0 */ DEFAULT NULL,
  \`added\` point NOT NULL,
  SPATIAL KEY \`g\` (\`g\`),
  SPATIAL KEY \`added\` (\`added\`)
) ENGINE=InnoDB;
LOCK TABLES \`t\` WRITE;
INSERT INTO \`t\` VALUES\n('',${point},${point},''),('a,',${point},NULL,${point});
UNLOCK TABLES;`;
  await restoreEach(tools, { dump: [dump] }, async ({ database, code, stderr }) => {
    assertMatch(stderr, /^.*`g` holds values of another SRID.*\n.*`added` holds empty.*\n$/);
    assertEquals([code, await tools.rows(`SELECT s, ST_Y(g), ST_Y(added) FROM ${database}.t`)], [
      0,
      [["", 2, null], ["a,", 2, 2]],
    ]);
    const [[, definition]] = await tools.rows(`SHOW CREATE TABLE ${database}.t`);
    assertEquals(definition.match(/SRID \d+|SPATIAL KEY \S+/g), ["SRID 0", "SPATIAL KEY `g`"]);
  });
});
