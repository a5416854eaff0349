// Vaquita follows Vaquita, as real processes.
import { assert, assertEquals } from "@std/assert";
import { freePort } from "../../support/mariadb.ts";
import { connectTo, runVaquita, temporaryFolder } from "../../support/server.ts";
import {
  assertSameContents,
  catchUp,
  follow,
  openCable,
  replayThroughMysqlbinlog,
  startVaquitaNode,
  until,
  WITH_GTIDS,
} from "./harness.ts";
import { Workload } from "./workload.ts";

for (const [way, flags] of [["GTID", WITH_GTIDS], ["position", []]]) {
  Deno.test(`a chain by ${way} ends equal through crashes and cuts`, async () => {
    await using source = await startVaquitaNode(1, flags);
    await using middle = await startVaquitaNode(2, flags);
    await using last = await startVaquitaNode(3, flags);
    await using upper = await openCable(source);
    await using lower = await openCable(middle);
    const options = `SOURCE_AUTO_POSITION = ${Number(way === "GTID")}`;
    await follow(middle, upper, options);
    await follow(last, lower, options);
    const workload = new Workload(flags.length, "library");
    await workload.create(source);
    for (const victim of [middle, last, middle]) {
      upper.cutAfter(20_000);
      lower.cutAfter(33_333);
      await workload.run(source, 40);
      await Promise.all([workload.run(source, 40), victim.crash()]);
    }
    const cutShort = new Workload(9, "library").run(source, 200).catch(() => {});
    await source.query("DO SLEEP(0.1)");
    await source.crash();
    await cutShort;
    // The crash may have left one prepared.
    for (const { data } of await source.query("XA RECOVER")) {
      await source.query(`XA COMMIT '${data}'`);
    }
    await workload.run(source, 30);

    await catchUp(middle, source);
    await catchUp(last, middle);
    for (const replica of [middle, last]) {
      await assertSameContents(replica, source, "library");
      const executed = "SELECT @@gtid_executed";
      assertEquals(await replica.value(executed), await source.value(executed));
    }

    await using replayed = await startVaquitaNode(4, flags);
    await replayThroughMysqlbinlog(await source.logFiles(), replayed);
    await assertSameContents(replayed, source, "library");
  });

  Deno.test(`a backup and logs by ${way} give the moment before a mistake`, async () => {
    await using source = await startVaquitaNode(1, flags);
    const workload = new Workload(5, "library");
    const succeed = async (...args) => {
      const { code, stderr } = await runVaquita(args);
      assert(code === 0, stderr);
    };
    await workload.create(source);
    await workload.run(source, 40);
    await using recovered = await startVaquitaNode(2, flags, async (datadir) => {
      await succeed("backup", `-P${source.port}`, "-uroot", datadir);
      await workload.run(source, 60);
      await source.query("DO SLEEP(0.01)");
      const time = new Date().toISOString();
      await source.query("DO SLEEP(0.01); CREATE DATABASE mistake");
      const restore = ["restore", `--datadir=${datadir}`, `--stop-datetime=${time}`];
      // The second run finds nothing left to do.
      for (let run = 0; run < 2; run++) await succeed(...restore, ...await source.logFiles());
    });
    await assertSameContents(recovered, source, "library");
    assertEquals(await recovered.query("SHOW DATABASES LIKE 'mistake'"), []);
  });
}

/** As in docs/operations.md. */
async function startHaProxy(source, replicas) {
  const folder = temporaryFolder();
  const writes = freePort();
  const reads = await until(() => [freePort()].find((port) => port !== writes));
  const server = (node, at) => `server node${at} 127.0.0.1:${node.port} check`;
  const write = (source, replicas) =>
    Deno.writeTextFileSync(
      `${folder.path}/haproxy.cfg`,
      `defaults
        mode tcp
        timeout connect 30s
        timeout client 8h
        timeout server 8h
        option mysql-check user haproxy
      listen writes
        bind 127.0.0.1:${writes}
        ${server(source, 0)}
      listen reads
        bind 127.0.0.1:${reads}
        balance roundrobin
        ${replicas.map(server).join("\n")}\n`,
    );
  let child;
  const stop = async () => {
    child?.kill("SIGKILL");
    await child?.status;
  };
  const point = async (source, replicas) => {
    await stop();
    write(source, replicas);
    const args = ["-db", "-q", "-f", `${folder.path}/haproxy.cfg`];
    child = new Deno.Command("/usr/sbin/haproxy", { args, stderr: "null" }).spawn();
  };
  await point(source, replicas);
  const connect = (port) => until(() => connectTo(port).catch(() => undefined));
  return {
    point,
    writer: () => connect(writes),
    reader: () => connect(reads),
    async [Symbol.asyncDispose]() {
      await stop();
      folder[Symbol.dispose]();
    },
  };
}

Deno.test("behind HAProxy, a promotion loses no acknowledged commit", async () => {
  const semiSync = [...WITH_GTIDS, "--rpl-semi-sync-source-timeout=120000"];
  const asReplica = [...semiSync, "--super-read-only", "--rpl-semi-sync-replica-enabled"];
  await using source = await startVaquitaNode(1, semiSync);
  await using one = await startVaquitaNode(2, asReplica);
  await using other = await startVaquitaNode(3, asReplica);
  for (const replica of [one, other]) await follow(replica, source);
  await source.query(`SET GLOBAL rpl_semi_sync_source_enabled = ON;
    CREATE USER haproxy IDENTIFIED WITH mysql_native_password;
    CREATE TABLE test.orders (id INT PRIMARY KEY)`);
  for (const replica of [one, other]) await catchUp(replica, source);
  await using proxy = await startHaProxy(source, [one, other]);

  const readFrom = new Set();
  await until(async () => {
    const reader = await proxy.reader();
    readFrom.add((await reader.query("SELECT @@server_id AS id"))[0][0].id);
    const refusal = await reader.query("INSERT INTO orders VALUES (0)").catch((error) => error);
    reader.destroy();
    assertEquals(refusal.errno, 1290);
    return readFrom.size === 2;
  });
  assertEquals([...readFrom].sort(), [2, 3]);

  const acknowledged = [];
  let lastId = 0;
  const connections = await Promise.all(Array.from({ length: 4 }, proxy.writer));
  const writers = connections.map(async (writer) => {
    while (lastId < 100_000) {
      const id = ++lastId;
      if (!await writer.query(`INSERT INTO orders VALUES (${id})`).catch(() => false)) break;
      acknowledged.push(id);
    }
    writer.destroy();
  });
  await until(() => acknowledged.length >= 300);
  // The replicas die with it, and come back with only what they had stored.
  await Promise.all([source.server.kill(), one.crash(), other.crash(), ...writers]);

  const executed = (node) => node.value("SELECT @@gtid_executed");
  const isAhead = await one.value(
    `SELECT GTID_SUBSET('${await executed(other)}', @@gtid_executed)`,
  );
  const [promoted, remaining] = isAhead ? [one, other] : [other, one];
  await remaining.query("STOP REPLICA");
  await promoted.query(`STOP REPLICA; RESET REPLICA ALL;
    SET GLOBAL rpl_semi_sync_source_enabled = ON; SET GLOBAL read_only = OFF`);
  await follow(remaining, promoted);
  await proxy.point(promoted, [remaining]);

  const writer = await proxy.writer();
  await writer.query("INSERT INTO orders VALUES (-1)");
  writer.destroy();
  const reader = await proxy.reader();
  const [rows] = await reader.query("SELECT id FROM orders");
  reader.destroy();
  const kept = new Set(rows.map(({ id }) => id));
  assertEquals([-1, ...acknowledged].filter((id) => !kept.has(id)), []);
});
