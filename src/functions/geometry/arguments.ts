/** What the geometry functions share: reading their arguments, and what an SRID means. */
import { ER_DATA_OUT_OF_RANGE } from "../../errors/general.ts";
import {
  ER_GEOMETRY_PARAM_LATITUDE_OUT_OF_RANGE,
  ER_GEOMETRY_PARAM_LONGITUDE_OUT_OF_RANGE,
  ER_GIS_DIFFERENT_SRIDS,
  ER_GIS_INVALID_DATA,
  ER_LATITUDE_OUT_OF_RANGE,
  ER_LONGITUDE_OUT_OF_RANGE,
  ER_NOT_IMPLEMENTED_FOR_CARTESIAN_SRS,
  ER_NOT_IMPLEMENTED_FOR_GEOGRAPHIC_SRS,
  ER_SRS_NOT_FOUND,
  ER_UNEXPECTED_GEOMETRY_TYPE,
} from "../../errors/geometry.ts";
import { decodeGeometry, encodeGeometry } from "../../values/geometry/binary.ts";
import { Globe } from "../../values/geometry/compute/globe.ts";
import { Operand } from "../../values/geometry/compute/operand.ts";
import { InvalidShape } from "../../values/geometry/compute/parts.ts";
import { PLANE, type Surface } from "../../values/geometry/compute/surface.ts";
import {
  findSystem,
  isGeographic,
  type ReferenceSystem,
} from "../../values/geometry/reference_systems.ts";
import {
  type Geometry,
  isWellFormed,
  positionsOf,
  type Shape,
} from "../../values/geometry/shape.ts";
import {
  BINARY_COLLATION,
  DEFAULT_COLLATION,
  type Exact,
  GEOMETRY,
  type SqlType,
  stringType,
  type Value,
} from "../../values/types.ts";
import type { Call, FunctionDefinition } from "../definition.ts";

/** Geometry arguments are taken as bytes, so that a bad one is blamed on its function. */
export const BYTES = stringType(Infinity, BINARY_COLLATION);
export const TEXT = stringType(Infinity, DEFAULT_COLLATION);

export const POINT: SqlType = { ...GEOMETRY, name: "point" };

export function systemOf(srid: number): ReferenceSystem {
  const system = findSystem(srid);
  if (system === undefined) throw ER_SRS_NOT_FOUND({ srid });
  return system;
}

export function surfaceOf(srid: number): Surface {
  const spheroid = findSystem(srid)?.spheroid;
  return spheroid === undefined ? PLANE : new Globe(spheroid);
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

/** For a function that does not take these types, on the plane or on the globe. */
export function notImplemented(name: string, geometries: readonly Geometry[], more = ""): Error {
  const types = geometries.map(({ shape }) => shape.type.toUpperCase()).join(", ") + more;
  return isGeographic(geometries[0].srid)
    ? ER_NOT_IMPLEMENTED_FOR_GEOGRAPHIC_SRS({ name, types })
    : ER_NOT_IMPLEMENTED_FOR_CARTESIAN_SRS({ name, types });
}

export function requirePlane(name: string, geometries: readonly Geometry[], more = ""): void {
  if (isGeographic(geometries[0].srid)) throw notImplemented(name, geometries, more);
}

type OutOfRange = (details: { value: string; name: string }) => Error;

/** The errors are those for coordinates that were written out, unless others are given. */
export function checkOnGlobe(
  shape: Shape,
  name: string,
  badLongitude: OutOfRange = ER_LONGITUDE_OUT_OF_RANGE,
  badLatitude: OutOfRange = ER_LATITUDE_OUT_OF_RANGE,
): void {
  for (const [longitude, latitude] of positionsOf(shape)) {
    if (Math.abs(longitude) > 180) throw badLongitude({ value: longitude.toFixed(6), name });
    if (Math.abs(latitude) > 90) throw badLatitude({ value: latitude.toFixed(6), name });
  }
}

/** A column takes any coordinates, so whatever computes with a geometry has to look. */
export function checkArgument({ srid, shape }: Geometry, name: string): void {
  if (!isGeographic(srid)) return;
  checkOnGlobe(
    shape,
    name,
    ER_GEOMETRY_PARAM_LONGITUDE_OUT_OF_RANGE,
    ER_GEOMETRY_PARAM_LATITUDE_OUT_OF_RANGE,
  );
}

/** The value for a geometry, once its SRID is known and its coordinates suit that. */
export function encodeChecked(geometry: Geometry, name: string): string {
  if (systemOf(geometry.srid).spheroid !== undefined) checkOnGlobe(geometry.shape, name);
  return encodeGeometry(geometry);
}

/** The value for what a function has computed. */
export function encodeResult(srid: number, shape: Shape, name: string): string {
  const isFinite = positionsOf(shape).every((position) => position.every(Number.isFinite));
  if (!isFinite || !isWellFormed(shape)) throw ER_GIS_INVALID_DATA({ name });
  return encodeGeometry({ srid, shape });
}

function blamed(error: unknown, name: string): unknown {
  return error instanceof InvalidShape ? ER_GIS_INVALID_DATA({ name }) : error;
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
        evaluate(bytes: string, ...values: never[]): Value {
          try {
            return evaluate(readGeometry(bytes, name), name, ...values);
          } catch (error) {
            throw blamed(error, name);
          }
        },
      };
    },
  };
}

/** Likewise for one that computes with it, on its surface. */
export function onSurface(definition: GeometryFunction): FunctionDefinition {
  return ofGeometry({
    ...definition,
    evaluate(geometry: Geometry, name: string, ...values: never[]): Value {
      checkArgument(geometry, name);
      return definition.evaluate(geometry, name, ...values);
    },
  });
}

/** An argument is often the same from row to row, and is then read only once. */
type LastOperands = { readonly bytes: string; readonly operand: Operand }[];

function readOperand(last: LastOperands, position: number, bytes: string, name: string): Operand {
  if (last[position]?.bytes !== bytes) {
    const geometry = readGeometry(bytes, name);
    checkArgument(geometry, name);
    last[position] = { bytes, operand: new Operand(geometry, surfaceOf(geometry.srid)) };
  }
  return last[position].operand;
}

export interface PairFunction {
  /** The type of a third argument, which may be left out. */
  readonly option?: SqlType;
  readonly returns: SqlType;
  evaluate(first: Operand, second: Operand, name: string, option: never): Value;
}

/** Defines a function of two geometries, which must have one SRID. */
export function ofPair({ option, returns, evaluate }: PairFunction): FunctionDefinition {
  return {
    arity: [2, option === undefined ? 2 : 3],
    resolve(call: Call) {
      const name = call.name.toLowerCase();
      return {
        parameters: [BYTES, BYTES, option ?? BYTES],
        returns,
        createState: (): LastOperands => [],
        evaluate(last: LastOperands, one: string, other: string, value: never): Value {
          const first = readOperand(last, 0, one, name);
          const second = readOperand(last, 1, other, name);
          if (first.srid !== second.srid) {
            throw ER_GIS_DIFFERENT_SRIDS({ name, first: first.srid, second: second.srid });
          }
          try {
            return evaluate(first, second, name, value);
          } catch (error) {
            throw blamed(error, name);
          }
        },
      };
    },
  };
}
