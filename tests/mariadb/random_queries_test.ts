import { assertEquals } from "@std/assert";
import { normalized, QueryMaker, Random, randomSchema } from "../planner/random_sql.ts";
import { startMariaDb } from "../support/mariadb.ts";
import { connectTo, startServer } from "../support/server.ts";

const SCHEMAS = Number(Deno.env.get("VAQUITA_FUZZ_RUNS") ?? 20);
/** MariaDB's plainest plans are the witness: its own rewrites have faults. */
const PLAIN_PLANS = "SET optimizer_switch = 'semijoin=off,derived_merge=off,exists_to_in=off," +
  "subquery_cache=off,condition_pushdown_for_derived=off,condition_pushdown_from_having=off'";

/** MariaDB misses NULLs from an outer join in `(a, b) IN (…)`, so it gets the list written out. */
function writtenOut(sql) {
  return sql.replace(
    /\(([\w.]+), ([\w.]+)\) (NOT )?IN \(\((.*?)\)\)/g,
    (_, a, b, not = "", list) => {
      const pairs = list.split("),(").map((pair) => pair.split(", "));
      return `(${not}(${pairs.map(([x, y]) => `${a} = ${x} AND ${b} = ${y}`).join(" OR ")}))`;
    },
  );
}

Deno.test("random queries get the rows that MariaDB gives", async () => {
  await using mariadb = await startMariaDb(["--innodb-flush-log-at-trx-commit=0"]);
  await using server = await startServer();
  const options = { rowsAsArray: true, database: undefined, typeCast: (field) => field.string() };
  const connections = [
    await connectTo(server.port, options),
    await connectTo(mariadb.port, options),
  ];
  const [ours, theirs] = connections;
  try {
    await theirs.query(PLAIN_PLANS);
    const setUp = async (statements) => {
      for (const sql of statements) await Promise.all(connections.map((each) => each.query(sql)));
    };
    await setUp(["CREATE DATABASE random", "USE random"]);
    const differences = [];
    for (let seed = 0; seed < SCHEMAS; seed++) {
      const random = new Random(seed);
      const schema = randomSchema(random).map((sql) => sql.replace(/, KEY \((\(2\)|[^)])*\)/g, ""));
      await setUp(schema);
      for (let count = 0; count < 100; count++) {
        const sql = new QueryMaker(random, random).query();
        const [actual, expected] = await Promise.all(
          [ours, theirs].map(async (each) =>
            normalized(sql, (await each.query(each === ours ? sql : writtenOut(sql)))[0])
          ),
        );
        if (String(actual) !== String(expected)) {
          differences.push({
            seed,
            sql,
            actual: String(actual).slice(0, 99),
            expected: String(expected).slice(0, 99),
          });
        }
      }
    }
    assertEquals(differences.slice(0, 10), []);
  } finally {
    await Promise.all(connections.map((each) => each.end()));
  }
});
