/** A geometry as a tree, which it is only while a function works on it. */

export type Position = readonly [x: number, y: number];

export interface Point {
  readonly type: "point";
  readonly position: Position;
}

export interface LineString {
  readonly type: "linestring";
  readonly positions: readonly Position[];
}

export interface Polygon {
  readonly type: "polygon";
  /** The outline, and then the holes. */
  readonly rings: readonly (readonly Position[])[];
}

export interface Collection {
  readonly type: "multipoint" | "multilinestring" | "multipolygon" | "geomcollection";
  readonly members: readonly Shape[];
}

export type Shape = Point | LineString | Polygon | Collection;
export type ShapeType = Shape["type"];

export interface Geometry {
  readonly srid: number;
  readonly shape: Shape;
}

/** In the order of their WKB codes, which begin at 1. */
export const SHAPE_TYPES: readonly ShapeType[] = [
  "point",
  "linestring",
  "polygon",
  "multipoint",
  "multilinestring",
  "multipolygon",
  "geomcollection",
];

/** What each collection may hold. */
export const MEMBER_TYPE = {
  multipoint: "point",
  multilinestring: "linestring",
  multipolygon: "polygon",
  geomcollection: undefined,
} as const;

/** How many collections may stand inside one another. */
export const MAX_SHAPE_DEPTH = 32;

/** Thrown by the readers of WKT and WKB, and caught by `readOrUndefined`. */
export class MalformedShape extends Error {}

export function readOrUndefined(read: () => Shape): Shape | undefined {
  try {
    const shape = read();
    return isWellFormed(shape) ? shape : undefined;
  } catch (error) {
    if (error instanceof MalformedShape) return undefined;
    throw error;
  }
}

/** Whether lines have two points, rings are closed, and collections hold what they should. */
export function isWellFormed(shape: Shape, depth = 0): boolean {
  switch (shape.type) {
    case "point":
      return true;
    case "linestring":
      return shape.positions.length >= 2;
    case "polygon":
      return shape.rings.length >= 1 && shape.rings.every(isRing);
    default: {
      const memberType = MEMBER_TYPE[shape.type];
      if (memberType !== undefined && shape.members.length === 0) return false;
      return depth < MAX_SHAPE_DEPTH &&
        shape.members.every((member: Shape) =>
          member.type === (memberType ?? member.type) && isWellFormed(member, depth + 1)
        );
    }
  }
}

function isRing(positions: readonly Position[]): boolean {
  if (positions.length < 4) return false;
  const [first, last] = [positions[0], positions[positions.length - 1]];
  return first[0] === last[0] && first[1] === last[1];
}

export function positionsOf(shape: Shape): readonly Position[] {
  switch (shape.type) {
    case "point":
      return [shape.position];
    case "linestring":
      return shape.positions;
    case "polygon":
      return shape.rings.flat();
    default:
      return shape.members.flatMap(positionsOf);
  }
}

export function mapPositions(shape: Shape, move: (position: Position) => Position): Shape {
  switch (shape.type) {
    case "point":
      return { ...shape, position: move(shape.position) };
    case "linestring":
      return { ...shape, positions: shape.positions.map(move) };
    case "polygon":
      return { ...shape, rings: shape.rings.map((ring: readonly Position[]) => ring.map(move)) };
    default:
      return { ...shape, members: shape.members.map((part: Shape) => mapPositions(part, move)) };
  }
}

export function swapAxes(shape: Shape): Shape {
  return mapPositions(shape, ([x, y]: Position) => [y, x]);
}

/** As MySQL rounds a DOUBLE: it is scaled, and a half goes to the even neighbour. */
export function roundCoordinate(value: number, decimals: number): number {
  const scale = Number(`1e${decimals}`);
  const scaled = value * scale;
  if (!Number.isFinite(scaled)) return value;
  return (Math.abs(scaled % 1) === 0.5 ? 2 * Math.round(scaled / 2) : Math.round(scaled)) / scale;
}
