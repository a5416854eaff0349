/**
 * `deno task witness [--port N] [FILE…]` runs golden scripts on MySQL 8.4, and lists where it answers
 * otherwise than is recorded: in rows, names, errors and their texts, affected rows or the number of
 * warnings. It also lists each statement that is marked as exempt without need.
 *
 * It starts a scratch server, unless it is given the port of one on loopback. That must be empty and
 * unshared: after each script, all databases, accounts and global variables are put back.
 *
 * @module
 */
import { parseArgs } from "@std/cli";
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { relative } from "node:path";
import {
  type Answer,
  describeDifference,
  findScripts,
  parseScript,
  runScript,
  type Script,
} from "./golden.ts";
import { askAsText } from "./golden_wire.ts";
import { MYSQL_HOME, startMySql } from "./mysql.ts";
import { Capability, RawClient } from "./raw_client.ts";

/** The scripts' own settings. */
const SETTINGS = `SET GLOBAL time_zone = '+00:00', innodb_lock_wait_timeout = 1,
  lock_wait_timeout = 1, information_schema_stats_expiry = 0, innodb_stats_auto_recalc = OFF`;
/** What the default dialect starts with. */
const OUR_DEFAULTS = `SET GLOBAL
  sql_mode = 'STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION',
  collation_server = utf8mb4_general_ci, default_collation_for_utf8mb4 = utf8mb4_general_ci`;
const MYSQL_DEFAULTS = `SET GLOBAL sql_mode = DEFAULT,
  collation_server = utf8mb4_0900_ai_ci, default_collation_for_utf8mb4 = utf8mb4_0900_ai_ci`;
const ADDED_DATABASES = `SELECT sys.quote_identifier(schema_name) FROM information_schema.schemata
  WHERE schema_name NOT IN ('information_schema', 'mysql', 'performance_schema', 'sys')`;
const ADDED_ACCOUNTS = `SELECT CONCAT(QUOTE(user), '@', QUOTE(host)) FROM mysql.user
  WHERE user NOT LIKE 'mysql.%' AND (user, host) <> ('root', 'localhost')`;
const SET_VARIABLES = `SELECT variable_name FROM performance_schema.variables_info
  WHERE variable_source = 'DYNAMIC'`;
const TIME_ZONE = /(?<=')(UTC|[A-Z]\w+\/\w+)(?=')/g;

async function runOnMySql(script: Script, port: number): Promise<string[][]> {
  using owner = await RawClient.connect(port, {});
  await owner.rows(SETTINGS);
  const isOurs = script.dialect === "vaquita";
  await owner.rows(isOurs ? OUR_DEFAULTS : MYSQL_DEFAULTS);
  await owner.rows(`CREATE DATABASE test COLLATE utf8mb4_${isOurs ? "general_ci" : "0900_ai_ci"}`);
  const clients = new Map<string, RawClient>();
  const login = { database: "test", capabilities: Capability.MULTI_STATEMENTS };
  try {
    return await runScript(script, async (name, sql) => {
      const client = clients.get(name) ?? await RawClient.connect(port, login);
      clients.set(name, client);
      const answer = await askAsText(client, sql);
      return isPlan(answer) ? { ...answer, warnings: 0 } : answer;
    });
  } finally {
    for (const client of clients.values()) client.close();
    await putBack(owner);
  }
}

/** MySQL adds notes to a plan, with the query as its optimiser has rewritten it. */
function isPlan({ rowSets }: Answer): boolean {
  return rowSets[0]?.names.some((name) => name === "select_type" || name === "EXPLAIN");
}

/** MySQL knows only the time zones that are loaded into its tables. */
async function loadTimeZones(port: number, text: string): Promise<void> {
  using client = await RawClient.connect(port, { database: "mysql" });
  const known = new Set((await client.rows("SELECT name FROM time_zone_name")).flat());
  for (const zone of new Set(text.match(TIME_ZONE)).difference(known)) {
    const path = `/usr/share/zoneinfo/${zone}`;
    if (!existsSync(path)) continue;
    const sql = execFileSync(`${MYSQL_HOME}/bin/mysql_tzinfo_to_sql`, [path, zone]).toString();
    for (const statement of sql.split(";").filter((part) => part.trim())) {
      await client.rows(statement);
    }
  }
}

async function putBack(owner: RawClient): Promise<void> {
  await owner.rows("SET foreign_key_checks = 0, lock_wait_timeout = 60");
  // Some variables have no default to go back to.
  for (const [name] of await owner.rows(SET_VARIABLES)) {
    await owner.query(`SET GLOBAL ${name} = DEFAULT`);
  }
  for (const [name] of await owner.rows(ADDED_DATABASES)) await owner.rows(`DROP DATABASE ${name}`);
  for (const [name] of await owner.rows(ADDED_ACCOUNTS)) await owner.rows(`DROP USER ${name}`);
}

async function requireEmpty(port: number): Promise<void> {
  using client = await RawClient.connect(port, {});
  const added = [...await client.rows(ADDED_DATABASES), ...await client.rows(ADDED_ACCOUNTS)];
  if (added.length > 0) throw new Error(`The witness must be empty, but has ${added.join(", ")}`);
}

function findFaults(path: string, { steps }: Script, outputs: readonly string[][]): string[] {
  return steps.flatMap((step, index) => {
    const agrees = step.expected.join("\n") === outputs[index].join("\n");
    if (step.exemption === undefined) {
      return agrees ? [] : [describeDifference(path, step, outputs[index])];
    }
    const isNeedless = agrees && step.exemption !== "rest";
    return isNeedless
      ? [`${path}:${step.line}: MySQL agrees, so remove the mark: ${step.sql}`]
      : [];
  });
}

/** Returns how many scripts disagree. */
async function witness(paths: readonly string[], port: number): Promise<number> {
  await requireEmpty(port);
  const steps = [];
  let failed = 0;
  for (const path of paths) {
    const text = Deno.readTextFileSync(path);
    await loadTimeZones(port, text);
    const script = parseScript(text);
    const faults = findFaults(relative(".", path), script, await runOnMySql(script, port));
    for (const fault of faults) console.log(`${fault}\n`);
    if (faults.length > 0) failed++;
    steps.push(...script.steps);
  }
  if (failed > 0) console.log("Lines with - are recorded; lines with + are MySQL's.");
  const exempt = steps.filter(({ exemption }) => exemption !== undefined);
  const wrong = exempt.filter(({ exemption }) => exemption === "wrong");
  console.log(`${steps.length} statements, ${exempt.length} exempt, ${wrong.length} of them wrong`);
  console.log(`${paths.length - failed} passed | ${failed} failed`);
  return failed;
}

const args = parseArgs(Deno.args, { string: ["port", "_"] });
const paths = findScripts(args._.map(String));
await using scratch = args.port === undefined ? await startMySql() : undefined;
if (await witness(paths, scratch?.port ?? Number(args.port)) > 0) Deno.exitCode = 1;
