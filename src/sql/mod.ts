/** SQL as text and as trees: the parser, the printer, and what works on text without parsing it. */
export type * from "./account_tree.ts";
export type * from "./data_type_tree.ts";
export type * from "./event_tree.ts";
export type * from "./expression_tree.ts";
export type * from "./partition_tree.ts";
export type * from "./program_tree.ts";
export type * from "./query_tree.ts";
export type * from "./schema_tree.ts";
export type * from "./session_tree.ts";
export type * from "./show_tree.ts";
export type * from "./statement_tree.ts";
export type * from "./table_tree.ts";
export type * from "./xa_tree.ts";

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
export type * from "./binary_log_tree.ts";
