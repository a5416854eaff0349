// `vaquita backup` against a running server, and what a server makes of the folder afterwards.
import { assert, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { runTask } from "../../src/base/task.ts";
import { Client } from "../../src/client/client.ts";
import { open } from "../../src/mod.ts";
import { BackupFolder } from "../../src/storage/backup/folder.ts";
import { Transfer } from "../../utils/backup/transfer.ts";
import { temporaryFolder } from "../support/server.ts";
import { startTools, Workplace } from "../tools/support.ts";

const SETUP = `
  CREATE TABLE account (id INT PRIMARY KEY, balance INT, filler CHAR(200), KEY (balance));
  SET cte_max_recursion_depth = 10000;
  INSERT INTO account
    WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 10000)
    SELECT i, 100, REPEAT(MD5(i), 6) FROM n;
  CREATE TABLE fee (id INT AUTO_INCREMENT PRIMARY KEY, amount INT);
  CREATE VIEW total AS
    SELECT CAST((SELECT SUM(balance) FROM account) + (SELECT IFNULL(SUM(amount), 0) FROM fee) AS SIGNED) AS n;
  CREATE DATABASE vacant`;

/** Opens a copy, so that the backup itself stays as it was written. */
async function ask(folder, ...statements) {
  using scratch = temporaryFolder();
  await new Deno.Command("cp", { args: ["-R", folder, `${scratch.path}/data`] }).output();
  await using database = await open(`${scratch.path}/data`);
  const answers = [];
  for (const sql of statements) {
    answers.push((await database.query(sql)).rows.map((row) => Object.values(row).at(-1)));
  }
  return answers;
}

/** `before` hears of each statement that the backup is about to send. */
async function backUp(port, root, before = async (_sql) => {}) {
  await using client = await Client.connect({ host: "127.0.0.1", port, user: "root" });
  const run = client.run.bind(client);
  client.run = async (sql, listener) => {
    await before(sql);
    return await run(sql, listener);
  };
  using folder = new BackupFolder(root);
  return await new Transfer(client, folder).run(true);
}

Deno.test("a backup is of one instant while transactions go on", async () => {
  await using tools = await startTools(SETUP);
  let isDone = false;
  const paying = [1, 2, 3].map(async (id) => {
    const sql = await tools.server.connect({ multipleStatements: true });
    for (let round = 0; !isDone; round++) {
      await sql.query(`BEGIN; INSERT INTO fee (amount) VALUES (7);
        UPDATE account SET balance = balance - 7 WHERE id = ${
        id + 3 * (round * 97 % 3000)
      }; COMMIT`);
    }
  });
  try {
    assertMatch(await tools.succeed(["backup", "copy"]), /^Backed up as of .* all verified\n$/);
  } finally {
    isDone = true;
    await Promise.all(paying);
  }
  assertEquals(
    await ask(
      tools.path("copy"),
      "SELECT n FROM test.total",
      "CHECK TABLE test.account, test.fee EXTENDED",
      "SHOW DATABASES LIKE 'vacant'",
    ),
    [[1_000_000], ["OK", "OK"], ["vacant"]],
  );
});

Deno.test("a later run sends what changed, and mends or removes the rest", async () => {
  await using tools = await startTools(SETUP);
  const [port, root] = [tools.server.port, tools.path("copy")];
  const first = await backUp(port, root);
  assert(first.bytesSent > 2_000_000);
  assert((await backUp(port, root)).bytesSent < 1000);

  await tools.rows("UPDATE account SET balance = 101 WHERE id = 5; DROP DATABASE vacant");
  {
    await using tried = await open(root);
    await tried.query("CREATE TABLE test.stray (id INT)");
    await tried.query("INSERT INTO test.fee (amount) VALUES (1000)");
  }
  assert((await backUp(port, root)).bytesSent < first.bytesSent / 8);

  using file = Deno.openSync(`${root}/test/account.tbl`, { write: true });
  file.seekSync(50 * 16384 + 9000, Deno.SeekMode.Start);
  file.writeSync(new Uint8Array([0xff]));
  assert((await backUp(port, root)).bytesSent < 20_000);
  assertEquals(
    await ask(
      root,
      "SELECT n FROM test.total",
      "SHOW TABLES FROM test",
      "SHOW DATABASES LIKE 'vacant'",
      "CHECK TABLE test.account EXTENDED",
    ),
    [[1_000_001], ["account", "fee", "total"], [], ["OK"]],
  );
});

for (
  const [name, change] of Object.entries({
    rewritten: "DO 0",
    dropped: "DROP TABLE account; CREATE TABLE account (balance INT, filler TEXT)",
    rebuilt: "ALTER TABLE account MODIFY balance BIGINT",
    renamed: `UPDATE account SET filler = 'a'; RENAME TABLE account TO other;
      UPDATE other SET filler = 'b'; RENAME TABLE other TO account`,
    flushed: "UPDATE account SET filler = 'a'; FLUSH TABLES",
  })
) {
  Deno.test(`a table may be ${name} while it is being copied`, async () => {
    await using tools = await startTools(SETUP);
    const sum = "SELECT CONCAT(SUM(CRC32(filler))) FROM test.account";
    const expected = await tools.rows(sum);
    await backUp(tools.server.port, tools.path("copy"), async (sql) => {
      if (!sql.includes("account.tbl")) return;
      await tools.rows(change);
      for (const letter of "xy") {
        await tools.rows(`UPDATE account SET filler = REPEAT('${letter}', 200); FLUSH TABLES`);
      }
    });
    assertEquals(await ask(tools.path("copy"), sum), expected);
  });
}

Deno.test("an interrupted backup is no backup, and spares the one before", async () => {
  await using tools = await startTools(SETUP);
  const [port, root] = [tools.server.port, tools.path("copy")];
  const breakOff = () =>
    assertRejects(() =>
      backUp(port, root, (sql) => sql === "BACKUP END" ? Promise.reject(new Error("cut")) : 0)
    );
  await breakOff();
  assertEquals((await assertRejects(() => open(root))).errno, 50802);
  await backUp(port, root);
  await tools.rows("DELETE FROM account WHERE id > 1");
  await breakOff();
  assertEquals(await ask(root, "SELECT n FROM test.total"), [[1_000_000]]);

  // A run that is killed leaves its staged files, which the next one clears.
  Deno.writeTextFileSync(`${root}/#work/left`, "");
  {
    using folder = new BackupFolder(root);
    await runTask(folder.prepare());
  }
  assertEquals([...Deno.readDirSync(`${root}/#work`)], []);
});

Deno.test("a backup needs its privilege, and a folder of its own", async () => {
  await using tools = await startTools("CREATE USER reader; GRANT SELECT ON *.* TO reader");
  const refused = await tools.run(["backup", "--user=reader", "copy"]);
  assertEquals(refused.code, 1);
  assertMatch(refused.stderr, /BACKUP_ADMIN/);

  tools.write("letter.txt", "keep me");
  const crowded = await tools.run(["backup", "."]);
  assertEquals(crowded.code, 1);
  assertMatch(crowded.stderr, /not empty and holds no backup/);

  assertEquals((await assertRejects(() => tools.rows("BACKUP READ 'x' LIMIT 0, 1"))).errno, 50801);
  await tools.rows("BACKUP BEGIN");
  const outside = await assertRejects(() => tools.rows("BACKUP READ '../x' LIMIT 0, 1"));
  assertEquals(outside.errno, 1210);
});

Deno.test("packed tables, and a definition too long for a header, come whole", async () => {
  using place = new Workplace();
  const comments = Array.from({ length: 40 }, (_, at) => `c${at} INT COMMENT '${"c".repeat(900)}'`);
  {
    await using database = await open(place.path("data"));
    await database.exec(`USE test; ${SETUP}; CREATE TABLE wordy (${comments.join(", ")});
      INSERT INTO wordy (c7) VALUES (7)`);
  }
  await place.succeed(["pack", "--silent", "data/test/account.tbl"]);
  await place.succeed(["backup", "--silent", "--datadir=data", "copy"]);
  assertEquals(
    await ask(place.path("copy"), "SELECT n FROM test.total", "SELECT c7 FROM test.wordy"),
    [[1_000_000], [7]],
  );
  await place.succeed(["check", "--silent", "copy/test/account.tbl", "copy/test/wordy.tbl"]);
});

Deno.test("a backup carries a prepared transaction", async () => {
  await using tools = await startTools(`CREATE TABLE t (n INT);
    XA START 'a'; INSERT t VALUES (1); XA END 'a'; XA PREPARE 'a'`);
  using folder = temporaryFolder();
  await backUp(tools.server.port, `${folder.path}/copy`);
  assertEquals(
    await ask(
      `${folder.path}/copy`,
      "XA RECOVER",
      "SELECT * FROM t",
      "XA COMMIT 'a'",
      "SELECT * FROM t",
    ),
    [["a"], [], [], [1]],
  );
});
