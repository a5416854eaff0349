// Vaquita follows MySQL 8.4, and replays its log. One MySQL serves all the steps.
import { assert, assertEquals, assertMatch } from "@std/assert";
import { Buffer } from "node:buffer";
import { Readable } from "node:stream";
import { MYSQL_HOME, runMySqlProgram } from "../../support/mysql.ts";
import { runVaquita } from "../../support/server.ts";
import {
  assertSameContents,
  catchUp,
  follow,
  openCable,
  replayThroughMysqlbinlog,
  startMySqlNode,
  startVaquitaNode,
  until,
  WITH_GTIDS,
} from "./harness.ts";
import { Workload } from "./workload.ts";

const FORMATS = {
  "rows": "DO 0",
  "minimal images and partial JSON":
    "SET binlog_row_image = MINIMAL, binlog_row_value_options = PARTIAL_JSON",
  "compressed images without blobs": `SET binlog_row_image = NOBLOB,
    binlog_transaction_compression = ON, binlog_rows_query_log_events = ON`,
  "statements": "SET binlog_format = STATEMENT",
  "mixed": "SET binlog_format = MIXED",
};

const STATEMENTS = `CREATE DATABASE said; USE said; SET binlog_format = STATEMENT;
  CREATE TABLE t (id INT PRIMARY KEY AUTO_INCREMENT, v VARCHAR(60));
  INSERT INTO t VALUES (50, 'high'); DELETE FROM t;
  SET insert_id = 7; INSERT INTO t (v) VALUES (RAND()), (RAND()), (CONNECTION_ID());
  INSERT INTO t (v) VALUES (LAST_INSERT_ID());
  SET @d = -1.50, @f = 1e-3, @u = 18446744073709551615, @s = _latin1 x'e9', @n = NULL;
  INSERT INTO t (v) VALUES (@d), (@f), (@u), (@s), (@n), (COLLATION(@s));
  SET time_zone = '-03:00', lc_time_names = 'sv_SE', auto_increment_increment = 10;
  INSERT INTO t (v) VALUES (NOW(6)), (MONTHNAME('2024-05-01')), (FROM_UNIXTIME(86400));
  SET sql_mode = 'ANSI,NO_BACKSLASH_ESCAPES'; INSERT INTO "t" (v) VALUES ('a\\' || 'b');
  SET sql_mode = DEFAULT, NAMES latin1; INSERT INTO t (v) VALUES ('é'); SET NAMES utf8mb4;
  CREATE TEMPORARY TABLE scratch SELECT v FROM t WHERE id < 9;
  INSERT INTO t (v) SELECT v FROM scratch ORDER BY v; DROP TEMPORARY TABLE scratch;
  CREATE FUNCTION noted(what INT) RETURNS INT BEGIN INSERT INTO t (v) VALUES (what); RETURN 1; END;
  SELECT noted(5)`;

Deno.test("Vaquita follows MySQL", async (test) => {
  await using mysql = await startMySqlNode(1, [
    ...WITH_GTIDS,
    "--local-infile",
    "--plugin-load-add=semisync_source.so",
  ]);
  await using cable = await openCable(mysql);
  await using replica = await startVaquitaNode(2, [...WITH_GTIDS, "--super-read-only"]);
  const workload = new Workload(1, "library");
  const expectSame = async (database = "library") => {
    await catchUp(replica, mysql);
    await assertSameContents(replica, mysql, database);
  };
  const changeSource = (options) =>
    replica.query(`STOP REPLICA; CHANGE REPLICATION SOURCE TO ${options}; START REPLICA`);
  await follow(replica, cable);
  await workload.create(mysql);

  for (const [name, setUp] of Object.entries(FORMATS)) {
    await test.step(name, async () => {
      await workload.run(mysql, 80, setUp);
      await expectSame();
    });
  }

  await test.step("what statements read beside tables", async () => {
    const connection = await mysql.connect({
      infileStreamFactory: () =>
        Readable.from([Buffer.from(`1\tone\n7\tagain\n${"2\tx\n".repeat(40_000)}`)]),
    });
    await connection.query(STATEMENTS);
    await connection.query("LOAD DATA LOCAL INFILE 'rows' REPLACE INTO TABLE t");
    connection.destroy();
    await expectSame("said");
  });

  await test.step("tagged GTIDs, accounts and events", async () => {
    await mysql.query(`SET gtid_next = 'AUTOMATIC:tagged';
      CREATE USER copier IDENTIFIED BY 'secret'; SET gtid_next = 'AUTOMATIC';
      GRANT REPLICATION SLAVE ON *.* TO copier;
      CREATE EVENT said.yearly ON SCHEDULE EVERY 1 YEAR DO DO 1`);
    await catchUp(replica, mysql);
    assertMatch(await replica.value("SELECT @@gtid_executed"), /:tagged:1$/);
    (await replica.connect({ user: "copier", password: "secret", allowPublicKeyRetrieval: true }))
      .destroy();
    const status = await replica.value("SELECT STATUS FROM information_schema.EVENTS");
    assertEquals(status, "REPLICA_SIDE_DISABLED");
  });

  await test.step("logins by RSA and by TLS", async () => {
    await mysql.query("FLUSH PRIVILEGES");
    await changeSource("SOURCE_USER = 'copier', SOURCE_PASSWORD = 'secret'");
    await until(async () => (await replica.status()).Last_IO_Errno === 2061);
    const { datadir } = mysql.server;
    for (
      const options of [
        "GET_SOURCE_PUBLIC_KEY = 1",
        `GET_SOURCE_PUBLIC_KEY = 0, SOURCE_PUBLIC_KEY_PATH = '${datadir}/public_key.pem'`,
        `SOURCE_PUBLIC_KEY_PATH = '', SOURCE_SSL = 1, SOURCE_SSL_CA = '${datadir}/ca.pem'`,
      ]
    ) {
      await replica.query("STOP REPLICA");
      await mysql.query("FLUSH PRIVILEGES");
      await changeSource(options);
      await catchUp(replica, mysql);
    }
    await changeSource("SOURCE_SSL_VERIFY_SERVER_CERT = 1");
    await until(async () => (await replica.status()).Last_IO_Errno === 2026);
    await changeSource("SOURCE_SSL = 0, GET_SOURCE_PUBLIC_KEY = 1");
  });

  for (const byGtid of [1, 0]) {
    await test.step(`crashes and cuts, with SOURCE_AUTO_POSITION = ${byGtid}`, async () => {
      await changeSource(`SOURCE_AUTO_POSITION = ${byGtid}`);
      for (const bytes of [3000, 77_777]) {
        cable.cutAfter(bytes);
        await Promise.all([workload.run(mysql, 40), replica.crash()]);
      }
      await mysql.crash();
      await workload.run(mysql, 30);
      await expectSame();
      const executed = "SELECT @@gtid_executed";
      assertEquals(await replica.value(executed), await mysql.value(executed));
    });
  }

  await test.step("a commit waits until the replica has applied it", async () => {
    await mysql.query(`SET GLOBAL rpl_semi_sync_source_enabled = ON,
      GLOBAL rpl_semi_sync_source_timeout = 600000`);
    await replica.query("SET GLOBAL rpl_semi_sync_replica_enabled = ON");
    await changeSource("SOURCE_AUTO_POSITION = 1");
    for (let id = 1000; id < 1020; id++) {
      if (id === 1010) cable.cutAfter(200);
      await mysql.query(`INSERT INTO said.t VALUES (${id}, 'waited for')`);
      assertEquals(await replica.value(`SELECT COUNT(*) FROM said.t WHERE id = ${id}`), 1);
    }
    await mysql.query("SET GLOBAL rpl_semi_sync_source_enabled = OFF");
  });

  await test.step("mysqlbinlog's output replays", async () => {
    await using target = await startVaquitaNode(3);
    await replayThroughMysqlbinlog(await mysql.logFiles(), target);
    for (const name of ["library", "said"]) await assertSameContents(target, mysql, name);
  });

  await test.step("restore replays the files into a new directory", async () => {
    const files = await mysql.logFiles();
    await using target = await startVaquitaNode(3, WITH_GTIDS, async (datadir) => {
      const { code, stderr } = await runVaquita(["restore", `--datadir=${datadir}`, ...files]);
      assert(code === 0, stderr);
    });
    for (const name of ["library", "said"]) await assertSameContents(target, mysql, name);
  });

  const sakila = Deno.env.get("VAQUITA_SAKILA");
  await test.step({
    name: "Sakila, from the folder in VAQUITA_SAKILA",
    ignore: sakila === undefined,
    async fn() {
      for (const part of ["schema", "data"]) {
        const script = Deno.readTextFileSync(`${sakila}/sakila-${part}.sql`);
        await runMySqlProgram(MYSQL_HOME, "mysql", [`-P${mysql.port}`, "-uroot"], script);
      }
      await expectSame("sakila");
    },
  });
});
