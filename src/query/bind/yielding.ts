/** Spares MySQL 8's clients and dumps the errors that only our other default collation would cause. */
import { isDefaultOfUtf8mb4 } from "../../values/text/coercibility.ts";
import { Coercibility, type SqlType } from "../../values/types.ts";
import type { Scope } from "./scope.ts";

/** For text that holds its collation as firmly as a column, though a default chose it. */
export function yielding(scope: Scope, type: SqlType): SqlType {
  const yields = type.coercibility === Coercibility.COLUMN && isDefaultOfUtf8mb4(type.collation) &&
    scope.allows("yielding of a default collation");
  return yields ? { ...type, coercibility: Coercibility.YIELDING } : type;
}
