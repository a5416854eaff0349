# An index on the members of a JSON array follows every change, and serves the three searches.

> CREATE TABLE shop (id INT PRIMARY KEY, town INT, doc JSON, KEY zips ((CAST(doc->'$.zips' AS UNSIGNED ARRAY))), UNIQUE KEY tags (town, (CAST(doc->'$.tags' AS CHAR(5) ARRAY))))

> INSERT INTO shop VALUES (1, 1, '{"zips": [101, 102, 102], "tags": ["a", "A"]}'), (2, 2, '{"zips": [102, 103], "tags": "a"}'), (3, 1, '{"zips": 104, "tags": []}'), (4, 1, '{"tags": []}'), (5, 1, NULL)
(5 affected)

> SELECT index_name, column_name, non_unique, index_type, nullable FROM information_schema.statistics WHERE table_schema = DATABASE() ORDER BY 1, seq_in_index
INDEX_NAME	COLUMN_NAME	NON_UNIQUE	INDEX_TYPE	NULLABLE
PRIMARY	id	0	BTREE	
tags	town	0	BTREE	YES
tags	NULL	0	BTREE	YES
zips	NULL	1	BTREE	YES

> SELECT id FROM shop FORCE INDEX (zips) WHERE 102 MEMBER OF (doc->'$.zips') ORDER BY id
id
1
2

> SELECT id FROM shop WHERE JSON_CONTAINS(doc->'$.zips', '[102, 103]') ORDER BY id
id
2

> SELECT id FROM shop WHERE JSON_OVERLAPS(doc->'$.zips', '[101, 102, 104]') ORDER BY id
id
1
2
3

> UPDATE shop SET doc = JSON_SET(doc, '$.zips', JSON_ARRAY(102, 105)) WHERE JSON_OVERLAPS(doc->'$.zips', '[101, 102]')
(2 affected)

> DELETE FROM shop WHERE 104 MEMBER OF (doc->'$.zips')
(1 affected)

> SELECT id FROM shop WHERE JSON_OVERLAPS('[101, 104, 105]', doc->'$.zips') ORDER BY id
id
1
2

> CHECK TABLE shop
Table	Op	Msg_type	Msg_text
test.shop	check	status	OK

# A unique one lets no two rows share a member.
> INSERT INTO shop VALUES (6, 1, '{"tags": ["a"]}')
ERROR 1062 (23000): Duplicate entry '1-["a"]' for key 'shop.tags'

> REPLACE INTO shop VALUES (6, 1, '{"tags": ["b", "A"]}')
(2 affected)

> SELECT id FROM shop ORDER BY id
id
2
4
5
6

> INSERT INTO shop VALUES (8, 1, '{"zips": [105]}')
(1 affected)

> CREATE UNIQUE INDEX again ON shop ((CAST(doc->'$.zips' AS SIGNED ARRAY)))
ERROR 1062 (23000): Duplicate entry '[105]' for key 'shop.again'

# A member that does not fit fails the statement.
> INSERT INTO shop VALUES (7, 1, '{"zips": ["north"]}')
ERROR 3903 (22018): Invalid JSON value for CAST for functional index 'zips'.

> INSERT INTO shop VALUES (7, 1, '{"zips": [-1]}')
ERROR 3752 (22003): Value is out of range for functional index 'zips' at row 1

> INSERT INTO shop VALUES (7, 1, '{"zips": [null]}')
ERROR 3903 (22018): Invalid JSON value for CAST for functional index 'zips'.

> INSERT INTO shop VALUES (7, 1, '{"zips": [[1]]}')
ERROR 3908 (HY000): Cannot store an array or an object in a scalar key part of the index 'zips'.

> INSERT INTO shop VALUES (7, 1, '{"zips": true}')
ERROR 1235 (42000): This version of MySQL doesn't yet support 'CAST-ing JSON BOOLEAN type to array'

> INSERT INTO shop VALUES (7, 1, '{"zips": {}}')
ERROR 1235 (42000): This version of MySQL doesn't yet support 'CAST-ing JSON OBJECT type to array'

> INSERT INTO shop VALUES (7, 1, '{"tags": ["too long"]}')
ERROR 3907 (22001): Data too long for functional index 'tags'.

> CREATE TABLE days (doc JSON, KEY day ((CAST(doc AS DATE ARRAY))))

> INSERT INTO days VALUES ('["2020-01-02", 20200103]')
(1 affected)

> SELECT doc FROM days WHERE DATE '2020-01-03' MEMBER OF (doc)
doc
["2020-01-02", 20200103]

> INSERT INTO days VALUES ('["soon"]')
ERROR 3751 (01000): Data truncated for functional index 'day' at row 1

# What cannot be such an index.
> SELECT CAST(doc AS UNSIGNED ARRAY) FROM shop
ERROR 1235 (42000): This version of MySQL doesn't yet support 'Use of CAST( .. AS .. ARRAY) outside of functional index in CREATE(non-SELECT)/ALTER TABLE or in general expressions'

> CREATE TABLE wrong (doc JSON, KEY ((CAST(doc AS UNSIGNED ARRAY) + 1)))
ERROR 1235 (42000): This version of MySQL doesn't yet support 'Use of CAST( .. AS .. ARRAY) outside of functional index in CREATE(non-SELECT)/ALTER TABLE or in general expressions'

> CREATE TABLE wrong (doc JSON, KEY ((CAST(doc AS UNSIGNED ARRAY)) DESC))
ERROR 1221 (HY000): Incorrect usage of multi-valued index and explicit index order

> CREATE TABLE wrong (doc JSON, KEY ((CAST(doc AS UNSIGNED ARRAY)), (CAST(doc AS SIGNED ARRAY))))
ERROR 1235 (42000): This version of MySQL doesn't yet support 'more than one multi-valued key part per index'

> CREATE TABLE wrong (doc JSON, KEY ((CAST(doc AS DOUBLE ARRAY))))
ERROR 1235 (42000): This version of MySQL doesn't yet support 'CAST-ing data to array of DOUBLE'

> CREATE TABLE wrong (doc JSON, KEY ((CAST(doc AS CHAR ARRAY))))
ERROR 1235 (42000): This version of MySQL doesn't yet support 'CAST-ing data to array of char/binary BLOBs'

> CREATE TABLE wrong (doc JSON, KEY ((CAST(doc AS CHAR(3) CHARSET latin1 ARRAY))))
ERROR 1235 (42000): This version of MySQL doesn't yet support 'specifying charset for multi-valued index'

> CREATE TABLE wrong (doc JSON, KEY ((CAST(doc AS UNSIGNED ARRAY)))) ENGINE=MyISAM
ERROR 1178 (42000): The storage engine for the table doesn't support multi-valued indexes

> ALTER TABLE shop DROP COLUMN doc
ERROR 3837 (HY000): Column 'doc' has a functional index dependency and cannot be dropped or renamed.

> CREATE TABLE wrong (doc JSON, FULLTEXT KEY ((CAST(doc AS SIGNED ARRAY))))
ERROR 3759 (HY000): Fulltext functional index is not supported.

> CREATE TABLE prices (doc JSON, KEY ((CAST(doc AS DECIMAL(6, 2) ARRAY))))
> SHOW CREATE TABLE prices
Table	Create Table
prices	CREATE TABLE `prices` (\n  `doc` json DEFAULT NULL,\n  KEY `functional_index` ((cast(`doc` as decimal(6, 2) array)))\n) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci
