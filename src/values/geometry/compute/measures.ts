/** Lengths, areas and distances. */
import type { Position } from "../shape.ts";
import {
  type Chain,
  chainsOf,
  type Edge,
  edgesOf,
  type Parts,
  sumOf,
  verticesOf,
} from "./parts.ts";
import { oriented, type Surface } from "./surface.ts";

export function lengthOf(surface: Surface, line: Chain): number {
  return sumOf(edgesOf(line), (edge) => surface.distance(...edge));
}

export function areaOf(surface: Surface, { polygons }: Parts): number {
  return sumOf(
    polygons,
    (rings) => sumOf(oriented(surface, rings), (ring) => surface.ringArea(ring)),
  );
}

/** Where one gets by each of so many steps along a line. Each starts from the one before. */
export function stepsAlong(surface: Surface, line: Chain, step: number, count: number): Position[] {
  const positions: Position[] = [];
  let passed = 0;
  for (const [from, to] of edgesOf(line)) {
    const end = passed + surface.distance(from, to);
    let place = from;
    for (let next; positions.length < count && (next = (positions.length + 1) * step) < end;) {
      if (next > passed) place = surface.along([place, to], next - passed);
      positions.push(place);
      passed = next;
    }
    passed = end;
  }
  while (positions.length < count) positions.push(line[line.length - 1]);
  return positions;
}

export function leastOver<Item>(items: readonly Item[], measure: (item: Item) => number): number {
  return items.reduce((least, item) => Math.min(least, measure(item)), Infinity);
}

function distanceFromVertices(surface: Surface, from: Parts, to: Parts, limit: number): number {
  const edges = chainsOf(to).flatMap(edgesOf);
  const lengths = edges.map((edge: Edge) => surface.distance(...edge));
  let least = limit;
  for (const vertex of verticesOf(from)) {
    least = Math.min(least, leastOver(to.points, (point) => surface.distance(vertex, point)));
    for (const [index, edge] of edges.entries()) {
      if (surface.distance(vertex, edge[0]) - lengths[index] > least) continue;
      least = Math.min(least, surface.distanceToEdge(vertex, edge));
    }
  }
  return least;
}

/** Between shapes that do not meet. */
export function gapBetween(surface: Surface, first: Parts, second: Parts): number {
  const least = distanceFromVertices(surface, first, second, Infinity);
  return distanceFromVertices(surface, second, first, least);
}

/** How far the vertex of `from` that is farthest from any of `to` lies from those. */
export function hausdorffDistance(surface: Surface, from: Chain, to: Chain): number {
  return -leastOver(from, (vertex) => -leastOver(to, (other) => surface.distance(vertex, other)));
}

/** The shortest leash with which two walkers get from vertex to vertex, neither going back. */
export function frechetDistance(surface: Surface, first: Chain, second: Chain): number {
  let previous = [0, ...second.map(() => Infinity)];
  for (const vertex of first) {
    const row = [Infinity];
    for (const [index, other] of second.entries()) {
      const before = Math.min(previous[index], previous[index + 1], row[index]);
      row.push(Math.max(before, surface.distance(vertex, other)));
    }
    previous = row;
  }
  return previous[second.length];
}
