/** The variables of one run of a program. */
import { assertExists } from "@std/assert";
import { sessionValue } from "../../catalog/column_values.ts";
import type { Execution } from "../../execution/execution.ts";
import type { Inputs, ProgramVariables } from "../../execution/inputs.ts";
import type { ColumnReference } from "../../sql/mod.ts";
import type { SqlType, Value } from "../../values/types.ts";
import type { Program } from "../compile/program.ts";
import type { Scope } from "../compile/scope.ts";
import type { Variable } from "../compile/variable.ts";

const NONE: readonly never[] = [];

export class Frame {
  readonly values: Value[] = [];

  /** `newRow` is the row that a BEFORE trigger may change. */
  constructor(
    readonly execution: Execution,
    readonly program: Program,
    private readonly newRow: Value[] = [],
  ) {
    for (let slot = 0; slot < program.frameSize; slot++) this.values.push(null);
  }

  assign(variable: Variable, value: Value, type: SqlType): void {
    this.store(variable, variable.toStored(this.execution, value, type));
  }

  /** Takes a value as a table holds it. */
  store(variable: Variable, stored: Value): void {
    if (variable.newColumn !== undefined) this.newRow[variable.newColumn] = stored;
    this.values[variable.slot] = sessionValue(stored, variable.type, this.execution);
  }

  /** What a statement in `scope` runs with. Nothing of the calling statement is among it. */
  inputsIn(scope: Scope): Inputs {
    return { values: NONE, types: NONE, variables: new VisibleVariables(this, scope) };
  }
}

class VisibleVariables implements ProgramVariables {
  readonly frame: Value[];

  constructor(private readonly owner: Frame, private readonly scope: Scope) {
    this.frame = owner.values;
  }

  find(name: ColumnReference): Variable | undefined {
    return this.scope.findVariable(name);
  }

  assign(name: ColumnReference, value: Value, type: SqlType): void {
    const variable = this.find(name);
    assertExists(variable);
    this.owner.assign(variable, value, type);
  }
}
