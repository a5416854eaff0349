/** Compiles the DECLAREs at the start of a block. */
import {
  ER_SP_COND_MISMATCH,
  ER_SP_DUP_COND,
  ER_SP_DUP_CURS,
  ER_SP_DUP_HANDLER,
  ER_SP_DUP_VAR,
} from "../../errors/programs.ts";
import { ER_WRONG_VALUE } from "../../errors/values.ts";
import type { ConditionValue, DataType, Declaration, ProgramStatement } from "../../sql/mod.ts";
import type { SqlType } from "../../values/types.ts";
import { type Assembler, newTarget } from "./assembler.ts";
import type { CursorDeclaration, Handler, Target } from "./program.ts";
import { keyOf, type Scope } from "./scope.ts";

/** What declarations need of the compiler of the program around them. */
interface Compiler {
  readonly code: Assembler;
  readonly source: { resolveType(name: string, type: DataType): SqlType };
  compileStatement(scope: Scope, statement: ProgramStatement): void;
}

type Declared<Kind extends Declaration["kind"]> = Extract<Declaration, { kind: Kind }>;

const DUPLICATE = { variable: ER_SP_DUP_VAR, condition: ER_SP_DUP_COND, cursor: ER_SP_DUP_CURS };

export function resolveCondition(scope: Scope, condition: ConditionValue): ConditionValue {
  if (condition.kind === "errno" && condition.errno === 0) {
    throw ER_WRONG_VALUE({ type: "CONDITION", value: 0 });
  }
  if (condition.kind !== "named") return condition;
  const declared = scope.find("condition", condition.name);
  if (declared === undefined) throw ER_SP_COND_MISMATCH({ name: condition.name });
  return declared;
}

export class BlockDeclarations {
  readonly cursors: CursorDeclaration[] = [];
  private readonly handlers: Handler[] = [];
  private readonly taken = new Set<string>();

  constructor(
    private readonly compiler: Compiler,
    private scope: Scope,
    private readonly blockEnd: Target,
  ) {}

  /** Returns the scope of the block's statements. Only there are its handlers in force. */
  compile(declarations: readonly Declaration[]): Scope {
    for (const declaration of declarations) {
      if (declaration.kind === "variables") this.declareVariables(declaration);
      else if (declaration.kind === "condition") this.declareCondition(declaration);
      else if (declaration.kind === "cursor") this.declareCursor(declaration);
      else this.declareHandler(declaration);
    }
    return this.handlers.length > 0 ? this.scope.withHandlers(this.handlers) : this.scope;
  }

  private claim(kind: keyof typeof DUPLICATE, name: string): void {
    if (this.taken.has(keyOf(kind, name))) throw DUPLICATE[kind]({ name });
    this.taken.add(keyOf(kind, name));
  }

  private declareVariables({ names, type, default: initial }: Declared<"variables">): void {
    const { scope, compiler: { code, source } } = this;
    for (const name of names) this.claim("variable", name);
    const variables = names.map((name) => code.newVariable(name, source.resolveType(name, type)));
    code.emit(scope, { kind: "clear", variables });
    if (initial !== undefined) {
      code.emit(scope, { kind: "assign", variables, value: code.checkNames(scope, initial) });
    }
    this.scope = scope.declare("variable", names.map((name, at) => [name, variables[at]]));
  }

  private declareCondition({ name, value }: Declared<"condition">): void {
    this.claim("condition", name);
    this.scope = this.scope.declare("condition", [[name, resolveCondition(this.scope, value)]]);
  }

  private declareCursor({ name, query }: Declared<"cursor">): void {
    const { scope, compiler: { code } } = this;
    this.claim("cursor", name);
    const cursor = { query: code.checkNames(scope, query), scope };
    // A jump out of the block may have left it open.
    code.emit(scope, { kind: "discard", cursor });
    this.cursors.push(cursor);
    this.scope = scope.declare("cursor", [[name, cursor]]);
  }

  private declareHandler({ action, conditions: written, body }: Declared<"handler">): void {
    const { scope, compiler, compiler: { code } } = this;
    const conditions = written.map((condition) => resolveCondition(scope, condition));
    for (const condition of conditions) {
      const key = keyOf("handler", JSON.stringify(condition));
      if (this.taken.has(key)) throw ER_SP_DUP_HANDLER();
      this.taken.add(key);
    }
    const end = newTarget();
    code.emit(scope, { kind: "jump", to: end });
    const start = code.place(newTarget());
    compiler.compileStatement(scope.withoutLabels(), body);
    code.emit(scope, { kind: "endHandler" });
    code.place(end);
    this.handlers.push({
      conditions,
      start,
      end,
      exit: action === "exit" ? this.blockEnd : undefined,
    });
  }
}
