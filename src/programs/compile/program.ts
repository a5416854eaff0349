/**
 * A compiled stored program: a flat list of instructions in which every name is resolved. It holds
 * no state, so all connections share it.
 *
 * @module
 */
import type { SqlError } from "../../errors/sql_error.ts";
import type {
  ConditionValue,
  Expression,
  GetDiagnostics,
  Query,
  Signal,
  Statement,
} from "../../sql/mod.ts";
import type { Scope } from "./scope.ts";
import type { Variable } from "./variable.ts";

export type ProgramKind = "PROCEDURE" | "FUNCTION" | "TRIGGER";

export interface Program {
  readonly instructions: readonly Instruction[];
  readonly parameters: readonly Variable[];
  /** Where RETURN puts a function's value. */
  readonly result: Variable | undefined;
  readonly frameSize: number;
  /** The first statement that keeps a function or trigger from calling this program. */
  readonly restriction: Restriction | undefined;
}

export type Restriction = (caller: ProgramKind) => SqlError;

/** A place in the instructions. Jumps to it may be written before it is known. */
export interface Target {
  position: number;
}

export interface CursorDeclaration {
  readonly query: Query;
  /** Its query sees the variables of the place where it was declared. */
  readonly scope: Scope;
}

export interface Handler {
  /** None of them is "named". */
  readonly conditions: readonly ConditionValue[];
  /** Its body is in `[start, end)`. */
  readonly start: Target;
  readonly end: Target;
  /** The end of its block, for an EXIT handler. */
  readonly exit: Target | undefined;
}

export type Operation =
  | { readonly kind: "statement"; readonly statement: Statement }
  | { readonly kind: "assign"; readonly variables: readonly Variable[]; readonly value: Expression }
  | { readonly kind: "clear"; readonly variables: readonly Variable[] }
  | { readonly kind: "jump"; readonly to: Target }
  /** In a simple CASE, the operand is the condition's one placeholder. */
  | {
    readonly kind: "jumpUnless";
    readonly condition: Expression;
    readonly to: Target;
    readonly operand?: Expression;
  }
  | { readonly kind: "keepOperand"; readonly operand: Expression }
  | { readonly kind: "return"; readonly value: Expression }
  | { readonly kind: "fail"; readonly error: () => SqlError }
  | { readonly kind: "open" | "close" | "discard"; readonly cursor: CursorDeclaration }
  | {
    readonly kind: "fetch";
    readonly cursor: CursorDeclaration;
    readonly variables: readonly Variable[];
  }
  | { readonly kind: "signal"; readonly signal: Signal }
  | { readonly kind: "getDiagnostics"; readonly request: GetDiagnostics }
  | { readonly kind: "endHandler" };

export interface Instruction {
  readonly operation: Operation;
  readonly scope: Scope;
  /** Where a CONTINUE handler goes on, if not at the next instruction: after a whole IF or loop. */
  readonly resume: Target | undefined;
}
