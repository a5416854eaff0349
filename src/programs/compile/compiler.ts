/** Turns the body of a stored program into instructions, refusing all that MySQL refuses at CREATE. */
import type { RoutineParameter } from "../../catalog/definitions.ts";
import { ER_NOT_SUPPORTED_YET } from "../../errors/general.ts";
import {
  ER_SIGNAL_BAD_CONDITION_TYPE,
  ER_SP_BADRETURN,
  ER_SP_CASE_NOT_FOUND,
  ER_SP_CURSOR_MISMATCH,
  ER_SP_DUP_PARAM,
  ER_SP_LABEL_REDEFINE,
  ER_SP_LILABEL_MISMATCH,
  ER_SP_NORETURN,
} from "../../errors/programs.ts";
import { ER_VIEW_SELECT_VARIABLE } from "../../errors/schema.ts";
import { ER_UNKNOWN_SYSTEM_VARIABLE } from "../../errors/session.ts";
import type {
  Block,
  CaseStatement,
  ColumnReference,
  DataType,
  Expression,
  IfStatement,
  Jump,
  Loop,
  ProgramStatement,
  SetItem,
  Signal,
  Statement,
} from "../../sql/mod.ts";
import type { SqlType } from "../../values/types.ts";
import { getVariable as getSystemVariable } from "../../variables/definitions.ts";
import { checkSignalItems } from "../conditions/signal.ts";
import { Assembler, getVariable, newTarget, nodesOf } from "./assembler.ts";
import { BlockDeclarations, resolveCondition } from "./declarations.ts";
import type { CursorDeclaration, Program, ProgramKind, Restriction, Target } from "./program.ts";
import { checkAllowedInProgram, restrictionOf } from "./restrictions.ts";
import { type Label, Scope } from "./scope.ts";
import type { TriggerRows } from "./trigger_rows.ts";

export interface ProgramSource {
  readonly kind: ProgramKind;
  readonly database: string;
  readonly name: string;
  readonly body: ProgramStatement;
  readonly parameters: readonly RoutineParameter[];
  readonly returns?: SqlType;
  readonly rows?: TriggerRows;
  resolveType(name: string, type: DataType): SqlType;
}

const OPERAND: Expression = { kind: "placeholder", position: 0 };

function isTrue(operand: Expression): Expression {
  return { kind: "is", test: "true", negated: false, operand };
}

function getCursor(scope: Scope, name: string): CursorDeclaration {
  const cursor = scope.find("cursor", name);
  if (cursor === undefined) throw ER_SP_CURSOR_MISMATCH({ name });
  return cursor;
}

function withLabel(scope: Scope, name: string | undefined, label: Label): Scope {
  if (name === undefined) return scope;
  if (scope.find("label", name) !== undefined) throw ER_SP_LABEL_REDEFINE({ label: name });
  return scope.declare("label", [[name, label]]);
}

export function compileProgram(source: ProgramSource): Program {
  return new Compiler(source).compile();
}

class Compiler {
  readonly code: Assembler;
  private restriction: Restriction | undefined;
  private hasReturn = false;

  constructor(readonly source: ProgramSource) {
    this.code = new Assembler(source.rows);
  }

  compile(): Program {
    const { code, source: { kind, database, name, body, returns, rows } } = this;
    let scope = Scope.outermost(rows);
    const parameters = this.source.parameters.map(({ name, type }) => {
      if (scope.find("variable", name) !== undefined) throw ER_SP_DUP_PARAM({ name });
      const variable = code.newVariable(name, type);
      scope = scope.declare("variable", [[name, variable]]);
      return variable;
    });
    const result = returns && code.newVariable(name, returns);
    this.compileStatement(scope, body);

    const { restriction } = this;
    if (kind !== "PROCEDURE" && restriction !== undefined) throw restriction(kind);
    if (kind === "FUNCTION" && !this.hasReturn) {
      throw ER_SP_NORETURN({ name: `${database}.${name}` });
    }
    return {
      instructions: code.instructions,
      parameters,
      result,
      frameSize: code.frameSize,
      restriction,
    };
  }

  compileStatement(scope: Scope, statement: ProgramStatement): void {
    const { code } = this;
    switch (statement.kind) {
      case "block":
        return this.compileBlock(scope, statement);
      case "if":
      case "caseStatement":
        return this.compileBranches(scope, statement);
      case "loop":
        return this.compileLoop(scope, statement);
      case "leave":
      case "iterate":
        return this.compileJump(scope, statement);
      case "return":
        if (this.source.kind !== "FUNCTION") throw ER_SP_BADRETURN();
        this.hasReturn = true;
        return code.emit(scope, { kind: "return", value: code.checkNames(scope, statement.value) });
      case "openCursor":
        return code.emit(scope, { kind: "open", cursor: getCursor(scope, statement.cursor) });
      case "closeCursor":
        return code.emit(scope, { kind: "close", cursor: getCursor(scope, statement.cursor) });
      case "fetchCursor": {
        const cursor = getCursor(scope, statement.cursor);
        const variables = statement.targets.map((name) => getVariable(scope, name));
        return code.emit(scope, { kind: "fetch", cursor, variables });
      }
      case "signal":
        return this.compileSignal(scope, statement);
      case "getDiagnostics":
        code.checkTargets(scope, statement.items.map(({ target }) => target));
        return code.emit(scope, {
          kind: "getDiagnostics",
          request: code.checkNames(scope, statement),
        });
      case "set":
        return statement.items.forEach((item) => this.compileAssignment(scope, item));
      default:
        return this.compileSql(scope, statement);
    }
  }

  private compileAll(scope: Scope, statements: readonly ProgramStatement[]): void {
    for (const statement of statements) this.compileStatement(scope, statement);
  }

  private compileBlock(outer: Scope, { label, declarations, statements }: Block): void {
    const end = newTarget();
    const declared = new BlockDeclarations(this, withLabel(outer, label, { end }), end);
    this.compileAll(declared.compile(declarations), statements);
    this.code.place(end);
    for (const cursor of declared.cursors) this.code.emit(outer, { kind: "discard", cursor });
  }

  private compileBranches(scope: Scope, statement: IfStatement | CaseStatement): void {
    const { code } = this;
    const end = newTarget();
    const operand = statement.kind === "if" ? undefined : code.checkNames(scope, statement.operand);
    if (operand !== undefined) code.emit(scope, { kind: "keepOperand", operand }, end);
    for (const { when, statements } of statement.branches) {
      const next = newTarget();
      const test: Expression = operand === undefined
        ? when
        : { kind: "comparison", operator: "=", left: OPERAND, right: when };
      this.jumpUnless(scope, test, next, end, operand);
      this.compileAll(scope, statements);
      code.emit(scope, { kind: "jump", to: end });
      code.place(next);
    }
    if (statement.otherwise !== undefined) this.compileAll(scope, statement.otherwise);
    else if (statement.kind !== "if") {
      code.emit(scope, { kind: "fail", error: ER_SP_CASE_NOT_FOUND });
    }
    code.place(end);
  }

  private compileLoop(outer: Scope, loop: Loop): void {
    const { code } = this;
    const [start, end] = [code.place(newTarget()), newTarget()];
    const scope = withLabel(outer, loop.label, { start, end });
    if (loop.while !== undefined) this.jumpUnless(scope, loop.while, end, end);
    this.compileAll(scope, loop.statements);
    if (loop.until === undefined) code.emit(scope, { kind: "jump", to: start });
    else this.jumpUnless(scope, loop.until, start, end);
    code.place(end);
  }

  private jumpUnless(
    scope: Scope,
    test: Expression,
    to: Target,
    resume: Target,
    operand?: Expression,
  ): void {
    const condition = isTrue(this.code.checkNames(scope, test));
    this.code.emit(scope, { kind: "jumpUnless", condition, to, operand }, resume);
  }

  private compileJump(scope: Scope, { kind, label }: Jump): void {
    const to = scope.find("label", label)?.[kind === "leave" ? "end" : "start"];
    if (to === undefined) throw ER_SP_LILABEL_MISMATCH({ statement: kind.toUpperCase(), label });
    this.code.emit(scope, { kind: "jump", to });
  }

  private compileSignal(scope: Scope, written: Signal): void {
    const condition = written.condition && resolveCondition(scope, written.condition);
    if (condition !== undefined && condition.kind !== "sqlState") {
      throw ER_SIGNAL_BAD_CONDITION_TYPE();
    }
    checkSignalItems(written);
    for (const { value } of written.items) {
      if (value.kind === "column" && value.table === undefined) getVariable(scope, value.name);
    }
    this.code.emit(scope, {
      kind: "signal",
      signal: this.code.checkNames(scope, { ...written, condition }),
    });
  }

  /** In a program, each item of a SET is a statement of its own. */
  private compileAssignment(scope: Scope, item: SetItem): void {
    const { code } = this;
    if (item.kind === "variable") {
      const { qualifier: table, name, value } = item;
      const variable = item.bare && code.findAssigned(scope, { kind: "column", table, name });
      if (variable) {
        if (value.kind === "default" && value.column === undefined) {
          throw ER_NOT_SUPPORTED_YET({ feature: `SET ${name} = DEFAULT` });
        }
        const variables = [variable];
        return code.emit(scope, {
          kind: "assign",
          variables,
          value: code.checkNames(scope, value),
        });
      }
      if (table !== undefined) throw ER_UNKNOWN_SYSTEM_VARIABLE({ name: `${table}.${name}` });
      getSystemVariable(name);
    }
    this.compileSql(scope, { kind: "set", items: [item] });
  }

  private compileSql(scope: Scope, statement: Statement): void {
    const { code } = this;
    checkAllowedInProgram(statement);
    if (statement.kind === "selectStatement" && statement.into?.kind === "variables") {
      code.checkTargets(scope, statement.into.targets);
    }
    if (statement.kind === "createView") {
      for (const node of nodesOf(statement.query)) {
        if (node.kind === "column" && scope.findVariable(node as ColumnReference)) {
          throw ER_VIEW_SELECT_VARIABLE();
        }
      }
    }
    this.restriction ??= restrictionOf(statement);
    code.emit(scope, { kind: "statement", statement: code.checkNames(scope, statement) });
  }
}
