-- What the release of format 1 stored, and later ones refuse to create but must still open.
CREATE TABLE defaulted (id INT PRIMARY KEY, n INT DEFAULT (triple(14)));
INSERT INTO defaulted (id) VALUES (1);
