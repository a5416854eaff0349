// What drivers and tools send as they connect. One refusal here loses the whole client.
import { assertEquals } from "@std/assert";
import { startServer } from "../support/server.ts";

const DRIVER_VARIABLES = `auto_increment_increment character_set_client character_set_connection
  character_set_results character_set_server collation_server collation_connection init_connect
  interactive_timeout license lower_case_table_names max_allowed_packet net_buffer_length
  net_write_timeout performance_schema query_cache_size query_cache_type sql_mode system_time_zone
  time_zone transaction_isolation tx_isolation wait_timeout`.split(/\s+/);

Deno.test("every variable that a JDBC driver reads at once exists", async () => {
  await using server = await startServer();
  const client = await server.raw();
  const [row] = await client.rows(`SELECT ${DRIVER_VARIABLES.map((name) => `@@${name}`)}`);
  assertEquals(row.filter((value) => value !== null).length, DRIVER_VARIABLES.length);
});

Deno.test("the opening statements of ORMs, dumpers and GUIs succeed", async () => {
  await using server = await startServer();
  const client = await server.raw();
  const statements = [
    "SET NAMES 'utf8mb4' COLLATE 'utf8mb4_0900_ai_ci', SESSION sql_mode = 'NO_AUTO_CREATE_USER'",
    "/*!999999\\- enable the sandbox mode */",
    "SHOW PLUGINS",
    "SHOW SLAVE STATUS",
    "FLUSH TABLES WITH READ LOCK",
    "UNLOCK TABLES",
    "SELECT j->>'$.a' FROM (SELECT JSON_OBJECT('a', 1) j) t LEFT JOIN LATERAL (SELECT t.j k) u ON 1",
  ];
  for (const sql of statements) assertEquals((await client.query(sql)).error, undefined, sql);
});

Deno.test("GET_LOCK holds a second connection back until the first lets go", async () => {
  await using server = await startServer();
  const [first, second] = [await server.raw(), await server.raw()];
  await first.rows("DO GET_LOCK('turn', 0)");
  assertEquals(await second.rows("SELECT GET_LOCK('turn', 0.05)"), [["0"]]);
  const waiting = second.rows("SELECT GET_LOCK('turn', 10)");
  await first.rows("DO RELEASE_LOCK('turn')");
  assertEquals(await waiting, [["1"]]);
});
