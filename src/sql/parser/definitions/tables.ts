/** The statements that make, drop, rename, empty and maintain tables. */
import { wordSet } from "../../lexer/keywords.ts";
import type { ObjectName } from "../../tree/query.ts";
import type {
  AnnounceTable,
  CreateTable,
  DropTable,
  HistogramChange,
  MaintainTables,
  RenameTable,
  TableElement,
  TruncateTable,
} from "../../tree/table.ts";
import { parseDuplicateHandling } from "../files.ts";
import { parseCount, parseString } from "../literals.ts";
import { acceptIfExists, acceptIfNotExists, parseName, parseObjectName } from "../names.ts";
import type { Parser } from "../parser.ts";
import { parseQuery } from "../queries.ts";
import { atParenthesizedQuery } from "../row_changes.ts";
import { parseColumnDefinition } from "./columns.ts";
import { atConstraint, parseConstraint } from "./constraints.ts";
import { parsePartitionBy } from "./partitions.ts";
import { parseTableOptions } from "./table_options.ts";

const MAINTENANCE_OPTIONS = wordSet("CHANGED EXTENDED FAST MEDIUM QUICK USE_FRM");

export function parseCreateTable(parser: Parser, orReplace: boolean): CreateTable | AnnounceTable {
  const temporary = parser.accept("TEMPORARY");
  parser.expect("TABLE");
  const blank: CreateTable = {
    kind: "createTable",
    orReplace,
    temporary,
    ifNotExists: acceptIfNotExists(parser),
    table: parseObjectName(parser),
    elements: [],
    options: { others: [] },
    onDuplicate: "error",
  };
  if (parser.at("LIKE")) return { ...blank, like: parseLike(parser) };
  if (parser.at("(") && parser.peek() === "LIKE") {
    return { ...blank, like: parser.parenthesized(parseLike) };
  }

  const hasElements = parser.at("(") && !atParenthesizedQuery(parser);
  const elements = hasElements ? parser.withoutPlaceholders(parseTableElements) : [];
  const options = parseTableOptions(parser, true);
  const partitionBy = parser.at("PARTITION") ? parsePartitionBy(parser) : undefined;
  if (!temporary && parser.acceptAll("START", "TRANSACTION")) {
    const late = partitionBy ?? (parser.at("PARTITION") ? parsePartitionBy(parser) : undefined);
    const creation = { ...blank, elements, options, partitionBy: late, startsTransaction: true };
    return { kind: "announceTable", creation };
  }
  if (parser.atStatementEnd()) return { ...blank, elements, options, partitionBy };
  const onDuplicate = parseDuplicateHandling(parser);
  parser.accept("AS");
  return { ...blank, elements, options, partitionBy, onDuplicate, query: parseQuery(parser) };
}

function parseLike(parser: Parser): ObjectName {
  parser.expect("LIKE");
  return parseObjectName(parser);
}

export function parseTableElements(parser: Parser): TableElement[] {
  return parser.parenthesizedList(parseTableElement).filter((element?: TableElement) =>
    element !== undefined
  );
}

function parseTableElement(parser: Parser): TableElement | undefined {
  if (parser.acceptAll("PERIOD", "FOR")) throw parser.onlyInMariaDb("PERIOD FOR");
  return atConstraint(parser) ? parseConstraint(parser).constraint : parseColumnDefinition(parser);
}

export function parseDropTable(parser: Parser): DropTable {
  const temporary = parser.accept("TEMPORARY");
  parser.expectAny("TABLE", "TABLES");
  const ifExists = acceptIfExists(parser);
  const tables = parser.list(parseObjectName);
  parser.acceptAny("RESTRICT", "CASCADE");
  return { kind: "dropTable", temporary, ifExists, tables };
}

export function parseRenameTable(parser: Parser): RenameTable {
  parser.expectAny("TABLE", "TABLES");
  const renames = parser.list(() => {
    const from = parseObjectName(parser);
    parser.expect("TO");
    return { from, to: parseObjectName(parser) };
  });
  return { kind: "renameTable", renames };
}

export function parseTruncate(parser: Parser): TruncateTable {
  parser.expect("TRUNCATE");
  parser.accept("TABLE");
  return { kind: "truncateTable", table: parseObjectName(parser) };
}

export function parseMaintenance(parser: Parser): MaintainTables {
  const operation = parser.expectChoice("CHECK", "REPAIR", "OPTIMIZE", "ANALYZE", "CHECKSUM");
  parser.acceptAny("NO_WRITE_TO_BINLOG", "LOCAL");
  if (
    operation !== "check" || !parser.acceptExtension("MariaDB's options and attributes", "VIEW")
  ) parser.expectAny("TABLE", "TABLES");
  const tables = parser.list(parseObjectName);
  if (operation === "analyze" && parser.peek() === "HISTOGRAM") {
    return {
      kind: "maintainTables",
      operation,
      tables,
      options: [],
      histograms: parseHistogramChange(parser),
    };
  }
  return { kind: "maintainTables", operation, tables, options: parseMaintenanceOptions(parser) };
}

export function parseMaintenanceOptions(parser: Parser): string[] {
  const options: string[] = [];
  while (true) {
    if (MAINTENANCE_OPTIONS.has(parser.key)) options.push(parser.expectWord());
    else if (parser.acceptAll("FOR", "UPGRADE")) options.push("FOR UPGRADE");
    else if (
      parser.acceptExtension("MariaDB's options and attributes", "PERSISTENT", "FOR", "ALL")
    ) options.push("PERSISTENT FOR ALL");
    else return options;
  }
}

function parseHistogramChange(parser: Parser): HistogramChange {
  const action = parser.expectChoice("UPDATE", "DROP");
  parser.expectAll("HISTOGRAM", "ON");
  const columns = parser.list(parseName);
  if (action === "drop") return { action, columns };
  if (parser.acceptAll("USING", "DATA")) return { action, columns, data: parseString(parser) };
  let buckets: number | undefined;
  if (parser.accept("WITH")) {
    buckets = parseCount(parser);
    parser.expect("BUCKETS");
  }
  const updating = parser.acceptAny("AUTO", "MANUAL");
  if (updating !== undefined) parser.expect("UPDATE");
  return { action, columns, buckets, updatesItself: updating === "AUTO" };
}
