import { assert, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { Origins } from "../../src/server/login/origins.ts";
import { makeCertificate } from "../../src/server/login/self_signed.ts";
import { LoginThrottle } from "../../src/server/login/throttle.ts";
import { loadCertificate } from "../../src/server/mod.ts";
import { bytes, Capability, int, RawClient, Status } from "../support/raw_client.ts";
import { eventually, startServer } from "../support/server.ts";

const NATIVE = "mysql_native_password";
const SHA2 = "caching_sha2_password";

async function withAccounts(options = {}) {
  const server = await startServer(options);
  const root = server.engine.connect();
  for (const [user, plugin] of [["old", NATIVE], ["new", SHA2]]) {
    const sql = `CREATE USER ${user}@localhost IDENTIFIED WITH ${plugin} BY 'sécret'`;
    await root.query(sql, { finish() {} });
  }
  await root.close();
  return server;
}

const errorOf = (attempt) => assertRejects(() => attempt);

Deno.test("the greeting names MySQL 8, reports autocommit and offers no TLS if it may make no certificate", async () => {
  await using server = await startServer({ variables: { auto_generate_certs: "OFF" } });
  using client = await RawClient.open(server.port);
  const { status } = await client.logIn();
  assertMatch(client.greeting.version, /^8\.0\.40-vaquita-\d/);
  assertEquals([client.greeting.status, status], [Status.AUTOCOMMIT, Status.AUTOCOMMIT]);
  assertEquals(client.greeting.capabilities & Capability.SSL, 0);
  assertEquals(await client.rows("SELECT CONNECTION_ID(), USER()"), [[
    `${client.greeting.id}`,
    "root@localhost",
  ]]);
});

Deno.test("a client is switched to its account's method, unless it began with the newer", async () => {
  await using server = await withAccounts();
  for (const [user, own] of [["old", NATIVE], ["new", SHA2]]) {
    for (const plugin of [NATIVE, SHA2, "some_other_plugin"]) {
      const client = await server.raw({ user, password: "sécret", plugin });
      assertEquals(client.switchedTo, plugin === own || plugin === SHA2 ? undefined : own);
      assertEquals(await client.rows("SELECT CURRENT_USER()"), [[`${user}@localhost`]]);
    }
  }
});

Deno.test("a client that names a method but sends no scramble is asked again", async () => {
  await using server = await withAccounts();
  const client = await server.raw({ user: "old", password: "sécret", proof: new Uint8Array(0) });
  assertEquals(client.switchedTo, NATIVE);
});

Deno.test("a wrong password and an unknown user are refused alike", async () => {
  await using server = await withAccounts();
  for (const user of ["old", "new", "root", "nobody"]) {
    const { errno, sqlState, message } = await errorOf(server.raw({ user, password: "wrong" }));
    assertEquals([errno, sqlState], [1045, "28000"]);
    assertEquals(message, `Access denied for user '${user}'@'localhost' (using password: YES)`);
  }
  assertMatch((await errorOf(server.raw({ user: "old" }))).message, /password: NO/);
});

Deno.test("mysql2 logs in by both methods, with and without TLS", async () => {
  const certificate = makeCertificate();
  await using server = await withAccounts({ tls: loadCertificate(certificate) });
  for (const user of ["old", "new"]) {
    for (const ssl of [undefined, { ca: certificate.cert }]) {
      const client = await server.connect({ user, password: "sécret", ssl });
      const [[row]] = await client.execute("SELECT CONNECTION_ID() AS id, REPEAT('x', ?) AS text", [
        300_000,
      ]);
      assertEquals(row.text, "x".repeat(300_000));
      assertEquals(Boolean(server.engine.sessions.get(row.id).client.tls), ssl !== undefined);
    }
  }
});

Deno.test("the server and an account can each require TLS", async () => {
  const certificate = makeCertificate();
  const ssl = { ca: certificate.cert };
  await using server = await startServer({ tls: loadCertificate(certificate) });
  const root = await server.connect();
  await root.query("CREATE USER careful@localhost REQUIRE SSL");
  assertEquals((await errorOf(server.connect({ user: "careful" }))).errno, 1045);
  await server.connect({ user: "careful", ssl });
  await root.query("SET GLOBAL require_secure_transport = ON");
  assertEquals((await errorOf(server.connect())).errno, 3159);
  await server.connect({ ssl });
});

Deno.test("a broken TLS handshake ends only that connection", async () => {
  await using server = await startServer({ tls: loadCertificate(makeCertificate()) });
  const halfRecord = [0x16, 3, 1, 0, 200, 1];
  const emptyHello = [0x16, 3, 1, 0, 4, 1, 0, 0, 0];
  for (const following of ["", "this is not TLS", halfRecord, emptyHello]) {
    for (const pause of [0, 10]) {
      using client = await RawClient.open(server.port);
      await client.readGreeting();
      const request = bytes(
        int(3, 32),
        1,
        int(4, client.capabilities | Capability.SSL),
        int(28, 0),
      );
      await client.transport.write(bytes(request, following));
      if (pause > 0) await new Promise((resolve) => setTimeout(resolve, pause));
    }
  }
  await eventually(() => server.engine.status.get("Aborted_connects") === 8);
  assertEquals(await (await server.raw()).rows("SELECT 1"), [["1"]]);
});

Deno.test("an unknown database at login is error 1049", async () => {
  await using server = await startServer();
  assertEquals((await errorOf(server.raw({ database: "nowhere" }))).errno, 1049);
  await eventually(() => server.engine.sessions.size === 0);
});

Deno.test("a locked account and a full one are refused", async () => {
  await using server = await startServer();
  const root = await server.raw();
  await root.rows("CREATE USER locked@localhost ACCOUNT LOCK");
  await root.rows("CREATE USER single@localhost WITH MAX_USER_CONNECTIONS 1");
  assertEquals((await errorOf(server.raw({ user: "locked" }))).errno, 3118);
  await server.raw({ user: "single" });
  assertEquals((await errorOf(server.raw({ user: "single" }))).errno, 1226);
});

Deno.test("a handshake from before 4.1, a short one and a long one each get their error", async () => {
  await using server = await startServer();
  const responses = [
    [1251, [int(2, 0x80), int(3, 1 << 20), "haproxy\0\0"]],
    [1043, [int(4, Capability.PROTOCOL_41), "short"]],
    [1153, [new Uint8Array(100_000)]],
  ];
  for (const [errno, parts] of responses) {
    using client = await RawClient.open(server.port);
    await client.readGreeting();
    await client.send(...parts);
    assertEquals((await client.readResult()).error.errno, errno);
  }
});

Deno.test("one place beyond max_connections is kept for an administrator", async () => {
  await using server = await withAccounts({ variables: { max_connections: "2" } });
  const login = { user: "old", password: "sécret" };
  await server.raw(login);
  await server.raw(login);
  assertEquals((await errorOf(server.raw(login))).errno, 1040);
  await eventually(() => server.engine.status.get("Aborted_connects") === 1);
  await server.raw();
  assertEquals((await errorOf(server.raw())).errno, 1040);
});

Deno.test("init_connect runs for everyone but administrators", async () => {
  await using server = await withAccounts({ variables: { init_connect: "SET @opened = 1" } });
  assertEquals(await (await server.raw()).rows("SELECT @opened"), [[null]]);
  const client = await server.raw({ user: "old", password: "sécret" });
  assertEquals(await client.rows("SELECT @opened"), [["1"]]);
});

Deno.test("failures in a row slow that user's attempts from that address, until one succeeds", () => {
  const throttle = new LoginThrottle();
  const delays = Array.from({ length: 12 }, () => {
    const delay = throttle.delayFor("ann", "127.0.0.1");
    throttle.fail("ann", "127.0.0.1");
    return delay;
  });
  assertEquals(delays, [0, 0, 0, 100, 200, 400, 800, 1600, 3200, 5000, 5000, 5000]);
  assertEquals([throttle.delayFor("bob", "127.0.0.1"), throttle.delayFor("ann", "127.0.0.2")], [
    0,
    0,
  ]);
  throttle.succeed("ann", "127.0.0.1");
  assertEquals(throttle.delayFor("ann", "127.0.0.1"), 0);
});

Deno.test("after repeated failures even the right password waits", async () => {
  await using server = await withAccounts();
  for (let attempt = 0; attempt < 3; attempt++) {
    await errorOf(server.raw({ user: "old", password: "wrong" }));
  }
  const start = performance.now();
  await server.raw({ user: "old", password: "sécret" });
  assert(performance.now() - start >= 90);
});

Deno.test("a host has a name only if the name leads back to its address", async () => {
  const names = new Map([
    ["192.0.2.1", "App.example."],
    ["192.0.2.2", "app.example"],
    ["192.0.2.3", "localhost"],
    ["192.0.2.4", "192.0.2.1.example"],
  ]);
  const origins = new Origins({
    namesOf: (address) =>
      names.has(address) ? Promise.resolve([names.get(address)]) : Promise.reject(new Error()),
    addressesOf: (name) =>
      Promise.resolve(name === "app.example" ? ["192.0.2.1"] : [...names.keys()]),
  });
  const nameOf = async (address, resolves = true) => (await origins.of(address, resolves)).hostName;
  assertEquals(await nameOf("192.0.2.1"), "app.example");
  assertEquals(await nameOf("192.0.2.1", false), "");
  for (const last of [2, 3, 4, 5]) assertEquals(await nameOf(`192.0.2.${last}`), "");
  for (const address of ["", "127.0.0.1", "::1"]) {
    assertEquals(await nameOf(address, false), "localhost");
  }
});
