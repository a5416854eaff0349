// Data that a release has stored must open in every later one. Never rewrite a kept directory.
import { assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { Buffer } from "node:buffer";
import { gunzipSync } from "node:zlib";
import { runTask } from "../../src/base/task.ts";
import { open } from "../../src/mod.ts";
import { FileDisk } from "../../src/storage/mod.ts";
import { Store } from "../../src/transaction/mod.ts";
import { connectTo, runVaquita, temporaryFolder } from "../support/server.ts";

/** A kept directory is a list of paths, each with its bytes in base 64 or, for a folder, null. */
function unpack(name, folder) {
  const entries = JSON.parse(gunzipSync(Deno.readFileSync(new URL(name, import.meta.url))));
  for (const [path, bytes] of entries) {
    if (bytes === null) Deno.mkdirSync(`${folder}/${path}`);
    else Deno.writeFileSync(`${folder}/${path}`, Buffer.from(bytes, "base64"));
  }
}

/** Written by the released program, from contents.sql and no_longer_accepted.sql. */
const RELEASED = "version_1_released.json.gz";

const LOOKUPS = [
  "name = 'CREME 🐬'",
  "price = -123456.78 AND day = '1997-11-03'",
  "vast > 1",
  "twofold < 0",
  "exact = '2024-02-29 01:02:03.456789'",
  "fixed = 'åsa'",
  "modern = 'strasse'",
  "word = 'ærø'",
  "raw = 0x00FF01",
  "MATCH (story) AGAINST ('porpoise')",
];

async function opensWhole(name) {
  using folder = temporaryFolder();
  unpack(name, folder.path);
  assertStringIncludes((await runVaquita(["log", folder.path])).stdout, "note");
  {
    await using kept = await open(folder.path);
    await using fresh = await open();
    await fresh.exec(Deno.readTextFileSync(new URL("contents.sql", import.meta.url)));
    await kept.exec("USE `kept/1`; SET time_zone = '+02:00'");
    const rowsOf = async (sql, database = kept) => (await database.query(sql)).rows;
    for (
      const sql of [
        "SELECT *, secret FROM every_type",
        "SELECT * FROM packed",
        "SHOW CREATE TABLE every_type",
      ]
    ) {
      assertEquals(await rowsOf(sql), await rowsOf(sql, fresh));
    }
    for (const condition of LOOKUPS) {
      assertEquals(
        await rowsOf(`SELECT id FROM every_type WHERE ${condition}`),
        [{ id: 1 }],
        condition,
      );
    }
    assertEquals(await rowsOf("SELECT COUNT(*) AS n FROM packed WHERE label = 'label 3'"), [{
      n: 129,
    }]);
    assertEquals((await assertRejects(() => kept.query("DELETE FROM packed"))).errno, 1036);
    assertEquals(await rowsOf("SELECT * FROM owners"), [{
      name: "Crème 🐬",
      body: "ONLY IN THE LOG",
    }]);

    await kept.exec(
      "INSERT INTO every_type () VALUES (); INSERT INTO note VALUES (LAST_INSERT_ID(), 'new'); CALL count_notes(@n)",
    );
    assertEquals(await rowsOf("SELECT triple(@n) AS n, body FROM note WHERE owner = 4"), [{
      n: 6,
      body: "NEW",
    }]);
    await kept.exec("DELETE FROM every_type WHERE id = 1");
    const { port } = await kept.listen({ port: 0 });
    const reader = await connectTo(port, { user: "reader", password: "kept", database: "kept/1" });
    assertEquals((await reader.query("SELECT body FROM note"))[0], [{ body: "NEW" }]);
    await reader.end();
    for (const sql of ["SHOW GRANTS FOR root@localhost", "SHOW GRANTS FOR reader@localhost"]) {
      assertEquals(await rowsOf(sql), await rowsOf(sql, fresh));
    }
    await kept.exec(`ALTER USER root@localhost COMMENT 'changed'; CREATE ROLE staff;
      GRANT UPDATE (body) ON note TO staff; GRANT staff TO reader@localhost`);
    const dynamic = "SELECT * FROM mysql.global_grants";
    assertEquals(await rowsOf(dynamic), await rowsOf(dynamic, fresh));
    await kept.exec(
      "ALTER USER reader@localhost IDENTIFIED WITH caching_sha2_password BY 'salted'",
    );
    const [{ hash }] = await rowsOf(
      "SELECT authentication_string AS hash FROM mysql.user WHERE User = 'reader'",
    );
    assertEquals([hash.slice(0, 7), hash.length], ["$A$005$", 70]);
  }
  assertEquals((await runVaquita(["check", "-es", folder.path])).code, 0);
}

for (const name of ["version_1.json.gz", RELEASED]) {
  Deno.test(`a data directory of format 1 opens whole: ${name}`, () => opensWhole(name));
}

Deno.test("tables of format 1, with their log, are altered instantly", async () => {
  using folder = temporaryFolder();
  unpack(RELEASED, folder.path);
  const rowsOf = async (database, sql) => (await database.query(sql)).rows;
  let expected;
  {
    await using kept = await open(folder.path);
    await kept.exec("USE `kept/1`");
    const before = await rowsOf(kept, "SELECT * FROM every_type");
    expected = before.map((row) => ({ added: 7, ...row }));
    await kept.exec(
      `ALTER TABLE every_type ADD added INT DEFAULT 7 FIRST, DROP secret, ALGORITHM = INSTANT;
      ALTER TABLE note ADD added TEXT FIRST, ALGORITHM = INSTANT; INSERT INTO note VALUES ('x', 1, 'new')`,
    );
  }
  assertEquals((await runVaquita(["check", "-es", folder.path])).code, 0);
  await using kept = await open(folder.path);
  assertEquals(await rowsOf(kept, "SELECT * FROM `kept/1`.every_type"), expected);
  assertEquals(await rowsOf(kept, "SELECT added, body FROM `kept/1`.note ORDER BY added"), [
    { added: null, body: "ONLY IN THE LOG" },
    { added: "x", body: "NEW" },
  ]);
});

Deno.test("a stored default that names a function opens, and reading rewrites no table", async () => {
  using folder = temporaryFolder();
  unpack(RELEASED, folder.path);
  const path = `${folder.path}/kept%2F1/defaulted.tbl`;
  const before = Deno.readFileSync(path);
  {
    await using kept = await open(folder.path);
    assertEquals((await kept.query("SELECT * FROM `kept/1`.defaulted")).rows, [{ id: 1, n: 42 }]);
    const [shown] = (await kept.query("SHOW CREATE TABLE `kept/1`.defaulted")).rows;
    assertStringIncludes(shown["Create Table"], "triple");
  }
  assertEquals(Deno.readFileSync(path), before);
});

Deno.test("damage to a log of format 1 is found, and a torn tail is none", async () => {
  for (
    const [harm, isDamage] of [[(log) => log[70] ^= 1, true], [(log) => log[13] ^= 4, true], [
      (log) => log.fill(0, 200),
      false,
    ]]
  ) {
    using folder = temporaryFolder();
    unpack(RELEASED, folder.path);
    const path = `${folder.path}/#redo/000000000001.log`;
    const log = Deno.readFileSync(path);
    harm(log);
    Deno.writeFileSync(path, log);
    const said = [];
    const opening = async () =>
      await runTask(
        Store.open(new FileDisk(folder.path), { report: ({ errno }) => said.push(errno) }),
      );
    if (isDamage) assertEquals((await assertRejects(opening)).errno, 50060);
    else await runTask((await opening()).close());
    assertEquals(said.includes(50062), !isDamage);
  }
});

Deno.test("a BLACKHOLE table, an ngram key and the slow log of format 1 go on working", async () => {
  using folder = temporaryFolder();
  // Written by the released program, from contents.sql and only_named.sql.
  unpack("version_1_only_named.json.gz", folder.path);
  await using kept = await open(folder.path);
  const column = async (sql) =>
    (await kept.query(sql)).rows.map((row) => Object.values(row).at(-1));
  await kept.exec(`USE named; INSERT INTO sink VALUES (3); ALTER TABLE sink ENGINE=BLACKHOLE;
    OPTIMIZE TABLE sink; UPDATE post SET body = 'river porpoise' WHERE id = 2`);
  assertEquals(await column("SELECT n FROM sink"), [1, 2, 3]);
  assertStringIncludes((await column("SHOW CREATE TABLE sink"))[0], "ENGINE=InnoDB");
  assertEquals(await column("SELECT id FROM post WHERE MATCH (body) AGAINST ('porpoise')"), [1, 2]);
  assertEquals(await column("SELECT id FROM post WHERE MATCH (body) AGAINST ('dolphin')"), []);

  await kept.exec("SET GLOBAL log_output = 'TABLE', slow_query_log = ON; SET long_query_time = 0");
  await kept.query("SELECT n FROM sink");
  assertEquals(await column("SELECT rows_sent FROM mysql.slow_log WHERE sql_text LIKE '%sink'"), [
    3,
  ]);
});
