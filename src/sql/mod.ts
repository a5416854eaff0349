/** SQL as text and as trees: the parser, the printer, and what works on text without parsing it. */
export type * from "./tree/account.ts";
export type * from "./tree/data_type.ts";
export type * from "./tree/event.ts";
export type * from "./tree/expression.ts";
export type * from "./tree/partition.ts";
export type * from "./tree/program.ts";
export type * from "./tree/query.ts";
export type * from "./tree/schema.ts";
export type * from "./tree/session.ts";
export type * from "./tree/show.ts";
export type * from "./tree/statement.ts";
export type * from "./tree/table.ts";
export type * from "./tree/xa.ts";

export { childrenOf, mapFields } from "./children.ts";
export { type LiftedText, type LiftedType, liftLiterals, literalTypesOf } from "./lift_literals.ts";
export { PackedCells } from "./packed_cells.ts";
export { maskPasswords } from "./mask_passwords.ts";
export {
  type ParsedStatement,
  parseExpression,
  type ParseOptions,
  parseProgramBody,
  parseQuery,
  parseQueryWithPauses,
  parseStatement,
  parseWithPauses,
} from "./parse.ts";
export { MAX_NESTING, MAX_PARTS, MAX_TREE_HEIGHT } from "./limits.ts";
export { syntaxErrorAt } from "./parser/parser.ts";
export { printExpression, printQuery } from "./printer/expressions.ts";
export { quoteIdentifier, quoteString } from "./printer/quoting.ts";
export { ScriptSplitter, type ScriptStatement, type SplitterState } from "./script_splitter.ts";
export { MAX_LIFTED_LENGTH } from "./limits.ts";
export { packRows } from "./parser/packed_rows.ts";
export type * from "./tree/binary_log.ts";
