/** The functions that read, or replace, a part of a geometry. */
import { ER_SRS_NOT_GEOGRAPHIC } from "../../errors/geometry.ts";
import { encodeGeometry } from "../../values/geometry/binary.ts";
import { dimensionOf, isClosed, partsOf } from "../../values/geometry/compute/parts.ts";
import type { Surface } from "../../values/geometry/compute/surface.ts";
import { isSimple, isValid } from "../../values/geometry/compute/validity.ts";
import { isGeographic } from "../../values/geometry/reference_systems.ts";
import {
  type Geometry,
  type Position,
  positionsOf,
  type Shape,
  swapAxes,
} from "../../values/geometry/shape.ts";
import {
  BIGINT,
  DOUBLE,
  type Exact,
  GEOMETRY,
  INT,
  nullable,
  stringType,
} from "../../values/types.ts";
import { type Call, defineFunctions, type FunctionDefinition } from "../definition.ts";
import {
  checkArgument,
  encodeChecked,
  ofGeometry,
  onSurface,
  readSrid,
  surfaceOf,
  systemOf,
  unexpectedType,
} from "./arguments.ts";

function positionOf({ shape }: Geometry, name: string): Position {
  if (shape.type !== "point") throw unexpectedType("POINT", shape, name);
  return shape.position;
}

/** Reads a point's coordinate or, given a value, returns the point with that one instead. */
function coordinate(
  axisIn: (srid: number, name: string) => number,
  aliases: string[] = [],
): FunctionDefinition {
  return ofGeometry({
    aliases,
    parameters: [DOUBLE],
    optional: 1,
    returns: (call: Call) => call.types.length === 1 ? DOUBLE : GEOMETRY,
    evaluate(geometry: Geometry, name: string, value?: number): number | string {
      const [x, y] = positionOf(geometry, name);
      const axis = axisIn(geometry.srid, name);
      if (value === undefined) return axis === 0 ? x : y;
      const position: Position = axis === 0 ? [value, y] : [x, value];
      return encodeChecked({ ...geometry, shape: { type: "point", position } }, name);
    },
  });
}

function geographicAxis(axis: number): (srid: number, name: string) => number {
  return (srid: number, name: string) => {
    if (!isGeographic(srid)) throw ER_SRS_NOT_GEOGRAPHIC({ name, srid });
    return axis;
  };
}

/** The parts of one kind, or undefined for a shape that has no such parts. */
type Parts = (shape: Shape) => readonly Shape[] | undefined;

function points(shape: Shape): Shape[] | undefined {
  if (shape.type !== "linestring") return undefined;
  return shape.positions.map((position: Position) => ({ type: "point", position }));
}

function rings(shape: Shape): Shape[] | undefined {
  if (shape.type !== "polygon") return undefined;
  return shape.rings.map((positions: readonly Position[]) => ({ type: "linestring", positions }));
}

function holes(shape: Shape): Shape[] | undefined {
  return rings(shape)?.slice(1);
}

function members(shape: Shape): readonly Shape[] | undefined {
  return "members" in shape ? shape.members : undefined;
}

function countOf(parts: Parts, aliases: string[]): FunctionDefinition {
  return ofGeometry({
    aliases,
    returns: nullable(INT),
    evaluate: ({ shape }: Geometry) => parts(shape)?.length ?? null,
  });
}

/** Picks the part at `index`, or else the one that the second argument counts to. */
function partOf(parts: Parts, alias: string, index?: number): FunctionDefinition {
  return ofGeometry({
    aliases: [alias],
    parameters: index === undefined ? [BIGINT] : [],
    returns: nullable(GEOMETRY),
    evaluate({ srid, shape }: Geometry, _name: string, ordinal: Exact): string | null {
      const all = parts(shape) ?? [];
      const part = index === undefined ? all[Number(ordinal) - 1] : all.at(index);
      return part === undefined ? null : encodeGeometry({ srid, shape: part });
    },
  });
}

function withSrid({ shape }: Geometry, name: string, written: Exact): string {
  const geometry = { srid: systemOf(readSrid(written, name)).srid, shape };
  checkArgument(geometry, name);
  return encodeGeometry(geometry);
}

function testOf(test: (surface: Surface, shape: Shape) => boolean): FunctionDefinition {
  return onSurface({
    returns: INT,
    evaluate: ({ srid, shape }: Geometry) => Number(test(surfaceOf(srid), shape)),
  });
}

export const PROPERTY_FUNCTIONS = defineFunctions({
  // X is the first axis as WKT writes it, which on the globe is the latitude.
  ST_X: coordinate((srid: number) => isGeographic(srid) ? 1 : 0, ["X"]),
  ST_Y: coordinate((srid: number) => isGeographic(srid) ? 0 : 1, ["Y"]),
  ST_LONGITUDE: coordinate(geographicAxis(0)),
  ST_LATITUDE: coordinate(geographicAxis(1)),
  ST_SRID: ofGeometry({
    aliases: ["SRID"],
    parameters: [BIGINT],
    optional: 1,
    returns: (call: Call) => call.types.length === 1 ? BIGINT : GEOMETRY,
    evaluate: (geometry: Geometry, name: string, srid?: Exact) =>
      srid === undefined ? geometry.srid : withSrid(geometry, name, srid),
  }),
  ST_GEOMETRYTYPE: ofGeometry({
    aliases: ["GEOMETRYTYPE"],
    returns: (call: Call) => stringType(20, call.collation),
    evaluate: ({ shape }: Geometry) => shape.type.toUpperCase(),
  }),
  ST_ISEMPTY: ofGeometry({
    aliases: ["ISEMPTY"],
    returns: INT,
    evaluate: ({ shape }: Geometry) => positionsOf(shape).length === 0 ? 1 : 0,
  }),
  ST_SWAPXY: ofGeometry({
    returns: GEOMETRY,
    evaluate: ({ srid, shape }: Geometry) => encodeGeometry({ srid, shape: swapAxes(shape) }),
  }),
  ST_NUMPOINTS: countOf(points, ["NUMPOINTS"]),
  ST_POINTN: partOf(points, "POINTN"),
  ST_STARTPOINT: partOf(points, "STARTPOINT", 0),
  ST_ENDPOINT: partOf(points, "ENDPOINT", -1),
  ST_EXTERIORRING: partOf(rings, "EXTERIORRING", 0),
  ST_NUMINTERIORRINGS: countOf(holes, ["ST_NUMINTERIORRING", "NUMINTERIORRINGS"]),
  ST_INTERIORRINGN: partOf(holes, "INTERIORRINGN"),
  ST_NUMGEOMETRIES: countOf(members, ["NUMGEOMETRIES"]),
  ST_GEOMETRYN: partOf(members, "GEOMETRYN"),
  ST_DIMENSION: ofGeometry({
    returns: nullable(INT),
    evaluate({ shape }: Geometry): number | null {
      const dimension = dimensionOf(partsOf(shape));
      return dimension < 0 ? null : dimension;
    },
  }),
  ST_ISCLOSED: ofGeometry({
    returns: nullable(INT),
    evaluate: ({ shape }: Geometry) =>
      shape.type.endsWith("linestring") ? Number(partsOf(shape).lines.every(isClosed)) : null,
  }),
  ST_ISSIMPLE: testOf(isSimple),
  ST_ISVALID: testOf(isValid),
});
