import { assertEquals, assertRejects } from "@std/assert";
import { eventually, startServer } from "../support/server.ts";

async function errnoOf(work) {
  return (await assertRejects(() => work)).errno;
}

Deno.test("KILL ends a loop, and no handler can catch it", async () => {
  await using server = await startServer();
  const [looper, killer] = [await server.connect(), await server.connect()];
  await looper.query(`CREATE PROCEDURE spin() BEGIN
    DECLARE CONTINUE HANDLER FOR SQLEXCEPTION BEGIN END;
    DO GET_LOCK('spinning', 0);
    LOOP BEGIN END; END LOOP;
  END`);
  const failure = errnoOf(looper.query("CALL spin()"));
  await eventually(async () =>
    (await killer.query("SELECT IS_USED_LOCK('spinning') AS id"))[0][0].id !== null
  );
  await killer.query(`KILL QUERY ${looper.threadId}`);
  assertEquals(await failure, 1317);
  assertEquals((await looper.query("SELECT DATABASE() AS name"))[0], [{ name: "test" }]);
});

Deno.test("a prepared CALL sends its row sets, then its OUT parameters", async () => {
  await using server = await startServer();
  const client = await server.connect();
  await client.query(
    "CREATE PROCEDURE p(a INT, OUT b INT, INOUT c TEXT) BEGIN SELECT a; SET b = a + 1, c = UPPER(c); END",
  );
  const [results] = await client.execute("CALL p(?, ?, ?)", [1, null, "x"]);
  assertEquals(results.slice(0, -1), [[{ a: 1 }], [{ b: 2, c: "X" }]]);
});

Deno.test("a row set that a handled error cuts short is ended", async () => {
  await using server = await startServer();
  const client = await server.connect();
  await client.query(`CREATE PROCEDURE p() BEGIN
    DECLARE CONTINUE HANDLER FOR 1242 SELECT 'caught' AS b;
    SELECT (SELECT 1 UNION SELECT n) AS a FROM (SELECT 1 AS n UNION SELECT 2) AS numbers;
  END`);
  assertEquals((await client.query("CALL p()"))[0].slice(0, -1), [[{ a: 1 }], [{ b: "caught" }]]);
});

Deno.test("the creator of a routine may run and drop it, and its grants go with it", async () => {
  await using server = await startServer();
  const root = await server.connect();
  await root.query("CREATE DATABASE shop");
  await root.query("CREATE USER maker@localhost");
  await root.query("GRANT CREATE ROUTINE ON shop.* TO maker@localhost");
  const maker = await server.connect({ user: "maker", database: "shop" });
  await maker.query("CREATE FUNCTION one() RETURNS INT RETURN 1");
  assertEquals((await maker.query("SELECT one() AS n"))[0], [{ n: 1 }]);
  await maker.query("DROP FUNCTION one");
  await root.query("CREATE FUNCTION shop.one() RETURNS INT RETURN 2");
  assertEquals(await errnoOf(maker.query("SELECT one()")), 1370);
});

Deno.test("calls nest up to a limit, beyond which the statement alone fails", async () => {
  await using server = await startServer();
  const client = await server.connect();
  await client.query("CREATE FUNCTION f0() RETURNS INT RETURN 0");
  for (let depth = 1; depth <= 100; depth++) {
    await client.query(`CREATE FUNCTION f${depth}() RETURNS INT BEGIN
      DECLARE n INT; SELECT MAX(a) + 1 INTO n FROM (SELECT f${
      depth - 1
    }() AS a) AS inside; RETURN n;
    END`);
  }
  assertEquals(await errnoOf(client.query("SELECT f100()")), 1436);
  assertEquals((await client.query("SELECT f99() AS n"))[0], [{ n: 99 }]);
});
