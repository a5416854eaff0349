/**
 * `deno task witness [--port N] [FILE…]` runs golden scripts on MariaDB, and lists where it answers
 * otherwise than is recorded. Without a port on loopback, it starts a scratch server.
 *
 * Each script gets a database of its own, which stands for `test` in statements and in output.
 * Errors are compared by number, and warnings by whether there are any.
 *
 * @module
 */
import { parseArgs } from "@std/cli";
import { relative } from "node:path";
import { describeDifference, findScripts, parseScript, runScript, type Script } from "./golden.ts";
import { askAsText } from "./golden_wire.ts";
import { startMariaDb } from "./mariadb.ts";
import { Capability, RawClient } from "./raw_client.ts";

const SETTINGS = "SET time_zone = '+00:00', innodb_lock_wait_timeout = 1, " +
  "sql_mode = 'STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION'";
/** Where `test` names the database, rather than being some text. */
const TEST_DATABASE =
  /\btest(?=`?\.[`\w*])|(?<=\b(?:USE|FROM|IN|DATABASE) `?|(?:schema|schema_name|db) *= *')test\b/gi;

async function runOnMariaDb(script: Script, port: number): Promise<string[][]> {
  const database = `witness_${crypto.randomUUID().slice(0, 8)}`;
  using owner = await RawClient.connect(port, {});
  await owner.rows(`CREATE DATABASE ${database} COLLATE utf8mb4_general_ci`);
  const clients = new Map<string, RawClient>();
  try {
    const outputs = await runScript(script, async (name, sql) => {
      if (!clients.has(name)) {
        const capabilities = Capability.MULTI_STATEMENTS;
        clients.set(name, await RawClient.connect(port, { database, capabilities }));
        await clients.get(name)!.rows(SETTINGS);
      }
      return await askAsText(clients.get(name)!, sql.replace(TEST_DATABASE, database));
    });
    return outputs.map((lines) => lines.map((line) => line.replaceAll(database, "test")));
  } finally {
    for (const client of clients.values()) client.close();
    await owner.rows(`DROP DATABASE IF EXISTS ${database}`);
  }
}

/** Leaves out what each server words or counts in its own way. */
function essence(lines: readonly string[]): string {
  return lines.map((line) =>
    line.replace(/^(ERROR \d+) \(.*/, "$1").replace(/^((?:Note|Warning|Error)\t\d+)\t.*/, "$1")
      .replace(/\d+ warnings?\)$/, "warnings)")
  ).join("\n");
}

/** Returns how many scripts disagree. */
async function witness(paths: readonly string[], port: number): Promise<number> {
  let [passed, failed] = [0, 0];
  for (const path of paths) {
    const script = parseScript(Deno.readTextFileSync(path));
    if (script.differs) continue;
    const outputs = await runOnMariaDb(script, port);
    const differences = script.steps.flatMap((step, index) =>
      step.differs || essence(step.expected) === essence(outputs[index])
        ? []
        : [describeDifference(relative(".", path), step, outputs[index])]
    );
    for (const difference of differences) console.log(`${difference}\n`);
    if (differences.length === 0) passed++;
    else failed++;
  }
  if (failed > 0) console.log("Lines with - are recorded; lines with + are MariaDB's.");
  console.log(`${passed} passed | ${failed} failed`);
  return failed;
}

const args = parseArgs(Deno.args, { string: ["port", "_"] });
const paths = findScripts(args._.map(String));
await using scratch = args.port === undefined ? await startMariaDb() : undefined;
if (await witness(paths, scratch?.port ?? Number(args.port)) > 0) Deno.exitCode = 1;
