/** The compiled form of each stored program. It lives as long as the definition does. */
import { resolveDataType } from "../../catalog/data_types.ts";
import type {
  Authorship,
  EventDefinition,
  RoutineDefinition,
  TriggerDefinition,
} from "../../catalog/definitions.ts";
import type { Table } from "../../catalog/table.ts";
import type { Execution } from "../../execution/execution.ts";
import { type DataType, parseProgramBody } from "../../sql/mod.ts";
import { parseSqlMode } from "../../values/sql_mode.ts";
import { DEFAULT_COLLATION, type SqlType } from "../../values/types.ts";
import { compileProgram, type ProgramSource } from "./compiler.ts";
import type { Program } from "./program.ts";
import { TriggerRows } from "./trigger_rows.ts";

export interface TriggerProgram extends Program {
  readonly rows: TriggerRows;
}

const routines = new WeakMap<RoutineDefinition, Program>();
const triggers = new WeakMap<TriggerDefinition, TriggerProgram>();

/** Text that names no character set has that of the program's database. */
export function typeResolver(
  execution: Execution,
  database: string,
  sqlMode: number,
): ProgramSource["resolveType"] {
  const collation = execution.instance.catalog.findDatabase(database)?.collation ??
    DEFAULT_COLLATION;
  return (name: string, type: DataType): SqlType =>
    resolveDataType(type, {
      collation,
      sqlMode,
      defaults: execution.instance.variables.settings,
      name,
    });
}

function read(
  execution: Execution,
  database: string,
  definition: Authorship & { readonly name: string; readonly body: string },
): Pick<ProgramSource, "database" | "name" | "body" | "resolveType"> {
  const sqlMode = parseSqlMode(definition.sqlMode) as number;
  const body = parseProgramBody(
    definition.body,
    sqlMode,
    execution.instance.catalog.nameCase.folds,
  );
  return {
    database,
    name: definition.name,
    body,
    resolveType: typeResolver(execution, database, sqlMode),
  };
}

export function compileRoutine(
  execution: Execution,
  database: string,
  routine: RoutineDefinition,
): Program {
  let program = routines.get(routine);
  if (program === undefined) {
    const { kind, parameters, returns } = routine;
    program = compileProgram({ ...read(execution, database, routine), kind, parameters, returns });
    routines.set(routine, program);
  }
  return program;
}

/** An event's definition is new after every run, so this one is not kept. */
export function compileEvent(
  execution: Execution,
  database: string,
  event: EventDefinition,
): Program {
  return compileProgram({ ...read(execution, database, event), kind: "PROCEDURE", parameters: [] });
}

/** An altered table is read anew with all its definitions, so its columns cannot move under this. */
export function compileTrigger(
  execution: Execution,
  table: Table,
  trigger: TriggerDefinition,
): TriggerProgram {
  let program = triggers.get(trigger);
  if (program === undefined) {
    const rows = new TriggerRows(table, trigger);
    const source = read(execution, table.database, trigger);
    program = { ...compileProgram({ ...source, kind: "TRIGGER", parameters: [], rows }), rows };
    triggers.set(trigger, program);
  }
  return program;
}
