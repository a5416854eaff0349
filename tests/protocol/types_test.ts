import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { Buffer } from "node:buffer";
import { ByteBuffer } from "../../src/base/byte_buffer.ts";
import { formattedWriter, textWriter } from "../../src/server/results/text_values.ts";
import { FieldFlag as Flag, FieldType as Type } from "../../src/server/wire/constants.ts";
import { getCharset, StoredString } from "../../src/values/text/mod.ts";
import { BIGINT, DATE, datetimeType, decimalType, stringType } from "../../src/values/types.ts";
import { startServer } from "../support/server.ts";

// A column, its field type, length and flags, and values as mysql2 both sends and receives them.
const COLUMNS = [
  ["TINYINT", Type.TINY, 4, 0, [-128, 127]],
  ["BOOLEAN", Type.TINY, 1, 0, [0, 1]],
  ["SMALLINT UNSIGNED", Type.SHORT, 5, Flag.UNSIGNED, [0, 65535]],
  ["MEDIUMINT", Type.INT24, 9, 0, [-8388608, 8388607]],
  ["INT", Type.LONG, 11, 0, [-2147483648, 2147483647]],
  ["INT(4) ZEROFILL", Type.LONG, 4, Flag.UNSIGNED | Flag.ZEROFILL, [7, 4294967295]],
  ["BIGINT", Type.LONGLONG, 20, 0, ["-9223372036854775808", -5000000000, 5000000000]],
  ["BIGINT UNSIGNED", Type.LONGLONG, 20, Flag.UNSIGNED, ["18446744073709551615"]],
  ["DECIMAL(30,4)", Type.NEWDECIMAL, 32, 0, ["-0.0500", "12345678901234567890123456.7890"]],
  ["FLOAT", Type.FLOAT, 12, 0, [-1.5]],
  ["DOUBLE", Type.DOUBLE, 22, 0, [0.1, -1e300]],
  ["BIT(10)", Type.BIT, 10, Flag.UNSIGNED, [Buffer.from([2, 1])]],
  ["YEAR", Type.YEAR, 4, Flag.UNSIGNED | Flag.ZEROFILL, [2155]],
  ["DATE", Type.DATE, 10, Flag.BINARY, ["0001-02-03", "9999-12-31"]],
  ["DATETIME", Type.DATETIME, 19, Flag.BINARY, ["2024-02-29 23:59:58", "2024-01-01 00:00:00"]],
  ["DATETIME(6)", Type.DATETIME, 26, Flag.BINARY, ["9999-12-31 00:00:00.000001"]],
  ["TIMESTAMP(3)", Type.TIMESTAMP, 23, Flag.BINARY, ["2100-01-02 03:04:05.678"]],
  ["TIME", Type.TIME, 10, Flag.BINARY, ["-838:59:59", "00:00:00", "12:00:01"]],
  ["CHAR(3)", Type.STRING, 12, 0, ["", "añ😀"]],
  ["VARCHAR(300) CHARACTER SET latin1", Type.VAR_STRING, 1200, 0, ["é".repeat(300)]],
  ["VARBINARY(3)", Type.VAR_STRING, 3, Flag.BINARY, [Buffer.from([0, 255, 39])]],
  ["TEXT", Type.BLOB, 262140, Flag.BLOB, ["ж".repeat(30000)]],
  ["LONGBLOB", Type.BLOB, 4294967295, Flag.BLOB | Flag.BINARY, [Buffer.alloc(70000, 0xfe)]],
  ["ENUM('no', 'sí')", Type.STRING, 8, Flag.ENUM, ["sí"]],
  ["SET('a', 'b')", Type.STRING, 12, Flag.SET, ["", "a,b"]],
];

Deno.test("every type has true metadata, and its values survive query and execute", async () => {
  await using server = await startServer();
  const client = await server.connect({ dateStrings: true, supportBigNumbers: true });
  const raw = await server.raw();
  for (const [declaration, type, length, flags, given] of COLUMNS) {
    const values = [...given, null];
    await client.query(`CREATE TABLE t (id SERIAL, value ${declaration})`);
    const [column] = (await raw.query("SELECT value FROM t")).columns;
    assertEquals([declaration, column.type, column.length, column.flags], [
      declaration,
      type,
      length,
      flags,
    ]);
    for (const method of ["query", "execute"]) {
      for (const value of values) await client[method]("INSERT INTO t (value) VALUES (?)", [value]);
    }
    for (const method of ["query", "execute"]) {
      const [rows] = await client[method]("SELECT value FROM t ORDER BY id");
      assertEquals([declaration, method, ...rows.map(({ value }) => value)], [
        declaration,
        method,
        ...values,
        ...values,
      ]);
    }
    await client.query("DROP TABLE t");
  }
});

Deno.test("JSON and geometry reach mysql2 as objects, and a truth as a number", async () => {
  await using server = await startServer();
  const client = await server.connect();
  for (const method of ["query", "execute"]) {
    const [rows] = await client[method](
      "SELECT JSON_OBJECT('é', 1) AS j, POINT(1, 2) AS p, 1 = 1 AS t, NULL AS n",
    );
    assertEquals(rows, [{ j: { é: 1 }, p: { x: 1, y: 2 }, t: 1, n: null }]);
  }
});

Deno.test("a column tells its names and its keys", async () => {
  await using server = await startServer();
  const client = await server.raw();
  await client.rows(
    "CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, code INT NOT NULL UNIQUE, other INT, KEY (other))",
  );
  const { columns } = await client.query("SELECT id AS `Order`, code, other, id + 1 FROM t AS u");
  assertEquals(
    columns.map(({ database, table, tableAlias, originalName, name }) =>
      [database, table, tableAlias, originalName, name].join()
    ),
    ["test,t,u,id,Order", "test,t,u,code,code", "test,t,u,other,other", ",,,,id + 1"],
  );
  assertEquals(columns.map(({ flags }) => flags & ~Flag.PART_OF_KEY), [
    Flag.NOT_NULL | Flag.PRIMARY_KEY | Flag.AUTO_INCREMENT,
    Flag.NOT_NULL | Flag.UNIQUE_KEY | Flag.NO_DEFAULT_VALUE,
    Flag.MULTIPLE_KEY,
    Flag.NOT_NULL | Flag.BINARY,
  ]);
});

Deno.test("a computed column of a view or derived table tells its names too", async () => {
  await using server = await startServer();
  const client = await server.raw();
  await client.rows("CREATE VIEW v AS SELECT 1 AS one");
  const { columns } = await client.query("SELECT one AS a, two FROM v AS w, (SELECT 2 two) d");
  assertEquals(
    columns.map(({ database, table, tableAlias, originalName, name }) =>
      [database, table, tableAlias, originalName, name].join()
    ),
    ["test,v,w,one,a", ",d,d,two,two"],
  );
});

function written(writer, value) {
  const buffer = new ByteBuffer(1);
  writer(buffer, value);
  return [...buffer.content()];
}

Deno.test("digits written directly equal the formatter's", () => {
  const binary = getCharset("binary");
  const exact = fc.oneof(fc.maxSafeInteger(), fc.integer(), fc.bigInt(2n ** 53n, 2n ** 64n));
  const cases = fc.oneof(
    fc.tuple(fc.constant(BIGINT), exact),
    fc.tuple(fc.nat(30).map((scale) => decimalType(65, scale)), exact),
    fc.tuple(fc.constant(DATE), fc.nat(99_991_231)),
    fc.tuple(
      fc.constant(datetimeType(0)),
      fc.tuple(fc.nat(99_991_231), fc.nat(235_959)).map(([date, clock]) => date * 1e6 + clock),
    ),
  );
  const agrees = ([type, value]) =>
    assertEquals(
      written(textWriter(type, binary), value),
      written(formattedWriter(type, binary), value),
    );
  fc.assert(fc.property(cases, agrees), { seed: 1, numRuns: 5000 });
});

Deno.test("a string copied from its page equals the string encoded", () => {
  const charsets = fc.constantFrom("utf8mb4", "utf8mb3", "latin1", "utf16").map(getCharset);
  const texts = fc.oneof(
    fc.string({ maxLength: 400, size: "max" }),
    fc.string({ unit: "grapheme" }),
  );
  const agrees = (charset, text) => {
    const writer = textWriter(stringType(1000, "utf8mb4_bin"), charset);
    const page = Buffer.from(`<${text}>`);
    assertEquals(
      written(
        writer,
        new StoredString(true).point(
          page,
          new DataView(page.buffer, page.byteOffset),
          1,
          page.length - 1,
        ),
      ),
      written(writer, text),
    );
  };
  fc.assert(fc.property(charsets, texts, agrees), { seed: 1, numRuns: 500 });
});

Deno.test("a name in utf8mb3 keeps the surrogates that a client has encoded", async () => {
  await using server = await startServer();
  const client = await server.connect({ charset: "UTF8_GENERAL_CI" });
  assertEquals((await client.query("SELECT '🐬'"))[0], [{ "🐬": "🐬" }]);
});

Deno.test("EXPLAIN has MySQL's columns, and sends NULL in one that is called NOT NULL", async () => {
  await using server = await startServer();
  const client = await server.connect();
  await client.query("CREATE TABLE t (a INT)");
  await client.query("INSERT INTO t VALUES (1), (2)");
  const [[row], fields] = await client.execute("EXPLAIN SELECT a FROM t");
  const shown = fields.filter(({ name }) => ["id", "partitions", "Extra"].includes(name));
  assertEquals(shown.map(({ type, flags }) => [type, flags]), [[8, 161], [250, 0], [253, 1]]);
  assertEquals(row.Extra, null);
});

Deno.test("text is announced in the collation that the client chose", async () => {
  await using server = await startServer();
  const client = await server.connect({ charset: "UTF8MB4_UNICODE_CI" });
  const announced = async () => (await client.query("SELECT _latin1'a'"))[1][0].characterSet;
  assertEquals(await announced(), 224);
  await client.query("SET NAMES latin1 COLLATE latin1_german1_ci");
  assertEquals(await announced(), 5);
  await client.query("SET character_set_results = cp1251");
  assertEquals(await announced(), 51);
});
