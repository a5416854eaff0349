-- What each kept data directory was filled with. Add to it only together with a new format.
SET time_zone = '+02:00';
CREATE DATABASE `kept/1` COLLATE utf8mb4_unicode_ci;
USE `kept/1`;

CREATE TABLE every_type (
  id INT UNSIGNED AUTO_INCREMENT PRIMARY KEY,
  tiny TINYINT, small SMALLINT UNSIGNED, medium MEDIUMINT(7) ZEROFILL, big BIGINT, huge BIGINT UNSIGNED,
  price DECIMAL(8,2), total DECIMAL(18,4), vast DECIMAL(65,30), single FLOAT, twofold DOUBLE,
  bits BIT(10), yr YEAR, day DATE, clock TIME(6), moment DATETIME, exact DATETIME(6), stamp TIMESTAMP(3) NULL,
  fixed CHAR(5) CHARACTER SET latin1, name VARCHAR(40) COLLATE utf8mb4_general_ci,
  modern VARCHAR(40) COLLATE utf8mb4_0900_ai_ci, word VARCHAR(40), raw VARBINARY(9), padded BINARY(3),
  story MEDIUMTEXT, picture BLOB, size ENUM('small', 'large'), extras SET('a', 'b', 'c'), document JSON, place POINT,
  doubled INT AS (tiny * 2) VIRTUAL, secret INT DEFAULT (7 * 6) INVISIBLE,
  UNIQUE KEY (name), KEY (price DESC, day), KEY (vast), KEY (twofold), KEY (exact), KEY (fixed), KEY (modern),
  KEY (word(3)), KEY (raw), KEY lowered ((LOWER(word))), FULLTEXT (story), CHECK (tiny <> 13)
) COMMENT 'one of each';
INSERT INTO every_type VALUES
  (NULL, -128, 65535, 42, -9223372036854775808, 18446744073709551615, -123456.78, 99999999999999.9999,
    12345678901234567890123456789012345.000000000000000000000000000001, 1.5, -2.5e-300, b'1000000001', 1997,
    '1997-11-03', '-838:59:58.999999', '9999-12-31 23:59:59', '2024-02-29 01:02:03.456789', '2106-01-01 00:00:00.5',
    'Åsa', 'Crème 🐬', 'Straße', 'Ærø', 0x00FF01, 'x', CONCAT('vaquita porpoise ', REPEAT('long ', 5000)), 0xDEADBEEF,
    'large', 'a,c', '{"b": [1, 2.5, null], "a": "é"}', POINT(1, 2), DEFAULT),
  (NULL, 0, 0, 0, 0, 0, 0, 0, -1, 0, 0, 0, 0, '0000-00-00', 0, 0, 0, NULL, '', '', '', '', '', '', '', '', 1, '', '[]', NULL, DEFAULT);
INSERT INTO every_type () VALUES ();

CREATE TABLE note (owner INT UNSIGNED, body VARCHAR(60), FOREIGN KEY (owner) REFERENCES every_type (id) ON DELETE CASCADE);
CREATE TRIGGER shout BEFORE INSERT ON note FOR EACH ROW SET NEW.body = UPPER(NEW.body);
CREATE TABLE packed (n INT PRIMARY KEY, label VARCHAR(20), amount DECIMAL(6,2), body TEXT, KEY (label));
INSERT INTO packed WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 900)
  SELECT n, CONCAT('label ', n % 7), n / 4, IF(n = 5, REPEAT('wide ', 4000), NULL) FROM numbers;
CREATE VIEW owners AS SELECT name, body FROM every_type JOIN note ON owner = id;
CREATE FUNCTION triple (n INT) RETURNS INT DETERMINISTIC RETURN 3 * n;
CREATE PROCEDURE count_notes (OUT total INT) SELECT COUNT(*) INTO total FROM note;
CREATE USER reader@localhost IDENTIFIED BY 'kept';
GRANT SELECT ON `kept/1`.note TO reader@localhost;
