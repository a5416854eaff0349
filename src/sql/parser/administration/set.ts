/** SET in all its forms. */
import type { SetDefaultRole, SetPassword, SetRole } from "../../tree/account.ts";
import type { Expression } from "../../tree/expression.ts";
import type {
  IsolationLevelName,
  Persistence,
  ResetPersist,
  SetItem,
  SetTransaction,
  SetVariables,
  VariableScope,
} from "../../tree/session.ts";
import type { Draft } from "../data_types.ts";
import { parseSetPassword, parseSetRole } from "../definitions/accounts.ts";
import { parseExpression } from "../expressions.ts";
import { literalOf } from "../literals.ts";
import {
  acceptCharsetKeyword,
  acceptScope,
  parseCharset,
  parseCharsetName,
  parseCharsetUnlessDefault,
  parseName,
  parseNameAfterAt,
  parseNameAfterDot,
  parseSystemVariable,
} from "../names.ts";
import type { Parser } from "../parser.ts";
import { parseStoredValue } from "../rows.ts";

/** Which values of a variable an item sets. */
interface Reach {
  readonly scope: VariableScope | undefined;
  readonly persistence?: Persistence;
}

const PERSISTING = /^(PERSIST|PERSIST_ONLY)\.(.*)$/is;

function acceptReach(parser: Parser): Reach | undefined {
  if (atAssignedName(parser)) return undefined;
  const persistence = parser.acceptAny("PERSIST", "PERSIST_ONLY");
  if (persistence !== undefined) return { scope: "global", persistence };
  const scope = acceptScope(parser);
  return scope && { scope };
}

export function parseResetPersist(parser: Parser): ResetPersist {
  parser.expect("RESET");
  parser.expect("PERSIST");
  const ifExists = parser.acceptAll("IF", "EXISTS");
  if (!ifExists && parser.atStatementEnd()) return { kind: "resetPersist", ifExists };
  const first = parseName(parser);
  const name = parser.accept(".") ? `${first}.${parseNameAfterDot(parser)}` : first;
  return { kind: "resetPersist", name, ifExists };
}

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

  const firstScope = acceptReach(parser);
  if (parser.at("TRANSACTION") && !atAssignedName(parser)) {
    return parseSetTransaction(parser, firstScope);
  }
  // A scope carries over to the items after it.
  const scoped = parser.repeat<{ item: SetItem; scope?: Reach }[]>([], (earlier) => {
    const isFirst = earlier.length === 0;
    const own = isFirst ? firstScope : acceptReach(parser);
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

function parseItem(parser: Parser, carriedScope: Reach | undefined): SetItem {
  if (parser.atType("userVariable")) {
    const name = parseNameAfterAt(parser);
    parser.expectAny("=", ":=");
    return { kind: "userVariable", name, value: parseExpression(parser) };
  }
  if (parser.atType("systemVariable")) {
    const { scope, name } = parseSystemVariable(parser);
    const persisting = scope === undefined ? PERSISTING.exec(name) : null;
    const value = parseAssignedValue(parser);
    if (persisting === null) return { kind: "variable", scope, bare: false, name, value };
    const persistence = persisting[1].toUpperCase() as Persistence;
    return {
      kind: "variable",
      scope: "global",
      persistence,
      bare: false,
      name: persisting[2],
      value,
    };
  }
  if (atAssignedName(parser)) return parseVariable(parser, carriedScope, true);
  if (parser.accept("NAMES")) {
    const charset = parser.accept("DEFAULT") ? undefined : parseCharset(parser);
    const collation = parser.accept("COLLATE") ? parseCharsetUnlessDefault(parser) : undefined;
    return { kind: "names", charset, collation };
  }
  if (acceptCharsetKeyword(parser)) {
    const charset = parser.accept("DEFAULT") ? undefined : parseCharsetName(parser);
    return { kind: "characterSet", charset };
  }
  if (parser.at("STATEMENT")) throw parser.onlyInMariaDb("SET STATEMENT");
  return parseVariable(parser, carriedScope, true);
}

function parseVariable(parser: Parser, reach: Reach | undefined, bare: boolean): SetItem {
  const first = parseName(parser);
  const qualifier = parser.accept(".") ? first : undefined;
  const name = qualifier === undefined ? first : parseNameAfterDot(parser);
  return {
    kind: "variable",
    scope: undefined,
    ...reach,
    bare,
    qualifier,
    name,
    value: parseAssignedValue(parser),
  };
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

function parseSetTransaction(parser: Parser, reach: Reach | undefined): SetTransaction {
  parser.expect("TRANSACTION");
  const statement: Draft<SetTransaction> = { kind: "setTransaction", scope: undefined, ...reach };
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
