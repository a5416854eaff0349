/** ALTER TABLE, and CREATE INDEX and DROP INDEX, which are short for it. */
import { ER_UNKNOWN_ALTER_ALGORITHM, ER_UNKNOWN_ALTER_LOCK } from "../../../errors/schema.ts";
import type { PartitionAction } from "../../tree/partition.ts";
import type { ObjectName } from "../../tree/query.ts";
import type {
  AlterAction,
  AlterTable,
  ColumnPosition,
  MaintainTables,
  TableElement,
} from "../../tree/table.ts";
import { parseDirection } from "../clauses.ts";
import {
  acceptCharsetKeyword,
  acceptExtraIfExists,
  acceptExtraIfNotExists,
  parseCharset,
  parseCharsetNameOrDefault,
  parseColumnReference,
  parseDefinedName,
  parseName,
  parseObjectName,
} from "../names.ts";
import type { Parser } from "../parser.ts";
import {
  parseColumnDefault,
  parseColumnDefinition,
  parseInvisible,
  WORDS_FOR_NOW,
} from "./columns.ts";
import { atConstraint, finishKey, parseConstraint, parseIndexMethod } from "./constraints.ts";
import {
  acceptPartitionAction,
  acceptPartitionVerb,
  parsePartitionBy,
  parsePartitionNames,
} from "./partitions.ts";
import { parseTableOptions } from "./table_options.ts";
import { parseMaintenanceOptions, parseTableElements } from "./tables.ts";

/** How to make a change, which has no bearing on its result. */
type Method = Pick<AlterTable, "algorithm" | "lock">;

export function parseAlterTable(parser: Parser): AlterTable | MaintainTables {
  parser.acceptExtension("MariaDB's options and attributes", "ONLINE");
  const ignore = parser.acceptExtension("ALTER IGNORE TABLE", "IGNORE");
  parser.expect("TABLE");
  const ifExists = acceptExtraIfExists(parser);
  const table = parseObjectName(parser);
  const operation = acceptPartitionVerb(parser, "ANALYZE", "CHECK", "OPTIMIZE", "REPAIR");
  if (operation !== undefined) {
    const partitions = parsePartitionNames(parser);
    const options = parseMaintenanceOptions(parser);
    return { kind: "maintainTables", operation, tables: [table], partitions, options };
  }
  const actions: AlterAction[] = [];
  const method: Method = {};
  const onPartitions = parseClauses(parser, actions, method);
  if (onPartitions !== undefined) actions.push({ kind: "alterPartitions", action: onPartitions });
  else if (parser.acceptAll("REMOVE", "PARTITIONING")) actions.push({ kind: "removePartitioning" });
  else if (parser.at("PARTITION")) actions.push(parsePartitionBy(parser));
  return { kind: "alterTable", ignore, ifExists, table, actions, indexStatement: false, ...method };
}

/** Adds to `actions` and `method`. An action on partitions may follow nothing but a method. */
function parseClauses(
  parser: Parser,
  actions: AlterAction[],
  method: Method,
): PartitionAction | undefined {
  if (parser.atStatementEnd() || parser.at("PARTITION") || parser.at("REMOVE")) return undefined;
  for (let clause; (clause = acceptMethod(parser)) !== undefined;) {
    Object.assign(method, clause);
    if (!parser.accept(",")) return undefined;
  }
  const onPartitions = acceptPartitionAction(parser);
  for (const clause of onPartitions === undefined ? parser.list(parseClause).flat() : []) {
    if ("kind" in clause) actions.push(clause);
    else Object.assign(method, clause);
  }
  return onPartitions;
}

export function parseCreateIndex(parser: Parser, orReplace: boolean): AlterTable {
  const type = parser.at("INDEX") ? "index" : parser.expectChoice("UNIQUE", "FULLTEXT", "SPATIAL");
  parser.expect("INDEX");
  const ifNotExists = acceptExtraIfNotExists(parser);
  const name = parseName(parser);
  const using = parseIndexMethod(parser);
  parser.expect("ON");
  const table = parseObjectName(parser);
  const constraint = finishKey(parser, { type, name, using });
  const actions: AlterAction[] = [{ kind: "addConstraint", ifNotExists, constraint }];
  if (orReplace) actions.unshift({ kind: "dropIndex", ifExists: true, name });
  return finishIndexStatement(parser, table, actions);
}

export function parseDropIndex(parser: Parser): AlterTable {
  parser.expect("INDEX");
  const ifExists = acceptExtraIfExists(parser);
  const name = parseName(parser);
  parser.expect("ON");
  const table = parseObjectName(parser);
  return finishIndexStatement(parser, table, [{ kind: "dropIndex", ifExists, name }]);
}

function finishIndexStatement(
  parser: Parser,
  table: ObjectName,
  actions: AlterAction[],
): AlterTable {
  const method: Method = {};
  for (let clause = acceptMethod(parser); clause !== undefined; clause = acceptMethod(parser)) {
    Object.assign(method, clause);
  }
  return {
    kind: "alterTable",
    ignore: false,
    ifExists: false,
    table,
    actions,
    indexStatement: true,
    ...method,
  };
}

function acceptMethod(parser: Parser): Method | undefined {
  if (parser.accept("ALGORITHM")) {
    const extra = parser.allows("MariaDB's options and attributes") ? ["nocopy"] as const : [];
    const choices = ["instant", "inplace", "copy", ...extra] as const;
    return { algorithm: parseMethodChoice(parser, choices, ER_UNKNOWN_ALTER_ALGORITHM) };
  }
  if (parser.accept("LOCK")) {
    const choices = ["none", "shared", "exclusive"] as const;
    return { lock: parseMethodChoice(parser, choices, ER_UNKNOWN_ALTER_LOCK) };
  }
  const isIdle = parser.acceptAll("WITH", "VALIDATION") ||
    parser.acceptAll("WITHOUT", "VALIDATION");
  return isIdle ? {} : undefined;
}

function parseMethodChoice<Choice extends string>(
  parser: Parser,
  choices: readonly Choice[],
  unknown: (details: { name: string }) => Error,
): Choice | undefined {
  parser.accept("=");
  if (parser.accept("DEFAULT")) return undefined;
  const name = parseName(parser);
  const choice = choices.find((each) => each === name.toLowerCase());
  if (choice === undefined) throw unknown({ name });
  return choice;
}

/** What stands between two commas. */
function parseClause(parser: Parser): Method | AlterAction | AlterAction[] {
  refuseStorageAction(parser);
  const method = acceptMethod(parser);
  if (method !== undefined) return method;
  if (parser.accept("ADD")) return parseAdd(parser);
  if (parser.accept("DROP")) return parseDrop(parser);
  if (parser.at("CHANGE") || parser.at("MODIFY")) return parseChange(parser);
  if (parser.accept("ALTER")) return parseAlter(parser);
  if (parser.accept("RENAME")) return parseRename(parser);
  if (parser.accept("CONVERT")) return parseConvert(parser);
  if (parser.acceptAll("ENABLE", "KEYS")) return { kind: "enableKeys" };
  if (parser.acceptAll("DISABLE", "KEYS")) return { kind: "disableKeys" };
  if (parser.accept("FORCE")) return { kind: "force" };
  if (parser.acceptAll("ORDER", "BY")) {
    const parts = parser.list(() => ({
      column: parseColumnReference(parser).name,
      descending: parseDirection(parser),
    }));
    return { kind: "orderBy", parts };
  }
  const { start } = parser;
  const options = parseTableOptions(parser, false);
  if (parser.start === start) throw parser.syntaxError();
  return { kind: "setOptions", options };
}

function refuseStorageAction(parser: Parser): void {
  if (/^SECONDARY_(UN)?LOAD$/.test(parser.key)) {
    throw parser.unsupported(`ALTER TABLE ... ${parser.key}`);
  }
  const verb = parser.acceptAny("DISCARD", "IMPORT");
  if (verb !== undefined) throw parser.unsupported(`ALTER TABLE ... ${verb} TABLESPACE`);
}

function parseAdd(parser: Parser): AlterAction | AlterAction[] {
  parser.accept("COLUMN");
  if (atConstraint(parser)) {
    const { ifNotExists, constraint } = parseConstraint(parser);
    return constraint === undefined ? [] : { kind: "addConstraint", ifNotExists, constraint };
  }
  const ifNotExists = acceptExtraIfNotExists(parser);
  const add = (element: TableElement, position?: ColumnPosition): AlterAction =>
    element.kind === "columnDefinition"
      ? { kind: "addColumn", ifNotExists, column: element, position }
      : { kind: "addConstraint", ifNotExists, constraint: element };
  if (parser.at("(")) {
    return parseTableElements(parser).map((element: TableElement) => add(element));
  }
  return add(parseColumnDefinition(parser), parsePosition(parser));
}

function parsePosition(parser: Parser): ColumnPosition | undefined {
  if (parser.accept("FIRST")) return "first";
  return parser.accept("AFTER") ? { after: parseName(parser) } : undefined;
}

function parseDrop(parser: Parser): AlterAction {
  if (parser.acceptAll("PRIMARY", "KEY")) return { kind: "dropPrimaryKey" };
  let kind: Extract<AlterAction["kind"], `drop${string}`> = "dropColumn";
  if (parser.acceptAny("INDEX", "KEY")) kind = "dropIndex";
  else if (parser.acceptAll("FOREIGN", "KEY")) kind = "dropForeignKey";
  else if (parser.accept("CHECK")) kind = "dropCheck";
  else if (parser.accept("CONSTRAINT")) kind = "dropConstraint";
  else parser.accept("COLUMN");
  const ifExists = acceptExtraIfExists(parser);
  const name = parseDefinedName(parser);
  if (kind === "dropColumn") parser.acceptAny("RESTRICT", "CASCADE");
  return { kind, ifExists, name };
}

function parseChange(parser: Parser): AlterAction {
  const renames = parser.expectWord() === "CHANGE";
  parser.accept("COLUMN");
  const ifExists = acceptExtraIfExists(parser);
  const oldName = renames ? parseDefinedName(parser) : undefined;
  const column = parseColumnDefinition(parser);
  const name = oldName ?? column.name;
  return { kind: "changeColumn", ifExists, name, column, position: parsePosition(parser) };
}

function parseAlter(parser: Parser): AlterAction {
  const subject = parser.acceptAny("INDEX", "KEY", "CHECK", "CONSTRAINT", "COLUMN");
  const name = parseName(parser);
  if (subject === "INDEX" || subject === "KEY") {
    if (parser.at("IGNORED") || parser.at("NOT")) {
      parser.requireExtension("MariaDB's options and attributes");
    }
    const invisible = parser.accept("IGNORED") ||
      (!parser.acceptAll("NOT", "IGNORED") && parseInvisible(parser));
    return { kind: "setIndexVisibility", name, invisible };
  }
  if (subject === "CHECK" || subject === "CONSTRAINT") {
    const enforced = !parser.accept("NOT");
    parser.expect("ENFORCED");
    return { kind: "setEnforcement", name, enforced };
  }
  if (parser.acceptAll("DROP", "DEFAULT")) return { kind: "setDefault", name };
  parser.expect("SET");
  if (WORDS_FOR_NOW.has(parser.peek())) {
    parser.requireExtension("DEFAULT expression without parentheses");
  }
  return parser.accept("DEFAULT")
    ? { kind: "setDefault", name, default: parseColumnDefault(parser) }
    : { kind: "setColumnVisibility", name, invisible: parseInvisible(parser) };
}

function parseRename(parser: Parser): AlterAction {
  const subject = parser.acceptAny("COLUMN", "INDEX", "KEY");
  if (subject === undefined) {
    parser.acceptAny("TO", "AS", "=");
    return { kind: "renameTo", table: parseObjectName(parser) };
  }
  const from = parseName(parser);
  parser.expect("TO");
  const kind = subject === "COLUMN" ? "renameColumn" : "renameIndex";
  return { kind, from, to: parseName(parser) };
}

function parseConvert(parser: Parser): AlterAction {
  parser.expect("TO");
  if (!acceptCharsetKeyword(parser)) throw parser.syntaxError();
  const charset = parser.accept("DEFAULT") ? "default" : parseCharset(parser);
  const collation = parser.accept("COLLATE") ? parseCharsetNameOrDefault(parser) : undefined;
  return { kind: "convertCharset", charset, collation };
}
