/** A lending library with the features of a real schema, and tables with every type of column. */

const TEXTS = ["''", "'a'", "'trailing  '", "'café'", "'it''s \\\\ \\n'", "'Ünï'"];
const WIDE_TEXTS = [...TEXTS, "'日本語'", "'🐬 vaquita'"];
const BYTES = ["x''", "x'00'", "x'ff00fe'", "x'610000'", "x'2020'"];
const members = (count) => Array.from({ length: count }, (_, at) => `'m${at}'`).join();

/** Each type with values at its edges. */
export const TYPES: Record<string, (string | number)[]> = {
  "TINYINT": [-128, 0, 127],
  "TINYINT UNSIGNED": [0, 200, 255],
  "SMALLINT": [-32768, -1, 32767],
  "SMALLINT UNSIGNED": [65535, 1],
  "MEDIUMINT": [-8388608, -1, 8388607],
  "MEDIUMINT UNSIGNED": [16777215, 7],
  "INT": [-2147483648, -1, 2147483647],
  "INT UNSIGNED": [4294967295, 0],
  "BIGINT": ["-9223372036854775808", -1, "9007199254740993", "9223372036854775807"],
  "BIGINT UNSIGNED": ["18446744073709551615", 3],
  "DECIMAL(5,2)": [-999.99, -0.01, 0, 12.5],
  "DECIMAL(9,9)": ["-0.000000001", "0.999999999"],
  "DECIMAL(18,0)": ["-999999999999999999", 1000000000],
  "DECIMAL(65,30)": [`-${"9".repeat(35)}.${"9".repeat(30)}`, "1234567890123.000000000000000000001"],
  "FLOAT": [-1.5, 0, "3.25e38", "1e-20"],
  "DOUBLE": ["-1.7976931348623157e308", 0.1, "5e-300"],
  "BIT(1)": [0, 1],
  "BIT(13)": [0, 8191, 256],
  "BIT(64)": ["18446744073709551615", "72057594037927937"],
  "YEAR": [0, 1901, 2155],
  "DATE": ["'1000-01-01'", "'2024-02-29'", "'9999-12-31'"],
  "TIME": ["'-838:59:59'", "'00:00:00'", "'838:59:59'"],
  "TIME(1)": ["'-00:00:00.1'", "'-12:34:56.7'", "'01:02:03.9'"],
  "TIME(3)": ["'-00:00:01.001'", "'100:00:00.999'"],
  "TIME(6)": ["'-00:00:00.000001'", "'-838:59:58.999999'", "'23:59:59.123456'"],
  "DATETIME": ["'1000-01-01 00:00:00'", "'9999-12-31 23:59:59'"],
  "DATETIME(2)": ["'2001-02-03 04:05:06.07'"],
  "DATETIME(6)": ["'9999-12-31 23:59:59.999999'", "'1969-12-31 23:59:59.000001'"],
  "TIMESTAMP": ["'1970-01-02 00:00:01'", "'2038-01-18 03:14:07'"],
  "TIMESTAMP(4)": ["'2024-03-31 12:30:00.1234'"],
  "CHAR(12)": WIDE_TEXTS,
  "CHAR(255)": [...WIDE_TEXTS, "REPEAT('🐬', 255)"],
  "CHAR(12) CHARACTER SET latin1": TEXTS,
  "CHAR(12) CHARACTER SET utf32": WIDE_TEXTS,
  "VARCHAR(20)": WIDE_TEXTS,
  "VARCHAR(300) CHARACTER SET latin1": [...TEXTS, "REPEAT('é', 300)"],
  "VARCHAR(20) CHARACTER SET utf8mb3": [...TEXTS, "'日本語'"],
  "VARCHAR(20) CHARACTER SET utf16": WIDE_TEXTS,
  "VARCHAR(20) CHARACTER SET ucs2": TEXTS,
  "VARCHAR(20) CHARACTER SET cp1251": ["'Привет'"],
  "VARCHAR(20) CHARACTER SET sjis": ["'日本語'", "'a'"],
  "BINARY(4)": BYTES,
  "VARBINARY(300)": [...BYTES, "REPEAT(x'80', 300)"],
  "TINYBLOB": BYTES,
  "BLOB": BYTES,
  "MEDIUMBLOB": [...BYTES, "REPEAT(x'00ff', 3500)"],
  "LONGBLOB": BYTES,
  "TINYTEXT": WIDE_TEXTS,
  "TEXT CHARACTER SET latin1": TEXTS,
  "MEDIUMTEXT": WIDE_TEXTS,
  "LONGTEXT": WIDE_TEXTS,
  "ENUM('a', 'é')": ["'a'", "'é'"],
  [`ENUM(${members(300)})`]: ["'m0'", "'m299'"],
  "SET('a', 'b', 'c')": ["''", "'a,c'"],
  [`SET(${members(64)})`]: ["'m63'", "'m0,m31,m32,m62'"],
  "JSON": [
    "'null'",
    `'"é 🐬"'`,
    "'[]'",
    `'{"a": [1, -40000, 4294967295, -9223372036854775808, 18446744073709551615], "bb": {}}'`,
    `'{"a": [true, false, null, 1.5, 1e100, 2.0], "": "x"}'`,
    "JSON_OBJECT('a', JSON_ARRAY(1.50, DATE '2024-02-29', TIME '-01:02:03.5', x'00ff'))",
    "JSON_OBJECT('a', JSON_ARRAY(70000, TIMESTAMP '2001-02-03 04:05:06.7'), 'z', REPEAT('z', 66000))",
  ],
  "GEOMETRY": ["ST_GeomFromText('LINESTRING(0 0, 1.5 2)')", "ST_GeomFromText('POINT(1 2)', 3857)"],
  "POINT": ["POINT(-1, 0.25)"],
};

const EVERY_TYPE = Object.keys(TYPES).map((type, at) => `c${at} ${type} NULL`).join(", ");

export const SCHEMA = [
  `CREATE TABLE specimens (id INT PRIMARY KEY AUTO_INCREMENT, ${EVERY_TYPE})`,
  `CREATE TABLE loose_specimens (id INT, ${EVERY_TYPE})`,
  `CREATE TABLE branches (
    id SMALLINT UNSIGNED PRIMARY KEY,
    town VARCHAR(40) NOT NULL DEFAULT 'nowhere',
    changed TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP(3) ON UPDATE CURRENT_TIMESTAMP(3))`,
  `CREATE TABLE readers (
    id INT PRIMARY KEY AUTO_INCREMENT,
    branch SMALLINT UNSIGNED,
    email VARCHAR(50) UNIQUE,
    domain VARCHAR(50) AS (SUBSTRING_INDEX(email, '@', -1)) STORED,
    size INT AS (LENGTH(email)) VIRTUAL,
    profile JSON,
    portrait BLOB,
    loans INT NOT NULL DEFAULT 0,
    KEY ((LOWER(email))),
    FOREIGN KEY (branch) REFERENCES branches (id) ON DELETE SET NULL ON UPDATE CASCADE)`,
  `CREATE TABLE books (
    code VARCHAR(10) PRIMARY KEY,
    title VARCHAR(100) NOT NULL,
    price DECIMAL(6,2) CHECK (price >= 0),
    FULLTEXT KEY (title))`,
  `CREATE TABLE loans (
    reader INT,
    book VARCHAR(10),
    taken DATETIME(6) NOT NULL,
    PRIMARY KEY (reader, book),
    FOREIGN KEY (reader) REFERENCES readers (id) ON DELETE CASCADE,
    FOREIGN KEY (book) REFERENCES books (code) ON DELETE CASCADE ON UPDATE CASCADE)`,
  "CREATE TABLE diary (what VARCHAR(20), reader INT)",
  "CREATE TABLE shelves (place INT NOT NULL, label CHAR(5), UNIQUE KEY (place))",
  "CREATE TABLE remarks (topic INT, remark VARCHAR(20), KEY (topic))",
  `CREATE TABLE visits (day INT, reader INT, minutes INT, PRIMARY KEY (day, reader))
    PARTITION BY RANGE (day) (PARTITION early VALUES LESS THAN (10),
      PARTITION middle VALUES LESS THAN (20), PARTITION late VALUES LESS THAN MAXVALUE)`,
  "CREATE TABLE tallies (kind INT, amount INT) PARTITION BY HASH (kind) PARTITIONS 3",
  `CREATE TRIGGER lent AFTER INSERT ON loans FOR EACH ROW BEGIN
    INSERT INTO diary VALUES ('lent', NEW.reader);
    UPDATE readers SET loans = loans + 1 WHERE id = NEW.reader;
  END`,
  "CREATE TRIGGER titled BEFORE INSERT ON books FOR EACH ROW SET NEW.title = CONCAT(NEW.title, '!')",
  "CREATE TRIGGER gone AFTER DELETE ON readers FOR EACH ROW INSERT INTO diary VALUES ('gone', OLD.id)",
  "CREATE VIEW busy_readers AS SELECT id, email FROM readers WHERE loans > 1",
  `CREATE PROCEDURE note_visit(wanted INT, who INT) BEGIN
    DECLARE spent INT DEFAULT wanted * 2;
    INSERT INTO visits VALUES (wanted, who, spent) ON DUPLICATE KEY UPDATE minutes = minutes + spent;
  END`,
];
