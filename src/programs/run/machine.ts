/** Runs the instructions of a program, and its handlers when they raise conditions. */
import type { Task } from "../../base/task.ts";
import { evaluate } from "../../dml/mod.ts";
import { isError, SqlError } from "../../errors/sql_error.ts";
import { ER_LOCK_DEADLOCK } from "../../errors/storage.ts";
import type { StatementContext } from "../../execution/handler.ts";
import type { ResultSink, TypedValue } from "../../execution/results.ts";
import {
  abandonStatement,
  endStatement,
  hasStatementToEnd,
} from "../../execution/statement_end.ts";
import type { Condition } from "../../session/diagnostics.ts";
import type { Session } from "../../session/session.ts";
import type { Expression, Statement } from "../../sql/mod.ts";
import { isStrict } from "../../values/sql_mode.ts";
import type { Handler, Instruction, Operation, Program } from "../compile/program.ts";
import type { Scope } from "../compile/scope.ts";
import { type Caught, copyArea, removeConditions } from "../conditions/areas.ts";
import { getDiagnostics } from "../conditions/get_diagnostics.ts";
import { findHandler } from "../conditions/handlers.ts";
import { signal } from "../conditions/signal.ts";
import { Cursors } from "./cursors.ts";
import type { Frame } from "./frame.ts";
import { ResultRelay } from "./result_relay.ts";

interface RunningHandler extends Caught {
  readonly handler: Handler;
  readonly resumeAt: number;
}

/** Counted over all programs, as a deep recursion may hold no loop. */
let instructionsRun = 0;
let nextPause = 0;
const INSTRUCTIONS_BETWEEN_CHECKS = 16;

function isPauseDue(): boolean {
  if (++instructionsRun < INSTRUCTIONS_BETWEEN_CHECKS) return false;
  instructionsRun = 0;
  const now = performance.now();
  if (now < nextPause) return false;
  nextPause = now + 1;
  return true;
}

export class Machine {
  /** Whether a function has reached a RETURN. */
  hasReturned = false;
  private position = 0;
  private readonly sink: ResultRelay;
  /** Innermost last. */
  private readonly handling: RunningHandler[] = [];
  private cursors: Cursors | undefined;
  /** The value of each simple CASE's operand. */
  private operands: Map<Expression, TypedValue> | undefined;
  private scope: Scope | undefined;
  private context: StatementContext | undefined;

  constructor(
    private readonly session: Session,
    private readonly program: Program,
    private readonly frame: Frame,
    private readonly runStatement: StatementContext["run"],
    sink: ResultSink,
  ) {
    this.sink = new ResultRelay(sink);
  }

  *run(): Task {
    const { session, sink, program: { instructions } } = this;
    try {
      while (this.position < instructions.length && !this.hasReturned) {
        if (isPauseDue()) yield;
        if (session.interruption !== undefined) throw session.interruption;
        const instruction = instructions[this.position++];
        if (this.performSilent(instruction.operation)) continue;
        const known = this.beginStatement(instruction.operation);
        try {
          yield* this.perform(instruction.operation, this.contextIn(instruction.scope));
          if (hasStatementToEnd(session)) yield* endStatement(session);
          if (session.diagnostics.count > known) this.handleWarnings(instruction, known);
        } catch (error) {
          if (hasStatementToEnd(session)) abandonStatement(session, error);
          if (!this.handleError(instruction, error)) throw error;
        }
        // A row set that a handled error cut short ends here too.
        if (sink.isSending) {
          sink.finish();
          yield* sink.drain();
        }
      }
    } finally {
      this.cursors?.discardAll();
    }
  }

  private contextIn(scope: Scope): StatementContext {
    if (scope !== this.scope) {
      const { session, sink, runStatement: run } = this;
      this.scope = scope;
      this.context = { session, inputs: this.frame.inputsIn(scope), sink, run };
    }
    return this.context!;
  }

  /** Performs an operation if it is one that cannot fail and leaves the diagnostics alone. */
  private performSilent(operation: Operation): boolean {
    switch (operation.kind) {
      case "jump":
        this.position = operation.to.position;
        return true;
      case "clear":
        for (const variable of operation.variables) this.frame.store(variable, null);
        return true;
      case "discard":
        this.cursors?.discard(operation.cursor);
        return true;
      case "endHandler":
        this.endHandler();
        return true;
      default:
        return false;
    }
  }

  /** Returns how many conditions stay in the diagnostics area, which are not this statement's. */
  private beginStatement(operation: Operation): number {
    const { session, session: { diagnostics } } = this;
    const standsAlone = session.transaction.nesting === 0;
    // NOW() moves on in a procedure, but not within the statement that called a function.
    if (standsAlone) session.startedAt = Date.now();
    session.strict = false;
    if (operation.kind === "getDiagnostics") return diagnostics.count;
    const statement: Statement | undefined = operation.kind === "statement"
      ? operation.statement
      : undefined;
    if (statement?.kind === "showWarnings") return diagnostics.count;
    // A statement that stands alone clears it itself.
    if (statement === undefined || !standsAlone) diagnostics.clear();
    if (operation.kind !== "signal" || !operation.signal.resignal) return 0;
    return Math.max((this.handling.at(-1)?.area.count ?? 0) - 1, 0);
  }

  private *perform(operation: Operation, context: StatementContext): Task<unknown> {
    const { session, frame } = this;
    switch (operation.kind) {
      case "statement":
        return yield* context.run(operation.statement, context.inputs, context.sink);
      case "assign":
      case "return": {
        session.strict = isStrict(session.sqlMode);
        const { value, type } = yield* evaluate(context, operation.value);
        const variables = operation.kind === "assign"
          ? operation.variables
          : [this.program.result!];
        for (const variable of variables) frame.assign(variable, value, type);
        this.hasReturned = operation.kind === "return";
        return;
      }
      case "jumpUnless": {
        const operand = operation.operand && this.operands!.get(operation.operand)!;
        const { value } = yield* evaluate(
          operand ? withPlaceholder(context, operand) : context,
          operation.condition,
        );
        if (value === 0) this.position = operation.to.position;
        return;
      }
      case "keepOperand":
        return (this.operands ??= new Map()).set(
          operation.operand,
          yield* evaluate(context, operation.operand),
        );
      case "fail":
        throw operation.error();
      case "open":
        return yield* this.openCursors().open(
          this.contextIn(operation.cursor.scope),
          operation.cursor,
        );
      case "fetch":
        return this.openCursors().fetch(operation.cursor, frame, operation.variables);
      case "close":
        return this.openCursors().close(operation.cursor);
      case "signal":
        return yield* signal(context, operation.signal, this.handling.at(-1));
      case "getDiagnostics":
        return yield* getDiagnostics(context, operation.request, this.handling.at(-1));
    }
  }

  private openCursors(): Cursors {
    return this.cursors ??= new Cursors();
  }

  /** Of several warnings, the last one that has a handler is handled. */
  private handleWarnings({ scope }: Instruction, known: number): void {
    if (scope.handlers === undefined || this.hasReturned) return;
    for (const condition of this.session.diagnostics.conditions.slice(known).reverse()) {
      const handler = condition.level === "Error"
        ? undefined
        : findHandler(scope.handlers, condition);
      if (handler !== undefined) return this.startHandler(handler, condition, this.position);
    }
  }

  private handleError({ scope, resume }: Instruction, error: unknown): boolean {
    const { diagnostics, interruption, transaction } = this.session;
    if (!(error instanceof SqlError) || interruption !== undefined) return false;
    // A deadlock takes the whole transaction back, which cannot be done in mid-statement.
    if (transaction.nesting > 0 && isError(error, ER_LOCK_DEADLOCK)) return false;
    const handler = findHandler(scope.handlers, { level: "Error", error });
    if (handler === undefined) return false;
    diagnostics.add("Error", error);
    const listed = diagnostics.conditions.at(-1);
    const condition: Condition = listed?.error === error ? listed : { level: "Error", error };
    this.startHandler(handler, condition, resume?.position ?? this.position);
    return true;
  }

  private startHandler(handler: Handler, condition: Condition, resumeAt: number): void {
    const { diagnostics, rowCount } = this.session;
    this.handling.push({ handler, condition, area: copyArea(diagnostics), rowCount, resumeAt });
    this.position = handler.start.position;
  }

  private endHandler(): void {
    const { handling } = this;
    const { handler, area, resumeAt } = handling.pop()!;
    removeConditions(this.session.diagnostics, area.conditions);
    this.position = handler.exit?.position ?? resumeAt;
    if (handler.exit === undefined) return;
    // Leaving the block also leaves the handlers that were running within it.
    while (handling.length > 0 && !contains(handling.at(-1)!.handler, this.position)) {
      handling.pop();
    }
  }
}

function contains({ start, end }: Handler, position: number): boolean {
  return position >= start.position && position < end.position;
}

function withPlaceholder(context: StatementContext, { value, type }: TypedValue): StatementContext {
  return { ...context, inputs: { ...context.inputs, values: [value], types: [type] } };
}
