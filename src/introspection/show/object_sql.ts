/** The statements that would create a database, view, trigger, routine or event again. */
import { formatDataType } from "../../catalog/data_types.ts";
import type {
  Authorship,
  DatabaseDefinition,
  EventDefinition,
  RoutineDefinition,
  TriggerDefinition,
} from "../../catalog/definitions.ts";
import type { Execution } from "../../execution/execution.ts";
import { formatEvery, zoneOf } from "../../programs/events/timetable.ts";
import { printQuery, type Query, quoteIdentifier } from "../../sql/mod.ts";
import { quoteNameList, quoteQualified } from "../../sql/printer/quoting.ts";
import { parseSqlMode } from "../../values/sql_mode.ts";
import { formatDatetime, stampFromEpoch } from "../../values/temporal/mod.ts";
import type { SqlType } from "../../values/types.ts";
import { charsetOf, collationOf } from "../information_schema/type_facts.ts";
import type { ViewAnalysis } from "../information_schema/view_analysis.ts";
import { definerClause, quoteText, requote } from "./quoting.ts";
import { needsCollateClause, words } from "./table_sql.ts";

export function createDatabaseSql(
  execution: Execution,
  { name, collation, isReadOnly }: DatabaseDefinition,
  ifNotExists: boolean,
): string {
  return words(
    "CREATE DATABASE",
    ifNotExists && "/*!32312 IF NOT EXISTS*/",
    requote(quoteIdentifier(execution.instance.catalog.spellingOf(name)), execution),
    `/*!40100 DEFAULT CHARACTER SET ${charsetOf(collation)}`,
    needsCollateClause(collation) && `COLLATE ${collation}`,
    "*/ /*!80016 DEFAULT ENCRYPTION='N' */",
    isReadOnly && "/* READ ONLY = 1 */",
  );
}

/** The names that a query gives to its columns, where it has a select list. */
function aliasesOf({ body }: Query): (string | undefined)[] {
  if (body.kind === "query") return aliasesOf(body);
  if (body.kind === "setOperation") return aliasesOf(body.operands[0]);
  if (body.kind === "values") return [];
  return body.items.map((item) => item.kind === "expression" ? item.alias : undefined);
}

/** Seen from its own database a view names none, so that a dump can be loaded into another. */
export function createViewSql(execution: Execution, view: ViewAnalysis): string {
  const { algorithm, definer, security, checkOption, columns } = view.definition;
  const isAtHome = execution.database === view.database;
  const { catalog } = execution.instance;
  const query = view.shownQuery(catalog, !isAtHome);
  const aliases = aliasesOf(query);
  const text = words(
    `CREATE ALGORITHM=${algorithm} ${definerClause(definer)} SQL SECURITY ${security} VIEW`,
    quoteQualified(
      isAtHome ? undefined : catalog.spellingOf(view.database),
      catalog.spellingOf(view.database, view.name),
    ),
    columns.some((name, at) => name !== aliases[at]) && quoteNameList(columns),
    `AS ${printQuery(query)}`,
    checkOption !== "NONE" && `WITH ${checkOption} CHECK OPTION`,
  );
  return requote(text, execution);
}

/** A program's body is kept as written, so all of its text is for the mode it was written in. */
export function modeOf({ sqlMode }: Authorship): number {
  const mode = parseSqlMode(sqlMode);
  return typeof mode === "number" ? mode : 0;
}

export function createTriggerSql(
  execution: Execution,
  table: string,
  trigger: TriggerDefinition,
): string {
  const { definer, name, timing, event, body } = trigger;
  const head = `CREATE ${definerClause(definer)} TRIGGER ${quoteIdentifier(name)} ${timing} ` +
    `${event} ON ${quoteIdentifier(table)} FOR EACH ROW`;
  return `${requote(head, execution, modeOf(trigger))} ${body}`;
}

function returnsClause(type: SqlType): string {
  const collation = collationOf(type);
  return words(
    `RETURNS ${formatDataType(type)}`,
    collation && `CHARSET ${charsetOf(collation)}`,
    collation && needsCollateClause(collation) && `COLLATE ${collation}`,
  );
}

export function createRoutineSql(execution: Execution, routine: RoutineDefinition): string {
  const { definer, kind, name, returns, dataAccess, comment } = routine;
  const mode = modeOf(routine);
  const head = `CREATE ${definerClause(definer)} ${kind} ${quoteIdentifier(name)}`;
  const traits = [
    dataAccess !== "CONTAINS SQL" && dataAccess,
    routine.deterministic && "DETERMINISTIC",
    routine.security === "INVOKER" && "SQL SECURITY INVOKER",
    comment && `COMMENT ${quoteText(comment, mode)}`,
  ];
  return [
    words(
      `${requote(head, execution, mode)}(${routine.parameterText})`,
      returns && returnsClause(returns),
    ),
    ...traits.filter(Boolean).map((trait) => `    ${trait}`),
    routine.body,
  ].join("\n");
}

export const EVENT_STATUSES = {
  ENABLED: "ENABLE",
  DISABLED: "DISABLE",
  REPLICA_SIDE_DISABLED: "DISABLE ON REPLICA",
};

export function scheduleSql(event: EventDefinition): string {
  const { schedule } = event;
  const time = (seconds: number): string =>
    `'${formatDatetime(stampFromEpoch(seconds, zoneOf(event)), 0)}'`;
  if (schedule.at !== undefined) return `AT ${time(schedule.at)}`;
  return words(
    `EVERY ${formatEvery(schedule)} ${schedule.unit} STARTS ${time(schedule.starts)}`,
    schedule.ends !== undefined && `ENDS ${time(schedule.ends)}`,
  );
}

export function createEventSql(execution: Execution, event: EventDefinition): string {
  const { definer, name, isPreserved, status, comment, body } = event;
  return words(
    requote(`CREATE ${definerClause(definer)} EVENT ${quoteIdentifier(name)}`, execution),
    `ON SCHEDULE ${scheduleSql(event)}`,
    `ON COMPLETION ${isPreserved ? "PRESERVE" : "NOT PRESERVE"} ${EVENT_STATUSES[status]}`,
    comment && `COMMENT ${quoteText(comment, modeOf(event))}`,
    `DO ${body}`,
  );
}
