import { assert, assertEquals, assertRejects } from "@std/assert";
import { FieldType } from "../../src/server/wire/constants.ts";
import { bytes, Capability, Command, int, Status } from "../support/raw_client.ts";
import { eventually, startServer } from "../support/server.ts";

const UNSIGNED = 0x8000;
const sized = (text) => bytes(bytes(text).length, text);
const double = (value) => new Uint8Array(Float64Array.of(value).buffer);
/** The value of a binary row that has one short string. */
const textOf = ({ rows: [row], error }) =>
  error?.errno ?? (row[1] === 0 ? bytes(row.subarray(3)).toString() : null);

Deno.test("every wire type binds, and one statement takes them in turn", async () => {
  await using server = await startServer();
  const client = await server.raw();
  const { id, parameters } = await client.prepare("SELECT CONCAT(?)");
  assertEquals(parameters.map(({ type }) => type), [FieldType.VAR_STRING]);
  const cases = [
    [FieldType.TINY, [0xff], "-1"],
    [FieldType.TINY | UNSIGNED, [0xff], "255"],
    [FieldType.SHORT, int(2, -300), "-300"],
    [FieldType.LONG, int(4, -1), "-1"],
    [FieldType.LONG | UNSIGNED, int(4, -1), "4294967295"],
    [FieldType.LONGLONG, int(8, -5_000_000_000), "-5000000000"],
    [FieldType.LONGLONG, int(8, -(2n ** 63n)), "-9223372036854775808"],
    [FieldType.LONGLONG | UNSIGNED, int(8, -1), "18446744073709551615"],
    [FieldType.FLOAT, new Uint8Array(Float32Array.of(1.5).buffer), "1.5"],
    [FieldType.DOUBLE, double(0.1), "0.1"],
    [FieldType.DOUBLE, double(NaN), 1210],
    [FieldType.NEWDECIMAL, sized("-12345678901234567890.120"), "-12345678901234567890.120"],
    [FieldType.DATE, bytes(4, int(2, 2024), 2, 29), "2024-02-29"],
    [FieldType.DATETIME, [0], "0000-00-00 00:00:00"],
    [
      FieldType.DATETIME,
      bytes(11, int(2, 2024), 1, 2, 3, 4, 5, int(4, 60)),
      "2024-01-02 03:04:05.000060",
    ],
    [FieldType.DATETIME, bytes(4, int(2, 2024), 13, 1), 1210],
    [FieldType.TIME, bytes(8, 1, int(4, 2), 3, 4, 5), "-51:04:05"],
    [FieldType.VAR_STRING, sized("añ😀"), "añ😀"],
    [FieldType.BLOB, sized("añ"), "añ"],
    [FieldType.VAR_STRING, [9, 0x61], 1835],
    [FieldType.LONG, null, null],
  ];
  for (const [type, value, expected] of cases) {
    assertEquals(textOf(await client.execute(id, [[type, value]])), expected);
  }
});

Deno.test("a lone placeholder has the type of its value", async () => {
  await using server = await startServer();
  const client = await server.raw();
  const { id } = await client.prepare("SELECT ?");
  const values = [[FieldType.NEWDECIMAL, sized("1.50")], [FieldType.LONGLONG, int(8, 1)], [
    FieldType.DOUBLE,
    double(1),
  ]];
  for (const value of values) {
    assertEquals((await client.execute(id, [value])).columns[0].type, value[0]);
  }
});

Deno.test("types are remembered between executions, and must come with the first", async () => {
  await using server = await startServer();
  const client = await server.raw();
  const { id } = await client.prepare("SELECT CONCAT(?)");
  const withoutTypes = () =>
    client.command(Command.STMT_EXECUTE, id, 0, int(4, 1), 0, 0, int(2, 7));
  assertEquals(textOf(await withoutTypes()), 1210);
  assertEquals(textOf(await client.execute(id, [[FieldType.SHORT, int(2, 6)]], 128)), "6");
  assertEquals(textOf(await withoutTypes()), "7");
});

Deno.test("LIMIT takes a placeholder of any numeric form", async () => {
  await using server = await startServer();
  const client = await server.raw();
  await client.rows("CREATE TABLE t (a INT)");
  await client.rows("INSERT INTO t VALUES (1), (2), (3)");
  const { id, columns } = await client.prepare("SELECT a FROM t LIMIT ?;");
  assertEquals(columns.map(({ name, type }) => [name, type]), [["a", FieldType.LONG]]);
  for (
    const value of [[FieldType.DOUBLE, double(2)], [FieldType.TINY, [2]], [
      FieldType.VAR_STRING,
      sized("2"),
    ]]
  ) {
    assertEquals((await client.execute(id, [value])).rows.length, 2);
  }
  assertEquals((await assertRejects(() => client.prepare("SELECT 1; SELECT 2"))).errno, 1064);
});

Deno.test("long data is joined, used once, and dropped by a reset", async () => {
  await using server = await startServer({ variables: { max_allowed_packet: "2048" } });
  const client = await server.raw();
  const { id } = await client.prepare("SELECT CONCAT(?, ?)");
  const send = (index, data) => client.begin(Command.STMT_SEND_LONG_DATA, id, int(2, index), data);
  const execute = async (first) =>
    textOf(await client.execute(id, [[FieldType.STRING, first], [FieldType.STRING, sized("!")]]));
  await send(0, [0x61, 0xc3]);
  await send(0, [0xb1]);
  assertEquals(await execute(""), "añ!");
  assertEquals(await execute(sized("b")), "b!");
  await send(0, "dropped");
  await client.command(Command.STMT_RESET, id);
  assertEquals(await execute(sized("c")), "c!");
  await send(2, "no such placeholder");
  assertEquals(await execute(sized("d")), 1210);
  for (let part = 0; part < 3; part++) await send(0, "x".repeat(1000));
  assertEquals(await execute(""), 1153);
  assertEquals(await execute(sized("e")), "e!");
});

Deno.test("the long data of all of a connection's statements has a ceiling", async () => {
  await using server = await startServer({ variables: { working_memory: "16384" } });
  const client = await server.raw();
  const piece = "x".repeat(1 << 20);
  const ids = [];
  for (const megabytes of [33, 32]) {
    const { id } = await client.prepare("SELECT LENGTH(?) > 0");
    for (let sent = 0; sent < megabytes; sent++) {
      await client.begin(Command.STMT_SEND_LONG_DATA, id, int(2, 0), piece);
    }
    ids.push(id);
  }
  assertEquals(textOf(await client.execute(ids[1], [[FieldType.STRING, ""]])), 1038);
});

for (
  const [style, capabilities] of [["EOF packets", 0], ["OK packets", Capability.DEPRECATE_EOF]]
) {
  Deno.test(`a cursor gives its rows in parts while other statements run, with ${style}`, async () => {
    await using server = await startServer();
    const client = await server.raw({ capabilities });
    await client.rows("CREATE TABLE t (a INT PRIMARY KEY)");
    await client.rows(
      `INSERT INTO t VALUES ${Array.from({ length: 500 }, (_, index) => `(${index})`)}`,
    );
    const { id } = await client.prepare("SELECT a, REPEAT('x', 1000) FROM t ORDER BY a");
    const fetch = async (count) => {
      await client.begin(Command.STMT_FETCH, id, int(4, count));
      return await client.readRows();
    };
    assertEquals((await fetch(1)).error.errno, 1421);
    const opened = await client.execute(id, [], 1);
    assertEquals([opened.rows, opened.status], [[], Status.AUTOCOMMIT | Status.CURSOR_EXISTS]);
    const first = await fetch(2);
    assertEquals([first.rows.length, first.status], [2, Status.AUTOCOMMIT | Status.CURSOR_EXISTS]);
    await client.rows("DROP TABLE t");
    const rest = await fetch(1000);
    assert(rest.status & Status.LAST_ROW_SENT);
    const keys = [...first.rows, ...rest.rows].map((row) => bytes(row).readInt32LE(2));
    assertEquals(keys, Array.from({ length: 500 }, (_, index) => index));
    assertEquals((await fetch(1)).error.errno, 1421);
  });
}

Deno.test("a prepared statement follows its table through ALTER", async () => {
  await using server = await startServer();
  const client = await server.connect();
  await client.query("CREATE TABLE t (a INT)");
  await client.execute("INSERT INTO t VALUES (?)", [7]);
  assertEquals((await client.execute("SELECT * FROM t"))[0], [{ a: 7 }]);
  await client.query("ALTER TABLE t MODIFY a CHAR(3), ADD b INT DEFAULT 2");
  assertEquals((await client.execute("SELECT * FROM t"))[0], [{ a: "7", b: 2 }]);
});

Deno.test("max_prepared_stmt_count holds for the server, and closing frees a place", async () => {
  await using server = await startServer({ variables: { max_prepared_stmt_count: "2" } });
  const [first, second] = [await server.raw(), await server.raw()];
  await first.prepare("SELECT 1");
  const { id } = await second.prepare("SELECT 2");
  assertEquals((await assertRejects(() => second.prepare("SELECT 3"))).errno, 1461);
  await second.begin(Command.STMT_CLOSE, id);
  await second.prepare("SELECT 3");
  first.close();
  await eventually(() => server.engine.status.get("Prepared_stmt_count") === 1);
});

Deno.test("a prepared CALL sends its rows, then its OUT parameters with their flag, then OK", async () => {
  await using server = await startServer();
  const client = await server.raw();
  await client.rows(
    "CREATE PROCEDURE p (INOUT word TEXT) BEGIN SELECT word; SET word = 'out'; END",
  );
  const { id } = await client.prepare("CALL p(?)");
  const first = await client.execute(id, [[FieldType.STRING, sized("in")]]);
  const [second, last] = [await client.readResult(), await client.readResult()];
  assertEquals([textOf(first), textOf(second)], ["in", "out"]);
  assertEquals([first, second, last].map(({ status }) => status & ~Status.AUTOCOMMIT), [
    Status.MORE_RESULTS,
    Status.MORE_RESULTS | Status.OUT_PARAMETERS,
    0,
  ]);
});

Deno.test("a prepared SHOW, EXPLAIN or CHECK announces the columns that it will send", async () => {
  await using server = await startServer();
  const client = await server.raw();
  await client.rows("CREATE TABLE t (a INT)");
  const statements = [
    ["SHOW FULL COLUMNS FROM t"],
    ["SHOW TABLES WHERE Tables_in_test = ?", [FieldType.VAR_STRING, sized("t")]],
    ["SHOW CREATE TABLE t"],
    ["SHOW GRANTS"],
    ["SHOW WARNINGS LIMIT 1"],
    ["EXPLAIN DELETE FROM t WHERE a = ?", [FieldType.TINY, [1]]],
    // Planning this one takes long enough to pause.
    [`EXPLAIN ${Array.from({ length: 300 }, (_, n) => `SELECT a + ${n} FROM t`).join(" UNION ")}`],
    ["CHECK TABLE t"],
    ["CHECKSUM TABLE t"],
  ];
  for (const [sql, ...values] of statements) {
    const { id, columns } = await client.prepare(sql);
    assert(columns.length > 0, sql);
    assertEquals(columns, (await client.execute(id, values)).columns, sql);
  }
});

Deno.test("preparing a SHOW tells no more than running it", async () => {
  await using server = await startServer();
  await (await server.raw()).rows("CREATE USER ann@localhost");
  const ann = await server.raw({ user: "ann" });
  for (const table of ["user", "missing"]) {
    const sql = `SHOW CREATE TABLE mysql.${table}`;
    assertEquals((await assertRejects(() => ann.prepare(sql))).errno, 1142);
  }
});

Deno.test("a prepared statement keeps the database in which it was prepared", async () => {
  await using server = await startServer();
  const client = await server.raw();
  for (const name of ["own", "other"]) {
    await client.query(`CREATE DATABASE ${name}`);
    await client.query(`CREATE TABLE ${name}.t SELECT '${name}' AS place`);
  }
  await client.query("USE own");
  const reading = await client.prepare("SELECT CONCAT(place, ' ', DATABASE()) FROM t");
  const emptying = await client.prepare("DELETE FROM t");
  await client.query("USE other");
  assertEquals(textOf(await client.execute(reading.id)), "own own");
  await client.execute(emptying.id);
  const { id } = await client.prepare("SELECT CONCAT((TABLE t), (SELECT COUNT(*) FROM own.t))");
  assertEquals(textOf(await client.execute(id)), "other0");
});
