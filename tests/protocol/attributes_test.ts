// What travels beside statements: attributes of the connection and of a query, and session changes.
import { assertEquals } from "@std/assert";
import { bytes, Capability, Command, int } from "../support/raw_client.ts";
import { startServer } from "../support/server.ts";
import { listSessionChanges, SESSION_CHANGES } from "../support/session_changes.ts";

Deno.test("a client is told of the changes in its session", async () => {
  await using server = await startServer();
  assertEquals(await listSessionChanges(server.port), SESSION_CHANGES);
});

Deno.test("query attributes last for one statement, prepared or not", async () => {
  await using server = await startServer();
  const client = await server.connect({ rowsAsArray: true });
  const sql = "SELECT mysql_query_attribute_string('Trace'), mysql_query_attribute_string('n')";
  for (const method of ["query", "execute"]) {
    const ask = async (options, values) => (await client[method](options, values))[0][0];
    assertEquals(await ask({ sql, attributes: { trace: "é", n: 1.5 } }), ["é", "1.5"]);
    assertEquals(await ask({ sql }), [null, null]);
    const attributes = { n: null, TRACE: "b" };
    assertEquals(await ask({ sql: `${sql}, ?`, attributes }, ["x"]), ["b", null, "x"]);
  }
});

Deno.test("a false count of query attributes is an error, and the session goes on", async () => {
  await using server = await startServer();
  const client = await server.raw({ capabilities: Capability.QUERY_ATTRIBUTES });
  for (const start of [bytes(0xfe, int(8, 2 ** 40), 1), bytes(3, 1, 0, 1, 253)]) {
    assertEquals((await client.command(Command.QUERY, start)).error.errno, 1835);
  }
  assertEquals(await client.rows("\0\x01SELECT 1\0"), [["1"]]);
});

Deno.test("connection attributes are listed, and to others only of their own account", async () => {
  await using server = await startServer();
  const root = await server.connect({ rowsAsArray: true, connectAttributes: { app: "" } });
  await root.query("CREATE USER ann");
  const ann = await server.connect({
    user: "ann",
    rowsAsArray: true,
    connectAttributes: { app: "café" },
  });
  const list = (client, table) =>
    client.query(
      `SELECT PROCESSLIST_ID, ATTR_VALUE FROM performance_schema.${table} WHERE ATTR_NAME = 'app'`,
    )
      .then(([rows]) => rows, ({ errno }) => errno);
  const [roots, anns] = [[root.threadId, null], [ann.threadId, "café"]];
  assertEquals(await list(root, "session_connect_attrs"), [roots, anns]);
  assertEquals(await list(ann, "session_account_connect_attrs"), [anns]);
  assertEquals(await list(ann, "session_connect_attrs"), 1142);
});

Deno.test("the component for query attributes can be installed, and no other", async () => {
  await using server = await startServer();
  const client = await server.raw();
  const install = (name) => client.query(`INSTALL COMPONENT 'file://component_${name}'`);
  assertEquals((await install("query_attributes")).error, undefined);
  assertEquals((await install("validate_password")).error.errno, 1235);
});
