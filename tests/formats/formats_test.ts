// Data that a release has stored must open in every later one. Never rewrite a kept directory.
import { assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { Buffer } from "node:buffer";
import { gunzipSync } from "node:zlib";
import { open } from "../../src/mod.ts";
import { connectTo, runVaquita, temporaryFolder } from "../support/server.ts";

/** A kept directory is a list of paths, each with its bytes in base 64 or, for a folder, null. */
function unpack(name, folder) {
  const entries = JSON.parse(gunzipSync(Deno.readFileSync(new URL(name, import.meta.url))));
  for (const [path, bytes] of entries) {
    if (bytes === null) Deno.mkdirSync(`${folder}/${path}`);
    else Deno.writeFileSync(`${folder}/${path}`, Buffer.from(bytes, "base64"));
  }
}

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

Deno.test("a data directory of format 1 opens whole", async () => {
  using folder = temporaryFolder();
  unpack("version_1.json.gz", folder.path);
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
  }
  assertEquals((await runVaquita(["check", "-es", folder.path])).code, 0);
});
