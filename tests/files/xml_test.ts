import { assertEquals } from "@std/assert";
import { XmlReader } from "../../src/dml/files/xml_reader.ts";
import { startWithFolder } from "./support.ts";

const DOCUMENT = `<?xml version="1.0"?>
<list><!-- <row id="9"/> -->
<row id="1" name="é &amp; &lt;b> &#65;"/>
<row><id>2</id><name> b
c </name><other>z</other></row>
<row><field name="id">3</field><field name="name" xsi:nil="true" /></row>
<group town="7"><row id='4'><name></name></row><row id="5"><name><![CDATA[<x>]]></name></row></group>
<row id="6"></row>
</list>`;

// The rows are those that MySQL 8.4 loads.
Deno.test("LOAD XML takes attributes, elements and fields, also from around a row", async () => {
  await using place = await startWithFolder();
  const path = `${place.folder}/rows.xml`;
  Deno.writeTextFileSync(path, DOCUMENT);
  await place.run("CREATE TABLE t (id INT PRIMARY KEY, name VARCHAR(20) DEFAULT 'd', town INT)");
  await place.run(`LOAD XML INFILE '${path}' INTO TABLE t`);
  assertEquals((await place.run("TABLE t")).rows, [
    [1, "é & <b> &#65;", null],
    [2, "b\nc ", null],
    [3, null, null],
    [4, null, 7],
    [5, "<x>", 7],
    [6, null, null],
  ]);
  await place.run(`LOAD XML INFILE '${path}' REPLACE INTO TABLE t ROWS IDENTIFIED BY '<row>'
    IGNORE 4 ROWS (id, @name) SET name = UPPER(@name)`);
  assertEquals((await place.run("SELECT name FROM t WHERE id IN (2, 5)")).rows, [["b\nc "], [
    "<X>",
  ]]);
});

Deno.test("the rows of an XML text do not depend on how it is cut into pieces", () => {
  const bytes = new TextEncoder().encode(DOCUMENT);
  const rowsWithPieces = (size) => {
    const reader = new XmlReader({
      fields: ["id", "name", "town"],
      rowTag: "row",
      ignoredRows: 0,
      maxRowLength: 1000,
    });
    const rows = [];
    for (let at = 0; at < bytes.length + size; at += size) {
      reader.feed(at < bytes.length ? bytes.subarray(at, at + size) : null);
      while (reader.next()) rows.push([[...reader.bytes], [...reader.starts], [...reader.ends]]);
    }
    return rows;
  };
  const whole = rowsWithPieces(bytes.length);
  assertEquals(whole.length, 6);
  for (let size = 1; size < 40; size++) assertEquals(rowsWithPieces(size), whole);
});
