/** CAST from one type of geometry to another. */
import {
  ER_INVALID_CAST_POLYGON_RING_DIRECTION,
  ER_INVALID_CAST_TO_GEOMETRY,
} from "../../errors/geometry.ts";
import { encodeGeometry } from "../../values/geometry/binary.ts";
import { type Chain, partsOf, type Rings } from "../../values/geometry/compute/parts.ts";
import { oriented, type Surface } from "../../values/geometry/compute/surface.ts";
import { isWellFormed, type Shape, type ShapeType } from "../../values/geometry/shape.ts";
import { readGeometry, surfaceOf } from "./arguments.ts";

function linesOf(rings: readonly Chain[]): Shape[] {
  return rings.map((positions) => ({ type: "linestring", positions }));
}

/** A shape of the type with the same positions, which may be ill formed. */
function reshape(shape: Shape, type: ShapeType): Shape | undefined {
  const members = "members" in shape ? shape.members : [shape];
  const { points, lines, polygons } = partsOf(shape);
  switch (`${shape.type} ${type}`) {
    case "multipoint linestring":
      return { type: "linestring", positions: points };
    case "linestring multipoint":
      return {
        type: "multipoint",
        members: lines[0].map((position) => ({ type: "point", position })),
      };
    case "linestring polygon":
    case "multilinestring polygon":
      return { type: "polygon", rings: lines };
    case "multilinestring multipolygon":
      return {
        type: "multipolygon",
        members: lines.map((ring) => ({ type: "polygon", rings: [ring] })),
      };
    case "polygon linestring":
      return polygons[0].length === 1 ? linesOf(polygons[0])[0] : undefined;
    case "polygon multilinestring":
      return { type: "multilinestring", members: linesOf(polygons[0]) };
    case "multipolygon multilinestring":
      if (polygons.some((rings) => rings.length > 1)) return undefined;
      return { type: "multilinestring", members: linesOf(polygons.flat()) };
  }
  if (type === "point" || type === "linestring" || type === "polygon") {
    return members.length === 1 && members[0].type === type ? members[0] : undefined;
  }
  return { type, members };
}

export function castGeometry(bytes: string, type: ShapeType): string {
  const name = `cast_as_${type}`;
  const { srid, shape: given } = readGeometry(bytes, name);
  const surface = surfaceOf(srid);
  const shape = reshape(withRingsOriented(surface, given), type);
  const types = { from: given.type.toUpperCase(), to: type.toUpperCase() };
  if (shape === undefined || !isWellFormed(shape)) throw ER_INVALID_CAST_TO_GEOMETRY(types);
  const runsWrongly = (rings: Rings): boolean =>
    oriented(surface, rings).some((ring, index) => ring !== rings[index]);
  if (partsOf(shape).polygons.some(runsWrongly)) {
    throw ER_INVALID_CAST_POLYGON_RING_DIRECTION(types);
  }
  return encodeGeometry({ srid, shape });
}

function withRingsOriented(surface: Surface, shape: Shape): Shape {
  if (shape.type === "polygon") return { ...shape, rings: oriented(surface, shape.rings) };
  if (!("members" in shape)) return shape;
  return { ...shape, members: shape.members.map((member) => withRingsOriented(surface, member)) };
}
