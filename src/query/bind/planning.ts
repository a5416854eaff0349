/**
 * What planning one statement looks at and learns: the tables it will use, the privileges it will
 * need, and the assumptions under which its plan may be used again.
 *
 * @module
 */
import type { Privilege } from "../../access/mod.ts";
import type { AccountName } from "../../catalog/definitions.ts";
import type { Table } from "../../catalog/table.ts";
import { SqlError } from "../../errors/sql_error.ts";
import type { Inputs } from "../../execution/inputs.ts";
import type { Session } from "../../session/session.ts";
import type { SqlType, Value } from "../../values/types.ts";
import type { Source } from "../plan/block.ts";
import { type Bound, Changes } from "../plan/bound.ts";

/** The planner has no interpreter: it has the executor compile what it needs to know. */
export interface Evaluator {
  /** The value of an expression that does not change. Its warnings are dropped. */
  evaluate(session: Session, inputs: Inputs, bound: Bound): Value;
  /** How many of the rows, which belong to `source`, pass all the conditions. */
  countMatches(
    session: Session,
    inputs: Inputs,
    source: Source,
    conditions: readonly Bound[],
    rows: readonly (readonly Value[])[],
  ): number;
}

export interface TableUse {
  readonly table: Table;
  /** Absent where the statement does not name the table itself. */
  readonly alias: string | undefined;
  /** False for the table of an INSERT, whose rows decide nothing but duplicates. */
  reads: boolean;
  writes: boolean;
  isForUpdate?: boolean;
}

export interface Requirement {
  readonly database: string;
  readonly table: string | undefined;
  /** Whose rights count, if not the connection's. */
  readonly definer: AccountName | undefined;
  readonly privileges: Set<Privilege>;
  isForUpdate?: boolean;
}

export type Guard = (session: Session, inputs: Inputs) => boolean;

export class Planning {
  readonly tables: TableUse[] = [];
  readonly requirements: Requirement[] = [];
  /** The types assumed for inputs, by index. */
  readonly inputTypes = new Map<number, SqlType>();
  /** The inputs whose very value the plan depends on. */
  readonly pinnedInputs = new Set<number>();
  readonly guards: Guard[] = [];
  /** The conditions of views WITH CHECK OPTION. */
  readonly viewChecks: { readonly view: string; readonly conditions: readonly Bound[] }[] = [];
  /** The types that `:=` has given to user variables so far. */
  readonly assignedTypes = new Map<string, SqlType>();
  takesRowLocks = false;
  callsStoredFunctions = false;
  sourceCount = 0;
  depth = 0;
  queryDepth = 0;
  private assigns: boolean | undefined;

  /** `tree` is the syntax being planned. */
  constructor(
    readonly session: Session,
    readonly inputs: Inputs,
    readonly evaluator: Evaluator,
    private readonly tree: unknown,
  ) {}

  get assignsUserVariables(): boolean {
    return this.assigns ??= containsAssignment(this.tree);
  }

  /** Whether a table exists, and which columns and keys it has, is not for everyone to learn. */
  requireVisible(database: string, table: string, mayBeTarget: boolean): void {
    const { rights, temporaryTables } = this.session;
    if (rights.canSee(database, table) || temporaryTables.find(database, table)) return;
    const { kind } = this.tree as { readonly kind: string };
    const change = kind === "update" ? "UPDATE" : kind === "delete" ? "DELETE" : "INSERT";
    throw rights.refusal(mayBeTarget ? change : "SELECT", database, table);
  }

  /** The value of an expression that does not change, for a decision that results depend on. */
  pin(bound: Bound): Value | undefined {
    if (bound.changes !== Changes.NEVER) return undefined;
    const parts = new Set([bound]);
    for (const part of parts) {
      if (part.op === "input") this.pinnedInputs.add(part.index);
      for (const operand of part.operands) parts.add(operand);
    }
    return this.valueOf(bound);
  }

  /** Whether a condition that does not change is true. The plan then serves only where it is so. */
  holds(condition: Bound): boolean {
    const [tested] = condition.operands;
    if (condition.op !== "isNull" || tested.op !== "input") return Boolean(this.pin(condition));
    const isNull = this.inputs.values[tested.index] === null;
    this.guards.push((_, { values }) => (values[tested.index] === null) === isNull);
    return isNull;
  }

  /** The value in this run, for a decision that only speed depends on. */
  peek(bound: Bound): Value | undefined {
    if (bound.changes > Changes.PER_STATEMENT || bound.hasSubquery) return undefined;
    if (bound.changes === Changes.PER_STATEMENT && this.callsStoredFunctions) return undefined;
    try {
      return this.valueOf(bound);
    } catch (error) {
      if (error instanceof SqlError) return undefined;
      throw error;
    }
  }

  private valueOf(bound: Bound): Value {
    if (bound.op === "constant") return bound.value;
    if (bound.op === "input") return this.inputs.values[bound.index];
    return this.evaluator.evaluate(this.session, this.inputs, bound);
  }
}

function containsAssignment(tree: unknown): boolean {
  if (typeof tree !== "object" || tree === null) return false;
  if ("kind" in tree && tree.kind === "assignment") return true;
  return Object.values(tree).some(containsAssignment);
}
