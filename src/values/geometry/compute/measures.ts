/** Lengths, areas and distances. */
import type { Position } from "../shape.ts";
import { type Chain, type Edge, edgesOf, type Parts, piecesOf, sumOf } from "./parts.ts";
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

/** Some edges that follow each other, within a circle. */
interface Cluster {
  readonly edges: readonly Edge[];
  readonly centre: Position;
  readonly radius: number;
}

function clustersOf(surface: Surface, parts: Parts): Cluster[] {
  const all = piecesOf(parts);
  const size = Math.ceil(Math.sqrt(all.length));
  return Array.from({ length: Math.ceil(all.length / size) }, (_, index) => {
    const edges = all.slice(index * size, (index + 1) * size);
    const [centre] = edges[edges.length >> 1];
    const reachOf = (edge: Edge): number =>
      surface.distance(centre, edge[0]) + surface.distance(...edge);
    return { edges, centre, radius: -leastOver(edges, (edge) => -reachOf(edge)) };
  });
}

function distanceFromEnds(surface: Surface, from: Cluster, to: Cluster, limit: number): number {
  let least = limit;
  for (const end of new Set(from.edges.flat())) {
    if (surface.distance(end, to.centre) - to.radius > least) continue;
    least = Math.min(least, leastOver(to.edges, (edge) => surface.distanceToEdge(end, edge)));
  }
  return least;
}

/** Between shapes that do not meet. The nearest clusters come first, and rule the others out. */
export function gapBetween(surface: Surface, first: Parts, second: Parts): number {
  const others = clustersOf(surface, second);
  const pairs = clustersOf(surface, first).flatMap((one) =>
    others.map((other) => {
      const atLeast = surface.distance(one.centre, other.centre) - one.radius - other.radius;
      return { one, other, atLeast };
    })
  );
  let least = Infinity;
  for (const { one, other, atLeast } of pairs.sort((left, right) => left.atLeast - right.atLeast)) {
    if (atLeast > least) break;
    least = distanceFromEnds(surface, other, one, distanceFromEnds(surface, one, other, least));
  }
  return least;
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
