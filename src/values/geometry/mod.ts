/**
 * The geometry types. A value is MySQL's own bytes: the SRID in four, little-endian, and then WKB.
 * In a geographic system the longitude is stored first.
 *
 * @module
 */
import { ER_GIS_INVALID_DATA } from "../../errors/geometry.ts";
import { printJson } from "../json/print.ts";
import type { TypeName } from "../types.ts";
import { decodeGeometry } from "./binary.ts";
import { toGeoJson } from "./geojson.ts";

/** Whether the bytes are a geometry that a column of the named type may hold. */
export function isValidGeometry(bytes: string, typeName: TypeName): boolean {
  const shape = decodeGeometry(bytes)?.shape;
  if (shape === undefined) return false;
  if (typeName === "geomcollection") return "members" in shape;
  return typeName === "geometry" || typeName === shape.type;
}

/** In a JSON document a geometry is GeoJSON. */
export function geometryToJson(bytes: string): string {
  const geometry = decodeGeometry(bytes);
  if (geometry === undefined) throw ER_GIS_INVALID_DATA({ name: "cast_as_json" });
  return printJson(toGeoJson(geometry.shape));
}
