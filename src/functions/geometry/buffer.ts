/** ST_Buffer, and the strategies that shape it. */
import { ER_WRONG_ARGUMENTS } from "../../errors/general.ts";
import { ER_GIS_MAX_POINTS_IN_GEOMETRY_OVERFLOWED } from "../../errors/geometry.ts";
import { encodeGeometry } from "../../values/geometry/binary.ts";
import {
  bufferOf,
  type BufferStyle,
  circleOnGlobe,
  POINTS_PER_CIRCLE,
} from "../../values/geometry/compute/buffer.ts";
import { settled } from "../../values/geometry/compute/overlay.ts";
import { dimensionOf, NO_PARTS, partsOf, shapeOf } from "../../values/geometry/compute/parts.ts";
import { PLANE } from "../../values/geometry/compute/surface.ts";
import { findSystem } from "../../values/geometry/reference_systems.ts";
import type { Geometry, Shape } from "../../values/geometry/shape.ts";
import { bytesOf, byteStringOf } from "../../values/text/mod.ts";
import { BINARY_COLLATION, DOUBLE, GEOMETRY, nullable, stringType } from "../../values/types.ts";
import { defineFunctions, type FunctionContext } from "../definition.ts";
import { BYTES, encodeResult, notImplemented, onSurface, TEXT } from "./arguments.ts";

/** A strategy is twelve bytes: its place here counted from 1, and a DOUBLE. */
const STRATEGIES = [
  "end_round",
  "end_flat",
  "join_round",
  "join_miter",
  "point_circle",
  "point_square",
];
const STRATEGY_LENGTH = 12;
/** The most that `max_points_in_geometry` can allow. */
const MAX_POINTS = 2 ** 20;
/** A smaller distance leaves a geometry as it is. */
const LEAST_DISTANCE = 1e-11;

function takesNumber(strategy: string): boolean {
  return strategy !== "end_flat" && strategy !== "point_square";
}

function writeStrategy(context: FunctionContext, written: string, number?: number): string {
  const name = "st_buffer_strategy";
  const strategy = written.toLowerCase();
  const isFit = takesNumber(strategy) ? number !== undefined && number > 0 : number === undefined;
  if (!STRATEGIES.includes(strategy) || !isFit) throw ER_WRONG_ARGUMENTS({ name });
  const limit = Number(context.systemVariable("max_points_in_geometry"));
  if (strategy !== "join_miter" && (number ?? 0) > limit) {
    throw ER_GIS_MAX_POINTS_IN_GEOMETRY_OVERFLOWED({
      parameter: "points_per_circle",
      limit,
      name,
    });
  }
  const view = new DataView(new ArrayBuffer(STRATEGY_LENGTH));
  view.setUint32(0, STRATEGIES.indexOf(strategy) + 1, true);
  view.setFloat64(4, number ?? 0, true);
  return byteStringOf(new Uint8Array(view.buffer));
}

function readStrategy(bytes: string): Partial<BufferStyle> | undefined {
  if (bytes.length !== STRATEGY_LENGTH) return undefined;
  const view = new DataView(Uint8Array.from(bytesOf(bytes)).buffer);
  const number = view.getFloat64(4, true);
  const strategy = STRATEGIES[view.getUint32(0, true) - 1];
  if (strategy === "join_miter") return { join: { mitreLimit: number } };
  if (strategy === undefined || !(number >= 0 && number <= MAX_POINTS)) return undefined;
  if (strategy === "end_flat") return { end: "flat" };
  if (strategy === "point_square") return { point: "square" };
  return { [strategy.split("_")[0]]: Math.trunc(number) };
}

/** Each kind of strategy may come once, and only for a type that has a use for it. */
function readStyle({ type }: Shape, strategies: readonly string[], name: string): BufferStyle {
  const unused = new Set<string>();
  if (/point|collection/.test(type)) unused.add("point");
  if (/linestring|collection/.test(type)) unused.add("end");
  if (!type.endsWith("point")) unused.add("join");
  const style = { point: POINTS_PER_CIRCLE, end: POINTS_PER_CIRCLE, join: POINTS_PER_CIRCLE };
  for (const bytes of strategies) {
    const choice = readStrategy(bytes);
    if (choice === undefined || !unused.delete(Object.keys(choice)[0])) {
      throw ER_WRONG_ARGUMENTS({ name });
    }
    Object.assign(style, choice);
  }
  return style;
}

function buffer(
  geometry: Geometry,
  name: string,
  distance: number,
  ...strategies: string[]
): string {
  const { srid, shape } = geometry;
  const parts = partsOf(shape);
  if (Math.abs(distance) <= LEAST_DISTANCE || dimensionOf(parts) < 0) {
    return encodeGeometry(geometry);
  }
  const spheroid = findSystem(srid)?.spheroid;
  if (spheroid !== undefined) {
    if (shape.type !== "point") throw notImplemented(name, [geometry]);
    if (distance < 0 || strategies.length > 0) throw ER_WRONG_ARGUMENTS({ name });
    const rings = [circleOnGlobe(spheroid, shape.position, distance)];
    return encodeResult(srid, { type: "polygon", rings }, name);
  }
  const style = readStyle(shape, strategies, name);
  if (distance < 0 && parts.points.length + parts.lines.length > 0) {
    throw ER_WRONG_ARGUMENTS({ name });
  }
  const polygons = bufferOf(settled(PLANE, parts, shape.type), distance, style);
  return encodeResult(srid, shapeOf({ ...NO_PARTS, polygons }), name);
}

export const BUFFER_FUNCTIONS = defineFunctions({
  ST_BUFFER: onSurface({
    parameters: [DOUBLE, BYTES, BYTES, BYTES],
    optional: 3,
    returns: nullable(GEOMETRY),
    evaluate: buffer,
  }),
  ST_BUFFER_STRATEGY: {
    arity: [1, 2],
    parameters: [TEXT, DOUBLE],
    returns: nullable(stringType(16, BINARY_COLLATION)),
    takesContext: true,
    changesPer: "statement",
    evaluate: writeStrategy,
  },
});
