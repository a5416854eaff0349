/** GeoJSON, whose positions always have the longitude first, as stored geometries do. */
import { noteObject } from "../../base/heap.ts";
import {
  ER_DIMENSION_UNSUPPORTED,
  ER_INVALID_GEOJSON_MISSING_MEMBER,
  ER_INVALID_GEOJSON_UNSPECIFIED,
  ER_INVALID_GEOJSON_WRONG_TYPE,
} from "../../errors/geometry.ts";
import { type JsonNode, JsonNumber, type JsonObject } from "../json/node.ts";
import { formatJsonDouble } from "../json/number.ts";
import { WGS_84 } from "./reference_systems.ts";
import {
  isWellFormed,
  MEMBER_TYPE,
  type Position,
  type Shape,
  SHAPE_TYPES,
  type ShapeType,
} from "./shape.ts";

const GEOJSON_NAMES: Record<ShapeType, string> = {
  point: "Point",
  linestring: "LineString",
  polygon: "Polygon",
  multipoint: "MultiPoint",
  multilinestring: "MultiLineString",
  multipolygon: "MultiPolygon",
  geomcollection: "GeometryCollection",
};

export function toGeoJson(shape: Shape): JsonObject {
  const object: JsonObject = new Map([["type", GEOJSON_NAMES[shape.type]]]);
  return shape.type === "geomcollection"
    ? object.set("geometries", shape.members.map(toGeoJson))
    : object.set("coordinates", coordinatesOf(shape));
}

export function numbersToJson(numbers: readonly number[]): JsonNode {
  noteObject();
  return numbers.map((value: number) => new JsonNumber(formatJsonDouble(value)));
}

function coordinatesOf(shape: Shape): JsonNode {
  switch (shape.type) {
    case "point":
      return numbersToJson(shape.position);
    case "linestring":
      return shape.positions.map(numbersToJson);
    case "polygon":
      return shape.rings.map((ring: readonly Position[]) => ring.map(numbersToJson));
    default:
      return shape.members.map(coordinatesOf);
  }
}

const NAME = "st_geomfromgeojson";
const CRS_NAME = /^(?:(?:urn:ogc:def:crs:EPSG:|EPSG):(\d+)|urn:ogc:def:crs:OGC:1\.3:CRS84)$/i;

function malformed(): Error {
  return ER_INVALID_GEOJSON_UNSPECIFIED({ name: NAME });
}

function wrongType(member: string, type: string): Error {
  return ER_INVALID_GEOJSON_WRONG_TYPE({ name: NAME, member, type });
}

/** The case of a member's name does not count. */
function findMember(object: JsonObject, member: string): JsonNode | undefined {
  return [...object].find(([key]) => key.toLowerCase() === member)?.[1];
}

function memberOf(object: JsonObject, member: string): JsonNode {
  const node = findMember(object, member);
  if (node === undefined) throw ER_INVALID_GEOJSON_MISSING_MEMBER({ name: NAME, member });
  return node;
}

function textIn(object: JsonObject, member: string): string {
  const node = memberOf(object, member);
  if (typeof node !== "string") throw wrongType(member, "string");
  return node;
}

function arrayIn(object: JsonObject, member: string): JsonNode[] {
  const node = memberOf(object, member);
  if (!Array.isArray(node)) throw wrongType(member, "array");
  return node;
}

function objectIn(object: JsonObject, member: string): JsonObject | null {
  const node = memberOf(object, member);
  if (node !== null && !(node instanceof Map)) throw wrongType(member, "object");
  return node;
}

function itemsOf(node: JsonNode): JsonNode[] {
  if (!Array.isArray(node)) throw malformed();
  return node;
}

class GeoJsonReader {
  declaredSrid: number | undefined;

  constructor(private readonly dropsHeights: boolean) {}

  /** A feature stands for its geometry, and a collection of features for one of geometries. */
  object(node: JsonNode): Shape | undefined {
    if (!(node instanceof Map)) throw malformed();
    if (findMember(node, "crs") !== undefined) this.noteSystem(objectIn(node, "crs"));
    const name = textIn(node, "type");
    if (name === "Feature") {
      const geometry = objectIn(node, "geometry");
      return geometry === null ? undefined : this.object(geometry);
    }
    if (name === "FeatureCollection" || name === "GeometryCollection") {
      const members = arrayIn(node, name === "FeatureCollection" ? "features" : "geometries");
      return {
        type: "geomcollection",
        members: members.flatMap((member) => this.object(member) ?? []),
      };
    }
    const type = SHAPE_TYPES.find((candidate: ShapeType) => GEOJSON_NAMES[candidate] === name);
    if (type === undefined) throw malformed();
    return this.coordinates(type, arrayIn(node, "coordinates"));
  }

  private noteSystem(system: JsonObject | null): void {
    if (system === null) return;
    const properties = objectIn(system, "properties");
    const match = properties && CRS_NAME.exec(textIn(properties, "name"));
    const srid = Number(match?.[1] ?? WGS_84);
    if (match === null || srid !== (this.declaredSrid ??= srid)) throw malformed();
  }

  private coordinates(type: ShapeType | undefined, node: JsonNode): Shape {
    switch (type) {
      case undefined:
        throw malformed();
      case "point":
        return { type, position: this.position(node) };
      case "linestring":
        return { type, positions: this.positions(node) };
      case "polygon":
        return { type, rings: itemsOf(node).map((ring) => this.positions(ring)) };
      default:
        return {
          type,
          members: itemsOf(node).map((item) => this.coordinates(MEMBER_TYPE[type], item)),
        };
    }
  }

  private positions(node: JsonNode): Position[] {
    return itemsOf(node).map((item) => this.position(item));
  }

  private position(node: JsonNode): Position {
    const items = itemsOf(node);
    if (items.length < 2) throw malformed();
    if (items.length > 2 && !this.dropsHeights) {
      throw ER_DIMENSION_UNSUPPORTED({ name: NAME, count: items.length });
    }
    const [x, y] = items.map((item) => {
      if (!(item instanceof JsonNumber)) throw wrongType("array coordinate", "number");
      return Number(item.text);
    });
    return [x, y];
  }
}

/** The document null, and a feature without a geometry, have no shape. */
export function fromGeoJson(
  document: JsonNode,
  dropsHeights: boolean,
): { shape?: Shape; declaredSrid?: number } {
  const reader = new GeoJsonReader(dropsHeights);
  const shape = document === null ? undefined : reader.object(document);
  if (shape !== undefined && !isWellFormed(shape)) throw malformed();
  return { shape, declaredSrid: reader.declaredSrid };
}
