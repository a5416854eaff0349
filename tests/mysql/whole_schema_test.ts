// whole_schema.sql goes from MySQL 8.4 to Vaquita and back, by each program that dumps.
import { assertEquals } from "@std/assert";
import { MYSQL_HOME, runMySqlProgram, startMySql } from "../support/mysql.ts";
import { startServer } from "../support/server.ts";
import { portArguments, Workplace } from "../tools/support.ts";

const ACCOUNTS = ["reader", "clerk", "pilot", "former@'10.%'"];
const TABLES = ["berth", "ship", "notice", "visit", "cargo", "ticket", "diary"];

const PORTRAIT = [
  "USE harbour",
  "SHOW CREATE DATABASE harbour",
  ...TABLES.map((table) => `SHOW CREATE TABLE ${table}`),
  ...TABLES.map((table) => `SELECT * FROM ${table} ORDER BY 1`),
  "SHOW CREATE VIEW moored; SHOW CREATE FUNCTION due; SHOW CREATE EVENT sweep",
  "SELECT trigger_name, action_statement, definer FROM information_schema.triggers WHERE trigger_schema = 'harbour'",
  ...ACCOUNTS.map((account) => `SHOW CREATE USER ${account}; SHOW GRANTS FOR ${account}`),
  "SELECT secret FROM ship ORDER BY id; SELECT my_row_id FROM diary ORDER BY 1; TABLE moored",
  "SELECT * FROM visit PARTITION (recentsp1); SELECT * FROM ticket PARTITION (p0) ORDER BY 1",
  "SELECT id FROM ship WHERE 4 MEMBER OF (facts->'$.ports')",
  "SELECT id FROM notice WHERE MATCH (body) AGAINST ('港に' IN BOOLEAN MODE)",
  "SELECT id FROM berth WHERE ST_Within(place, ST_GeomFromText('POLYGON((50 10, 60 10, 60 20, 50 10))', 4326)) = 0 ORDER BY 1",
  "SELECT histogram->'$.buckets' FROM information_schema.column_statistics WHERE schema_name = 'harbour'",
].join(";\n");

const mysqlOn = (port, sql) =>
  runMySqlProgram(
    MYSQL_HOME,
    "mysql",
    [`-P${port}`, "-uroot", "--binary-as-hex", "--comments"],
    sql,
  );

function mysqldump(port, ...flags) {
  const usual = [`-P${port}`, "-uroot", "--routines", "--events", "--hex-blob"];
  return runMySqlProgram(MYSQL_HOME, "mysqldump", [...usual, ...flags]);
}

async function ourDump(from, to) {
  using place = new Workplace();
  const dump = ["dump", ...portArguments(from), "--databases", "--users", "harbour"];
  await place.succeed([...dump, "--result-file=all.sql"]);
  await place.succeed(["restore", ...portArguments(to), "--silent", "all.sql"]);
}

const MOVERS = {
  "mysqldump": {
    moveIn: async (from, to) => mysqlOn(to, await mysqldump(from, "--all-databases")),
    // It knows accounts only as grant tables, and ours are not MySQL's. So they go as statements.
    async moveOut(from, to) {
      const ask = async (what) => {
        const sql = ACCOUNTS.map((account) => `${what} ${account};`).join("");
        const login = [`-P${from}`, "-uroot", "-N", "--raw"];
        const said = await runMySqlProgram(MYSQL_HOME, "mysql", login, sql);
        return said.replaceAll("\n", ";\n");
      };
      await mysqlOn(to, await ask("SHOW CREATE USER"));
      await mysqlOn(to, await mysqldump(from, "--databases", "harbour"));
      await mysqlOn(to, await ask("SHOW GRANTS FOR"));
    },
  },
  "our dump": { moveIn: ourDump, moveOut: ourDump },
};

Deno.test("a whole schema goes to Vaquita and back", async (test) => {
  await using mysql = await startMySql();
  const schema = Deno.readTextFileSync(new URL("whole_schema.sql", import.meta.url));
  await mysqlOn(mysql.port, schema);
  const portrait = await mysqlOn(mysql.port, PORTRAIT);

  for (const [name, { moveIn, moveOut }] of Object.entries(MOVERS)) {
    await test.step(`through ${name}`, async () => {
      await using ours = await startServer({ variables: { dialect: "mysql-8.4" } });
      await moveIn(mysql.port, ours.port);
      assertEquals((await mysqlOn(ours.port, PORTRAIT)).split("\n"), portrait.split("\n"));
      await mysqlOn(mysql.port, `DROP DATABASE harbour; DROP USER ${ACCOUNTS.join(", ")}`);
      await moveOut(ours.port, mysql.port);
      assertEquals((await mysqlOn(mysql.port, PORTRAIT)).split("\n"), portrait.split("\n"));
    });
  }
});
