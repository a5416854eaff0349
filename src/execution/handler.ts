/** What a statement is given to run with, and how each kind of statement is declared. */
import type { Task } from "../base/task.ts";
import type { Session } from "../session/session.ts";
import type { Statement } from "../sql/mod.ts";
import type { Inputs } from "./inputs.ts";
import type { Outcome, ResultSink } from "./results.ts";

export interface StatementContext {
  readonly session: Session;
  readonly inputs: Inputs;
  readonly sink: ResultSink;
  /**
   * Runs another statement as a whole: privileges, implicit commit, atomicity and autocommit. Its
   * plan is kept for as long as the tree lives. The caller finishes any row set that it begins.
   */
  run(statement: Statement, inputs: Inputs, sink: ResultSink): Task<Outcome>;
}

export interface StatementHandler<Kind extends Statement> {
  /** Whether the open transaction is committed before the statement, and its own after it. */
  readonly commits?: boolean | ((statement: Kind) => boolean);
  /** Whether the previous statement's warnings stay, as they do for SHOW WARNINGS. */
  readonly keepsDiagnostics?: boolean;
  run(context: StatementContext, statement: Kind): Outcome | Task<Outcome>;
}

/** A family of statements, by their `kind`. */
export type StatementHandlers = {
  readonly [Kind in Statement["kind"]]?: StatementHandler<Extract<Statement, { kind: Kind }>>;
};
