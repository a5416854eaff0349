/** The functions that derive one geometry from another. */
import { ER_WRONG_ARGUMENTS } from "../../errors/general.ts";
import { encodeGeometry } from "../../values/geometry/binary.ts";
import { boxAround } from "../../values/geometry/box.ts";
import type { Operand } from "../../values/geometry/compute/operand.ts";
import {
  centroidOf,
  convexHullOf,
  shapeOfBox,
  simplify,
} from "../../values/geometry/compute/outlines.ts";
import { NO_PARTS, partsOf, shapeOf } from "../../values/geometry/compute/parts.ts";
import { isValid } from "../../values/geometry/compute/validity.ts";
import { type Geometry, positionsOf, type Shape } from "../../values/geometry/shape.ts";
import { DOUBLE, GEOMETRY, nullable, type SqlType } from "../../values/types.ts";
import { defineFunctions, type FunctionDefinition } from "../definition.ts";
import { encodeResult, ofPair, onSurface, POINT, requirePlane, surfaceOf } from "./arguments.ts";

/** For a function that MySQL has only on the plane. Where it derives nothing, the result is NULL. */
function onPlane(
  derive: (shape: Shape, name: string, ...values: never[]) => Shape | undefined,
  returns = GEOMETRY,
  parameters: readonly SqlType[] = [],
): FunctionDefinition {
  return onSurface({
    parameters,
    returns: nullable(returns),
    evaluate(geometry: Geometry, name: string, ...values: never[]): string | null {
      requirePlane(name, [geometry], parameters.length > 0 ? ", ..." : "");
      const shape = derive(geometry.shape, name, ...values);
      return shape === undefined ? null : encodeResult(geometry.srid, shape, name);
    },
  });
}

function envelope(shape: Shape): Shape {
  const positions = positionsOf(shape);
  return positions.length === 0 ? shapeOf(NO_PARTS) : shapeOfBox(boxAround(positions));
}

function centroid(shape: Shape): Shape | undefined {
  const position = centroidOf(partsOf(shape));
  return position && { type: "point", position };
}

function convexHull(shape: Shape): Shape | undefined {
  const positions = positionsOf(shape);
  return positions.length === 0 ? undefined : convexHullOf(positions);
}

function simplified(shape: Shape, name: string, tolerance: number): Shape | undefined {
  if (tolerance <= 0) throw ER_WRONG_ARGUMENTS({ name });
  return simplify(shape, tolerance);
}

/** As in MySQL, the result has SRID 0 whatever the corners have. */
function makeEnvelope(first: Operand, second: Operand, name: string): string {
  requirePlane(name, [first, second]);
  if (first.shape.type !== "point" || second.shape.type !== "point") {
    throw ER_WRONG_ARGUMENTS({ name });
  }
  return encodeResult(
    0,
    shapeOfBox(boxAround([first.shape.position, second.shape.position])),
    name,
  );
}

export const DERIVED_FUNCTIONS = defineFunctions({
  ST_CENTROID: onPlane(centroid, POINT),
  ST_CONVEXHULL: onPlane(convexHull),
  ST_ENVELOPE: onPlane(envelope),
  ST_SIMPLIFY: onPlane(simplified, GEOMETRY, [DOUBLE]),
  ST_MAKEENVELOPE: ofPair({ returns: GEOMETRY, evaluate: makeEnvelope }),
  ST_VALIDATE: onSurface({
    returns: nullable(GEOMETRY),
    evaluate: (geometry: Geometry) =>
      isValid(surfaceOf(geometry.srid), geometry.shape) ? encodeGeometry(geometry) : null,
  }),
});
