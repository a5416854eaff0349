/** SQL as text and as trees: the parser, the printer, and what works on text without parsing it. */
export type * from "./account_tree.ts";
export type * from "./data_type_tree.ts";
export type * from "./expression_tree.ts";
export type * from "./program_tree.ts";
export type * from "./query_tree.ts";
export type * from "./schema_tree.ts";
export type * from "./session_tree.ts";
export type * from "./show_tree.ts";
export type * from "./statement_tree.ts";
export type * from "./table_tree.ts";
