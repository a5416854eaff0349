// The source's side of the protocol, as a replica that we steer packet by packet sees it.
import { assert, assertEquals, assertMatch } from "@std/assert";
import { EventReader } from "../../src/replication/format/decode/event_reader.ts";
import { GtidSet } from "../../src/values/gtid_set.ts";
import { bytes, Command, int } from "../support/raw_client.ts";
import { eventually } from "../support/server.ts";
import { OTHER, OWN, startLogging } from "./logged.ts";

const [WAITING, NON_BLOCKING] = [0, 1];

function byPosition(file, offset, flags = NON_BLOCKING) {
  return [Command.BINLOG_DUMP, int(4, offset), int(2, flags), int(4, 2), file];
}

function byGtids(text, flags = NON_BLOCKING) {
  const set = GtidSet.parse(text).encode();
  const nowhere = [int(4, 0), int(8, 4)];
  return [Command.BINLOG_DUMP_GTID, int(2, flags), int(4, 2), ...nowhere, int(4, set.length), set];
}

async function ask(site, request, settings = "@unused = 0", login = {}) {
  const client = await site.raw(login);
  await client.query(`SET @source_binlog_checksum = @@binlog_checksum, ${settings}`);
  await client.command(
    Command.REGISTER_REPLICA,
    int(4, 2),
    3,
    "far",
    0,
    0,
    int(2, 3307),
    int(8, 0),
  );
  await client.begin(...request);
  const reader = new EventReader();
  const isSemiSync = settings.includes("semi_sync");
  return {
    client,
    async next() {
      const packet = await client.receive();
      if (packet[0] === 0xfe) return { kind: "end" };
      if (packet[0] === 0xff) {
        return { kind: "error", text: new TextDecoder().decode(packet.subarray(9)) };
      }
      const wantsAnswer = isSemiSync && packet[2] === 1;
      if (wantsAnswer) client.sequence = 1;
      return { ...reader.read(packet.subarray(isSemiSync ? 3 : 1)), wantsAnswer };
    },
    async until(isWanted) {
      const events = [await this.next()];
      while (!isWanted(events.at(-1))) events.push(await this.next());
      return events;
    },
  };
}

async function readAll(site, request): Promise<string> {
  const replica = await ask(site, request);
  const events = await replica.until(({ kind }) => kind === "end" || kind === "error");
  return events.map(({ kind, gtid, text }) => gtid?.number ?? text ?? kind).join(" ");
}

Deno.test("a replica gets what it lacks, or the reason why it cannot", async () => {
  await using site = await startLogging();
  await site.rows("CREATE TABLE t (a INT); FLUSH LOGS; TRUNCATE t");
  const [[file, offset]] = await site.rows("SHOW BINARY LOG STATUS");
  await site.rows("INSERT t VALUES (1)");
  const [opening, third] = ["rotate format previousGtids", "3 query tableMap rows xid"];
  assertEquals(await readAll(site, byPosition(file, offset)), `rotate format ${third} end`);
  assertEquals(
    await readAll(site, byGtids(`${OWN}:1-2,${OTHER}:9`)),
    `${opening} heartbeat ${third} end`,
  );
  assertEquals(
    await readAll(site, byGtids(`${OWN}:2-3`)),
    `${opening} 1 query rotate ${opening} end`,
  );

  assertMatch(await readAll(site, byPosition(file, offset + 1)), /bogus data in log event/);
  assertMatch(await readAll(site, byPosition(file, 9999)), /position > file size/);
  assertMatch(await readAll(site, byPosition("../#history", 4)), /Could not find first log file/);
  assertMatch(await readAll(site, byGtids(`${OWN}:1-4`)), /Replica has more GTIDs/);
  await site.rows(`PURGE BINARY LOGS TO '${file}'`);
  assertMatch(await readAll(site, byGtids("")), /source purged required binary logs.*1:1'/);

  await site.rows("CREATE USER reader@localhost");
  const stranger = await site.raw({ user: "reader", database: "" });
  assertEquals((await stranger.command(...byGtids(""))).error.errno, 1227);
});

Deno.test("a waiting replica gets heartbeats and new commits, and keeps its file", async () => {
  await using site = await startLogging();
  const settings = `@source_heartbeat_period = 5e6, @replica_uuid = '${OTHER}'`;
  const replica = await ask(site, byGtids("", WAITING), settings);
  const beat = (await replica.until(({ kind }) => kind === "heartbeat")).at(-1);
  assertEquals(
    [beat.file, beat.offset],
    (await site.rows("SHOW BINARY LOG STATUS"))[0].slice(0, 2),
  );
  assertEquals(await site.rows("SHOW REPLICAS"), [[2, "far", 3307, 1, OTHER]]);
  await site.rows("FLUSH LOGS; CREATE TABLE t (a INT)");
  await replica.until(({ kind }) => kind === "query");

  const successor = await ask(site, byGtids("", WAITING), settings);
  assertMatch(
    (await replica.until(({ kind }) => kind === "error")).at(-1).text,
    /same server_uuid/,
  );
  await site.rows("RESET BINARY LOGS AND GTIDS");
  await successor.until(({ kind }) => kind === "error");
  await eventually(async () => (await site.rows("SHOW REPLICAS")).length === 0);
});

Deno.test("a replica that reads nothing holds up no commit, and only its file", async () => {
  await using site = await startLogging();
  await site.rows("CREATE TABLE t (a LONGBLOB) ENGINE=BLACKHOLE");
  await (await ask(site, byGtids("", WAITING))).next();
  for (let count = 0; count < 40; count++) await site.rows("INSERT t VALUES (REPEAT('x', 1e6))");
  await site.rows("FLUSH LOGS; PURGE BINARY LOGS TO 'binlog.000002'");
  assertEquals((await site.rows("SHOW WARNINGS")).map(([, errno]) => errno), [1867]);
  assert(site.engine.traffic.sent < 30e6, "What it has not read is in the file alone");
});

Deno.test("a semi-synchronous commit is answered once a replica has it, or after a time", async () => {
  await using site = await startLogging({ rpl_semi_sync_source_timeout: "600000" });
  const status = async (name) =>
    (await site.rows(`SHOW STATUS LIKE 'Rpl_semi_sync_source_${name}'`))[0][1];
  await site.rows(`CREATE TABLE t (a INT);
    INSTALL PLUGIN rpl_semi_sync_source SONAME 'semisync_source.so';
    SET GLOBAL rpl_semi_sync_source_enabled = ON`);
  const replica = await ask(site, byGtids(`${OWN}:1`, WAITING), "@rpl_semi_sync_replica = 1");
  const acknowledge = async () => {
    const { header } = (await replica.until(({ wantsAnswer }) => wantsAnswer)).at(-1);
    return () => replica.client.begin(bytes(0xef, int(8, header.end), "binlog.000001"));
  };
  const writer = await site.connect();
  const writing = writer.query("INSERT t VALUES (1)");
  const answer = await acknowledge();
  assertEquals([await status("wait_sessions"), await status("clients")], ["1", "1"]);
  await answer();
  await writing;
  assertEquals(await status("yes_tx"), "1");

  await site.rows("SET GLOBAL rpl_semi_sync_master_timeout = 1; INSERT t VALUES (2)");
  assertEquals([await status("status"), await status("no_tx")], ["OFF", "1"]);
  await (await acknowledge())();
  await eventually(async () => await status("status") === "ON");
});
