-- What only Vaquita takes, and must log in another form. Each table ends up with rows.
CREATE DATABASE lenient COLLATE utf8mb4_uca1400_ai_ci;
USE lenient;

CREATE OR REPLACE TABLE notes (
  id INT NULL, body TEXT DEFAULT 'it''s', raw BLOB DEFAULT x'00ff', day DATE DEFAULT NOW(),
  rating INT CHECK (rating), PRIMARY KEY (id)
) TYPE=Aria;
INSERT notes (id) VALUE (1), (2);
ALTER TABLE notes ADD COLUMN IF NOT EXISTS title VARCHAR(20) DEFAULT 'Ü' AFTER id,
  DROP COLUMN IF EXISTS nothing, CHANGE rating stars TINYINT, ADD INDEX IF NOT EXISTS (title);
ALTER TABLE IF EXISTS notes MODIFY day DATE FIRST, RENAME TO remarks;
INSERT remarks (id, stars) VALUES (3, 5);
CREATE OR REPLACE INDEX title ON remarks (title(3), stars);

-- A replica could not arrive at these rows by itself.
CREATE TABLE twins (a INT, b INT);
CREATE OR REPLACE TRIGGER counting BEFORE INSERT ON twins FOR EACH ROW SET NEW.b = NEW.b + 1;
INSERT twins VALUES (1, 1), (1, 2), (2, 3);
ALTER IGNORE TABLE twins ADD UNIQUE (a);
ALTER TABLE twins ADD token CHAR(36) DEFAULT (UUID());
CREATE TABLE chosen (PRIMARY KEY (a)) REPLACE SELECT 1 AS a, RAND() AS b FROM twins;

CREATE TEMPORARY TABLE scratch SELECT * FROM chosen;
CREATE TABLE kept LIKE scratch;
INSERT kept SELECT * FROM scratch;
CREATE TABLE doomed (a INT);
DROP TABLE scratch, doomed;

SET sql_mode = MYSQL321;
CREATE TABLE manual (id INT DEFAULT '0' NOT NULL, changed TIMESTAMP, name VARCHAR(9), KEY (id));
INSERT INTO manual (id, name) VALUES (1, 'trailing ');
SET sql_mode = DEFAULT, sql_generate_invisible_primary_key = ON;
CREATE TABLE keyless (n INT);
SET sql_generate_invisible_primary_key = OFF;
INSERT keyless VALUES (1), (2), (3);

CREATE TABLE places (name CHAR(9) COLLATE DEFAULT, at POINT NOT NULL, SPATIAL KEY (at));
INSERT places VALUES ('home', POINT(1, 2));
ALTER TABLE places MODIFY at POINT NOT NULL SRID 0;
ALTER TABLE places CONVERT TO CHARACTER SET latin1 COLLATE DEFAULT;
ALTER TABLE places ADD id SERIAL;

CREATE TABLE children (remark INT, FOREIGN KEY (remark) REFERENCES remarks (id) ON DELETE CASCADE);
INSERT children VALUES (1), (2);
CREATE OR REPLACE FUNCTION doubled(n INT) RETURNS INT DETERMINISTIC RETURN 2 * n;
CREATE VIEW IF NOT EXISTS starred AS SELECT id, doubled(stars) AS points FROM remarks WHERE stars == 5;
CREATE VIEW best AS SELECT * FROM starred;
SET @hours = 2;
CREATE OR REPLACE EVENT tidy ON SCHEDULE EVERY @hours HOUR DISABLE DO DELETE FROM twins;
ALTER EVENT tidy ON SCHEDULE EVERY @hours DAY RENAME TO tidier;

CREATE DATABASE copied LIKE lenient;
DELETE FROM copied.remarks WHERE id = 1;

CREATE OR REPLACE USER ann IDENTIFIED BY 'first';
SET PASSWORD FOR ann = PASSWORD('second');
CREATE ROLE reader;
GRANT SELECT ON lenient.* TO reader;
GRANT reader TO ann;
SET DEFAULT ROLE ALL TO ann;
GRANT INSERT ON lenient.twins TO bob IDENTIFIED BY 'third' REQUIRE NONE WITH MAX_USER_CONNECTIONS 3;
FLUSH PRIVILEGES;
