/** One object of each kind, with every clause that SHOW CREATE can print, in order of creation. */
export const OBJECTS = [
  ["DATABASE", "`sh``op`", "CREATE DATABASE `sh``op` COLLATE latin1_german1_ci"],
  ["USER", "'o''neil'@'%'", "CREATE USER 'o''neil'@'%' IDENTIFIED BY 'secret' ACCOUNT LOCK"],
  [
    "TABLE",
    "parent",
    `CREATE TABLE parent (id INT UNSIGNED AUTO_INCREMENT PRIMARY KEY, code CHAR(2), UNIQUE (code, id))
      AUTO_INCREMENT = 7 ROW_FORMAT = DYNAMIC STATS_PERSISTENT = 0 COMMENT 'it''s \\\\ here'`,
  ],
  [
    "TABLE",
    "`__proto__`",
    `CREATE TABLE __proto__ (
      id BIGINT NOT NULL, parent INT UNSIGNED, flag BOOL NOT NULL DEFAULT TRUE,
      padded INT(4) ZEROFILL DEFAULT 7, price DECIMAL(8,3) DEFAULT -1.5, ratio FLOAT(7,2) DEFAULT 2,
      tiny DOUBLE DEFAULT 1e-30, bits BIT(9) DEFAULT 300, born YEAR DEFAULT 1997,
      raw VARBINARY(4) DEFAULT 0xFF0027, tag BINARY(3) DEFAULT 'a', nothing VARBINARY(1) DEFAULT '',
      \`a "b\`\`c\` VARCHAR(20) CHARSET latin1 DEFAULT 'Åsa''s \\\\' COMMENT 'two\\nlines',
      face VARCHAR(4) COLLATE utf8mb4_bin DEFAULT '🐬', body TEXT DEFAULT ('none'), doc JSON,
      size ENUM('it''s', 'a,b', '\\\\') DEFAULT 'a,b', days SET('mo', 'tu') DEFAULT 'mo,tu',
      made TIMESTAMP(3) NULL DEFAULT CURRENT_TIMESTAMP(3) ON UPDATE CURRENT_TIMESTAMP(3),
      due TIMESTAMP NOT NULL DEFAULT '2020-01-01 00:00:00', lap TIME(2) DEFAULT '-1:02:03.5',
      lot DOUBLE DEFAULT (id * 2), twice BIGINT AS (id * 2) STORED,
      label VARCHAR(30) AS (CONCAT('#''', id)), secret INT INVISIBLE, spot POINT NOT NULL SRID 0,
      shapes GEOMCOLLECTION, day DATE DEFAULT (CURRENT_DATE), never TIMESTAMP NULL DEFAULT 0,
      PRIMARY KEY (id), KEY (face(2) DESC, flag) COMMENT 'look up', KEY (bits) USING BTREE,
      KEY (born) INVISIBLE, FULLTEXT (body), SPATIAL KEY (spot),
      FOREIGN KEY (parent) REFERENCES parent (id) ON DELETE SET NULL ON UPDATE CASCADE,
      CHECK (id > 0), CONSTRAINT lax CHECK (face <> '') NOT ENFORCED)`,
  ],
  [
    "FUNCTION",
    "half",
    `CREATE FUNCTION half(n INT) RETURNS VARCHAR(9) CHARSET latin1 DETERMINISTIC NO SQL
      COMMENT 'it''s \\\\ half' RETURN n / 2`,
  ],
  [
    "PROCEDURE",
    "fill",
    `CREATE DEFINER = 'o''neil'@'%' PROCEDURE fill(IN n INT, OUT total DECIMAL(8,2)) SQL SECURITY INVOKER
      BEGIN /* kept */ INSERT INTO parent VALUES (n, 'é'); SET total = n; END`,
  ],
  [
    "VIEW",
    "halves",
    `CREATE ALGORITHM = MERGE SQL SECURITY INVOKER VIEW halves AS
      SELECT *, half(id), 'x''y' FROM parent WHERE id > 0 WITH LOCAL CHECK OPTION`,
  ],
  [
    "VIEW",
    "totals",
    `CREATE VIEW totals (kind, total) AS WITH known AS (SELECT code FROM halves)
      SELECT code, COUNT(*) FROM known GROUP BY code UNION SELECT 'all', (SELECT MAX(id) FROM parent)`,
  ],
  [
    "VIEW",
    "wordy",
    `CREATE VIEW wordy AS SELECT *, LOWER('${"B".repeat(70)}')
      FROM (SELECT id, UPPER('${"a".repeat(70)}') FROM parent) derived`,
  ],
  [
    "TRIGGER",
    "shout",
    "CREATE TRIGGER shout BEFORE INSERT ON parent FOR EACH ROW SET NEW.code = UPPER(NEW.code)",
  ],
];

/** What MariaDB has no way to say. */
export const MYSQL8_OBJECTS = [
  [
    "TABLE",
    "computed",
    `CREATE TABLE computed (a INT, b INT AS (a + 1) NOT NULL, UNIQUE ((a * 2) DESC, a))
      COLLATE utf8mb4_0900_ai_ci`,
  ],
];

/** The statement in a row of SHOW CREATE. */
export function statementIn(row) {
  return row.find((value) => /^CREATE /.test(value));
}
