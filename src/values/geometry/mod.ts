/**
 * The geometry types. A value is MySQL's own bytes: the SRID in four, little-endian, and then WKB.
 * In a geographic system the longitude is stored first.
 *
 * @module
 */
import type { TypeName } from "../types.ts";
import { decodeGeometry } from "./binary.ts";

/** Whether the bytes are a geometry that a column of the named type may hold. */
export function isValidGeometry(bytes: string, typeName: TypeName): boolean {
  const shape = decodeGeometry(bytes)?.shape;
  if (shape === undefined) return false;
  if (typeName === "geomcollection") return "members" in shape;
  return typeName === "geometry" || typeName === shape.type;
}
