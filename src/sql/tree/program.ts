/**
 * The syntax tree of stored programs. The parser resolves no names: whether a label, variable,
 * cursor or condition is declared is checked when the program is compiled.
 *
 * @module
 */
import type { Account } from "./account.ts";
import type { DataType } from "./data_type.ts";
import type { ColumnReference, Expression, UserVariable } from "./expression.ts";
import type { ObjectName, Query } from "./query.ts";
import type { SqlSecurity } from "./schema.ts";
import type { Statement } from "./statement.ts";

export type RoutineType = "procedure" | "function";

export interface RoutineParameter {
  readonly mode: "in" | "out" | "inout";
  readonly name: string;
  readonly type: DataType;
}

/** Each is absent when it was not written. */
export interface RoutineCharacteristics {
  readonly comment?: string;
  readonly deterministic?: boolean;
  readonly dataAccess?: "CONTAINS SQL" | "NO SQL" | "READS SQL DATA" | "MODIFIES SQL DATA";
  readonly security?: SqlSecurity;
}

interface ProgramDefinition {
  readonly orReplace: boolean;
  readonly ifNotExists: boolean;
  readonly definer?: Account;
  readonly name: ObjectName;
  readonly body: ProgramStatement;
  /** The body as written, less the marks of version comments; `parseProgramBody` reads it back. */
  readonly bodyText: string;
}

export interface CreateRoutine extends ProgramDefinition {
  readonly kind: "createRoutine";
  readonly type: RoutineType;
  readonly parameters: readonly RoutineParameter[];
  /** What stands between the parentheses, for SHOW CREATE. */
  readonly parametersText: string;
  readonly returns?: DataType;
  readonly characteristics: RoutineCharacteristics;
}

export interface AlterRoutine {
  readonly kind: "alterRoutine";
  readonly type: RoutineType;
  readonly name: ObjectName;
  readonly characteristics: RoutineCharacteristics;
}

export interface DropRoutine {
  readonly kind: "dropRoutine";
  readonly type: RoutineType;
  readonly ifExists: boolean;
  readonly name: ObjectName;
}

export interface CreateTrigger extends ProgramDefinition {
  readonly kind: "createTrigger";
  readonly timing: "before" | "after";
  readonly event: "insert" | "update" | "delete";
  readonly table: ObjectName;
  readonly order?: { readonly side: "follows" | "precedes"; readonly trigger: string };
}

export interface DropTrigger {
  readonly kind: "dropTrigger";
  readonly ifExists: boolean;
  readonly name: ObjectName;
}

export interface CallProcedure {
  readonly kind: "callProcedure";
  readonly name: ObjectName;
  readonly arguments: readonly Expression[];
}

export type ConditionValue =
  | { readonly kind: "errno"; readonly errno: number }
  | { readonly kind: "sqlState"; readonly sqlState: string }
  | { readonly kind: "named"; readonly name: string }
  | { readonly kind: "warning" | "notFound" | "exception" };

export interface Signal {
  readonly kind: "signal";
  readonly resignal: boolean;
  /** An SQLSTATE or a name; only RESIGNAL may have none. */
  readonly condition?: ConditionValue;
  /** Names are in capitals: MESSAGE_TEXT, MYSQL_ERRNO. */
  readonly items: readonly { readonly name: string; readonly value: Expression }[];
}

export interface GetDiagnostics {
  readonly kind: "getDiagnostics";
  readonly stacked: boolean;
  /** The number after CONDITION; absent when NUMBER or ROW_COUNT is asked for. */
  readonly condition?: Expression;
  /** Names are in capitals. */
  readonly items: readonly {
    readonly target: UserVariable | ColumnReference;
    readonly name: string;
  }[];
}

export type Declaration =
  | {
    readonly kind: "variables";
    readonly names: readonly string[];
    readonly type: DataType;
    readonly default?: Expression;
  }
  | { readonly kind: "condition"; readonly name: string; readonly value: ConditionValue }
  | { readonly kind: "cursor"; readonly name: string; readonly query: Query }
  | {
    readonly kind: "handler";
    readonly action: "continue" | "exit";
    readonly conditions: readonly ConditionValue[];
    readonly body: ProgramStatement;
  };

export interface Block {
  readonly kind: "block";
  readonly label?: string;
  readonly declarations: readonly Declaration[];
  readonly statements: readonly ProgramStatement[];
}

export interface Branch {
  readonly when: Expression;
  readonly statements: readonly ProgramStatement[];
}

export interface IfStatement {
  readonly kind: "if";
  readonly branches: readonly Branch[];
  readonly otherwise?: readonly ProgramStatement[];
}

export interface CaseStatement {
  readonly kind: "caseStatement";
  readonly operand?: Expression;
  readonly branches: readonly Branch[];
  readonly otherwise?: readonly ProgramStatement[];
}

/** WHILE has `while`, REPEAT has `until`, and LOOP has neither. */
export interface Loop {
  readonly kind: "loop";
  readonly label?: string;
  readonly while?: Expression;
  readonly until?: Expression;
  readonly statements: readonly ProgramStatement[];
}

export interface Jump {
  readonly kind: "leave" | "iterate";
  readonly label: string;
}

export interface Return {
  readonly kind: "return";
  readonly value: Expression;
}

export interface OpenOrCloseCursor {
  readonly kind: "openCursor" | "closeCursor";
  readonly cursor: string;
}

export interface FetchCursor {
  readonly kind: "fetchCursor";
  readonly cursor: string;
  readonly targets: readonly string[];
}

/** What may stand only inside a stored program. */
export type CompoundStatement =
  | Block
  | IfStatement
  | CaseStatement
  | Loop
  | Jump
  | Return
  | OpenOrCloseCursor
  | FetchCursor;

export type ProgramStatement = CompoundStatement | Statement;

export type RoutineStatement =
  | CreateRoutine
  | AlterRoutine
  | DropRoutine
  | CreateTrigger
  | DropTrigger
  | CallProcedure
  | Signal
  | GetDiagnostics;
