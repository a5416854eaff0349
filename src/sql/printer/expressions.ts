/**
 * Prints expressions and queries as MySQL's SHOW CREATE does: names in backticks, keywords and functions in
 * small letters, and each operation in parentheses.
 *
 * Invariant: the text parses back to the same tree, under any `sql_mode` that keeps backslash
 * escapes. Only slots, the case of function names and the `text` of select items may differ.
 *
 * @module
 */
import {
  CALLED_WITHOUT_PARENTHESES,
  keyOfWord,
  RESERVED_FUNCTION_NAMES,
} from "../lexer/keywords.ts";
import { hasClauses } from "../parser/queries.ts";
import { Precedence, PRECEDENCE_OF_BINARY } from "../precedence.ts";
import type {
  Case,
  Expression,
  FrameBound,
  FunctionCall,
  Like,
  Match,
  Unary,
  WindowSpecification,
} from "../tree/expression.ts";
import type {
  CommonTable,
  IndexHint,
  Join,
  JsonFallback,
  JsonTableColumn,
  Locking,
  OrderItem,
  Query,
  Select,
  SelectItem,
  SetOperation,
  TableExpression,
} from "../tree/query.ts";
import {
  printCastTarget,
  printCharsetName,
  printColumn,
  printDataType,
  printLiteral,
  printReturnedType,
  printSystemVariable,
} from "./atoms.ts";
import {
  quoteIdentifier,
  quoteNameList,
  quoteQualified,
  quoteString,
  quoteUnlessPlain,
} from "./quoting.ts";

/**
 * Below this depth only the parentheses that matter are printed. Otherwise a long `a + b + …` would
 * come out nested too deeply to be parsed.
 */
const FULLY_PARENTHESIZED_DEPTH = 32;

const MATCH_MODES = {
  natural: "",
  boolean: " in boolean mode",
  expansion: " with query expansion",
} as const;

const TRIMMED_SIDES = new Map([["LTRIM", "leading"], ["RTRIM", "trailing"], ["TRIM", "both"]]);

export function printExpression(expression: Expression): string {
  return printAt(expression, 0);
}

/** Prints an expression that lies `depth` levels down, where operators must bind as `minimum`. */
function printAt(
  expression: Expression,
  depth: number,
  minimum: number = Precedence.OR,
): string {
  const text = printBare(expression, depth + 1);
  const precedence = precedenceOf(expression);
  const isDecorated = depth < FULLY_PARENTHESIZED_DEPTH && precedence < Precedence.PRIMARY &&
    precedence !== Precedence.UNARY && !isMemberTest(expression);
  return isDecorated || precedence < minimum ? `(${text})` : text;
}

function printList(expressions: readonly Expression[], depth: number, comma = ","): string {
  return expressions.map((expression: Expression) => printAt(expression, depth)).join(comma);
}

function printOrderItems(items: readonly OrderItem[], depth: number): string {
  return items
    .map((item: OrderItem) => printAt(item.expression, depth) + (item.descending ? " desc" : ""))
    .join(",");
}

/** The one operator that MySQL prints without parentheses. */
function isMemberTest(expression: Expression): boolean {
  return expression.kind === "call" && expression.name === "MEMBER OF";
}

function precedenceOf(expression: Expression): number {
  switch (expression.kind) {
    case "assignment":
      return Precedence.NONE;
    case "logical":
      return expression.operator === "or" ? Precedence.OR : Precedence.AND;
    case "unary":
      return expression.operator === "not" ? Precedence.NOT : Precedence.UNARY;
    case "binary":
      return PRECEDENCE_OF_BINARY[expression.operator];
    case "comparison":
    case "is":
    case "quantified":
      return Precedence.COMPARISON;
    case "between":
    case "in":
    case "like":
      return Precedence.PREDICATE;
    case "collate":
      return Precedence.COLLATE;
    default:
      return isMemberTest(expression) ? Precedence.PREDICATE : Precedence.PRIMARY;
  }
}

function printBare(node: Expression, depth: number): string {
  const precedence = precedenceOf(node);
  const left = (operand: Expression): string => printAt(operand, depth, precedence);
  const right = (operand: Expression): string => printAt(operand, depth, precedence + 1);
  // The upper bound of a BETWEEN would take a predicate that came after it for its own.
  const tested = (operand: Expression): string =>
    operand.kind === "between" ? right(operand) : left(operand);
  const not = "negated" in node && node.negated ? "not " : "";
  switch (node.kind) {
    case "literal":
      return printLiteral(node);
    case "placeholder":
      return "?";
    case "column":
      return printColumn(node);
    case "userVariable":
      return `@${quoteIdentifier(node.name)}`;
    case "systemVariable":
      return printSystemVariable(node);
    case "assignment":
      return `@${quoteIdentifier(node.name)} := ${printAt(node.value, depth)}`;
    case "unary":
      return printUnary(node, depth);
    case "binary": {
      const operator = node.operator === "div" ? "DIV" : node.operator;
      return `${left(node.left)} ${operator} ${right(node.right)}`;
    }
    case "logical":
      return node.operands.map(right).join(` ${node.operator} `);
    case "comparison":
      return `${left(node.left)} ${node.operator} ${right(node.right)}`;
    case "quantified": {
      const query = printQueryAt(node.query, depth);
      return `${left(node.left)} ${node.operator} ${node.quantifier} (${query})`;
    }
    case "is":
      return `${left(node.operand)} is ${not}${node.test}`;
    case "between":
      return `${right(node.operand)} ${not}between ${right(node.low)} and ${left(node.high)}`;
    case "in":
      return `${tested(node.operand)} ${not}in (${printList(node.list, depth)})`;
    case "like":
      return `${tested(node.operand)} ${not}like ${right(node.pattern)}${printEscape(node, depth)}`;
    case "case":
      return printCase(node, depth);
    case "cast": {
      if (node.usingIn && node.target.charset !== undefined) {
        const charset = printCharsetName(node.target.charset);
        if (node.usingIn === "CHAR" && node.operand.kind === "call") {
          return `char(${printList(node.operand.arguments, depth)} using ${charset})`;
        }
        return `convert(${printAt(node.operand, depth)} using ${charset})`;
      }
      const type = printCastTarget(node.target);
      const target = node.isArray ? `${type.replace(",", ", ")} array` : type;
      const zone = node.zone === undefined ? "" : ` at time zone ${quoteString(node.zone)}`;
      return `cast(${printAt(node.operand, depth)}${zone} as ${target})`;
    }
    case "collate":
      return `${left(node.operand)} collate ${printCharsetName(node.collation)}`;
    case "call":
      return printCall(node, depth);
    case "interval":
      return `interval ${printIntervalAmount(node.amount, depth)} ${node.unit.toLowerCase()}`;
    case "row":
      return `(${printList(node.items, depth)})`;
    case "subquery":
      return `(${printQueryAt(node.query, depth)})`;
    case "exists":
      return `exists(${printQueryAt(node.query, depth)})`;
    case "match":
      return printMatch(node, depth);
    case "default":
      return node.column === undefined ? "default" : `default(${printColumn(node.column)})`;
    case "insertedValue":
      return `values(${printColumn(node.column)})`;
  }
}

/** The operand of NOT keeps its parentheses, which HIGH_NOT_PRECEDENCE would otherwise move. */
function printUnary({ operator, operand }: Unary, depth: number): string {
  if (depth <= FULLY_PARENTHESIZED_DEPTH) return `${operator}(${printAt(operand, depth)})`;
  const isRepeated = operand.kind === "unary" && operand.operator === operator;
  return `${operator} ${printAt(operand, depth, isRepeated ? Precedence.NOT : Precedence.UNARY)}`;
}

/** `interval (a,b)` would be a call. */
function printIntervalAmount(amount: Expression, depth: number): string {
  const text = printAt(amount, depth, Precedence.UNARY);
  return amount.kind === "row" ? `(${text})` : text;
}

function printEscape({ escape }: Like, depth: number): string {
  return escape === undefined ? "" : ` escape ${printAt(escape, depth, Precedence.UNARY)}`;
}

function printCase(node: Case, depth: number): string {
  const words = ["case"];
  if (node.operand !== undefined) words.push(printAt(node.operand, depth));
  for (const { when, then } of node.branches) {
    words.push("when", printAt(when, depth), "then", printAt(then, depth));
  }
  if (node.otherwise !== undefined) words.push("else", printAt(node.otherwise, depth));
  const text = `${words.join(" ")} end`;
  return depth <= FULLY_PARENTHESIZED_DEPTH ? `(${text})` : text;
}

function printMatch(node: Match, depth: number): string {
  const against = printAt(node.against, depth, Precedence.PREDICATE + 1);
  return `match (${printList(node.columns, depth)}) against (${against}${MATCH_MODES[node.mode]})`;
}

function printCall(call: FunctionCall, depth: number): string {
  if (call.database !== undefined || call.isStored) {
    return `${quoteQualified(call.database, call.name)}(${printList(call.arguments, depth)})`;
  }
  const special = printSpecialCall(call, depth);
  if (special !== undefined) return special;

  let inside = (call.distinct ? "distinct " : "") +
    printList(call.arguments, depth, keyOfWord(call.name) === "JSON_VALUE" ? ", " : ",");
  if (call.orderBy !== undefined) inside += ` order by ${printOrderItems(call.orderBy, depth)}`;
  if (call.separator !== undefined) inside += ` separator ${quoteString(call.separator)}`;
  if (call.returning !== undefined) inside += ` returning ${printReturnedType(call.returning)}`;
  for (const [event, fallback] of [["empty", call.onEmpty], ["error", call.onError]] as const) {
    if (fallback === undefined) continue;
    inside += ` ${
      fallback === "error" ? fallback : `default ${printAt(fallback, depth)}`
    } on ${event}`;
  }
  if (inside === "" && keyOfWord(call.name) === "COUNT") inside = "*";
  const over = call.over === undefined ? "" : ` OVER ${printOver(call.over, depth)}`;
  return `${printFunctionName(call)}(${inside})${over}`;
}

function printFunctionName(call: FunctionCall): string {
  if (!/^\w+$/.test(call.name)) return quoteIdentifier(call.name);
  const key = call.name.toUpperCase();
  const isKeywordCall = RESERVED_FUNCTION_NAMES.has(key) || CALLED_WITHOUT_PARENTHESES.has(key) ||
    (key === "INTERVAL" && call.arguments.length > 1 && call.over === undefined);
  return isKeywordCall ? key.toLowerCase() : quoteUnlessPlain(key.toLowerCase());
}

/** The calls whose arguments are not simply a list. */
function printSpecialCall(call: FunctionCall, depth: number): string | undefined {
  const [first, ...rest] = call.arguments;
  const key = keyOfWord(call.name);
  const keyword = first?.kind === "literal" ? first.text.toLowerCase() : "";
  if (key === "EXTRACT") return `extract(${keyword} from ${printList(rest, depth)})`;
  if (key === "TIMESTAMPADD" || key === "TIMESTAMPDIFF" || key === "GET_FORMAT") {
    const comma = key === "GET_FORMAT" ? ", " : ",";
    return `${key.toLowerCase()}(${keyword.toUpperCase()}${comma}${printList(rest, depth)})`;
  }
  if (rest.length !== 1 || call.over !== undefined) return undefined;
  if (key === "WEIGHT_STRING") {
    return `weight_string(${printAt(first, depth)} as char(${printList(rest, depth)}))`;
  }
  if (key === "MEMBER OF") {
    const operand = printAt(first, depth, Precedence.PREDICATE + 1);
    return `${operand} member of (${printList(rest, depth)})`;
  }
  if (call.omitsSide) return `trim(${printList(rest, depth)} from ${printAt(first, depth)})`;
  const side = TRIMMED_SIDES.get(key);
  return side && `trim(${side} ${printList(rest, depth)} from ${printAt(first, depth)})`;
}

function printOver(window: WindowSpecification, depth: number): string {
  const { base, partitionBy, orderBy, frame } = window;
  const isOnlyNamed = partitionBy.length === 0 && orderBy.length === 0 && frame === undefined;
  return base !== undefined && isOnlyNamed ? quoteIdentifier(base) : printWindow(window, depth);
}

function printWindow(window: WindowSpecification, depth: number): string {
  const { base, partitionBy, orderBy, frame } = window;
  const clauses: string[] = [];
  if (base !== undefined) clauses.push(quoteIdentifier(base));
  if (partitionBy.length > 0) clauses.push(`PARTITION BY ${printList(partitionBy, depth)}`);
  if (orderBy.length > 0) clauses.push(`ORDER BY ${printOrderItems(orderBy, depth)}`);
  if (frame !== undefined) {
    const bounds = `${printBound(frame.start, depth)} AND ${printBound(frame.end, depth)}`;
    clauses.push(`${frame.unit.toUpperCase()} BETWEEN ${bounds}`);
  }
  return `(${clauses.join(" ")})`;
}

function printBound({ side, distance }: FrameBound, depth: number): string {
  if (side === "current") return "CURRENT ROW";
  const amount = distance === undefined
    ? "UNBOUNDED"
    : printAt(distance, depth, Precedence.PRIMARY);
  return `${amount} ${side.toUpperCase()}`;
}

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

function printQueryAt(query: Query, depth: number): string {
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

function printLocking({ mode, tables, whenLocked, next }: Locking): string {
  const of = tables.length === 0 ? "" : ` of ${tables.map(quoteIdentifier).join(",")}`;
  return `for ${mode}${of}${LOCK_WAITS[whenLocked]}${next ? ` ${printLocking(next)}` : ""}`;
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
      if (tables.partitions !== undefined) {
        words.push(`PARTITION ${quoteNameList(tables.partitions)}`);
      }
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
