import { assert, assertEquals } from "@std/assert";
import { Command } from "../support/raw_client.ts";
import { startServer } from "../support/server.ts";

async function statusOf(client, scope) {
  const rows = await client.rows(`SHOW ${scope} STATUS`);
  return Object.fromEntries(rows.map(([name, value]) => [name, Number(value)]));
}

Deno.test("statements are counted by kind, for the session and beyond its end", async () => {
  await using server = await startServer();
  const [first, second] = [await server.raw(), await server.raw()];
  const before = await statusOf(second, "GLOBAL");
  for (const sql of ["SELECT 1", "SELECT 2", "COMMIT"]) await first.rows(sql);
  const own = await statusOf(first, "SESSION");
  assertEquals([own.Com_select, own.Com_commit, own.Com_update], [2, 1, 0]);
  await first.command(Command.RESET_CONNECTION);
  assertEquals((await statusOf(first, "SESSION")).Com_select, 0);
  const after = await statusOf(second, "GLOBAL");
  assertEquals([after.Com_select - before.Com_select, after.Questions - before.Questions], [2, 6]);
});

Deno.test("bytes, flushes, opened tables and slow statements are counted", async () => {
  await using server = await startServer();
  const client = await server.raw();
  await client.rows("CREATE TABLE t (a INT)");
  await client.rows("FLUSH TABLES");
  const before = await statusOf(client, "GLOBAL");
  await client.rows("SELECT * FROM t");
  await client.rows(`SELECT REPEAT('${"x".repeat(1000)}', 200) AS filler`);
  await client.rows("SET long_query_time = 0.01");
  await client.rows("DO SLEEP(0.03)");
  const after = await statusOf(client, "GLOBAL");
  const growth = (name) => after[name] - before[name];
  assertEquals(["Opened_tables", "Open_tables"].map(growth), [1, 1]);
  assertEquals(after.Flush_commands, 1);
  assert(growth("Slow_queries") >= 1);
  assert(growth("Bytes_received") > 1000 && growth("Bytes_received") < 2000);
  assert(growth("Bytes_sent") > 200_000 && growth("Bytes_sent") < 210_000);
});
