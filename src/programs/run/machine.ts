/** Runs the instructions of a program, and its handlers when they raise conditions. */
import { assertExists } from "@std/assert";
import { isDue } from "../../base/pace.ts";
import type { Task } from "../../base/task.ts";
import { evaluate } from "../../dml/mod.ts";
import { isError, SqlError } from "../../errors/sql_error.ts";
import { ER_LOCK_DEADLOCK } from "../../errors/storage.ts";
import type { Execution } from "../../execution/execution.ts";
import type { ResultSink } from "../../execution/results.ts";
import { abandonStatement, endStatement } from "../../execution/statement_end.ts";
import type { Condition } from "../../session/diagnostics.ts";
import { commandOf } from "../../sql/command_names.ts";
import type { Expression, Statement } from "../../sql/mod.ts";
import { isStrict } from "../../values/sql_mode.ts";
import type { TypedValue } from "../../values/types.ts";
import type { Handler, Instruction, Operation } from "../compile/program.ts";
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
  private readonly execution: Execution;

  constructor(private readonly frame: Frame, sink: ResultSink) {
    this.execution = frame.execution;
    this.sink = new ResultRelay(sink);
  }

  *run(): Task {
    const { execution, sink, frame: { program: { instructions } } } = this;
    const { session, diagnostics } = execution;
    try {
      while (this.position < instructions.length && !this.hasReturned) {
        if (isDue()) yield;
        if (session.interruption !== undefined) throw session.interruption;
        const instruction = instructions[this.position++];
        if (this.performSilent(instruction.operation)) continue;
        const known = this.beginStatement(instruction.operation);
        try {
          yield* this.perform(instruction.operation, this.executionIn(instruction.scope));
          // An expression may read tables and call functions that write them, as a statement may.
          const committing = endStatement(execution);
          if (committing !== undefined) yield* committing;
          if (diagnostics.count > known) this.handleWarnings(instruction, known);
        } catch (error) {
          if (execution.transaction.current !== undefined) abandonStatement(execution, error);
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

  private executionIn(scope: Scope): Execution {
    const { execution, sink } = this;
    // NOW() moves on in a procedure, but not within the statement that called a function.
    const startedAt = execution.nesting === 0
      ? execution.instance.clock.now()
      : execution.startedAt;
    return execution.child({ inputs: this.frame.inputsIn(scope), sink, startedAt });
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
    const { diagnostics, nesting } = this.execution;
    if (operation.kind === "getDiagnostics") return diagnostics.count;
    const statement: Statement | undefined = operation.kind === "statement"
      ? operation.statement
      : undefined;
    if (statement?.kind === "showWarnings") return diagnostics.count;
    // A statement that stands alone clears it itself.
    if (statement === undefined || nesting > 0) diagnostics.clear();
    if (operation.kind !== "signal" || !operation.signal.resignal) return 0;
    return Math.max((this.handling.at(-1)?.area.count ?? 0) - 1, 0);
  }

  private *perform(operation: Operation, execution: Execution): Task<unknown> {
    const { frame } = this;
    switch (operation.kind) {
      case "statement":
        execution.session.meter.countInner(commandOf(operation.statement));
        return yield* execution.layers.runStatement(execution, operation.statement);
      case "assign":
      case "return": {
        execution.strict = isStrict(execution.sqlMode);
        const { value, type } = yield* evaluate(execution, operation.value);
        const variables = operation.kind === "assign"
          ? operation.variables
          : [frame.program.result];
        for (const variable of variables) if (variable) frame.assign(variable, value, type);
        this.hasReturned = operation.kind === "return";
        return;
      }
      case "jumpUnless": {
        const operand = operation.operand && this.operands?.get(operation.operand);
        const { value } = yield* evaluate(
          operand ? withPlaceholder(execution, operand) : execution,
          operation.condition,
        );
        if (value === 0) this.position = operation.to.position;
        return;
      }
      case "keepOperand":
        return (this.operands ??= new Map()).set(
          operation.operand,
          yield* evaluate(execution, operation.operand),
        );
      case "fail":
        throw operation.error();
      case "open":
        return yield* this.openCursors().open(
          this.executionIn(operation.cursor.scope),
          operation.cursor,
        );
      case "fetch":
        return this.openCursors().fetch(operation.cursor, frame, operation.variables);
      case "close":
        return this.openCursors().close(operation.cursor);
      case "signal":
        return yield* signal(execution, operation.signal, this.handling.at(-1));
      case "getDiagnostics":
        return yield* getDiagnostics(execution, operation.request, this.handling.at(-1));
    }
  }

  private openCursors(): Cursors {
    return this.cursors ??= new Cursors();
  }

  /** Of several warnings, the last one that has a handler is handled. */
  private handleWarnings({ scope }: Instruction, known: number): void {
    if (scope.handlers === undefined || this.hasReturned) return;
    for (const condition of this.execution.diagnostics.conditions.slice(known).reverse()) {
      const handler = condition.level === "Error"
        ? undefined
        : findHandler(scope.handlers, condition);
      if (handler !== undefined) return this.startHandler(handler, condition, this.position);
    }
  }

  private handleError({ scope, resume }: Instruction, error: unknown): boolean {
    const { diagnostics, nesting, session: { interruption } } = this.execution;
    if (!(error instanceof SqlError) || interruption !== undefined) return false;
    // A deadlock takes the whole transaction back, which cannot be done in mid-statement.
    if (nesting > 0 && isError(error, ER_LOCK_DEADLOCK)) return false;
    const handler = findHandler(scope.handlers, { level: "Error", error });
    if (handler === undefined) return false;
    diagnostics.add("Error", error);
    const listed = diagnostics.conditions.at(-1);
    const condition: Condition = listed?.error === error ? listed : { level: "Error", error };
    this.startHandler(handler, condition, resume?.position ?? this.position);
    return true;
  }

  private startHandler(handler: Handler, condition: Condition, resumeAt: number): void {
    const { diagnostics, counters: { rowCount } } = this.execution;
    this.handling.push({ handler, condition, area: copyArea(diagnostics), rowCount, resumeAt });
    this.position = handler.start.position;
  }

  private endHandler(): void {
    const { handling } = this;
    const ended = handling.pop();
    assertExists(ended, "A handler's body is reached only by starting it");
    const { handler, area, resumeAt } = ended;
    removeConditions(this.execution.diagnostics, area.conditions);
    this.position = handler.exit?.position ?? resumeAt;
    if (handler.exit === undefined) return;
    // Leaving the block also leaves the handlers that were running within it.
    handling.length = handling.findLastIndex((outer) => contains(outer.handler, this.position)) + 1;
  }
}

function contains({ start, end }: Handler, position: number): boolean {
  return position >= start.position && position < end.position;
}

function withPlaceholder(execution: Execution, { value, type }: TypedValue): Execution {
  return execution.child({ inputs: { ...execution.inputs, values: [value], types: [type] } });
}
