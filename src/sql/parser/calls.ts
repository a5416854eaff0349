/**
 * Function calls. Those with a syntax of their own become ordinary calls, as `FunctionCall` lists.
 *
 * A name before `(` is a call whether or not a blank stands between, and is a plain name anywhere
 * else. So all that IGNORE_SPACE allows, and all that its absence allows, works, unless the dialect
 * is MySQL's.
 *
 * @module
 */
import {
  ER_WARN_DEPRECATED_FOUND_ROWS,
  ER_WARN_DEPRECATED_VALUES_FUNCTION,
} from "../../errors/deprecations.ts";
import { SqlMode } from "../../values/sql_mode.ts";
import {
  CALLED_WITHOUT_PARENTHESES,
  keyOfWord,
  RESERVED_FUNCTION_NAMES,
  TOUCHING_FUNCTION_NAMES,
  wordSet,
} from "../lexer/keywords.ts";
import { Precedence } from "../precedence.ts";
import type { Cast, Expression, FunctionCall } from "../tree/expression.ts";
import { parseOrderBy } from "./clauses.ts";
import { parseCastTarget } from "./data_types.ts";
import { parseIntervalOrCall, parseTimeUnit } from "./intervals.ts";
import { callOf, literalOf, parseString, parseText } from "./literals.ts";
import { parseCharset, parseColumnReference } from "./names.ts";
import type { Parser } from "./parser.ts";
import { parseOver } from "./windows.ts";

/** Reads what stands between a call's parentheses. */
type ArgumentRule = (parser: Parser, name: string) => Expression;

const AGGREGATES = wordSet(`
  AVG BIT_AND BIT_OR BIT_XOR COUNT GROUP_CONCAT JSON_ARRAYAGG JSON_OBJECTAGG MAX MIN STD STDDEV
  STDDEV_POP STDDEV_SAMP ST_COLLECT SUM VARIANCE VAR_POP VAR_SAMP
`);
const AGGREGATES_WITH_DISTINCT = wordSet(
  "AVG COUNT GROUP_CONCAT JSON_ARRAYAGG MAX MIN ST_COLLECT SUM",
);
const AGGREGATES_OF_MANY = wordSet("GROUP_CONCAT JSON_OBJECTAGG");

const ARGUMENT_RULES = new Map<string, ArgumentRule>([
  ["ADDDATE", parseDateArithmetic],
  ["CAST", parseCast],
  ["CHAR", parseChar],
  ["CONVERT", parseConvert],
  ["DATE_ADD", parseDateArithmetic],
  ["DATE_SUB", parseDateArithmetic],
  ["DEFAULT", parseDefaultOfColumn],
  ["EXTRACT", parseExtract],
  ["GET_FORMAT", parseGetFormat],
  ["JSON_VALUE", parseJsonValue],
  ["MID", parseSubstring],
  ["POSITION", parsePosition],
  ["ROW", parseRow],
  ["SUBDATE", parseDateArithmetic],
  ["SUBSTR", parseSubstring],
  ["SUBSTRING", parseSubstring],
  ["TIMESTAMPADD", parseTimestampArithmetic],
  ["TIMESTAMPDIFF", parseTimestampArithmetic],
  ["TRIM", parseTrim],
  ["VALUE", parseInsertedValue],
  ["VALUES", parseInsertedValue],
  ["WEIGHT_STRING", parseWeightString],
]);

/** A call of a function whose name is a reserved word. */
export function acceptKeywordCall(parser: Parser): Expression | undefined {
  const mayStandAlone = CALLED_WITHOUT_PARENTHESES.has(parser.key);
  if (!mayStandAlone && !RESERVED_FUNCTION_NAMES.has(parser.key)) return undefined;
  if (!mayStandAlone && parser.peek() !== "(") return undefined;
  const name = parser.takeText();
  if (!parser.at("(")) return callOf(name, []);
  return parser.nested(() => parseCall(parser, undefined, name));
}

/** From the opening parenthesis on. */
export function parseCall(parser: Parser, database: string | undefined, name: string): Expression {
  if (database !== undefined) {
    return {
      ...callOf(name, parser.parenthesizedOptionalList(parser.grammar.expression)),
      database,
    };
  }
  const key = keyOfWord(name);
  if (isPartedFromName(parser, key)) {
    const values = parser.parenthesizedOptionalList(parser.grammar.expression);
    return { ...callOf(name, values), isParted: true };
  }
  if (key === "VALUE") parser.requireExtension("VALUE for VALUES");
  if (key === "PASSWORD") parser.requireExtension("functions that MySQL has dropped");
  if (key === "FOUND_ROWS") parser.warn(ER_WARN_DEPRECATED_FOUND_ROWS());
  const rule = ARGUMENT_RULES.get(key);
  if (rule !== undefined) return parser.parenthesized(() => rule(parser, name));

  const call = AGGREGATES.has(key)
    ? parser.parenthesized(() => parseAggregate(parser, name, key))
    : callOf(name, parser.parenthesizedOptionalList(parser.grammar.expression));
  const over = parseOver(parser);
  return over === undefined ? call : { ...call, over };
}

function isPartedFromName(parser: Parser, key: string): boolean {
  if (parser.allows("space after a function's name") || parser.hasMode(SqlMode.IGNORE_SPACE)) {
    return false;
  }
  return parser.start > parser.previousEnd && TOUCHING_FUNCTION_NAMES.has(key);
}

function parseAggregate(parser: Parser, name: string, key: string): FunctionCall {
  if (key === "JSON_ARRAYAGG" && !parser.allows("ordered or distinct JSON_ARRAYAGG")) {
    parser.accept("ALL");
    return callOf(name, [parser.expression()]);
  }
  const distinct = AGGREGATES_WITH_DISTINCT.has(key) && parser.acceptAny("DISTINCT", "DISTINCTROW");
  if (!distinct) parser.accept("ALL");
  if (key === "COUNT" && !distinct && parser.accept("*")) return callOf(name, []);

  const takesMany = AGGREGATES_OF_MANY.has(key) || (key === "COUNT" && distinct) ||
    ((key === "MIN" || key === "MAX") && parser.allows("MIN and MAX of several values"));
  let call = callOf(
    name,
    takesMany ? parser.list(parser.grammar.expression) : [parser.expression()],
  );
  if (distinct) call = { ...call, distinct: true };
  if (key !== "GROUP_CONCAT" && key !== "JSON_ARRAYAGG") return call;

  if (parser.at("ORDER")) call = { ...call, orderBy: parseOrderBy(parser) };
  if (key === "GROUP_CONCAT" && parser.accept("SEPARATOR")) {
    call = { ...call, separator: parseText(parser) };
  }
  if (parser.at("LIMIT")) throw parser.onlyInMariaDb(`${key}(... LIMIT ...)`);
  return call;
}

function parseNextArgument(parser: Parser): Expression {
  parser.expect(",");
  return parser.expression();
}

function parseCast(parser: Parser): Expression {
  const operand = parser.expression();
  if (parser.accept("AT")) return parseCastAtZone(parser, operand);
  parser.expect("AS");
  const cast = { kind: "cast", operand, target: parseCastTarget(parser) } as const;
  return parser.accept("ARRAY") ? { ...cast, isArray: true } : cast;
}

function parseCastAtZone(parser: Parser, operand: Expression): Expression {
  if (parser.at("LOCAL")) throw parser.unsupported("AT LOCAL");
  parser.expectAll("TIME", "ZONE");
  parser.accept("INTERVAL");
  const zone = parseString(parser);
  parser.expect("AS");
  if (!parser.at("DATETIME")) throw parser.syntaxError();
  return { kind: "cast", operand, target: parseCastTarget(parser), zone };
}

function parseUsingCharset(
  parser: Parser,
  operand: Expression,
  usingIn: Cast["usingIn"],
): Expression {
  parser.expect("USING");
  const target = { name: "char", charset: parseCharset(parser) } as const;
  return { kind: "cast", operand, target, usingIn };
}

function parseConvert(parser: Parser): Expression {
  const operand = parser.expression();
  if (!parser.accept(",")) return parseUsingCharset(parser, operand, "CONVERT");
  return { kind: "cast", operand, target: parseCastTarget(parser) };
}

function parseChar(parser: Parser, name: string): Expression {
  const call = callOf(name, parser.list(parser.grammar.expression));
  return parser.at("USING") ? parseUsingCharset(parser, call, "CHAR") : call;
}

/** ADDDATE and SUBDATE also take a plain number of days. */
function parseDateArithmetic(parser: Parser, name: string): Expression {
  const date = parser.expression();
  parser.expect(",");
  const hasInterval = parser.at("INTERVAL") || keyOfWord(name).startsWith("DATE_");
  return callOf(name, [date, hasInterval ? parseIntervalOrCall(parser) : parser.expression()]);
}

function parseTimestampArithmetic(parser: Parser, name: string): Expression {
  const { start } = parser;
  const unit = parseTimeUnit(parser);
  if (unit.includes("_")) throw parser.syntaxError(start);
  return callOf(name, [
    literalOf("string", unit),
    parseNextArgument(parser),
    parseNextArgument(parser),
  ]);
}

function parseExtract(parser: Parser, name: string): Expression {
  const unit = literalOf("string", parseTimeUnit(parser));
  parser.expect("FROM");
  return callOf(name, [unit, parser.expression()]);
}

function parseGetFormat(parser: Parser, name: string): Expression {
  const type = literalOf("string", parser.expectAny("DATE", "TIME", "DATETIME", "TIMESTAMP"));
  return callOf(name, [type, parseNextArgument(parser)]);
}

function parseDefaultOfColumn(parser: Parser): Expression {
  return { kind: "default", column: parseColumnReference(parser) };
}

function parseInsertedValue(parser: Parser): Expression {
  parser.warn(ER_WARN_DEPRECATED_VALUES_FUNCTION());
  return { kind: "insertedValue", column: parseColumnReference(parser) };
}

function parseRow(parser: Parser): Expression {
  const first = parser.expression();
  parser.expect(",");
  return { kind: "row", items: [first].concat(parser.list(parser.grammar.expression)) };
}

function parseJsonValue(parser: Parser, name: string): Expression {
  const call = callOf(name, parser.list(parser.grammar.expression));
  const returning = parser.accept("RETURNING") ? parseCastTarget(parser) : undefined;
  const fallbacks: Record<string, FunctionCall["onEmpty"]> = {};
  while (parser.at("NULL") || parser.at("ERROR") || parser.at("DEFAULT")) {
    const fallback = parseValueFallback(parser);
    parser.expect("ON");
    const isOnEmpty = Object.keys(fallbacks).length === 0 && parser.accept("EMPTY");
    if (!isOnEmpty) parser.expect("ERROR");
    fallbacks[isOnEmpty ? "onEmpty" : "onError"] = fallback;
    if (!isOnEmpty) break;
  }
  return { ...call, ...returning && { returning }, ...fallbacks };
}

function parseValueFallback(parser: Parser): FunctionCall["onEmpty"] {
  if (parser.accept("DEFAULT")) return parser.expression();
  if (parser.accept("ERROR")) return "error";
  parser.expect("NULL");
  return undefined;
}

function parsePosition(parser: Parser): Expression {
  const needle = parser.grammar.expressionAtLeast(parser, Precedence.PREDICATE + 1);
  parser.expect("IN");
  return callOf("LOCATE", [needle, parser.expression()]);
}

function parseSubstring(parser: Parser, name: string): Expression {
  const parameters = [parser.expression()];
  const beforeLength = parser.expectAny(",", "FROM") === "," ? "," : "FOR";
  parameters.push(parser.expression());
  if (parser.accept(beforeLength)) parameters.push(parser.expression());
  return callOf(name, parameters);
}

function parseTrim(parser: Parser, name: string): Expression {
  const side = parser.acceptAny("LEADING", "TRAILING", "BOTH");
  const trimmer = side === "LEADING" ? "LTRIM" : side === "TRAILING" ? "RTRIM" : name;
  if (side === undefined && parser.at("FROM")) parser.requireExtension("TRIM(FROM …)");
  if (parser.accept("FROM")) return callOf(trimmer, [parser.expression()]);
  const first = parser.expression();
  if (side === undefined && !parser.at("FROM")) return callOf(name, [first]);
  parser.expect("FROM");
  const call = callOf(trimmer, [parser.expression(), first]);
  return side === undefined ? { ...call, omitsSide: true } : call;
}

function parseWeightString(parser: Parser, name: string): Expression {
  const operand = parser.expression();
  if (parser.at("LEVEL")) throw parser.unsupported("WEIGHT_STRING(... LEVEL ...)");
  if (parser.accept("AS")) {
    const { name: type, length } = parseCastTarget(parser);
    if (!length || (type !== "char" && type !== "binary")) throw parser.syntaxError();
    const sized: Expression[] = type === "char"
      ? [operand, { kind: "literal", type: "integer", text: String(length), slot: -1 }]
      : [{ kind: "cast", operand, target: { name: type, length } }];
    return callOf(name, sized);
  }
  return callOf(name, [operand]);
}
