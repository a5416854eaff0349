# A read-only database refuses every change to its rows and its objects.
> CREATE DATABASE frozen
> CREATE TABLE frozen.t (a INT)
> CREATE VIEW frozen.v AS SELECT a FROM frozen.t
> CREATE TABLE near (a INT)
> CREATE TRIGGER relay AFTER INSERT ON near FOR EACH ROW INSERT INTO frozen.t VALUES (NEW.a)
> INSERT INTO frozen.t VALUES (1)
(1 affected)

> ALTER DATABASE frozen READ ONLY = 1
> SELECT options AS o FROM information_schema.schemata_extensions WHERE schema_name = 'frozen'
o
READ ONLY=1

> SHOW CREATE DATABASE frozen
Database	Create Database
frozen	CREATE DATABASE `frozen` /*!40100 DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_general_ci */ /*!80016 DEFAULT ENCRYPTION='N' */ /* READ ONLY = 1 */

> SELECT a FROM frozen.v
a
1

> INSERT INTO frozen.t VALUES (1)
ERROR 3989 (HY000): Schema 'frozen' is in read only mode.

> UPDATE frozen.v SET a = 2
ERROR 3989 (HY000): Schema 'frozen' is in read only mode.

> INSERT INTO near VALUES (1)
ERROR 3989 (HY000): Schema 'frozen' is in read only mode.

> TRUNCATE frozen.t
ERROR 3989 (HY000): Schema 'frozen' is in read only mode.

> ALTER TABLE frozen.t ADD b INT
ERROR 3989 (HY000): Schema 'frozen' is in read only mode.

> CREATE TABLE frozen.u (a INT)
ERROR 3989 (HY000): Schema 'frozen' is in read only mode.

> RENAME TABLE frozen.t TO test.moved
ERROR 3989 (HY000): Schema 'frozen' is in read only mode.

> DROP VIEW frozen.v
ERROR 3989 (HY000): Schema 'frozen' is in read only mode.

> DROP TABLE frozen.t
ERROR 3989 (HY000): Schema 'frozen' is in read only mode.

> CREATE PROCEDURE frozen.p() BEGIN END
ERROR 3989 (HY000): Schema 'frozen' is in read only mode.

> LOCK TABLES frozen.t WRITE
ERROR 3989 (HY000): Schema 'frozen' is in read only mode.

> ALTER DATABASE frozen CHARACTER SET latin1
ERROR 3989 (HY000): Schema 'frozen' is in read only mode.

> DROP DATABASE frozen
ERROR 3989 (HY000): Schema 'frozen' is in read only mode.

> CREATE TEMPORARY TABLE frozen.brief (a INT)
> INSERT INTO frozen.brief VALUES (1)
(1 affected)

> ALTER DATABASE mysql READ ONLY 1
ERROR 3552 (HY000): Access to system schema 'mysql' is rejected.

> ALTER DATABASE frozen READ ONLY DEFAULT
> INSERT INTO frozen.t VALUES (1)
(1 affected)

> DROP DATABASE frozen
