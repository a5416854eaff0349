/** Whoever creates a routine may run and change it, and the grants on a routine end with it. */
import { isGrantOn } from "../access/grant_rows.ts";
import type { Task } from "../base/task.ts";
import type { AccountName, RoutineDefinition } from "../catalog/definitions.ts";
import type { StatementContext } from "../execution/handler.ts";
import { NO_INPUTS } from "../execution/inputs.ts";
import { parseStatement, quoteIdentifier, quoteString } from "../sql/mod.ts";

function objectOf(database: string, { kind, name }: RoutineDefinition): string {
  return `${kind} ${quoteIdentifier(database)}.${quoteIdentifier(name)}`;
}

function accountOf({ user, host }: AccountName): string {
  return `${quoteString(user)}@${quoteString(host)}`;
}

function* runAsOwner(context: StatementContext, sql: string): Task {
  const { session, session: { rights } } = context;
  session.rights = session.instance.access.ownerRights;
  try {
    yield* context.run(parseStatement(sql, { sqlMode: 0 }).statement, NO_INPUTS, context.sink);
  } finally {
    session.rights = rights;
  }
}

export function* grantToCreator(
  context: StatementContext,
  database: string,
  routine: RoutineDefinition,
): Task {
  const { rights } = context.session;
  const { kind, name } = routine;
  if (
    rights.has("EXECUTE", database, name, kind) && rights.has("ALTER ROUTINE", database, name, kind)
  ) return;
  const object = objectOf(database, routine);
  yield* runAsOwner(
    context,
    `GRANT EXECUTE, ALTER ROUTINE ON ${object} TO ${accountOf(rights.account)}`,
  );
}

export function* revokeFromAll(
  context: StatementContext,
  database: string,
  routine: RoutineDefinition,
): Task {
  const { access } = context.session.instance;
  const holders = access.grants.routines.filter((grant) =>
    isGrantOn(grant, routine.kind, database, routine.name) &&
    access.accountNamed(grant) !== undefined
  );
  if (holders.length === 0) return;
  const accounts = holders.map(accountOf).join(", ");
  const object = objectOf(database, routine);
  yield* runAsOwner(
    context,
    `REVOKE EXECUTE, ALTER ROUTINE, GRANT OPTION ON ${object} FROM ${accounts}`,
  );
}
