/** Each kind of statement is refused while one of its privileges is missing, and runs with all. */
import { assert, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { RULES } from "../../src/authorization/authorize.ts";
import { parseStatement } from "../../src/sql/mod.ts";
import { temporaryFolder } from "../support/server.ts";
import { openEngine } from "./support.ts";

const SETUP = `CREATE DATABASE d; CREATE DATABASE e; USE d;
  CREATE TABLE t (id INT PRIMARY KEY, v INT); INSERT INTO t VALUES (1, 1);
  CREATE TABLE s (id INT PRIMARY KEY); INSERT INTO s VALUES (2);
  CREATE VIEW w AS SELECT * FROM t;
  CREATE SQL SECURITY INVOKER VIEW invoked AS SELECT * FROM t;
  CREATE PROCEDURE p() DELETE FROM s;
  CREATE PROCEDURE q() SQL SECURITY INVOKER DELETE FROM s;
  CREATE FUNCTION f() RETURNS INT RETURN (SELECT COUNT(*) FROM s);
  CREATE TRIGGER g BEFORE INSERT ON t FOR EACH ROW SET NEW.v = (SELECT COUNT(*) FROM s);
  CREATE USER u, other; CREATE ROLE staff; GRANT SELECT ON e.* TO other`;

/** A statement, and the grants that it needs. `SELECT t` is on the table `d.t`. */
const CASES = [
  ["SELECT * FROM d.t", "SELECT t"],
  ["SET PERSIST max_connections = 9; RESET PERSIST", "SYSTEM_VARIABLES_ADMIN *.*"],
  ["SELECT COUNT(*) FROM d.t", "SELECT d.*"],
  ["SELECT 1 FROM d.t WHERE FALSE", "SELECT *.*"],
  ["SELECT * FROM d.t JOIN d.s", "SELECT t", "SELECT s"],
  ["SELECT (SELECT id FROM d.s) UNION SELECT id FROM (TABLE d.t) x", "SELECT t", "SELECT s"],
  ["WITH x AS (SELECT * FROM d.t) SELECT * FROM x", "SELECT t"],
  ["SELECT * FROM d.t FOR UPDATE", "SELECT t", "UPDATE t"],
  ["SELECT * FROM d.w", "SELECT w"],
  ["SELECT * FROM d.invoked", "SELECT invoked", "SELECT t"],
  ["SELECT d.f()", "EXECUTE FUNCTION d.f"],
  ["SELECT * FROM d.t INTO OUTFILE 'out'", "SELECT t", "FILE *.*"],
  ["EXPLAIN SELECT * FROM d.t", "SELECT t"],
  ["EXPLAIN DELETE FROM d.t", "DELETE t"],
  ["INSERT INTO d.t VALUES (5, 5)", "INSERT t"],
  ["INSERT INTO d.w VALUES (5, 5)", "INSERT w"],
  ["INSERT INTO d.t SELECT id, 0 FROM d.s", "INSERT t", "SELECT s"],
  ["INSERT INTO d.t VALUES (1, 5) ON DUPLICATE KEY UPDATE v = 2", "INSERT t", "UPDATE t"],
  [
    "INSERT INTO d.t VALUES (1, 5) ON DUPLICATE KEY UPDATE v = @v := v",
    ...["INSERT t", "UPDATE t", "SELECT t"],
  ],
  ["REPLACE INTO d.t VALUES (1, 5)", "INSERT t", "DELETE t"],
  ["UPDATE d.t SET v = 2", "UPDATE t"],
  ["UPDATE d.t SET v = 2 WHERE id = 1", "UPDATE t", "SELECT t"],
  ["UPDATE d.t SET v = v + 1", "UPDATE t", "SELECT t"],
  ["UPDATE d.t, d.s SET v = s.id", "UPDATE t", "SELECT s"],
  ["DELETE FROM d.t", "DELETE t"],
  ["DELETE FROM d.t WHERE v = 1", "DELETE t", "SELECT t"],
  ["DELETE d.t FROM d.t JOIN d.s ON t.id = s.id", "DELETE t", "SELECT t", "SELECT s"],
  ["LOAD DATA INFILE 'in' REPLACE INTO TABLE d.s", "INSERT s", "DELETE s", "FILE *.*"],
  ["SET @a = (SELECT v FROM d.t)", "SELECT t"],
  ["DO (SELECT v FROM d.t)", "SELECT t"],
  ["PREPARE x FROM 'DROP TABLE d.t'; EXECUTE x; DEALLOCATE PREPARE x", "DROP t"],

  ["CREATE TABLE d.n (a INT)", "CREATE n"],
  ["CREATE OR REPLACE TABLE d.t (a INT)", "CREATE t", "DROP t"],
  ["CREATE TABLE e.n LIKE d.s", "CREATE e.*", "SELECT s"],
  ["CREATE TABLE e.n SELECT * FROM d.t", "CREATE e.*", "INSERT e.*", "SELECT t"],
  ["CREATE TABLE d.n (a INT, FOREIGN KEY (a) REFERENCES s (id))", "CREATE n", "REFERENCES s"],
  [
    "CREATE TEMPORARY TABLE d.t (a INT); INSERT INTO d.t VALUES (1); TABLE d.t; DROP TABLE d.t",
    "CREATE TEMPORARY TABLES d.*",
  ],
  ["ALTER TABLE d.t ADD w INT", "ALTER t"],
  ["ALTER TABLE d.t ADD FOREIGN KEY (v) REFERENCES t (id)", "ALTER t"],
  ["ALTER TABLE d.s RENAME e.s", "ALTER s", "DROP s", "CREATE e.*", "INSERT e.*"],
  ["CREATE INDEX i ON d.t (v)", "INDEX t"],
  ["RENAME TABLE d.s TO e.s", "ALTER s", "DROP s", "CREATE e.*", "INSERT e.*"],
  ["TRUNCATE d.t", "DROP t"],
  ["DROP TABLE d.t, d.s", "DROP t", "DROP s"],
  ["CHECK TABLE d.t", "SELECT t"],
  ["OPTIMIZE TABLE d.t", "SELECT t", "INSERT t"],
  ["CREATE DATABASE n", "CREATE n.*"],
  ["CREATE DATABASE n LIKE e", "CREATE n.*", "INSERT n.*", "SELECT e.*"],
  ["CREATE DATABASE n LIKE d", "CREATE n.*", "INSERT n.*", "SELECT d.*", "SUPER *.*"],
  ["ALTER DATABASE d CHARSET latin1", "ALTER d.*"],
  ["DROP DATABASE d", "DROP d.*"],
  ["CREATE VIEW e.n AS SELECT * FROM d.t", "CREATE VIEW e.*", "SELECT t"],
  ["CREATE OR REPLACE VIEW d.w AS SELECT 1", "CREATE VIEW w", "DROP w"],
  ["ALTER VIEW d.w AS SELECT 1", "CREATE VIEW w", "DROP w", "SUPER *.*"],
  ["CREATE DEFINER = root@localhost VIEW d.n AS SELECT 1", "CREATE VIEW d.*", "SUPER *.*"],
  ["DROP VIEW d.w", "DROP w"],

  ["CREATE PROCEDURE d.n() DO 1; CALL d.n(); DROP PROCEDURE d.n", "CREATE ROUTINE d.*"],
  ["CREATE DEFINER = other PROCEDURE d.n() DO 1", "CREATE ROUTINE d.*", "SUPER *.*"],
  ["CREATE OR REPLACE PROCEDURE d.p() DO 1", "CREATE ROUTINE d.*", "ALTER ROUTINE d.*"],
  ["ALTER PROCEDURE d.p COMMENT 'x'", "ALTER ROUTINE PROCEDURE d.p"],
  ["ALTER PROCEDURE d.q SQL SECURITY DEFINER", "ALTER ROUTINE d.*", "SUPER *.*"],
  ["DROP FUNCTION d.f", "ALTER ROUTINE FUNCTION d.f"],
  ["CALL d.p()", "EXECUTE PROCEDURE d.p"],
  ["CALL d.q()", "EXECUTE d.*", "DELETE s"],
  ["CREATE TRIGGER d.n AFTER DELETE ON d.s FOR EACH ROW DO 1", "TRIGGER s"],
  [
    "CREATE DEFINER = other TRIGGER d.n AFTER DELETE ON d.s FOR EACH ROW DO 1",
    ...["TRIGGER s", "SUPER *.*"],
  ],
  ["DROP TRIGGER d.g", "TRIGGER t"],

  ["HANDLER d.t OPEN; HANDLER t READ FIRST; HANDLER t CLOSE", "SELECT t"],
  [
    "CREATE EVENT d.n ON SCHEDULE EVERY 1 DAY DISABLE DO DO 1; ALTER EVENT d.n COMMENT 'x'; DROP EVENT d.n",
    "EVENT d.*",
  ],
  ["LOCK INSTANCE FOR BACKUP; UNLOCK INSTANCE", "BACKUP_ADMIN *.*"],

  ["CREATE USER n", "CREATE USER *.*"],
  ["CREATE USER n", "INSERT mysql.*"],
  ["ALTER USER other IDENTIFIED BY 'x'", "CREATE USER *.*"],
  ["ALTER USER u ACCOUNT UNLOCK", "UPDATE mysql.*"],
  ["RENAME USER other TO n", "CREATE USER *.*"],
  ["DROP USER other", "CREATE USER *.*"],
  ["SET PASSWORD FOR other = 'x'", "UPDATE mysql.*"],
  ["GRANT SELECT ON d.t TO other", "SELECT t", "GRANT OPTION t"],
  ["GRANT SELECT ON d.* TO other", "SELECT d.*", "GRANT OPTION d.*"],
  ["GRANT FILE ON *.* TO other", "FILE *.*", "GRANT OPTION *.*"],
  ["GRANT USAGE ON d.* TO other IDENTIFIED BY 'x'", "GRANT OPTION d.*", "CREATE USER *.*"],
  ["REVOKE SELECT ON e.* FROM other", "SELECT e.*", "GRANT OPTION e.*"],
  ["REVOKE ALL, GRANT OPTION FROM other", "CREATE USER *.*"],

  ["CREATE ROLE n", "CREATE ROLE *.*"],
  ["CREATE USER n DEFAULT ROLE staff", "CREATE USER *.*", "ROLE_ADMIN *.*"],
  ["DROP ROLE staff", "DROP ROLE *.*"],
  ["DROP ROLE other", "CREATE USER *.*"],
  ["GRANT staff TO other; REVOKE staff FROM other", "ROLE_ADMIN *.*"],
  ["SET DEFAULT ROLE NONE TO other", "CREATE USER *.*"],
  ["GRANT SELECT (v) ON d.t TO other", "SELECT (v) t", "GRANT OPTION t"],
  ["ALTER USER root@localhost COMMENT 'x'", "CREATE USER *.*", "SYSTEM_USER *.*"],
  ["ALTER USER u DISCARD OLD PASSWORD", "APPLICATION_PASSWORD_ADMIN *.*"],
  ["CREATE DEFINER = other VIEW d.n AS SELECT 1", "CREATE VIEW d.*", "SET_ANY_DEFINER *.*"],
  ["SET GLOBAL max_connections = 20", "SYSTEM_VARIABLES_ADMIN *.*"],
  ["SET GLOBAL mandatory_roles = ''", "SYSTEM_VARIABLES_ADMIN *.*", "ROLE_ADMIN *.*"],
  ["KILL QUERY 1", "CONNECTION_ADMIN *.*", "SYSTEM_USER *.*"],
  ["FLUSH STATUS, USER_RESOURCES", "FLUSH_STATUS *.*", "FLUSH_USER_RESOURCES *.*"],
  ["SHOW CREATE FUNCTION d.f", "SHOW_ROUTINE *.*"],
  [
    "LOAD DATA INFILE 'in' INTO TABLE d.t (id) SET v = 1",
    "INSERT (id) t",
    "INSERT (v) t",
    "FILE *.*",
  ],
  ["SET GLOBAL max_connections = 10", "SUPER *.*"],
  ["SET GLOBAL TRANSACTION READ WRITE", "SUPER *.*"],
  ["SET OPTION SQL_LOG_OFF = 1", "PROCESS *.*"],
  ["USE d", "INSERT t"],
  ["LOCK TABLES d.t WRITE; UNLOCK TABLES", "LOCK TABLES d.*", "SELECT t"],
  ["KILL QUERY 1", "SUPER *.*"],
  ["FLUSH TABLES", "RELOAD *.*"],
  ["FLUSH PRIVILEGES", "RELOAD *.*"],
  ["SHUTDOWN", "SHUTDOWN *.*"],

  ["SHOW TABLES FROM d", "SELECT s"],
  ["DESCRIBE d.t", "INSERT t"],
  ["SHOW INDEX FROM d.t", "SELECT t"],
  ["SHOW MASTER STATUS", "REPLICATION CLIENT *.*"],
  ["SHOW CREATE TABLE d.t", "SELECT t"],
  ["SHOW CREATE TABLE d.w", "SELECT w", "SHOW VIEW w"],
  ["SHOW CREATE PROCEDURE d.p", "EXECUTE d.*"],
  ["SHOW CREATE TRIGGER d.g", "TRIGGER t"],
  ["SHOW CREATE DATABASE d", "SELECT t"],
  ["SHOW GRANTS FOR other", "SELECT mysql.*"],
  ["SHOW CREATE USER other", "SELECT mysql.*"],

  ["/* nothing */"],
  ["XA START 'a'; XA END 'a'; XA PREPARE 'a'; XA COMMIT 'a'; XA START 'b'; XA END 'b'; XA ROLLBACK 'b'"],
  ["SET ROLE ALL; GRANT PROXY ON u TO other; REVOKE PROXY ON u FROM other"],
  ["SELECT COUNT(*) FROM information_schema.tables"],
  ["BEGIN; SAVEPOINT a; ROLLBACK TO a; RELEASE SAVEPOINT a; COMMIT; ROLLBACK"],
  ["SIGNAL SQLSTATE '01000'; SHOW WARNINGS; GET DIAGNOSTICS @n = NUMBER"],
  ["SET PASSWORD = 'mine'; ALTER USER USER() IDENTIFIED BY 'again'; SHOW GRANTS"],
];

/** These need more of a server than there is here, so only their refusal is tried. */
const REFUSED = [
  ["XA RECOVER", /XAER_RMERR/],
  ["BACKUP BEGIN", /BACKUP_ADMIN/],
  ["CREATE TABLE d.n (a INT) START TRANSACTION", /CREATE command denied/],
  ["CHANGE REPLICATION SOURCE TO SOURCE_CONNECT_RETRY = 5", /REPLICATION_SLAVE_ADMIN/],
  ["CHANGE REPLICATION FILTER REPLICATE_DO_DB = (d)", /REPLICATION_SLAVE_ADMIN/],
  ["START REPLICA", /REPLICATION_SLAVE_ADMIN/],
  ["STOP REPLICA", /REPLICATION_SLAVE_ADMIN/],
  ["RESET REPLICA", /RELOAD/],
  ["SHOW REPLICA STATUS", /REPLICATION CLIENT/],
  ["BINLOG ''", /BINLOG_ADMIN or REPLICATION_APPLIER/],
  ["SHOW BINLOG EVENTS", /REPLICATION SLAVE/],
  ["PURGE BINARY LOGS TO 'binlog.000001'", /BINLOG_ADMIN/],
  ["RESET BINARY LOGS AND GTIDS", /RELOAD/],
  ["INSTALL PLUGIN p SONAME 'p.so'", /INSERT command denied/],
];

const REFUSALS = [1044, 1045, 1095, 1142, 1143, 1227, 1356, 1370];

function grantSql(grant) {
  const [, privilege, target] = /^(.*?) ((?:FUNCTION |PROCEDURE )?\S+)$/.exec(grant);
  return `GRANT ${privilege} ON ${target.includes(".") ? target : `d.${target}`} TO u`;
}

for (const [sql, ...grants] of CASES) {
  Deno.test(`${sql} needs ${grants.join(", ") || "nothing"}`, async () => {
    using folder = temporaryFolder();
    Deno.writeTextFileSync(`${folder.path}/in`, "7\n");
    await using site = await openEngine({ variables: { secure_file_priv: folder.path } });
    site.engine.hooks.shutDown = () => {};
    await site.owner.rows(SETUP);
    const user = site.logIn("u");
    const give = (given) =>
      site.owner.rows(["REVOKE ALL, GRANT OPTION FROM u", ...given.map(grantSql)].join(";"));
    for (const missing of grants) {
      await give(grants.filter((grant) => grant !== missing));
      const errno = await user.errno(sql);
      assert(REFUSALS.includes(errno), `Without ${missing} it ends with ${errno}`);
    }
    await give(grants);
    await user.rows(sql);
  });
}

Deno.test("statements for administrators are refused to others", async () => {
  await using site = await openEngine();
  await site.owner.rows(SETUP);
  for (const [sql, message] of REFUSED) {
    assertMatch((await assertRejects(() => site.logIn("u").rows(sql))).message, message, sql);
  }
});

Deno.test("the cases have every kind of statement", () => {
  const kinds = [...CASES, ...REFUSED].flatMap(([sql]) => sql.split("; "))
    .map((sql) => parseStatement(sql, { sqlMode: 0 }).statement.kind);
  assertEquals([...new Set(Object.keys(RULES)).difference(new Set(kinds))], []);
});
