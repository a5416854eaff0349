// Where replication meets other features, and rows could come to differ.
import { assertEquals } from "@std/assert";
import { startPair } from "./pair.ts";

Deno.test("rows without a key get the same new numbers, in whatever order they were committed", async () => {
  await using pair = await startPair();
  const { source, replica } = pair;
  await replica.query("START REPLICA");
  await source.query("CREATE TABLE t (n INT); BEGIN; INSERT t VALUES (1)");
  await (await source.connect()).query("INSERT t VALUES (2)");
  await source.query("COMMIT; ALTER TABLE t ADD id SERIAL");
  assertEquals((await pair.settle()).Last_SQL_Error, "");
  assertEquals(await replica.rows("TABLE t ORDER BY n"), await source.rows("TABLE t ORDER BY n"));
});
