/**
 * `deno task frameworks [SUITE…] [--mysql] [--steady] [--only=TEST]…` runs the tests that frameworks and drivers
 * have for themselves, and fails if one fails that has no excuse.
 *
 * `--mysql` runs them on a scratch MySQL 8.4 instead. `--only` goes to the suite's own runner.
 * `--steady` leaves out the tests that depend on timing.
 *
 * @module
 */
import { parseArgs } from "node:util";
import { startMySql } from "../support/mysql.ts";
import { connectTo, spawnServer, temporaryFolder } from "../support/server.ts";
import { DJANGO, GEODJANGO } from "./django/suites.ts";
import { GO } from "./go.ts";
import { CACHE } from "./install.ts";
import { PYMYSQL } from "./pytest/pymysql.ts";
import { SQLALCHEMY } from "./pytest/sqlalchemy.ts";
import { RAILS } from "./rails/suite.ts";
import type { Results, Status, Suite } from "./suite.ts";

const SUITES = new Map<string, Suite>([
  ["django", DJANGO],
  ["geodjango", GEODJANGO],
  ["rails", RAILS],
  ["sqlalchemy", SQLALCHEMY],
  ["go", GO],
  ["pymysql", PYMYSQL],
]);

const { positionals, values: { mysql: isWitness = false, steady, only = [] } } = parseArgs({
  args: Deno.args,
  allowPositionals: true,
  options: {
    mysql: { type: "boolean" },
    steady: { type: "boolean" },
    only: { type: "string", multiple: true },
  },
});

async function runSuite(suite: Suite, log: string): Promise<Results> {
  const home = await suite.install();
  using scratch = temporaryFolder();
  await using server = isWitness
    ? await startMySql(["--local-infile", "--innodb-flush-log-at-trx-commit=0"])
    : await spawnServer(["--memory", "--dialect=mysql-8.4", `--socket=${scratch.path}/socket`]);
  const root = await connectTo(server.port, { database: undefined });
  for (const name of suite.databases) await root.query(`CREATE DATABASE IF NOT EXISTS ${name}`);
  await root.end();
  Deno.writeTextFileSync(log, "");
  const leftOut = steady ? suite.timed ?? [] : [];
  return await suite.run({ port: server.port, home, scratch: scratch.path, only, leftOut, log });
}

function having(results: Results, status: Status): string[] {
  return [...results.keys()].filter((test) => results.get(test) === status);
}

/** Runs a suite, prints its counts, and gives what is wrong. */
async function judge(name: string): Promise<{ passed: number; faults: string[] }> {
  const suite = SUITES.get(name);
  if (suite === undefined) throw new Error(`Choose among ${[...SUITES.keys()].join(", ")}`);
  const log = `${CACHE}/${name}${isWitness ? "-on-mysql" : ""}.log`;
  const start = performance.now();
  const results = await runSuite(suite, log);
  const seconds = Math.round((performance.now() - start) / 1000);

  const excused = new Set(Object.values(suite.excused).flat());
  const passed = having(results, "passed").length;
  const failed = having(results, "failed");
  const faults = failed.filter((test) => !excused.has(test));
  console.log(
    `${name}: ${passed} pass, ${faults.length} fail, ${
      failed.length - faults.length
    } are excused ` +
      `and ${having(results, "skipped").length} skipped, in ${seconds} s. See ${log}`,
  );
  for (const test of excused) {
    if (results.get(test) === "passed") console.log(`  Passes, though excused: ${test}`);
  }
  const fewest = only.length === 0 && !isWitness ? suite.fewestPassing : 0;
  if (passed < fewest) faults.push(`fewer than ${fewest} tests pass`);
  return { passed, faults };
}

Deno.mkdirSync(CACHE, { recursive: true });
const totals = { passed: 0, failed: 0 };
for (const name of positionals.length > 0 ? positionals : SUITES.keys()) {
  const { passed, faults } = await judge(name)
    .catch((error) => ({ passed: 0, faults: [String(error)] }));
  for (const fault of faults) console.log(`  FAILED ${name}: ${fault}`);
  totals.passed += passed;
  totals.failed += faults.length;
}
console.log(`${totals.passed} passed | ${totals.failed} failed`);
Deno.exit(totals.failed === 0 ? 0 : 1);
