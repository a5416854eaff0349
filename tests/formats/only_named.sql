-- Format 1 took these names for an engine and a parser, and did nothing about them.
CREATE DATABASE named;
CREATE TABLE named.sink (n INT) ENGINE=BLACKHOLE;
INSERT INTO named.sink VALUES (1), (2);
CREATE TABLE named.post (id INT PRIMARY KEY, body TEXT, FULLTEXT (body) WITH PARSER ngram);
INSERT INTO named.post VALUES (1, 'harbour porpoise'), (2, 'river dolphin');
