/** The privilege chapter of the manual, pages 26 to 29. */
import { assert, assertEquals } from "@std/assert";
import { PRIVILEGES } from "../../src/access/mod.ts";
import { runTask } from "../../src/base/task.ts";
import { FileDisk, MemoryDisk } from "../../src/storage/mod.ts";
import { startServer, temporaryFolder } from "../support/server.ts";
import { canLogIn, from, LOCALHOST, openEngine } from "./support.ts";

const SIX = "Select_priv,Insert_priv,Update_priv,Delete_priv,Create_priv,Drop_priv";
const held = (client, database) =>
  PRIVILEGES.slice(0, 10).filter((name) => client.connection.session.rights.has(name, database));
const ALL_SIX = PRIVILEGES.slice(0, 6);

Deno.test("the tables have the manual's columns in its order", async () => {
  await using server = await startServer();
  const root = await server.connect();
  const columns = async (table) =>
    (await root.query(`SELECT * FROM mysql.${table}`))[1].map(({ name }) => name).join();
  const administrative = "Reload_priv,Shutdown_priv,Process_priv,File_priv";
  assertEquals(await columns("user"), `Host,User,Password,${SIX},${administrative}`);
  assertEquals(await columns("db"), `Host,Db,User,${SIX}`);
  assertEquals(await columns("host"), `Host,Db,${SIX}`);
});

Deno.test("jeffrey on localhost is matched by localhost/any", async () => {
  await using site = await openEngine();
  await site.owner.rows(`INSERT INTO mysql.user (host, user)
    VALUES ('%', 'root'), ('%', 'jeffrey'), ('localhost', ''); FLUSH PRIVILEGES`);
  assertEquals(
    site.engine.access.grants.accounts.map(({ host, user }) => `${host}/${user}`),
    ["localhost/root", "localhost/", "%/jeffrey", "%/root"],
  );
  const identity = "SELECT USER(), CURRENT_USER()";
  assertEquals(await site.logIn("jeffrey").rows(identity), [["jeffrey@localhost", "@localhost"]]);
  assertEquals(await site.logIn("jeffrey", from("far")).rows(identity), [[
    "jeffrey@far",
    "jeffrey@%",
  ]]);
  assertEquals(site.logIn("stranger", from("far")), undefined);
});

Deno.test("custom reaches one database from localhost, and another from three hosts", async () => {
  await using server = await startServer();
  const root = await server.connect({ database: "mysql" });
  const hosts = ["localhost", "server.domain", "whitehouse.gov"];
  for (const host of hosts) {
    await root.query(
      `insert into user (host,user,password) values('${host}','custom',password('stupid'))`,
    );
  }
  for (const place of ["'localhost','bankacount'", "'%','customers'"]) {
    await root.query(
      `insert into db (host,db,user,${SIX}) values (${place},'custom','Y','Y','Y','Y','Y','Y')`,
    );
  }
  assert(!await canLogIn(server, "custom", "stupid"), "Edits wait for a reload");
  await root.query("FLUSH PRIVILEGES");
  assert(await canLogIn(server, "custom", "stupid"));
  const { access } = server.engine;
  for (const host of hosts) {
    const rights = access.rightsOf(access.findAccount("custom", from(host)), from(host));
    assertEquals(rights.has("DROP", "bankacount"), host === "localhost");
    assert(rights.has("DROP", "customers"));
    assert(!rights.canSee("mysql"));
  }
  assertEquals(access.findAccount("custom", from("elsewhere.gov")), undefined);
});

Deno.test("monty is a superuser, admin may reload, and dummy may do nothing", async () => {
  await using site = await openEngine();
  await site.owner.rows(`USE mysql;
    insert into user values ('%','monty',password('something'),'Y','Y','Y','Y','Y','Y','Y','Y','Y','Y');
    insert into user (host,user,password) values('localhost','dummy','');
    insert into user values ('%','admin','','N','N','N','N','N','N','Y','N','Y','Y');
    FLUSH PRIVILEGES`);
  const [everything, dynamic] = await site.owner.column("SHOW GRANTS FOR root@localhost");
  assertEquals(
    await site.logIn("monty").column("SHOW GRANTS"),
    [everything, dynamic].map((line) => line.replace("`root`@`localhost`", "`monty`@`%`")),
  );
  const admin = site.logIn("admin");
  assertEquals(await admin.column("SHOW GRANTS"), [
    "GRANT RELOAD, PROCESS, FILE ON *.* TO `admin`@`%`",
  ]);
  assertEquals(await admin.errno("FLUSH PRIVILEGES; FLUSH TABLES; SHOW PROCESSLIST"), 0);
  assertEquals(await admin.errno("SHUTDOWN"), 1227);
  assertEquals(await admin.errno("SELECT * FROM mysql.user"), 1142);
  assertEquals(held(site.logIn("dummy"), "shop"), []);
});

Deno.test("a password must be stored through PASSWORD()", async () => {
  await using server = await startServer();
  const root = await server.connect({ database: "mysql", multipleStatements: true });
  const store = (password) =>
    root.query(`REPLACE INTO user VALUES
      ('%','jeffrey',${password},'Y','Y','Y','N','N','N','N','N','N','N'); FLUSH PRIVILEGES`);
  for (const mistake of ["'bLa81m0'", "old_password('bLa81m0')"]) {
    await store(mistake);
    assert(!await canLogIn(server, "jeffrey", "bLa81m0"));
    assert(!await canLogIn(server, "jeffrey", ""));
  }
  await store("password('bLa81m0')");
  assert(await canLogIn(server, "jeffrey", "bLa81m0", { database: "test" }));
  assert(!await canLogIn(server, "jeffrey", ""));
  await store("''");
  assert(await canLogIn(server, "jeffrey", ""));
  assert(!await canLogIn(server, "jeffrey", "bLa81m0"), "An empty password admits only none");
});

Deno.test("by default root is local, and any account may use test and test_%", async () => {
  await using site = await openEngine();
  assertEquals(site.logIn("root", from("far")), undefined);
  assertEquals(site.logIn("stranger"), undefined);
  await site.owner.rows("CREATE USER normal");
  const normal = site.logIn("normal", from("far"));
  const work = "CREATE TABLE t (a INT); INSERT INTO t VALUES (1); ALTER TABLE t ADD KEY (a)";
  assertEquals(await normal.errno(`USE test; ${work}; DROP TABLE t`), 0);
  assertEquals(await normal.errno(`CREATE DATABASE test_x; USE test_x; ${work}`), 0);
  assertEquals(await normal.errno("CREATE DATABASE testx"), 1044);
  assertEquals(await normal.errno("SHUTDOWN"), 1227);
  assertEquals(await normal.column("SHOW DATABASES"), ["information_schema", "test", "test_x"]);
  assertEquals((await normal.rows("SHOW PROCESSLIST")).map(([, user]) => user), ["normal"]);
});

Deno.test("the first row of db decides, ANDed with host and ORed with user", async () => {
  await using site = await openEngine();
  await site.owner.rows(`USE mysql;
    INSERT INTO user (host, user, Select_priv) VALUES ('', 'ann', 'Y'), ('%', 'bob', 'N');
    INSERT INTO db VALUES ('', 'shop', 'ann', 'N','Y','Y','Y','N','N'),
      ('%', '', 'bob', 'Y','N','N','N','N','N'), ('%', 'shop%', 'bob', 'N','Y','N','N','N','N'),
      ('%', 'shop_', 'ann', 'N','N','N','N','Y','N'), ('%', 'shops', 'bob', 'N','N','Y','N','N','N'),
      ('trusted.tcx.se', 'shop%', '', 'Y','Y','Y','Y','Y','Y');
    INSERT INTO host VALUES ('%.tcx.se', '%', 'Y','Y','Y','N','Y','Y'),
      ('public.tcx.se', '%', 'N','N','N','N','N','N');
    FLUSH PRIVILEGES`);
  const rights = (user, host, database) => held(site.logIn(user, from(host)), database);
  assertEquals(rights("ann", "desk.tcx.se", "shop"), ["SELECT", "INSERT", "UPDATE"]);
  assertEquals(rights("ann", "public.tcx.se", "shop"), ["SELECT"]);
  assertEquals(rights("ann", "far", "shop"), ["SELECT"]);
  assertEquals(rights("ann", "far", "shops"), ["SELECT", "CREATE"]);
  assertEquals(rights("bob", "far", "shops"), ["UPDATE"]);
  assertEquals(rights("bob", "far", "shopping"), ["INSERT"]);
  assertEquals(rights("bob", "far", "other"), ["SELECT"]);
  assertEquals(rights("bob", "trusted.tcx.se", "shops"), ALL_SIX);
});

Deno.test("a host is a name, an address, a pattern or a network", async () => {
  await using site = await openEngine();
  await site.owner.rows(`CREATE USER u@'Desk.Example', u@'10.0.0.%', u@'10.0.0.7',
    u@'172.16.0.0/255.255.0.0', u@'172.18.0.0/15', u@'%.example', u@'127.0.0.1'`);
  const hostFor = (origin) => site.engine.access.findAccount("u", origin)?.host;
  assertEquals(hostFor(from("DESK.example")), "desk.example");
  assertEquals(hostFor(from("other.example")), "%.example");
  assertEquals(hostFor(from("", "10.0.0.7")), "10.0.0.7");
  assertEquals(hostFor(from("other.example", "10.0.0.8")), "10.0.0.%");
  assertEquals(hostFor(from("", "172.16.9.9")), "172.16.0.0/255.255.0.0");
  assertEquals(hostFor(from("", "172.19.9.9")), "172.18.0.0/15");
  assertEquals(hostFor(from("", "172.17.9.9")), undefined);
  assertEquals(hostFor(LOCALHOST), "127.0.0.1");
  assertEquals(hostFor(from("10.0.0.posing.test")), undefined);
});

Deno.test("the manual's columns imply today's privileges, until those are set", async () => {
  await using site = await openEngine();
  await site.owner.rows(`USE mysql; INSERT INTO user (host, user) VALUES ('%', 'u');
    INSERT INTO db VALUES ('%','a','u','Y','N','N','N','N','N'), ('%','b','u','Y','Y','Y','Y','Y','Y'),
      ('%','c','u','Y','Y','Y','Y','N','N');
    FLUSH PRIVILEGES; REVOKE LOCK TABLES ON c.* FROM u`);
  assertEquals((await site.logIn("u").column("SHOW GRANTS")).slice(1), [
    "GRANT SELECT, LOCK TABLES, SHOW VIEW ON `a`.* TO `u`@`%`",
    "GRANT ALL PRIVILEGES ON `b`.* TO `u`@`%`",
    "GRANT SELECT, INSERT, UPDATE, DELETE, EXECUTE, SHOW VIEW ON `c`.* TO `u`@`%`",
  ]);
});

Deno.test("skipping the grant tables makes a lost mysql database anew", async () => {
  using folder = temporaryFolder();
  await (await openEngine({ disk: new FileDisk(folder.path) })).engine.close();
  Deno.removeSync(`${folder.path}/mysql`, { recursive: true });
  await using site = await openEngine({ disk: new FileDisk(folder.path), skipGrantTables: true });
  assertEquals(await site.owner.column("SELECT User FROM mysql.user"), ["root"]);
});

Deno.test("empty or missing tables let nobody in, unless they are skipped", async () => {
  const losses = [
    ({ owner }) => owner.rows("DELETE FROM mysql.user"),
    ({ engine }) =>
      runTask(engine.catalog.change({ files: [{ kind: "remove", path: "mysql/user.tbl" }] })),
    ({ engine }) =>
      runTask(engine.catalog.change({ files: [{ kind: "removeFolder", path: "mysql" }] })),
  ];
  for (const lose of losses) {
    const disk = new MemoryDisk();
    {
      await using site = await openEngine({ disk });
      await lose(site);
    }
    await using site = await openEngine({ disk });
    assertEquals(site.logIn("root"), undefined);
  }
  await using server = await startServer({ skipGrantTables: true, rootPassword: "forgotten" });
  const rescuer = await server.connect({ user: "anyone", password: "anything" });
  await rescuer.query("FLUSH PRIVILEGES");
  await rescuer.query("ALTER USER root@localhost IDENTIFIED BY 'new'");
  assert(!await canLogIn(server, "anyone", "anything"));
  assert(await canLogIn(server, "root", "new"));
});
