# The functions that go with performance_schema.

> SELECT FORMAT_BYTES(0) AS a, FORMAT_BYTES(1023.7) AS b, FORMAT_BYTES(-2048) AS c, FORMAT_BYTES(1048575) AS d, FORMAT_BYTES(1.2e23) AS e, FORMAT_BYTES(NULL) AS f, FORMAT_BYTES(1152) AS g
a	b	c	d	e	f	g
\   0 bytes	1023 bytes	-2.00 KiB	1024.00 KiB	1.04e+05 EiB	NULL	1.12 KiB

> SELECT FORMAT_PICO_TIME(0) AS a, FORMAT_PICO_TIME(-1000) AS b, FORMAT_PICO_TIME(9e13) AS c, FORMAT_PICO_TIME(3.6e15) AS d, FORMAT_PICO_TIME(1e30) AS e
a	b	c	d	e
\  0 ps	-1.00 ns	1.50 min	1.00 h	1.16e+13 d

> SELECT PS_THREAD_ID(CONNECTION_ID()) = PS_CURRENT_THREAD_ID() AS a, PS_THREAD_ID(999999) AS b, VALIDATE_PASSWORD_STRENGTH('Abc123!xyz') AS c, ICU_VERSION() RLIKE '^[0-9.]+$' AS d
a	b	c	d
1	NULL	0	1

# BENCHMARK computes its expression so many times.
> CREATE FUNCTION tick() RETURNS INT DETERMINISTIC BEGIN SET @ticks = @ticks + 1; RETURN 1; END
> SET @ticks = 0
> SELECT BENCHMARK(5, tick()) AS a, BENCHMARK(0, tick()) AS b, BENCHMARK(NULL, 1) AS c, BENCHMARK(-1, 1) AS d, BENCHMARK(2, (SELECT 1)) AS e
a	b	c	d	e
0	0	NULL	NULL	0
(1 warning)

> SELECT @ticks
@ticks
5

# A digest leaves out values, spacing and comments.
> SELECT STATEMENT_DIGEST('select 1') = STATEMENT_DIGEST('SELECT  2') AS same, STATEMENT_DIGEST('select 1') = STATEMENT_DIGEST('select a') AS other, LENGTH(STATEMENT_DIGEST('select 1')) AS size
same	other	size
1	0	64

> SELECT LENGTH(STATEMENT_DIGEST_TEXT(CONCAT('select ', REPEAT('abc,', 999), 'abc'))) AS size
size
910

> SELECT STATEMENT_DIGEST_TEXT('select 1') AS a
a
SELECT ?

> SELECT STATEMENT_DIGEST_TEXT('SELECT `a`.b, -1, 1-1, +1, (1), (1,2), x''01'', N''a'', _utf8mb4''a'', null, true, @a, @@autocommit, @@global.autocommit from t where a is null and b is not null and c in (1) and d<>1 and e!=2 and f<=>null or g->''$.a'' /* c */ limit 1,2;') AS a
a
SELECT `a` . `b` , ?, ... - ?, ... , (?) , (...) , ?, ... , (_charset) ?, ... , TRUE , @? , @@`autocommit` , @@GLOBAL . `autocommit` FROM `t` WHERE `a` IS NULL AND `b` IS NOT NULL AND `c` IN (...) AND `d` != ? AND `e` != ? AND `f` <=> ? OR `g` -> ? LIMIT ?, ... ;

> SELECT STATEMENT_DIGEST_TEXT('insert into t values (1,2),(3,4),(5,6)') AS a
a
INSERT INTO `t` VALUES (...) /* , ... */

> SELECT STATEMENT_DIGEST_TEXT('insert into t(a) values (1),(2)') AS a
a
INSERT INTO `t` ( `a` ) VALUES (?) /* , ... */

> SELECT STATEMENT_DIGEST_TEXT('insert into t values (1,null),(now(),2)') AS a
a
INSERT INTO `t` VALUES (...) , ( NOW ( ) , ? )

> SELECT STATEMENT_DIGEST_TEXT('select distinct count(*), concat(a,''x''), status, user(), substr(a,1), cast(a as char), current_timestamp, count, t.select, a regexp ''x'' from t') AS a
a
SELECT DISTINCTROW COUNT ( * ) , `concat` ( `a` , ? ) , STATUS , SYSTEM_USER ( ) , SUBSTRING ( `a` , ? ) , CAST ( `a` AS CHARACTER ) , NOW , `count` , `t` . `select` , `a` RLIKE ? FROM `t`

> SELECT STATEMENT_DIGEST_TEXT('select a from t where (a,b) in ((1,2),(3,4)) and c=-1.5e3 and d between -1 and -2 and e=a- -1 order by 1 desc') AS a
a
SELECT `a` FROM `t` WHERE ( `a` , `b` ) IN ( (...) /* , ... */ ) AND `c` = - ? AND `d` BETWEEN ? AND ? AND `e` = `a` - ? ORDER BY ? DESC

> SELECT STATEMENT_DIGEST_TEXT('create table t(a int not null, b integer default null, c varchar(10) null, d bigint null) engine=innodb') AS a
a
CREATE TABLE `t` ( `a` INTEGER NOT NULL , `b` INTEGER DEFAULT ? , `c` VARCHARACTER (?) NULL , `d` INT8 NULL ) ENGINE = `innodb`

> SELECT STATEMENT_DIGEST_TEXT('update t set a=null where d > now() - interval 1 day') AS a
a
UPDATE `t` SET `a` = ? WHERE `d` > NOW ( ) - INTERVAL ? SQL_TSI_DAY

> SELECT STATEMENT_DIGEST_TEXT('select /*+ no_icp(t) */ a from t') AS a
a
SELECT /*+ NO_ICP ( `t` ) */ `a` FROM `t`

> SELECT STATEMENT_DIGEST_TEXT('') AS a
ERROR 3676 (HY000): Could not parse argument to digest function: "Query was empty".

> SELECT STATEMENT_DIGEST_TEXT('select ?') AS a
ERROR 3676 (HY000): Could not parse argument to digest function: "You have an error in your SQL syntax; check the manual that corresponds to your MySQL server version for the right syntax to use near '?' at line 1".
