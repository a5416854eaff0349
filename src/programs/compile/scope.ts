/**
 * What is in force at one point of a program. A scope never changes: each declaration makes a new
 * one inside the last, so nothing sees what is declared after it. Names ignore case.
 *
 * @module
 */
import type { ColumnReference, ConditionValue } from "../../sql/mod.ts";
import type { CursorDeclaration, Handler, Target } from "./program.ts";
import type { TriggerRows } from "./trigger_rows.ts";
import type { Variable } from "./variable.ts";

export interface Label {
  readonly end: Target;
  /** Where ITERATE goes. Only a loop has one. */
  readonly start?: Target;
}

interface Meanings {
  variable: Variable;
  condition: ConditionValue;
  cursor: CursorDeclaration;
  label: Label;
}

/** The handlers of one block, and those around it. */
export interface Handlers {
  readonly own: readonly Handler[];
  readonly outer: Handlers | undefined;
}

export class Scope {
  private constructor(
    private readonly outer: Scope | undefined,
    private readonly names: ReadonlyMap<string, unknown>,
    readonly handlers: Handlers | undefined,
    private readonly rows: TriggerRows | undefined,
    private readonly hidesLabels = false,
  ) {}

  static outermost(rows?: TriggerRows): Scope {
    return new Scope(undefined, new Map(), undefined, rows);
  }

  declare<Kind extends keyof Meanings>(
    kind: Kind,
    entries: readonly (readonly [name: string, meaning: Meanings[Kind]])[],
  ): Scope {
    const names = new Map(entries.map(([name, meaning]) => [keyOf(kind, name), meaning]));
    return new Scope(this, names, this.handlers, this.rows);
  }

  withHandlers(own: readonly Handler[]): Scope {
    return new Scope(this, new Map(), { own, outer: this.handlers }, this.rows);
  }

  /** The body of a handler cannot jump out of it. */
  withoutLabels(): Scope {
    return new Scope(this, new Map(), this.handlers, this.rows, true);
  }

  find<Kind extends keyof Meanings>(kind: Kind, name: string): Meanings[Kind] | undefined {
    const key = keyOf(kind, name);
    // deno-lint-ignore no-this-alias
    for (let scope: Scope | undefined = this; scope !== undefined; scope = scope.outer) {
      if (scope.names.has(key)) return scope.names.get(key) as Meanings[Kind];
      if (scope.hidesLabels && kind === "label") break;
    }
    return undefined;
  }

  findVariable(name: ColumnReference): Variable | undefined {
    return name.table === undefined ? this.find("variable", name.name) : this.rows?.find(name);
  }
}

export function keyOf(kind: string, name: string): string {
  return `${kind} ${name.toLowerCase()}`;
}
