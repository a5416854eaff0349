import { assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { join } from "node:path";
import { ENGLISH_MESSAGES } from "../../lang/english.ts";
import { open } from "../../src/mod.ts";
import { runVaquita, spawnServer, startServer, temporaryFolder } from "../support/server.ts";
import mysql from "mysql2/promise";

async function failureOf(connection, sql) {
  const { errno, sqlState, message } = await assertRejects(() => connection.query(sql));
  return [errno, sqlState, message];
}

async function valueOf(connection, sql, column = 0) {
  const [rows] = await connection.query({ sql, rowsAsArray: true });
  return rows[0][column];
}

Deno.test("each connection has its language, and the numbers stay", async () => {
  await using server = await startServer();
  const [czech, english] = [await server.connect(), await server.connect()];
  await czech.query("SET lc_messages = 'cs_CZ'");
  assertEquals(await failureOf(czech, "USE x"), [1049, "42000", "Neznámá databáze 'x'"]);
  assertEquals(await failureOf(english, "USE x"), [1049, "42000", "Unknown database 'x'"]);
  await czech.query("DO 1 / 0");
  assertEquals(await valueOf(czech, "SHOW WARNINGS", 2), "Dělení nulou");
  await czech.query("GET DIAGNOSTICS CONDITION 1 @text = MESSAGE_TEXT");
  assertEquals(await valueOf(czech, "SELECT @text"), "Dělení nulou");
});

Deno.test("a language is named by itself or by any of its locales", async () => {
  await using server = await startServer();
  const connection = await server.connect();
  for (
    const [given, shown, message] of [
      ["Swedish", "sv_SE", "Okänd databas 'x'"],
      ["norwegian-ny", "nn_NO", "Ukjend database 'x'"],
      ["no_NO", "no_NO", "Ukjent database 'x'"],
      ["de_at", "de_AT", "Unbekannte Datenbank 'x'"],
      ["ja_JP", "ja_JP", "Unknown database 'x'"],
    ]
  ) {
    await connection.query("SET lc_messages = ?", [given]);
    assertEquals(await valueOf(connection, "SELECT @@lc_messages"), shown);
    assertEquals((await failureOf(connection, "USE x"))[2], message);
  }
  assertEquals((await failureOf(connection, "SET lc_messages = 'klingon'"))[0], 1649);
});

Deno.test("phrases are translated; users' texts and values are not", async () => {
  await using database = await open(undefined, { variables: { lc_messages: "swedish" } });
  const messageOf = async (sql) => (await failureOf(database, sql))[2];
  assertStringIncludes(await messageOf("SELECT CAST('' AS JSON)"), '"Dokumentet är tomt."');
  assertEquals(await messageOf("USE `{database}`"), "Okänd databas '{database}'");
  assertEquals(
    await messageOf("SIGNAL SQLSTATE '45000' SET MYSQL_ERRNO = 1049, MESSAGE_TEXT = 'Mine'"),
    "Mine",
  );
  assertEquals(await messageOf("SIGNAL SQLSTATE '45000'"), "Ohanterat användardefinierat undantag");
});

Deno.test("a server speaks the user's own file, which no statement can load", async () => {
  using folder = temporaryFolder();
  const [own, other] = ["own.json", "other.json"].map((name) => join(folder.path, name));
  const text = JSON.stringify({ ER_BAD_DB_ERROR: "Ei kantaa {database}", ER_OF_THE_FUTURE: "?" });
  for (const path of [own, other]) Deno.writeTextFileSync(path, `\ufeff${text}`);
  await using server = await spawnServer(["--memory", "-L", own]);
  const login = { host: "127.0.0.1", port: server.port, user: "root" };
  const refusal = await assertRejects(() => mysql.createConnection({ ...login, database: "x" }));
  assertEquals(refusal.message, "Ei kantaa x");

  const connection = await mysql.createConnection(login);
  assertEquals((await failureOf(connection, "SELECT *"))[2], "No tables used");
  assertEquals(
    (await failureOf(connection, mysql.format("SET lc_messages = ?", [other])))[0],
    1649,
  );
  await connection.query("SET @own = @@lc_messages, lc_messages = french");
  await connection.query("SET lc_messages = @own");
  assertEquals((await failureOf(connection, "USE x"))[2], "Ei kantaa x");
  await connection.end();
});

Deno.test("a language file that cannot serve is refused", async () => {
  using folder = temporaryFolder();
  const path = join(folder.path, "own.json");
  for (
    const [text, complaint] of [
      ["export default {}", "Cannot read"],
      ["[]", "is not a JSON object"],
      ['{"ER_BAD_DB_ERROR": 1}', "ER_BAD_DB_ERROR"],
      ['{"ER_BAD_DB_ERROR": "{table}"}', "Unknown database '{database}'"],
    ]
  ) {
    Deno.writeTextFileSync(path, text);
    const error = await assertRejects(() => open(undefined, { variables: { lc_messages: path } }));
    assertStringIncludes(error.message, complaint);
  }
});

Deno.test("commands word their errors in the language, wherever the option stands", async () => {
  const { code, stderr } = await runVaquita(["check", "-Z", "--language=german"]);
  assertEquals([code, stderr], [
    2,
    "vaquita check: Unbekannte Option '-Z' (siehe 'vaquita check --help')\n",
  ]);
});

Deno.test("`vaquita messages` prints a file to start from", async () => {
  assertEquals(JSON.parse((await runVaquita(["messages"])).stdout), ENGLISH_MESSAGES);
});
