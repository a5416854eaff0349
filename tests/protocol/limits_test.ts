// Very long packets, slow and vanished clients, and time limits.
import { assert, assertEquals } from "@std/assert";
import { randomBytes } from "node:crypto";
import { MAX_PACKET_LENGTH } from "../../src/server/wire/constants.ts";
import { writeAll } from "../../src/server/wire/transport.ts";
import { bytes, cellsOf, Command, int, RawClient } from "../support/raw_client.ts";
import { eventually, startServer } from "../support/server.ts";

Deno.test("payloads at and around the length of one packet pass both ways", async () => {
  await using server = await startServer();
  const client = await server.raw();
  for (const excess of [-1, 0, 1]) {
    const length = MAX_PACKET_LENGTH + excess - "?SELECT LENGTH('') n".length;
    assertEquals(await client.rows(`SELECT LENGTH('${"x".repeat(length)}') n`), [[`${length}`]]);
    const { rows: [row] } = await client.query(
      `SELECT CONCAT(REPEAT('y', ${MAX_PACKET_LENGTH + excess - 5}), 'z')`,
    );
    assertEquals([row.length, row.at(-2), row.at(-1)], [MAX_PACKET_LENGTH + excess, 0x79, 0x7a]);
  }
  const [cell] = cellsOf((await client.query("SELECT REPEAT('0123456789', 4000000)")).rows[0]);
  assert(bytes(cell).equals(bytes("0123456789".repeat(4_000_000))));
});

Deno.test("compression carries short, incompressible and very long payloads", async () => {
  await using server = await startServer();
  const client = await server.connect({ compress: true });
  for (const value of [bytes("short"), randomBytes(200_000), bytes("long".repeat(4_400_000))]) {
    const [[row]] = await client.execute("SELECT ? AS value", [value]);
    assert(value.equals(row.value));
  }
});

Deno.test("a packet beyond max_allowed_packet is refused from its header", async () => {
  await using server = await startServer({ variables: { max_allowed_packet: "4K" } });
  const client = await server.raw();
  assertEquals(await client.rows(`SELECT LENGTH('${"x".repeat(4000)}')`), [["4000"]]);
  assertEquals((await client.query(`SELECT '${"x".repeat(8_000_000)}'`)).error.errno, 1153);
  const other = await server.raw();
  await writeAll(other.transport, bytes(int(3, 5000), 0));
  other.sequence = 1;
  assertEquals((await other.readResult()).error.errno, 1153);
});

Deno.test("a packet out of order is error 1156", async () => {
  await using server = await startServer();
  const client = await server.raw();
  client.sequence = 5;
  await client.send(Command.PING);
  assertEquals((await client.readResult()).error.errno, 1156);
});

const ENDLESS_ROWS = "SELECT REPEAT('x', 1000), a.n FROM t a, t b, t c, t d";

async function stalledReader(server) {
  const other = await server.raw();
  await other.rows("CREATE TABLE t (n INT)");
  await other.rows(
    `INSERT INTO t VALUES ${Array.from({ length: 300 }, (_, index) => `(${index})`)}`,
  );
  const stalled = await server.raw();
  await stalled.begin(Command.QUERY, ENDLESS_ROWS);
  const session = server.engine.sessions.get(stalled.greeting.id);
  await eventually(() => session.sql !== null);
  await new Promise((resolve) => setTimeout(resolve, 100));
  return { other, stalled, session };
}

Deno.test("a client that stops reading stalls nobody, and KILL QUERY ends its statement", async () => {
  await using server = await startServer();
  const { other, stalled, session } = await stalledReader(server);
  assertEquals(await other.rows("SELECT COUNT(*) FROM t"), [["300"]]);
  await other.rows(`KILL QUERY ${session.connectionId}`);
  await eventually(() => session.sql === null);
  assertEquals((await stalled.readResult()).error.errno, 1317);
  assertEquals(await stalled.rows("SELECT 1"), [["1"]]);
});

Deno.test("KILL ends the connection of a client that has stopped reading", async () => {
  await using server = await startServer();
  const { other, stalled, session } = await stalledReader(server);
  await other.rows(`KILL ${session.connectionId}`);
  await eventually(() => server.engine.sessions.size === 1);
  await stalled.closed();
});

Deno.test("a client that vanishes during a statement gives up its locks", async () => {
  await using server = await startServer();
  const [client, other] = [await server.raw(), await server.raw()];
  await client.rows("DO GET_LOCK('held', 0)");
  await client.begin(Command.QUERY, "DO SLEEP(1000)");
  client.close();
  assertEquals(await other.rows("SELECT GET_LOCK('held', 10)"), [["1"]]);
});

Deno.test("a slow statement is still answered, and so is the command after it", async () => {
  await using server = await startServer();
  const client = await server.raw();
  assertEquals(await client.rows("SELECT SLEEP(0.7)"), [["0"]]);
  assertEquals(await client.rows("SELECT 2"), [["2"]]);
});

Deno.test("login, idleness, reading and writing each have a time limit", async () => {
  await using server = await startServer({
    variables: { connect_timeout: "1", net_write_timeout: "1", net_read_timeout: "1" },
  });
  using silent = await RawClient.open(server.port);
  const [idle, halting] = [await server.raw(), await server.raw()];
  await idle.rows("SET wait_timeout = 1");
  await writeAll(halting.transport, bytes(int(3, 100), 0, Command.QUERY));
  const { other, stalled } = await stalledReader(server);
  await eventually(() => server.engine.sessions.size === 1);
  await Promise.all([silent, idle, halting, stalled].map((client) => client.closed()));
  assertEquals(await other.rows("SELECT 1"), [["1"]]);
});

Deno.test("hundreds of connections work at once", async () => {
  await using server = await startServer({ variables: { max_connections: "300" } });
  const clients = await Promise.all(Array.from({ length: 300 }, () => server.raw()));
  const answers = await Promise.all(clients.map((client) => client.rows("SELECT CONNECTION_ID()")));
  assertEquals(answers.flat(2), clients.map(({ greeting }) => `${greeting.id}`));
});
