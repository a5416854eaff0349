/** Lengths, areas and distances, and the points that lie at a distance along a line. */
import { ER_DATA_OUT_OF_RANGE } from "../../errors/general.ts";
import {
  ER_GEOMETRY_IN_UNKNOWN_LENGTH_UNIT,
  ER_GIS_INVALID_DATA,
  ER_GIS_MAX_POINTS_IN_GEOMETRY_OVERFLOWED,
  ER_NONPOSITIVE_RADIUS,
  ER_NOT_IMPLEMENTED_FOR_PROJECTED_SRS,
  ER_UNIT_NOT_FOUND,
} from "../../errors/geometry.ts";
import { DEGREE } from "../../values/geometry/compute/geodesics.ts";
import {
  areaOf,
  frechetDistance,
  hausdorffDistance,
  leastOver,
  lengthOf,
  stepsAlong,
} from "../../values/geometry/compute/measures.ts";
import type { Operand } from "../../values/geometry/compute/operand.ts";
import { partsOf, sumOf } from "../../values/geometry/compute/parts.ts";
import type { Geometry, Position, Shape } from "../../values/geometry/shape.ts";
import { findUnit } from "../../values/geometry/units.ts";
import { DOUBLE, GEOMETRY, nullable } from "../../values/types.ts";
import { defineFunctions, type FunctionDefinition } from "../definition.ts";
import {
  checkOnGlobe,
  encodeResult,
  notImplemented,
  ofPair,
  onSurface,
  surfaceOf,
  systemOf,
  TEXT,
  unexpectedType,
} from "./arguments.ts";

/** In metres: what MySQL takes for the earth where the SRID is 0. */
const DEFAULT_EARTH_RADIUS = 6_370_986;
const MAX_STEPS = 2 ** 20;

/** The pairs of types between which MySQL has a Hausdorff distance, in either order. */
const HAUSDORFF_PAIRS = new Set([
  "linestring linestring",
  "linestring multilinestring",
  "multilinestring multilinestring",
  "multipoint multipoint",
  "multipoint point",
]);

function finite(measure: number, name: string, type = "Result"): number {
  if (Number.isFinite(measure)) return measure;
  throw ER_DATA_OUT_OF_RANGE({ type, expression: name });
}

function inUnit(length: number, srid: number, name: string, unit: string | undefined): number {
  if (unit === undefined) return length;
  const own = systemOf(srid).unit;
  if (own === undefined) throw ER_GEOMETRY_IN_UNKNOWN_LENGTH_UNIT({ name, unit });
  const metres = findUnit(unit);
  if (metres === undefined) throw ER_UNIT_NOT_FOUND({ unit });
  return length * own / metres;
}

function area({ srid, shape }: Geometry, name: string): number {
  if (!shape.type.endsWith("polygon")) throw unexpectedType("POLYGON/MULTIPOLYGON", shape, name);
  return finite(areaOf(surfaceOf(srid), partsOf(shape)), name);
}

function length({ srid, shape }: Geometry, name: string, unit?: string): number | null {
  if (!shape.type.endsWith("linestring")) return null;
  const total = sumOf(partsOf(shape).lines, (line) => lengthOf(surfaceOf(srid), line));
  return inUnit(finite(total, name, "Length"), srid, name, unit);
}

function distance(first: Operand, second: Operand, name: string, unit?: string): number | null {
  if (first.dimension < 0 || second.dimension < 0) return null;
  const gap = first.distanceTo(second);
  if (!Number.isFinite(gap)) throw ER_GIS_INVALID_DATA({ name });
  return inUnit(gap, first.srid, name, unit);
}

/** The positions are in radians. */
function haversine(from: Position, to: Position): number {
  const half = (axis: number): number => Math.sin((to[axis] - from[axis]) / 2) ** 2;
  return half(1) + Math.cos(from[1]) * Math.cos(to[1]) * half(0);
}

function distanceOnSphere(first: Operand, second: Operand, name: string, radius?: number): number {
  const { spheroid } = systemOf(first.srid);
  if (radius !== undefined && radius <= 0) throw ER_NONPOSITIVE_RADIUS({ name });
  if (spheroid === undefined && first.srid !== 0) {
    const types = [first, second].map(({ shape }) => shape.type.toUpperCase()).join(", ");
    throw ER_NOT_IMPLEMENTED_FOR_PROJECTED_SRS({ name, types });
  }
  for (const { shape } of [first, second]) {
    if (!shape.type.endsWith("point")) throw notImplemented(name, [first, second]);
    checkOnGlobe(shape, name);
  }
  const radians = (degrees: number): number =>
    spheroid === undefined ? degrees * Math.PI / 180 : degrees * DEGREE;
  const [ones, others] = [first, second].map(({ parts }) =>
    parts.points.map(([x, y]): Position => [radians(x), radians(y)])
  );
  radius ??= spheroid === undefined
    ? DEFAULT_EARTH_RADIUS
    : (2 * spheroid.radius + spheroid.radius * (1 - spheroid.flattening)) / 3;
  const least = leastOver(ones, (from) => leastOver(others, (to) => haversine(from, to)));
  return finite(radius * (2 * Math.asin(Math.min(1, Math.sqrt(least)))), name);
}

function frechet(first: Operand, second: Operand, name: string): number {
  if (first.shape.type !== "linestring" || second.shape.type !== "linestring") {
    throw notImplemented(name, [first, second]);
  }
  return frechetDistance(first.surface, first.shape.positions, second.shape.positions);
}

/** As in MySQL: from the one that is not a collection, and between each two lines by themselves. */
function hausdorff(first: Operand, second: Operand, name: string): number {
  const types = [first.shape.type, second.shape.type];
  if (!HAUSDORFF_PAIRS.has(types.toSorted().join(" "))) throw notImplemented(name, [first, second]);
  const swaps = "members" in first.shape && !("members" in second.shape);
  const [from, to] = (swaps ? [second, first] : [first, second]).map(({ parts }) =>
    parts.lines.length > 0 ? parts.lines : [parts.points]
  );
  return -leastOver(
    from,
    (one) => leastOver(to, (other) => -hausdorffDistance(first.surface, one, other)),
  );
}

function likeness(
  measure: (first: Operand, second: Operand, name: string) => number,
): FunctionDefinition {
  return ofPair({
    option: TEXT,
    returns: nullable(DOUBLE),
    evaluate: (first: Operand, second: Operand, name: string, unit?: string) =>
      first.dimension < 0 || second.dimension < 0
        ? null
        : inUnit(finite(measure(first, second, name), name), first.srid, name, unit),
  });
}

/** The argument is a length, a fraction of the line, or a fraction that is gone again and again. */
function interpolation(kind: "length" | "fraction" | "steps"): FunctionDefinition {
  return onSurface({
    parameters: [DOUBLE],
    returns: GEOMETRY,
    evaluate({ srid, shape }: Geometry, name: string, amount: number): string {
      if (shape.type !== "linestring") throw unexpectedType("LINESTRING", shape, name);
      const surface = surfaceOf(srid);
      const whole = lengthOf(surface, shape.positions);
      if (amount < 0 || amount > (kind === "length" ? whole : 1)) {
        throw ER_DATA_OUT_OF_RANGE({ type: "Distance", expression: name });
      }
      const step = kind === "length" ? amount : amount * whole;
      const count = kind === "steps" && step > 0 ? Math.floor(1 / amount) : 1;
      if (count > MAX_STEPS) {
        throw ER_GIS_MAX_POINTS_IN_GEOMETRY_OVERFLOWED({
          parameter: "fractional_distance",
          limit: MAX_STEPS,
          name,
        });
      }
      const members = stepsAlong(surface, shape.positions, step, count)
        .map((position): Shape => ({ type: "point", position }));
      return encodeResult(
        srid,
        kind === "steps" ? { type: "multipoint", members } : members[0],
        name,
      );
    },
  });
}

export const MEASURE_FUNCTIONS = defineFunctions({
  ST_AREA: onSurface({ returns: nullable(DOUBLE), evaluate: area }),
  ST_LENGTH: onSurface({
    parameters: [TEXT],
    optional: 1,
    returns: nullable(DOUBLE),
    evaluate: length,
  }),
  ST_DISTANCE: ofPair({ option: TEXT, returns: nullable(DOUBLE), evaluate: distance }),
  ST_DISTANCE_SPHERE: ofPair({ option: DOUBLE, returns: DOUBLE, evaluate: distanceOnSphere }),
  ST_FRECHETDISTANCE: likeness(frechet),
  ST_HAUSDORFFDISTANCE: likeness(hausdorff),
  ST_LINEINTERPOLATEPOINT: interpolation("fraction"),
  ST_LINEINTERPOLATEPOINTS: interpolation("steps"),
  ST_POINTATDISTANCE: interpolation("length"),
});
