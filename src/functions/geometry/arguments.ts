/** What the geometry functions share: reading their arguments, and what an SRID means. */
import { ER_DATA_OUT_OF_RANGE } from "../../errors/general.ts";
import {
  ER_GIS_INVALID_DATA,
  ER_LATITUDE_OUT_OF_RANGE,
  ER_LONGITUDE_OUT_OF_RANGE,
  ER_UNEXPECTED_GEOMETRY_TYPE,
} from "../../errors/geometry.ts";
import { decodeGeometry, encodeGeometry } from "../../values/geometry/binary.ts";
import { type Geometry, positionsOf, type Shape } from "../../values/geometry/shape.ts";
import {
  BINARY_COLLATION,
  DEFAULT_COLLATION,
  type Exact,
  type SqlType,
  stringType,
  type Value,
} from "../../values/types.ts";
import type { Call, FunctionDefinition } from "../definition.ts";

/** Geometry arguments are taken as bytes, so that a bad one is blamed on its function. */
export const BYTES = stringType(Infinity, BINARY_COLLATION);
export const TEXT = stringType(Infinity, DEFAULT_COLLATION);

export const WGS_84 = 4326;

/**
 * The common systems of latitude and longitude, by EPSG code. We have no table of reference
 * systems, and take every other SRID for a plane.
 */
const GEOGRAPHIC_SRIDS = [WGS_84, 4167, 4171, 4230, 4258, 4267, 4269, 4283, 4490, 4612, 4617, 4674];

export function isGeographic(srid: number): boolean {
  return GEOGRAPHIC_SRIDS.includes(srid);
}

export function readSrid(srid: Exact, name: string): number {
  if (srid < 0 || srid > 0xffff_ffff) {
    throw ER_DATA_OUT_OF_RANGE({ type: "SRID", expression: name });
  }
  return Number(srid);
}

export function readGeometry(bytes: string, name: string): Geometry {
  const geometry = decodeGeometry(bytes);
  if (geometry === undefined) throw ER_GIS_INVALID_DATA({ name });
  return geometry;
}

export function unexpectedType(expected: string, shape: Shape, name: string): Error {
  return ER_UNEXPECTED_GEOMETRY_TYPE({ expected, type: shape.type.toUpperCase(), name });
}

export function checkOnGlobe(shape: Shape, name: string): void {
  for (const [longitude, latitude] of positionsOf(shape)) {
    if (Math.abs(longitude) > 180) {
      throw ER_LONGITUDE_OUT_OF_RANGE({ value: longitude.toFixed(6), name });
    }
    if (Math.abs(latitude) > 90) {
      throw ER_LATITUDE_OUT_OF_RANGE({ value: latitude.toFixed(6), name });
    }
  }
}

/** The value for a geometry, once its coordinates are known to suit its SRID. */
export function encodeChecked(geometry: Geometry, name: string): string {
  if (isGeographic(geometry.srid)) checkOnGlobe(geometry.shape, name);
  return encodeGeometry(geometry);
}

export interface GeometryFunction {
  /** The parameters after the geometry. */
  readonly parameters?: readonly SqlType[];
  /** How many of those may be left out. */
  readonly optional?: number;
  readonly returns: SqlType | ((call: Call) => SqlType);
  readonly aliases?: readonly string[];
  /** `name` is the function's, for messages. */
  evaluate(geometry: Geometry, name: string, ...values: never[]): Value;
}

/** Defines a function whose first argument is a geometry. */
export function ofGeometry(definition: GeometryFunction): FunctionDefinition {
  const { parameters = [], optional = 0, returns, aliases, evaluate } = definition;
  return {
    aliases,
    arity: [1 + parameters.length - optional, 1 + parameters.length],
    resolve(call: Call) {
      const name = call.name.toLowerCase();
      return {
        parameters: [BYTES, ...parameters],
        returns: typeof returns === "function" ? returns(call) : returns,
        evaluate: (bytes: string, ...values: never[]) =>
          evaluate(readGeometry(bytes, name), name, ...values),
      };
    },
  };
}
