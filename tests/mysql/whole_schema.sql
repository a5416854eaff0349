-- A schema that uses every kind of object that a migration must carry. Written for MySQL 8.4.
CREATE DATABASE harbour;
USE harbour;

CREATE TABLE berth (
  id INT PRIMARY KEY,
  name VARCHAR(40) COLLATE utf8mb4_sv_0900_ai_ci NOT NULL UNIQUE,
  place POINT NOT NULL SRID 4326,
  outline POLYGON SRID 3857,
  SPATIAL KEY (place),
  CONSTRAINT named CHECK (name <> '' AND name NOT LIKE '%\\%')
) COMMENT 'Where ships lie';
INSERT INTO berth VALUES
  (1, 'Åhus', ST_GeomFromText('POINT(55.92 14.29)', 4326),
    ST_GeomFromText('POLYGON((0 0, 9 0, 9 9, 0 0))', 3857)),
  (2, 'Ahus', ST_GeomFromText('POINT(-33.86 151.2)', 4326), NULL);

CREATE TABLE ship (
  id BIGINT UNSIGNED AUTO_INCREMENT PRIMARY KEY,
  berth INT,
  facts JSON,
  flag CHAR(2) AS (facts->>'$.flag') STORED,
  token BINARY(16) DEFAULT (UUID_TO_BIN(UUID())),
  secret VARCHAR(9) INVISIBLE,
  KEY ports ((CAST(facts->'$.ports' AS UNSIGNED ARRAY))),
  KEY by_flag ((LOWER(flag)) DESC) INVISIBLE,
  CONSTRAINT lies_at FOREIGN KEY (berth) REFERENCES berth (id) ON DELETE SET NULL
);
INSERT INTO ship (berth, facts, secret) VALUES
  (1, '{"flag": "SE", "ports": [3, 1, 4]}', 'a''b'), (NULL, '{"ports": []}', NULL);

CREATE TABLE notice (
  id INT PRIMARY KEY,
  simplified VARCHAR(20) CHARSET gbk,
  national VARCHAR(20) CHARSET gb18030,
  traditional VARCHAR(20) CHARSET big5,
  japanese VARCHAR(20) CHARSET sjis,
  korean VARCHAR(20) CHARSET euckr,
  czech VARCHAR(20) COLLATE utf8mb4_cs_0900_as_cs,
  baltic VARCHAR(20) CHARSET cp1257,
  body TEXT,
  KEY (simplified), KEY (czech),
  FULLTEXT KEY words (body) WITH PARSER ngram
);
INSERT INTO notice VALUES (1, '港口', '港😀', '功蓋', '表示ソ', '항구', 'chata', 'Klaipėda', '船は港に着いた');

CREATE TABLE visit (at DATE NOT NULL, ship INT NOT NULL, fee DECIMAL(8, 2), PRIMARY KEY (at, ship))
  PARTITION BY RANGE (YEAR(at)) SUBPARTITION BY HASH (ship) SUBPARTITIONS 2
  (PARTITION old VALUES LESS THAN (2020), PARTITION recent VALUES LESS THAN MAXVALUE);
INSERT INTO visit VALUES ('2019-05-01', 1, 10.5), ('2024-05-01', 1, 12), ('2024-05-01', 2, NULL);
CREATE TABLE cargo (kind VARCHAR(9), tons INT) PARTITION BY LIST COLUMNS (kind)
  (PARTITION dry VALUES IN ('ore', 'grain') COMMENT 'In heaps', PARTITION wet VALUES IN ('oil', NULL));
INSERT INTO cargo VALUES ('ore', 5), (NULL, 6);
CREATE TABLE ticket (code CHAR(4) PRIMARY KEY) PARTITION BY LINEAR KEY () PARTITIONS 3;
INSERT INTO ticket VALUES ('a'), ('bb'), ('ccc'), ('dddd');

SET sql_generate_invisible_primary_key = ON;
CREATE TABLE diary (line TEXT);
SET sql_generate_invisible_primary_key = OFF;
INSERT INTO diary VALUES ('calm'), ('calm');
ANALYZE TABLE visit UPDATE HISTOGRAM ON fee WITH 4 BUCKETS;

CREATE ROLE reader, clerk;
GRANT SELECT ON harbour.* TO reader;
GRANT reader TO clerk;
GRANT INSERT (berth, facts), UPDATE (berth) ON harbour.ship TO clerk;
CREATE USER pilot IDENTIFIED BY 'tide' DEFAULT ROLE clerk WITH MAX_QUERIES_PER_HOUR 900
  PASSWORD EXPIRE INTERVAL 90 DAY FAILED_LOGIN_ATTEMPTS 3 PASSWORD_LOCK_TIME 1 COMMENT 'On call';
GRANT clerk TO pilot WITH ADMIN OPTION;
GRANT XA_RECOVER_ADMIN, BACKUP_ADMIN ON *.* TO pilot;
CREATE USER former@'10.%' ACCOUNT LOCK;

CREATE DEFINER = pilot SQL SECURITY INVOKER VIEW moored AS
  SELECT ship.id, berth.name FROM ship JOIN berth ON berth.id = ship.berth WHERE flag = 'SE';
CREATE FUNCTION due(tons INT) RETURNS DECIMAL(8, 2) DETERMINISTIC RETURN tons * 1.25;
GRANT EXECUTE ON FUNCTION harbour.due TO clerk;
CREATE TRIGGER noted AFTER INSERT ON cargo FOR EACH ROW INSERT INTO diary VALUES (NEW.kind);
SET time_zone = '+02:00';
CREATE DEFINER = pilot EVENT sweep ON SCHEDULE EVERY '1 12' DAY_HOUR STARTS '2037-01-01 03:00:00'
  ON COMPLETION PRESERVE COMMENT 'Tidies' DO DELETE FROM diary WHERE line = 'calm';
