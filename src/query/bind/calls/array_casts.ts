/** Binds the `CAST(… AS … ARRAY)` of a multi-valued index. */
import { assert } from "@std/assert";
import type { TableShape } from "../../../catalog/table_shape.ts";
import { document } from "../../../functions/json/arguments.ts";
import { ArrayKeys } from "../../../functions/json/array_keys.ts";
import { parseExpression } from "../../../sql/mod.ts";
import type { ValueContext } from "../../../values/context.ts";
import { asArray } from "../../../values/json/node.ts";
import { parseDocument } from "../../../values/json/parse.ts";
import type { Value } from "../../../values/types.ts";
import { type Bound, call, Changes, identityOf, isSameType, labelOf } from "../../plan/bound.ts";
import { rowScope } from "../defaults.ts";
import { convert } from "../operators/conversion.ts";
import type { Planning } from "../planning.ts";
import type { Scope } from "../scope.ts";
import { callBuiltIn, describeCall } from "./built_ins.ts";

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

/** Whether a query spells the index's expression. Its literals may have become inputs. */
export function spells(planning: Planning, written: Bound, declared: Bound): boolean {
  if (declared.changes === Changes.NEVER) {
    const value = planning.peek(declared);
    return value !== undefined && written.type.kind === declared.type.kind &&
      (declared.type.kind !== "decimal" || written.type.scale === declared.type.scale) &&
      planning.pin(written) === value;
  }
  if (written.op !== declared.op) return false;
  if (declared.op === "column") return identityOf(written) === identityOf(declared);
  return labelOf(written) === labelOf(declared) && isSameType(written.type, declared.type) &&
    written.operands.length === declared.operands.length &&
    declared.operands.every((operand, at) => spells(planning, written.operands[at], operand));
}

/**
 * A document holds dates and times as text, in any spelling. Where an index says that an array's
 * members are such, MEMBER OF compares them as such with a date or a time.
 */
export function bindMemberOf(scope: Scope, operands: readonly Bound[]): Bound {
  const plain = callBuiltIn(scope, "MEMBER OF", operands);
  const [{ type: { kind } }, written] = operands;
  const [source] = written.sources;
  const table = source?.table;
  if (table === undefined || !["date", "datetime", "time"].includes(kind)) return plain;
  for (const [position, { memberType }] of table.columns.entries()) {
    if (memberType?.kind !== kind) continue;
    const { array, keys } = bindIndexedArray(
      rowScope(scope.planning, table, source),
      table,
      position,
    );
    if (array.type.kind !== "json" || !spells(scope.planning, written, array)) continue;
    const evaluate = (wanted: string, members: string): Value => {
      const key = keys.ofMember(parseDocument(wanted));
      return Number(
        key !== null &&
          asArray(parseDocument(members)).some((member) => keys.ofMember(member) === key),
      );
    };
    return call({ name: "MEMBER OF", evaluate }, plain.type, plain.operands);
  }
  return plain;
}
