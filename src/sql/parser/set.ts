/** SET in all its forms. */
import type { SetDefaultRole, SetPassword, SetRole } from "../account_tree.ts";
import type { Expression } from "../expression_tree.ts";
import type {
  IsolationLevelName,
  SetItem,
  SetTransaction,
  SetVariables,
  VariableScope,
} from "../session_tree.ts";
import type { Draft } from "./data_types.ts";
import { parseSetPassword, parseSetRole } from "./definitions/accounts.ts";
import { parseExpression } from "./expressions.ts";
import { literalOf } from "./literals.ts";
import {
  acceptCharsetKeyword,
  acceptScope,
  parseCharsetName,
  parseCharsetUnlessDefault,
  parseName,
  parseNameAfterAt,
  parseNameAfterDot,
  parseSystemVariable,
} from "./names.ts";
import type { Parser } from "./parser.ts";
import { parseStoredValue } from "./rows.ts";

const UNSUPPORTED_FORMS = ["PERSIST", "PERSIST_ONLY"];

export function parseSet(
  parser: Parser,
): SetVariables | SetTransaction | SetPassword | SetRole | SetDefaultRole {
  parser.expect("SET");
  parser.acceptExtension("SET OPTION", "OPTION");
  if (parser.at("PASSWORD")) {
    const statement = parseSetPassword(parser);
    if (!parser.accept(",")) return statement;
    const items = parser.list(() => parseItem(parser, undefined));
    return { ...statement, rest: { kind: "set", items } };
  }
  const isOfRoles = parser.at("DEFAULT") ? parser.peek() === "ROLE" : parser.at("ROLE");
  if (isOfRoles && !atAssignedName(parser)) return parseSetRole(parser);

  const firstScope = atAssignedName(parser) ? undefined : acceptScope(parser);
  if (parser.at("TRANSACTION") && !atAssignedName(parser)) {
    return parseSetTransaction(parser, firstScope);
  }
  // A scope carries over to the items after it.
  const scoped = parser.repeat<{ item: SetItem; scope?: VariableScope }[]>([], (earlier) => {
    const isFirst = earlier.length === 0;
    const own = isFirst ? firstScope : atAssignedName(parser) ? undefined : acceptScope(parser);
    const scope = own ?? earlier.at(-1)?.scope;
    const item = own === undefined ? parseItem(parser, scope) : parseVariable(parser, own, false);
    earlier.push({ item, scope });
    return parser.accept(",");
  });
  return { kind: "set", items: scoped.map(({ item }) => item) };
}

/** Keywords such as NAMES and SESSION may also name a stored program's variable. */
function atAssignedName(parser: Parser): boolean {
  return parser.atName() && ["=", ":=", "."].includes(parser.peek());
}

function parseItem(parser: Parser, carriedScope: VariableScope | undefined): SetItem {
  if (parser.atType("userVariable")) {
    const name = parseNameAfterAt(parser);
    parser.expectAny("=", ":=");
    return { kind: "userVariable", name, value: parseExpression(parser) };
  }
  if (parser.atType("systemVariable")) {
    const { scope, name } = parseSystemVariable(parser);
    return { kind: "variable", scope, bare: false, name, value: parseAssignedValue(parser) };
  }
  if (atAssignedName(parser)) return parseVariable(parser, carriedScope, true);
  if (parser.accept("NAMES")) {
    const charset = parseCharsetUnlessDefault(parser);
    const collation = parser.accept("COLLATE") ? parseCharsetUnlessDefault(parser) : undefined;
    return { kind: "names", charset, collation };
  }
  if (acceptCharsetKeyword(parser)) {
    const charset = parser.accept("DEFAULT") ? undefined : parseCharsetName(parser);
    return { kind: "characterSet", charset };
  }
  if (parser.at("STATEMENT")) throw parser.onlyInMariaDb("SET STATEMENT");
  if (UNSUPPORTED_FORMS.includes(parser.key)) throw parser.unsupported(`SET ${parser.key}`);
  return parseVariable(parser, carriedScope, true);
}

function parseVariable(parser: Parser, scope: VariableScope | undefined, bare: boolean): SetItem {
  const first = parseName(parser);
  const qualifier = parser.accept(".") ? first : undefined;
  const name = qualifier === undefined ? first : parseNameAfterDot(parser);
  return { kind: "variable", scope, bare, qualifier, name, value: parseAssignedValue(parser) };
}

function parseAssignedValue(parser: Parser): Expression {
  parser.expectAny("=", ":=");
  const isKeyword = parser.at("ON") || parser.at("ALL") ||
    (atReservedValue(parser) &&
      parser.lookAhead(1, () => parser.at(",") || parser.atStatementEnd()));
  return isKeyword ? literalOf("string", parser.takeText()) : parseStoredValue(parser);
}

function atReservedValue(parser: Parser): boolean {
  return parser.at("BINARY") || ((parser.at("ROW") || parser.at("SYSTEM")) && !parser.atName());
}

function parseSetTransaction(parser: Parser, scope: VariableScope | undefined): SetTransaction {
  parser.expect("TRANSACTION");
  const statement: Draft<SetTransaction> = { kind: "setTransaction", scope };
  do {
    if (parser.accept("ISOLATION")) statement.isolation = parseIsolationLevel(parser);
    else statement.readOnly = parseReadOnly(parser);
  } while (parser.accept(","));
  return statement;
}

/** READ ONLY or READ WRITE. */
export function parseReadOnly(parser: Parser): boolean {
  parser.expect("READ");
  return parser.expectAny("ONLY", "WRITE") === "ONLY";
}

function parseIsolationLevel(parser: Parser): IsolationLevelName {
  parser.expect("LEVEL");
  if (parser.accept("SERIALIZABLE")) return "SERIALIZABLE";
  if (parser.acceptAll("REPEATABLE", "READ")) return "REPEATABLE-READ";
  parser.expect("READ");
  return `READ-${parser.expectAny("COMMITTED", "UNCOMMITTED")}`;
}
