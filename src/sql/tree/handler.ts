/** The syntax tree of HANDLER, which reads a table's rows in the order of one of its indexes. */
import type { Expression } from "./expression.ts";
import type { Limit, ObjectName } from "./query.ts";

export interface OpenHandler {
  readonly kind: "openHandler";
  readonly table: ObjectName;
  readonly name: string;
}

export interface ReadHandler {
  readonly kind: "readHandler";
  readonly name: string;
  /** Absent for the order in which the rows lie. */
  readonly index?: string;
  readonly move: "first" | "next" | "prev" | "last" | "=" | "<" | "<=" | ">" | ">=";
  /** What a comparison is with, for the first parts of the index. */
  readonly values: readonly Expression[];
  readonly where?: Expression;
  readonly limit?: Limit;
}

export interface CloseHandler {
  readonly kind: "closeHandler";
  readonly name: string;
}

export type HandlerStatement = OpenHandler | ReadHandler | CloseHandler;
