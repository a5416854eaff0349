/** Prints queries, in the style and under the invariant of `expressions.ts`. */
import type { Expression } from "../expression_tree.ts";
import type {
  CommonTable,
  IndexHint,
  Join,
  JsonFallback,
  JsonTableColumn,
  Locking,
  Query,
  Select,
  SelectItem,
  SetOperation,
  TableExpression,
} from "../query_tree.ts";
import { hasClauses } from "../parser/queries.ts";
import { printDataType } from "./atoms.ts";
import {
  FULLY_PARENTHESIZED_DEPTH,
  printAt,
  printList,
  printOrderItems,
  printWindow,
} from "./expressions.ts";
import { quoteIdentifier, quoteNameList, quoteQualified, quoteString } from "./quoting.ts";

const JOIN_WORDS = {
  inner: "join",
  left: "left join",
  right: "right join",
  straight: "straight_join",
} as const;
const HINT_PURPOSES = {
  join: " FOR JOIN",
  order: " FOR ORDER BY",
  group: " FOR GROUP BY",
} as const;
const LOCK_WAITS = { wait: "", nowait: " nowait", skip: " skip locked" } as const;

export function printQuery(query: Query): string {
  return printQueryAt(query, 0);
}

export function printQueryAt(query: Query, depth: number): string {
  const clauses: string[] = [];
  if (query.with !== undefined) {
    const tables = query.with.tables.map((table: CommonTable) =>
      printCommonTable(table, depth + 1)
    );
    clauses.push(query.with.recursive ? "with recursive" : "with", tables.join(", "));
  }
  clauses.push(printBody(query.body, depth));
  if (query.orderBy.length > 0) clauses.push("order by", printOrderItems(query.orderBy, depth));
  if (query.limit !== undefined) {
    const { count, offset } = query.limit;
    clauses.push("limit", printAt(count, depth));
    if (offset !== undefined) clauses.push("offset", printAt(offset, depth));
  }
  if (query.locking !== undefined) clauses.push(printLocking(query.locking));
  return clauses.join(" ");
}

function printColumnNames(columns: readonly string[] | undefined): string {
  return columns === undefined ? "" : ` ${quoteNameList(columns)}`;
}

function printCommonTable({ name, columns, query }: CommonTable, depth: number): string {
  return `${quoteIdentifier(name)}${printColumnNames(columns)} as (${printQueryAt(query, depth)})`;
}

function printLocking({ mode, tables, whenLocked }: Locking): string {
  const of = tables.length === 0 ? "" : ` of ${tables.map(quoteIdentifier).join(",")}`;
  return `for ${mode}${of}${LOCK_WAITS[whenLocked]}`;
}

function printBody(body: Query["body"], depth: number): string {
  switch (body.kind) {
    case "select":
      return printSelect(body, depth);
    case "query":
      return `(${printQueryAt(body, depth + 1)})`;
    case "values":
      return `values ${
        body.rows.map((row: readonly Expression[]) => `row(${printList(row, depth)})`).join(",")
      }`;
    case "setOperation":
      return body.operands.map((operand: Query, index: number) => {
        const text = printQueryAt(operand, depth + 1);
        return needsParentheses(body, operand, index) ? `(${text})` : text;
      }).join(` ${body.operator}${body.all ? " all" : ""} `);
  }
}

function needsParentheses(parent: SetOperation, operand: Query, index: number): boolean {
  if (hasClauses(operand)) return true;
  const { body } = operand;
  if (body.kind !== "setOperation") return false;
  const isIntersection = body.operator === "intersect";
  if (isIntersection !== (parent.operator === "intersect")) return !isIntersection;
  return index > 0 || (body.operator === parent.operator && body.all === parent.all);
}

function printSelect(select: Select, depth: number): string {
  const clauses = ["select"];
  if (select.distinct) clauses.push("distinct");
  if (select.straightJoin) clauses.push("straight_join");
  if (select.calculateFoundRows) clauses.push("sql_calc_found_rows");
  clauses.push(select.items.map((item: SelectItem) => printItem(item, depth)).join(","));
  if (select.from !== undefined) clauses.push("from", printTables(select.from, depth));
  if (select.where !== undefined) clauses.push("where", printAt(select.where, depth));
  if (select.groupBy.length > 0) clauses.push("group by", printOrderItems(select.groupBy, depth));
  if (select.rollup) clauses.push("with rollup");
  if (select.having !== undefined) clauses.push("having", printAt(select.having, depth));
  if (select.windows.length > 0) {
    const windows = select.windows.map(({ name, window }: Select["windows"][number]) =>
      `${quoteIdentifier(name)} AS ${printWindow(window, depth)}`
    );
    clauses.push("window", windows.join(", "));
  }
  return clauses.join(" ");
}

function printItem(item: SelectItem, depth: number): string {
  if (item.kind === "star") {
    return item.table === undefined ? "*" : `${quoteQualified(item.database, item.table)}.*`;
  }
  const alias = item.alias === undefined ? "" : ` AS ${quoteIdentifier(item.alias)}`;
  return printAt(item.expression, depth) + alias;
}

function printTables(tables: TableExpression, depth: number, isRightSide = false): string {
  switch (tables.kind) {
    case "table": {
      const words = [quoteQualified(tables.table.database, tables.table.name)];
      if (tables.alias !== undefined) words.push(quoteIdentifier(tables.alias));
      return [...words, ...tables.hints.map(printHint)].join(" ");
    }
    case "derived": {
      const query = `${tables.lateral ? "lateral " : ""}(${printQueryAt(tables.query, depth + 1)})`;
      return `${query} ${quoteIdentifier(tables.alias)}${printColumnNames(tables.columns)}`;
    }
    case "jsonTable": {
      const source = `${printAt(tables.document, depth + 1)}, ${quoteString(tables.path)}`;
      const columns = printJsonColumns(tables.columns);
      return `json_table(${source} ${columns}) ${quoteIdentifier(tables.alias)}`;
    }
    case "join": {
      const text = printJoin(tables, depth + 1);
      return isRightSide || depth < FULLY_PARENTHESIZED_DEPTH ? `(${text})` : text;
    }
  }
}

function printJoin(join: Join, depth: number): string {
  const operator = (join.natural ? "natural " : "") + JOIN_WORDS[join.type];
  const text = `${printTables(join.left, depth)} ${operator} ${
    printTables(join.right, depth, true)
  }`;
  if (join.on !== undefined) return `${text} on(${printAt(join.on, depth)})`;
  return join.using === undefined ? text : `${text} using ${quoteNameList(join.using)}`;
}

function printHint({ action, purpose, indexes }: IndexHint): string {
  const scope = purpose === undefined ? "" : HINT_PURPOSES[purpose];
  return `${action.toUpperCase()} INDEX${scope} ${quoteNameList(indexes)}`;
}

function printJsonColumns(columns: readonly JsonTableColumn[]): string {
  return `columns (${columns.map(printJsonColumn).join(", ")})`;
}

function printJsonColumn(column: JsonTableColumn): string {
  if (column.kind === "ordinality") return `${quoteIdentifier(column.name)} for ordinality`;
  const path = `path ${quoteString(column.path)}`;
  if (column.kind === "nested") return `nested ${path} ${printJsonColumns(column.columns)}`;
  const head = `${quoteIdentifier(column.name)} ${printDataType(column.type)}`;
  const fallbacks = printFallback(column.onEmpty, "empty") + printFallback(column.onError, "error");
  return `${head} ${column.kind === "exists" ? "exists " : ""}${path}${fallbacks}`;
}

function printFallback(fallback: JsonFallback, occasion: string): string {
  if (fallback === "null") return "";
  const action = fallback === "error" ? "error" : `default ${quoteString(fallback.json)}`;
  return ` ${action} on ${occasion}`;
}
