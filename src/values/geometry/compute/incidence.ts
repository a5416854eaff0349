/** Where a position lies in a shape, and where the edges of two shapes meet. */
import { boxesMeet } from "../box.ts";
import type { Position } from "../shape.ts";
import {
  type Chain,
  comparePositions,
  distinct,
  type Edge,
  edgesOf,
  isSamePosition,
  keyOf,
  type Parts,
  type Rings,
} from "./parts.ts";
import type { Surface } from "./surface.ts";

export type Location = "interior" | "boundary" | "exterior";

function isWithin(value: number, first: number, second: number): boolean {
  return Math.min(first, second) <= value && value <= Math.max(first, second);
}

function isOnEdge(surface: Surface, from: Position, to: Position, position: Position): boolean {
  if (!isWithin(position[0], from[0], to[0])) return false;
  if (from[0] === to[0]) return isWithin(position[1], from[1], to[1]);
  return surface.sideOf([from, to], position) === 0;
}

function isOnChain(surface: Surface, chain: Chain, position: Position): boolean {
  return chain.some((to, index) => index > 0 && isOnEdge(surface, chain[index - 1], to, position));
}

/** Counts the edges that pass above it. */
function isInRing(surface: Surface, ring: Chain, position: Position): boolean {
  let isInside = false;
  for (let index = 1; index < ring.length; index++) {
    const passes = ring[index - 1][0] <= position[0] !== ring[index][0] <= position[0];
    if (passes && surface.sideOf([ring[index - 1], ring[index]], position) < 0) {
      isInside = !isInside;
    }
  }
  return isInside;
}

export function locateInPolygons(
  surface: Surface,
  polygons: readonly Rings[],
  position: Position,
): Location {
  for (const rings of polygons) {
    if (rings.some((ring) => isOnChain(surface, ring, position))) return "boundary";
    if (rings.every((ring, index) => isInRing(surface, ring, position) === (index === 0))) {
      return "interior";
    }
  }
  return "exterior";
}

export function locate(surface: Surface, parts: Parts, position: Position): Location {
  const location = locateInPolygons(surface, parts.polygons, position);
  if (location !== "exterior") return location;
  const isHere = (other: Position): boolean => isSamePosition(other, position);
  if (parts.lines.some((line) => isOnChain(surface, line, position))) {
    const ends = parts.lines.flatMap((line) => [line[0], line[line.length - 1]]);
    return ends.filter(isHere).length % 2 === 1 ? "boundary" : "interior";
  }
  return parts.points.some(isHere) ? "interior" : "exterior";
}

function meetingsOf(surface: Surface, first: Edge, second: Edge): Position[] {
  const touches = [
    ...first.filter((end) => isOnEdge(surface, ...second, end)),
    ...second.filter((end) => isOnEdge(surface, ...first, end)),
  ];
  if (touches.length > 0) return touches;
  // Two edges must cross in the very same place whichever way they are given.
  const [one, other] = [first, second].map((edge): Edge =>
    comparePositions(...edge) < 0 ? edge : [edge[1], edge[0]]
  );
  const crossing = comparePositions(one[0], other[0]) < 0
    ? surface.crossing(one, other)
    : surface.crossing(other, one);
  return crossing === undefined ? [] : [crossing];
}

export interface Noding {
  /** The two sets of chains, with a vertex in both wherever they meet. */
  readonly first: readonly Chain[];
  readonly second: readonly Chain[];
  /** The keys of those vertices. */
  readonly nodes: ReadonlySet<string>;
}

/** Sweeps from left to right, so that an edge is tried only with those that are beside it. */
export function node(surface: Surface, first: readonly Chain[], second: readonly Chain[]): Noding {
  const sides = [first, second].map((chains, side) =>
    chains.map((chain) =>
      edgesOf(chain).map((edge) => ({
        side,
        edge,
        box: surface.edgeBox(edge),
        met: [] as Position[],
      }))
    )
  );
  const edges = sides.flat(2).sort((left, right) => left.box.minX - right.box.minX);
  const open: (typeof edges)[] = [[], []];
  const nodes = new Set<string>();
  for (const next of edges) {
    const otherSide = 1 - next.side;
    open[otherSide] = open[otherSide].filter(({ box }) => box.maxX >= next.box.minX);
    for (const other of open[otherSide]) {
      if (!boxesMeet(next.box, other.box)) continue;
      const [one, two] = next.side === 0 ? [next, other] : [other, next];
      for (const position of meetingsOf(surface, one.edge, two.edge)) {
        one.met.push(position);
        two.met.push(position);
        nodes.add(keyOf(position));
      }
    }
    open[next.side].push(next);
  }
  const [nodedFirst, nodedSecond] = sides.map((chains) =>
    chains.map((pieces) => [
      pieces[0].edge[0],
      ...pieces.flatMap(({ edge, met }) => [...innerInOrder(edge, met), edge[1]]),
    ])
  );
  return { first: nodedFirst, second: nodedSecond, nodes };
}

function innerInOrder([from, to]: Edge, positions: readonly Position[]): Position[] {
  const axis = from[0] === to[0] ? 1 : 0;
  return distinct(positions)
    .filter((position) => !isSamePosition(position, from) && !isSamePosition(position, to))
    .sort((left, right) => (left[axis] - right[axis]) * (to[axis] - from[axis]));
}
