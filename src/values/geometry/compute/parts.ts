/** A shape sorted into its points, lines and polygons, which is how the algorithms take it. */
import type { Position, Shape } from "../shape.ts";

/** A line or a ring. */
export type Chain = readonly Position[];
/** A polygon's outline, and then its holes. */
export type Rings = readonly Chain[];
export type Edge = readonly [from: Position, to: Position];

export interface Parts {
  readonly points: readonly Position[];
  readonly lines: readonly Chain[];
  readonly polygons: readonly Rings[];
}

export const NO_PARTS: Parts = { points: [], lines: [], polygons: [] };

/** Thrown for a shape that an algorithm cannot make sense of. */
export class InvalidShape extends Error {}

export function leavesOf(shape: Shape): Shape[] {
  return "members" in shape ? shape.members.flatMap(leavesOf) : [shape];
}

export function partsOf(shape: Shape): Parts {
  const points: Position[] = [];
  const lines: Chain[] = [];
  const polygons: Rings[] = [];
  for (const leaf of leavesOf(shape)) {
    if (leaf.type === "point") points.push(leaf.position);
    else if (leaf.type === "linestring") lines.push(leaf.positions);
    else if (leaf.type === "polygon") polygons.push(leaf.rings);
  }
  return { points, lines, polygons };
}

/** One shape for each dimension that there is, the highest first. */
export function shapesByDimension({ points, lines, polygons }: Parts): Shape[] {
  const kinds = [
    ["multipolygon", polygons.map((rings): Shape => ({ type: "polygon", rings }))],
    ["multilinestring", lines.map((positions): Shape => ({ type: "linestring", positions }))],
    ["multipoint", points.map((position): Shape => ({ type: "point", position }))],
  ] as const;
  return kinds.flatMap(([type, members]) => members.length > 1 ? { type, members } : members);
}

/** The plainest type that holds the parts. */
export function shapeOf(parts: Parts): Shape {
  const shapes = shapesByDimension(parts);
  if (shapes.length === 1) return shapes[0];
  return { type: "geomcollection", members: shapes.flatMap(leavesOf) };
}

/** -1 if there is nothing. */
export function dimensionOf({ points, lines, polygons }: Parts): number {
  return [points, lines, polygons].findLastIndex((some) => some.length > 0);
}

export function chainsOf({ lines, polygons }: Parts): Chain[] {
  return [...lines, ...polygons.flat()];
}

export function verticesOf(parts: Parts): Position[] {
  return [...parts.points, ...chainsOf(parts).flat()];
}

export function mapChains(parts: Parts, change: (chain: Chain) => Chain): Parts {
  const polygons = parts.polygons.map((rings) => rings.map(change));
  return { points: parts.points, lines: parts.lines.map(change), polygons };
}

export function edgesOf(chain: Chain): Edge[] {
  return chain.slice(1).map((to, index) => [chain[index], to]);
}

/** The edges, and for each point an edge without length. */
export function piecesOf(parts: Parts): Edge[] {
  return [
    ...parts.points.map((point): Edge => [point, point]),
    ...chainsOf(parts).flatMap(edgesOf),
  ];
}

export function isSamePosition(first: Position, second: Position): boolean {
  return first[0] === second[0] && first[1] === second[1];
}

/** From left to right, and then upwards. */
export function comparePositions(first: Position, second: Position): number {
  return first[0] - second[0] || first[1] - second[1];
}

export function isClosed(chain: Chain): boolean {
  return isSamePosition(chain[0], chain[chain.length - 1]);
}

/** Tells positions apart in a set or a map. */
export function keyOf([x, y]: Position): string {
  return `${x} ${y}`;
}

export function distinct(positions: readonly Position[]): Position[] {
  return [...new Map(positions.map((position) => [keyOf(position), position])).values()];
}

export function withoutRepeats(chain: Chain): Chain {
  return chain.filter((position, at) => at === 0 || !isSamePosition(position, chain[at - 1]));
}

/** The same ring, beginning at another of its vertices. */
export function startingAt(ring: Chain, index: number): Chain {
  return [...ring.slice(index, -1), ...ring.slice(0, index + 1)];
}

export function sumOf<Item>(items: readonly Item[], measure: (item: Item) => number): number {
  return items.reduce((sum, item) => sum + measure(item), 0);
}

/** The index of the first item for which the measure is least. Overflow may make that NaN. */
export function indexOfLeast<Item>(
  items: readonly Item[],
  measure: (item: Item) => number,
): number {
  const measures = items.map(measure);
  return measures.reduce((least, value, index) => value < measures[least] ? index : least, 0);
}
