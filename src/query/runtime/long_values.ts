/** What generated code does after a call that may have worked on long strings. */
import { noteAllocation, ownCopy } from "../../base/heap.ts";
import { spend } from "../../base/pace.ts";
import { isHeldAsString, type SqlType, type Value } from "../../values/types.ts";

const LONGEST_SHORT_VALUE = 1024;

export function mayBeLong(type: SqlType): boolean {
  return isHeldAsString(type) && type.length > LONGEST_SHORT_VALUE;
}

/** Charges for the call, and gives its result in a form that keeps no long argument alive. */
export function settleCall(result: Value, argumentsLength: number): Value {
  const isText = typeof result === "string";
  const length = argumentsLength + (isText ? result.length : 0);
  if (length <= LONGEST_SHORT_VALUE) return result;
  spend(length);
  noteAllocation(length);
  return isText && 2 * result.length < argumentsLength ? ownCopy(result) : result;
}
