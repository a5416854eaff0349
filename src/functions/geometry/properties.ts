/** The functions that read, or replace, a part of a geometry. */
import { ER_WRONG_ARGUMENTS } from "../../errors/general.ts";
import { ER_GIS_DIFFERENT_SRIDS, ER_SRS_NOT_GEOGRAPHIC } from "../../errors/geometry.ts";
import { encodeGeometry } from "../../values/geometry/binary.ts";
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
  BYTES,
  checkOnGlobe,
  encodeChecked,
  isGeographic,
  ofGeometry,
  readGeometry,
  readSrid,
  unexpectedType,
} from "./arguments.ts";

/** The radii in metres that MySQL uses with and without a geographic SRID. */
const MEAN_EARTH_RADIUS = 6_371_008.771415059;
const DEFAULT_EARTH_RADIUS = 6_370_986;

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

function distanceOnSphere(from: Geometry, name: string, bytes: string, radius?: number): number {
  const to = readGeometry(bytes, name);
  if (from.srid !== to.srid) {
    throw ER_GIS_DIFFERENT_SRIDS({ name, first: from.srid, second: to.srid });
  }
  if (radius !== undefined && radius <= 0) throw ER_WRONG_ARGUMENTS({ name });
  const [[fromLongitude, fromLatitude], [toLongitude, toLatitude]] = [from, to].map(
    (end: Geometry) => {
      checkOnGlobe(end.shape, name);
      return positionOf(end, name).map((degrees: number) => degrees * Math.PI / 180);
    },
  );
  const haversine = Math.sin((toLatitude - fromLatitude) / 2) ** 2 +
    Math.cos(fromLatitude) * Math.cos(toLatitude) *
      Math.sin((toLongitude - fromLongitude) / 2) ** 2;
  radius ??= isGeographic(from.srid) ? MEAN_EARTH_RADIUS : DEFAULT_EARTH_RADIUS;
  return 2 * radius * Math.asin(Math.min(1, Math.sqrt(haversine)));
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
    evaluate: ({ srid, shape }: Geometry, name: string, newSrid?: Exact) =>
      newSrid === undefined ? srid : encodeChecked({ srid: readSrid(newSrid, name), shape }, name),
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
  ST_DISTANCE_SPHERE: ofGeometry({
    parameters: [BYTES, DOUBLE],
    optional: 1,
    returns: DOUBLE,
    evaluate: distanceOnSphere,
  }),
});
