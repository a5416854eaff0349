// What grows with the data spills or fails clearly, under a small `working_memory`.
import { assert, assertEquals, assertRejects } from "@std/assert";
import fc from "fast-check";
import { Allowance, Budget } from "../../src/base/budget.ts";
import { ByteBuffer } from "../../src/base/byte_buffer.ts";
import { open } from "../../src/mod.ts";
import { compareJson, normalizeJson, writeJsonKey } from "../../src/values/json/mod.ts";

const MEGABYTE = 1 << 20;
/** A text of a megabyte that differs for each row, and that V8 need not write out. */
const LARGE = "CONCAT(n, @megabyte)";

async function openNumbers(count, packet = 64 * MEGABYTE) {
  const engine = await open();
  await engine.exec(`SET GLOBAL max_allowed_packet = ${packet}`);
  const database = await engine.connect();
  await database.exec(`SET working_memory = 16384, @megabyte = REPEAT('x', ${MEGABYTE});
    CREATE TABLE numbers (n INT PRIMARY KEY);
    INSERT INTO numbers VALUES ${Array.from({ length: count }, (_, n) => `(${n})`)}`);
  const rows = async (sql) => (await database.query(sql)).rows.map((row) => Object.values(row));
  return {
    rows,
    exec: (sql) => database.exec(sql),
    one: async (sql) => (await rows(sql))[0][0],
    errorOf: async (sql) => (await assertRejects(() => database.query(sql))).errno,
    warnings: async () => (await rows("SHOW WARNINGS")).map(([, code]) => code),
    [Symbol.asyncDispose]: () => engine[Symbol.asyncDispose](),
  };
}

Deno.test("the buffers of a statement share one budget", () => {
  const budget = new Budget({ workingMemory: 8 * MEGABYTE });
  const owner = { budget, own() {}, discard: (allowance) => allowance.discard() };
  const allowances = Array.from({ length: 6 }, () => new Allowance(owner));
  assertEquals(
    allowances.map((allowance) => allowance.hold(7 * MEGABYTE)),
    [true, true, true, true, false, false],
  );
  assert(new Allowance(owner).hold(100_000), "a small buffer still has room");
  for (const allowance of allowances) allowance.release();
  assert(allowances[5].hold(7 * MEGABYTE));
  assert(!allowances[5].hold(9 * MEGABYTE));
});

Deno.test("GROUP_CONCAT in order keeps the rows that reach its result", async () => {
  await using database = await openNumbers(300);
  const all = Array.from({ length: 300 }, (_, n) => n);
  for (
    const [limit, separator] of [[4, ","], [50, ""], [333, "--"], [789, ""], [790, ""], [9999, ","]]
  ) {
    await database.exec(`SET group_concat_max_len = ${limit}`);
    for (const key of ["n", "-n", "n * 37 % 101", "n % 2"]) {
      const keyOf = new Function("n", `return ${key}`);
      const whole = all.toSorted((left, right) => keyOf(left) - keyOf(right)).join(separator);
      const sql = `SELECT GROUP_CONCAT(n ORDER BY ${key} SEPARATOR '${separator}') FROM numbers`;
      assertEquals(await database.one(sql), whole.slice(0, limit));
      assertEquals(await database.warnings(), whole.length > limit ? [1260] : []);
    }
  }
  await database.exec("SET group_concat_max_len = 5");
  assertEquals(
    await database.one(`SELECT GROUP_CONCAT(${LARGE} ORDER BY n DESC) FROM numbers`),
    "299xx",
  );
});

Deno.test("a JSON aggregate beyond max_allowed_packet is NULL, with a warning", async () => {
  await using database = await openNumbers(300, 1024);
  for (const call of ["JSON_ARRAYAGG(n)", "JSON_OBJECTAGG(n, n)"]) {
    assertEquals(await database.one(`SELECT ${call} FROM numbers`), null);
    assertEquals(await database.warnings(), [1301]);
    const running = await database.rows(`SELECT ${call} OVER (ORDER BY n) IS NULL FROM numbers`);
    assertEquals([running[10], running[299]], [[0], [1]]);
  }
});

Deno.test("groups with large states spill", async () => {
  await using database = await openNumbers(70);
  for (const key of ["n", "n + 0"]) {
    const groups = `SELECT LENGTH(MAX(${LARGE})) AS size FROM numbers GROUP BY ${key}`;
    assertEquals(await database.one(`SELECT MIN(size) FROM (${groups}) AS t`), MEGABYTE + 1);
  }
});

Deno.test("a window's partition spills", async () => {
  await using database = await openNumbers(70);
  const texts = `SELECT ${LARGE} AS text FROM numbers LIMIT 70`;
  assertEquals(await database.one(`SELECT COUNT(text) OVER () FROM (${texts}) AS t LIMIT 1`), 70);
});

Deno.test("what cannot spill fails at the ceiling, counted over the whole statement", async () => {
  await using database = await openNumbers(100);
  await database.exec("SET group_concat_max_len = 40000000");
  const length = (rows) => `SELECT LENGTH(GROUP_CONCAT(${LARGE})) FROM numbers WHERE n < ${rows}`;
  assert(await database.one(length(36)) > 36 * MEGABYTE);
  assertEquals(await database.errorOf(`SELECT (${length(36)}), (${length(35)})`), 1038);
  assertEquals(await database.errorOf(`${length(100)} GROUP BY n % 2`), 1038);
});

Deno.test("a subquery gives its memory back for each outer row", async () => {
  await using database = await openNumbers(100);
  const window = `SELECT COUNT(CONCAT(o.n, @megabyte)) OVER () FROM numbers WHERE n < 1 LIMIT 1`;
  assertEquals(await database.one(`SELECT MIN((${window})) FROM numbers AS o`), 1);
});

Deno.test("user variables have a ceiling together, and a warning quotes only so much", async () => {
  await using database = await openNumbers(1);
  await database.exec("SET @first = REPEAT(@megabyte, 40)");
  assertEquals(await database.errorOf("SET @second = @first"), 1038);
  await database.exec("SET @first = NULL, @second = REPEAT(@megabyte, 40)");
  await database.rows("SELECT INET_ATON(@megabyte), @megabyte + 0");
  const messages = (await database.rows("SHOW WARNINGS")).map(([, , message]) => message);
  assert(messages.length > 0 && messages.every(({ length }) => length < 5000));
});

Deno.test("JSON_TABLE, a sort on JSON and a cascade spill", async () => {
  await using database = await openNumbers(2000);
  const documents = `JSON_TABLE((SELECT JSON_ARRAYAGG(JSON_ARRAY(n * 7 % 2000)) FROM numbers),
    '$[*]' COLUMNS (document JSON PATH '$')) AS t`;
  assertEquals(
    await database.rows(`SELECT document->>'$[0]' FROM ${documents} ORDER BY document DESC`),
    Array.from({ length: 2000 }, (_, n) => [String(1999 - n)]),
  );
  await database.exec(`CREATE TABLE children (id INT PRIMARY KEY, parent INT,
      FOREIGN KEY (parent) REFERENCES numbers (n) ON DELETE CASCADE ON UPDATE CASCADE);
    INSERT INTO children SELECT n, n % 2 FROM numbers;
    DELETE FROM numbers WHERE n = 0;
    UPDATE numbers SET n = -1 WHERE n = 1`);
  assertEquals(await database.rows("SELECT parent, COUNT(*) FROM children GROUP BY 1"), [[
    -1,
    1000,
  ]]);
});

Deno.test("JSON values sort as bytes, as they compare", () => {
  const scalar = fc.oneof(
    fc.constantFrom(null, true, false, "", "a", "a\0", "ä", "\u{1f600}", "\uffee"),
    fc.constantFrom(0, 1, 1.5, -1, -1.5, 10, -10, 0.01, 1e300, -1e-300),
  );
  const document = fc.letrec((tie) => ({
    node: fc.oneof(
      { maxDepth: 2 },
      scalar,
      fc.array(tie("node"), { maxLength: 2 }),
      fc.dictionary(fc.constantFrom("a", "b", "aa"), tie("node"), { maxKeys: 2 }),
    ),
  })).node.map((node) => normalizeJson(JSON.stringify(node)));
  const keyOf = (text) => {
    const key = new ByteBuffer();
    writeJsonKey(key, text);
    return key;
  };
  fc.assert(
    fc.property(document, document, (left, right) => {
      assertEquals(
        Math.sign(keyOf(left).compare(keyOf(right))),
        Math.sign(compareJson(left, right)) + 0,
      );
    }),
    { seed: 1, numRuns: 3000 },
  );
  assertEquals(keyOf("[1.0, -0.0]").compare(keyOf("[1, 0]")), 0);
});
