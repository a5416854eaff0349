/** Well-known text (WKT). */
import { noteObject } from "../../base/heap.ts";
import { formatDouble } from "../double.ts";
import { DOUBLE } from "../types.ts";
import {
  MalformedShape,
  MAX_SHAPE_DEPTH,
  MEMBER_TYPE,
  type Position,
  readOrUndefined,
  type Shape,
  SHAPE_TYPES,
  type ShapeType,
} from "./shape.ts";

const WORD = /\s*([a-z]+)/iy;
const NUMBER = /\s*([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?)(?![\d.])/iy;
const OPEN = /\s*(\()/y;
const CLOSE = /\s*(\))/y;
const COMMA = /\s*(,)/y;
const NO_MEMBERS = /\s*(empty|\(\s*\))/iy;
const END = /\s*()$/y;

class WktReader {
  private offset = 0;

  constructor(private readonly text: string) {}

  whole(): Shape {
    const shape = this.taggedShape(0);
    this.expect(END);
    return shape;
  }

  private taggedShape(depth: number): Shape {
    const word = this.expect(WORD).toLowerCase().replace("geometrycollection", "geomcollection");
    const type = SHAPE_TYPES.find((candidate: ShapeType) => candidate === word);
    if (type === undefined || depth > MAX_SHAPE_DEPTH) throw new MalformedShape();
    return this.shape(type, depth);
  }

  private shape(type: ShapeType, depth: number): Shape {
    switch (type) {
      case "point":
        this.expect(OPEN);
        return this.restOfPoint();
      case "linestring":
        return { type, positions: this.positions() };
      case "polygon":
        return { type, rings: this.list(() => this.positions()) };
      case "multipoint":
        return { type, members: this.list(() => this.pointOfMultipoint()) };
      case "geomcollection":
        if (this.accept(NO_MEMBERS) !== undefined) return { type, members: [] };
        return { type, members: this.list(() => this.taggedShape(depth + 1)) };
      default:
        return { type, members: this.list(() => this.shape(MEMBER_TYPE[type], depth + 1)) };
    }
  }

  private pointOfMultipoint(): Shape {
    if (this.accept(OPEN) !== undefined) return this.restOfPoint();
    return { type: "point", position: this.position() };
  }

  private restOfPoint(): Shape {
    const position = this.position();
    this.expect(CLOSE);
    return { type: "point", position };
  }

  private list<Item>(readItem: () => Item): Item[] {
    const items: Item[] = [];
    this.expect(OPEN);
    do items.push(readItem()); while (this.accept(COMMA) !== undefined);
    this.expect(CLOSE);
    return items;
  }

  private positions(): Position[] {
    return this.list(() => this.position());
  }

  private position(): Position {
    noteObject();
    const position: Position = [Number(this.expect(NUMBER)), Number(this.expect(NUMBER))];
    if (!position.every(Number.isFinite)) throw new MalformedShape();
    return position;
  }

  private accept(token: RegExp): string | undefined {
    token.lastIndex = this.offset;
    const match = token.exec(this.text);
    if (match !== null) this.offset = token.lastIndex;
    return match?.[1];
  }

  private expect(token: RegExp): string {
    const found = this.accept(token);
    if (found === undefined) throw new MalformedShape();
    return found;
  }
}

export function parseWkt(text: string): Shape | undefined {
  return readOrUndefined(() => new WktReader(text).whole());
}

export function formatWkt(shape: Shape): string {
  if (shape.type !== "geomcollection") return shape.type.toUpperCase() + formatUntagged(shape);
  const members = shape.members.length === 0 ? " EMPTY" : formatList(shape.members, formatWkt);
  return `GEOMETRYCOLLECTION${members}`;
}

function formatUntagged(shape: Shape): string {
  switch (shape.type) {
    case "point":
      return formatPositions([shape.position]);
    case "linestring":
      return formatPositions(shape.positions);
    case "polygon":
      return formatList(shape.rings, formatPositions);
    default:
      return formatList(shape.members, formatUntagged);
  }
}

function formatPositions(positions: readonly Position[]): string {
  return formatList(positions, (position: Position) => position.map(formatCoordinate).join(" "));
}

function formatCoordinate(value: number): string {
  noteObject();
  return Object.is(value, -0) ? "-0" : formatDouble(value, DOUBLE);
}

function formatList<Item>(items: readonly Item[], formatItem: (item: Item) => string): string {
  return `(${items.map(formatItem).join(",")})`;
}
