/**
 * What every driver's program finds in its database.
 *
 * Each line of specimen.tsv is a column of the table `specimens`: its name, its SQL type, the kind
 * of value that a program should bind to it, and that value as text (bytes in hexadecimal). The
 * programs are given the file's path in SPECIMEN.
 *
 * @module
 */
import { assertEquals } from "@std/assert";
import { type Database, pathOf, startDatabase } from "../support.ts";

export const SPECIMEN = pathOf("drivers/specimen.tsv");

const COLUMNS = Deno.readTextFileSync(SPECIMEN).trimEnd().split("\n").map((line) => {
  const [name, type, kind, text] = line.split("\t");
  return { name, type, kind, text };
});

const SCHEMA = [
  `CREATE TABLE specimens (${COLUMNS.map(({ name, type }) => `${name} ${type}`)})`,
  `CREATE TABLE accounts (
     id INT AUTO_INCREMENT PRIMARY KEY,
     name VARCHAR(20) NOT NULL UNIQUE COMMENT 'Who owns it',
     balance DECIMAL(10,2) NOT NULL DEFAULT 0
   ) COMMENT 'One for each customer'`,
  `CREATE TABLE payments (
     id INT PRIMARY KEY,
     account INT,
     receipt LONGBLOB,
     CONSTRAINT payer FOREIGN KEY (account) REFERENCES accounts (id)
       ON DELETE CASCADE ON UPDATE SET NULL
   )`,
  "INSERT INTO accounts (name) VALUES ('Ada')",
  "CREATE VIEW names AS SELECT name FROM accounts",
  `CREATE PROCEDURE greet (IN who VARCHAR(20), INOUT visits INT, OUT greeting VARCHAR(40))
   BEGIN
     SELECT id FROM accounts WHERE name = who;
     SET visits = visits + 1, greeting = CONCAT('Hello, ', who);
   END`,
  "CREATE FUNCTION twice (n INT) RETURNS INT DETERMINISTIC RETURN 2 * n",
];

export async function startFixture(flags: readonly string[] = []): Promise<Database> {
  const database = await startDatabase(flags);
  for (const sql of SCHEMA) await database.rows(sql);
  return database;
}

/** A value that is written wrongly and read back by the same mistake would fool the program. */
export async function assertSpecimensStored(database: Database): Promise<void> {
  const items = COLUMNS.map(({ name, kind }) => {
    if (kind === "bytes") return `LOWER(HEX(${name}))`;
    if (kind === "bits") return `CAST(${name} + 0 AS CHAR)`;
    return `IFNULL(CAST(${name} AS CHAR), 'NULL')`;
  });
  assertEquals(await database.rows(`SELECT DISTINCT ${items} FROM specimens`), [
    COLUMNS.map(({ text }) => text),
  ]);
}
