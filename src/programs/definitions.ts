/** What the statements that define routines, triggers and events have in common. */
import { checkNameLength } from "../authorization/object_names.ts";
import type { Task } from "../base/task.ts";
import { isValidName } from "../catalog/file_names.ts";
import type { SchemaLocks } from "../ddl/mod.ts";
import { ER_SP_WRONG_NAME } from "../errors/programs.ts";
import type { ProgramKind } from "./compile/program.ts";

export function checkProgramName(name: string): void {
  checkNameLength(name);
  if (!isValidName(name)) throw ER_SP_WRONG_NAME({ name });
}

/** Each kind has names of its own. No table's name ends in a space, so these locks are apart. */
export function lockProgramName(
  locks: SchemaLocks,
  kind: ProgramKind | "EVENT",
  database: string,
  name: string,
): Task {
  return locks.lockNewNames([{ database, name: `${name.toLowerCase()} ${kind} ` }]);
}
