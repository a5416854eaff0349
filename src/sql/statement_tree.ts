/** Every statement that a client can send, told apart by `kind`. */
import type { AccountStatement } from "./account_tree.ts";
import type { RoutineStatement } from "./program_tree.ts";
import type { Delete, Insert, LoadData, SelectStatement, Update } from "./query_tree.ts";
import type { SchemaStatement } from "./schema_tree.ts";
import type { SessionStatement } from "./session_tree.ts";
import type { ShowStatement } from "./show_tree.ts";
import type { TableStatement } from "./table_tree.ts";

/** A text of nothing but comments, which succeeds: dumps are full of them. */
export interface EmptyStatement {
  readonly kind: "empty";
}

export type Statement =
  | SelectStatement
  | Insert
  | Update
  | Delete
  | LoadData
  | TableStatement
  | SchemaStatement
  | RoutineStatement
  | AccountStatement
  | SessionStatement
  | ShowStatement
  | EmptyStatement;

/** The statements of a family that can have this `kind`. */
export type OfKind<Family, Kind> = Family extends { readonly kind: infer Kinds }
  ? Kind extends Kinds ? Family : never
  : never;
