import { assertEquals } from "@std/assert";
import { pathOf, startDatabase } from "../support.ts";

Deno.test("npm's zongji follows the changes to rows", async () => {
  await using database = await startDatabase(["--log-bin", "--gtid-mode=ON"]);
  await database.rows("GRANT REPLICATION SLAVE, REPLICATION CLIENT ON *.* TO app@localhost");
  await database.rows(`CREATE TABLE sightings (
    id INT UNSIGNED PRIMARY KEY, place VARCHAR(20) CHARACTER SET latin1, depth DECIMAL(6,2),
    seen DATETIME(3), sea ENUM('calm', 'rough'), gear SET('net', 'sonar'), notes JSON, story TEXT)`);
  await database.rows(`INSERT sightings VALUES (4294967295, 'Peñasco', -12.5,
    '2024-02-29 06:30:00.125', 'calm', 'net,sonar', '{"calves": [1, 2.5], "sure": true}', NULL)`);
  await database.rows("UPDATE sightings SET story = 'Two 🐬', sea = 'rough'");
  // It is read from the log's own metadata, as the table is no longer as it was.
  await database.rows("DELETE FROM sightings");
  await database.rows("DROP TABLE sightings");

  const before = {
    id: 4294967295,
    place: "Peñasco",
    depth: "-12.50",
    seen: "2024-02-29 06:30:00.125",
    sea: "calm",
    gear: "net,sonar",
    notes: { sure: true, calves: [1, 2.5] },
    story: null,
  };
  const after = { ...before, story: "Two 🐬", sea: "rough" };
  assertEquals(JSON.parse(await database.run("node", [pathOf("feeds/zongji.mjs")])), [
    ["WriteRows", "sightings", [before]],
    ["UpdateRows", "sightings", [{ before, after }]],
    ["DeleteRows", "sightings", [after]],
  ]);
});
