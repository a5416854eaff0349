/** What the parser's tests share: ways to parse, and the two invariants. */
import { assert, assertEquals, assertThrows } from "@std/assert";
import { SqlError } from "../../src/errors/sql_error.ts";
import {
  liftLiterals,
  literalTypesOf,
  parseQuery,
  parseStatement,
  printQuery,
} from "../../src/sql/mod.ts";

export function parse(sql, sqlMode = 0) {
  return parseStatement(sql, { sqlMode, allowMultipleStatements: false }).statement;
}

export function errorOf(sql, sqlMode = 0) {
  return assertThrows(() => parse(sql, sqlMode), SqlError);
}

/** A copy of a tree without absent fields, each node passed through `change`. */
export function rebuild(node, change = (copy) => copy) {
  if (Array.isArray(node)) return node.map((item) => rebuild(item, change));
  if (typeof node !== "object" || node === null) return node;
  const fields = Object.entries(node).filter(([, value]) => value !== undefined);
  return change(Object.fromEntries(fields.map(([name, value]) => [name, rebuild(value, change)])));
}

/** A tree less what printing is allowed to change. */
export function essenceOf(tree) {
  return rebuild(tree, (node) => {
    if (node.kind === "literal") delete node.slot;
    if (node.kind === "expression") delete node.text;
    if (node.kind === "call") node.name = node.name.toLowerCase();
    if (node.kind === "placeholder") delete node.position;
    return node;
  });
}

export function assertReadsBack(query, sqlMode = 0) {
  const printed = printQuery(query);
  assertEquals(essenceOf(parseQuery(printed, sqlMode)), essenceOf(query), printed);
}

/** Checks that each literal with a slot says what was lifted into that slot. */
export function assertSlotsAgree(sql, sqlMode, statement) {
  const lifted = liftLiterals(sql, sqlMode);
  if (lifted === undefined) return;
  const types = literalTypesOf(lifted.shape);
  assert(types.length === lifted.texts.length, sql);
  rebuild(statement, (node) => {
    if (node.kind === "literal" && node.slot >= 0) {
      assertEquals([node.type, node.text], [types[node.slot], lifted.texts[node.slot]], sql);
    }
    return node;
  });
}
