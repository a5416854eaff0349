import { assertEquals } from "@std/assert";
import { formatDataType, resolveDataType } from "../../src/catalog/data_types.ts";
import { parseStatement } from "../../src/sql/mod.ts";

function shown(written: string) {
  const { statement } = parseStatement(`CREATE TABLE t (c ${written})`, { sqlMode: 0 });
  const [column] = statement.kind === "createTable" ? statement.elements : [];
  if (column.kind !== "columnDefinition") throw new Error("Not a column");
  const options = { collation: "utf8mb4_general_ci", sqlMode: 0, name: "c" };
  return formatDataType(resolveDataType(column.type, options));
}

const SHOWN_AS = [
  ["INT(5)", "int"],
  ["BOOL", "tinyint(1)"],
  ["MIDDLEINT ZEROFILL", "mediumint(8) unsigned zerofill"],
  ["NUMERIC", "decimal(10,0)"],
  ["FLOAT(8)", "float"],
  ["FLOAT(25)", "double"],
  ["DOUBLE(7,2) UNSIGNED", "double(7,2) unsigned"],
  ["BIT", "bit(1)"],
  ["YEAR(4)", "year"],
  ["TIMESTAMP(3)", "timestamp(3)"],
  ["CHAR", "char(1)"],
  ["VARCHAR(3) CHARACTER SET binary", "varbinary(3)"],
  ["TEXT(63)", "tinytext"],
  ["TEXT(64)", "text"],
  ["VARCHAR(20000)", "mediumtext"],
  ["ENUM('it''s ', 'a\\\\b')", "enum('it''s','a\\\\b')"],
  ["GEOMETRYCOLLECTION", "geomcollection"],
];

Deno.test("a type is shown as MySQL 8 shows it, and reads back the same", () => {
  for (const [written, expected] of SHOWN_AS) {
    assertEquals(shown(written), expected);
    assertEquals(shown(expected), expected);
  }
});
