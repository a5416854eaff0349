/** Collects the instructions of a program, and checks the names in the SQL that they carry. */
import { ER_SP_UNDECLARED_VAR } from "../../errors/queries.ts";
import type { ColumnReference, Expression, Limit } from "../../sql/mod.ts";
import type { SqlType } from "../../values/types.ts";
import type { Instruction, Operation, Target } from "./program.ts";
import type { Scope } from "./scope.ts";
import type { TriggerRows } from "./trigger_rows.ts";
import { Variable } from "./variable.ts";

export function newTarget(): Target {
  return { position: -1 };
}

/** Every node of a syntax tree, in the order written. */
export function* nodesOf(
  tree: unknown,
): Iterable<{ readonly kind?: string; readonly limit?: Limit }> {
  const pending = [tree];
  while (pending.length > 0) {
    const node = pending.pop();
    if (typeof node !== "object" || node === null) continue;
    yield node;
    for (const part of Object.values(node).reverse()) pending.push(part);
  }
}

export function getVariable(scope: Scope, name: string): Variable {
  const variable = scope.find("variable", name);
  if (variable === undefined) throw ER_SP_UNDECLARED_VAR({ name });
  return variable;
}

export class Assembler {
  readonly instructions: Instruction[] = [];
  frameSize = 0;
  private readonly takeSlot = (): number => this.frameSize++;

  constructor(private readonly rows: TriggerRows | undefined) {}

  emit(scope: Scope, operation: Operation, resume?: Target): void {
    this.instructions.push({ operation, scope, resume });
  }

  /** The target is the instruction that comes next. */
  place(target: Target): Target {
    target.position = this.instructions.length;
    return target;
  }

  newVariable(name: string, type: SqlType): Variable {
    return new Variable(this.takeSlot(), { name, type });
  }

  /** Other names may be columns, which are known only when the statement runs. */
  checkNames<Tree>(scope: Scope, tree: Tree): Tree {
    for (const node of nodesOf(tree)) {
      if (node.kind === "column") this.rows?.noteUse(node as ColumnReference, false, this.takeSlot);
      if (node.limit) this.checkTargets(scope, [node.limit.count, node.limit.offset]);
    }
    return tree;
  }

  /** Those that are names must be variables. */
  checkTargets(scope: Scope, targets: readonly (Expression | undefined)[]): void {
    for (const target of targets) {
      if (target?.kind === "column" && this.findAssigned(scope, target) === undefined) {
        throw ER_SP_UNDECLARED_VAR({ name: target.name });
      }
    }
  }

  findAssigned(scope: Scope, name: ColumnReference): Variable | undefined {
    this.rows?.noteUse(name, true, this.takeSlot);
    return scope.findVariable(name);
  }
}
