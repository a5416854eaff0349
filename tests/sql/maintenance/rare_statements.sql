# There is no key cache to fill.
> CREATE TABLE t (a INT, at TIMESTAMP NULL, KEY k (a))
> INSERT INTO t VALUES (1, '2020-06-01 12:00:00')
(1 affected)

> CREATE TABLE own (a INT) ENGINE=MyISAM
> CACHE INDEX t KEY (k), own, nothing IN DEFAULT
Table	Op	Msg_type	Msg_text
test.t	assign_to_keycache	note	The storage engine for the table doesn't support assign_to_keycache
test.own	assign_to_keycache	status	OK
test.nothing	assign_to_keycache	Error	Table 'test.nothing' doesn't exist
test.nothing	assign_to_keycache	status	Operation failed

> CACHE INDEX t IN hot
ERROR 1284 (HY000): Unknown key cache 'hot'

> LOAD INDEX INTO CACHE t IGNORE LEAVES
Table	Op	Msg_type	Msg_text
test.t	preload_keys	note	The storage engine for the table doesn't support preload_keys

# What is said to a secondary engine is remembered.
> CREATE TABLE o (a INT SECONDARY_ENGINE_ATTRIBUTE '{"a":1}', KEY k (a) SECONDARY_ENGINE_ATTRIBUTE '[2]') COMPRESSION 'zlib' SECONDARY_ENGINE_ATTRIBUTE '3' UNION ()
> SHOW CREATE TABLE o
Table	Create Table
o	CREATE TABLE `o` (\n  `a` int DEFAULT NULL /*!80021 SECONDARY_ENGINE_ATTRIBUTE '{"a": 1}' */,\n  KEY `k` (`a`) /*!80021 SECONDARY_ENGINE_ATTRIBUTE '[2]' */\n) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci COMPRESSION='zlib' /*!80021 SECONDARY_ENGINE_ATTRIBUTE='3' */

> SELECT column_name AS n, secondary_engine_attribute AS a FROM information_schema.columns_extensions WHERE table_name = 'o'
n	a
a	{"a": 1}

> SELECT constraint_name AS n, secondary_engine_attribute AS a FROM information_schema.table_constraints_extensions WHERE table_name = 'o' AND constraint_name = 'k'
n	a
k	[2]

> SELECT engine_attribute AS e, secondary_engine_attribute AS a FROM information_schema.tables_extensions WHERE table_name = 'o'
e	a
NULL	3

> ALTER TABLE o SECONDARY_ENGINE_ATTRIBUTE '{"a" 1}'
ERROR 3980 (HY000): Invalid json attribute, error: "Missing a colon after a name of object member." at pos 5: '1}'

> SELECT (SELECT COUNT(*) FROM information_schema.optimizer_trace) AS o
o
0

# Clauses that are seldom written.
> SELECT a, COUNT(*) AS n FROM t GROUP BY ROLLUP (a)
a	n
1	1
NULL	1

> SELECT t.a FROM t, t AS u FOR UPDATE OF t FOR SHARE OF u NOWAIT
a
1

> SELECT a FROM t FOR UPDATE FOR SHARE
ERROR 3569 (HY000): Table t appears in multiple locking clauses.

> SET time_zone = '+02:00'
> SELECT at, CAST(at AT TIME ZONE 'UTC' AS DATETIME(1)) AS utc, CAST(NULL AT TIME ZONE INTERVAL '+00:00' AS DATETIME) AS n FROM t
at	utc	n
2020-06-01 14:00:00	2020-06-01 12:00:00.0	NULL

> SELECT CAST(TIMESTAMP '2020-01-01 00:00:00' AT TIME ZONE '+00:00' AS DATETIME) AS utc
utc
2019-12-31 22:00:00

> SELECT CAST('2020-01-01' AT TIME ZONE '+00:00' AS DATETIME) AS utc
ERROR 3998 (HY000): Cannot cast value to TIMESTAMP WITH TIME ZONE.

> SELECT CAST(at AT TIME ZONE '+01:00' AS DATETIME) FROM t
ERROR 1298 (HY000): Unknown or incorrect time zone: '+01:00'

# differs from here on: these parts of MySQL are refused by name, or have nothing to show
> SHOW PROFILE CPU, BLOCK IO FOR QUERY 1 LIMIT 1
Status	Duration

> CREATE LOGFILE GROUP g ADD UNDOFILE 'x'
ERROR 1235 (42000): This version of MySQL doesn't yet support 'CREATE LOGFILE GROUP'

> DROP UNDO TABLESPACE nothing
ERROR 1235 (42000): This version of MySQL doesn't yet support 'DROP UNDO TABLESPACE'

> ALTER SERVER nothing OPTIONS (USER 'a')
ERROR 1235 (42000): This version of MySQL doesn't yet support 'ALTER SERVER'

> SET RESOURCE GROUP nothing
ERROR 1235 (42000): This version of MySQL doesn't yet support 'SET RESOURCE GROUP'

> UNINSTALL PLUGIN nothing
ERROR 1235 (42000): This version of MySQL doesn't yet support 'UNINSTALL PLUGIN nothing'

> STOP GROUP_REPLICATION
ERROR 1235 (42000): This version of MySQL doesn't yet support 'STOP GROUP_REPLICATION'

> IMPORT TABLE FROM 'nothing.sdi'
ERROR 1235 (42000): This version of MySQL doesn't yet support 'IMPORT TABLE'

> ALTER TABLE t SECONDARY_LOAD
ERROR 1235 (42000): This version of MySQL doesn't yet support 'ALTER TABLE ... SECONDARY_LOAD'

> LOAD DATA FROM S3 'nothing' INTO TABLE t
ERROR 1235 (42000): This version of MySQL doesn't yet support 'LOAD DATA S3'

> SELECT a FROM t GROUP BY a WITH CUBE
ERROR 1235 (42000): This version of MySQL doesn't yet support 'CUBE'

> SELECT a FROM t TABLESAMPLE SYSTEM (10)
ERROR 1235 (42000): This version of MySQL doesn't yet support 'TABLESAMPLE'

> SELECT a FROM t WHERE a QUALIFY a
ERROR 1235 (42000): This version of MySQL doesn't yet support 'QUALIFY'
