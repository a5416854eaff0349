import { assertEquals } from "@std/assert";
import { diskWith, faultsOf, fileAfter, insertOf, packed, repair } from "../maintenance/support.ts";
import { startTools } from "./support.ts";

const ARRAY_KEY = "UNIQUE KEY tags ((CAST(doc->'$.tags' AS CHAR(8) ARRAY)))";

Deno.test("array indexes, generated keys and histograms survive a dump and a fork", async () => {
  await using tools = await startTools(`SET sql_generate_invisible_primary_key = ON;
    CREATE TABLE \`a*/b\` (doc JSON, n INT, ${ARRAY_KEY});
    CREATE TABLE plain (n INT);
    INSERT INTO \`a*/b\` VALUES ('{"tags": ["x", "y"]}', 1), ('{"tags": []}', 2);
    INSERT INTO plain VALUES (1), (1), (NULL);
    ANALYZE TABLE \`a*/b\` UPDATE HISTOGRAM ON n WITH 1 BUCKETS;
    ANALYZE TABLE plain UPDATE HISTOGRAM ON n AUTO UPDATE;
    SET GLOBAL show_gipk_in_create_table_and_information_schema = OFF;
    CREATE DATABASE fork LIKE test`);
  await tools.succeed(["restore", "-Dcopy"], await tools.succeed(["dump", "test"]));
  const contents = async (database) => [
    await tools.rows(`SHOW CREATE TABLE ${database}.\`a*/b\``),
    await tools.rows(
      `SELECT my_row_id FROM ${database}.\`a*/b\` WHERE 'y' MEMBER OF (doc->'$.tags')`,
    ),
    await tools.rows(`SELECT table_name, JSON_REMOVE(histogram, '$."last-updated"')
      FROM information_schema.column_statistics WHERE schema_name = '${database}'`),
  ];
  const original = await contents("test");
  assertEquals(original.map((rows) => rows.length), [1, 1, 2]);
  assertEquals(await contents("copy"), original);
  assertEquals(await contents("fork"), original);
});

Deno.test("a file with an array index is checked, packed and repaired", async () => {
  const bytes = await fileAfter([
    `CREATE TABLE t (id INT PRIMARY KEY, doc JSON, ${ARRAY_KEY})`,
    insertOf(300, (id) => `${id}, '{"tags": [${id % 7 ? `"a${id}", "b${id}"` : ""}]}'`),
  ]);
  assertEquals(faultsOf(diskWith(bytes)), []);
  assertEquals(faultsOf(diskWith(packed(bytes))), []);
  const repaired = diskWith(bytes);
  assertEquals([repair(repaired), faultsOf(repaired)], [[], []]);
});
