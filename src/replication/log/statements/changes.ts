/**
 * `binlog_format = STATEMENT`: a client's INSERT, UPDATE or DELETE is logged as it was written, so
 * that a replica runs it on its own rows. That is how the two are compared.
 *
 * Its rows are captured all the same, and give way to the text only if nothing but the tables
 * decided what it did. Otherwise they stay, and the client gets a note.
 *
 * @module
 */
import { SYSTEM_DATABASE } from "../../../access/mod.ts";
import type { Task } from "../../../base/task.ts";
import { ER_LOGGED_AS_ROWS } from "../../../errors/binary_log.ts";
import type { Execution } from "../../../execution/execution.ts";
import type { StatementHandler } from "../../../execution/handler.ts";
import type { Outcome } from "../../../execution/results.ts";
import {
  type Expression,
  type FunctionCall,
  type NamedTable,
  type ObjectName,
  type OfKind,
  parseStatement,
  type Statement,
} from "../../../sql/mod.ts";
import { findNodes, hasVariables } from "../../../sql/search.ts";
import { EMPTY_TAPE } from "../../../transaction/history/tape.ts";
import { getVariable } from "../../../variables/definitions.ts";
import { portableCollation } from "../../format/encode/collations.ts";
import { addQuery } from "./query_event.ts";
import { isMySqlSyntax } from "./script.ts";

const KINDS: readonly Statement["kind"][] = ["insert", "update", "delete"];
/** These change from statement to statement, but the event carries the statement's time. */
const OF_THE_CLOCK =
  /^(NOW|CUR(RENT_)?(DATE|TIME)|CURRENT_TIMESTAMP|LOCALTIME(STAMP)?|UTC_\w+|UNIX_TIMESTAMP)$/;
/** These depend on the server's libraries and tables, so a replica may give other values. */
const OF_THE_SERVER = /^(COMPRESS|CONVERT_TZ|STATEMENT_DIGEST(_TEXT)?)$/;
/** These decide values, and the event does not carry them. */
const UNLOGGED_SETTINGS = [
  "block_encryption_mode",
  "default_week_format",
  "div_precision_increment",
  "group_concat_max_len",
  "lc_time_names",
];

function isRepeatableCall({ instance, database }: Execution, call: FunctionCall): boolean {
  const { catalog, functions } = instance;
  const name = call.name.toUpperCase();
  const isStored = call.database !== undefined ||
    (database !== null && catalog.findRoutine(database, "FUNCTION", call.name) !== undefined);
  if (isStored || functions.isAdded(name) || OF_THE_SERVER.test(name)) return false;
  const { changesPer, usesRights } = functions.find(name) ?? {};
  return OF_THE_CLOCK.test(name) || (changesPer === undefined && !usesRights);
}

/** A stored table in which nothing computes values that the text does not show. */
function isPlainTable(execution: Execution, { database, name }: ObjectName): boolean {
  const table = execution.findTable(database ?? execution.database ?? "", name);
  if (table === undefined || table.isTemporary || table.database === SYSTEM_DATABASE) return false;
  const { triggers, columns } = table.definition;
  return triggers.length === 0 && columns.every((column) => column.default?.kind !== "expression");
}

/** Which rows a LIMIT leaves, or a replica's locks let it see, is not the tables' to decide. */
function isRepeatable(execution: Execution, statement: Statement, { insertId }: Outcome): boolean {
  const { variables, transaction } = execution;
  const tables = findNodes<NamedTable>(statement, "table").map(({ table }) => table);
  if (statement.kind === "insert") tables.push(statement.table);
  const limited = findNodes<{ kind: string; limit?: object }>(statement, "query", ...KINDS);
  return insertId === 0 && !hasVariables(statement) &&
    UNLOGGED_SETTINGS.every((name) => variables.get(name) === getVariable(name).initial) &&
    !transaction.current?.isolation.startsWith("read") &&
    limited.every(({ limit }) => limit === undefined) &&
    tables.every((name) => isPlainTable(execution, name)) &&
    findNodes<FunctionCall>(statement, "call").every((call) => isRepeatableCall(execution, call));
}

/** What the client sent, if that is this statement alone, and MySQL would read it alike. */
function textOf(execution: Execution, statement: Statement): string | undefined {
  const { session: { sql }, sqlMode } = execution;
  const hasOwnCollation = findNodes<OfKind<Expression, "collate">>(statement, "collate")
    .some(({ collation }) => portableCollation(collation) !== collation);
  if (sql === null || hasOwnCollation || !isMySqlSyntax(execution, sql)) return undefined;
  return parseStatement(sql, { sqlMode }).end < sql.length ? undefined : sql;
}

export function* runAsWritten(
  execution: Execution,
  statement: Statement,
  handler: StatementHandler<Statement>,
): Task<Outcome> {
  const { transaction } = execution;
  const start = transaction.current?.tape?.mark() ?? EMPTY_TAPE;
  const started = handler.run(execution, statement);
  const outcome = "hasRows" in started ? started : yield* started;
  const tape = transaction.current?.tape;
  const isClients = execution.parent === undefined && KINDS.includes(statement.kind);
  if (!isClients || tape === undefined || tape.size === start.size) return outcome;
  const sql = isRepeatable(execution, statement, outcome)
    ? textOf(execution, statement)
    : undefined;
  if (sql === undefined) execution.note(ER_LOGGED_AS_ROWS());
  else {
    tape.cutTo(start);
    addQuery(tape, execution, { sql, needsZone: true });
  }
  return outcome;
}
