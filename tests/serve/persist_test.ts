// What SET PERSIST keeps from one start to the next. Its statements are in tests/sql/session/.
import { assertEquals, assertRejects } from "@std/assert";
import { FileDisk } from "../../src/storage/mod.ts";
import { openEngine } from "../access/support.ts";
import { temporaryFolder } from "../support/server.ts";

async function rowAfterStart(path, variables, sql) {
  await using site = await openEngine({ disk: new FileDisk(path), variables });
  return (await site.owner.rows(sql))[0];
}

Deno.test("persisted values outrank options, in the order in which they were set", async () => {
  using folder = temporaryFolder();
  {
    await using site = await openEngine({ disk: new FileDisk(folder.path) });
    await site.owner.rows(`SET PERSIST collation_server = latin1_bin, character_set_server = ascii;
      SET PERSIST TRANSACTION ISOLATION LEVEL READ COMMITTED;
      SET PERSIST_ONLY innodb_buffer_pool_size = 8388608, character_set_results = NULL`);
    await Promise.all(["max_connections = 7", "long_query_time = 0.5", "init_connect = 'DO \"é\"'"]
      .map((item) => site.logIn("root").rows(`SET PERSIST ${item}`)));
  }
  const sql = `SELECT @@collation_server, @@transaction_isolation, @@innodb_buffer_pool_size,
    @@GLOBAL.character_set_results IS NULL, @@max_connections, @@long_query_time, @@init_connect`;
  assertEquals(
    await rowAfterStart(
      folder.path,
      { max_connections: "9", collation_server: "utf8mb4_bin" },
      sql,
    ),
    ["ascii_general_ci", "READ-COMMITTED", "8388608", "1", "7", "0.500000", 'DO "é"'],
  );
  const withoutThem = { persisted_globals_load: "OFF" };
  assertEquals(await rowAfterStart(folder.path, withoutThem, "SELECT @@max_connections"), ["151"]);
});

Deno.test("a file that cannot be used stops the start, and the message's advice mends it", async () => {
  using folder = temporaryFolder();
  const forbidden = { mysql_static_variables: { secure_file_priv: { Value: "" } } };
  for (const text of ["{", "null", JSON.stringify(forbidden)]) {
    Deno.writeTextFileSync(`${folder.path}/mysqld-auto.cnf`, text);
    await assertRejects(() => rowAfterStart(folder.path, {}, "DO 1"), Error, "RESET PERSIST");
    await rowAfterStart(folder.path, { persisted_globals_load: "OFF" }, "RESET PERSIST; SELECT 1");
    assertEquals(await rowAfterStart(folder.path, {}, "SELECT 1"), ["1"]);
  }
});

Deno.test("a variable that is read only at the start needs a right of its own", async () => {
  await using site = await openEngine();
  await site.owner.rows(`CREATE USER tuner, clerk; GRANT SYSTEM_VARIABLES_ADMIN ON *.* TO tuner;
    SET PERSIST_ONLY back_log = 9, max_connections = 9`);
  const outcomes = [
    ["clerk", "SET PERSIST max_connections = 8", 1227],
    ["clerk", "RESET PERSIST max_connections", 1227],
    ["tuner", "SET PERSIST_ONLY max_connections = 8", 3630],
    ["tuner", "RESET PERSIST back_log", 3630],
    ["tuner", "RESET PERSIST", 3630],
    ["tuner", "RESET PERSIST max_connections", 0],
  ];
  for (const [user, sql, errno] of outcomes) {
    assertEquals(await site.logIn(user).errno(sql), errno, sql);
  }
});

Deno.test("SET cannot pass a maximum that an option gave", async () => {
  await using site = await openEngine({ variables: { "maximum-wait_timeout": "60" } });
  assertEquals(await site.owner.column("SELECT @@wait_timeout"), ["60"]);
  await site.owner.rows("SET wait_timeout = 61");
  assertEquals(await site.owner.rows("SELECT @@warning_count, @@wait_timeout"), [["1", "60"]]);
});
