import { assert, assertEquals, assertRejects } from "@std/assert";
import { VARIABLES, VariableValues } from "../../src/variables/mod.ts";
import { defaultSettings } from "../../src/variables/settings.ts";
import { overheard } from "../support/error_log.ts";
import { openEngine } from "./support.ts";

Deno.test("the settings page names every variable, and says which are only remembered", () => {
  const page = Deno.readTextFileSync(new URL("../../docs/settings.md", import.meta.url));
  const replication = Deno.readTextFileSync(new URL("../../docs/replication.md", import.meta.url));
  const [acting, remembered] = (replication + page).split("## Only remembered");
  for (const [name, { isOnlyRemembered }] of VARIABLES) {
    assert((isOnlyRemembered ? remembered : acting).includes(`\`${name}\``), name);
  }
});

Deno.test("the initial values are what the engine starts with", () => {
  const values = VariableValues.global(new Map());
  for (const { name, toSettings } of VARIABLES.values()) {
    toSettings?.(values.settings, values.get(name), values);
  }
  assertEquals(values.settings, defaultSettings());
});

Deno.test("every variable can be read, and given back its value or its default", async () => {
  await using site = await openEngine();
  const shown = new Map(await site.owner.rows("SHOW VARIABLES"));
  for (const [name, { scope, setBy }] of VARIABLES) {
    assert(shown.has(name), name);
    const before = await site.owner.column(`SELECT @@${name}`);
    if (setBy === "option" || setBy === "nobody") {
      assertEquals(await site.owner.errno(`SET GLOBAL ${name} = DEFAULT`), 1238);
      continue;
    }
    const variable = `@@${scope === "global" || setBy === "global" ? "global" : "session"}.${name}`;
    await site.owner.rows(`SET @v = ${variable}; SET ${variable} = DEFAULT; SET ${variable} = @v`);
    if (name !== "timestamp") assertEquals(await site.owner.column(`SELECT @@${name}`), before);
  }
});

Deno.test("options are written as on a command line", async () => {
  await using site = await openEngine({
    variables: {
      "key_buffer": "512k",
      "sort_buffer": "16K",
      "table_cache": "32",
      "collation-server": "latin1_bin",
      "character-set-server": "latin1",
      "innodb_flush_log_at_trx_commit": "2",
      "innodb_lock_wait_timeout": "7",
      "autocommit": "0",
    },
  });
  assertEquals(
    await site.owner.rows(`SELECT @@innodb_buffer_pool_size, @@working_memory, @@table_open_cache,
      @@collation_server, @@autocommit`),
    [["1048576", "16384", "32", "latin1_bin", "0"]],
  );
  assertEquals(site.engine.store.flushLogAtCommit, 2);
  assertEquals(site.owner.connection.session.transaction.locks.lockWaitSeconds, 7);
  for (const variables of [{ nonsense: "1" }, { max_connections: "many" }, { version: "9" }]) {
    await assertRejects(() => openEngine({ variables }));
  }
});

Deno.test("max_prepared_stmt_count counts the statements of open connections", async () => {
  await using site = await openEngine({ variables: { max_prepared_stmt_count: "2" } });
  const other = site.logIn("root");
  await other.rows("PREPARE a FROM 'DO 1'; PREPARE b FROM 'DO 1'; PREPARE b FROM 'DO 2'");
  assertEquals(await site.owner.errno("PREPARE c FROM 'DO 1'"), 1461);
  await other.connection.close();
  assertEquals(await site.owner.errno("PREPARE c FROM 'DO 1'"), 0);
});

Deno.test("a start with a value that is not honoured says so", async () => {
  const said = [];
  const variables = { innodb_autoinc_lock_mode: "1", max_sort_length: "64", profiling: "OFF" };
  await using _ = await openEngine({
    variables,
    errorLog: overheard(({ details }) => said.push(details)),
  });
  assertEquals(said, [{ feature: "innodb_autoinc_lock_mode = 1" }]);
});
