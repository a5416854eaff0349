import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { Buffer } from "node:buffer";
import { ByteBuffer } from "../../src/base/byte_buffer.ts";
import { runToEnd } from "../../src/base/task.ts";
import { TableCopy, verifyCopy } from "../../src/storage/mending/mod.ts";
import { LaneReader, LaneWriter, SLACK } from "../../src/storage/packed/lanes.ts";
import { errorOf } from "../schema/support.ts";
import {
  diskWith,
  faultsOf,
  fileAfter,
  insertOf,
  openEngine,
  packed,
  workshopOf,
} from "./support.ts";

Deno.test("lanes give back their numbers", () => {
  const lane = fc.record({
    base: fc.integer(),
    step: fc.oneof(fc.constant(0), fc.integer()),
    width: fc.integer({ min: 0, max: 32 }),
    choices: fc.integer({ min: 1, max: 60 }),
    noise: fc.int32Array({ minLength: 60, maxLength: 60 }),
    outliers: fc.array(fc.tuple(fc.nat(59), fc.integer()), { maxLength: 3 }),
    followsLast: fc.boolean(),
  });
  const property = fc.property(fc.nat(60), fc.array(lane, { maxLength: 6 }), (count, recipes) => {
    const lanes: Int32Array[] = [];
    for (const { base, step, width, choices, noise, outliers, followsLast } of recipes) {
      const values = new Int32Array(count).map((_, at) =>
        base + step * at + (noise[at % choices] >>> 0) % 2 ** width +
        (followsLast ? lanes.at(-1)?.[at] ?? 0 : 0)
      );
      for (const [at, value] of outliers) values[at] = value;
      lanes.push(values);
    }
    const writer = new LaneWriter();
    for (const values of lanes) writer.lane(values);
    writer.output.reserve(SLACK);
    const reader = new LaneReader(writer.output.view, 0);
    assertEquals(lanes.map(() => reader.lane(count)), lanes);
    assertEquals(reader.at, writer.output.length);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

Deno.test("any entries survive packing, whatever format is claimed for them", () => {
  const widths = fc.array(fc.constantFrom(1, 2, 4), { maxLength: 2 });
  const format = fc.record({
    keyStart: widths,
    keyEnd: widths,
    numbers: widths,
    strings: fc.nat(2),
    offsetWidth: fc.constantFrom(2, 4),
  });
  const bytes = (minLength: number) => fc.uint8Array({ minLength, maxLength: 14, max: 9 });
  const entries = fc.array(fc.tuple(bytes(5), bytes(0), fc.constantFrom(1, 1, 1, 300, 3000)));
  const property = fc.property(format, entries, (format, entries) => {
    const { work, onPage } = workshopOf(diskWith(new Uint8Array()));
    const copy = new TableCopy(work, Uint8Array.of(1));
    for (const [key, piece, times] of entries) {
      const value = ByteBuffer.from(Buffer.concat(new Array(times).fill(piece)));
      copy.put(0, ByteBuffer.from(key), value.view, 0, value.length);
    }
    runToEnd(
      verifyCopy(copy.file, work, runToEnd(copy.finishPacked([format], onPage)).path, onPage),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

const EVERY_TYPE = [
  `CREATE TABLE t (id BIGINT UNSIGNED AUTO_INCREMENT, code CHAR(5), tiny TINYINT, price DECIMAL(30, 4),
    ratio DOUBLE, day DATE, at DATETIME(6), span TIME(3), size ENUM('s', 'm'), flags BIT(9),
    name VARCHAR(40), body TEXT, picture MEDIUMBLOB, document JSON, PRIMARY KEY (id, code),
    UNIQUE (name), KEY (tiny DESC, code, day), KEY (ratio), FULLTEXT (body))`,
  "CREATE TABLE numbers (n INT)",
  insertOf(1500, String).replace(" t ", " numbers "),
  `INSERT INTO t SELECT n * 3, CONCAT('é', n % 7), NULLIF(n % 200 - 100, 0), n * 10000000000000000000.25,
    SIN(n), DATE'2020-01-01' + INTERVAL n DAY, FROM_UNIXTIME(n * 7919.5), SEC_TO_TIME(-n), 1 + n % 2,
    n % 512, IF(n % 9, MD5(n), NULL), CONCAT('word', n % 30, ' and more words'),
    REPEAT(UNHEX(SHA1(n)), IF(n % 400, n % 3, 4000)), JSON_ARRAY(n % 5) FROM numbers`,
];

const QUERIES = [
  "SELECT * FROM t",
  "SELECT id FROM t ORDER BY id DESC LIMIT 700",
  "SELECT * FROM t WHERE id = 1200",
  "SELECT id FROM t WHERE name = MD5(77)",
  "SELECT tiny, code, day FROM t WHERE tiny BETWEEN -3 AND 3 ORDER BY 1, 2, 3",
  "SELECT id FROM t WHERE MATCH (body) AGAINST ('word7') ORDER BY id",
  "CHECKSUM TABLE t",
];

async function answersOf(bytes: Uint8Array) {
  await using db = await openEngine(diskWith(bytes));
  const answers = [];
  for (const sql of QUERIES) answers.push(await db.run(sql));
  return answers;
}

Deno.test("a packed table answers as the plain one does, and unpacks again", async () => {
  const plain = await fileAfter(EVERY_TYPE);
  const small = packed(plain);
  assert(small.length < plain.length / 4);
  assertEquals(faultsOf(diskWith(small)), []);
  const expected = await answersOf(plain);
  assert(expected.every((rows) => rows.length > 0));
  assertEquals(await answersOf(small), expected);
  assertEquals(await answersOf(packed(small, false)), expected);
});

Deno.test("a packed table is read-only, but can be renamed, copied, repaired and dropped", async () => {
  const plain = await fileAfter(["CREATE TABLE t (id SERIAL)", insertOf(9, String)]);
  await using db = await openEngine(diskWith(packed(plain)));
  const writes = [
    "INSERT INTO t VALUES (NULL)",
    "UPDATE t SET id = id + 10",
    "DELETE FROM t",
    "TRUNCATE t",
    "ALTER TABLE t ADD n INT",
    "ALTER TABLE t COMMENT 'x'",
    "CREATE INDEX again ON t (id)",
    "CREATE TRIGGER r BEFORE INSERT ON t FOR EACH ROW SET @a = 1",
  ];
  for (const sql of writes) assertEquals(await errorOf(db.run(sql)), 1036, sql);
  assertEquals((await db.run("OPTIMIZE TABLE t"))[0][3], "Table 't' is read only");
  await db.run("RENAME TABLE t TO u; FLUSH TABLES; REPAIR TABLE u; CREATE TABLE v SELECT * FROM u");
  assertEquals(await errorOf(db.run("DELETE FROM u")), 1036);
  assertEquals(await db.run("SELECT COUNT(*) FROM u JOIN v USING (id)"), [[9]]);
  await db.run("DROP TABLE u");
});

// Never write this file again: every later release must read it as it is.
Deno.test("a table packed by the first release opens whole", async () => {
  const bytes = Deno.readFileSync(new URL("packed_format_1.tbl", import.meta.url));
  assertEquals(faultsOf(diskWith(bytes)), []);
  await using db = await openEngine(diskWith(bytes));
  const wrong = `SELECT COUNT(*), SUM(NOT (twin = id + 7 AND n <=> NULLIF(id * id % 1001, 1) AND
    price = ELT(1 + id % 3, 0.99, 19.5, 70000) AND name = CONCAT('name ', id) AND
    color = ELT(1 + id % 2, 'red', 'grün') AND picture = REPEAT('ab', IF(id = 300, 20000, 0)))) FROM t`;
  assertEquals(await db.run(wrong), [[600, 0]]);
});
