/**
 * Stored procedures, stored functions, triggers and events.
 *
 * `compile/` turns a body into a flat list of instructions, once. `run/` steps through them, and
 * hands each statement and expression to the planner, which compiles it as it would a client's.
 * `conditions/` is about raising, handling and reading errors and warnings. `events/` says when
 * an event runs, and `engine/events/` sees that it does.
 *
 * @module
 */
export { callProcedure } from "./call.ts";
export { getDiagnostics } from "./conditions/get_diagnostics.ts";
export { signal } from "./conditions/signal.ts";
export { alterEvent, createEvent, dropEvent } from "./events/statements.ts";
export { alterRoutine, createRoutine, dropRoutine } from "./routines.ts";
export { callFunction, fireTrigger } from "./run/runner.ts";
export { createTrigger, dropTrigger } from "./triggers.ts";
