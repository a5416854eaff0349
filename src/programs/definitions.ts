/** What the statements that define routines and triggers have in common. */
import { checkNameLength } from "../authorization/object_names.ts";
import type { Task } from "../base/task.ts";
import type { Authorship } from "../catalog/definitions.ts";
import { isValidName } from "../catalog/file_names.ts";
import type { SchemaLocks } from "../ddl/mod.ts";
import { ER_NO_SUCH_USER } from "../errors/access.ts";
import { ER_SP_WRONG_NAME } from "../errors/programs.ts";
import type { Execution } from "../execution/execution.ts";
import type { ProgramKind } from "./compile/program.ts";

export function checkProgramName(name: string): void {
  checkNameLength(name);
  if (!isValidName(name)) throw ER_SP_WRONG_NAME({ name });
}

/** Each kind has names of its own. No table's name ends in a space, so these locks are apart. */
export function lockProgramName(
  locks: SchemaLocks,
  kind: ProgramKind,
  database: string,
  name: string,
): Task {
  return locks.lockNewNames([{ database, name: `${name.toLowerCase()} ${kind} ` }]);
}

/** A dump may be restored before the accounts that it names. */
export function noteMissingDefiner(execution: Execution, { definer }: Authorship): void {
  const { access } = execution.instance;
  if (!access.skipsGrantTables && access.accountNamed(definer) === undefined) {
    execution.note(ER_NO_SUCH_USER({ ...definer }));
  }
}
