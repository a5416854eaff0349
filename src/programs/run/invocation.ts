/** Going into a stored program: its rights, its database and its settings. */
import type { Rights } from "../../access/mod.ts";
import type { Authorship, RoutineDefinition } from "../../catalog/definitions.ts";
import { ER_TOO_DEEP } from "../../errors/general.ts";
import type { Circumstances, Execution, RunningProgram } from "../../execution/execution.ts";
import { Diagnostics } from "../../session/diagnostics.ts";

/** Each level takes JavaScript stack. `max_sp_recursion_depth` goes up to 255. */
const MAX_CALL_DEPTH = 300;
/** A function or trigger also has the whole of a running statement beneath it. */
const MAX_NESTING = 100;

/** The programs that a statement is inside, from the innermost outwards. */
export function runningPrograms(execution: Execution): RunningProgram[] {
  const running: RunningProgram[] = [];
  for (let outer: Execution | undefined = execution; outer !== undefined; outer = outer.parent) {
    if (outer.program !== undefined) running.push(outer.program);
  }
  return running;
}

/** How often a routine is running already, even if it has been defined anew meanwhile. */
export function recursionDepth(
  caller: Execution,
  database: string,
  { kind, name }: RoutineDefinition,
): number {
  return runningPrograms(caller).filter((other) =>
    other.kind === kind && other.database === database && other.name === name
  ).length;
}

/** The rights that a routine runs with. A definer must be allowed to run it too. */
export function rightsFor(caller: Execution, database: string, routine: RoutineDefinition): Rights {
  if (routine.security === "INVOKER") return caller.rights;
  const rights = caller.instance.access.rightsOfDefiner(routine.definer);
  rights.require("EXECUTE", database, routine.name, routine.kind);
  // A procedure may SET ROLE.
  return routine.kind === "PROCEDURE" ? rights.copy() : rights;
}

/** The execution that stands for the whole program. Each of its statements is a child of that. */
export function enterProgram(
  caller: Execution,
  kind: RunningProgram["kind"],
  database: string,
  definition: Authorship & { readonly name: string },
  rights: Rights,
): Execution {
  if (runningPrograms(caller).length >= MAX_CALL_DEPTH) {
    throw ER_TOO_DEEP({ limit: MAX_CALL_DEPTH });
  }
  const variables = caller.variables.forProgram(definition);
  const execution = caller.child(
    kind === "PROCEDURE"
      ? { rights, database, variables }
      : nestedIn(caller, rights, database, variables),
  );
  execution.program = { kind, database, name: definition.name };
  return execution;
}

/** A function or trigger leaves the counters and conditions of the statement around it alone. */
function nestedIn(
  { nesting, counters }: Execution,
  rights: Rights,
  database: string,
  variables: Circumstances["variables"],
): Partial<Circumstances> {
  if (nesting >= MAX_NESTING) throw ER_TOO_DEEP({ limit: MAX_NESTING });
  return {
    rights,
    database,
    variables,
    nesting: nesting + 1,
    counters: { ...counters, insertId: 0 },
    diagnostics: new Diagnostics(variables.settings),
  };
}
