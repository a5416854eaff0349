/** What the log says in place of a statement: SQL that MySQL can run too, and rows. */
import type { Task } from "../../../base/task.ts";
import type { TableShape } from "../../../catalog/table_shape.ts";
import { SqlError } from "../../../errors/sql_error.ts";
import type { Execution } from "../../../execution/execution.ts";
import { Diagnostics } from "../../../session/diagnostics.ts";
import { parseStatement, type Statement } from "../../../sql/mod.ts";
import type { Cursor, FileChange } from "../../../transaction/mod.ts";
import { type Dialect, inDialect } from "../../../values/dialect.ts";
import { SqlMode } from "../../../values/sql_mode.ts";

export interface SqlPart {
  readonly sql: string;
  /** Absent if it is the client's own text, to be read under the client's settings. */
  readonly sqlMode?: number;
  /** The current one, unless it is given. */
  readonly database?: string;
  readonly isAboutDatabase?: boolean;
  readonly skipsForeignKeys?: boolean;
  /** A replica may lack the tables of named zones, so such a one is given only where it matters. */
  readonly needsZone?: boolean;
  /** It is one transaction with the rows that follow. */
  readonly startsTransaction?: boolean;
}

export interface RowsPart {
  readonly database: string;
  readonly name: string;
  readonly shape: TableShape;
  /** A cursor on all the rows. */
  open(): Cursor;
}

export type Part = SqlPart | RowsPart;

/**
 * Is asked just before a change, under the statement's locks, while the catalog is as it was.
 * `changes` are those to files, and undefined if the statement has ended without any change.
 */
export type Script = (changes: readonly FileChange[] | undefined) => Part[] | Task<Part[]>;

/** Is asked before the statement runs. */
export type Scripter<Kind> = (execution: Execution, statement: Kind & Written) => Script;
export type Written = Statement & { readonly text: string };

/** The same circumstances in one dialect, with nobody to hear of warnings. */
export function quietlyIn(execution: Execution, dialect?: Dialect): Execution {
  const variables = execution.variables.forStatement(
    new Map(dialect ? [["dialect", dialect]] : []),
  );
  return execution.child({ variables, diagnostics: new Diagnostics(variables.settings) });
}

export function* succeeds(task: Task<unknown>): Task<boolean> {
  try {
    yield* task;
    return true;
  } catch (error) {
    if (error instanceof SqlError) return false;
    throw error;
  }
}

/** Whether MySQL would read the text as we did. */
export function isMySqlSyntax({ sqlMode }: Execution, text: string): boolean {
  if (sqlMode & SqlMode.MYSQL321) return false;
  try {
    parseStatement(text, { sqlMode: inDialect(sqlMode, "mysql-8.4") });
    return true;
  } catch (error) {
    if (error instanceof SqlError) return false;
    throw error;
  }
}
