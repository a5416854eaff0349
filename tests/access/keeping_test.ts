// Roles, finer privileges and password rules through dumps, forks, restarts and time.
import { assert, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { open } from "../../src/mod.ts";
import { makeCertificate } from "../../src/server/login/self_signed.ts";
import { loadAuthorities } from "../../src/server/wire/tls.ts";
import { MemoryDisk } from "../../src/storage/mod.ts";
import { startServer } from "../support/server.ts";
import { startTools } from "../tools/support.ts";
import { ACCOUNTS_SQL, checkDesk, describeAccounts } from "./moving.ts";
import { canLogIn, openEngine } from "./support.ts";

const HOUR = 3_600_000;

Deno.test("a dump carries them, as statements or as the grant tables", async () => {
  await using source = await startTools(ACCOUNTS_SQL);
  const original = await describeAccounts(source.server.port);
  for (const what of [["--all-databases"], ["--databases", "firm", "mysql"]]) {
    await using target = await startTools();
    const dump = await source.succeed(["dump", ...what]);
    await target.succeed(["restore", "--silent", "-"], `${dump} FLUSH PRIVILEGES;`);
    assertEquals(await describeAccounts(target.server.port), original);
    for (const password of ["old", "new"]) await checkDesk(target.server.port, password);
  }
});

Deno.test("a restart keeps them, and turns partial revokes on", async () => {
  const disk = new MemoryDisk();
  {
    await using site = await openEngine({ disk });
    await site.owner.rows(ACCOUNTS_SQL);
  }
  await using site = await openEngine({ disk });
  assertEquals(await site.owner.column("SELECT @@partial_revokes"), ["1"]);
  assertEquals(await site.logIn("auditor").errno("SELECT id FROM firm.staff"), 1142);
  assertEquals(await site.logIn("desk").column("SELECT CURRENT_ROLE()"), ["`viewer`@`%`"]);
});

Deno.test("a fork has them, and its own from then on", async () => {
  await using original = await open();
  await original.exec(`${ACCOUNTS_SQL} SET GLOBAL mandatory_roles = 'viewer';
    CREATE DEFINER = desk VIEW firm.names AS SELECT name FROM firm.staff`);
  await using copy = await original.fork();
  assertEquals((await assertRejects(() => copy.exec("DROP ROLE viewer"))).errno, 3628);
  await copy.exec("REVOKE SELECT (name) ON firm.staff FROM viewer");
  assertEquals((await assertRejects(() => copy.query("TABLE firm.names"))).errno, 1356);
  assertEquals((await original.query("TABLE firm.names")).rows, [{ name: "Noor" }]);
});

Deno.test("whatever takes a right away reaches cached and prepared plans", async () => {
  await using site = await openEngine();
  await site.owner.rows(`CREATE DATABASE d; CREATE TABLE d.t (a INT, b INT);
    CREATE ROLE outermost, innermost; CREATE USER u; SET GLOBAL partial_revokes = ON`);
  const user = site.logIn("u");
  const byRoles = "GRANT SELECT ON d.* TO innermost; GRANT innermost TO outermost";
  for (
    const [giving, taking, errno] of [
      ["GRANT SELECT (a, b) ON d.t TO u", "REVOKE SELECT (b) ON d.t FROM u", 1143],
      ["GRANT SELECT ON *.* TO u", "REVOKE SELECT ON d.* FROM u", 1142],
      [`${byRoles}; GRANT outermost TO u`, "REVOKE innermost FROM outermost", 1142],
      [byRoles, "REVOKE outermost FROM u", 1142],
      ["SET GLOBAL mandatory_roles = 'innermost'", "SET GLOBAL mandatory_roles = ''", 1142],
      ["GRANT outermost TO u", "DROP ROLE innermost", 1142],
    ]
  ) {
    await site.owner.rows(`REVOKE ALL ON *.* FROM u; ${giving}`);
    await user.rows("SET ROLE ALL; PREPARE p FROM 'SELECT b FROM d.t'; EXECUTE p");
    await user.rows("SELECT b FROM d.t");
    await site.owner.rows(taking);
    const errnos = [await user.errno("EXECUTE p"), await user.errno("SELECT b FROM d.t")];
    assertEquals(errnos, [errno, errno], taking);
  }
});

Deno.test("`test` is open to an account until its rights are narrowed", async () => {
  await using site = await openEngine();
  await site.owner.rows(`CREATE TABLE test.t (a INT, b INT); CREATE ROLE r;
    CREATE USER plain, byRole, byColumn, byRevoke; GRANT r TO byRole; DROP ROLE r;
    GRANT SELECT (a) ON test.t TO byColumn; SET GLOBAL partial_revokes = ON;
    GRANT SELECT ON *.* TO byRevoke; REVOKE SELECT ON test.* FROM byRevoke`);
  const errnos = ["plain", "byRole", "byColumn", "byRevoke"]
    .map((user) => site.logIn(user).errno("SELECT b FROM test.t"));
  assertEquals(await Promise.all(errnos), [0, 1142, 1143, 1142]);
});

Deno.test("SET ROLE reaches no other connection, and no later call of a procedure", async () => {
  await using site = await openEngine();
  await site.owner.rows(`CREATE ROLE r; GRANT r TO root@localhost;
    CREATE PROCEDURE test.p() BEGIN SET @before = CURRENT_ROLE(); SET ROLE r; END`);
  await site.logIn("root").rows("SET ROLE r");
  const roles = await site.owner.rows(
    "CALL test.p(); CALL test.p(); SELECT @before, CURRENT_ROLE()",
  );
  assertEquals(roles, [["NONE", "NONE"]]);
});

Deno.test("a random password is told once, and lets its account in", async () => {
  await using server = await startServer();
  const root = await server.connect();
  await root.query("SET generated_random_password_length = 31");
  for (
    const sql of ["CREATE USER u IDENTIFIED BY RANDOM PASSWORD", "SET PASSWORD FOR u TO RANDOM"]
  ) {
    const [[{ "generated password": password, ...rest }]] = await root.execute(sql);
    assertEquals([password.length, rest], [31, { user: "u", host: "%", auth_factor: 1 }]);
    assert(await canLogIn(server, "u", password));
  }
});

Deno.test("hourly counts, blocks, reuse and lifetimes follow the clock", async () => {
  let now = Date.UTC(2030, 0, 1, 12);
  await using server = await startServer({ clock: { now: () => now, wakeBy: () => () => {} } });
  const root = await server.connect();
  const errnoOf = (password) =>
    canLogIn(server, "u", password).then((isIn) => isIn ? 0 : 1045, (error) => error.errno);
  await root.query(`CREATE USER u IDENTIFIED BY 'a' WITH MAX_CONNECTIONS_PER_HOUR 1
    PASSWORD EXPIRE INTERVAL 5 DAY PASSWORD REUSE INTERVAL 4 DAY
    FAILED_LOGIN_ATTEMPTS 1 PASSWORD_LOCK_TIME 2`);
  assertEquals([await errnoOf("a"), await errnoOf("a")], [0, 1226]);
  now += HOUR;
  assertEquals([await errnoOf("a"), await errnoOf("wrong")], [0, 3955]);
  now += 24 * HOUR;
  assertMatch((await assertRejects(() => canLogIn(server, "u", "a"))).message, /\(1 day\(s\) rem/);
  now += 24 * HOUR;
  assertEquals(await errnoOf("a"), 0);
  assertEquals((await assertRejects(() => root.query("SET PASSWORD FOR u = 'a'"))).errno, 3638);
  now += 72 * HOUR;
  assertEquals(await errnoOf("a"), 1862);
  await root.query("SET PASSWORD FOR u = 'a'");
  assertEquals(await errnoOf("a"), 0);
});

Deno.test("another's change of an expired password frees no connection that used it", async () => {
  await using server = await startServer();
  const root = await server.connect();
  await root.query("CREATE USER u IDENTIFIED BY 'a' PASSWORD EXPIRE");
  const user = await server.connect({
    user: "u",
    password: "a",
    flags: ["CAN_HANDLE_EXPIRED_PASSWORDS"],
  });
  await root.query("ALTER USER u IDENTIFIED BY 'b'");
  assertEquals((await assertRejects(() => user.query("SELECT 1"))).errno, 1820);
});

Deno.test("`access` counts roles, columns and partial revokes", async () => {
  await using tools = await startTools(ACCOUNTS_SQL);
  const report = (user) => tools.succeed(["access", "localhost", user, "firm"]);
  assertMatch(await report("desk"), /Roles in force: 'viewer'@'%'[^]*firm.staff.name: SELECT/);
  assertMatch(await report("auditor"), /locked[^]*BACKUP_ADMIN[^]*revoked on firm: SELECT/);
});

Deno.test("ROLES_GRAPHML() has each account and each grant of a role", async () => {
  await using site = await openEngine();
  await site.owner.rows("CREATE ROLE `<r>`; CREATE USER u; GRANT `<r>` TO u WITH ADMIN OPTION");
  const [graph] = await site.owner.column("SELECT ROLES_GRAPHML()");
  assertMatch(
    graph,
    /"n1">\s*<data key="key1">`&lt;r&gt;`@`%`[^]*source="n2" target="n1">\s*.*>1</,
  );
});

Deno.test("REQUIRE asks for a certificate that an authority signed, its names, or a cipher", async () => {
  // Each is its own authority, with the name `/CN=localhost`.
  const [trusted, stranger] = [makeCertificate(), makeCertificate()];
  await using server = await startServer({ authorities: loadAuthorities(trusted.cert) });
  const root = await server.connect();
  const tls = { rejectUnauthorized: false };
  const ways = [undefined, tls, { ...tls, ...stranger }, { ...tls, ...trusted }];
  const [[{ Value: cipher }]] = await (await server.connect({ ssl: tls })).query(
    "SHOW STATUS LIKE 'Ssl_cipher'",
  );
  for (
    const [index, [requirement, expected]] of [
      ["X509", [false, false, false, true]],
      ["SUBJECT '/CN=localhost' AND ISSUER '/CN=localhost'", [false, false, false, true]],
      ["SUBJECT '/CN=other'", [false, false, false, false]],
      ["ISSUER '/CN=other'", [false, false, false, false]],
      [`CIPHER '${cipher}'`, [false, true, true, true]],
      ["CIPHER 'other'", [false, false, false, false]],
    ].entries()
  ) {
    await root.query(`CREATE USER u${index} REQUIRE ${requirement}`);
    const found = [];
    for (const ssl of ways) found.push(await canLogIn(server, `u${index}`, "", { ssl }));
    assertEquals(found, expected, requirement);
  }
});
