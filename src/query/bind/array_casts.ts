/** Binds the `CAST(… AS … ARRAY)` of a multi-valued index. */
import { assert } from "@std/assert";
import type { TableShape } from "../../catalog/table_shape.ts";
import { document } from "../../functions/json/arguments.ts";
import { ArrayKeys } from "../../functions/json/array_keys.ts";
import { parseExpression } from "../../sql/mod.ts";
import type { ValueContext } from "../../values/context.ts";
import { type Bound, call } from "../plan/bound.ts";
import { describeCall } from "./built_ins.ts";
import { convert } from "./operators/conversion.ts";
import type { Scope } from "./scope.ts";

export const MISPLACED_ARRAY_CAST = "Use of CAST( .. AS .. ARRAY) outside of functional index in " +
  "CREATE(non-SELECT)/ALTER TABLE or in general expressions";

export interface IndexedArray {
  /** What is cast. */
  readonly array: Bound;
  readonly keys: ArrayKeys;
}

/** For the internal column at `position`, in the scope of one row. */
export function bindIndexedArray(scope: Scope, shape: TableShape, position: number): IndexedArray {
  const { generated, memberType } = shape.columns[position];
  const cast = generated && parseExpression(generated.sql, 0);
  assert(
    cast?.kind === "cast" && memberType !== undefined,
    "The column backs a multi-valued index",
  );
  const index = shape.indexes.find(({ columns }) => columns.includes(position));
  return {
    array: scope.bindExpression(cast.operand),
    keys: new ArrayKeys(memberType, index?.name ?? ""),
  };
}

/** What that column stores. */
export function bindMemberList(scope: Scope, shape: TableShape, position: number): Bound {
  const { array, keys } = bindIndexedArray(scope, shape, position);
  const { type, read } = document(describeCall(scope, "CAST_AS_ARRAY", [array]), 0);
  const evaluate = (context: ValueContext, text: string): string =>
    keys.toStore(read(text), context);
  return call(
    { name: `CAST_AS_ARRAY ${position}`, evaluate, takesContext: true },
    shape.columns[position].type,
    [convert(array, type)],
  );
}
