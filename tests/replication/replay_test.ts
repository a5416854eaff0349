// The replay of log files: which transactions `restore` chooses, and BINLOG with damaged events.
import { assert, assertEquals, assertRejects } from "@std/assert";
import { Buffer } from "node:buffer";
import { crc32 } from "node:zlib";
import { Client } from "../../src/client/client.ts";
import { EventType } from "../../src/replication/format/constants.ts";
import { readHeader, splitEvents } from "../../src/replication/format/decode/event_reader.ts";
import { readReplayOptions, replayLogs } from "../../utils/restore/log_replay.ts";
import { Random } from "../storage/random.ts";
import { temporaryFolder } from "../support/server.ts";
import { GTIDS, startNode } from "./pair.ts";

/** Three files: the table and row 2, rows 3 and 4, and row 5. Row N is transaction N. */
async function writeLogs(folder, variables) {
  await using source = await startNode(1, variables);
  await source.query(
    `CREATE TABLE t (id INT PRIMARY KEY, filler TEXT); INSERT INTO t VALUES (2, '');
    FLUSH LOCAL BINARY LOGS; INSERT INTO t VALUES (3, REPEAT('x', 9000)); INSERT INTO t VALUES (4, '');
    FLUSH LOCAL BINARY LOGS; INSERT INTO t VALUES (5, ''); FLUSH LOCAL BINARY LOGS`,
  );
  const paths = (await source.rows("SHOW BINARY LOGS")).slice(0, 3).map(([name]) => {
    Deno.writeFileSync(`${folder.path}/${name}`, source.engine.store.disk.readFile(name));
    return `${folder.path}/${name}`;
  });
  return { paths, uuid: await source.value("SELECT @@server_uuid") };
}

/** Gives the ids that the target has afterwards. */
async function restore(target, paths, options = {}) {
  await using client = await Client.connect({ host: "127.0.0.1", port: target.port, user: "root" });
  await replayLogs(client, paths, readReplayOptions(options, true), true);
  return (await target.rows("SELECT id FROM t")).flat();
}

async function refusal(...args) {
  return (await assertRejects(() => restore(...args))).message;
}

Deno.test("restore stops at a GTID, skips what is there, and refuses a gap", async () => {
  using folder = temporaryFolder();
  const { paths, uuid } = await writeLogs(folder, GTIDS);
  await using target = await startNode(2, { max_allowed_packet: "4096" });
  assert((await refusal(target, [paths[0], paths[2]])).includes(`${uuid}:3-4 is needed`));
  assert((await refusal(target, paths, { "stop-after-gtid": `${uuid}:9` })).includes(":9"));
  assertEquals(await target.rows("SHOW TABLES"), []);
  assertEquals(await restore(target, paths, { "stop-before-gtid": `${uuid}:3` }), [2]);
  assertEquals(await restore(target, paths, { "stop-after-gtid": `${uuid}:3` }), [2, 3]);
  assert((await refusal(target, paths, { "stop-datetime": "2001-01-01 00:00" })).includes("past"));
  assertEquals(await restore(target, paths.slice(1)), [2, 3, 4, 5]);

  const bytes = Deno.readFileSync(paths[1]);
  bytes[bytes.length >> 1] ^= 1;
  Deno.writeFileSync(paths[1], bytes);
  assert((await refusal(target, paths)).includes("is damaged at position"));
});

Deno.test("without GTIDs, restore goes by the target's position", async () => {
  using folder = temporaryFolder();
  const { paths } = await writeLogs(folder, {});
  await using target = await startNode(2);
  assert((await refusal(target, paths)).includes("--start-position"));
  assertEquals(await restore(target, [paths[0]], { "start-position": `${paths[0]}:4` }), [2]);
  assert((await refusal(target, [paths[0], paths[2]])).includes("binlog.000002:4 is needed"));
  assertEquals(await restore(target, paths), [2, 3, 4, 5]);
});

Deno.test("BINLOG answers damaged events with an error, and never with a fault of ours", async () => {
  await using node = await startNode(1);
  await node.query(`CREATE TABLE t (id INT PRIMARY KEY, d DECIMAL(12,3), j JSON, e ENUM('a'),
      s VARCHAR(9) CHARACTER SET utf16, w DATETIME(3), l TIME(6), b BIT(60), g POINT, KEY (s, d));
    INSERT INTO t VALUES (1, -1.5, '{"a": [1, "b", 2.5]}', 'a', 'é', NOW(), '1:2:3', 9, POINT(1, 2));
    FLUSH BINARY LOGS; DELETE FROM t`);
  const events = [...splitEvents(node.engine.store.disk.readFile("binlog.000001").subarray(4))];
  const [format, map, rows] = [
    EventType.FORMAT_DESCRIPTION,
    EventType.TABLE_MAP,
    EventType.WRITE_ROWS,
  ]
    .map((type) => events.find((event) => readHeader(event).type === type));
  const replay = (...events) => node.errno(`BINLOG '${Buffer.concat(events).toString("base64")}'`);
  assertEquals(await replay(map, rows), 1609);
  assertEquals(await replay(format, events[1]), 1730);
  assertEquals([await replay(map, rows, map, rows), await node.rows("TABLE t")], [1062, []]);
  assertEquals([await replay(map, rows), await node.value("SELECT d FROM t")], [0, "-1.500"]);

  const random = new Random(1);
  for (let run = 0; run < 400; run++) {
    const pair = [Buffer.from(map), Buffer.from(rows)];
    const damaged = random.pick(pair);
    damaged[19 + random.below(damaged.length - 23)] = random.below(256);
    damaged.writeUInt32LE(crc32(damaged.subarray(0, -4)), damaged.length - 4);
    await node.query("DELETE FROM t");
    if (await replay(...pair) === 0) await node.rows("SELECT d, j, e, s, w, l, HEX(g) FROM t");
  }
});

Deno.test("CREATE TABLE … START TRANSACTION makes its table at COMMIT, or never", async () => {
  await using node = await startNode(1);
  await node.query("CREATE TABLE undone (a INT) START TRANSACTION");
  assertEquals(await node.errno("SHOW TABLES"), 3977);
  await node.query("ROLLBACK; CREATE TABLE kept (a INT) START TRANSACTION; COMMIT");
  assertEquals(await node.rows("SHOW TABLES"), [["kept"]]);
});
