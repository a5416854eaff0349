/** The functions that are named after a geometry type, and build one from its parts. */
import { ER_WRONG_ARGUMENTS } from "../../errors/general.ts";
import { ER_GIS_INVALID_DATA } from "../../errors/geometry.ts";
import { encodeGeometry } from "../../values/geometry/binary.ts";
import {
  isWellFormed,
  MEMBER_TYPE,
  positionsOf,
  type Shape,
  type ShapeType,
} from "../../values/geometry/shape.ts";
import { DOUBLE, GEOMETRY } from "../../values/types.ts";
import { defineFunctions, type FunctionDefinition } from "../definition.ts";
import { BYTES, readGeometry } from "./arguments.ts";

type CompoundType = Exclude<ShapeType, "point">;

const PART_TYPE = { ...MEMBER_TYPE, linestring: "point", polygon: "linestring" } as const;

function assemble(type: CompoundType, parts: Shape[]): Shape {
  if (type === "linestring") return { type, positions: parts.flatMap(positionsOf) };
  if (type === "polygon") return { type, rings: parts.map(positionsOf) };
  return { type, members: parts };
}

function constructorOf(type: CompoundType): FunctionDefinition {
  return {
    arity: [type === "geomcollection" ? 0 : 1, Infinity],
    parameters: [BYTES],
    returns: GEOMETRY,
    evaluate(...values: string[]): string {
      const parts = values.map((bytes: string) => readGeometry(bytes, type).shape);
      if (parts.some((part: Shape) => part.type !== (PART_TYPE[type] ?? part.type))) {
        throw ER_WRONG_ARGUMENTS({ name: type });
      }
      const shape = assemble(type, parts);
      if (!isWellFormed(shape)) throw ER_GIS_INVALID_DATA({ name: type });
      return encodeGeometry({ srid: 0, shape });
    },
  };
}

export const CONSTRUCTOR_FUNCTIONS = defineFunctions({
  POINT: {
    parameters: [DOUBLE, DOUBLE],
    returns: GEOMETRY,
    evaluate: (x: number, y: number) =>
      encodeGeometry({ srid: 0, shape: { type: "point", position: [x, y] } }),
  },
  LINESTRING: constructorOf("linestring"),
  POLYGON: constructorOf("polygon"),
  MULTIPOINT: constructorOf("multipoint"),
  MULTILINESTRING: constructorOf("multilinestring"),
  MULTIPOLYGON: constructorOf("multipolygon"),
  GEOMCOLLECTION: { ...constructorOf("geomcollection"), aliases: ["GEOMETRYCOLLECTION"] },
});
