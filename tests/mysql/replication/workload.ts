/** Seeded random changes to the tables of `schema.ts`. Each is also safe to log as a statement. */
import { assert } from "@std/assert";
import { Random } from "../../storage/random.ts";
import { SCHEMA, TYPES } from "./schema.ts";

/** A duplicate key, a missing parent, and a name that DDL finds taken or free. */
const EXPECTED_ERRORS = [1062, 1761, 1452, 1050, 1051, 1054, 1060, 1061, 1091, 1146];
const VALUES = Object.values(TYPES);

export class Workload {
  private readonly random: Random;
  private branches = 0;

  constructor(seed: number, readonly database: string) {
    this.random = new Random(seed);
  }

  async create(node): Promise<void> {
    await node.query(`CREATE DATABASE ${this.database}; USE ${this.database}`);
    for (const sql of SCHEMA) await node.query(sql);
  }

  /** Runs so many transactions and definitions on a new connection, after `setUp`. */
  async run(node, count: number, setUp = "DO 0"): Promise<void> {
    const connection = await node.connect({ database: this.database });
    let [tried, failed] = [0, 0];
    try {
      await connection.query(`SET time_zone = '+05:30'; ${setUp}`);
      for (let done = 0; done < count; done++) {
        for (const sql of this.step()) {
          tried++;
          await connection.query(sql).catch((error) => {
            if (!EXPECTED_ERRORS.includes(error.errno)) throw new Error(`${error} in ${sql}`);
            failed++;
          });
        }
      }
    } finally {
      connection.destroy();
    }
    assert(failed <= 5 + tried / 2, "Most of the workload has an effect");
  }

  private below(limit: number): number {
    return this.random.below(limit);
  }

  private pick(choices) {
    return choices[this.below(choices.length)];
  }

  private step(): string[] {
    const changes = () => Array.from({ length: 1 + this.below(4) }, () => this.change());
    const kind = this.below(20);
    if (kind < 8) return [this.change()];
    if (kind < 13) return ["BEGIN", ...changes(), "COMMIT"];
    if (kind < 14) return ["BEGIN", ...changes(), "ROLLBACK"];
    if (kind < 17) {
      const undone = ["SAVEPOINT here", ...changes(), "ROLLBACK TO here"];
      return ["BEGIN", ...changes(), ...undone, ...changes(), "COMMIT"];
    }
    if (kind < 18) {
      const xid = `'branch${this.branches++}'`;
      const ending = this.pick([
        [`XA COMMIT ${xid} ONE PHASE`],
        [`XA PREPARE ${xid}`, `XA COMMIT ${xid}`],
        [`XA PREPARE ${xid}`, `XA ROLLBACK ${xid}`],
      ]);
      const first = `INSERT INTO diary VALUES ('xa', ${this.branches})`;
      return [`XA START ${xid}`, first, ...changes(), `XA END ${xid}`, ...ending];
    }
    return [this.definition()];
  }

  private valueOf(column: number): string | number {
    return this.below(6) === 0 ? "NULL" : this.pick(VALUES[column]);
  }

  private change(): string {
    const [one, other, small] = [1 + this.below(25), 1 + this.below(25), this.below(4)];
    const specimens = this.pick(["specimens", "loose_specimens"]);
    const column = this.below(VALUES.length);
    const specimen = (id) => `(${id}, ${VALUES.map((_, at) => this.valueOf(at)).join()})`;
    const reader =
      `(SELECT MAX(id) FROM (SELECT id FROM readers WHERE id % 5 = ${small}) AS some_)`;
    return this.pick([
      () => `INSERT INTO specimens VALUES ${specimen("NULL")}, ${specimen("NULL")}`,
      () => `INSERT INTO loose_specimens VALUES ${specimen(one)}, ${specimen(other)}`,
      () => `UPDATE ${specimens} SET c${column} = ${this.valueOf(column)} WHERE id % 7 = ${small}`,
      () => `DELETE FROM ${specimens} WHERE id % 9 = ${one % 9}`,
      () => `INSERT IGNORE INTO branches (id) VALUES (${small}), (${one})`,
      () => `UPDATE branches SET id = ${other}, town = 'Umeå ${one}' WHERE id = ${one}`,
      () => `DELETE FROM branches WHERE id = ${one}`,
      () =>
        `INSERT INTO readers (branch, email, profile, portrait) VALUES (
          (SELECT MAX(id) FROM branches), 'r${this.below(500)}@x${small}',
          JSON_OBJECT('tags', JSON_ARRAY(1, 2, 3), 'about', REPEAT('.', 99), 'n', 1), x'00ff')`,
      () => `UPDATE readers SET profile = JSON_SET(profile, '$.n', ${one}, '$.tags[1]', 9)`,
      () =>
        `UPDATE readers SET profile = JSON_REMOVE(profile, '$.tags[0]') WHERE id % 6 = ${small}`,
      () => `UPDATE readers SET email = CONCAT(id, '@y${one}') WHERE id % 8 = ${small}`,
      () => `DELETE FROM readers WHERE id % 20 = ${one}`,
      () => `INSERT INTO books VALUES ('b${one}', 'Tome ${other}', ${other}.25)`,
      () => `REPLACE INTO books VALUES ('B${one}', 'Second edition', 1)`,
      () => `UPDATE books SET code = 'b${other}', price = price + 1 WHERE code = 'b${one}'`,
      () =>
        `SET @reader = ${reader}; INSERT IGNORE INTO loans SELECT @reader, code, NOW(6) FROM books
        WHERE @reader IS NOT NULL ORDER BY code LIMIT 3`,
      () => `UPDATE diary SET reader = reader + 1 WHERE reader % 3 = ${small}`,
      () => `DELETE FROM diary WHERE reader = ${one}`,
      () => `INSERT INTO shelves VALUES (${one}, 'new') ON DUPLICATE KEY UPDATE label = '${other}'`,
      () => `INSERT INTO remarks VALUES (${small}, 'same'), (${small}, 'SAME'), (NULL, '${one}')`,
      () => `UPDATE remarks SET topic = ${small} WHERE BINARY remark IN ('SAME', '${one}')`,
      () => `DELETE FROM remarks WHERE topic = ${one % 8}`,
      () => `CALL note_visit(${one}, ${small})`,
      () => `UPDATE visits SET day = ${other} WHERE day = ${one}`,
      () => `INSERT INTO tallies VALUES (${small}, ${one}), (${small}, ${one}), (${other}, 0)`,
      () => `UPDATE tallies SET kind = kind + 1 WHERE amount % 4 = ${small}`,
      () => `DELETE FROM tallies WHERE kind = ${one}`,
      () => `INSERT INTO extra${small % 2} (id) VALUES (${one}), (${25 + other})`,
    ])();
  }

  private definition(): string {
    const table = `extra${this.below(2)}`;
    return this.pick([
      `CREATE TABLE ${table} (id INT PRIMARY KEY, note VARCHAR(9) DEFAULT 'é')`,
      `CREATE TABLE ${table} (PRIMARY KEY (id)) SELECT id, email AS note FROM readers`,
      `ALTER TABLE ${table} ADD added INT NOT NULL DEFAULT 7 FIRST`,
      `ALTER TABLE ${table} DROP added`,
      `ALTER TABLE ${table} MODIFY note VARCHAR(${60 + this.below(40)})`,
      `CREATE INDEX by_note ON ${table} (note)`,
      `RENAME TABLE extra0 TO swapped, extra1 TO extra0, swapped TO extra1`,
      `TRUNCATE TABLE ${table}`,
      `DROP TABLE ${table}`,
      "ALTER TABLE visits TRUNCATE PARTITION middle",
      "FLUSH BINARY LOGS",
    ]);
  }
}
