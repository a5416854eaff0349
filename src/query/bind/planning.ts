/**
 * What planning one statement learns: the tables it will use, the privileges it will need, and
 * the inputs that it relies on.
 *
 * @module
 */
import type { Privilege } from "../../access/mod.ts";
import type { AccountName } from "../../catalog/definitions.ts";
import type { Table } from "../../catalog/table.ts";
import { SqlError } from "../../errors/sql_error.ts";
import type { Inputs } from "../../execution/inputs.ts";
import { type Expression, PackedCells, type Query } from "../../sql/mod.ts";
import type { SqlType, Value } from "../../values/types.ts";
import { bitOfFlag, type OptimizerFlag } from "../../variables/optimizer_switch.ts";
import { type Bound, Changes, type Comparable } from "../plan/bound.ts";
import type { Outline } from "../plan/outline.ts";
import { asQuery, type ReadLockRule } from "../read_locks.ts";
import type { ColumnUse } from "./column_uses.ts";
import type { Environment } from "./environment.ts";
import type { Binders, BoundQuery } from "./scope.ts";

export interface TableUse {
  readonly table: Table;
  /** Absent where the statement does not name the table itself. */
  readonly alias: string | undefined;
  /** What the statement, or the view through which it is reached, calls it. */
  readonly localName: string;
  writes: boolean;
  /** Whether a subquery reads it, other than through a table that MySQL would fill beforehand. */
  isInSubquery?: boolean;
  /** The merged view through which the statement reaches it. */
  view?: string;
  isForUpdate?: boolean;
}

export interface Requirement {
  readonly database: string;
  /** Or the function. */
  readonly table: string;
  /** Whose rights count, if not the connection's. */
  readonly definer: AccountName | undefined;
  /** The view that needs it, whose user is not told what lies beneath. */
  readonly view?: { readonly database: string; readonly view: string };
  readonly privileges: Set<Privilege>;
  /** Of a table or view. */
  columns?: readonly ColumnUse[];
  isForUpdate?: boolean;
}

/** A count of rows that a choice rests on, and that follows from the statement's values. */
export interface Premise {
  /** What was counted in, such as an index. */
  readonly subject: object;
  readonly values: readonly Bound[];
  readonly rows: number;
  count(values: readonly Value[]): number;
}

const MOST_PREMISES = 6;
const MOST_VALUES_OF_PREMISE = 16;

/** Each result is taken once, since a tree may be bound again in another scope. */
class Ready<Tree, Result> {
  private results: Map<Tree, Result> | undefined;

  set(tree: Tree, result: Result): void {
    (this.results ??= new Map()).set(tree, result);
  }

  take(tree: Tree): Result | undefined {
    const result = this.results?.get(tree);
    if (result !== undefined) this.results?.delete(tree);
    return result;
  }
}

export class Planning {
  /** How folded aliases were written, which is how a result names them. */
  readonly spellings = new Map<string, string>();
  readonly tables: TableUse[] = [];
  readonly requirements: Requirement[] = [];
  readonly premises: Premise[] = [];
  /** The types assumed for inputs, by index. */
  readonly inputTypes = new Map<number, SqlType>();
  /** The conditions of views WITH CHECK OPTION. */
  readonly viewChecks: { readonly view: string; readonly conditions: readonly Bound[] }[] = [];
  /** The types that `:=` has given to user variables so far. */
  readonly assignedTypes = new Map<string, SqlType>();
  /** What was bound ahead of the expression around it; see `ahead.ts`. */
  readonly readyValues = new Ready<Expression, Comparable>();
  readonly readyConditions = new Ready<Expression, Bound>();
  readonly readyQueries = new Ready<Query, BoundQuery>();
  /** Set it before any table is bound. */
  locksReads: ReadLockRule = asQuery;
  /** Set once a whole statement is planned. */
  outline: Outline | undefined;
  callsStoredFunctions = false;
  /** A function among those bound that acts with somebody's rights, as a message names it. */
  privilegedCall: string | undefined;
  sourceCount = 0;
  depth = 0;
  queryDepth = 0;
  private flagsOff: number | undefined;
  private assigns: boolean | undefined;

  /** `tree` is the syntax being planned. */
  constructor(
    readonly environment: Environment,
    readonly binders: Binders,
    private readonly tree: unknown,
  ) {}

  get inputs(): Inputs {
    return this.environment.inputs;
  }

  get settings(): Environment["settings"] {
    return this.environment.settings;
  }

  /** Whether a flag of `optimizer_switch` is on. */
  uses(flag: OptimizerFlag): boolean {
    return ((this.flagsOff ??= this.settings.optimizerFlagsOff) & bitOfFlag(flag)) === 0;
  }

  get assignsUserVariables(): boolean {
    return this.assigns ??= containsAssignment(this.tree);
  }

  /** Whether the statement changes rows, without IGNORE. */
  get refusesBadValues(): boolean {
    return (this.tree as { readonly ignore?: boolean }).ignore === false;
  }

  /** Whether a table exists, and which columns and keys it has, is not for everyone to learn. */
  requireVisible(database: string, table: string, mayBeTarget: boolean): void {
    const { environment, environment: { rights } } = this;
    if (rights.canSee(database, table) || environment.findTemporaryTable(database, table)) return;
    const { kind } = this.tree as { readonly kind: string };
    const change = kind === "update" ? "UPDATE" : kind === "delete" ? "DELETE" : "INSERT";
    throw rights.refusal(mayBeTarget ? change : "SELECT", database, table);
  }

  /** The value of an expression that does not change, for a decision that results depend on. */
  pin(bound: Bound): Value | undefined {
    if (bound.changes !== Changes.NEVER) return undefined;
    const parts = new Set([bound]);
    for (const part of parts) {
      if (part.op === "input") this.environment.read(({ inputs }) => inputs.values[part.index]);
      for (const operand of part.operands) parts.add(operand);
    }
    const plain = this.plainValueOf(bound);
    return plain === undefined ? this.environment.evaluate(bound) : plain;
  }

  /** Whether a condition that does not change is true. The plan then serves only where it is so. */
  holds(condition: Bound): boolean {
    const [tested] = condition.operands;
    if (condition.op !== "isNull" || tested.op !== "input") return Boolean(this.pin(condition));
    return this.environment.read(({ inputs }) => inputs.values[tested.index] === null);
  }

  /** The value in this run, for a decision that only speed depends on. */
  peek(bound: Bound): Value | undefined {
    if (bound.changes > Changes.PER_STATEMENT || bound.hasSubquery) return undefined;
    if (bound.changes === Changes.PER_STATEMENT && this.callsStoredFunctions) return undefined;
    try {
      const plain = this.plainValueOf(bound);
      return plain === undefined ? this.environment.peek(bound) : plain;
    } catch (error) {
      if (error instanceof SqlError) return undefined;
      throw error;
    }
  }

  /** Notes it for `premises.ts`, if it is cheap to check. */
  assume(premise: Premise): void {
    const { premises } = this;
    const { subject, values } = premise;
    if (premises.length === MOST_PREMISES || values.length > MOST_VALUES_OF_PREMISE) return;
    if (values.every(({ op }) => op === "constant")) return;
    if (premises.every((other) => other.subject !== subject)) premises.push(premise);
  }

  private plainValueOf(bound: Bound): Value | undefined {
    if (bound.op === "constant") return bound.value;
    return bound.op === "input" ? this.inputs.values[bound.index] : undefined;
  }
}

function containsAssignment(tree: unknown): boolean {
  if (typeof tree !== "object" || tree === null) return false;
  if (tree instanceof PackedCells) return tree.mayAssign;
  if ("kind" in tree && tree.kind === "assignment") return true;
  return Object.values(tree).some(containsAssignment);
}
