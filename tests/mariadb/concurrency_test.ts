import { readScenarios, runScenario } from "../concurrency/scenarios.ts";
import { startMariaDb } from "../support/mariadb.ts";

const isWaiting = (_id, milliseconds) => milliseconds > 250;

Deno.test("MariaDB goes through the scenarios as they are written", async (test) => {
  await using server = await startMariaDb();
  for (const scenario of readScenarios().filter(({ differs }) => !differs)) {
    await test.step(scenario.name, () => runScenario(scenario, server.port, isWaiting));
  }
});
