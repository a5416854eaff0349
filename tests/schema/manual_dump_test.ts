import { assertEquals } from "@std/assert";
import { runVaquita, startServer } from "../support/server.ts";

Deno.test("a dump keeps the manual's columns, and the digits that TIMESTAMP(n) hides", async () => {
  await using server = await startServer();
  const client = await server.connect({ multipleStatements: true, dateStrings: true });
  await client.query("SET sql_mode = MYSQL321");
  await client.query(`CREATE TABLE old (changed TIMESTAMP(6), name VARCHAR(9));
    INSERT INTO old VALUES ('1997-05-06 07:08:09', 'a'), (0, 'b')`);
  const describe = async () =>
    (await client.query("SHOW CREATE TABLE old; SELECT *, UNIX_TIMESTAMP(changed) FROM old"))[0];
  const before = await describe();

  const login = ["-h127.0.0.1", `-P${server.port}`, "-uroot", "test"];
  const { stdout: input } = await runVaquita(["dump", ...login]);
  await client.query("DROP TABLE old");
  const { code, stderr } = await runVaquita(["sql", ...login], { input });
  assertEquals([code, stderr], [0, ""]);
  assertEquals(await describe(), before);
});
