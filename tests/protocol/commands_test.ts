import { assert, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { Readable } from "node:stream";
import { writeAll } from "../../src/server/wire/transport.ts";
import { Payload } from "../../src/values/encoding/payload.ts";
import {
  bytes,
  Capability,
  cellsOf,
  Command,
  int,
  readColumn,
  Status,
} from "../support/raw_client.ts";
import { eventually, startServer } from "../support/server.ts";

Deno.test("OK packets carry affected rows, insert ids, warnings and info", async () => {
  await using server = await startServer();
  const client = await server.raw();
  await client.rows("CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, name CHAR(2))");
  const inserted = await client.query("INSERT IGNORE INTO t (name) VALUES ('a'), ('long')");
  assertEquals([inserted.affectedRows, inserted.insertId, inserted.warnings], [2, 1, 1]);
  assertEquals(inserted.info, "Records: 2  Duplicates: 0  Warnings: 1");
  assertEquals((await client.query("INSERT INTO t VALUES (0, 'b')")).insertId, 3);
  assertEquals((await client.query("INSERT INTO t VALUES (70000, 'c')")).insertId, 70000);
  assertEquals(await client.rows("SELECT LAST_INSERT_ID()"), [["3"]]);
  const { error } = await client.query("INSERT INTO t VALUES (1, 'd')");
  assertEquals([error.errno, error.sqlState], [1062, "23000"]);
});

Deno.test("CLIENT_FOUND_ROWS counts the rows that an UPDATE matches", async () => {
  await using server = await startServer();
  const plain = await server.raw();
  const finding = await server.raw({ capabilities: Capability.FOUND_ROWS });
  assert(finding.greeting.capabilities & Capability.FOUND_ROWS);
  await plain.rows("CREATE TABLE t (a INT)");
  await plain.rows("INSERT INTO t VALUES (1), (1)");
  assertEquals((await plain.query("UPDATE t SET a = 1")).affectedRows, 0);
  assertEquals((await finding.query("UPDATE t SET a = 1")).affectedRows, 2);
});

for (
  const [style, capabilities] of [["EOF packets", 0], ["OK packets", Capability.DEPRECATE_EOF]]
) {
  Deno.test(`status flags are true, with ${style}`, async () => {
    await using server = await startServer();
    const client = await server.raw({ capabilities });
    const { AUTOCOMMIT, IN_TRANSACTION, IN_READ_ONLY_TRANSACTION, NO_BACKSLASH_ESCAPES } = Status;
    const steps = [
      ["CREATE TABLE t (a INT)", AUTOCOMMIT],
      ["START TRANSACTION READ ONLY", AUTOCOMMIT | IN_TRANSACTION | IN_READ_ONLY_TRANSACTION],
      ["COMMIT", AUTOCOMMIT],
      ["SET autocommit = 0", 0],
      ["INSERT INTO t VALUES (1)", IN_TRANSACTION],
      ["ROLLBACK", 0],
      ["SET sql_mode = 'NO_BACKSLASH_ESCAPES'", NO_BACKSLASH_ESCAPES],
    ];
    for (const [sql, status] of steps) {
      assertEquals((await client.query(sql)).status, status, sql);
      assertEquals((await client.command(Command.PING)).status, status, sql);
    }
    assertEquals((await client.query("SELECT 'x' + 1")).warnings, 1);
  });

  Deno.test(`each of several statements gets one reply, with ${style}`, async () => {
    await using server = await startServer();
    const client = await server.raw({ capabilities: capabilities | Capability.MULTI_STATEMENTS });
    const results = [await client.query("SELECT 1; DO 2; SELECT 3, 4; ")];
    while (results.at(-1).status & Status.MORE_RESULTS) results.push(await client.readResult());
    assertEquals(results.map(({ columns }) => columns.length), [1, 0, 2]);
    assert(
      (await client.query("DO 1; SELECT nothing; SET @late = 1")).status & Status.MORE_RESULTS,
    );
    assertEquals((await client.readResult()).error.errno, 1054);
    assertEquals(await client.rows("SELECT @late"), [[null]]);
  });
}

Deno.test("several statements are refused until COM_SET_OPTION allows them", async () => {
  await using server = await startServer();
  const client = await server.raw();
  assertEquals((await client.query("DO 1; DO 2")).error.errno, 1064);
  await client.command(Command.SET_OPTION, int(2, 0));
  assert((await client.query("DO 1; DO 2")).status & Status.MORE_RESULTS);
  await client.readResult();
  await client.command(Command.SET_OPTION, int(2, 1));
  assertEquals((await client.query("DO 1; DO 2")).error.errno, 1064);
});

Deno.test("commands that arrive together, or a byte at a time, are answered in order", async () => {
  await using server = await startServer();
  const client = await server.raw();
  const packet = (sql) => bytes(int(3, sql.length + 1), 0, Command.QUERY, sql);
  const numbers = Array.from({ length: 2000 }, (_, index) => index);
  await writeAll(client.transport, bytes(...numbers.map((number) => packet(`SELECT ${number}`))));
  for (const byte of packet("SELECT 2000")) await writeAll(client.transport, bytes(byte));
  for (const number of [...numbers, 2000]) {
    client.sequence = 1;
    assertEquals(bytes(cellsOf((await client.readResult()).rows[0])[0]).toString(), `${number}`);
  }
});

Deno.test("COM_INIT_DB, COM_CREATE_DB and COM_DROP_DB take the name as it is", async () => {
  await using server = await startServer();
  const client = await server.raw();
  const name = "a`; b";
  assertEquals((await client.command(Command.INIT_DB, name)).error.errno, 1049);
  await client.command(Command.CREATE_DB, name);
  await client.command(Command.INIT_DB, name);
  assertEquals(await client.rows("SELECT DATABASE()"), [[name]]);
  await client.command(Command.DROP_DB, name);
  assertEquals((await client.command(Command.INIT_DB, name)).error.errno, 1049);
});

Deno.test("a reset and a change of user each leave nothing of the session", async () => {
  await using server = await startServer();
  const client = await server.raw();
  await client.rows("CREATE TABLE kept (a INT)");
  const resets = [
    () => client.command(Command.RESET_CONNECTION),
    () => client.changeUser("root", "", "test"),
  ];
  for (const reset of resets) {
    await client.rows("CREATE TEMPORARY TABLE passing (a INT)");
    await client.rows("SET @mine = GET_LOCK('mine', 0), autocommit = 0, sql_select_limit = 0");
    await client.rows("INSERT INTO kept VALUES (1)");
    const { id } = await client.prepare("SELECT 1");
    assertEquals((await reset()).status, Status.AUTOCOMMIT);
    assertEquals(
      await client.rows("SELECT @mine, IS_FREE_LOCK('mine'), COUNT(*), CONNECTION_ID() FROM kept"),
      [[null, "1", "0", `${client.greeting.id}`]],
    );
    assertEquals((await client.query("SELECT * FROM passing")).error.errno, 1146);
    assertEquals((await client.execute(id)).error.errno, 1243);
  }
});

Deno.test("a change of user needs the password, and a failed one ends the connection", async () => {
  await using server = await startServer();
  const client = await server.connect();
  await client.query("CREATE USER ann@localhost IDENTIFIED WITH caching_sha2_password BY 'pw'");
  await client.changeUser({ user: "ann", password: "pw" });
  assertEquals((await client.query("SELECT CURRENT_USER() AS user"))[0], [{
    user: "ann@localhost",
  }]);
  const raw = await server.raw();
  assertEquals((await raw.changeUser("ann", "wrong")).error.errno, 1045);
  await raw.closed();
});

Deno.test("COM_FIELD_LIST gives the matching columns with their defaults", async () => {
  await using server = await startServer();
  const client = await server.raw();
  await client.rows("CREATE TABLE t (name CHAR(4) DEFAULT 'none', number INT, other INT)");
  await client.begin(Command.FIELD_LIST, "t\0n%");
  const fields = (await client.readRows()).rows.map((packet) => {
    const payload = Payload.of(packet);
    return [readColumn(payload).name, [...payload.take(payload.remaining)]];
  });
  assertEquals(fields, [["name", [...bytes(4, "none")]], ["number", [0xfb]]]);
  assertEquals((await client.command(Command.FIELD_LIST, "nowhere\0")).error.errno, 1146);
});

Deno.test("the commands of mysqladmin work, for those who may use them", async () => {
  await using server = await startServer();
  const called = [];
  server.engine.hooks.flushLogs = () => called.push("flush");
  server.engine.hooks.shutDown = () => called.push("shutdown");
  const root = await server.raw();
  await root.rows("CREATE USER ann@localhost");
  const ann = await server.raw({ user: "ann" });
  await ann.begin(Command.STATISTICS);
  assertMatch(
    bytes(await ann.receive()).toString(),
    /^Uptime: \d+ {2}Threads: 2 {2}Questions: [1-9]/,
  );
  const guarded = [[Command.REFRESH, 2], [Command.SHUTDOWN, 0], [
    Command.PROCESS_KILL,
    int(4, root.greeting.id),
  ]];
  for (const command of guarded) assert((await ann.command(...command)).error, `${command}`);
  assertEquals(called, []);

  // The third is the event scheduler.
  assertEquals((await root.command(Command.PROCESS_INFO)).rows.length, 3);
  await root.command(Command.REFRESH, 2);
  await root.command(Command.SHUTDOWN, 0);
  assertEquals(called, ["flush", "shutdown"]);
  await root.command(Command.PROCESS_KILL, int(4, ann.greeting.id));
  await ann.closed();
});

Deno.test("an unknown, empty or short command is an error that the connection survives", async () => {
  await using server = await startServer();
  const client = await server.raw();
  assertEquals((await client.command(0x63)).error.errno, 1047);
  assertEquals((await client.command()).error.errno, 1835);
  assertEquals((await client.command(Command.STMT_EXECUTE, 1)).error.errno, 1835);
  assertEquals((await client.query("")).error.errno, 1065);
  assertEquals(await client.rows("SELECT 1"), [["1"]]);
});

Deno.test("text goes in the client's character set, and bytes go as they are", async () => {
  await using server = await startServer();
  const unicode = await server.raw();
  await unicode.rows("CREATE TABLE t (`é` VARCHAR(9), raw BLOB)");
  const latin1 = await server.raw({ collation: 8 });
  await latin1.query(bytes("INSERT INTO t VALUES ('", [0xe9, 0x80], "', '", [0xe9, 0x81], "')"));
  await unicode.query(bytes("INSERT INTO t VALUES ('ж😀', '", [0xff, 0xc3], "')"));
  const cells = async (client) =>
    (await client.query("SELECT * FROM t")).rows.flatMap(cellsOf).map((cell) =>
      bytes(cell).toString("hex")
    );
  assertEquals(await cells(unicode), ["c3a9e282ac", "e981", "d0b6f09f9880", "ffc3"]);
  assertEquals(await cells(latin1), ["e980", "e981", "3f3f", "ffc3"]);
  await latin1.rows("SET NAMES utf8mb3");
  assertEquals((await cells(latin1))[2], "d0b63f");
  await latin1.rows("SET NAMES binary");
  await latin1.query(bytes("INSERT INTO t VALUES ('ж', 'é", 0xff, "')"));
  assertEquals((await cells(latin1)).slice(4), ["d0b6", "c3a9ff"]);
});

Deno.test("LOAD DATA LOCAL reads the client's file, and to its end after an error", async () => {
  await using server = await startServer();
  const lines = Array.from({ length: 5000 }, (_, index) => `${index}\n`);
  const client = await server.connect({
    infileStreamFactory: () => Readable.from(lines.map((line) => bytes(line))),
  });
  await client.query("CREATE TABLE t (a INT PRIMARY KEY)");
  assertEquals(
    (await client.query("LOAD DATA LOCAL INFILE 'any' INTO TABLE t"))[0].affectedRows,
    5000,
  );
  await assertRejects(() =>
    client.query(
      "LOAD DATA LOCAL INFILE 'any' REPLACE INTO TABLE t (@a) SET a = (SELECT a FROM (SELECT 1 a UNION SELECT 2) two)",
    )
  );
  assertEquals((await client.query("SELECT COUNT(*) AS n FROM t"))[0], [{ n: 5000 }]);
  const unable = await server.raw();
  assertEquals((await unable.query("LOAD DATA LOCAL INFILE 'any' INTO TABLE t")).error.errno, 3948);
});

Deno.test("a client that leaves in the middle of its file loads nothing", async () => {
  await using server = await startServer();
  const client = await server.raw({ capabilities: Capability.LOCAL_FILES });
  await client.rows("CREATE TABLE t (a INT)");
  await client.begin(Command.QUERY, "LOAD DATA LOCAL INFILE 'name' INTO TABLE t");
  assertEquals([...await client.receive()], [...bytes(0xfb, "name")]);
  await client.send("1\n2\n");
  client.close();
  await eventually(() => server.engine.sessions.size === 0);
  assertEquals(await (await server.raw()).rows("SELECT COUNT(*) FROM t"), [["0"]]);
});

Deno.test("names and messages are valid text, whatever bytes the statement held", async () => {
  await using server = await startServer();
  const client = await server.raw();
  assertEquals((await client.query(bytes("SELECT HEX('", 0xfc, "')"))).columns[0].name, "HEX('?')");
  assertMatch((await client.query(bytes("SELECT FROM '", 0xfc, "'"))).error.message, /FROM '\?'/);
});

Deno.test("mysql2 is told of a new database and character set, and reads info strings", async () => {
  await using server = await startServer();
  const client = await server.connect();
  await client.query("CREATE TABLE t (a CHAR(1))");
  await client.query("SET NAMES latin1");
  assertEquals(
    (await client.query("INSERT INTO t VALUES ('é'), ('e')"))[0].info,
    "Records: 2  Duplicates: 0  Warnings: 0",
  );
  assertEquals((await client.query("SELECT HEX(a) AS hex FROM t"))[0], [{ hex: "C3A9" }, {
    hex: "65",
  }]);
  assertEquals((await client.query("USE mysql"))[0].stateChanges.schema, "mysql");
  assertEquals((await client.query("SET autocommit = 0"))[0].stateChanges.systemVariables, {
    autocommit: "OFF",
  });
  assertEquals((await client.query("DO 1"))[0].stateChanges, undefined);
});

Deno.test("a reply tells whether its statement read a table without an index", async () => {
  await using server = await startServer();
  const client = await server.raw();
  await client.query("CREATE TABLE t (id INT PRIMARY KEY, a INT)");
  await client.query("INSERT INTO t VALUES (1, 1), (2, 2)");
  await client.query("CREATE PROCEDURE scan() BEGIN SET @a = (SELECT SUM(a) FROM t); DO 1; END");
  const steps = [
    ["SELECT a FROM t", Status.NO_INDEX_USED],
    ["SELECT a FROM t WHERE id = 1", 0],
    ["CALL scan()", Status.NO_INDEX_USED],
    ["DO 1", 0],
  ];
  for (const [sql, flag] of steps) {
    assertEquals((await client.query(sql)).status, Status.AUTOCOMMIT | flag, sql);
  }
});
