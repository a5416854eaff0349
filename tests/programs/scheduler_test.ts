// The event scheduler, on a clock that the tests move.
import { assert, assertEquals, assertRejects } from "@std/assert";
import fc from "fast-check";
import { Database } from "../../src/embedding/database.ts";
import { Engine } from "../../src/engine/engine.ts";
import { nextRunOf } from "../../src/programs/events/timetable.ts";
import { Server } from "../../src/server/mod.ts";
import { FileDisk, MemoryDisk } from "../../src/storage/mod.ts";
import { overheard } from "../support/error_log.ts";
import { connectTo, eventually, temporaryFolder } from "../support/server.ts";

class ManualClock {
  timers = new Set();

  constructor(public time: number) {}

  now() {
    return this.time;
  }

  copy() {
    return this;
  }

  wakeBy(time, wake) {
    const timer = { time, wake };
    this.timers.add(timer);
    return () => this.timers.delete(timer);
  }

  /** Fires the first timer, unless it is later than `limit`. */
  step(limit) {
    const [first] = [...this.timers].sort((a, b) => a.time - b.time);
    if (first === undefined || first.time > limit) return false;
    this.time = Math.max(this.time, first.time);
    this.timers.delete(first);
    first.wake();
    return true;
  }
}

const utc = (text) => Date.parse(`${text}Z`);
const NOTE = (name) => `DO INSERT runs VALUES ('${name}', UTC_TIMESTAMP())`;

async function start(time, { disk = new MemoryDisk(), ...options } = {}) {
  const clock = new ManualClock(utc(time));
  const log = [];
  const engine = await Engine.open(disk, {
    clock,
    errorLog: overheard(({ message }) => log.push(message)),
    ...options,
  });
  engine.hooks.internalError = (error) => log.push(error);
  const database = new Database(engine, "test");
  const run = async (...statements) => {
    for (const sql of statements) await database.query(sql);
  };
  const lines = async (sql) =>
    (await database.query(sql)).rows.map((row) => Object.values(row).join(" "));
  await run("SET time_zone = '+00:00'", "CREATE TABLE IF NOT EXISTS runs (name TEXT, at CHAR(19))");
  return {
    engine,
    clock,
    log,
    database,
    run,
    lines,
    async passTo(time) {
      while (clock.step(utc(time))) await engine.events.idle();
      clock.time = utc(time);
    },
    /** Those since the last call. */
    async runs() {
      const found = await lines("SELECT * FROM runs ORDER BY at, name");
      await run("DELETE FROM runs");
      return found;
    },
    events: () =>
      lines("SELECT EVENT_NAME, STATUS, CONCAT(LAST_EXECUTED) FROM information_schema.EVENTS"),
    [Symbol.asyncDispose]: () => database.close(),
  };
}

Deno.test("events run from their start to their end, and are then dropped or disabled", async () => {
  await using scene = await start("2030-01-01T00:00:00");
  assertEquals(scene.clock.timers.size, 0);
  await scene.run(
    `CREATE EVENT now ON SCHEDULE EVERY 2 HOUR ENDS NOW() + INTERVAL 4 HOUR ${NOTE("now")}`,
    `CREATE EVENT past ON SCHEDULE EVERY '1:30' HOUR_MINUTE STARTS '2029-12-31 23:00'
      ENDS '2030-01-01 03:00' ON COMPLETION PRESERVE ${NOTE("past")}`,
    `CREATE EVENT once ON SCHEDULE AT '2030-01-01 01:00' ${NOTE("once")}`,
    `CREATE EVENT off ON SCHEDULE EVERY 1 HOUR DISABLE ON REPLICA ${NOTE("off")}`,
  );
  const { version } = scene.engine.catalog;
  await scene.passTo("2030-01-01T00:45:00");
  assertEquals(scene.engine.catalog.version, version, "A run leaves cached plans alone");
  await scene.passTo("2030-01-02T00:00:00");
  assertEquals((await scene.runs()).map((line) => line.replace(" 2030-01-01", "")), [
    "now 00:00:00",
    "past 00:30:00",
    "once 01:00:00",
    "now 02:00:00",
    "past 02:00:00",
    "now 04:00:00",
  ]);
  assertEquals(await scene.events(), [
    "off REPLICA_SIDE_DISABLED ",
    "past DISABLED 2030-01-01 02:00:00",
  ]);
  assertEquals([scene.clock.timers.size, scene.log], [0, []]);
});

Deno.test("a schedule follows its zone's clocks and calendar", async () => {
  await using scene = await start("2030-01-01T00:00:00");
  const every = (name, schedule) =>
    `CREATE EVENT ${name} ON SCHEDULE EVERY ${schedule} ${NOTE(name)}`;
  await scene.run(
    "SET time_zone = 'Europe/Berlin'",
    every("monthly", "1 MONTH STARTS '2030-01-31 12:00' ENDS '2030-04-01'"),
    every("spring", "1 DAY STARTS '2030-03-30 02:30' ENDS '2030-04-02'"),
    every("autumn", "1 DAY STARTS '2030-10-26 02:30' ENDS '2030-10-29'"),
    every("hourly", "1 HOUR STARTS '2030-10-27 01:10' ENDS '2030-10-27 03:10'"),
  );
  await scene.passTo("2031-01-01T00:00:00");
  assertEquals((await scene.runs()).map((line) => line.replace("2030-", "").slice(0, -3)), [
    "monthly 01-31 11:00",
    "monthly 02-28 11:00",
    "spring 03-30 01:30",
    "spring 03-31 01:00",
    "monthly 03-31 10:00",
    "spring 04-01 00:30",
    "autumn 10-26 00:30",
    "hourly 10-26 23:10",
    "hourly 10-27 00:10",
    "autumn 10-27 00:30",
    "hourly 10-27 01:10",
    "hourly 10-27 02:10",
    "autumn 10-28 01:30",
  ]);
});

Deno.test("the next run is the same whether it is sought from afar or run by run", () => {
  const starts = utc("2030-03-01T00:00:00") / 1000;
  const step = fc.oneof(
    fc.record({
      unit: fc.constantFrom("DAY", "WEEK", "MONTH", "QUARTER"),
      every: fc.integer({ min: 1, max: 3 }),
    }),
    fc.record({ unit: fc.constant("MINUTE"), every: fc.integer({ min: 600, max: 3000 }) }),
  );
  const zones = fc.constantFrom(
    "Europe/Berlin",
    "Australia/Lord_Howe",
    "America/Santiago",
    "+05:30",
  );
  fc.assert(
    fc.property(
      step,
      zones,
      fc.nat(86_400 * 31),
      fc.nat(86_400 * 300),
      (step, timeZone, offset, later) => {
        const event = { timeZone, schedule: { ...step, starts: starts + offset } };
        let time = event.schedule.starts;
        while (time < starts + later) time = nextRunOf({ ...event, lastExecuted: time }, 0);
        assertEquals(nextRunOf(event, starts + later), time);
      },
    ),
    { seed: 1, numRuns: 60 },
  );
});

Deno.test("after a restart nothing runs twice, and only an event that runs once is made up for", async () => {
  using folder = temporaryFolder();
  {
    await using scene = await start("2030-01-01T00:00:00", { disk: new FileDisk(folder.path) });
    await scene.run(
      `CREATE EVENT hourly ON SCHEDULE EVERY 1 HOUR ${NOTE("hourly")}`,
      `CREATE EVENT missed ON SCHEDULE AT '2030-01-01 01:00' ${NOTE("missed")}`,
      `CREATE EVENT over_ ON SCHEDULE EVERY 1 MINUTE STARTS '2030-01-01 01:00' ENDS '2030-01-01 02:00' ${
        NOTE("over")
      }`,
    );
    await scene.passTo("2030-01-01T00:00:00");
    assertEquals(await scene.runs(), ["hourly 2030-01-01 00:00:00"]);
  }
  for (
    const options of [{}, { skipGrantTables: true }, {
      variables: new Map([["event_scheduler", "DISABLED"]]),
    }]
  ) {
    await using scene = await start("2030-01-01T00:00:00", {
      disk: new FileDisk(folder.path),
      ...options,
    });
    await scene.passTo("2030-01-01T00:00:00");
    assertEquals(await scene.runs(), []);
    if (Object.keys(options).length === 0) continue;
    assertEquals(scene.clock.timers.size, 0);
    await assertRejects(() => scene.run("SET GLOBAL event_scheduler = ON"), Error, "DISABLED");
  }
  Deno.writeTextFileSync(`${folder.path}/test/broken.event`, "{");
  await using scene = await start("2030-01-01T05:30:00", { disk: new FileDisk(folder.path) });
  assertEquals(scene.log, ["Incorrect information in file: 'test/broken.event'"]);
  await scene.run("DROP EVENT broken");
  await scene.passTo("2030-01-01T06:00:00");
  assertEquals(await scene.runs(), ["missed 2030-01-01 05:30:00", "hourly 2030-01-01 06:00:00"]);
  assertEquals(await scene.events(), ["hourly ENABLED 2030-01-01 06:00:00"]);
});

Deno.test("events wait while the scheduler is off, or their definer may not write", async () => {
  await using scene = await start("2030-01-01T00:00:00");
  await scene.run(
    "CREATE USER clerk",
    "GRANT INSERT, EVENT ON test.* TO clerk",
    `CREATE EVENT root ON SCHEDULE EVERY 1 HOUR STARTS '2030-01-01 00:30' ${NOTE("root")}`,
    `CREATE DEFINER = clerk EVENT clerk ON SCHEDULE AT '2030-01-01 00:30' ${NOTE("clerk")}`,
    "SET GLOBAL event_scheduler = OFF",
  );
  await scene.passTo("2030-01-01T01:00:00");
  await scene.run("SET GLOBAL super_read_only = ON, event_scheduler = ON");
  assertEquals(scene.clock.timers.size, 0);
  await scene.passTo("2030-01-01T02:00:00");
  await scene.run("SET GLOBAL super_read_only = OFF");
  await scene.passTo("2030-01-01T03:00:00");
  await scene.run("SET GLOBAL read_only = OFF", "ALTER DATABASE test READ ONLY = 1");
  assertEquals(scene.clock.timers.size, 0);
  await scene.run("ALTER DATABASE test READ ONLY = 0");
  await scene.passTo("2030-01-01T03:00:00");
  assertEquals(await scene.runs(), ["root 2030-01-01 02:30:00", "clerk 2030-01-01 03:00:00"]);
});

Deno.test("a body runs as its definer, and what goes wrong is logged", async () => {
  await using scene = await start("2030-01-01T00:00:00");
  const at = (definer, name, minute, body) =>
    `CREATE DEFINER = ${definer} EVENT ${name} ON SCHEDULE AT NOW() + INTERVAL ${minute} MINUTE DO ${body}`;
  await scene.run(
    "CREATE USER clerk, stranger",
    "GRANT INSERT, EXECUTE, EVENT ON test.* TO clerk",
    "GRANT SELECT ON test.* TO stranger",
    "CREATE PROCEDURE who() SELECT 1",
    "SET time_zone = '+03:00', sql_mode = 'PIPES_AS_CONCAT'",
    at(
      "clerk",
      "who",
      1,
      `BEGIN CALL who(); INSERT runs VALUES (CURRENT_USER() || ' ' || USER(), NOW());
      START TRANSACTION; INSERT runs VALUES ('uncommitted', ''); END`,
    ),
    at("clerk", "denied", 2, "DELETE FROM runs"),
    at("clerk", "loud", 3, "SIGNAL SQLSTATE '01000' SET MESSAGE_TEXT = 'two\\nlines'"),
    at("stranger", "unentitled", 4, "DO 1"),
    at("ghost", "orphan", 5, "DO 1"),
  );
  await scene.passTo("2030-01-02T00:00:00");
  assertEquals(await scene.runs(), ["clerk@% event_scheduler@% 2030-01-01 03:01:00"]);
  assertEquals(scene.log.map((line) => line.replace("Event Scheduler: ", "")), [
    "[clerk@%][test.denied] DELETE command denied to user 'clerk'@'%' for table 'runs'",
    "[clerk@%][test.loud] two\nlines",
    "[stranger@%][test.unentitled] Access denied for user 'stranger'@'%' to database 'test'",
    "[ghost@%][test.orphan] The user specified as a definer ('ghost'@'%') does not exist",
  ]);
  assertEquals((await scene.events()).map((line) => line.split(" ")[0]), ["orphan", "unentitled"]);
});

Deno.test("runs overlap, show in the processlist, and end by KILL or with the engine", async () => {
  await using scene = await start("2030-01-01T00:00:00");
  await scene.run("CREATE EVENT slow ON SCHEDULE EVERY 1 SECOND DO DO SLEEP(1000)");
  const workers = () =>
    scene.lines(
      "SELECT ID FROM information_schema.PROCESSLIST WHERE COMMAND = 'Connect' AND INFO = 'DO SLEEP(1000)'",
    );
  for (const count of [1, 2]) {
    await eventually(() => scene.clock.step(Infinity));
    await eventually(async () => (await workers()).length === count);
  }
  await scene.run(`KILL ${(await workers())[0]}`);
  await eventually(async () => (await workers()).length === 1);
  await scene.database.close();
  assertEquals([scene.clock.timers.size, scene.engine.sessions.size], [0, 0]);
});

Deno.test("events go with their database: into a copy, into a fork, and away", async () => {
  await using scene = await start("2030-01-01T00:00:00");
  await scene.run(
    `CREATE EVENT tick ON SCHEDULE EVERY 1 HOUR STARTS '2030-01-01 01:00' ${NOTE("tick")}`,
    "CREATE DATABASE copy LIKE test",
    "FLUSH TABLES",
  );
  const fork = await scene.engine.fork();
  await using forked = new Database(fork, "test");
  await scene.run("DROP DATABASE test");
  while (scene.clock.step(utc("2030-01-01T01:00:00"))) {
    await Promise.all([scene.engine.events.idle(), fork.events.idle()]);
  }
  assertEquals(await scene.lines("SELECT * FROM copy.runs"), ["tick 2030-01-01 01:00:00"]);
  assertEquals((await forked.query("SELECT * FROM runs")).rows.length, 1);
  await forked.close();
  await scene.run("DROP DATABASE copy");
  assertEquals([scene.clock.timers.size, scene.log], [0, []]);
});

Deno.test("the EVENT privilege is needed to see or change events", async () => {
  await using scene = await start("2030-01-01T00:00:00");
  await scene.run(
    "CREATE USER reader",
    "GRANT SELECT ON test.* TO reader",
    "CREATE DATABASE other",
    "CREATE DEFINER = reader EVENT e ON SCHEDULE EVERY 1 DAY DISABLE DO DO 1",
  );
  const server = new Server(scene.engine);
  const reader = await connectTo(server.listen("127.0.0.1", 0).port, { user: "reader" });
  const errno = (sql) => reader.query(sql).then(() => 0, (error) => error.errno);
  try {
    const statements = [
      "SHOW EVENTS",
      "SHOW CREATE EVENT e",
      "ALTER EVENT e COMMENT ''",
      "DROP EVENT IF EXISTS x",
    ];
    for (const sql of statements) assertEquals(await errno(sql), 1044, sql);
    assertEquals((await reader.query("SELECT * FROM information_schema.EVENTS"))[0], []);
    await scene.run("GRANT EVENT ON test.* TO reader");
    for (const sql of statements) assertEquals(await errno(sql), 0, sql);
    assertEquals(await errno("ALTER EVENT e RENAME TO other.e"), 1044);
    await scene.run("CREATE EVENT roots ON SCHEDULE EVERY 1 DAY DISABLE DO DO 1");
    assertEquals(await errno("DROP EVENT roots"), 1227);
    assertEquals(await errno("ALTER DEFINER = root@localhost EVENT e ENABLE"), 1227);
  } finally {
    reader.destroy();
    await server.close();
  }
});

Deno.test("the system's clock wakes the scheduler", async () => {
  await using database = new Database(await Engine.open(new MemoryDisk()), "test");
  await database.query("CREATE TABLE t (n INT)");
  await database.query("CREATE EVENT e ON SCHEDULE EVERY 1 SECOND DO INSERT t VALUES (1)");
  await eventually(async () => (await database.query("SELECT * FROM t")).rows.length > 0);
  assert((await database.query("SHOW EVENTS")).rows.length === 1);
});
