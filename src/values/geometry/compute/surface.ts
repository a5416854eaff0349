/** What the algorithms need to know of the surface that shapes lie on, and the plane as one. */
import { type Box, boxAround } from "../box.ts";
import type { Position } from "../shape.ts";
import { type Chain, type Edge, edgesOf, type Rings, sumOf } from "./parts.ts";

/** The members after `ringArea` take edges that do not cross the antimeridian: see `chart.ts`. */
export interface Surface {
  /** Whether edges are straight in its coordinates. */
  readonly isFlat: boolean;
  distance(from: Position, to: Position): number;
  distanceToEdge(position: Position, edge: Edge): number;
  /** Where one gets by going so far along the edge. */
  along(edge: Edge, distance: number): Position;
  /** Positive for a ring that runs anticlockwise. */
  ringArea(ring: Chain): number;
  edgeBox(edge: Edge): Box;
  /** The y at which an edge that is not vertical passes this x. */
  heightAt(edge: Edge, x: number): number;
  /** For a position within such an edge's range of x: 1 above it, 0 on it and -1 below. */
  sideOf(edge: Edge, position: Position): number;
  /** Where two edges cross, given that neither has an end on the other. */
  crossing(first: Edge, second: Edge): Position | undefined;
}

/** Positive if the way through the three positions turns left. */
export function turn([ax, ay]: Position, [bx, by]: Position, [cx, cy]: Position): number {
  return (bx - ax) * (cy - ay) - (by - ay) * (cx - ax);
}

export function between([from, to]: Edge, share: number): Position {
  return [from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1])];
}

/** `Math.hypot` rounds otherwise than MySQL does. */
function distance(from: Position, to: Position): number {
  const [width, height] = [to[0] - from[0], to[1] - from[1]];
  return Math.sqrt(width * width + height * height);
}

function distanceToEdge(position: Position, edge: Edge): number {
  const [from, to] = edge;
  const [width, height] = [to[0] - from[0], to[1] - from[1]];
  const projected = (position[0] - from[0]) * width + (position[1] - from[1]) * height;
  const squared = width * width + height * height;
  if (projected <= 0) return distance(position, from);
  return distance(position, squared <= projected ? to : between(edge, projected / squared));
}

/** As in MySQL, what misses an edge by a rounding error is on it, as (0.1 0.3) is on y = 3x. */
function sideOf([from, to]: Edge, position: Position): number {
  const area = turn(from, to, position);
  const scale = Math.max(1, Math.abs(to[0] - from[0]), Math.abs(to[1] - from[1]));
  return Math.abs(area) <= Number.EPSILON * scale ? 0 : Math.sign(area * (to[0] - from[0]));
}

function along([from, to]: Edge, length: number): Position {
  const share = length / distance(from, to);
  return [to[0] * share + from[0] * (1 - share), to[1] * share + from[1] * (1 - share)];
}

function crossing(first: Edge, second: Edge): Position | undefined {
  const [before, after] = first.map((end) => turn(...second, end));
  const [otherBefore, otherAfter] = second.map((end) => turn(...first, end));
  if (before * after >= 0 || otherBefore * otherAfter >= 0) return undefined;
  // Multiplying first keeps a crossing exact wherever it can be.
  const [x, y] = [0, 1].map((axis) =>
    first[0][axis] + before * (first[1][axis] - first[0][axis]) / (before - after)
  );
  const [from, to] = second;
  return [from[0] === to[0] ? from[0] : x, from[1] === to[1] ? from[1] : y];
}

export const PLANE: Surface = {
  isFlat: true,
  distance,
  distanceToEdge,
  along,
  ringArea: (ring) =>
    sumOf(edgesOf(ring), ([to, from]) => (from[0] + to[0]) * (from[1] - to[1])) / 2,
  edgeBox: boxAround,
  heightAt: (edge, x) => between(edge, (x - edge[0][0]) / (edge[1][0] - edge[0][0]))[1],
  sideOf,
  crossing,
};

/** The outline runs anticlockwise and the holes clockwise, as in all that MySQL computes. */
export function oriented(surface: Surface, rings: Rings): Rings {
  return rings.map((ring, index) => {
    const area = surface.ringArea(ring);
    return (index === 0 ? area < 0 : area > 0) ? ring.toReversed() : ring;
  });
}
