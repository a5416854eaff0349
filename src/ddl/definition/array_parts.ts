/** The key part of a multi-valued index: `CAST(… AS … ARRAY)`. */
import { resolveDataType } from "../../catalog/data_types.ts";
import { ER_NOT_SUPPORTED_YET, ER_WRONG_USAGE } from "../../errors/general.ts";
import { EXPLICIT_INDEX_ORDER } from "../../errors/phrases.ts";
import { ER_CHECK_NOT_IMPLEMENTED } from "../../errors/statements.ts";
import type * as Syntax from "../../sql/mod.ts";
import { BINARY_COLLATION, makeType, nullable, type SqlType } from "../../values/types.ts";
import type { DraftIndex, TableDraft } from "./draft.ts";

const MAX_MEMBER_LENGTH = 512;
const MEMBER_COLLATION = "utf8mb4_0900_bin";
const FIXED_MEMBER_TYPES = new Set(["bigint", "decimal", "date", "datetime", "time"]);

export function memberTypeOf(draft: TableDraft, target: Syntax.DataType): SqlType {
  const { name, length = Infinity } = target;
  if (FIXED_MEMBER_TYPES.has(name)) {
    const context = { collation: BINARY_COLLATION, sqlMode: draft.execution.sqlMode, name: "CAST" };
    return nullable(resolveDataType(target, context));
  }
  const refuse = (feature: string): never => {
    throw ER_NOT_SUPPORTED_YET({ feature });
  };
  if (name !== "char" && name !== "binary") {
    refuse(`CAST-ing data to array of ${name.toUpperCase()}`);
  }
  if (target.charset ?? target.collation) refuse("specifying charset for multi-valued index");
  if (length > MAX_MEMBER_LENGTH) refuse("CAST-ing data to array of char/binary BLOBs");
  return nullable(
    name === "char"
      ? makeType("varchar", { length, collation: MEMBER_COLLATION })
      : makeType("varbinary", { length, collation: BINARY_COLLATION }),
  );
}

export function checkArrayParts(draft: TableDraft, { parts }: DraftIndex): void {
  const arrays = parts.filter(({ column }) => column.definition.memberType !== undefined);
  if (arrays.length === 0) return;
  if (arrays.length > 1) {
    throw ER_NOT_SUPPORTED_YET({ feature: "more than one multi-valued key part per index" });
  }
  if (arrays[0].descending) {
    throw ER_WRONG_USAGE({ first: "multi-valued index", second: EXPLICIT_INDEX_ORDER });
  }
  if (draft.traits.engine !== "InnoDB") {
    throw ER_CHECK_NOT_IMPLEMENTED({ feature: "multi-valued indexes" });
  }
}
