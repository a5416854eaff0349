import { readScenarios, runScenario } from "../concurrency/scenarios.ts";
import { startMySql } from "../support/mysql.ts";
import { connectTo } from "../support/server.ts";
import { isListedAsWaiting } from "./waits.ts";

Deno.test("MySQL goes through the scenarios as they are written", async (test) => {
  await using server = await startMySql();
  const watcher = await connectTo(server.port, { database: undefined });
  // A statement that is only slow waits for no lock.
  const isWaiting = async (id, milliseconds) =>
    milliseconds > 500 || (milliseconds > 20 && await isListedAsWaiting(watcher, id));
  for (const scenario of readScenarios().filter(({ differs }) => !differs)) {
    await test.step(scenario.name, () => runScenario(scenario, server.port, isWaiting));
  }
  await watcher.end();
});
