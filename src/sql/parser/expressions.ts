/** Operators, by precedence climbing. Their operands are in `operands.ts`. */
import { codeAt } from "../../base/code_at.ts";
import { ER_WARN_DEPRECATED_PIPES_AS_OR } from "../../errors/deprecations.ts";
import { SqlMode } from "../../values/sql_mode.ts";
import { CLOSING_PARENTHESIS, COMMA } from "../lexer/characters.ts";
import { Precedence, PRECEDENCE_OF_BINARY } from "../precedence.ts";
import type { Binary, ComparisonOperator, Expression, Unary } from "../tree/expression.ts";
import { parseIntervalOrCall, parseParenthesizedItems } from "./intervals.ts";
import { atNumber, callOf, takeLiteral } from "./literals.ts";
import { parseCharsetName } from "./names.ts";
import { parseOperand } from "./operands.ts";
import type { Parser } from "./parser.ts";
import { parseSubquery } from "./queries.ts";

const BINARY_OPERATORS = new Map<string, Binary["operator"]>([
  ...(Object.keys(PRECEDENCE_OF_BINARY) as Binary["operator"][])
    .map((operator: Binary["operator"]) => [operator.toUpperCase(), operator] as const),
  ["MOD", "%"],
]);

const COMPARISON_OPERATORS = new Map<string, ComparisonOperator>([
  ["=", "="],
  ["==", "="],
  ["<>", "<>"],
  ["!=", "<>"],
  ["<", "<"],
  ["<=", "<="],
  [">", ">"],
  [">=", ">="],
  ["<=>", "<=>"],
]);

const NEGATABLE_PREDICATES = ["IN", "BETWEEN", "LIKE", "REGEXP", "RLIKE"];

export function parseExpression(parser: Parser): Expression {
  return atLoneLiteral(parser) ? takeLiteral(parser) : parseAtLeast(parser, Precedence.OR);
}

/** A number or string that a `,` or `)` follows at once, as in a long IN. */
function atLoneLiteral(parser: Parser): boolean {
  const next = codeAt(parser.sql, parser.end);
  return (next === COMMA || next === CLOSING_PARENTHESIS) &&
    (atNumber(parser) || parser.atType("string"));
}

/** An expression whose operators, outside parentheses, bind at least as tightly as `minimum`. */
export function parseAtLeast(parser: Parser, minimum: number): Expression {
  const siblingHeight = parser.openSubtree();
  const isLooseNot = parser.at("NOT") && !parser.hasMode(SqlMode.HIGH_NOT_PRECEDENCE);
  if (isLooseNot && minimum > Precedence.NOT) throw parser.syntaxError();
  const expression = isLooseNot
    ? parseOperators(parser, parseUnary(parser, "not", Precedence.NOT), minimum, Precedence.NOT)
    : parseOperators(parser, parsePrefixed(parser), minimum);
  parser.closeSubtree(siblingHeight);
  return expression;
}

/** Goes on from an operand that has been read. */
export function parseOperators(
  parser: Parser,
  left: Expression,
  minimum: number,
  maximum: number = Precedence.PRIMARY,
): Expression {
  while (true) {
    const precedence = precedenceOfToken(parser);
    // The maximum refuses `a IS NULL + 1`: a tighter operator cannot take a looser one's result.
    if (precedence < minimum || precedence > maximum) return left;
    parser.openOperator();
    left = parseOperation(parser, left, precedence);
    parser.closeOperator();
    // A unit closes its sum as a parenthesis would: `a + INTERVAL 1 DAY * 2` doubles the date.
    const endsInUnit = left.kind === "binary" && left.right.kind === "interval";
    maximum = endsInUnit ? Precedence.BIT_XOR : precedence;
  }
}

function precedenceOfToken(parser: Parser): number {
  switch (parser.key) {
    case "":
    case ",":
    case ")":
      return Precedence.NONE;
    case "OR":
      return Precedence.OR;
    case "||":
      return parser.hasMode(SqlMode.PIPES_AS_CONCAT) ? Precedence.CONCAT : Precedence.OR;
    case "AND":
    case "&&":
      return Precedence.AND;
    case "IS":
      return Precedence.COMPARISON;
    case "NOT":
      return NEGATABLE_PREDICATES.includes(parser.peek()) ? Precedence.PREDICATE : Precedence.NONE;
    case "SOUNDS":
      return parser.peek() === "LIKE" ? Precedence.PREDICATE : Precedence.NONE;
    case "MEMBER":
      return ["OF", "("].includes(parser.peek()) ? Precedence.PREDICATE : Precedence.NONE;
    case "COLLATE":
      return Precedence.COLLATE;
  }
  if (COMPARISON_OPERATORS.has(parser.key)) return Precedence.COMPARISON;
  const operator = BINARY_OPERATORS.get(parser.key);
  if (operator !== undefined) return PRECEDENCE_OF_BINARY[operator];
  return NEGATABLE_PREDICATES.includes(parser.key) ? Precedence.PREDICATE : Precedence.NONE;
}

function parseOperation(parser: Parser, left: Expression, precedence: number): Expression {
  switch (precedence) {
    case Precedence.OR:
      return { kind: "logical", operator: "or", operands: parseChain(parser, left, precedence) };
    case Precedence.AND:
      return { kind: "logical", operator: "and", operands: parseChain(parser, left, precedence) };
    case Precedence.CONCAT:
      return callOf("CONCAT", parseChain(parser, left, precedence));
    case Precedence.COMPARISON:
      return parser.accept("IS") ? parseIsTest(parser, left) : parseComparison(parser, left);
    case Precedence.PREDICATE:
      return parsePredicate(parser, left);
    case Precedence.COLLATE:
      parser.advance();
      return { kind: "collate", operand: left, collation: parseCharsetName(parser) };
    default:
      return parseBinary(parser, left, precedence);
  }
}

function parseChain(parser: Parser, first: Expression, precedence: number): Expression[] {
  return parser.repeat([first], (operands) => {
    if (parser.at("&&")) parser.prefer("AND", "&&");
    if (parser.at("||") && precedence === Precedence.OR) {
      parser.warn(ER_WARN_DEPRECATED_PIPES_AS_OR());
    }
    parser.advance();
    operands.push(parseAtLeast(parser, precedence + 1));
    return precedenceOfToken(parser) === precedence;
  });
}

function parseBinary(parser: Parser, left: Expression, precedence: number): Binary {
  const operator = BINARY_OPERATORS.get(parser.key);
  if (operator === undefined) throw parser.syntaxError();
  parser.advance();
  if (precedence !== Precedence.SUM || !parser.at("INTERVAL")) {
    return { kind: "binary", operator, left, right: parseAtLeast(parser, precedence + 1) };
  }
  const interval = parser.nested(parseIntervalOrCall);
  const right = interval.kind === "interval"
    ? interval
    : parseOperators(parser, interval, precedence + 1);
  return { kind: "binary", operator, left, right };
}

function parseIsTest(parser: Parser, operand: Expression): Expression {
  const negated = parser.accept("NOT");
  const test = parser.accept("UNKNOWN") ? "null" : parser.expectChoice("NULL", "TRUE", "FALSE");
  return { kind: "is", test, negated, operand };
}

function parseComparison(parser: Parser, left: Expression): Expression {
  if (parser.at("==")) parser.requireExtension("==");
  const operator = COMPARISON_OPERATORS.get(parser.key);
  if (operator === undefined) throw parser.syntaxError();
  parser.advance();
  const isQuantified = parser.at("ALL") ||
    ((parser.at("ANY") || parser.at("SOME")) && parser.peek() === "(");
  if (!isQuantified) {
    return {
      kind: "comparison",
      operator,
      left,
      right: parseAtLeast(parser, Precedence.PREDICATE),
    };
  }
  if (operator === "<=>") throw parser.syntaxError();
  const quantifier = parser.expectWord() === "ALL" ? "all" : "any";
  return { kind: "quantified", operator, quantifier, left, query: parseSubquery(parser) };
}

function parsePredicate(parser: Parser, operand: Expression): Expression {
  const negated = parser.accept("NOT");
  switch (parser.expectWord()) {
    case "IN":
      return parseIn(parser, operand, negated);
    case "BETWEEN": {
      const low = parser.nested(() => parseAtLeast(parser, Precedence.PREDICATE));
      parser.expect("AND");
      const high = parser.nested(() => parseAtLeast(parser, Precedence.PREDICATE));
      return { kind: "between", negated, operand, low, high };
    }
    case "LIKE": {
      const pattern = parseAtLeast(parser, Precedence.PREDICATE + 1);
      return { kind: "like", negated, operand, pattern, escape: parseEscape(parser) };
    }
    case "SOUNDS": {
      parser.expect("LIKE");
      const right = callOf("SOUNDEX", [parseAtLeast(parser, Precedence.PREDICATE + 1)]);
      return { kind: "comparison", operator: "=", left: callOf("SOUNDEX", [operand]), right };
    }
    case "MEMBER":
      parser.accept("OF");
      return callOf("MEMBER OF", [
        operand,
        parser.nested(() => parser.parenthesized(parseExpression)),
      ]);
    default: {
      const call = callOf("REGEXP_LIKE", [operand, parseAtLeast(parser, Precedence.PREDICATE + 1)]);
      return negated ? { kind: "unary", operator: "not", operand: call } : call;
    }
  }
}

/** `ESCAPE 'x'`, or ODBC's `{escape 'x'}`. */
function parseEscape(parser: Parser): Expression | undefined {
  const inBraces = parser.acceptAll("{", "ESCAPE");
  if (!inBraces && !parser.accept("ESCAPE")) return undefined;
  const escape = parseAtLeast(parser, Precedence.CONCAT);
  if (inBraces) parser.expect("}");
  return escape;
}

function parseIn(parser: Parser, operand: Expression, negated: boolean): Expression {
  const list = parser.nested(parseParenthesizedItems);
  const [first] = list;
  if (list.length > 1 || first.kind !== "subquery") return { kind: "in", negated, operand, list };
  return {
    kind: "quantified",
    operator: negated ? "<>" : "=",
    quantifier: negated ? "all" : "any",
    left: operand,
    query: first.query,
  };
}

function parsePrefixed(parser: Parser): Expression {
  switch (parser.key) {
    case "-":
      return parseUnary(parser, "-", Precedence.UNARY);
    case "~":
      return parseUnary(parser, "~", Precedence.UNARY);
    case "!":
    case "NOT":
      if (parser.at("!")) parser.prefer("NOT", "!");
      return parseUnary(parser, "not", Precedence.UNARY);
    case "+":
      return parseAfterPrefix(parser, Precedence.UNARY);
    case "BINARY": {
      parser.prefer("CAST", "BINARY expr");
      const operand = parseAfterPrefix(parser, Precedence.UNARY);
      return { kind: "cast", operand, target: { name: "binary" } };
    }
    default:
      return parseOperand(parser);
  }
}

function parseUnary(parser: Parser, operator: Unary["operator"], precedence: number): Unary {
  return { kind: "unary", operator, operand: parseAfterPrefix(parser, precedence) };
}

function parseAfterPrefix(parser: Parser, precedence: number): Expression {
  parser.advance();
  return parser.nested(() => parseAtLeast(parser, precedence));
}
