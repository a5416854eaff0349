# HANDLER walks a table or one of its indexes, and keeps its place between statements.

> CREATE TABLE h (id INT PRIMARY KEY, a INT, b CHAR(2), KEY k (a, b), KEY d (a DESC))
> INSERT INTO h VALUES (1, 1, 'a'), (2, 1, 'b'), (3, 2, 'a'), (4, NULL, 'c'), (5, 3, NULL)
(5 affected)

> HANDLER h OPEN
> HANDLER h OPEN AS g
> HANDLER h READ NEXT LIMIT 2
id	a	b
1	1	a
2	1	b

> HANDLER h READ NEXT
id	a	b
3	2	a

> HANDLER g READ `PRIMARY` PREV
id	a	b
5	3	NULL

> HANDLER h READ k NEXT
id	a	b
4	NULL	c

> HANDLER h READ k NEXT LIMIT 2
id	a	b
1	1	a
2	1	b

> HANDLER h READ k PREV
id	a	b
1	1	a

> HANDLER h READ k LAST
id	a	b
5	3	NULL

> HANDLER h READ k NEXT
id	a	b

> HANDLER h READ k PREV
id	a	b
5	3	NULL

> HANDLER h READ k = (1) LIMIT 5
id	a	b
1	1	a
2	1	b

> HANDLER h READ k NEXT
id	a	b
3	2	a

> HANDLER h READ k < (2) LIMIT 5
id	a	b
2	1	b
1	1	a
4	NULL	c

> HANDLER h READ k <= (1) LIMIT 2
id	a	b
2	1	b
1	1	a

> HANDLER h READ k >= (1, 'a') WHERE b = 'a' LIMIT 1, 5
id	a	b
3	2	a

> HANDLER h READ k = (NULL)
id	a	b
4	NULL	c

> HANDLER h READ d > (2)
id	a	b
1	1	a

> HANDLER h READ k = (0)
id	a	b

> HANDLER h READ k NEXT
id	a	b
1	1	a

# What it refuses.
> HANDLER h OPEN
ERROR 1066 (42000): Not unique table/alias: 'h'

> HANDLER nothing READ FIRST
ERROR 1109 (42S02): Unknown table 'nothing' in HANDLER

> HANDLER nothing OPEN
ERROR 1146 (42S02): Table 'test.nothing' doesn't exist

> HANDLER h READ k = (1, 2, 3)
ERROR 1070 (42000): Too many key parts specified; max 2 parts allowed

> HANDLER h READ nothing FIRST
ERROR 1176 (42000): Key 'nothing' doesn't exist in table 'h'

> LOCK TABLES h READ
> HANDLER h READ FIRST
ERROR 1192 (HY000): Can't execute the given command because you have active locked tables or an active transaction

> UNLOCK TABLES
> CREATE VIEW v AS SELECT 1
> HANDLER v OPEN
ERROR 1347 (HY000): 'test.v' is not BASE TABLE

> CREATE PROCEDURE p() HANDLER h OPEN
ERROR 1314 (0A000): HANDLER is not allowed in stored procedures

# It closes when its table changes.
> HANDLER g CLOSE
> HANDLER g CLOSE
ERROR 1109 (42S02): Unknown table 'g' in HANDLER

> ALTER TABLE h ADD c INT
> HANDLER h READ FIRST
ERROR 1109 (42S02): Unknown table 'h' in HANDLER
