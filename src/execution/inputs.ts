/** The values that may differ from one run of a plan to the next. */
import type { ColumnReference, Expression } from "../sql/mod.ts";
import { NULL_TYPE, type SqlType, type Value } from "../values/types.ts";
import type { Settings } from "../variables/settings.ts";

export interface Inputs {
  /** Of the `?` placeholders, or, with `liftedSlots`, of the literals lifted from the text. */
  readonly values: readonly Value[];
  readonly types: readonly SqlType[];
  /** The planner notes here each literal that it reads from `values` and not from the tree. */
  readonly liftedSlots?: Set<number>;
  /** The USING list of EXECUTE. A CALL gives its OUT parameters to the user variables in it. */
  readonly using?: readonly Expression[];
  /** Present where the settings have changed since the statement was prepared. */
  readonly preparedUnder?: Partial<Settings>;
  /** Present in a stored program. */
  readonly variables?: ProgramVariables;
}

export interface ProgramVariable {
  readonly type: SqlType;
  /** Its place in `frame`. A statement of a program finds it at the same place in every run. */
  readonly slot: number;
}

export interface ProgramVariables {
  readonly frame: Value[];
  /** The variable, or the column of NEW or OLD, that a name means at this point of the program. */
  find(name: ColumnReference): ProgramVariable | undefined;
  /** Converts the value to the variable's type and stores it. */
  assign(name: ColumnReference, value: Value, type: SqlType): void;
}

export const NO_INPUTS: Inputs = { values: [], types: [] };

/** Stand-ins for placeholders that have no values yet. */
export function unknownInputs(count: number): Inputs {
  return { values: Array(count).fill(null), types: Array(count).fill(NULL_TYPE) };
}

/** The settings that say what a statement's text means. A prepared statement is planned by them. */
export type TextSettings = Pick<Settings, "sqlMode" | "collationConnection" | "characterSetClient">;

export function textSettingsOf(settings: Settings): TextSettings {
  const { sqlMode, collationConnection, characterSetClient } = settings;
  return { sqlMode, collationConnection, characterSetClient };
}

export function asPrepared(inputs: Inputs, then: TextSettings, now: Settings): Inputs {
  const isUnchanged = then.sqlMode === now.sqlMode &&
    then.collationConnection === now.collationConnection &&
    then.characterSetClient === now.characterSetClient;
  return isUnchanged ? inputs : { ...inputs, preparedUnder: then };
}
