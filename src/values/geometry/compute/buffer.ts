/** All that lies within a distance of a shape: the union of strips, wedges, caps and discs. */
import type { Spheroid } from "../reference_systems.ts";
import type { Position } from "../shape.ts";
import { without } from "./chart.ts";
import { travel } from "./geodesics.ts";
import {
  type Chain,
  type Edge,
  edgesOf,
  indexOfLeast,
  keyOf,
  NO_PARTS,
  type Parts,
  type Rings,
  startingAt,
  withoutRepeats,
} from "./parts.ts";
import { oriented, PLANE, turn } from "./surface.ts";
import { combineAreas, dissolve } from "./topology.ts";

const FULL_TURN = 2 * Math.PI;
export const POINTS_PER_CIRCLE = 32;

/** Each round form has its number of points for a whole circle. */
export interface BufferStyle {
  readonly point: number | "square";
  readonly end: number | "flat";
  /** A mitre reaches at most so many times the distance. */
  readonly join: number | { readonly mitreLimit: number };
}

function offset([x, y]: Position, angle: number, radius: number): Position {
  return [x + radius * Math.cos(angle), y + radius * Math.sin(angle)];
}

/** The positions after the first on an arc that runs clockwise. */
function arc(
  centre: Position,
  radius: number,
  start: number,
  step: number,
  count: number,
): Position[] {
  let angle = start;
  return Array.from({ length: count }, () => offset(centre, angle -= step, radius));
}

function angleOf([from, to]: Edge): number {
  return Math.atan2(to[1] - from[1], to[0] - from[0]);
}

function polygonThrough(corners: readonly Position[]): Rings {
  return oriented(PLANE, [[...corners, corners[0]]]);
}

/** The edge, moved to its left. */
function shifted(edge: Edge, radius: number): Edge {
  const [from, to] = edge;
  const length = PLANE.distance(from, to);
  const [x, y] = [(from[1] - to[1]) / length * radius, (to[0] - from[0]) / length * radius];
  return [[from[0] + x, from[1] + y], [to[0] + x, to[1] + y]];
}

function reversed([from, to]: Edge): Edge {
  return [to, from];
}

class Widener {
  readonly pieces: Rings[] = [];
  /** The first corner at whose inside two offsets cross. */
  firstDent: Position | undefined;

  constructor(private readonly radius: number, private readonly style: BufferStyle) {}

  addPoint(centre: Position): void {
    const { radius, style: { point } } = this;
    if (point === "square") {
      const corners = [[-1, -1], [1, -1], [1, 1], [-1, 1]];
      return this.add(corners.map(([x, y]) => [centre[0] + x * radius, centre[1] + y * radius]));
    }
    const count = Math.max(point, 3);
    this.add([offset(centre, 0, radius), ...arc(centre, radius, 0, FULL_TURN / count, count - 1)]);
  }

  addLine(line: Chain): void {
    const edges = edgesOf(withoutRepeats(line));
    if (edges.length === 0) return this.addPoint(line[0]);
    this.addSide(edges, false);
    this.addCap(edges[edges.length - 1]);
    this.addSide(edges.map(reversed).reverse(), false);
    this.addCap(reversed(edges[0]));
  }

  /** Widens to the left. */
  addSide(edges: readonly Edge[], isRing: boolean): void {
    for (const [index, edge] of edges.entries()) {
      this.add([...shifted(edge, this.radius), edge[1], edge[0]]);
      const next = edges[isRing ? (index + 1) % edges.length : index + 1];
      if (next !== undefined) this.addJoin(edge, next);
    }
  }

  private addJoin(edge: Edge, next: Edge): void {
    const { radius, style: { join } } = this;
    const [before, corner] = edge;
    const [[, from], [to]] = [shifted(edge, radius), shifted(next, radius)];
    const bend = turn(before, corner, next[1]);
    const start = angleOf([corner, from]);
    const sweep = (start - angleOf([corner, to]) + FULL_TURN) % FULL_TURN;
    if (bend > 0) this.firstDent ??= corner;
    if (bend === 0 && Math.cos(sweep) < 0) return this.addCap(edge);
    if (bend >= 0 || sweep > Math.PI || sweep < 1e-12) return;
    if (typeof join === "number") {
      const count = Math.ceil(Math.max(join, 4) * sweep / FULL_TURN);
      return this.add([from, ...arc(corner, radius, start, sweep / count, count - 1), to, corner]);
    }
    const [x, y] = [0, 1].map((axis) => (from[axis] - corner[axis]) + (to[axis] - corner[axis]));
    const square = x * x + y * y;
    const limit = Math.max(join.mitreLimit, 1) * radius / Math.sqrt(square);
    const scale = Math.min(2 * radius * radius / square, limit);
    this.add([from, [corner[0] + x * scale, corner[1] + y * scale], to, corner]);
  }

  private addCap(edge: Edge): void {
    const { radius, style: { end } } = this;
    if (end === "flat") return;
    const [[, from], [to]] = [shifted(edge, radius), shifted(reversed(edge), radius)];
    const count = Math.max(end, 4);
    const inner = arc(
      edge[1],
      radius,
      angleOf([edge[1], from]),
      FULL_TURN / count,
      (count - 1) >> 1,
    );
    this.add([from, ...inner, to, edge[1]]);
  }

  private add(corners: readonly Position[]): void {
    this.pieces.push(polygonThrough(corners));
  }
}

/** The parts must be `settled`. A negative distance shrinks polygons. */
export function bufferOf(parts: Parts, distance: number, style: BufferStyle): readonly Rings[] {
  const widener = new Widener(Math.abs(distance), style);
  for (const ring of parts.polygons.flat()) {
    const inward = withoutRepeats(ring);
    widener.addSide(edgesOf(distance > 0 ? inward.toReversed() : inward), true);
  }
  for (const line of parts.lines) widener.addLine(line);
  for (const point of parts.points) widener.addPoint(point);
  const { pieces, firstDent } = widener;
  const polygons = distance > 0
    ? dissolve({ ...NO_PARTS, polygons: [...parts.polygons, ...pieces] })
    : combineAreas("difference", parts, {
      ...NO_PARTS,
      polygons: dissolve({ ...NO_PARTS, polygons: pieces }),
    });

  // As in MySQL, a ring starts where offsets cross, or else where its first piece does.
  const corners = pieces.flatMap(([ring]) => ring.toReversed());
  const ranks = new Map(corners.map((corner, rank) => [keyOf(corner), rank] as const).reverse());
  const rankOf = (vertex: Position): number =>
    ranks.get(keyOf(vertex)) ?? -1 / (1 + PLANE.distance(vertex, firstDent ?? vertex));
  const restarted = (ring: Chain): Chain => startingAt(ring, indexOfLeast(ring, rankOf));
  const flatEnds = new Set(
    parts.lines.flatMap((line) => [line[0], line[line.length - 1]]).map(keyOf),
  );
  return polygons
    .map((rings) => oriented(PLANE, rings).map((ring) => without(restarted(ring), flatEnds)))
    .sort(([[left]], [[right]]) => rankOf(left) - rankOf(right));
}

/** Anticlockwise from due south. */
export function circleOnGlobe(spheroid: Spheroid, centre: Position, radius: number): Chain {
  const positions = Array.from(
    { length: POINTS_PER_CIRCLE },
    (_, index) => travel(spheroid, centre, Math.PI - index * FULL_TURN / POINTS_PER_CIRCLE, radius),
  );
  return [...positions, positions[0]];
}
