/** Stored programs. */
import { ER_NOT_SUPPORTED_YET } from "../../errors/general.ts";
import type { Inputs } from "../../planner/inputs.ts";
import type { ProgramRunner } from "../../session/instance.ts";
import type { Outcome, ResultSink } from "../../session/results.ts";
import type { Session } from "../../session/session.ts";
import type { Statement } from "../../sql/mod.ts";
import type { Task } from "../../values/task.ts";
import type { StatementHandlers } from "../context.ts";

export type RunStatement = (
  session: Session,
  statement: Statement,
  inputs: Inputs,
  sink: ResultSink,
) => Task<Outcome>;

export const PROGRAM_STATEMENTS: StatementHandlers = {};

export function createProgramRunner(_run: RunStatement): ProgramRunner {
  const refuse = (): never => {
    throw ER_NOT_SUPPORTED_YET({ feature: "stored programs" });
  };
  return { callFunction: refuse, fireTrigger: refuse };
}
