import { startServer } from "../support/server.ts";
import { readScenarios, runScenario } from "./scenarios.ts";

Deno.test("scenarios of several connections", async (test) => {
  await using server = await startServer();
  const isWaiting = (id) => {
    const session = server.engine.sessions.get(id);
    return session.transaction.locks.isWaiting || /SLEEP|endless/.test(session.sql ?? "");
  };
  for (const scenario of readScenarios()) {
    await test.step(scenario.name, () => runScenario(scenario, server.port, isWaiting));
  }
});
