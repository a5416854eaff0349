/** Every statement that a client can send, told apart by `kind`. */
import type { AccountStatement } from "./account.ts";
import type { BinaryLogStatement } from "./binary_log.ts";
import type { EventStatement } from "./event.ts";
import type { HandlerStatement } from "./handler.ts";
import type { RoutineStatement } from "./program.ts";
import type { Delete, Insert, LoadData, SelectStatement, Update } from "./query.ts";
import type { ReplicaStatement } from "./replica.ts";
import type { SchemaStatement } from "./schema.ts";
import type { SessionStatement } from "./session.ts";
import type { ShowStatement } from "./show.ts";
import type { TableStatement } from "./table.ts";
import type { XaStatement } from "./xa.ts";

/** A text of nothing but comments, which succeeds: dumps are full of them. */
export interface EmptyStatement {
  readonly kind: "empty";
}

/** Asks for a special path or forbids it. Hints about other choices are read and dropped. */
export interface PlanHint {
  /** As its flag in `optimizer_switch`. */
  readonly path: "index_merge" | "skip_scan" | "semijoin";
  readonly isOn: boolean;
  /** An alias. Without one, the hint is about the whole statement. */
  readonly table?: string;
  readonly indexes: readonly string[];
}

/** From a SET_VAR hint. */
export interface HintedVariable {
  /** In small letters. */
  readonly name: string;
  /** As written, with the quotes of a string taken off. */
  readonly text: string;
  readonly isString: boolean;
}

export type Statement = UnhintedStatement & {
  readonly hints?: readonly HintedVariable[];
  readonly planHints?: readonly PlanHint[];
  /** Of one that defines something, for the binary log: less the marks of version comments. */
  readonly text?: string;
};

type UnhintedStatement =
  | SelectStatement
  | Insert
  | Update
  | Delete
  | LoadData
  | HandlerStatement
  | TableStatement
  | SchemaStatement
  | RoutineStatement
  | EventStatement
  | AccountStatement
  | SessionStatement
  | XaStatement
  | ShowStatement
  | BinaryLogStatement
  | ReplicaStatement
  | EmptyStatement;

/** The statements of a family that can have this `kind`. */
export type OfKind<Family, Kind> = Family extends { readonly kind: infer Kinds }
  ? Kind extends Kinds ? Family : never
  : never;
