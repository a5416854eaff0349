# With sql_generate_invisible_primary_key, a table without a primary key gets one.

> SET sql_generate_invisible_primary_key = ON
> CREATE TABLE click (page INT)
> INSERT INTO click VALUES (10), (10)
(2 affected)

> SELECT *, my_row_id FROM click ORDER BY my_row_id
page	my_row_id
10	1
10	2

> CREATE TABLE copied SELECT page FROM click
> SELECT my_row_id FROM copied ORDER BY 1
my_row_id
1
2

> CREATE TABLE clash (my_row_id INT)
ERROR 4108 (HY000): Failed to generate invisible primary key. Column 'my_row_id' already exists.

> CREATE TABLE counted (id INT AUTO_INCREMENT, KEY (id))
ERROR 4109 (HY000): Failed to generate invisible primary key. Auto-increment column already exists.

# It stays as it is, and first, or goes whole.
> ALTER TABLE click DROP PRIMARY KEY
ERROR 1235 (42000): This version of MySQL doesn't yet support 'existing primary key drop without adding a new primary key. In @@sql_generate_invisible_primary_key=ON mode table should have a primary key. Please add a new primary key to be able to drop existing primary key.'

> ALTER TABLE click DROP PRIMARY KEY, ADD PRIMARY KEY (page)
ERROR 4111 (HY000): Please drop primary key column to be able to drop generated invisible primary key.

> ALTER TABLE click RENAME COLUMN my_row_id TO id
ERROR 4110 (HY000): Altering generated invisible primary key column 'my_row_id' is not allowed.

> ALTER TABLE click MODIFY my_row_id INT NOT NULL AUTO_INCREMENT
ERROR 4110 (HY000): Altering generated invisible primary key column 'my_row_id' is not allowed.

> ALTER TABLE click ADD visits INT FIRST
> SHOW CREATE TABLE click
Table	Create Table
click	CREATE TABLE `click` (\n  `my_row_id` bigint unsigned NOT NULL AUTO_INCREMENT /*!80023 INVISIBLE */,\n  `visits` int DEFAULT NULL,\n  `page` int DEFAULT NULL,\n  PRIMARY KEY (`my_row_id`)\n) ENGINE=InnoDB AUTO_INCREMENT=3 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci

> DELETE FROM copied WHERE my_row_id = 2
(1 affected)

> ALTER TABLE copied DROP my_row_id, ADD PRIMARY KEY (page)

# It can be kept out of sight.
> SET show_gipk_in_create_table_and_information_schema = OFF
> SHOW CREATE TABLE click
Table	Create Table
click	CREATE TABLE `click` (\n  `visits` int DEFAULT NULL,\n  `page` int DEFAULT NULL\n) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci

> SELECT column_name AS c, ordinal_position AS p FROM information_schema.columns WHERE table_name = 'click' ORDER BY 2
c	p
visits	2
page	3

> SELECT table_name AS t FROM information_schema.statistics WHERE table_schema = DATABASE()
t
copied

> SELECT table_name AS t FROM information_schema.key_column_usage WHERE table_schema = DATABASE()
t
copied

> ALTER TABLE click ALTER my_row_id SET VISIBLE
> SHOW CREATE TABLE click
Table	Create Table
click	CREATE TABLE `click` (\n  `my_row_id` bigint unsigned NOT NULL AUTO_INCREMENT,\n  `visits` int DEFAULT NULL,\n  `page` int DEFAULT NULL,\n  PRIMARY KEY (`my_row_id`)\n) ENGINE=InnoDB AUTO_INCREMENT=3 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci

# sql_require_primary_key refuses every way to a table without one.
> SET sql_generate_invisible_primary_key = OFF
> CREATE TABLE bare (n INT)
> SET sql_require_primary_key = ON
> CREATE TEMPORARY TABLE other (n INT)
ERROR 3750 (HY000): Unable to create or change a table without a primary key, when the system variable 'sql_require_primary_key' is set. Add a primary key to the table or unset this variable to avoid this message. Note that tables without a primary key can cause performance problems in row-based replication, so please consult your DBA before changing this setting.

> CREATE TABLE other LIKE bare
ERROR 3750 (HY000): Unable to create or change a table without a primary key, when the system variable 'sql_require_primary_key' is set. Add a primary key to the table or unset this variable to avoid this message. Note that tables without a primary key can cause performance problems in row-based replication, so please consult your DBA before changing this setting.

> ALTER TABLE bare ADD m INT
ERROR 3750 (HY000): Unable to create or change a table without a primary key, when the system variable 'sql_require_primary_key' is set. Add a primary key to the table or unset this variable to avoid this message. Note that tables without a primary key can cause performance problems in row-based replication, so please consult your DBA before changing this setting.

> ALTER TABLE copied DROP PRIMARY KEY
ERROR 3750 (HY000): Unable to create or change a table without a primary key, when the system variable 'sql_require_primary_key' is set. Add a primary key to the table or unset this variable to avoid this message. Note that tables without a primary key can cause performance problems in row-based replication, so please consult your DBA before changing this setting.

> RENAME TABLE bare TO naked
