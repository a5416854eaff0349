/** What reading and writing a file must agree on. */
import { characterBytes } from "../../catalog/data_types.ts";
import { ER_BLOBS_AND_NO_TERMINATED } from "../../errors/files.ts";
import { ER_NOT_SUPPORTED_YET } from "../../errors/general.ts";
import { displayLength } from "../../values/conversion/mod.ts";
import { type Charset, getCharset } from "../../values/text/mod.ts";
import { isLargeObject, type SqlType } from "../../values/types.ts";

/** Terminators are found byte by byte, which needs a set in which ASCII is itself. */
export function fileCharset(name: string): Charset {
  const charset = getCharset(name);
  if (!charset.keepsAscii) {
    throw ER_NOT_SUPPORTED_YET({ feature: `CHARACTER SET ${charset.name}` });
  }
  return charset;
}

/** The bytes that a column takes in the fixed-width form. */
export function fixedWidthOf(type: SqlType): number {
  if (isLargeObject(type) || type.kind === "json" || type.kind === "geometry") {
    throw ER_BLOBS_AND_NO_TERMINATED();
  }
  if (type.kind === "integer") return type.length;
  return displayLength(type) * characterBytes(type.collation);
}
