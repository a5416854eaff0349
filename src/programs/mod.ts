/**
 * Stored procedures, stored functions and triggers.
 *
 * `compile/` turns a body into a flat list of instructions, once. `run/` steps through them, and
 * hands each statement and expression to the planner, which compiles it as it would a client's.
 * `conditions/` is about raising, handling and reading errors and warnings.
 *
 * @module
 */
import type { StatementHandlers } from "../execution/handler.ts";
import type { ProgramRunner } from "../session/instance.ts";
import { callProcedure } from "./call.ts";
import { getDiagnostics } from "./conditions/get_diagnostics.ts";
import { signal } from "./conditions/signal.ts";
import { alterRoutine, createRoutine, dropRoutine } from "./routines.ts";
import { Runner, type RunStatement } from "./run/runner.ts";
import { createTrigger, dropTrigger } from "./triggers.ts";

export const PROGRAM_STATEMENTS: StatementHandlers = {
  createRoutine: { commits: true, run: createRoutine },
  alterRoutine: { commits: true, run: alterRoutine },
  dropRoutine: { commits: true, run: dropRoutine },
  createTrigger: { commits: true, run: createTrigger },
  dropTrigger: { commits: true, run: dropTrigger },
  callProcedure: { run: callProcedure },
  signal: { run: signal },
  getDiagnostics: { keepsDiagnostics: true, run: getDiagnostics },
};

export function createProgramRunner(run: RunStatement): ProgramRunner {
  return new Runner(run);
}
