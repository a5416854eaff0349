/** ST_Transform, which proj4 computes. */
import {
  ER_TRANSFORM_SOURCE_SRS_MISSING_TOWGS84,
  ER_TRANSFORM_SOURCE_SRS_NOT_SUPPORTED,
  ER_TRANSFORM_TARGET_SRS_MISSING_TOWGS84,
  ER_TRANSFORM_TARGET_SRS_NOT_SUPPORTED,
} from "../../errors/geometry.ts";
import { encodeGeometry } from "../../values/geometry/binary.ts";
import LIBRARIES from "../../values/geometry/libraries/load.cts";
import {
  type Geometry,
  mapPositions,
  type Position,
  positionsOf,
} from "../../values/geometry/shape.ts";
import { BIGINT, type Exact, GEOMETRY, nullable } from "../../values/types.ts";
import { defineFunctions } from "../definition.ts";
import { onSurface, readSrid, systemOf } from "./arguments.ts";

interface Converter {
  forward(position: Position): Position;
}

type Proj4 = (from: string, to: string) => Converter;

/** A statement seldom has more than one pair of systems. */
let last: { readonly from: number; readonly to: number; readonly converter: Converter } | undefined;

function converterFor(from: number, to: number): Converter {
  if (last?.from === from && last.to === to) return last.converter;
  const [source, target] = [from, to].map((srid) => systemOf(srid).projection);
  if (from === 0) throw ER_TRANSFORM_SOURCE_SRS_NOT_SUPPORTED({ srid: from });
  if (to === 0) throw ER_TRANSFORM_TARGET_SRS_NOT_SUPPORTED({ srid: to });
  if (source === undefined) throw ER_TRANSFORM_SOURCE_SRS_MISSING_TOWGS84({ srid: from });
  if (target === undefined) throw ER_TRANSFORM_TARGET_SRS_MISSING_TOWGS84({ srid: to });
  const proj4 = LIBRARIES.proj4() as Proj4;
  try {
    last = { from, to, converter: proj4(source, target) };
  } catch {
    throw ER_TRANSFORM_TARGET_SRS_NOT_SUPPORTED({ srid: to });
  }
  return last.converter;
}

/** NULL if a position has no place in the other system, as a pole has none in Mercator's. */
function transform(geometry: Geometry, name: string, target: Exact): string | null {
  const srid = readSrid(target, name);
  if (srid === geometry.srid) return encodeGeometry(geometry);
  const converter = converterFor(geometry.srid, srid);
  const shape = mapPositions(geometry.shape, (position) => {
    try {
      return converter.forward(position);
    } catch {
      return [NaN, NaN];
    }
  });
  const isPlaced = positionsOf(shape).every((position) => position.every(Number.isFinite));
  return isPlaced ? encodeGeometry({ srid, shape }) : null;
}

export const TRANSFORM_FUNCTIONS = defineFunctions({
  ST_TRANSFORM: onSurface({
    parameters: [BIGINT],
    returns: nullable(GEOMETRY),
    evaluate: transform,
  }),
});
