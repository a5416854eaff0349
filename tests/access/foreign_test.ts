// Other servers' `mysql` databases, in the shape that their dumps have, and our own grant tables.
import { assert, assertEquals, assertMatch } from "@std/assert";
import { runTask } from "../../src/base/task.ts";
import { FileDisk, MemoryDisk } from "../../src/storage/mod.ts";
import { nativePasswordHash } from "../../src/values/text/passwords.ts";
import { overheard } from "../support/error_log.ts";
import { startTools, Workplace } from "../tools/support.ts";
import { canLogIn, openEngine } from "./support.ts";

const HASH = nativePasswordHash("theirs");

function table(name, columns, rows) {
  return `DROP TABLE IF EXISTS ${name}; CREATE TABLE ${name} (${columns});
    LOCK TABLES ${name} WRITE; /*!40000 ALTER TABLE ${name} DISABLE KEYS */;
    INSERT INTO ${name} VALUES ${rows}; UNLOCK TABLES;`;
}

const texts = (names) => names.split(" ").map((name) => `${name} TEXT`).join();
const DB = table(
  "db",
  texts("Host Db User Select_priv Create_priv"),
  "('%', 'shop', 'clerk', 'Y', 'N'), ('%', 'shop', 'ours', 'Y', 'Y'), ('%', 'shop', 'salted', 'Y', 'N')",
);
const TABLES_PRIV = table(
  "tables_priv",
  texts("Host Db User Table_name Table_priv Column_priv"),
  "('%', 'shop', 'clerk', 'items', 'Insert,Delete', 'Update')",
);
const USER = table(
  "user",
  texts("Host User Process_priv ssl_type plugin authentication_string User_attributes"),
  `('%', 'clerk', 'Y', '', 'mysql_native_password', '${HASH}', NULL),
   ('localhost', 'ours', 'Y', '', 'mysql_native_password', '${HASH}', NULL),
   ('127.0.0.1', 'root', 'Y', '', 'mysql_native_password', '', NULL),
   ('%', 'open', 'Y', '', 'mysql_native_password', '', NULL),
   ('%', 'salted', 'N', '', 'caching_sha2_password', '$A$005$salt', NULL),
   ('%', 'certified', 'N', 'X509', 'mysql_native_password', '${HASH}', NULL),
   ('localhost', 'factors', 'N', '', 'mysql_native_password', '${HASH}', NULL),
   ('%', 'factors', 'Y', '', 'mysql_native_password', '${HASH}', '{"multi_factor_authentication": []}')`,
);
const SHOP = `CREATE DATABASE shop; USE shop; ${table("items", "id INT", "(1)")}`;
const MYSQL = `SET GLOBAL innodb_stats_auto_recalc = OFF; DROP DATABASE IF EXISTS mysql;
  CREATE DATABASE IF NOT EXISTS mysql; USE mysql; ${DB}
  INSERT IGNORE INTO innodb_table_stats VALUES ('shop', 'items', NOW(), 1, 1, 0);
  ${TABLES_PRIV} ${USER}`;

const priv = (more) => JSON.stringify({ authentication_string: HASH, ...more });
const MARIADB = `USE mysql; ${DB}
  ${table("event", texts("db name"), "('shop', 'nightly')")}
  ${
  table(
    "global_priv",
    texts("Host User Priv"),
    `('%', 'clerk', '${priv({ access: 256 })}'), ('', 'role', '{"is_role": true}'),
     ('%', 'boss', '{"access": 18446744073709551615, "authentication_string": "${HASH}"}'),
     ('%', 'socket', '${priv({ plugin: "unix_socket" })}'),
     ('%', 'expired', '${priv({ password_last_changed: 0 })}')`,
  )
}
  ${
  table(
    "proc",
    `${texts("db name type definer security_type")}, param_list BLOB, \`returns\` BLOB, body BLOB`,
    `('shop', 'greet', 'FUNCTION', 'boss@%', 'DEFINER', 'n INT', 'TEXT', 'RETURN REPEAT("é", n)'),
     ('shop', 'broken', 'PROCEDURE', 'clerk@%', 'DEFINER', '', '', 'no such thing')`,
  )
}
  ${table("roles_mapping", texts("Host User Role Admin_option"), "('%', 'boss', 'role', 'Y')")}
  ${TABLES_PRIV}
  DROP TABLE IF EXISTS user; DROP VIEW IF EXISTS user; CREATE VIEW user AS SELECT NULL AS Host;
  FLUSH PRIVILEGES; ${SHOP}
  USE mysql; DROP VIEW IF EXISTS user; CREATE VIEW user AS SELECT Host FROM global_priv;`;

const CLERK = [
  "GRANT PROCESS ON *.* TO `clerk`@`%`",
  "GRANT SELECT ON `shop`.* TO `clerk`@`%`",
  "GRANT INSERT, DELETE ON `shop`.`items` TO `clerk`@`%`",
];
const USERS = "SELECT User FROM mysql.user ORDER BY 1";

/** The number of each warning, with the first name in it. */
function newsIn(stderr) {
  return [...stderr.matchAll(/Code (\d+)\): (?:'(\w+)'|\w+ `shop`.`(\w+)`)/g)]
    .map(([, errno, user, program]) => `${errno} ${user ?? program}`).sort();
}

Deno.test("a dump of MySQL adds the accounts that it safely can, and names the others", async () => {
  await using tools = await startTools("CREATE USER ours IDENTIFIED BY 'own'");
  const { code, stderr } = await tools.run(["restore", "-"], `${SHOP} ${MYSQL}`);
  assertEquals([code, newsIn(stderr)], [0, [
    "50152 open",
    "50152 salted",
    "50153 ours",
    "50153 root",
    "50154 factors",
    "50154 factors",
  ]]);
  await tools.rows("FLUSH PRIVILEGES");
  assertEquals((await tools.rows(USERS)).flat(), [
    "certified",
    "clerk",
    "open",
    "ours",
    "root",
    "salted",
  ]);
  assertEquals((await tools.rows("SHOW GRANTS FOR clerk")).flat(), CLERK);
  assertEquals(await tools.rows("SHOW GRANTS FOR ours"), [["GRANT USAGE ON *.* TO `ours`@`%`"]]);
  assert(await canLogIn(tools.server, "clerk", "theirs"));
  assert(await canLogIn(tools.server, "ours", "own"));
  assert(!await canLogIn(tools.server, "certified", "theirs"));
  assert(!await canLogIn(tools.server, "open", ""));
  assert(!await canLogIn(tools.server, "salted", ""));
});

Deno.test("a dump of MariaDB brings accounts and routines from its own tables", async () => {
  await using tools = await startTools();
  const { code, stderr } = await tools.run(["restore", "-"], MARIADB);
  assertEquals([code, newsIn(stderr)], [0, [
    "50152 socket",
    "50154 broken",
    "50154 nightly",
  ]]);
  assertEquals((await tools.rows("SHOW GRANTS FOR clerk")).flat(), CLERK);
  assertEquals(await tools.rows("SELECT shop.greet(2), id FROM shop.items"), [["éé", 1]]);
  const ofBoss = (await tools.rows("SHOW GRANTS FOR boss")).flat();
  assertMatch(ofBoss[0], /^GRANT SELECT, .* GRANT OPTION$/);
  assertEquals(ofBoss.at(-1), "GRANT `role`@`%` TO `boss`@`%` WITH ADMIN OPTION");
  assertMatch((await tools.rows("SHOW CREATE USER expired"))[0][0], / EXPIRE ACCOUNT UNLOCK/);
  assert(await canLogIn(tools.server, "boss", "theirs"));
  assert(!await canLogIn(tools.server, "socket", "theirs"));
});

Deno.test("accounts arrive when the connection ends, for one who may insert them", async () => {
  await using site = await openEngine();
  await site.owner.rows("CREATE USER builder; GRANT CREATE, DROP ON mysql.* TO builder");
  assertEquals(await site.logIn("builder").errno(`USE mysql; ${USER}`), 1044);
  const loader = site.logIn("root");
  await loader.rows(MYSQL);
  assertEquals(await site.owner.column(USERS), ["builder", "root"]);
  await loader.connection.close();
  assertEquals(await site.owner.column("SHOW GRANTS FOR clerk"), CLERK);
});

Deno.test("no statement changes the shape of a grant table", async () => {
  await using site = await openEngine();
  await site.owner.rows("CREATE TABLE test.t (a INT); USE mysql");
  for (const name of ["user", "db", "host", "tables_priv", "procs_priv"]) {
    const before = await site.owner.rows(`SHOW CREATE TABLE ${name}`);
    const statements = [
      `DROP TABLE test.t, ${name}`,
      `ALTER TABLE ${name} DROP Host`,
      `ALTER TABLE ${name} RENAME test.u`,
      `ALTER TABLE test.t RENAME mysql.${name}`,
      `DROP INDEX \`PRIMARY\` ON ${name}`,
      `CREATE UNIQUE INDEX one ON ${name} (Host)`,
      `RENAME TABLE ${name} TO other, test.t TO ${name}`,
      `CREATE OR REPLACE TABLE ${name} LIKE test.t`,
      `CREATE OR REPLACE TABLE ${name} SELECT 1 AS Host`,
      `CREATE OR REPLACE VIEW ${name} AS SELECT 1`,
      `CREATE TRIGGER t BEFORE INSERT ON ${name} FOR EACH ROW SET NEW.Host = ''`,
    ];
    for (const sql of statements) assertEquals(await site.owner.errno(sql), 3554, sql);
    await site.owner.rows(`DROP TABLE IF EXISTS ${name}; OPTIMIZE TABLE ${name}; DO 1`);
    assertEquals(await site.owner.rows(`SHOW CREATE TABLE ${name}`), before);
  }
  assertEquals(await site.owner.errno("DROP DATABASE mysql"), 3552);
  assertEquals(await site.owner.errno("CREATE OR REPLACE DATABASE mysql"), 3552);
  assertEquals(await site.owner.column(USERS), ["root"]);
});

Deno.test("a dump of our own grant tables replaces the accounts", async () => {
  await using tools = await startTools("CREATE USER early IDENTIFIED BY 'own'");
  const dump = await tools.succeed(["dump", "--databases", "mysql"]);
  await tools.rows("DROP USER early; CREATE USER late");
  await tools.succeed(["restore", "-"], `${dump} FLUSH PRIVILEGES;`);
  assertEquals((await tools.rows(USERS)).flat(), ["early", "root"]);
  assert(await canLogIn(tools.server, "early", "own"));
});

Deno.test("skipping the grant tables sets foreign ones aside, and lets nobody in", async () => {
  const disk = new MemoryDisk();
  {
    await using site = await openEngine({ disk });
    await site.owner.rows(`USE test; ${DB} ${TABLES_PRIV} ${USER}`);
    const files = ["db", "tables_priv", "user"].flatMap((name) => [
      { kind: "remove", path: `mysql/${name}.tbl` },
      { kind: "rename", from: `test/${name}.tbl`, to: `mysql/${name}.tbl` },
    ]);
    await runTask(site.engine.catalog.change({ files }));
  }
  const start = async (skipGrantTables) => {
    const said = [];
    await using _ = await openEngine({
      disk,
      skipGrantTables,
      errorLog: overheard((news) => said.push(news)),
    });
    return said.map(({ message }) => message).join("\n");
  };
  assertMatch(await start(false), /'mysql.user' is not a grant table .* --skip-grant-tables/);
  assertMatch(await start(true), /'user_set_aside'[^]*'root'@'localhost' cannot log in/);
  assertEquals([await start(true), await start(false)], ["", ""]);
  await using site = await openEngine({ disk });
  assert(site.engine.access.grants.accounts.every(({ credentials }) => !credentials.isEmpty));
  assertEquals(await site.owner.column("SHOW GRANTS FOR clerk"), CLERK);
  assertEquals(await site.owner.column("SELECT COUNT(*) FROM mysql.user_set_aside"), ["8"]);
  await site.owner.rows("ALTER USER root@localhost IDENTIFIED BY 'new'");
  const root = site.engine.access.findAccount("root", {
    hostName: "localhost",
    address: "127.0.0.1",
  });
  assertEquals(root.credentials.nativeHash, nativePasswordHash("new"));
});

Deno.test("a grant table is not packed, and a damaged one is set aside", async () => {
  using place = new Workplace();
  const open = (options) => openEngine({ disk: new FileDisk(place.path("data")), ...options });
  await (await open({})).engine.close();
  const { code, stderr } = await place.run(["pack", "data/mysql/user.tbl"]);
  assertEquals(code, 1);
  assertMatch(stderr, /system table 'mysql.user'/);
  place.write("data/mysql/user.tbl", "no table ".repeat(9000));
  await using site = await open({ skipGrantTables: true, rootPassword: "given" });
  const [root] = site.engine.access.grants.accounts;
  assertEquals(root.credentials.nativeHash, nativePasswordHash("given"));
  assertMatch(place.read("data/mysql/user_set_aside.tbl"), /^no table/);
});
