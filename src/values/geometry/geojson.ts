/** GeoJSON, whose positions always have the longitude first, as stored geometries do. */
import { noteObject } from "../../base/heap.ts";
import { type JsonNode, JsonNumber, type JsonObject } from "../json/node.ts";
import { formatJsonDouble } from "../json/number.ts";
import {
  MalformedShape,
  MEMBER_TYPE,
  type Position,
  readOrUndefined,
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

/** A feature stands for its geometry, and a collection of features for one of geometries. */
export function fromGeoJson(node: JsonNode): Shape | undefined {
  return readOrUndefined(() => readObject(node));
}

function readObject(node: JsonNode | undefined): Shape {
  if (!(node instanceof Map)) throw new MalformedShape();
  const name = node.get("type");
  if (name === "Feature") return readObject(node.get("geometry"));
  if (name === "FeatureCollection" || name === "GeometryCollection") {
    const members = node.get(name === "FeatureCollection" ? "features" : "geometries");
    return { type: "geomcollection", members: readArray(members).map(readObject) };
  }
  const type = SHAPE_TYPES.find((candidate: ShapeType) => GEOJSON_NAMES[candidate] === name);
  return readCoordinates(type, node.get("coordinates"));
}

function readCoordinates(type: ShapeType | undefined, node: JsonNode | undefined): Shape {
  switch (type) {
    case undefined:
      throw new MalformedShape();
    case "point":
      return { type, position: readPosition(node) };
    case "linestring":
      return { type, positions: readPositions(node) };
    case "polygon":
      return { type, rings: readArray(node).map(readPositions) };
    default: {
      const readMember = (member: JsonNode): Shape => readCoordinates(MEMBER_TYPE[type], member);
      return { type, members: readArray(node).map(readMember) };
    }
  }
}

function readPositions(node: JsonNode | undefined): Position[] {
  return readArray(node).map(readPosition);
}

function readPosition(node: JsonNode | undefined): Position {
  const [x, y, ...rest] = readArray(node);
  const isPair = x instanceof JsonNumber && y instanceof JsonNumber && rest.length === 0;
  if (!isPair) throw new MalformedShape();
  return [Number(x.text), Number(y.text)];
}

function readArray(node: JsonNode | undefined): JsonNode[] {
  if (!Array.isArray(node)) throw new MalformedShape();
  return node;
}
