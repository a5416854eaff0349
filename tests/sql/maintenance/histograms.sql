# ANALYZE TABLE makes and drops the histograms of columns.

> CREATE TABLE t (id INT PRIMARY KEY, n INT, big BIGINT UNSIGNED, price DECIMAL(5, 2), ratio DOUBLE, name VARCHAR(60), day DATE, moment DATETIME(2), span TIME, size ENUM('s', 'm'), flags BIT(3), doc JSON)
> INSERT INTO t VALUES (1, 1, 18446744073709551615, 1.5, 2, 'a', '2020-01-02', '2020-01-02 03:04:05.12', '-03:04:05', 'm', 5, NULL), (2, 1, 1, 2, 0.1, 'A', NULL, NULL, NULL, NULL, NULL, NULL), (3, 2, 1, 2, 2, REPEAT('é', 50), NULL, NULL, NULL, NULL, NULL, NULL)
(3 affected)

> ANALYZE TABLE t UPDATE HISTOGRAM ON id, n, big, price, ratio, name, day, moment, span, size, flags, doc, nothing
Table	Op	Msg_type	Msg_text
test.t	histogram	status	Histogram statistics created for column 'big'.
test.t	histogram	status	Histogram statistics created for column 'day'.
test.t	histogram	Error	The column 'doc' has an unsupported data type.
test.t	histogram	status	Histogram statistics created for column 'flags'.
test.t	histogram	Error	The column 'id' is covered by a single-part unique index.
test.t	histogram	status	Histogram statistics created for column 'moment'.
test.t	histogram	status	Histogram statistics created for column 'n'.
test.t	histogram	status	Histogram statistics created for column 'name'.
test.t	histogram	Error	The column 'nothing' does not exist.
test.t	histogram	status	Histogram statistics created for column 'price'.
test.t	histogram	status	Histogram statistics created for column 'ratio'.
test.t	histogram	status	Histogram statistics created for column 'size'.
test.t	histogram	status	Histogram statistics created for column 'span'.

> SELECT column_name AS c, JSON_REMOVE(histogram, '$."last-updated"') AS h FROM information_schema.column_statistics WHERE schema_name = DATABASE() ORDER BY 1
c	h
big	{"buckets": [[1, 0.6666666666666666], [18446744073709551615, 1.0]], "data-type": "uint", "auto-update": false, "null-values": 0.0, "collation-id": 8, "sampling-rate": 1.0, "histogram-type": "singleton", "number-of-buckets-specified": 100}
day	{"buckets": [["2020-01-02", 0.3333333333333333]], "data-type": "date", "auto-update": false, "null-values": 0.6666666666666666, "collation-id": 8, "sampling-rate": 1.0, "histogram-type": "singleton", "number-of-buckets-specified": 100}
flags	{"buckets": [[5, 0.3333333333333333]], "data-type": "int", "auto-update": false, "null-values": 0.6666666666666666, "collation-id": 63, "sampling-rate": 1.0, "histogram-type": "singleton", "number-of-buckets-specified": 100}
moment	{"buckets": [["2020-01-02 03:04:05.120000", 0.3333333333333333]], "data-type": "datetime", "auto-update": false, "null-values": 0.6666666666666666, "collation-id": 8, "sampling-rate": 1.0, "histogram-type": "singleton", "number-of-buckets-specified": 100}
n	{"buckets": [[1, 0.6666666666666666], [2, 1.0]], "data-type": "int", "auto-update": false, "null-values": 0.0, "collation-id": 8, "sampling-rate": 1.0, "histogram-type": "singleton", "number-of-buckets-specified": 100}
name	{"buckets": [["base64:type254:YQ==", 0.6666666666666666], ["base64:type254:w6nDqcOpw6nDqcOpw6nDqcOpw6nDqcOpw6nDqcOpw6nDqcOpw6nDqcOpw6nDqcOpw6nDqcOpw6nD\\nqcOpw6nDqcOpw6nDqcOpw6nDqcOpw6nDqcOp", 1.0]], "data-type": "string", "auto-update": false, "null-values": 0.0, "collation-id": 45, "sampling-rate": 1.0, "histogram-type": "singleton", "number-of-buckets-specified": 100}
price	{"buckets": [[1.50, 0.3333333333333333], [2.00, 1.0]], "data-type": "decimal", "auto-update": false, "null-values": 0.0, "collation-id": 8, "sampling-rate": 1.0, "histogram-type": "singleton", "number-of-buckets-specified": 100}
ratio	{"buckets": [[0.1, 0.3333333333333333], [2.0, 1.0]], "data-type": "double", "auto-update": false, "null-values": 0.0, "collation-id": 8, "sampling-rate": 1.0, "histogram-type": "singleton", "number-of-buckets-specified": 100}
size	{"buckets": [[2, 0.3333333333333333]], "data-type": "enum", "auto-update": false, "null-values": 0.6666666666666666, "collation-id": 45, "sampling-rate": 1.0, "histogram-type": "singleton", "number-of-buckets-specified": 100}
span	{"buckets": [["-03:04:05.000000", 0.3333333333333333]], "data-type": "time", "auto-update": false, "null-values": 0.6666666666666666, "collation-id": 8, "sampling-rate": 1.0, "histogram-type": "singleton", "number-of-buckets-specified": 100}

> ANALYZE TABLE t DROP HISTOGRAM ON span, id
Table	Op	Msg_type	Msg_text
test.t	histogram	Error	No histogram statistics found for column 'id'.
test.t	histogram	status	Histogram statistics removed for column 'span'.

# A column loses its histogram when it changes.
> ALTER TABLE t MODIFY n BIGINT, RENAME COLUMN big TO large, ADD UNIQUE (day), DROP size
> CREATE TABLE twin LIKE t
> SELECT table_name AS t, column_name AS c FROM information_schema.column_statistics WHERE schema_name = DATABASE() ORDER BY 1, 2
t	c
t	flags
t	moment
t	name
t	price
t	ratio

# With more values than buckets, the buckets are about equally full.
> CREATE TABLE k (a INT)
> ANALYZE TABLE k UPDATE HISTOGRAM ON a WITH 7 BUCKETS AUTO UPDATE
Table	Op	Msg_type	Msg_text
test.k	histogram	status	Histogram statistics created for column 'a'.

> INSERT INTO k WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r WHERE n < 100) SELECT FLOOR(n * n / 300) FROM r
(100 affected)

> ANALYZE TABLE k
Table	Op	Msg_type	Msg_text
test.k	analyze	status	OK

> SELECT JSON_REMOVE(histogram, '$."last-updated"') AS h FROM information_schema.column_statistics WHERE table_name = 'k'
h
{"buckets": [[0, 0, 0.17, 1], [1, 2, 0.29, 2], [3, 5, 0.42, 3], [6, 10, 0.57, 5], [11, 16, 0.71, 6], [17, 24, 0.86, 8], [25, 33, 1.0, 9]], "data-type": "int", "auto-update": true, "null-values": 0.0, "collation-id": 8, "sampling-rate": 1.0, "histogram-type": "equi-height", "number-of-buckets-specified": 7}

> EXPLAIN SELECT * FROM k WHERE a = 0
id	select_type	table	partitions	type	possible_keys	key	key_len	ref	rows	filtered	Extra
1	SIMPLE	k	NULL	ALL	NULL	NULL	NULL	NULL	100	17.00	Using where

> EXPLAIN SELECT * FROM k WHERE a <> 0
id	select_type	table	partitions	type	possible_keys	key	key_len	ref	rows	filtered	Extra
1	SIMPLE	k	NULL	ALL	NULL	NULL	NULL	NULL	100	83.00	Using where

> EXPLAIN SELECT * FROM k WHERE a BETWEEN 3 AND 10
id	select_type	table	partitions	type	possible_keys	key	key_len	ref	rows	filtered	Extra
1	SIMPLE	k	NULL	ALL	NULL	NULL	NULL	NULL	100	28.00	Using where

> INSERT INTO k WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r WHERE n < 900) SELECT CRC32(n) % (n + 7) FROM r
(900 affected)

> ANALYZE TABLE k UPDATE HISTOGRAM ON a WITH 5 BUCKETS
Table	Op	Msg_type	Msg_text
test.k	histogram	status	Histogram statistics created for column 'a'.

> SELECT histogram->'$.buckets' AS b FROM information_schema.column_statistics WHERE table_name = 'k'
b
[[0, 25, 0.199, 26], [26, 97, 0.4, 69], [98, 193, 0.601, 89], [195, 371, 0.801, 116], [372, 850, 1.0, 153]]

# One can be given whole.
> ANALYZE TABLE k UPDATE HISTOGRAM ON a USING DATA '{"buckets": [[1, 0.5], [2, 1.0]], "data-type": "int", "auto-update": false, "null-values": 0.0, "collation-id": 8, "sampling-rate": 1.0, "histogram-type": "singleton", "number-of-buckets-specified": 4}'
Table	Op	Msg_type	Msg_text
test.k	histogram	status	Histogram statistics created for column 'a'.

> SELECT histogram->'$.buckets' AS b FROM information_schema.column_statistics WHERE table_name = 'k'
b
[[1, 0.5], [2, 1.0]]

> ANALYZE TABLE k UPDATE HISTOGRAM ON a USING DATA '{"buckets": [[2, 0.5], [1, 1.0]], "data-type": "int", "auto-update": false, "null-values": 0.0, "collation-id": 8, "sampling-rate": 1.0, "histogram-type": "singleton", "number-of-buckets-specified": 4}'
Table	Op	Msg_type	Msg_text
test.k	histogram	Error	Unable to build histogram statistics for column 'a' in table 'test'.'k'
test.k	histogram	Error	The value at '$.buckets[1][0]' must be greater than that of previous bucket.

> ANALYZE TABLE k UPDATE HISTOGRAM ON a USING DATA '{}'
Table	Op	Msg_type	Msg_text
test.k	histogram	Error	Unable to build histogram statistics for column 'a' in table 'test'.'k'
test.k	histogram	Error	Missing attribute at '$."histogram-type"'.

> ANALYZE TABLE k UPDATE HISTOGRAM ON a USING DATA 'x'
Table	Op	Msg_type	Msg_text
test.k	histogram	Error	Invalid JSON text in argument 1 to function UPDATE HISTOGRAM: "Invalid value." at position 0.
test.k	histogram	Error	Unable to build histogram statistics for column 'a' in table 'test'.'k'
test.k	histogram	Error	JSON format error.

# What cannot have one.
> ANALYZE TABLE k UPDATE HISTOGRAM ON a, A
ERROR 1060 (42S21): Duplicate column name 'A'

> ANALYZE TABLE k UPDATE HISTOGRAM ON a WITH 1025 BUCKETS
ERROR 1690 (22003): Number of buckets value is out of range in 'ANALYZE TABLE'

> ANALYZE TABLE k, t UPDATE HISTOGRAM ON a
Table	Op	Msg_type	Msg_text
\e	histogram	Error	Only one table can be specified while modifying histogram statistics.

> ANALYZE TABLE nothing UPDATE HISTOGRAM ON a
Table	Op	Msg_type	Msg_text
test.nothing	histogram	Error	Table 'test.nothing' doesn't exist

> CREATE VIEW v AS SELECT 1 AS a
> ANALYZE TABLE v UPDATE HISTOGRAM ON a
Table	Op	Msg_type	Msg_text
test.v	histogram	Error	Cannot create histogram statistics for a view.

> CREATE TEMPORARY TABLE brief (a INT)
> ANALYZE TABLE brief UPDATE HISTOGRAM ON a
Table	Op	Msg_type	Msg_text
test.brief	histogram	Error	Cannot create histogram statistics for a temporary table.
