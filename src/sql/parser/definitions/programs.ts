/** The statements that stand only inside stored programs. */
import {
  ER_SP_CURSOR_AFTER_HANDLER,
  ER_SP_LABEL_MISMATCH,
  ER_SP_VARCOND_AFTER_CURSHNDLR,
} from "../../../errors/syntax.ts";
import { wordSet } from "../../lexer/keywords.ts";
import type {
  Block,
  Branch,
  CaseStatement,
  Declaration,
  FetchCursor,
  IfStatement,
  Loop,
  ProgramStatement,
} from "../../tree/program.ts";
import { parseCollatedDataType } from "../data_types.ts";
import { parseExpression } from "../expressions.ts";
import { parseName } from "../names.ts";
import type { Parser } from "../parser.ts";
import { parseQuery } from "../queries.ts";
import { parseErrorCode, parseHandledCondition } from "./conditions.ts";

const LIST_ENDINGS = wordSet("END ELSE ELSEIF UNTIL WHEN");

export function parseProgramStatement(parser: Parser): ProgramStatement {
  return parser.nested(parseUnnestedStatement);
}

function parseUnnestedStatement(parser: Parser): ProgramStatement {
  if (atLabel(parser)) {
    const label = parseName(parser);
    parser.expect(":");
    const statement = parser.at("BEGIN") ? parseBlock(parser) : parseLoop(parser);
    parseEndLabel(parser, label);
    return { ...statement, label };
  }
  switch (parser.key) {
    case "BEGIN":
      return parseBlock(parser);
    case "LOOP":
    case "WHILE":
    case "REPEAT":
      return parseLoop(parser);
    case "IF":
      return parseIf(parser);
    case "CASE":
      return parseCase(parser);
    case "LEAVE":
    case "ITERATE":
      return { kind: parser.expectChoice("LEAVE", "ITERATE"), label: parseName(parser) };
    case "RETURN":
      parser.advance();
      return { kind: "return", value: parseExpression(parser) };
    case "OPEN":
    case "CLOSE":
      return { kind: `${parser.expectChoice("OPEN", "CLOSE")}Cursor`, cursor: parseName(parser) };
    case "FETCH":
      return parseFetch(parser);
    default:
      return parser.grammar.statement(parser);
  }
}

function atLabel(parser: Parser): boolean {
  return parser.atName() && parser.peek() === ":";
}

function parseEndLabel(parser: Parser, label: string): void {
  if (!parser.atName()) return;
  const endLabel = parseName(parser);
  if (endLabel.toLowerCase() !== label.toLowerCase()) {
    throw ER_SP_LABEL_MISMATCH({ label: endLabel });
  }
}

/** One or more statements, each with its semicolon. */
function parseStatements(parser: Parser): ProgramStatement[] {
  return parser.repeat<ProgramStatement[]>([], (statements) => {
    statements.push(parseProgramStatement(parser));
    parser.expect(";");
    return !LIST_ENDINGS.has(parser.key);
  });
}

function parseBlock(parser: Parser): Block {
  parser.expect("BEGIN");
  parser.acceptAll("NOT", "ATOMIC");
  const declarations: Declaration[] = [];
  while (parser.accept("DECLARE")) {
    const declaration = parseDeclaration(parser);
    checkOrder(declarations.at(-1), declaration);
    declarations.push(declaration);
    parser.expect(";");
  }
  const statements = parser.at("END") ? [] : parseStatements(parser);
  parser.expect("END");
  return { kind: "block", declarations, statements };
}

/** Variables and conditions come first, then cursors, then handlers. */
function checkOrder(previous: Declaration | undefined, next: Declaration): void {
  if (next.kind === "handler") return;
  if (previous?.kind !== "cursor" && previous?.kind !== "handler") return;
  if (next.kind !== "cursor") throw ER_SP_VARCOND_AFTER_CURSHNDLR();
  if (previous.kind === "handler") throw ER_SP_CURSOR_AFTER_HANDLER();
}

function parseDeclaration(parser: Parser): Declaration {
  if (parser.peek() === "HANDLER") {
    const action = parser.expectChoice("CONTINUE", "EXIT");
    parser.expectAll("HANDLER", "FOR");
    const conditions = parser.list(parseHandledCondition);
    return { kind: "handler", action, conditions, body: parseProgramStatement(parser) };
  }
  const names = parser.list(parseName);
  if (names.length === 1 && parser.acceptAll("CONDITION", "FOR")) {
    return { kind: "condition", name: names[0], value: parseErrorCode(parser) };
  }
  if (names.length === 1 && parser.acceptAll("CURSOR", "FOR")) {
    return { kind: "cursor", name: names[0], query: parseQuery(parser) };
  }
  const type = parseCollatedDataType(parser);
  const initial = parser.accept("DEFAULT") ? parseExpression(parser) : undefined;
  return { kind: "variables", names, type, default: initial };
}

function parseLoop(parser: Parser): Loop {
  const keyword = parser.expectAny("LOOP", "WHILE", "REPEAT");
  let whileCondition: Loop["while"];
  if (keyword === "WHILE") {
    whileCondition = parseExpression(parser);
    parser.expect("DO");
  }
  const statements = parseStatements(parser);
  let until: Loop["until"];
  if (keyword === "REPEAT") {
    parser.expect("UNTIL");
    until = parseExpression(parser);
  }
  parser.expectAll("END", keyword);
  return { kind: "loop", while: whileCondition, until, statements };
}

function parseBranches(parser: Parser, first: string, further: string): Branch[] {
  parser.expect(first);
  return parser.repeat<Branch[]>([], (branches) => {
    const when = parseExpression(parser);
    parser.expect("THEN");
    branches.push({ when, statements: parseStatements(parser) });
    return parser.accept(further);
  });
}

function parseIf(parser: Parser): IfStatement {
  const branches = parseBranches(parser, "IF", "ELSEIF");
  const otherwise = parser.accept("ELSE") ? parseStatements(parser) : undefined;
  parser.expectAll("END", "IF");
  return { kind: "if", branches, otherwise };
}

function parseCase(parser: Parser): CaseStatement {
  parser.expect("CASE");
  const operand = parser.at("WHEN") ? undefined : parseExpression(parser);
  const branches = parseBranches(parser, "WHEN", "WHEN");
  const otherwise = parser.accept("ELSE") ? parseStatements(parser) : undefined;
  parser.expectAll("END", "CASE");
  return { kind: "caseStatement", operand, branches, otherwise };
}

function parseFetch(parser: Parser): FetchCursor {
  parser.expect("FETCH");
  if (!parser.acceptAll("NEXT", "FROM")) parser.accept("FROM");
  const cursor = parseName(parser);
  parser.expect("INTO");
  return { kind: "fetchCursor", cursor, targets: parser.list(parseName) };
}
