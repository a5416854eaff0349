/** Random schemas, rows and queries whose answers do not depend on the plan. */

const INTEGERS = ["-1", "0", "1", "2", "3", "5", "7", "127"];
const TEXTS = ["''", "'a'", "'A'", "'a '", "'ab'", "'á'", "'abc'", "'b'", "'B'", "'1'", "'10'"];
const DATES = ["'2019-12-31'", "'2020-01-01'", "'2020-02-29'", "'2021-06-15'"];
const MOMENTS = [...DATES, "'2020-01-01 00:00:01'", "'2020-01-01 12:00:00'"];

/** `stored` fits a column of the family, and `probes` are further values to compare it with. */
const FAMILIES = {
  number: {
    types: ["INT", "TINYINT", "BIGINT", "DECIMAL(6,2)", "DECIMAL(20,4)", "DOUBLE"],
    stored: INTEGERS,
    probes: ["1.5", "2.00", "-0.5", "2e0", "2.5e0", "1000", "-1000", "'3'", "9007199254740993"],
  },
  text: {
    types: ["VARCHAR(8)", "CHAR(4)", "VARCHAR(300)"],
    stored: TEXTS,
    probes: ["'aa'", "'z'", "'AB  '"],
  },
  date: {
    types: ["DATE", "DATETIME", "DATETIME(3)"],
    stored: DATES,
    probes: [...MOMENTS, "'2020-01-01 00:00:00.5'"],
  },
};
const COLUMNS = { a: "number", b: "number", c: "number", s: "text", t: "text", d: "date" };
const NAMES = Object.keys(COLUMNS);
export const TABLES = ["t0", "t1", "t2"];

export class Random {
  constructor(private state: number) {}

  below(limit: number): number {
    this.state = (this.state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 15), this.state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) % limit;
  }

  chance(percent: number): boolean {
    return this.below(100) < percent;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)];
  }

  some<Item>(least: number, most: number, make: (index: number) => Item): Item[] {
    return Array.from({ length: least + this.below(most - least + 1) }, (_, index) => make(index));
  }
}

export function randomSchema(random: Random): string[] {
  return TABLES.flatMap((table) => {
    const required = NAMES.filter(() => random.chance(25));
    const columns = NAMES.map((name) =>
      `${name} ${random.pick(FAMILIES[COLUMNS[name]].types)}${
        required.includes(name) ? " NOT NULL" : ""
      }`
    );
    const keys = random.some(0, 4, () => {
      const parts = [...new Set(random.some(1, 3, () => random.pick(NAMES)))].map((name) =>
        name + (COLUMNS[name] === "text" && random.chance(30) ? "(2)" : "") +
        (random.chance(25) ? " DESC" : "")
      );
      return `${random.chance(10) ? "UNIQUE " : ""}KEY (${parts})`;
    });
    const primary = random.pick([["PRIMARY KEY (id)"], ["PRIMARY KEY (id DESC)"], [
      "UNIQUE KEY (id)",
    ], []]);
    const rows = random.some(random.chance(10) ? 1 : 8, 25, (id) => {
      const values = NAMES.map((name) =>
        !required.includes(name) && random.chance(15)
          ? "NULL"
          : random.pick(FAMILIES[COLUMNS[name]].stored)
      );
      return `(${id}, ${values})`;
    });
    return [
      `DROP TABLE IF EXISTS ${table}`,
      `CREATE TABLE ${table} (id INT NOT NULL, ${[...columns, ...primary, ...keys].join(", ")})`,
      `INSERT IGNORE INTO ${table} VALUES ${rows}`,
    ];
  });
}

/** The same `shape` with other `literals` gives the same query but for its literals. */
export class QueryMaker {
  private aliasCount = 0;

  constructor(private readonly shape: Random, private readonly literals: Random) {}

  query(): string {
    const { shape } = this;
    const [from, aliases] = this.from(2);
    const where = shape.chance(85) ? ` WHERE ${this.condition(aliases, 2)}` : "";
    const ids = aliases.map((alias) => `${alias}.id`);
    const number = () => this.column(aliases, "number");
    switch (shape.below(8)) {
      case 0:
        return `SELECT COUNT(*), COUNT(DISTINCT ${
          this.column(aliases)
        }), SUM(${number()}) FROM ${from}${where}`;
      case 1:
        return `SELECT ${
          shape.some(1, 2, () => `${shape.pick(["MIN", "MAX"])}(${number()})`)
        } FROM ${from}${where}`;
      case 2: {
        const key = this.column(aliases);
        const having = shape.chance(40)
          ? ` HAVING ${key} > ${this.literal(COLUMNS[key.at(-1)])}`
          : "";
        return `SELECT COUNT(*), COUNT(DISTINCT ${number()}), MAX(${number()}) FROM ${from}${where} GROUP BY ${key}${having}`;
      }
      case 3: {
        const direction = () => shape.chance(40) ? " DESC" : "";
        const order = [...shape.some(0, 2, () => this.column(aliases)), ...ids].map((key) =>
          key + direction()
        );
        return `SELECT ${ids} FROM ${from}${where} ORDER BY ${order} LIMIT ${
          this.literals.below(3)
        }, ${this.literals.below(9)}`;
      }
      case 4: {
        const window = `PARTITION BY ${this.column(aliases)} ORDER BY ${this.column(aliases)}`;
        const frame = shape.pick([
          "",
          `, ${ids} ROWS BETWEEN 2 PRECEDING AND 1 PRECEDING`,
          `, ${ids} ROWS BETWEEN CURRENT ROW AND 3 FOLLOWING`,
        ]);
        return `SELECT ${ids}, RANK() OVER (${window}) AS r, SUM(${number()}) OVER (${window}${frame}) AS n FROM ${from}${where}`;
      }
      case 5:
        return `SELECT DISTINCT ${number()}, ${
          this.condition(aliases, 1)
        } AS x FROM ${from}${where}`;
      default:
        return `SELECT ${ids}, ${this.column(aliases)} FROM ${from}${where}`;
    }
  }

  change(): string {
    const table = this.shape.pick(TABLES);
    const where = this.condition([table], 2);
    if (this.shape.chance(30)) return `DELETE FROM ${table} WHERE ${where} ORDER BY id LIMIT 2`;
    const name = this.shape.pick(NAMES);
    const value = this.literals.pick(FAMILIES[COLUMNS[name]].stored);
    return `UPDATE IGNORE ${table} SET ${name} = ${value} WHERE ${where} ORDER BY id`;
  }

  private from(depth: number): [string, string[]] {
    const { shape } = this;
    if (depth === 0 || shape.chance(45)) return this.table();
    const [[left, leftAliases], [right, rightAliases]] = [
      this.from(depth - 1),
      this.from(shape.chance(25) ? depth - 1 : 0),
    ];
    const family = shape.pick(["number", "number", "text", "date"]);
    const aliases = [...leftAliases, ...rightAliases];
    const equality = `${this.column(leftAliases, family)} = ${this.column(rightAliases, family)}`;
    const on = shape.chance(35)
      ? `${equality} ${shape.pick(["AND", "AND", "OR"])} ${this.condition(aliases, 0)}`
      : equality;
    const joined = rightAliases.length > 1 ? `(${right})` : right;
    return [
      `${left} ${shape.pick(["JOIN", "JOIN", "LEFT JOIN", "RIGHT JOIN"])} ${joined} ON ${on}`,
      aliases,
    ];
  }

  private table(): [string, string[]] {
    const alias = `x${this.aliasCount++}`;
    const table = this.shape.pick(TABLES);
    if (this.shape.chance(85)) return [`${table} ${alias}`, [alias]];
    const inner = `SELECT * FROM ${table} WHERE ${this.condition([table], 0)}`;
    const rest = this.shape.pick([
      "",
      " ORDER BY id LIMIT 9",
      ` UNION SELECT * FROM ${table} WHERE id < 3`,
    ]);
    return [`(${inner}${rest}) ${alias}`, [alias]];
  }

  private column(aliases: string[], family?: string): string {
    const names = NAMES.filter((name) => (family ?? COLUMNS[name]) === COLUMNS[name]);
    return `${this.shape.pick(aliases)}.${
      this.shape.pick(family === "number" ? [...names, "id"] : names)
    }`;
  }

  private literal(family: string): string {
    const { stored, probes } = FAMILIES[family];
    return this.shape.chance(3)
      ? "NULL"
      : this.literals.pick(this.shape.chance(60) ? stored : probes);
  }

  private condition(aliases: string[], depth: number): string {
    const { shape } = this;
    if (depth > 0 && shape.chance(55)) {
      const operands = shape.some(2, 3, () => this.condition(aliases, depth - 1));
      return `${shape.chance(10) ? "NOT " : ""}(${operands.join(shape.pick([" AND ", " OR "]))})`;
    }
    const family = shape.pick(["number", "number", "number", "text", "date"]);
    const column = this.column(aliases, family);
    const operator = shape.pick(["=", "=", "=", "<>", "<", "<=", ">", ">=", "<=>"]);
    const not = shape.chance(25) ? "NOT " : "";
    switch (shape.below(depth > 0 ? 11 : 8)) {
      case 0:
        return `${column} IS ${not}NULL`;
      case 1:
        return `${column} ${not}IN (${
          shape.some(1, 10, () => this.literals.pick(FAMILIES[family].stored))
        })`;
      case 2:
        return `${column} ${not}BETWEEN ${this.literal(family)} AND ${this.literal(family)}`;
      case 3:
        return `${this.column(aliases, "text")} ${not}LIKE ${
          this.literals.pick(["'a%'", "'A_'", "'%b'", "'ab%'", "''"])
        }`;
      case 4:
        return `${column} ${operator} ${this.column(aliases, family)}`;
      case 5:
        return `${this.literal("number")} ${operator} 2`;
      case 6: {
        const pair = () =>
          `(${this.literals.pick(FAMILIES[family].stored)}, ${
            shape.chance(3) ? "NULL" : this.literals.pick(TEXTS)
          })`;
        return `(${column}, ${this.column(aliases, "text")}) ${not}IN (${shape.some(7, 14, pair)})`;
      }
      case 7: {
        const branches = shape.some(
          7,
          12,
          (n) => `WHEN ${column} = ${this.literals.pick(FAMILIES[family].stored)} THEN ${n}`,
        );
        return shape.chance(70)
          ? `${column} = ${this.literal(family)}`
          : `CASE ${branches.join(" ")} ELSE 5 END > 3`;
      }
      case 8:
      case 9:
      case 10:
        return this.subquery(aliases, column, family, not);
      default:
        return `${column} ${operator} ${this.literal(family)}`;
    }
  }

  private subquery(outer: string[], column: string, family: string, not: string): string {
    const { shape } = this;
    const [from, aliases] = this.from(shape.below(2));
    const correlation = `${this.column(aliases, "number")} = ${this.column(outer, "number")}`;
    const where = [
      this.condition(aliases, shape.below(2)),
      ...shape.chance(50) ? [correlation] : [],
    ];
    const rest = `FROM ${from} WHERE ${where.join(" AND ")}`;
    const inner = this.column(aliases, family);
    return shape.pick([
      `${not}EXISTS (SELECT 1 ${rest})`,
      `${column} ${not}IN (SELECT ${inner} ${rest})`,
      `(${column}, ${outer[0]}.a) ${not}IN (SELECT ${inner}, ${aliases[0]}.b ${rest})`,
      `${column} ${shape.pick([">", "<=", "<", ">=", "<>"])} ${
        shape.pick(["ALL", "ANY"])
      } (SELECT ${inner} ${rest})`,
      `${column} >= (SELECT MAX(${inner}) ${rest})`,
    ]);
  }
}

/** Rows as text, in order only if the query asks for one. */
export function normalized(sql: string, rows: unknown[][]): string[] {
  const lines = rows.map((row) => row.map(String).join("|"));
  return / LIMIT \d+, \d+$/.test(sql) ? lines : lines.sort();
}
