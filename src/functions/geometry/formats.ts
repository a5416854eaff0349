/** Geometries to and from WKT, WKB and GeoJSON. */
import { ER_WRONG_VALUE_FOR_TYPE } from "../../errors/general.ts";
import {
  ER_DUPLICATE_OPTION_KEY,
  ER_GIS_INVALID_DATA,
  ER_INVALID_OPTION_END_CHARACTER,
  ER_INVALID_OPTION_KEY,
  ER_INVALID_OPTION_KEY_VALUE_PAIR,
  ER_INVALID_OPTION_START_CHARACTER,
  ER_INVALID_OPTION_VALUE,
} from "../../errors/geometry.ts";
import { MAX_DECIMAL_DIGITS } from "../../errors/phrases.ts";
import { decodeGeometry, formatWkb, parseWkb } from "../../values/geometry/binary.ts";
import { boxAround } from "../../values/geometry/box.ts";
import { fromGeoJson, numbersToJson, toGeoJson } from "../../values/geometry/geojson.ts";
import { isGeographic, WGS_84 } from "../../values/geometry/reference_systems.ts";
import {
  type Geometry,
  mapPositions,
  type Position,
  positionsOf,
  roundCoordinate,
  type Shape,
  type ShapeType,
  swapAxes,
} from "../../values/geometry/shape.ts";
import { formatWkt, parseWkt } from "../../values/geometry/text.ts";
import { blameArgument } from "../../values/json/mod.ts";
import type { JsonNode } from "../../values/json/node.ts";
import { parseJsonText } from "../../values/json/parse.ts";
import { printJson } from "../../values/json/print.ts";
import {
  BIGINT,
  type Exact,
  GEOMETRY,
  JSON_TYPE,
  nullable,
  stringType,
} from "../../values/types.ts";
import { type Call, defineFunctions, type FunctionDefinition } from "../definition.ts";
import { BYTES, encodeChecked, ofGeometry, readSrid, TEXT, unexpectedType } from "./arguments.ts";

const AXIS_ORDERS = ["lat-long", "long-lat", "srid-defined"];

/** The options are pairs of `key=value` between commas, and there is just one key. */
function readAxisOrder(options: string, name: string): string | undefined {
  const text = options.trim().toLowerCase();
  if (text === "") return undefined;
  if (/^[,=]/.test(text)) throw ER_INVALID_OPTION_START_CHARACTER({ name, character: text[0] });
  if (/[,=]$/.test(text)) {
    throw ER_INVALID_OPTION_END_CHARACTER({ name, character: text.slice(-1) });
  }
  let order: string | undefined;
  for (const pair of text.split(",")) {
    const [key, value, ...rest] = pair.split("=").map((word) => word.trim());
    if (!key || !value || rest.length > 0) throw ER_INVALID_OPTION_KEY_VALUE_PAIR({ pair, name });
    if (key !== "axis-order") throw ER_INVALID_OPTION_KEY({ key, name });
    if (order !== undefined) throw ER_DUPLICATE_OPTION_KEY({ key, name });
    if (!AXIS_ORDERS.includes(value)) throw ER_INVALID_OPTION_VALUE({ value, key, name });
    order = value;
  }
  return order;
}

/** Turns stored axes into written ones, or back: WKT and WKB have the latitude first. */
function reorderAxes({ srid, shape }: Geometry, options: string, name: string): Shape {
  const isLatitudeFirst = readAxisOrder(options, name) !== "long-lat";
  return isLatitudeFirst && isGeographic(srid) ? swapAxes(shape) : shape;
}

/** Older applications hand the WKB functions a geometry, as in `GeomFromWKB(POINT(1, 2))`. */
function parseGeometryAsWkb(bytes: string): Shape | undefined {
  return decodeGeometry(bytes)?.shape;
}

function reader(format: "WKT" | "WKB", aliases: string[], type?: ShapeType): FunctionDefinition {
  return {
    aliases,
    arity: [1, 3],
    resolve(call: Call) {
      const name = call.name.toLowerCase();
      const parseBytes = call.types[0].kind === "geometry" ? parseGeometryAsWkb : parseWkb;
      return {
        parameters: [format === "WKT" ? TEXT : BYTES, BIGINT, TEXT],
        returns: GEOMETRY,
        evaluate(input: string, sridArgument: Exact = 0, options = ""): string {
          const srid = readSrid(sridArgument, name);
          const shape = format === "WKT" ? parseWkt(input) : parseBytes(input);
          if (shape === undefined) throw ER_GIS_INVALID_DATA({ name });
          const fits = type === "geomcollection"
            ? "members" in shape
            : shape.type === (type ?? shape.type);
          if (!fits) throw unexpectedType(format, shape, name);
          return encodeChecked({ srid, shape: reorderAxes({ srid, shape }, options, name) }, name);
        },
      };
    },
  };
}

/** How the names of the readers begin, and the type that each insists on. */
const READER_NAMES: readonly [beginnings: string[], type?: ShapeType][] = [
  [["GEOM", "GEOMETRY"]],
  [["POINT"], "point"],
  [["LINE", "LINESTRING"], "linestring"],
  [["POLY", "POLYGON"], "polygon"],
  [["MPOINT", "MULTIPOINT"], "multipoint"],
  [["MLINE", "MULTILINESTRING"], "multilinestring"],
  [["MPOLY", "MULTIPOLYGON"], "multipolygon"],
  [["GEOMCOLL", "GEOMETRYCOLLECTION"], "geomcollection"],
];

function defineReaders(): Record<string, FunctionDefinition> {
  const readers: Record<string, FunctionDefinition> = {};
  for (const [beginnings, type] of READER_NAMES) {
    for (const [format, ending] of [["WKT", "FROMTEXT"], ["WKB", "FROMWKB"]] as const) {
      const [name, ...aliases] = beginnings.flatMap((beginning: string) => [
        `ST_${beginning}${ending}`,
        beginning + ending,
      ]);
      readers[name] = reader(format, aliases, type);
    }
  }
  const { ST_GEOMCOLLFROMTEXT: collection } = readers;
  return {
    ...readers,
    ST_GEOMCOLLFROMTEXT: {
      ...collection,
      aliases: [...collection.aliases ?? [], "ST_GEOMCOLLFROMTXT"],
    },
  };
}

const GeoJsonOption = { BOUNDING_BOX: 1, SHORT_CRS: 2, LONG_CRS: 4 } as const;

function asGeoJson(geometry: Geometry, name: string, decimals?: Exact, options: Exact = 0): string {
  if (decimals !== undefined && decimals < 0) {
    throw ER_WRONG_VALUE_FOR_TYPE({ type: MAX_DECIMAL_DIGITS, value: decimals, name });
  }
  if (options < 0 || options > 7) {
    throw ER_WRONG_VALUE_FOR_TYPE({ type: "options", value: options, name });
  }
  const round = (value: number): number =>
    decimals === undefined ? value : roundCoordinate(value, Number(decimals));
  const shape = mapPositions(geometry.shape, ([x, y]: Position) => [round(x), round(y)]);
  const object = toGeoJson(shape);
  const flags = Number(options);
  const positions = flags & GeoJsonOption.BOUNDING_BOX ? positionsOf(shape) : [];
  const { minX, minY, maxX, maxY } = boxAround(positions);
  if (positions.length > 0) object.set("bbox", numbersToJson([minX, minY, maxX, maxY]));
  if (flags & (GeoJsonOption.SHORT_CRS | GeoJsonOption.LONG_CRS) && geometry.srid !== 0) {
    const authority = flags & GeoJsonOption.LONG_CRS ? "urn:ogc:def:crs:EPSG::" : "EPSG:";
    const properties = new Map([["name", authority + geometry.srid]]);
    object.set("crs", new Map<string, JsonNode>([["type", "name"], ["properties", properties]]));
  }
  return printJson(object);
}

/** Option 1 refuses positions of more than two coordinates, and 2 to 4 cut them short. */
function geometryFromGeoJson(text: string, option: Exact = 1, srid?: Exact): string | null {
  const name = "st_geomfromgeojson";
  if (option < 1 || option > 4) {
    throw ER_WRONG_VALUE_FOR_TYPE({ type: "option", value: option, name });
  }
  const document = parseJsonText(text, blameArgument(name, 1));
  const { shape, declaredSrid } = fromGeoJson(document, option !== 1);
  if (shape === undefined) return null;
  return encodeChecked({ srid: readSrid(srid ?? declaredSrid ?? WGS_84, name), shape }, name);
}

export const FORMAT_FUNCTIONS = defineFunctions({
  ...defineReaders(),
  ST_ASTEXT: ofGeometry({
    aliases: ["ST_ASWKT", "ASTEXT", "ASWKT"],
    parameters: [TEXT],
    optional: 1,
    returns: (call: Call) => stringType(Infinity, call.collation),
    evaluate: (geometry: Geometry, name: string, options: string = "") =>
      formatWkt(reorderAxes(geometry, options, name)),
  }),
  ST_ASBINARY: ofGeometry({
    aliases: ["ST_ASWKB", "ASBINARY", "ASWKB"],
    parameters: [TEXT],
    optional: 1,
    returns: BYTES,
    evaluate: (geometry: Geometry, name: string, options: string = "") =>
      formatWkb(reorderAxes(geometry, options, name)),
  }),
  ST_ASGEOJSON: ofGeometry({
    parameters: [BIGINT, BIGINT],
    optional: 2,
    returns: JSON_TYPE,
    evaluate: asGeoJson,
  }),
  ST_GEOMFROMGEOJSON: {
    arity: [1, 3],
    parameters: [TEXT, BIGINT, BIGINT],
    returns: nullable(GEOMETRY),
    evaluate: geometryFromGeoJson,
  },
});
