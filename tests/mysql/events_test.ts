// Events leave through mysqldump and through our dump, and come back as they were.
import { assertEquals } from "@std/assert";
import { MYSQL_HOME, runMySqlProgram } from "../support/mysql.ts";
import { runVaquita, startServer } from "../support/server.ts";

const EVENTS = `CREATE DATABASE shop; USE shop;
  SET time_zone = 'Europe/Berlin', sql_mode = 'ANSI_QUOTES';
  CREATE EVENT "odd;name" ON SCHEDULE EVERY '1 6' DAY_HOUR STARTS '2090-07-01' ENDS '2091-01-01'
    COMMENT 'café''s' DO BEGIN DELETE FROM "cart"; DO 'é;'; END;
  SET time_zone = '-03:00', sql_mode = '';
  CREATE EVENT done ON SCHEDULE AT '2001-01-01' ON COMPLETION PRESERVE DISABLE ON REPLICA DO DO 1`;

Deno.test("events survive mysqldump --events, and dump and restore", async () => {
  await using server = await startServer();
  const client = await server.connect({ multipleStatements: true });
  const login = ["-h127.0.0.1", `-P${server.port}`, "-uroot"];
  const shown = async () =>
    (await client.query("SHOW CREATE EVENT shop.`odd;name`; SHOW CREATE EVENT shop.done"))[0];
  await client.query(EVENTS);
  const before = await shown();

  const theirs = await runMySqlProgram(MYSQL_HOME, "mysqldump", [
    ...login,
    "--events",
    "-B",
    "shop",
  ]);
  await client.query("DROP DATABASE shop");
  await runMySqlProgram(MYSQL_HOME, "mysql", login, theirs);
  assertEquals(await shown(), before);

  const ours = await runVaquita(["dump", ...login, "--databases", "shop"]);
  await client.query("DROP DATABASE shop");
  assertEquals((await runVaquita(["restore", ...login], { input: ours.stdout })).code, 0);
  assertEquals(await shown(), before);
});
