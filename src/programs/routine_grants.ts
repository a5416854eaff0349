/** Whoever creates a routine may run and change it, and the grants on a routine end with it. */
import { isGrantOn } from "../access/grant_rows.ts";
import type { Task } from "../base/task.ts";
import type { AccountName, RoutineDefinition } from "../catalog/definitions.ts";
import type { Execution } from "../execution/execution.ts";
import { NO_INPUTS } from "../execution/inputs.ts";
import { parseStatement, quoteIdentifier, quoteString } from "../sql/mod.ts";

function objectOf(database: string, { kind, name }: RoutineDefinition): string {
  return `${kind} ${quoteIdentifier(database)}.${quoteIdentifier(name)}`;
}

function accountOf({ user, host }: AccountName): string {
  return `${quoteString(user)}@${quoteString(host)}`;
}

function isAutomatic({ instance }: Execution): boolean {
  return instance.variables.get("automatic_sp_privileges") === 1;
}

function* runAsOwner(execution: Execution, sql: string): Task {
  const rights = execution.instance.access.ownerRights;
  yield* execution.run(parseStatement(sql, { sqlMode: 0 }).statement, {
    rights,
    inputs: NO_INPUTS,
  });
}

export function* grantToCreator(
  execution: Execution,
  database: string,
  routine: RoutineDefinition,
): Task {
  const { instance: { access }, session } = execution;
  if (!isAutomatic(execution)) return;
  // The source logs no GRANT for this, so a replica makes it for the definer.
  const { isApplier } = session.replay;
  if (isApplier && access.accountNamed(routine.definer) === undefined) return;
  const rights = isApplier ? access.rightsOfDefiner(routine.definer) : execution.rights;
  if (rights.has("EXECUTE", database) && rights.has("ALTER ROUTINE", database)) return;
  const object = objectOf(database, routine);
  yield* runAsOwner(
    execution,
    `GRANT EXECUTE, ALTER ROUTINE ON ${object} TO ${accountOf(rights.account)}`,
  );
}

export function* revokeFromAll(
  execution: Execution,
  database: string,
  routine: RoutineDefinition,
): Task {
  const { access } = execution.instance;
  const holders = access.grants.routines.filter((grant) =>
    isGrantOn(grant, routine.kind, database, routine.name) &&
    access.accountNamed(grant) !== undefined
  );
  if (holders.length === 0 || !isAutomatic(execution)) return;
  const accounts = holders.map(accountOf).join(", ");
  const object = objectOf(database, routine);
  yield* runAsOwner(
    execution,
    `REVOKE ALL, GRANT OPTION ON ${object} FROM ${accounts}`,
  );
}
