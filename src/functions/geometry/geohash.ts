/** Positions to and from geohashes. */
import { ER_DATA_OUT_OF_RANGE, ER_WRONG_VALUE_FOR_TYPE } from "../../errors/general.ts";
import { ER_ONLY_IMPLEMENTED_FOR_SRID_0_AND_4326 } from "../../errors/geometry.ts";
import { ER_INCORRECT_TYPE } from "../../errors/json.ts";
import { decodeGeohash, encodeGeohash } from "../../values/geometry/geohash.ts";
import { WGS_84 } from "../../values/geometry/reference_systems.ts";
import type { Position } from "../../values/geometry/shape.ts";
import { BIGINT, DOUBLE, type Exact, type SqlType, stringType } from "../../values/types.ts";
import {
  type Call,
  defineFunctions,
  type FunctionDefinition,
  type Signature,
} from "../definition.ts";
import { BYTES, encodeChecked, POINT, readGeometry, readSrid, TEXT } from "./arguments.ts";

const MAX_LENGTH = 100;

function requireKind(
  { kind }: SqlType,
  kinds: readonly string[],
  argument: string,
  name: string,
): void {
  if (kind !== "null" && !kinds.includes(kind)) throw ER_INCORRECT_TYPE({ argument, name });
}

function hashOf(longitude: number, latitude: number, length: Exact): string {
  const outOfRange = (type: string): Error =>
    ER_DATA_OUT_OF_RANGE({ type, expression: "st_geohash" });
  if (Math.abs(longitude) > 180) throw outOfRange("longitude");
  if (Math.abs(latitude) > 90) throw outOfRange("latitude");
  if (length < 1 || length > MAX_LENGTH) throw outOfRange("max geohash length");
  return encodeGeohash([longitude, latitude], Number(length));
}

function hashOfPoint(bytes: string, length: Exact): string {
  const name = "st_geohash";
  const { srid, shape } = readGeometry(bytes, name);
  if (shape.type !== "point") throw ER_INCORRECT_TYPE({ argument: "point", name });
  if (srid !== 0 && srid !== WGS_84) throw ER_ONLY_IMPLEMENTED_FOR_SRID_0_AND_4326({ name });
  return hashOf(...shape.position, length);
}

function resolveHash({ types, collation }: Call): Signature {
  const returns = stringType(MAX_LENGTH, collation);
  if (types.length === 2) requireKind(types[0], ["geometry", "string"], "point", "st_geohash");
  requireKind(types[types.length - 1], ["integer", "string"], "geohash max length", "st_geohash");
  return types.length === 2
    ? { parameters: [BYTES, BIGINT], returns, evaluate: hashOfPoint }
    : { parameters: [DOUBLE, DOUBLE, BIGINT], returns, evaluate: hashOf };
}

function positionOf(hash: string, name: string): Position {
  const position = decodeGeohash(hash);
  if (position === undefined) throw ER_WRONG_VALUE_FOR_TYPE({ type: "geohash", value: hash, name });
  return position;
}

function coordinate(axis: number): FunctionDefinition {
  return {
    arity: [1, 1],
    resolve({ name, types }: Call): Signature {
      requireKind(types[0], ["string"], "geohash", name);
      return {
        parameters: [TEXT],
        returns: DOUBLE,
        evaluate: (hash: string) => positionOf(hash, name)[axis],
      };
    },
  };
}

function pointOf(hash: string, srid: Exact): string {
  const name = "st_pointfromgeohash";
  const shape = { type: "point", position: positionOf(hash, name) } as const;
  return encodeChecked({ srid: readSrid(srid, name), shape }, name);
}

export const GEOHASH_FUNCTIONS = defineFunctions({
  ST_GEOHASH: { arity: [2, 3], resolve: resolveHash },
  ST_LATFROMGEOHASH: coordinate(1),
  ST_LONGFROMGEOHASH: coordinate(0),
  ST_POINTFROMGEOHASH: { parameters: [TEXT, BIGINT], returns: POINT, evaluate: pointOf },
});
