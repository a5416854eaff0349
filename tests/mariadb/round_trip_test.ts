// Data goes MariaDB -> Vaquita -> MariaDB, by their tools and by ours, and comes back the same.
import { assert, assertEquals } from "@std/assert";
import { startMariaDb } from "../support/mariadb.ts";
import { connectTo } from "../support/server.ts";
import { contentsOf, fixture, portArguments, startTools, Workplace } from "../tools/support.ts";

/** Further scripts to try, such as Chinook's: `DATABASE=FILE[,FILE]`, separated by spaces. */
const MORE = (Deno.env.get("ROUND_TRIP") ?? "").split(" ").filter(Boolean).map((entry) =>
  entry.split("=")
);

async function runStock(program, port, args, input = new Uint8Array()) {
  const child = new Deno.Command(program, {
    args: [
      "--no-defaults",
      ...portArguments(port),
      "-uroot",
      "--default-character-set=utf8mb4",
      ...args,
    ],
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const feeding = new Blob([input]).stream().pipeTo(child.stdin).catch(() => {});
  const { code, stdout, stderr } = await child.output();
  await feeding;
  assertEquals([code, new TextDecoder().decode(stderr)], [0, ""]);
  return stdout;
}

/** mariadb-dump keeps six digits of a FLOAT, so by its way those are not compared. */
function withoutFloats(contents) {
  const numbers = contents.get("numbers")?.map((row) => JSON.parse(row).toSpliced(8, 1));
  return new Map(contents).set("numbers", numbers);
}

Deno.test("round trips", async (test) => {
  await using mariadb = await startMariaDb();
  const maria = await connectTo(mariadb.port, { database: undefined });
  await using _closing = { [Symbol.asyncDispose]: () => maria.end() };
  using ourToolsOnMaria = new Workplace(portArguments(mariadb.port));
  const load = (script, ...args) => runStock("mariadb", mariadb.port, args, script);
  const scripts = [
    ["awkward", ["CREATE DATABASE awkward; USE awkward;", fixture("awkward.sql")]],
    ...MORE.map(([name, files]) => [name, files.split(",").map((file) => Deno.readFileSync(file))]),
  ];

  for (const [database, parts] of scripts) {
    await load(await new Blob(parts).bytes());
    const original = await contentsOf(maria, database);
    assert([...original.values()].flat().length > 0);
    const bringBack = async (tools) => {
      await tools.succeed(["dump", "-B", database, "--add-drop-database", "-r", "back.sql"]);
      await load(Deno.readFileSync(tools.path("back.sql")));
      return await contentsOf(maria, database);
    };

    await test.step(`${database}, out by our dump`, async () => {
      await using tools = await startTools();
      await ourToolsOnMaria.succeed(["dump", "-B", database, "-r", "out.sql"]);
      await tools.succeed(["restore", ourToolsOnMaria.path("out.sql")]);
      assertEquals(await bringBack(tools), original);
    });

    await test.step(`${database}, out by mariadb-dump`, async () => {
      await using tools = await startTools();
      await tools.succeed(
        ["restore"],
        await runStock("mariadb-dump", mariadb.port, ["-RB", database]),
      );
      assertEquals(withoutFloats(await bringBack(tools)), withoutFloats(original));
    });
  }

  await test.step("programs still work, and invisible columns are still so", async () => {
    await maria.query("CALL awkward.add_derived(5)");
    assertEquals((await maria.query("SELECT * FROM awkward.journal"))[0], [{ entry: "#5;;é" }]);
    const [, columns] = await maria.query("SELECT * FROM awkward.derived");
    assertEquals(columns.map(({ name }) => name), ["id", "twice", "label", "parent"]);
  });

  await test.step("what only MySQL 8 has, and accounts, load in MariaDB", async () => {
    await using tools = await startTools(
      `CREATE DATABASE modern COLLATE utf8mb4_0900_ai_ci; USE modern;
      SET NAMES utf8mb4 COLLATE utf8mb4_0900_ai_ci, sql_mode = 'TIME_TRUNCATE_FRACTIONAL';
      CREATE TABLE t (a INT DEFAULT (1 + 1), b INT AS (a + 1) STORED NOT NULL, j JSON, p POINT SRID 0,
        name TEXT AS (j->>'$.name'), KEY (a DESC), KEY (b, (a * 2)));
      INSERT INTO t (j) VALUES ('{"name": "é"}');
      CREATE VIEW v AS SELECT j->'$.name' AS quoted FROM t; CREATE FUNCTION f() RETURNS TEXT RETURN 'é';
      CREATE USER ann@localhost IDENTIFIED BY 'secret'; GRANT SELECT ON modern.* TO ann@localhost`,
    );
    await load(new TextEncoder().encode(await tools.succeed(["dump", "-A"])));
    const ann = await connectTo(mariadb.port, {
      user: "ann",
      password: "secret",
      database: "modern",
    });
    const [rows] = await ann.query(
      "SELECT b, name, CONCAT(quoted, '') AS quoted FROM t, v WHERE name = 'E'",
    ).finally(() => ann.end());
    await tools.rows("DROP USER ann@localhost");
    await tools.succeed(
      ["restore"],
      await ourToolsOnMaria.succeed(["dump", "--users", "-B", "test"]),
    );
    await tools.server.connect({ user: "ann", password: "secret", database: "modern" });
    assertEquals(rows, [{ b: 3, name: "é", quoted: '"é"' }]);
  });
});
