import { assertEquals } from "@std/assert";
import { eventually, startServer, temporaryFolder } from "../support/server.ts";

const ROWS = 4000;
const errorOf = (answer) => answer.then(() => 0, (error) => error.errno);

Deno.test("scattered locks on thousands of rows leave every other row free", async () => {
  await using server = await startServer();
  const [holder, other] = [await server.connect(), await server.connect({ rowsAsArray: true })];
  const rows = Array.from({ length: ROWS }, (_, id) => `(${id}, ${id * 7919 % ROWS})`);
  await holder.query("CREATE TABLE t (id INT PRIMARY KEY, code INT, KEY (code))");
  await holder.query(`INSERT INTO t VALUES ${rows}`);
  for (const level of ["READ COMMITTED", "REPEATABLE READ"]) {
    await holder.query(`SET TRANSACTION ISOLATION LEVEL ${level}`);
    await holder.query("BEGIN");
    await holder.query(`SELECT id FROM t FORCE INDEX (code) WHERE code < ${ROWS / 2} FOR UPDATE`);
    const [free] = await other.query(
      "SELECT COUNT(*), MIN(code) FROM t FORCE INDEX (PRIMARY) WHERE id >= 0 FOR SHARE SKIP LOCKED",
    );
    assertEquals(free, [[ROWS / 2, ROWS / 2]]);
    await holder.query("COMMIT");
  }
});

Deno.test("a load that sorts its index entries still waits for a locked gap", async () => {
  using folder = temporaryFolder();
  Deno.writeTextFileSync(`${folder.path}/rows`, "1\t9\n2\t5\n3\t1\n");
  await using server = await startServer({ variables: { secure_file_priv: folder.path } });
  const [holder, loader] = [await server.connect({ rowsAsArray: true }), await server.connect()];
  await holder.query("CREATE TABLE t (id INT PRIMARY KEY, code INT, KEY (code))");
  await holder.query("INSERT INTO t VALUES (10, 4), (11, 6)");
  await holder.query("BEGIN");
  const search = "SELECT id FROM t FORCE INDEX (code) WHERE code = 5 FOR UPDATE";
  await holder.query(search);
  const loading = errorOf(loader.query(`LOAD DATA INFILE '${folder.path}/rows' INTO TABLE t`));
  await eventually(() => server.engine.sessions.get(loader.threadId).transaction.locks.isWaiting);
  assertEquals((await holder.query(search))[0], []);
  await holder.query("COMMIT");
  assertEquals(await loading, 0);
  assertEquals((await holder.query(search))[0], [[2]]);
});
