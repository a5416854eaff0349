/** What stands for a shape of the plane: its envelope, centroid, hull and simpler form. */
import type { Box } from "../box.ts";
import type { Position, Shape } from "../shape.ts";
import {
  type Chain,
  comparePositions,
  distinct,
  edgesOf,
  indexOfLeast,
  type Parts,
  type Rings,
  startingAt,
  sumOf,
  withoutRepeats,
} from "./parts.ts";
import { between, oriented, PLANE, turn } from "./surface.ts";

/** A point, a line or a polygon through distinct corners. */
function shapeThrough(corners: readonly Position[]): Shape {
  if (corners.length === 1) return { type: "point", position: corners[0] };
  if (corners.length === 2) return { type: "linestring", positions: corners };
  return { type: "polygon", rings: [[...corners, corners[0]]] };
}

export function shapeOfBox({ minX, minY, maxX, maxY }: Box): Shape {
  return shapeThrough(distinct([[minX, minY], [maxX, minY], [maxX, maxY], [minX, maxY]]));
}

/** Andrew's monotone chains, anticlockwise from the leftmost position. */
export function convexHullOf(positions: readonly Position[]): Shape {
  const sorted = distinct(positions).sort(comparePositions);
  if (sorted.length === 1) return shapeThrough(sorted);
  return shapeThrough([sorted, sorted.toReversed()].flatMap((candidates) => {
    const side: Position[] = [];
    for (const next of candidates) {
      while (side.length > 1 && turn(side[side.length - 2], side[side.length - 1], next) <= 0) {
        side.pop();
      }
      side.push(next);
    }
    return side.slice(0, -1);
  }));
}

type Mass = readonly [place: Position, weight: number];

function centreOf(masses: readonly Mass[], divisor = 1): Position | undefined {
  const total = divisor * sumOf(masses, ([, weight]) => weight);
  if (total === 0) return undefined;
  const [x, y] = [0, 1].map((axis) => sumOf(masses, ([place, weight]) => weight * place[axis]));
  return [x / total, y / total];
}

/** Sums triangles from the first vertex, which keeps the digits of a small shape far out. */
function centreOfArea(polygons: readonly Rings[]): Position {
  const [[[origin]]] = polygons;
  const edges = polygons.flatMap((rings) => oriented(PLANE, rings)).flatMap(edgesOf);
  const triangles = edges.map(([from, to]): Mass => {
    const [x, y] = [0, 1].map((axis) => (from[axis] - origin[axis]) + (to[axis] - origin[axis]));
    return [[x, y], turn(origin, from, to)];
  });
  const [x, y] = centreOf(triangles, 3) ?? [0, 0];
  return [origin[0] + x, origin[1] + y];
}

/** Of the parts that have the highest dimension. */
export function centroidOf({ points, lines, polygons }: Parts): Position | undefined {
  if (polygons.length > 0) return centreOfArea(polygons);
  if (lines.length === 0) return centreOf(points.map((point) => [point, 1]));
  const edges = lines.flatMap(edgesOf);
  return centreOf(edges.map((edge) => [between(edge, 0.5), PLANE.distance(...edge)])) ??
    lines[0][0];
}

/** By Douglas and Peucker. */
function simplifyChain(chain: Chain, tolerance: number): Chain {
  const kept = new Set([0, chain.length - 1]);
  const stretches = [[0, chain.length - 1]];
  for (const [from, to] of stretches) {
    const inner = chain.slice(from + 1, to);
    const distanceOf = (vertex: Position): number =>
      PLANE.distanceToEdge(vertex, [chain[from], chain[to]]);
    const farthest = from + 1 + indexOfLeast(inner, (vertex) => -distanceOf(vertex));
    if (inner.length === 0 || distanceOf(chain[farthest]) <= tolerance) continue;
    kept.add(farthest);
    stretches.push([from, farthest], [farthest, to]);
  }
  return withoutRepeats(chain.filter((_, index) => kept.has(index)));
}

/** It starts anew opposite its first vertex, where it is sure to have a corner. */
function simplifyRing(ring: Chain, tolerance: number): Chain {
  const opposite = indexOfLeast(ring, (vertex) => -PLANE.distance(ring[0], vertex));
  return simplifyChain(startingAt(ring, opposite), tolerance);
}

/** What shrinks to less than its dimension is left out. */
export function simplify(shape: Shape, tolerance: number): Shape | undefined {
  switch (shape.type) {
    case "point":
      return shape;
    case "linestring": {
      const positions = simplifyChain(shape.positions, tolerance);
      return positions.length > 1 ? { ...shape, positions } : undefined;
    }
    case "polygon": {
      const rings = oriented(PLANE, shape.rings).map((ring) => simplifyRing(ring, tolerance));
      if (rings[0].length < 4) return undefined;
      return { ...shape, rings: rings.filter((ring) => ring.length >= 4) };
    }
    default: {
      const members = shape.members.flatMap((member) => simplify(member, tolerance) ?? []);
      return members.length > 0 ? { ...shape, members } : undefined;
    }
  }
}
