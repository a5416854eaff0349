// MySQL 8.4 follows Vaquita, and its programs read our log. One MySQL serves all the steps.
import { assert, assertEquals, assertMatch } from "@std/assert";
import { MYSQL_HOME, runMySqlProgram } from "../../support/mysql.ts";
import { runVaquita } from "../../support/server.ts";
import {
  assertSameContents,
  catchUp,
  follow,
  openCable,
  startMySqlNode,
  startVaquitaNode,
  until,
  WITH_GTIDS,
} from "./harness.ts";
import { Workload } from "./workload.ts";

const REPLICA_FLAGS = [
  ...WITH_GTIDS,
  "--plugin-load-add=semisync_replica.so",
  "--rpl-semi-sync-replica-enabled=ON",
  "--relay-log-recovery",
  "--skip-replica-start",
];

function runOn(node, program: string, args: string[], input = ""): Promise<string> {
  return runMySqlProgram(MYSQL_HOME, program, [`-P${node.port}`, "-uroot", ...args], input);
}

Deno.test("MySQL follows Vaquita", async (test) => {
  await using mysql = await startMySqlNode(2, REPLICA_FLAGS);
  await using source = await startVaquitaNode(1, [...WITH_GTIDS, "--max-binlog-size=1M"]);
  await using cable = await openCable(source);
  const workload = new Workload(2, "library");
  const expectSame = async (database = "library") => {
    await catchUp(mysql, source);
    await assertSameContents(mysql, source, database);
  };
  const forget = (database) =>
    mysql.query(
      `STOP REPLICA; RESET REPLICA ALL; DROP DATABASE ${database}; RESET BINARY LOGS AND GTIDS`,
    );
  await follow(mysql, cable);
  await workload.create(source);

  await test.step("every type, DDL, triggers, cascades, savepoints, partitions and XA", async () => {
    await workload.run(source, 220);
    await expectSame();
  });

  await test.step("what only Vaquita takes", async () => {
    await source.query(Deno.readTextFileSync(new URL("extensions.sql", import.meta.url)));
    await expectSame("lenient");
    await expectSame("copied");
    assertEquals(await mysql.query("TABLE copied.best"), [{ id: 3, points: 10 }]);
    const events = await mysql.query("SHOW EVENTS FROM lenient");
    assertEquals(events.map((event) => `${event.Name} ${event["Interval field"]}`), ["tidier DAY"]);
    await runOn(mysql, "mysql", ["-uann", "-psecond", "-e", "TABLE lenient.twins"]);
    await runOn(mysql, "mysql", ["-ubob", "-pthird", "-e", "DO 0"]);
  });

  await test.step("a transaction that is too large for memory and for the redo log", async () => {
    await source.query(
      `CREATE DATABASE bulk; USE bulk; CREATE TABLE t (id SERIAL, filling LONGTEXT);
      BEGIN; INSERT t (filling) VALUES (REPEAT('a', 17e6)); SAVEPOINT small;
      INSERT t (filling) SELECT LEFT(filling, 1e6) FROM t; ROLLBACK TO small;
      INSERT t (filling) SELECT seq FROM JSON_TABLE(CONCAT('[0', REPEAT(',0', 3000), ']'),
        '$[*]' COLUMNS (seq FOR ORDINALITY)) AS numbers; COMMIT`,
    );
    await catchUp(mysql, source);
    const summary = "SELECT CONCAT(COUNT(*), ' ', SUM(CRC32(CONCAT(id, filling)))) FROM bulk.t";
    assertEquals(await mysql.value(summary), await source.value(summary));
    await source.query("DROP DATABASE bulk");
  });

  await test.step("cut connections", async () => {
    for (const bytes of [7, 150, 3000]) {
      cable.cutAfter(bytes);
      await workload.run(source, 15);
      await expectSame();
    }
  });

  await test.step("kill -9 of the source, in the middle of commits", async () => {
    await source.query(
      "CREATE DATABASE ledger; CREATE TABLE ledger.entries (id SERIAL, writer INT)",
    );
    const changes = [
      "INSERT entries (writer) VALUES (1), (1)",
      "BEGIN; INSERT entries (writer) VALUES (2); DELETE FROM entries ORDER BY id LIMIT 1; COMMIT",
      "CREATE OR REPLACE TABLE latest SELECT MAX(id) AS id FROM entries; RENAME TABLE latest TO x, x TO latest",
    ];
    for (let round = 0; round < 2; round++) {
      let done = 0;
      const connections = await Promise.all(
        changes.map(() => source.connect({ database: "ledger" })),
      );
      const writers = changes.map(async (sql, at) => {
        const connection = connections[at];
        // A deadlock's victim goes on, and all end with the server.
        while (await connection.query(sql).then(() => ++done, ({ errno }) => errno === 1213));
        connection.destroy();
      });
      await until(() => done > 40);
      await source.crash();
      await Promise.all(writers);
      await expectSame("ledger");
    }
  });

  await test.step("kill -9 of the replica", async () => {
    await workload.run(source, 30);
    await mysql.crash();
    await workload.run(source, 20);
    await mysql.query("START REPLICA");
    await expectSame();
  });

  await test.step("semi-synchronous commits are on the replica when they are answered", async () => {
    await source.query(
      "SET GLOBAL rpl_semi_sync_source_enabled = ON, GLOBAL rpl_semi_sync_source_timeout = 600000",
    );
    await Promise.all([1, 2, 3].map(async (reader) => {
      const connection = await source.connect();
      for (let count = 0; count < 10; count++) {
        await connection.query(`INSERT library.diary VALUES ('safe', ${reader})`);
      }
      connection.destroy();
    }));
    const { Retrieved_Gtid_Set } = await mysql.status();
    const hasAll = `GTID_SUBSET('${await source.value("SELECT @@gtid_executed")}',
      CONCAT(@@gtid_executed, ',${Retrieved_Gtid_Set}'))`;
    assertEquals(await mysql.value(`SELECT ${hasAll}`), 1);
    const [{ Value }] = await source.query("SHOW STATUS LIKE 'Rpl_semi_sync_source_yes_tx'");
    assertEquals(Value, "30");
    await source.query("SET GLOBAL rpl_semi_sync_source_enabled = OFF");
    await expectSame();
  });

  const DUMPS = {
    "mysqldump": () =>
      runOn(source, "mysqldump", [
        "--single-transaction",
        "--source-data",
        "-B",
        "ledger",
      ]),
    "our dump": async () => {
      const login = ["-h127.0.0.1", `-P${source.port}`, "-uroot"];
      return (await runVaquita(["dump", ...login, "--source-data", "-B", "ledger"]))
        .stdout;
    },
  };
  for (const [name, dump] of Object.entries(DUMPS)) {
    await test.step(`${name}, taken beside a writer, seeds a replica`, async () => {
      await forget("ledger");
      let isDumping = true;
      const writing = (async () => {
        while (isDumping) {
          await source.query("INSERT ledger.entries (writer) VALUES (SLEEP(0.005))");
        }
      })();
      const script = await dump().finally(() => isDumping = false);
      await writing;
      const [, file, offset] = /SOURCE_LOG_FILE='(.*)', SOURCE_LOG_POS=(\d+)/.exec(script) ??
        /MASTER_LOG_FILE='(.*)', MASTER_LOG_POS=(\d+)/.exec(script);
      const [first] = await source.query(`SHOW BINLOG EVENTS IN '${file}' FROM ${offset} LIMIT 1`);
      await runOn(mysql, "mysql", [], script.replace(/^CHANGE MASTER .*$/m, ""));
      const next = Number((await mysql.value("SELECT @@gtid_executed")).split("-").at(-1)) + 1;
      if (first?.Event_type === "Gtid") assertMatch(first.Info, new RegExp(`:${next}'$`));
      await follow(mysql, cable, `SOURCE_LOG_FILE = '${file}', SOURCE_LOG_POS = ${offset}`);
      await expectSame("ledger");
    });
  }

  await test.step("mysqlbinlog reads the files and the server alike, and MySQL replays that", async () => {
    await forget("ledger");
    await source.query("RESET BINARY LOGS AND GTIDS");
    const replayed = new Workload(3, "replayed");
    await replayed.create(source);
    await replayed.run(source, 60);
    const files = await source.logFiles();
    const local = await runOn(source, "mysqlbinlog", ["--verify-binlog-checksum", "-v", ...files]);
    const remote = await runOn(source, "mysqlbinlog", [
      "-R",
      "--to-last-log",
      "-v",
      "binlog.000001",
    ]);
    const rowsIn = (text) => text.split("\n").filter((line) => line.startsWith("###"));
    assert(rowsIn(local).length > 100);
    assertEquals(rowsIn(remote), rowsIn(local));
    await runOn(mysql, "mysql", [], local);
    await assertSameContents(mysql, source, "replayed");
  });

  const sakila = Deno.env.get("VAQUITA_SAKILA");
  await test.step({
    name: "Sakila, from the folder in VAQUITA_SAKILA",
    ignore: sakila === undefined,
    async fn() {
      await follow(mysql, cable);
      for (const part of ["schema", "data"]) {
        await runOn(source, "mysql", [], Deno.readTextFileSync(`${sakila}/sakila-${part}.sql`));
      }
      await source.query(
        "USE sakila; DELETE FROM rental WHERE rental_id % 9 = 0; UPDATE film SET film_id = film_id + 1000",
      );
      await expectSame("sakila");
    },
  });
});
