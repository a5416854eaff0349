/** PREPARE, EXECUTE and DEALLOCATE: the prepared statements that are made in SQL, by name. */
import type { Task } from "../base/task.ts";
import { evaluate } from "../dml/mod.ts";
import { ER_WRONG_ARGUMENTS } from "../errors/general.ts";
import { ER_MAX_PREPARED_STMT_COUNT_REACHED, ER_UNKNOWN_STMT_HANDLER } from "../errors/protocol.ts";
import { ER_PS_NO_RECURSION, ER_UNSUPPORTED_PS } from "../errors/session.ts";
import type { Execution } from "../execution/execution.ts";
import { asPrepared, type TextSettings, textSettingsOf } from "../execution/inputs.ts";
import { DONE, type Outcome } from "../execution/results.ts";
import type { Instance, Session } from "../session/session.ts";
import { commandOf } from "../sql/command_names.ts";
import {
  type Deallocate,
  type Execute,
  parseWithPauses,
  type Prepare,
  type Statement,
} from "../sql/mod.ts";
import { formatter } from "../values/conversion/mod.ts";
import { placeholderStringType } from "../values/placeholder_types.ts";
import { getCharset } from "../values/text/mod.ts";
import { isByteString, type TypedValue } from "../values/types.ts";

interface NamedStatement {
  readonly statement: Statement;
  readonly placeholderCount: number;
  /** Its names are read in the database that was current when it was prepared. */
  readonly database: string | null;
  readonly settings: TextSettings;
  isRunning: boolean;
}

const UNPREPARABLE: ReadonlySet<Statement["kind"]> = new Set([
  "prepare",
  "execute",
  "deallocate",
  "use",
  "createEvent",
  "alterEvent",
  "dropEvent",
  "xaStart",
  "xaEnd",
  "xaPrepare",
  "xaCommit",
  "xaRollback",
  "xaRecover",
]);

/** By name in small letters. */
const namedStatements = new WeakMap<Session, Map<string, NamedStatement>>();

function statementsOf({ session }: Execution): Map<string, NamedStatement> {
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

function forget(execution: Execution, name: string): boolean {
  const statements = statementsOf(execution);
  if (statements.get(name.toLowerCase())?.isRunning) throw ER_PS_NO_RECURSION();
  return statements.delete(name.toLowerCase());
}

function sourceText(execution: Execution, { value, type }: TypedValue): string {
  if (value === null) return "NULL";
  const text = formatter(type)(value as never);
  return isByteString(type) ? getCharset(execution.settings.characterSetClient).decode(text) : text;
}

export function* prepare(execution: Execution, { name, source }: Prepare): Task<Outcome> {
  const sql = sourceText(execution, yield* evaluate(execution, source));
  forget(execution, name);
  const limit = execution.variables.number("max_prepared_stmt_count");
  if (countPrepared(execution.instance) >= limit) {
    throw ER_MAX_PREPARED_STMT_COUNT_REACHED({ limit });
  }
  const { statement, placeholderCount, warnings } = yield* parseWithPauses(sql, {
    sqlMode: execution.sqlMode,
    foldsNames: execution.instance.catalog.nameCase.folds,
    allowMultipleStatements: false,
  });
  execution.diagnostics.addWarnings(warnings);
  if (UNPREPARABLE.has(statement.kind)) throw ER_UNSUPPORTED_PS();
  yield* execution.layers.describeStatement(execution, statement, placeholderCount);
  const prepared = {
    statement,
    placeholderCount,
    database: execution.database,
    settings: textSettingsOf(execution.settings),
    isRunning: false,
  };
  statementsOf(execution).set(name.toLowerCase(), prepared);
  return { ...DONE, info: "Statement prepared" };
}

export function* execute(execution: Execution, { name, using }: Execute): Task<Outcome> {
  const prepared = statementsOf(execution).get(name.toLowerCase());
  // The warnings are kept only for a prepared SHOW WARNINGS.
  if (prepared?.statement.kind !== "showWarnings") execution.diagnostics.clear();
  if (prepared === undefined) throw ER_UNKNOWN_STMT_HANDLER({ name, command: "EXECUTE" });
  if (prepared.isRunning) throw ER_PS_NO_RECURSION();
  if (using.length !== prepared.placeholderCount) throw ER_WRONG_ARGUMENTS({ name: "EXECUTE" });
  const given: TypedValue[] = [];
  for (const expression of using) given.push(yield* evaluate(execution, expression));
  const inputs = {
    values: given.map(({ value }) => value),
    // Text yields its collation as a literal does.
    types: given.map(({ type, value }) =>
      type.kind === "string" ? placeholderStringType(String(value).length, type.collation) : type
    ),
    using,
  };

  execution.session.meter.countInner(commandOf(prepared.statement));
  prepared.isRunning = true;
  try {
    return yield* execution.run(prepared.statement, {
      inputs: asPrepared(inputs, prepared.settings, execution.settings),
      database: prepared.database,
    });
  } finally {
    prepared.isRunning = false;
  }
}

export function deallocate(execution: Execution, { name }: Deallocate): Outcome {
  if (forget(execution, name)) return DONE;
  throw ER_UNKNOWN_STMT_HANDLER({ name, command: "DEALLOCATE PREPARE" });
}
