/** Statements of every kind, each with a part of its tree. The fuzzer starts from them too. */
const table = { name: "t" };
const column = (definition, expected) => [
  `CREATE TABLE t (a ${definition})`,
  { elements: [expected] },
];
const alter = (text, ...actions) => [`ALTER TABLE t ${text}`, { kind: "alterTable", actions }];

export const ROW_CHANGES = [
  ["INSERT LOW_PRIORITY IGNORE t (a, b) VALUE (-1,NULL), (DEFAULT, 'x')", {
    ignore: true,
    source: { rows: [[{ kind: "unary" }, { type: "null" }], [{ kind: "default" }, { text: "x" }]] },
  }],
  ["INSERT INTO t () VALUES ()", { columns: undefined, source: { rows: [[]] } }],
  ["INSERT t SET a = 1 AS n (m) ON DUPLICATE KEY UPDATE a = VALUES(a)", {
    columns: [{ name: "a" }],
    rowAlias: { name: "n", columns: ["m"] },
    onDuplicate: [{ value: { kind: "insertedValue" } }],
  }],
  ["INSERT t SELECT 1 FROM a JOIN b ON DUPLICATE KEY UPDATE c = 1", { onDuplicate: [{}] }],
  ["REPLACE t (SELECT 1)", { replace: true, columns: undefined, source: { kind: "query" } }],
  ["WITH c AS (SELECT 1) UPDATE IGNORE t, c SET t.a = DEFAULT WHERE b", {
    kind: "update",
    with: { recursive: false },
    from: { kind: "join" },
  }],
  ["DELETE QUICK FROM t u ORDER BY a LIMIT 1", { targets: undefined, from: { alias: "u" } }],
  ["DELETE t.*, d.u FROM t, d.u", { targets: [table, { database: "d", name: "u" }] }],
  ["DELETE FROM t USING t JOIN u", { targets: [table] }],
  [
    `LOAD DATA LOCAL INFILE 'f' REPLACE INTO TABLE t CHARACTER SET latin1 FIELDS TERMINATED BY 0x2c
     OPTIONALLY ENCLOSED BY '"' LINES STARTING BY '>' IGNORE 1 LINES (a, @b) SET c = @b`,
    {
      local: true,
      onDuplicate: "replace",
      format: { charset: "latin1", fieldsTerminatedBy: ",", optionallyEnclosed: true },
      ignoredLines: 1,
      targets: [{ kind: "column" }, { kind: "userVariable" }],
    },
  ],
  ["SELECT a INTO OUTFILE 'f' FIELDS ESCAPED BY '' FROM t PROCEDURE ANALYSE(1)", {
    into: { path: "f", format: { escapedBy: "" } },
    procedure: { name: "ANALYSE", arguments: [{ text: "1" }] },
  }],
];

export const DEFINITIONS = [
  column("MIDDLEINT(5) ZEROFILL", { type: { name: "mediumint", length: 5, unsigned: true } }),
  column("LONG VARBINARY", { type: { name: "mediumblob" } }),
  column("NATIONAL CHAR VARYING(3)", { type: { name: "varchar", charset: "utf8mb3" } }),
  column("DOUBLE PRECISION(5,2)", { type: { name: "double", length: 5, scale: 2 } }),
  column('ENUM("x", 0x79) BINARY NULL COLLATE C', {
    type: { members: ["x", "y"], binary: true, collation: "c" },
    nullable: true,
  }),
  column("SERIAL", { nullable: false, autoIncrement: true, unique: true }),
  column("BOOL DEFAULT -1 NOT NULL KEY", { default: { kind: "constant" }, primaryKey: true }),
  column("TIMESTAMP(3) DEFAULT current_timestamp() ON UPDATE NOW(3)", {
    default: { kind: "now", precision: 0 },
    onUpdateNow: 3,
  }),
  column("TEXT DEFAULT ('x') INVISIBLE", { default: { kind: "expression" }, invisible: true }),
  column("DATE DEFAULT curdate()", { default: { kind: "expression" } }),
  column("INT AS (b + 1) PERSISTENT", { generated: { stored: true } }),
  column("INT CONSTRAINT c CHECK (a) NOT ENFORCED NOT NULL", {
    checks: [{ name: "c", enforced: false }],
    nullable: false,
  }),
  [
    `CREATE TEMPORARY TABLE IF NOT EXISTS t (CONSTRAINT k UNIQUE (a(3) DESC, (b + 1)) USING HASH,
     KEY type KEY (a), FOREIGN KEY ignored (a),
     CONSTRAINT f FOREIGN KEY i (a) REFERENCES u (b) MATCH FULL ON UPDATE SET NULL)`,
    {
      elements: [
        { type: "unique", name: "k", parts: [{ prefixLength: 3, descending: true }, {}] },
        { type: "index", name: "type" },
        { name: "f", indexName: "i", references: { onUpdate: "set null" } },
      ],
    },
  ],
  [
    `CREATE OR REPLACE TABLE t TYPE=ISAM, AUTO_INCREMENT=18446744073709551615 DEFAULT CHARSET=UTF8
     PAGE_CHECKSUM=1 /*!50100 PARTITION BY RANGE (a) (PARTITION p VALUES LESS THAN (1)) */
     IGNORE SELECT 1 a`,
    {
      options: {
        engine: "ISAM",
        autoIncrement: 2n ** 64n - 1n,
        charset: "utf8",
        others: [{ name: "PAGE_CHECKSUM", value: "1" }],
      },
      partitionBy: { clause: { scheme: { method: "RANGE" } } },
      onDuplicate: "ignore",
      query: { kind: "query" },
    },
  ],
  ["CREATE TABLE u (LIKE t)", { like: table }],
  alter(
    "ADD IF NOT EXISTS a INT AFTER b, ADD (c INT, KEY (c)), ALGORITHM=COPY",
    { ifNotExists: true, position: { after: "b" } },
    { kind: "addColumn" },
    { kind: "addConstraint" },
  ),
  alter(
    "CHANGE a b INT FIRST, MODIFY c INT",
    { name: "a", column: { name: "b" }, position: "first" },
    { kind: "changeColumn", name: "c" },
  ),
  alter(
    "DROP a, DROP PRIMARY KEY, DROP KEY IF EXISTS k, DROP FOREIGN KEY f",
    { kind: "dropColumn" },
    { kind: "dropPrimaryKey" },
    { kind: "dropIndex", ifExists: true },
    { kind: "dropForeignKey" },
  ),
  alter(
    "ALTER a DROP DEFAULT, ALTER INDEX k INVISIBLE, ALTER CHECK c NOT ENFORCED",
    { kind: "setDefault", default: undefined },
    { kind: "setIndexVisibility", invisible: true },
    { kind: "setEnforcement", enforced: false },
  ),
  alter(
    "RENAME COLUMN a TO b, RENAME u, COMMENT 'c', CONVERT TO CHARSET latin1 REMOVE PARTITIONING",
    { kind: "renameColumn" },
    { kind: "renameTo" },
    { options: { comment: "c" } },
    { kind: "convertCharset" },
    { kind: "removePartitioning" },
  ),
  ["CREATE UNIQUE INDEX IF NOT EXISTS k USING BTREE ON t (a) LOCK=NONE", {
    indexStatement: true,
    actions: [{ ifNotExists: true, constraint: { type: "unique", name: "k", using: "btree" } }],
  }],
  ["DROP INDEX k ON t", { table, actions: [{ kind: "dropIndex", name: "k" }] }],
  ["DROP TABLES IF EXISTS t, u CASCADE", { ifExists: true, tables: [table, { name: "u" }] }],
  ["RENAME TABLE t TO d.t", { renames: [{ from: table, to: { database: "d" } }] }],
  ["TRUNCATE t", { kind: "truncateTable", table }],
  ["CHECK TABLE t FOR UPGRADE QUICK", { operation: "check", options: ["FOR UPGRADE", "QUICK"] }],
  ["CREATE DATABASE /*!32312 IF NOT EXISTS*/ d CHARSET latin1 /*!80016 DEFAULT ENCRYPTION='N' */", {
    ifNotExists: true,
    charset: "latin1",
  }],
  ["CREATE DATABASE a LIKE b", { name: "a", like: "b" }],
  ["ALTER SCHEMA COLLATE = latin1_bin", { name: undefined, collation: "latin1_bin" }],
  [
    "/*!50001 CREATE ALGORITHM=MERGE */ /*!50013 DEFINER=`u`@`h` SQL SECURITY INVOKER */ " +
    "/*!50001 VIEW v AS SELECT 1 */ /*!50001 FROM t GROUP BY a */ /*!50002 WITH CHECK OPTION */",
    {
      algorithm: "merge",
      definer: { user: "u", host: "h" },
      queryText: "SELECT 1   FROM t GROUP BY a",
      checkOption: "cascaded",
    },
  ],
];

export const PROGRAMS = [
  ["CREATE FUNCTION f( a INT ) RETURNS CHAR(1) CHARSET ascii NO SQL DETERMINISTIC RETURN  a ;", {
    parametersText: "a INT",
    returns: { charset: "ascii" },
    characteristics: { dataAccess: "NO SQL", deterministic: true },
    bodyText: "RETURN  a",
  }],
  [
    `CREATE PROCEDURE p(INOUT a INT) comment: BEGIN
       DECLARE b, c INT DEFAULT 1;
       DECLARE bad CONDITION FOR SQLSTATE '45000';
       DECLARE r CURSOR FOR SELECT 1;
       DECLARE EXIT HANDLER FOR bad, 1062, NOT FOUND RESIGNAL;
       OPEN r;
       l: REPEAT FETCH NEXT FROM r INTO b; ITERATE l; UNTIL b END REPEAT L;
       IF (a) THEN LEAVE comment; ELSEIF b THEN BEGIN END; ELSE SET names = 1; END IF;
       CASE a WHEN 1 THEN WHILE a DO COMMIT; END WHILE; END CASE;
     END`,
    {
      parameters: [{ mode: "inout" }],
      body: {
        label: "comment",
        declarations: [
          { names: ["b", "c"] },
          { value: { sqlState: "45000" } },
          { kind: "cursor" },
          { conditions: [{ name: "bad" }, { errno: 1062 }, { kind: "notFound" }] },
        ],
        statements: [
          { kind: "openCursor" },
          { label: "l", until: { name: "b" }, statements: [{ targets: ["b"] }, { label: "l" }] },
          { branches: [{}, {}], otherwise: [{ items: [{ name: "names", bare: true }] }] },
          { kind: "caseStatement" },
        ],
      },
    },
  ],
  [
    "/*!50003 CREATE*/ /*!50003 TRIGGER g BEFORE UPDATE ON t FOR EACH ROW FOLLOWS h SET NEW.a = 1 */",
    {
      timing: "before",
      order: { side: "follows", trigger: "h" },
      body: { items: [{ qualifier: "NEW", name: "a" }] },
      bodyText: "SET NEW.a = 1",
    },
  ],
  ["SIGNAL SQLSTATE '45000' SET message_text = 'x'", { items: [{ name: "MESSAGE_TEXT" }] }],
  ["GET STACKED DIAGNOSTICS CONDITION 1 @a = MYSQL_ERRNO", { stacked: true, items: [{}] }],
  ["{call d.p(1)}", { kind: "callProcedure", name: { database: "d" }, arguments: [{}] }],
  ["DROP FUNCTION IF EXISTS f", { kind: "dropRoutine", type: "function", ifExists: true }],
];

export const ACCOUNTS = [
  [
    "CREATE USER a@127.0.0.1 IDENTIFIED BY 'p', b IDENTIFIED WITH x AS 'h' REQUIRE SSL ACCOUNT LOCK",
    {
      users: [
        { account: { user: "a", host: "127.0.0.1" }, authentication: { password: "p" } },
        { account: { host: "%" }, authentication: { plugin: "x", hash: "h" } },
      ],
      options: { tls: "ssl", isLocked: true },
    },
  ],
  ["ALTER USER USER() PASSWORD EXPIRE INTERVAL 9 DAY", {
    users: [{ account: "currentUser" }],
    options: { lifetimeDays: 9 },
  }],
  ["SET PASSWORD FOR 'a'@'%' = PASSWORD('p')", {
    authentication: { password: "p" },
    wrapped: true,
  }],
  ["GRANT SELECT (a), CREATE VIEW ON d.* TO a WITH GRANT OPTION MAX_USER_CONNECTIONS 2", {
    privileges: [{ name: "SELECT", columns: ["a"] }, { name: "CREATE VIEW" }],
    level: { kind: "database", database: "d" },
    withGrantOption: true,
    options: { maxConnections: 2 },
  }],
  ["REVOKE EXECUTE ON FUNCTION d.f FROM a", { level: { kind: "function", name: "f" } }],
  ["REVOKE ALL PRIVILEGES, GRANT OPTION FROM a", { level: undefined }],
];

export const SESSIONS = [
  ["SET @a := 1, GLOBAL b = ON, c = DEFAULT, @@d = utf8, NAMES 'Latin1' COLLATE x", {
    items: [
      { kind: "userVariable" },
      { scope: "global", bare: false, value: { text: "ON" } },
      { scope: "global", bare: true, value: { kind: "default" } },
      { scope: undefined, bare: false, value: { kind: "column" } },
      { kind: "names", charset: "latin1", collation: "x" },
    ],
  }],
  ["SET OPTION CHARACTER SET DEFAULT", { items: [{ kind: "characterSet", charset: undefined }] }],
  ["SET SESSION TRANSACTION READ ONLY, ISOLATION LEVEL READ COMMITTED", {
    scope: "session",
    readOnly: true,
    isolation: "READ-COMMITTED",
  }],
  ["START TRANSACTION WITH CONSISTENT SNAPSHOT, READ WRITE", {
    consistentSnapshot: true,
    readOnly: false,
  }],
  ["COMMIT WORK AND CHAIN NO RELEASE", { chain: true, release: false }],
  ["ROLLBACK TO s", { kind: "rollbackToSavepoint", name: "s" }],
  ["LOCK TABLES t u READ /*!32311 LOCAL */, v WRITE", {
    locks: [{ alias: "u", mode: "read" }, { mode: "write" }],
  }],
  ["EXECUTE s USING @a, @b", { using: [{ name: "a" }, { name: "b" }] }],
  ["DROP PREPARE s", { kind: "deallocate" }],
  ["DO 1 AS a", { expressions: [{ text: "1" }] }],
  ["KILL QUERY 5", { target: "query", id: { text: "5" } }],
  ["FLUSH LOCAL TABLES t WITH READ LOCK", { tables: [table], readLock: true }],
  ["FLUSH BINARY LOGS, PRIVILEGES", { targets: ["BINARY LOGS", "PRIVILEGES"] }],
  ["SHOW FULL FIELDS IN t FROM d LIKE 'a%'", { full: true, database: "d", table: "t", like: "a%" }],
  ["SHOW GLOBAL STATUS WHERE a", { subject: "status", scope: "global", where: { name: "a" } }],
  ["SHOW COUNT(*) ERRORS", { errorsOnly: true, count: true }],
  ["SHOW CREATE VIEW t", { kind: "showCreate", type: "view", name: table }],
  ["DESC d.t a", { subject: "columns", database: "d", table: "t", like: "a" }],
  ["EXPLAIN FORMAT=JSON DELETE FROM t", { format: "json", statement: { kind: "delete" } }],
  ["/*M!999999\\- enable the sandbox mode */", { kind: "empty" }],
];
