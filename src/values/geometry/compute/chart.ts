/**
 * Lays shapes of the globe out so that they can be related as those of a plane are.
 *
 * Longitudes are cut at a meridian that no shape crosses. Where there is none, or a shape has a
 * pole, the shapes are drawn in short straight steps on a map around the nearer pole.
 *
 * @module
 */
import { type Box, boxAround } from "../box.ts";
import type { Position } from "../shape.ts";
import { DEGREE, wrapLongitude } from "./geodesics.ts";
import { windingsOf } from "./globe.ts";
import {
  type Chain,
  type Edge,
  edgesOf,
  indexOfLeast,
  keyOf,
  mapChains,
  type Parts,
  piecesOf,
  verticesOf,
} from "./parts.ts";
import { PLANE, type Surface } from "./surface.ts";

/** In metres, on a polar map. */
const STEP_LENGTH = 50_000;

export interface Chart {
  readonly surface: Surface;
  readonly shapes: readonly Parts[];
  /** Where any further position lies on it. */
  place(position: Position): Position;
  /** Takes a result back to the globe. */
  restore(parts: Parts): Parts;
}

type Span = readonly [west: number, east: number];

function mapParts(parts: Parts, move: (position: Position) => Position): Parts {
  return { ...mapChains(parts, (chain) => chain.map(move)), points: parts.points.map(move) };
}

/** It begins at or before 180, and may end beyond. */
function spanOf([[from], [to]]: Edge): Span {
  const [low, high] = [from, to].map(wrapLongitude).sort((left, right) => left - right);
  return high - low > 180 ? [high, low + 360] : [low, high];
}

/** The longitudes outside the widest gap between the edges, if they leave one. */
function longitudesOf(edges: readonly Edge[]): Span | undefined {
  const spans = edges.map(spanOf).sort((left, right) => left[0] - right[0]);
  const last = spans.reduce((most, [, east]) => Math.max(most, east), -Infinity);
  let [reach, widest] = [last - 360, 0];
  let found: Span | undefined;
  for (const [west, east] of spans) {
    if (west - reach > widest) {
      widest = west - reach;
      found = [west, reach === last - 360 ? last : reach + 360];
    }
    reach = Math.max(reach, east);
  }
  return found;
}

function meetsPole([from, to]: Edge): boolean {
  return Math.abs(from[1]) === 90 || Math.abs(to[1]) === 90 || Math.abs(to[0] - from[0]) === 180;
}

/** On the globe its east may lie beyond 180, and a box around a pole has every longitude. */
export function boundsOf(surface: Surface, parts: Parts): Box {
  if (surface.isFlat) return boxAround(verticesOf(parts));
  const edges = piecesOf(parts);
  const heights = edges.flatMap((edge): Position[] => {
    const { minY, maxY } = surface.edgeBox(edge);
    return [[0, minY], [0, maxY]];
  });
  for (const [outline] of parts.polygons) {
    if (windingsOf(outline) !== 0) heights.push([0, 90 * nearerPole(outline)]);
  }
  const [minX, maxX] = longitudesOf(edges) ?? [-Infinity, Infinity];
  return { ...boxAround(heights), minX, maxX };
}

function nearerPole(positions: readonly Position[]): number {
  return positions[indexOfLeast(positions, ([, y]) => -Math.abs(y))][1] < 0 ? -1 : 1;
}

export function chartOf(surface: Surface, shapes: readonly Parts[]): Chart {
  const unchanged = {
    surface,
    shapes,
    place: (position: Position): Position => position,
    restore: (parts: Parts): Parts => parts,
  };
  const edges = surface.isFlat ? [] : shapes.flatMap(piecesOf);
  if (edges.length === 0) return unchanged;
  const span = edges.some(meetsPole) ? undefined : longitudesOf(edges);
  if (span === undefined) return polarChart(surface, shapes);
  const [west] = span;
  const place = ([x, y]: Position): Position => [x < west ? x + 360 : x, y];
  if (edges.every(([from, to]) => from[0] >= west && to[0] >= west)) return { ...unchanged, place };
  const originals = new Map<number, number>();
  const shift = ([x, y]: Position): Position => {
    if (x < west) originals.set(x + 360, x);
    return place([x, y]);
  };
  return {
    surface,
    shapes: shapes.map((parts) => mapParts(parts, shift)),
    place,
    restore: (parts) => mapParts(parts, ([x, y]) => [originals.get(x) ?? wrapLongitude(x), y]),
  };
}

function polarChart(globe: Surface, shapes: readonly Parts[]): Chart {
  const pole = nearerPole(shapes.flatMap(verticesOf));
  const project = ([x, y]: Position): Position => {
    const radius = 90 - pole * y;
    return [radius * Math.cos(x * DEGREE), pole * radius * Math.sin(x * DEGREE)];
  };
  const originals = new Map(
    shapes.flatMap(verticesOf).map((position) => [keyOf(project(position)), position]),
  );
  const steps = new Set<string>();
  const stepsOf = (edge: Edge): Position[] => {
    // An edge that two shapes share must get the same steps in both.
    if (keyOf(edge[0]) > keyOf(edge[1])) return stepsOf([edge[1], edge[0]]).reverse();
    const count = Math.floor(globe.distance(...edge) / STEP_LENGTH - 0.5);
    const positions = Array.from(
      { length: count },
      (_, index) => project(globe.along(edge, (index + 1) * STEP_LENGTH)),
    );
    for (const position of positions) steps.add(keyOf(position));
    return positions;
  };
  const draw = (chain: Chain): Chain => [
    project(chain[0]),
    ...edgesOf(chain).flatMap((edge) => [...stepsOf(edge), project(edge[1])]),
  ];
  const unproject = ([x, y]: Position): Position =>
    originals.get(keyOf([x, y])) ??
      [Math.atan2(pole * y, x) / DEGREE, pole * (90 - Math.hypot(x, y))];
  return {
    surface: PLANE,
    place: project,
    shapes: shapes.map((parts) => ({
      ...mapChains(parts, draw),
      points: parts.points.map(project),
    })),
    restore: (parts) => mapParts(mapChains(parts, (chain) => without(chain, steps)), unproject),
  };
}

/** A chain keeps its ends. */
export function without(chain: Chain, keys: ReadonlySet<string>): Chain {
  return chain.filter((position, index) =>
    index === 0 || index === chain.length - 1 || !keys.has(keyOf(position))
  );
}

/**
 * Gives each curved edge a vertex wherever any of the shapes has one's longitude. Between two such
 * longitudes, geodesics cross just if their chords do, so straight edges now relate alike.
 */
export function straightened(surface: Surface, shapes: readonly Parts[]): readonly Parts[] {
  if (surface.isFlat) return shapes;
  const vertices = shapes.flatMap(verticesOf);
  const longitudes = [...new Set(vertices.map(([x]) => x))].sort((left, right) => left - right);
  const indexes = new Map(longitudes.map((x, index) => [x, index]));
  const byLongitude = Map.groupBy(vertices, ([x]) => x);
  const innerVertices = (edge: Edge): Position[] => {
    const [from, to] = edge.map(([x]) => indexes.get(x) ?? 0);
    const inner = longitudes.slice(Math.min(from, to) + 1, Math.max(from, to)).map((x) => {
      const onEdge = byLongitude.get(x)?.find((vertex) => surface.sideOf(edge, vertex) === 0);
      return onEdge ?? [x, surface.heightAt(edge, x)] as const;
    });
    return from < to ? inner : inner.reverse();
  };
  const draw = (chain: Chain): Chain => [
    chain[0],
    ...edgesOf(chain).flatMap((edge) => [...innerVertices(edge), edge[1]]),
  ];
  return shapes.map((parts) => mapChains(parts, draw));
}
