/** Makes from a seed the transactions of three clients over a few rows, and their interleaving. */
import { Random } from "../storage/random.ts";

export const LEVELS = ["READ UNCOMMITTED", "READ COMMITTED", "REPEATABLE READ", "SERIALIZABLE"];
export const CLIENTS = ["a", "b", "c"];

export const TABLES = {
  t: "(id INT PRIMARY KEY, code INT, kind INT, v INT, UNIQUE (code), KEY (kind))",
  child: `(id INT PRIMARY KEY, parent INT, KEY (parent),
    FOREIGN KEY (parent) REFERENCES t (id) ON DELETE CASCADE)`,
};

export interface Step {
  readonly client: string;
  readonly sql: string;
}

export interface Schedule {
  /** The statements that fill the tables. */
  readonly rows: readonly string[];
  readonly levels: Readonly<Record<string, string>>;
  /** A step whose client is waiting is put off until it no longer is. */
  readonly steps: readonly Step[];
}

/** Index hints give both servers the same plan. */
function statementsOf(random: Random, level: string, hasChildren: boolean): (() => string)[] {
  const pick = <Item>(...items: Item[]) => random.pick(items);
  const known = () => 10 + 10 * random.below(5);
  const fresh = () => 2 + 10 * random.below(6) + 3 * random.below(3);
  const any = () => pick(known, known, fresh)();
  const mostlyFresh = () => pick(known, fresh, fresh, fresh)();
  const span = (column: string) => {
    const low = any();
    const high = low + pick(5, 10, 15, 20);
    return pick(
      `${column} BETWEEN ${low} AND ${high}`,
      `${column} > ${low} AND ${column} < ${high}`,
      `${column} >= ${low}`,
      `${column} < ${low}`,
    );
  };
  const search = () => {
    const column = pick("id", "id", "code", "kind");
    const from = `t FORCE INDEX (${column === "id" ? "PRIMARY" : column})`;
    const equal = `${column} = ${any()}`;
    const where = pick(equal, equal, span(column), `${column} IN (${any()}, ${any() + 10})`);
    if (random.below(8) > 0) return { column, from, where };
    return { column: "id", from: "t FORCE INDEX (PRIMARY)", where: `v = ${random.below(3)}` };
  };
  const select = (locking: string) => {
    const { column, from, where } = search();
    const order = pick(
      "",
      "",
      "",
      " LIMIT 1",
      .../[<>]|BETWEEN/.test(where) ? [" DESC LIMIT 2"] : [],
    );
    return `SELECT id, v FROM ${from} WHERE ${where} ORDER BY ${column}${order}${locking}`;
  };
  const update = (assignment: string) => {
    const { from, where } = search();
    return `UPDATE ${from} SET ${assignment} WHERE ${where}`;
  };
  const row = () => `(${mostlyFresh()}, ${mostlyFresh()}, ${any()}, ${random.below(3)})`;
  const statements = [
    () => select(pick(" FOR UPDATE", " FOR SHARE")),
    () => select(pick(" FOR UPDATE", " FOR SHARE") + pick("", " NOWAIT", " SKIP LOCKED")),
    () => update("v = v + 1"),
    () => update("v = v + 1"),
    () => `UPDATE t SET ${pick("id", "code", "kind")} = ${mostlyFresh()} WHERE id = ${any()}`,
    () => `DELETE FROM t WHERE ${pick(`${pick("id", "code", "kind")} = ${any()}`, span("id"))}`,
    () => `INSERT INTO t VALUES ${row()}`,
    () => `INSERT INTO t VALUES ${row()}`,
    () => `INSERT ${pick("", "IGNORE ")}INTO t VALUES ${row()}, ${row()}`,
    () => `INSERT INTO t VALUES ${row()} ON DUPLICATE KEY UPDATE v = v + 1`,
    () => `REPLACE INTO t VALUES ${row()}`,
  ];
  if (hasChildren) {
    statements.push(
      () => `INSERT INTO child VALUES (${mostlyFresh()}, ${any()})`,
      () => `UPDATE child SET parent = ${any()} WHERE id = ${known()}`,
      () => `DELETE FROM child WHERE id = ${known()}`,
      () =>
        `DELETE FROM t WHERE id = ${known()} AND ` +
        "(SELECT COUNT(*) FROM child FORCE INDEX (parent) WHERE parent = t.id) = 0",
      () => `UPDATE child STRAIGHT_JOIN t ON t.id = parent SET v = v + 1 WHERE child.id = ${any()}`,
    );
  }
  // At this level InnoDB shows uncommitted rows to whatever takes no lock, and we do not.
  if (level === "READ UNCOMMITTED") return statements;
  statements.push(() => select(""), () => select(""));
  if (hasChildren) {
    statements.push(
      () => `INSERT INTO child SELECT id + 1, id FROM t FORCE INDEX (PRIMARY) WHERE ${span("id")}`,
      () =>
        `UPDATE child SET parent = (SELECT id FROM t WHERE id = ${any()}) WHERE id = ${known()}`,
    );
  }
  return statements;
}

export function makeSchedule(seed: number, onlyLevel?: string): Schedule {
  const random = new Random(seed);
  // One schedule in five mixes the levels.
  const common = onlyLevel ?? LEVELS[seed % 5];
  const levels = Object.fromEntries(CLIENTS.map((name) => [name, common ?? random.pick(LEVELS)]));
  const hasChildren = random.below(3) === 0;
  const rows = [
    "INSERT INTO t VALUES (10, 30, 20, 0), (20, 10, 20, 1), (30, 50, 40, 0), (40, 20, 10, 2), " +
    "(50, 40, 50, 1)",
    ...hasChildren ? ["INSERT INTO child VALUES (10, 20), (20, 20), (40, 40)"] : [],
  ];
  const scripts = CLIENTS.map((client) => {
    const statements = statementsOf(random, levels[client], hasChildren);
    const body = Array.from({ length: 1 + random.below(4) }, () => random.pick(statements)());
    const end = random.below(5) === 0 ? "ROLLBACK" : "COMMIT";
    return [...body, end].map((sql) => ({ client, sql }));
  });
  const steps: Step[] = [];
  for (let left = scripts; left.length > 0; left = left.filter((script) => script.length > 0)) {
    steps.push(...random.pick(left).splice(0, 1));
  }
  return { rows, levels, steps };
}
