// The sets in which a character may end in a byte that looks like a backslash or a backtick.
import { assertEquals, assertStringIncludes } from "@std/assert";
import fc from "fast-check";
import { Buffer } from "node:buffer";
import {
  DelimitedReader,
  DelimitedWriter,
  resolveFormat,
} from "../../src/dml/files/delimited/mod.ts";
import { ScriptSplitter } from "../../src/sql/script_splitter.ts";
import { bytesOf, byteStringOf, getCharset } from "../../src/values/text/mod.ts";
import { cellsOf, RawClient } from "../support/raw_client.ts";
import { startTools } from "../tools/support.ts";
import { RUNS } from "./generators.ts";

/** With the number of a collation, and characters that end in a backslash and in a backtick. */
const SETS = [
  ["big5", 1, "\xa5\x5c", "\xa6\x60"],
  ["gbk", 28, "\xbf\x5c", "\xbf\x60"],
  ["gb18030", 248, "\xbf\x5c", "\xbf\x60"],
  ["sjis", 13, "\x95\x5c", "\x83\x60"],
  ["cp932", 95, "\x95\x5c", "\x83\x60"],
];

Deno.test("a client's character is never taken apart, and its binary data stays whole", async () => {
  await using tools = await startTools();
  const data = byteStringOf(Uint8Array.of(0xed, 0x40, 0x87, 0x40, 0xa1, 0x41, 0xff, 0x81));
  for (const [name, collation, backslash, backtick] of SETS) {
    const client = await RawClient.connect(tools.server.port, { database: "test", collation });
    const ask = async (sql) => {
      const { error, rows = [] } = await client.query(bytesOf(sql));
      assertEquals(error, undefined, name);
      return rows.map((row) => cellsOf(row).map(byteStringOf));
    };
    await ask(`CREATE TABLE ${name} (\`${backtick}\` VARCHAR(9) CHARSET utf8mb4, b BLOB)`);
    // The later ones come from the statement cache.
    for (let round = 0; round < 3; round++) {
      await ask(`INSERT INTO ${name} VALUES ('${backslash}', '${data} ')`);
    }
    assertEquals(
      await ask(
        `SELECT ${backtick}, b, COUNT(*) FROM ${name} WHERE ${backtick} LIKE '${backslash}%' GROUP BY 1, 2`,
      ),
      [[backslash, `${data} `, "3"]],
      name,
    );
    client.close();
  }
});

const TRICKY_BYTES = fc.string({
  unit: fc.constantFrom(..."\\|'\"\n\0N0a\x95\xa5\xbf\xc3\xff"),
  maxLength: 6,
});

Deno.test("a delimited file gives back any bytes", () => {
  for (const [name] of SETS) {
    for (const written of [{}, { fieldsTerminatedBy: "|" }, { enclosedBy: '"' }]) {
      const format = resolveFormat(written, name);
      fc.assert(
        fc.property(fc.tuple(TRICKY_BYTES, TRICKY_BYTES), (fields) => {
          const writer = new DelimitedWriter(format);
          for (const field of fields) writer.writeField(bytesOf(field), 0, field.length, true);
          writer.endRow();
          const reader = new DelimitedReader(format, { fieldCount: 2 });
          reader.feed(writer.output.content());
          assertEquals(reader.next(), true);
          const { bytes, starts, ends } = reader;
          assertEquals(
            [0, 1].map((at) => byteStringOf(bytes.subarray(starts[at], ends[at]))),
            fields,
          );
        }),
        { ...RUNS, numRuns: 100 },
      );
    }
  }
});

Deno.test("a script is cut at the same places however it arrives", () => {
  const { encode, decode } = getCharset("utf8mb4");
  for (const [name, , backslash, backtick] of SETS) {
    const statements = [
      `SELECT '${backslash}', '\xc3\xa9${backslash};', '\\${backslash[0]}\\';'`,
      `SELECT ${backtick}, \`${backtick};\``,
    ];
    const script = decode(statements.map((sql) => `${sql};\n`).join(""));
    for (const pieces of [[script], [...script]]) {
      const splitter = new ScriptSplitter();
      splitter.isPair = getCharset(name).isPair;
      const found = [];
      for (const piece of pieces) {
        splitter.push(piece);
        for (let next; (next = splitter.take());) found.push(encode(next.sql));
      }
      assertEquals(found, statements, name);
    }
  }
});

Deno.test("a dump in sjis is restored, and its codes survive ours", async () => {
  await using tools = await startTools();
  const dump = "SET NAMES sjis;\nCREATE TABLE t (id INT, s TEXT CHARSET sjis);\n" +
    "INSERT INTO t VALUES (1,'\x95\x5c'),(2,'\x87\x40;'),(3,'\\\\\x81\x5f'),(4,''),(5,NULL);\n";
  await tools.succeed(["restore", "-Dtest", tools.write("sjis.sql", Buffer.from(dump, "latin1"))]);
  const ours = await tools.succeed(["dump", "test"]);
  assertStringIncludes(ours, "(1,'表')");
  await tools.succeed(["restore", "-Dcopy"], ours);
  assertEquals(
    (await tools.rows("SELECT HEX(s) FROM copy.t ORDER BY id")).flat(),
    ["955C", "87403B", "5C815F", "", null],
  );
});

Deno.test("the shell splits a script by the client's set, as that changes", async () => {
  await using tools = await startTools();
  const script =
    SETS.map(([name, , backslash, backtick]) =>
      `SET NAMES ${name}; SELECT HEX('${backslash}') AS \`${backtick}\`, 1 AS ${backslash}c\n;\n`
    ).join("") + "SET NAMES latin1; SELECT HEX('\xbf\\';'), 1;";
  const expected = SETS.map(([, , backslash]) =>
    `${bytesOf(backslash).toHex().toUpperCase()}\t1\n`
  );
  assertEquals(
    await tools.succeed(["sql", "-N"], bytesOf(script)),
    `${expected.join("")}BF273B\t1\n`,
  );
  const flags = ["sql", "-N", "--default-character-set=sjis"];
  assertEquals(await tools.succeed(flags, bytesOf("SELECT HEX('\x95\x5c'); DO 1;")), "955C\n");
});
