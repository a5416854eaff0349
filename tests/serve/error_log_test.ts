import {
  assert,
  assertEquals,
  assertMatch,
  assertRejects,
  assertStringIncludes,
} from "@std/assert";
import { ErrorLog } from "../../src/base/error_log.ts";
import { ER_CON_COUNT_ERROR } from "../../src/errors/protocol.ts";
import { ER_DISK_FULL } from "../../src/errors/storage.ts";
import { FileDisk } from "../../src/storage/mod.ts";
import { PAGE_SIZE } from "../../src/storage/page.ts";
import { openEngine } from "../access/support.ts";
import { FaultyDisk } from "../storage/faulty_disk.ts";
import { Random } from "../storage/random.ts";
import {
  connectTo,
  eventually,
  spawnServer,
  startServer,
  temporaryFolder,
} from "../support/server.ts";

const LINE = /^\d{4}-\d\d-\d\dT[\d:]{8}\.\d{6}(Z|[+-]\d\d:\d\d) \d+ \[\w+\] \[MY-\d{6}\] \[\w+\] /;

const silentLog = () => new ErrorLog({ write() {} });
const linesOf = ({ recent }) => recent.map(({ level, message }) => `${level} ${message.message}`);

Deno.test("a server's log tells of its recovery, refusals, backups and end, and is reopened", async () => {
  using folder = temporaryFolder();
  const flags = [`--datadir=${folder.path}/data`, "--log-error=errors", "--log-error-verbosity=3"];
  const path = `${folder.path}/data/errors.err`;
  {
    await using killed = await spawnServer(flags);
    const client = await connectTo(killed.port);
    await client.query("CREATE TABLE t (a INT)");
    await client.query("INSERT t VALUES (1)");
    await killed.stop("SIGKILL");
    client.destroy();
  }
  await using server = await spawnServer([...flags, "--log-timestamps=SYSTEM"], {
    env: { TZ: "Asia/Kolkata" },
  });
  await assertRejects(() => connectTo(server.port, { user: "x\n2030 [System] forged" }));
  const client = await connectTo(server.port);
  Deno.renameSync(path, `${path}.1`);
  for (const sql of ["FLUSH LOGS", "BACKUP BEGIN", "BACKUP END"]) await client.query(sql);
  client.destroy();
  await eventually(() => Deno.readTextFileSync(path).includes("Aborted connection"));
  assertEquals(await server.stop(), 0);

  const [before, after] = [`${path}.1`, path].map((file) => Deno.readTextFileSync(file));
  for (const line of (before + after).trimEnd().split("\n")) assertMatch(line, LINE);
  assertMatch(before, /is starting.*\n.*Listening.*\n.*\+05:30.*is starting.*\n.*\[InnoDB\]/);
  assertStringIncludes(before, "refused: Access denied for user 'x\\n2030 [System] forged'");
  assertMatch(after, /began a backup\n.*finished a backup\n.*\n.*\(SIGTERM\)\n.*complete\n$/);
});

Deno.test("a flood of one kind is counted, and hides no other", () => {
  const log = silentLog();
  log.beginQuotas();
  for (let count = 0; count < 250; count++) log.warning(ER_CON_COUNT_ERROR());
  log.error(ER_DISK_FULL({ path: "t" }));
  log.endMinute();
  assertEquals(linesOf(log).slice(99), [
    "Warning Too many connections",
    "Error Disk full while writing 't'",
    "Warning 150 more messages with the code MY-001040 were left out",
  ]);
});

Deno.test("verbosity and the list of suppressions drop warnings, but never errors", async () => {
  for (const item of ["log_error_verbosity = 1", "log_error_suppression_list = '7, MY-001040'"]) {
    const errorLog = silentLog();
    await using site = await openEngine({ errorLog });
    await site.owner.rows(`SET GLOBAL ${item}`);
    errorLog.warning(ER_CON_COUNT_ERROR());
    errorLog.error(ER_CON_COUNT_ERROR());
    assertEquals(linesOf(errorLog).slice(1), ["Error Too many connections"]);
  }
});

Deno.test("a damaged page is logged, by whatever finds it", async () => {
  using folder = temporaryFolder();
  {
    await using site = await openEngine({ disk: new FileDisk(folder.path) });
    await site.owner.rows("CREATE TABLE test.t (a TEXT); INSERT test.t VALUES ('needle')");
  }
  const bytes = Deno.readFileSync(`${folder.path}/test/t.tbl`);
  const at = new TextDecoder("latin1").decode(bytes).indexOf("needle");
  bytes[at] ^= 1;
  Deno.writeFileSync(`${folder.path}/test/t.tbl`, bytes);
  const errorLog = silentLog();
  await using site = await openEngine({ disk: new FileDisk(folder.path), errorLog });
  assertEquals(await site.owner.errno("SELECT * FROM test.t"), 1194);
  assertMatch(
    linesOf(errorLog).at(-1),
    new RegExp(`^Error .* at page ${Math.floor(at / PAGE_SIZE)}`),
  );
  await site.owner.rows("CHECK TABLE test.t");
  assertEquals(linesOf(errorLog).at(-1), "Error CHECK TABLE of 'test.t': Corrupt");
});

Deno.test("a full disk is logged each time, and the stop of all writes once", async () => {
  const [disk, errorLog] = [new FaultyDisk(new Random(1)), silentLog()];
  await using site = await openEngine({ disk, errorLog });
  await site.owner.rows("CREATE TABLE test.t (a LONGTEXT)");
  disk.isFull = true;
  assertEquals(await site.owner.errno("INSERT test.t VALUES (REPEAT('x', 5000000))"), 1021);
  assertMatch(linesOf(errorLog).at(-1), /^Error Disk full/);
  disk.isFull = false;
  const fails = (skip) => {
    disk.failAtCall = disk.calls + skip;
    return site.owner.errno("INSERT test.t VALUES ('x')");
  };
  // Sooner or later the call that fails is a sync.
  for (let skip = 1; await fails(skip) !== 1030; skip++) assert(skip < 50);
  await fails(Infinity);
  assertEquals(linesOf(errorLog).filter((line) => line.includes("No writes")).length, 1);
});

Deno.test("a client that finds the server full is logged", async () => {
  const errorLog = silentLog();
  await using server = await startServer({ errorLog, variables: { max_connections: "1" } });
  for (let count = 0; count < 2; count++) await server.connect();
  await assertRejects(() => server.connect());
  assertEquals(linesOf(errorLog).at(-1), "Warning Too many connections");
});
