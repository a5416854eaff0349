/** PREPARE, EXECUTE and DEALLOCATE: the prepared statements that are made in SQL, by name. */
import type { Task } from "../base/task.ts";
import { describeStatement, evaluate } from "../dml/mod.ts";
import { ER_WRONG_ARGUMENTS } from "../errors/general.ts";
import { ER_MAX_PREPARED_STMT_COUNT_REACHED, ER_UNKNOWN_STMT_HANDLER } from "../errors/protocol.ts";
import { ER_PS_NO_RECURSION, ER_UNSUPPORTED_PS } from "../errors/session.ts";
import type { StatementContext, StatementHandlers } from "../execution/handler.ts";
import { NO_INPUTS } from "../execution/inputs.ts";
import { DONE, type Outcome, type TypedValue } from "../execution/results.ts";
import type { Instance } from "../session/instance.ts";
import type { Session } from "../session/session.ts";
import {
  type Deallocate,
  type Execute,
  parseStatement,
  type Prepare,
  type Statement,
} from "../sql/mod.ts";
import { formatter } from "../values/conversion/mod.ts";
import { getCharset } from "../values/text/mod.ts";
import { isByteString } from "../values/types.ts";

interface NamedStatement {
  readonly statement: Statement;
  readonly placeholderCount: number;
  /** Its names are read in the database that was current when it was prepared. */
  readonly database: string | null;
  isRunning: boolean;
}

const UNPREPARABLE: ReadonlySet<Statement["kind"]> = new Set([
  "prepare",
  "execute",
  "deallocate",
  "use",
]);

/** By name in small letters. */
const namedStatements = new WeakMap<Session, Map<string, NamedStatement>>();

function statementsOf(session: Session): Map<string, NamedStatement> {
  let statements = namedStatements.get(session);
  if (statements === undefined) namedStatements.set(session, statements = new Map());
  return statements;
}

/** Those of the protocol, and those made here. */
function countPrepared({ sessions, status }: Instance): number {
  let count = status.get("Prepared_stmt_count") ?? 0;
  for (const session of sessions.values()) count += namedStatements.get(session)?.size ?? 0;
  return count;
}

function forget(session: Session, name: string): boolean {
  const statements = statementsOf(session);
  if (statements.get(name.toLowerCase())?.isRunning) throw ER_PS_NO_RECURSION();
  return statements.delete(name.toLowerCase());
}

function sourceText(session: Session, { value, type }: TypedValue): string {
  if (value === null) return "NULL";
  const text = formatter(type)(value as never);
  return isByteString(type) ? getCharset(session.settings.characterSetClient).decode(text) : text;
}

function* prepare(context: StatementContext, { name, source }: Prepare): Task<Outcome> {
  const { session } = context;
  const sql = sourceText(session, yield* evaluate(context, source));
  forget(session, name);
  const limit = session.variables.number("max_prepared_stmt_count");
  if (countPrepared(session.instance) >= limit) throw ER_MAX_PREPARED_STMT_COUNT_REACHED({ limit });
  const { statement, placeholderCount } = parseStatement(sql, {
    sqlMode: session.sqlMode,
    allowMultipleStatements: false,
  });
  if (UNPREPARABLE.has(statement.kind)) throw ER_UNSUPPORTED_PS();
  // A stored program's variables are out of its reach.
  const outside = { session, inputs: NO_INPUTS, sink: context.sink, run: context.run };
  describeStatement(outside, statement, placeholderCount);
  const prepared = { statement, placeholderCount, database: session.database, isRunning: false };
  statementsOf(session).set(name.toLowerCase(), prepared);
  return { ...DONE, info: "Statement prepared" };
}

function* execute(context: StatementContext, { name, using }: Execute): Task<Outcome> {
  const { session } = context;
  const prepared = statementsOf(session).get(name.toLowerCase());
  // The warnings are kept only for a prepared SHOW WARNINGS.
  if (prepared?.statement.kind !== "showWarnings") session.diagnostics.clear();
  if (prepared === undefined) throw ER_UNKNOWN_STMT_HANDLER({ name, command: "EXECUTE" });
  if (prepared.isRunning) throw ER_PS_NO_RECURSION();
  if (using.length !== prepared.placeholderCount) throw ER_WRONG_ARGUMENTS({ name: "EXECUTE" });
  const given: TypedValue[] = [];
  for (const expression of using) given.push(yield* evaluate(context, expression));
  const inputs = {
    values: given.map(({ value }) => value),
    types: given.map(({ type }) => type),
    using,
  };

  const { database } = session;
  session.database = prepared.database;
  prepared.isRunning = true;
  try {
    return yield* context.run(prepared.statement, inputs, context.sink);
  } finally {
    prepared.isRunning = false;
    // If they are the same, the statement may have dropped it.
    if (database !== prepared.database) session.database = database;
  }
}

function deallocate({ session }: StatementContext, { name }: Deallocate): Outcome {
  if (forget(session, name)) return DONE;
  throw ER_UNKNOWN_STMT_HANDLER({ name, command: "DEALLOCATE PREPARE" });
}

export const PREPARED_STATEMENTS: StatementHandlers = {
  prepare: { run: prepare },
  execute: { keepsDiagnostics: true, run: execute },
  deallocate: { run: deallocate },
};
