import { assertEquals, assertRejects } from "@std/assert";
import { existsSync } from "@std/fs";
import { Readable } from "node:stream";
import { startWithFolder } from "./support.ts";

async function errnoOf(work) {
  return (await assertRejects(() => work)).errno;
}

Deno.test("LOAD DATA LOCAL streams, implies IGNORE, and leaves the connection usable after an error", async () => {
  await using place = await startWithFolder();
  const client = await place.server.connect();
  const lines = Array.from({ length: 20_000 }, (_, at) => `${at % 15_000}\trow ${at}\n`).join("");
  const load = async (clause) => {
    const sql = `LOAD DATA LOCAL INFILE 'rows' ${clause} INTO TABLE t`;
    const pieces = lines.match(/[^]{1,7001}/g).map((piece) => Buffer.from(piece));
    const [{ info }] = await client.query({
      sql,
      infileStreamFactory: () => Readable.from(pieces),
    });
    return info;
  };
  await client.query("CREATE TABLE t (id INT PRIMARY KEY, name VARCHAR(9))");
  assertEquals(await load(""), "Records: 20000  Deleted: 0  Skipped: 5000  Warnings: 5000");
  await client.query("CREATE OR REPLACE TABLE t (id INT PRIMARY KEY, name VARCHAR(9))");
  assertEquals(await load("REPLACE"), "Records: 20000  Deleted: 5000  Skipped: 0  Warnings: 0");
  await client.query("CREATE OR REPLACE TABLE t (id INT PRIMARY KEY, name VARCHAR(6))");
  assertEquals(await errnoOf(load("REPLACE")), 1406);
  await client.query("SET GLOBAL local_infile = 0");
  assertEquals(await errnoOf(load("")), 3948);
  assertEquals((await client.query("SELECT COUNT(*) AS n FROM t"))[0], [{ n: 0 }]);
});

Deno.test("INTO OUTFILE writes MySQL's bytes", async () => {
  await using place = await startWithFolder();
  const row = `1.50, 'a,"b"\\t\\\\\\0\\n', NULL, DATE '2020-01-02'`;
  const cases = [
    ["", '1.50\ta,"b"\\\t\\\\\\0\\\n\t\\N\t2020-01-02\n'],
    [
      `FIELDS TERMINATED BY ',' OPTIONALLY ENCLOSED BY '"'`,
      '1.50,"a,\\"b\\"\t\\\\\\0\\\n",\\N,"2020-01-02"\n',
    ],
    [
      `FIELDS TERMINATED BY ',' ESCAPED BY '' LINES STARTING BY '>'`,
      '>1.50,a,"b"\t\\\0\n,NULL,2020-01-02\n',
    ],
  ];
  for (const [at, [format, expected]] of cases.entries()) {
    await place.run(`SELECT ${row} INTO OUTFILE '${at}' ${format}`);
    assertEquals(Deno.readTextFileSync(`${place.folder}/${at}`), expected);
  }
  await place.run("SELECT 'é' INTO OUTFILE 'latin' CHARACTER SET latin1");
  assertEquals(Deno.readFileSync(`${place.folder}/latin`), Uint8Array.of(0xe9, 0x0a));
  await place.run("SELECT 1, 2 INTO OUTFILE 'thorn' FIELDS TERMINATED BY X'FE'");
  assertEquals(Deno.readFileSync(`${place.folder}/thorn`), Uint8Array.of(0x31, 0xfe, 0x32, 0x0a));
});

Deno.test("no file is overwritten, left half written, or made outside the folder", async () => {
  await using place = await startWithFolder();
  await place.run("SELECT 'a\\t', 1 INTO DUMPFILE 'kept'");
  assertEquals(await errnoOf(place.run("SELECT 2 INTO OUTFILE 'kept'")), 1086);
  assertEquals(Deno.readTextFileSync(`${place.folder}/kept`), "a\t1");
  assertEquals(await errnoOf(place.run("SELECT 1 UNION SELECT 2 INTO DUMPFILE 'two'")), 1172);
  assertEquals(existsSync(`${place.folder}/two`), false);
  await place.run("CREATE TABLE t (a INT)");
  assertEquals(await errnoOf(place.run("SELECT 1 INTO OUTFILE '../outside'")), 1290);
  assertEquals(await errnoOf(place.run("LOAD DATA INFILE '../outside' INTO TABLE t")), 1290);
  assertEquals(await errnoOf(place.run("LOAD DATA INFILE 'missing' INTO TABLE t")), 29);
});
