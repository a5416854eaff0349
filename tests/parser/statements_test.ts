import { assertEquals, assertThrows } from "@std/assert";
import { parseProgramBody, parseStatement } from "../../src/sql/mod.ts";
import * as groups from "./statement_cases.ts";
import { errorOf, parse } from "./support.ts";

/** The part of a tree that a pattern speaks of. Lists keep their length. */
function partOf(node, pattern) {
  if (typeof node !== "object" || typeof pattern !== "object") return node;
  if (Array.isArray(node)) return node.map((item, index) => partOf(item, pattern[index]));
  return Object.fromEntries(
    Object.keys(pattern).map((field) => [field, partOf(node[field], pattern[field])]),
  );
}

for (const [group, cases] of Object.entries(groups)) {
  Deno.test(`statements: ${group.toLowerCase()}`, () => {
    for (const [sql, pattern] of cases) assertEquals(partOf(parse(sql), pattern), pattern, sql);
  });
}

Deno.test("a program's text parses back to its body", () => {
  const { body, bodyText } = parse(
    "CREATE PROCEDURE p() /*!50003 BEGIN*/ COMMIT; -- a\n/*!99999 b */ /*!50003 END */ -- c",
  );
  assertEquals(parseProgramBody(bodyText, 0), body);
});

Deno.test("a text of several statements is read one at a time", () => {
  const sql = "SELECT ?, ?; /*!40101 DO 1 */;; DO 2 ; -- the end\n;";
  const first = parseStatement(sql, { sqlMode: 0 });
  assertEquals([first.placeholderCount, sql.slice(first.end, first.end + 3)], [2, "/*!"]);
  const second = parseStatement(sql, { sqlMode: 0, start: first.end });
  assertEquals(sql.slice(second.end, second.end + 4), "DO 2");
  assertEquals(parseStatement(sql, { sqlMode: 0, start: second.end }).end, sql.length);
  assertEquals(parseStatement("DO 1; 'open", { sqlMode: 0 }).end, 6);
});

Deno.test("a syntax error quotes the text and names its line", () => {
  assertEquals(errorOf("\nSELECT a\nFROM WHERE b;").details, { near: "WHERE b", line: 2 });
  assertEquals(errorOf("SELECT 1 +").details, { near: "", line: 1 });
  assertEquals(errorOf("SELECT 'open").details.near, "'open");
  assertEquals(errorOf("DO 1; DO 2").details.near, "DO 2");
  assertEquals(errorOf(`) ${"😀".repeat(200)}`).details.near, `) ${"😀".repeat(78)}`);
  const options = { sqlMode: 0, allowPlaceholders: false };
  assertEquals(assertThrows(() => parseStatement("SELECT ?", options)).details.near, "?");
});

Deno.test("refused statements have MySQL's numbers", () => {
  const refusals = {
    1064: [
      "CREATE TABLE t ()",
      "CREATE TABLE t (a VARCHAR)",
      "CREATE TABLE t (a INT DEFAULT b)",
      "CREATE TABLE t (a constructor)",
      "CREATE TABLE t (a INT) ENGINE=x,",
      "CREATE VIEW v AS SELECT ?",
      "CREATE PROCEDURE p() LOOP END LOOP",
      "LEAVE a",
    ],
    1065: ["", " \n", ";"],
    1235: [
      "START GROUP_REPLICATION",
      "CREATE USER u IDENTIFIED BY 'a' AND IDENTIFIED BY 'b'",
      "HELP contents",
      "DROP TABLESPACE s",
      "ALTER TABLE t DISCARD PARTITION p TABLESPACE",
      "INSERT t VALUES (1) RETURNING a",
      "DELETE FROM t RETURNING a",
    ],
    1310: ["CREATE PROCEDURE p() a: BEGIN END b"],
    1337: ["CREATE PROCEDURE p() BEGIN DECLARE c CURSOR FOR SELECT 1; DECLARE a INT; END"],
    1407: ["SIGNAL SQLSTATE '00000'"],
  };
  for (const [errno, statements] of Object.entries(refusals)) {
    for (const sql of statements) assertEquals(errorOf(sql).errno, Number(errno), sql);
  }
});
