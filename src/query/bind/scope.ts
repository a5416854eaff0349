/** The names that an expression can see, and the rules for finding one. */
import type { Task } from "../../base/task.ts";
import type { AccountName } from "../../catalog/definitions.ts";
import { ER_COLUMNACCESS_DENIED_ERROR } from "../../errors/access.ts";
import { ER_BAD_FIELD_ERROR, ER_NON_UNIQ_ERROR } from "../../errors/queries.ts";
import type {
  ColumnReference,
  CommonTable,
  Expression,
  Query,
  Select,
  Star,
} from "../../sql/mod.ts";
import { allows, type Extension } from "../../values/dialect.ts";
import { type Block, Source } from "../plan/block.ts";
import { type Bound, type Comparable, isSame } from "../plan/bound.ts";
import type { ColumnUse } from "./column_uses.ts";
import type { Environment } from "./environment.ts";
import type { Planning, Requirement } from "./planning.ts";

export interface ScopeColumn {
  readonly name: string;
  readonly value: Bound;
  readonly table: ScopeTable;
  /** Absent where no privilege is on the column. */
  readonly use?: ColumnUse;
  /** Left out of `*`. */
  readonly isHidden?: boolean;
  /** The stored column that this one shows unchanged. */
  readonly stored?: { readonly source: Source; readonly column: number };
}

export interface ScopeTable {
  readonly alias: string;
  /** Of a table or view. */
  readonly database: string | undefined;
  readonly requirement: Requirement | undefined;
  /** The stored tables that a change through this name can reach. */
  readonly writable: readonly WritableTable[];
  /** The error for a change, if the table is closed to changes for every account. */
  readonly refusal?: () => Error;
  columns: readonly ScopeColumn[];
}

export interface WritableTable {
  readonly source: Source;
  /** Those of the table itself and of each view on the way to it. */
  readonly requirements: readonly Requirement[];
}

export interface Names {
  readonly tables: readonly ScopeTable[];
  /** What a name without a table can mean, in the order of `*`. USING makes two columns one. */
  readonly columns: readonly ScopeColumn[];
}

export const NO_NAMES: Names = { tables: [], columns: [] };

export interface Output {
  readonly name: string;
  readonly value: Bound;
  readonly column?: ScopeColumn;
}

export interface CommonTableBinding {
  readonly definition: CommonTable;
  readonly isRecursive: boolean;
  readonly earlier: CommonTableBinding | undefined;
  /** Where it was defined. */
  readonly scope: Scope;
  /** Inside its own body, where the name means the rows of the round before. */
  readonly recursion?: { readonly round: Source; readonly names: readonly string[] };
}

/** Whose SQL is being bound: the statement's own, or that of a view or a table's definition. */
export interface Origin {
  readonly database: string | null;
  readonly collation: string;
  readonly definer: AccountName | undefined;
  /** Stored SQL sees no placeholders or program variables, and is not named by LOCK TABLES. */
  readonly isStored: boolean;
  /** Whether it is part of a table's definition, which has no definer to answer for it. */
  readonly isOfTable?: boolean;
  /** The views being expanded, as `database.name`. */
  readonly views: readonly string[];
  /** Whether the innermost of them was defined in another dialect, and so under other defaults. */
  readonly isOfOtherDialect?: boolean;
  /** The one of them that the statement names. */
  readonly outermostView?: Requirement["view"];
  /** Told which column of the FROM clause each name means. */
  readonly onColumn?: (name: ColumnReference, column: ScopeColumn) => void;
  /** Told what each `*` stands for. */
  readonly onStar?: (star: Star, columns: readonly ScopeColumn[]) => void;
  /** Told in which database each name of a table or stored function was found. */
  readonly onObject?: (name: object, database: string) => void;
}

/** The parts of the binder that contain each other. Those in between reach them through a scope. */
export interface Binders {
  expression(scope: Scope, expression: Expression): Bound;
  comparable(scope: Scope, expression: Expression): Comparable;
  query(outer: Scope, query: Query): Task<BoundQuery>;
}

export class Scope {
  names: Names = NO_NAMES;
  /** The one declared last. */
  commonTables: CommonTableBinding | undefined;
  /** For messages. */
  clause = "field list";
  /** The block that group and window functions add themselves to. */
  block: Block | undefined;
  windows: Select["windows"] = [];
  allowsAggregates = false;
  allowsWindows = false;
  /** While an operand of a set operation is bound, whose order nothing shows. */
  discardsOrder = false;
  /** Whether a literal may be read from the inputs, so that the plan serves other values too. */
  liftsLiterals: boolean;
  /** The select list, in the clauses that can refer to it. */
  outputs: readonly Output[] = [];
  /** While the select list is bound: its items so far, which subqueries and windows can name. */
  earlierOutputs: readonly Output[] = [];
  /** In HAVING, outside group functions: the only columns visible besides the select list. */
  groupKeys: readonly Bound[] | undefined;
  /** GROUPING(): whether a key is rolled up in the current row. Present under ROLLUP. */
  isRolledUp: ((key: Bound) => Bound) | undefined;
  /** What VALUES(column) means, in ON DUPLICATE KEY UPDATE. */
  insertedValue: ((name: ColumnReference) => Bound) | undefined;

  constructor(readonly planning: Planning, readonly origin: Origin, readonly parent?: Scope) {
    this.commonTables = parent?.commonTables;
    this.liftsLiterals = parent?.liftsLiterals ?? !origin.isStored;
  }

  static forStatement(planning: Planning, extras: Partial<Origin> = {}): Scope {
    const { database, settings } = planning.environment;
    const collation = settings.collationConnection;
    const origin = { database, collation, definer: undefined, isStored: false, views: [] };
    return new Scope(planning, { ...origin, ...extras });
  }

  get environment(): Environment {
    return this.planning.environment;
  }

  get settings(): Environment["settings"] {
    return this.planning.settings;
  }

  get collation(): string {
    return this.origin.collation;
  }

  /** What a view or a table has stored works in every dialect. */
  allows(extension: Extension): boolean {
    const { views, isOfTable = false } = this.origin;
    return views.length > 0 || isOfTable || allows(this.settings.sqlMode, extension);
  }

  bindExpression(expression: Expression): Bound {
    return this.planning.binders.expression(this, expression);
  }

  bindComparable(expression: Expression): Comparable {
    return this.planning.binders.comparable(this, expression);
  }

  /** Binds a query inside this scope. */
  bindQuery(query: Query): Task<BoundQuery> {
    return this.planning.binders.query(this, query);
  }

  child(names: Names = NO_NAMES): Scope {
    const child = new Scope(this.planning, this.origin, this);
    child.names = names;
    return child;
  }

  /** A scope with the same surroundings as this one, and other names. */
  sibling(names: Names): Scope {
    const sibling = new Scope(this.planning, this.origin, this.parent);
    sibling.names = names;
    sibling.commonTables = this.commonTables;
    sibling.liftsLiterals = this.liftsLiterals;
    return sibling;
  }

  /** Binds something with some settings changed. */
  with<Result>(changes: Partial<Scope>, bind: () => Result): Result {
    const before = this.change(changes);
    const result = bind();
    Object.assign(this, before);
    return result;
  }

  /** As `with`, for a task that has not begun. */
  *during<Result>(changes: Partial<Scope>, task: Task<Result>): Task<Result> {
    const before = this.change(changes);
    const result = yield* task;
    Object.assign(this, before);
    return result;
  }

  /** Returns what undoes the changes. */
  private change(changes: Partial<Scope>): Partial<Scope> {
    const before: Record<string, unknown> = { ...changes };
    for (const key in changes) before[key] = this[key as keyof Scope];
    Object.assign(this, changes);
    return before;
  }

  resolve(reference: ColumnReference): Omit<Output, "name"> {
    const found = this.searchHere(reference, this.clause) ??
      this.parent?.search(reference, this.clause);
    if (found === undefined) throw this.refusalOfUnknown(reference);
    found.column?.use?.read();
    found.column?.table.requirement?.privileges.add("SELECT");
    if (found.column !== undefined && !("name" in found)) {
      this.origin.onColumn?.(reference, found.column);
    }
    return found;
  }

  /** An account that may read only some columns of a table does not learn which others it has. */
  private refusalOfUnknown(reference: ColumnReference): Error {
    const { rights } = this.environment;
    const { table: alias, database, name: column } = reference;
    const tables = alias === undefined
      ? this.names.tables
      : findTables(this.names, alias, database);
    for (const { requirement } of this.origin.isStored ? [] : tables) {
      if (requirement === undefined) continue;
      const { database, table } = requirement;
      if (rights.has("SELECT", database, table) || !rights.hasColumnGrants(database, table)) {
        continue;
      }
      return ER_COLUMNACCESS_DENIED_ERROR({ ...rights.client, command: "SELECT", column, table });
    }
    return unknownColumn(reference, this.clause);
  }

  /** From a subquery, which may use any column even in HAVING, as it may be summing it up. */
  private search(reference: ColumnReference, clause: string): Omit<Output, "name"> | undefined {
    return this.searchHere(reference, clause) ?? this.searchHere(reference, clause, null) ??
      this.findOutput(reference, this.earlierOutputs) ?? this.parent?.search(reference, clause);
  }

  private searchHere(
    reference: ColumnReference,
    clause: string,
    groupKeys = this.groupKeys ?? null,
  ): Omit<Output, "name"> | undefined {
    const columns = findColumns(this.names, reference);
    if (groupKeys === null) {
      if (columns.length > 1) throw ambiguous(reference, clause);
      return columns.length === 1
        ? { value: columns[0].value, column: columns[0] }
        : this.findOutput(reference);
    }
    const among = (values: readonly Bound[]): Omit<Output, "name"> | undefined => {
      const [column, rival] = columns.filter(({ value }) =>
        values.some((other) => isSame(value, other))
      );
      if (rival !== undefined) throw ambiguous(reference, clause);
      return column && { value: column.value, column };
    };
    return among(groupKeys) ?? this.findOutput(reference) ??
      among(this.outputs.map((output) => output.value));
  }

  /** The item of the select list that a bare name means. */
  findOutput(reference: ColumnReference, outputs = this.outputs): Output | undefined {
    if (reference.table !== undefined) return undefined;
    const [first, ...others] = withName(outputs, reference.name);
    const isRival = (other: Output): boolean =>
      other.column !== undefined && first.column !== undefined && !isSame(other.value, first.value);
    if (others.some(isRival)) throw ambiguous(reference, this.clause);
    return [first, ...others].find((output) => output?.column === undefined) ?? first;
  }
}

export function isSameName(left: string, right: string): boolean {
  return left === right ||
    (left.length === right.length && left.toLowerCase() === right.toLowerCase());
}

interface Named {
  readonly name: string;
}

const FEW_NAMES = 32;
const nameIndexes = new WeakMap<readonly Named[], { count: number; items: Map<string, Named[]> }>();

/** The items that have a name. A long list gets an index, so it may grow but not otherwise change. */
export function withName<Item extends Named>(list: readonly Item[], name: string): readonly Item[] {
  const isMatch = (item: Named): boolean => isSameName(item.name, name);
  if (list.length <= FEW_NAMES) return list.filter(isMatch);
  const index = nameIndexes.get(list) ?? { count: 0, items: new Map<string, Named[]>() };
  nameIndexes.set(list, index);
  for (; index.count < list.length; index.count++) {
    const item = list[index.count];
    const key = item.name.toLowerCase();
    if (index.items.get(key)?.push(item) === undefined) index.items.set(key, [item]);
  }
  return (index.items.get(name.toLowerCase()) ?? []).filter(isMatch) as Item[];
}

export function findTables(names: Names, alias: string, database?: string): ScopeTable[] {
  return names.tables.filter((table) => {
    const ignoresCase = table.database === "information_schema";
    const isSame = ignoresCase ? isSameName : Object.is;
    return isSame(table.alias, alias) &&
      (database === undefined || isSame(table.database ?? database, database));
  });
}

export function findColumns(names: Names, reference: ColumnReference): readonly ScopeColumn[] {
  const { table, database, name } = reference;
  if (table === undefined) return withName(names.columns, name);
  return findTables(names, table, database).flatMap(({ columns }) => withName(columns, name));
}

/** The one column that a statement names to store a value in. */
export function findTarget(names: Names, reference: ColumnReference): ScopeColumn {
  const columns = findColumns(names, reference);
  if (columns.length > 1) throw ambiguous(reference, "field list");
  if (columns.length === 0) throw unknownColumn(reference, "field list");
  return columns[0];
}

function fullName({ database, table, name }: ColumnReference): string {
  return [database, table, name].filter((part) => part !== undefined).join(".");
}

export function unknownColumn(reference: ColumnReference, clause: string): Error {
  return ER_BAD_FIELD_ERROR({ column: fullName(reference), clause });
}

function ambiguous(reference: ColumnReference, clause: string): Error {
  return ER_NON_UNIQ_ERROR({ column: fullName(reference), clause });
}

export interface BoundQuery {
  readonly block: Block;
  readonly outputs: readonly Output[];
  /** For a view that is merged: its own WHERE, and the tables that a change can reach. */
  readonly where: readonly Bound[];
  readonly writable: readonly WritableTable[];
  /** The scope of its select list. */
  readonly scope: Scope;
}
