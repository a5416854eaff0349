import { assert, assertEquals } from "@std/assert";
import { startServer } from "../support/server.ts";
import { Player, showEvent, waitsIn } from "./player.ts";
import { makeSchedule, type Schedule } from "./schedules.ts";

Deno.test("a SERIALIZABLE history is that of its transactions in the order of their commits", async () => {
  await using server = await startServer();
  await using player = await Player.open(server.port, waitsIn(server));
  let waits = 0;
  for (let seed = 0; seed < 60; seed++) {
    const schedule = makeSchedule(seed, "SERIALIZABLE");
    const history = await player.play(schedule);
    const anomaly = await player.findAnomaly(schedule, history);
    assertEquals(anomaly, undefined, [seed, anomaly, ...history.events.map(showEvent)].join("\n"));
    waits += history.events.filter(({ outcome }) => outcome === "waits").length;
  }
  assert(waits > 30, `only ${waits} waits`);
});

Deno.test("the checker finds the cycle of a write skew", async () => {
  await using server = await startServer();
  await using player = await Player.open(server.port, waitsIn(server));
  const at = (level: string): Schedule => ({
    rows: ["INSERT INTO t (id, v) VALUES (1, 0), (2, 0)"],
    levels: { a: level, b: level, c: level },
    steps: [
      { client: "a", sql: "SELECT v FROM t WHERE id = 2" },
      { client: "b", sql: "SELECT v FROM t WHERE id = 1" },
      { client: "a", sql: "UPDATE t SET v = 1 WHERE id = 1" },
      { client: "b", sql: "UPDATE t SET v = 1 WHERE id = 2" },
      { client: "a", sql: "COMMIT" },
      { client: "b", sql: "COMMIT" },
    ],
  });
  assertEquals(
    await player.findAnomaly(at("SERIALIZABLE"), await player.play(at("REPEATABLE READ"))),
    "b: SELECT v FROM t WHERE id = 1 gave 0, and alone 1",
  );
});
