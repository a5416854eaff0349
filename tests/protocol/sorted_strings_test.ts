import { assertEquals } from "@std/assert";
import { startServer } from "../support/server.ts";

Deno.test("bytes and text reach the client unchanged through sorts, groups and joins", async () => {
  await using server = await startServer();
  const client = await server.connect({ rowsAsArray: true });
  await client.query(
    "CREATE TABLE t (id INT, raw BLOB, word VARCHAR(9), old VARCHAR(9) CHARSET latin1)",
  );
  await client.query(
    `INSERT INTO t WITH RECURSIVE c (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c WHERE n < 500)
    SELECT n, x'00ff27c3', 'ÿ€😀', 'ÿ€' FROM c`,
  );
  const computed = "CONCAT(a.raw, ''), CONCAT(a.word, ''), CONCAT(a.old, '')";
  for (const budget of [16 << 10, 64 << 20]) {
    await client.query(`SET working_memory = ${budget}`);
    for (const items of ["a.raw, a.word, a.old", computed]) {
      for (
        const rest of [
          "ORDER BY id DESC",
          "ORDER BY 1, 2, 3",
          "GROUP BY id, 1, 2, 3",
          "JOIN t b ON a.id = b.id ORDER BY b.id",
          "WHERE raw <> '' AND word LIKE '%€%' AND old <> '' ORDER BY id",
        ]
      ) {
        const [rows] = await client.query(`SELECT ${items} FROM t a ${rest}`);
        const texts = rows.map(([raw, word, old]) => `${raw.toString("hex")} ${word} ${old}`);
        assertEquals(texts, new Array(500).fill("00ff27c3 ÿ€😀 ÿ€"), `${items} ${rest}`);
      }
    }
  }
});
