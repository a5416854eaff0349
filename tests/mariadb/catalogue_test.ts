import { assert, assertEquals } from "@std/assert";
import { OBJECTS, statementIn } from "../introspection/objects.ts";
import { startMariaDb } from "../support/mariadb.ts";
import { connectTo, startServer } from "../support/server.ts";

const SCHEMA_OBJECTS = OBJECTS.filter(([kind]) => kind !== "USER");

async function runClient(program, port, args, input = "") {
  const connection = ["--no-defaults", "-h127.0.0.1", `-P${port}`, "-uroot"];
  const child = new Deno.Command(program, {
    args: [...connection, "--default-character-set=utf8mb4", ...args],
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const output = child.output();
  await new Blob([input]).stream().pipeTo(child.stdin);
  const { success, stdout, stderr } = await output;
  assert(success, new TextDecoder().decode(stderr));
  return new TextDecoder().decode(stdout);
}

async function definitionsIn(port) {
  const client = await connectTo(port, { database: "test", rowsAsArray: true });
  const definitions = [];
  for (const [kind, name] of SCHEMA_OBJECTS) {
    definitions.push(statementIn((await client.query(`SHOW CREATE ${kind} ${name}`))[0][0]));
  }
  await client.end();
  return definitions;
}

async function runAll(port, statements) {
  const client = await connectTo(port, { database: undefined });
  await client.query("CREATE DATABASE IF NOT EXISTS test");
  await client.query("USE test");
  for (const sql of statements) await client.query(sql);
  await client.end();
}

Deno.test("MariaDB and its programs read our definitions", async (test) => {
  await using server = await startServer();
  await runAll(server.port, OBJECTS.map(([, , sql]) => sql));
  const definitions = await definitionsIn(server.port);

  await test.step("MariaDB accepts each SHOW CREATE", async () => {
    await using mariadb = await startMariaDb();
    // MariaDB cannot store a string that has both a quote and, as MySQL prints it, a character set.
    await runAll(mariadb.port, definitions.map((sql) => sql.replaceAll("_utf8mb4'#", "'#")));
  });

  await test.step("what mariadb-dump writes gives the same definitions again", async () => {
    const options = ["--routines", "--events", "--databases", "sh`op", "test"];
    const dump = await runClient("mariadb-dump", server.port, options);
    await using copy = await startServer();
    await runClient("mariadb", copy.port, ["--comments"], dump);
    assertEquals(await definitionsIn(copy.port), definitions);
  });

  await test.step("mariadb-show lists tables, columns and keys", async () => {
    const show = (...args) => runClient("mariadb-show", server.port, args);
    assert((await show("--status", "test")).includes("| parent "));
    assert((await show("--keys", "test", "parent")).includes("| PRIMARY "));
  });
});
