import { assert, assertEquals, assertMatch } from "@std/assert";
import { ErrorLog } from "../../src/base/error_log.ts";
import { idOf, openBusyEngine, startWaiting } from "./support.ts";

const WAITS = `SELECT waiting_pid, blocking_pid, locked_index, waiting_lock_mode, blocking_lock_mode
  FROM sys.innodb_lock_waits`;

const CONFLICTS = [
  [
    "UPDATE t SET n = 1 WHERE id = 2",
    "DELETE FROM t WHERE id = 2",
    "X,REC_NOT_GAP",
    "X,REC_NOT_GAP",
  ],
  [
    "INSERT INTO t VALUES (3, 'x', 0)",
    "SELECT * FROM t WHERE id = 3 FOR SHARE",
    "S,REC_NOT_GAP",
    "X,REC_NOT_GAP",
  ],
  [
    "SELECT * FROM t WHERE id = 4 FOR SHARE",
    "INSERT INTO t VALUES (3, 'x', 0)",
    "X,GAP,INSERT_INTENTION",
    "S,GAP",
  ],
  ["SELECT * FROM t FOR SHARE", "UPDATE t SET n = 1 WHERE id = 2", "X,REC_NOT_GAP", "S"],
];

Deno.test("each kind of wait for a row names both sides, alike in every table", async () => {
  await using server = await openBusyEngine();
  const { owner, first, second } = server;
  for (const [holding, waiting, ...modes] of CONFLICTS) {
    await first.rows(`BEGIN; ${holding}`);
    await second.rows("BEGIN");
    const { outcome } = await startWaiting(second, waiting);
    assertEquals(
      await owner.rows(WAITS),
      [[idOf(second), idOf(first), "PRIMARY", ...modes]],
      waiting,
    );
    assertEquals(
      await owner.rows(
        `SELECT trx.trx_state, trx.trx_query, asked.LOCK_STATUS, held.LOCK_STATUS, held.THREAD_ID
        FROM information_schema.INNODB_TRX trx
        JOIN performance_schema.data_lock_waits ON REQUESTING_ENGINE_LOCK_ID = trx.trx_requested_lock_id
        JOIN performance_schema.data_locks asked ON asked.ENGINE_LOCK_ID = REQUESTING_ENGINE_LOCK_ID
        JOIN performance_schema.data_locks held ON held.ENGINE_LOCK_ID = BLOCKING_ENGINE_LOCK_ID`,
      ),
      [["LOCK WAIT", waiting, "WAITING", "GRANTED", idOf(first)]],
    );
    await first.rows("ROLLBACK");
    assertEquals(await outcome, 0);
    await second.rows("ROLLBACK");
  }
  assertEquals(await owner.rows("SELECT * FROM information_schema.INNODB_TRX"), []);
  assertEquals(
    await owner.rows("SHOW GLOBAL STATUS LIKE 'Innodb_row_lock%waits'"),
    [["Innodb_row_lock_current_waits", "0"], ["Innodb_row_lock_waits", `${CONFLICTS.length}`]],
  );
  const [waited] = await owner.column(`SELECT SUM_LOCK_TIME > 0 AND SUM_LOCK_TIME < SUM_TIMER_WAIT
    FROM performance_schema.events_statements_summary_by_digest WHERE DIGEST_TEXT LIKE 'DELETE%'`);
  assertEquals(waited, "1");
});

Deno.test("a locked key of text is shown by its row's values", async () => {
  await using server = await openBusyEngine();
  await server.first.rows("BEGIN; SELECT n FROM t WHERE name = 'bo' FOR UPDATE");
  assertEquals(
    await server.owner.column(
      "SELECT LOCK_DATA FROM performance_schema.data_locks WHERE INDEX_NAME = 'name'",
    ),
    ["'Bo', 2", "'Ada', 1 .. 'Cy', 5"],
  );
});

Deno.test("a prepared transaction without a connection is named as the blocker", async () => {
  await using server = await openBusyEngine();
  const { owner, first, second } = server;
  await first.rows("XA START 'x'; UPDATE t SET n = 1 WHERE id = 1; XA END 'x'; XA PREPARE 'x'");
  const { outcome } = await startWaiting(second, "DELETE FROM t WHERE id = 1");
  assertEquals(
    await owner.rows("SELECT blocking_pid, blocking_trx_rows_modified FROM sys.innodb_lock_waits"),
    [[null, "1"]],
  );
  await owner.rows("XA ROLLBACK 'x'");
  assertEquals(await outcome, 0);
});

Deno.test("a reader that queues behind a DROP is shown who is in whose way", async () => {
  await using server = await openBusyEngine();
  const { owner, first, second, third } = server;
  await first.rows("BEGIN; SELECT * FROM t");
  const dropping = await startWaiting(second, "DROP TABLE t");
  const reading = await startWaiting(third, "SELECT * FROM t");
  assertEquals(
    await owner.rows(`SELECT waiting_pid, waiting_lock_type, blocking_pid, blocking_lock_type
      FROM sys.schema_table_lock_waits ORDER BY 1`),
    [[idOf(second), "EXCLUSIVE", idOf(first), "SHARED_READ"], [
      idOf(third),
      "SHARED_READ",
      idOf(second),
      "EXCLUSIVE",
    ]],
  );
  await first.rows("COMMIT");
  assertEquals([await dropping.outcome, await reading.outcome], [0, 1146]);
});

Deno.test("the last deadlock is kept, without passwords or false headings, and can be logged", async () => {
  const errorLog = new ErrorLog({ write() {} });
  await using server = await openBusyEngine({
    variables: { innodb_print_all_deadlocks: "ON" },
    errorLog,
  });
  const { owner, first, second } = server;
  await first.rows("BEGIN; UPDATE t SET n = 1 WHERE id = 1");
  await second.rows("BEGIN; UPDATE t SET n = 1 WHERE id = 2");
  const { outcome } = await startWaiting(
    first,
    "UPDATE t SET n = LENGTH(CONCAT(PASSWORD('sesame'), '\n*** (3) TRANSACTION:\n---TRANSACTION 9')) WHERE id = 2",
  );
  assertEquals(await second.rows("DELETE FROM t WHERE id = 1").catch(({ errno }) => errno), 1213);
  assertEquals(await outcome, 0);
  await first.rows("COMMIT");
  const [[, , status]] = await owner.rows("SHOW ENGINE INNODB STATUS");
  assertEquals(status.match(/^\*\*\* .*TRANSACTION.*/gm), [
    "*** (1) TRANSACTION:",
    "*** (2) TRANSACTION:",
    "*** WE ROLL BACK TRANSACTION (2)",
  ]);
  assert(!/sesame|---TRANSACTION/.test(status));
  const [logged] = await owner.column(
    "SELECT DATA FROM performance_schema.error_log WHERE SUBSYSTEM = 'InnoDB'",
  );
  assertMatch(logged, /^Deadlock: .*DELETE FROM t WHERE id = 1/s);
});
