/** A spheroid as a surface: x is the longitude, y the latitude, and edges are geodesics. */
import { type Box, boxAround } from "../box.ts";
import type { Spheroid } from "../reference_systems.ts";
import type { Position } from "../shape.ts";
import {
  areaUnder,
  authalicSquare,
  DEGREE,
  geodesicBetween,
  meridianArc,
  travel,
  turningLatitude,
  wrapLongitude,
} from "./geodesics.ts";
import { type Chain, type Edge, edgesOf, sumOf } from "./parts.ts";
import type { Surface } from "./surface.ts";

const { abs, atan, atan2, cos, sin, tan } = Math;

/** Each step of an approximation gains two digits or more. */
const STEPS = 6;
/** In degrees, about a micrometre. */
const ON_EDGE = 1e-11;

/** How often a ring goes round the axis, eastwards. */
export function windingsOf(ring: Chain): number {
  return Math.round(sumOf(edgesOf(ring), ([from, to]) => wrapLongitude(to[0] - from[0])) / 360);
}

function isVertical([from, to]: Edge): boolean {
  return from[0] === to[0];
}

export class Globe implements Surface {
  readonly isFlat = false;

  constructor(readonly spheroid: Spheroid) {}

  distance(from: Position, to: Position): number {
    if (from[0] === to[0]) {
      return abs(meridianArc(this.spheroid, to) - meridianArc(this.spheroid, from));
    }
    return geodesicBetween(this.spheroid, from, to).length;
  }

  /** Looks for the foot of the perpendicular as if on a sphere, and again from there. */
  distanceToEdge(position: Position, [from, to]: Edge): number {
    if (from === to) return this.distance(position, from);
    const { spheroid, spheroid: { radius } } = this;
    const { length, azimuth } = geodesicBetween(spheroid, from, to);
    let [foot, heading, reached] = [from, azimuth, 0];
    for (let step = 0; step < STEPS; step++) {
      const away = geodesicBetween(spheroid, foot, position);
      const arc = away.length / radius;
      reached += radius * atan2(sin(arc) * cos(away.azimuth - heading), cos(arc));
      if (reached <= 0 || reached >= length) break;
      foot = travel(spheroid, from, azimuth, reached);
      foot = from[0] === to[0] ? [from[0], foot[1]] : foot;
      heading = geodesicBetween(spheroid, from, foot).finalAzimuth;
    }
    return Math.min(...[foot, from, to].map((near) => this.distance(position, near)));
  }

  along([from, to]: Edge, distance: number): Position {
    return travel(this.spheroid, from, geodesicBetween(this.spheroid, from, to).azimuth, distance);
  }

  ringArea(ring: Chain): number {
    const area = -sumOf(edgesOf(ring), (edge) => areaUnder(this.spheroid, ...edge));
    if (windingsOf(ring) % 2 === 0) return area;
    return area - Math.sign(area) * 2 * Math.PI * authalicSquare(this.spheroid);
  }

  edgeBox(edge: Edge): Box {
    const box = boxAround(edge);
    const { azimuth, finalAzimuth } = geodesicBetween(this.spheroid, ...edge);
    const isOnEquator = box.minY === 0 && box.maxY === 0;
    if (isOnEquator || cos(azimuth) * cos(finalAzimuth) >= 0) return box;
    const latitude = turningLatitude(this.spheroid, edge[0], azimuth);
    return cos(azimuth) > 0
      ? { ...box, maxY: Math.max(box.maxY, latitude) }
      : { ...box, minY: Math.min(box.minY, -latitude) };
  }

  /** Starts on the great circle, and moves until the azimuth is the edge's own. */
  heightAt(edge: Edge, x: number): number {
    const [from, to] = edge[0][0] < edge[1][0] ? edge : [edge[1], edge[0]];
    if (x === from[0] || (from[1] === 0 && to[1] === 0)) return from[1];
    if (x === to[0]) return to[1];
    const [west, east] = [(x - from[0]) * DEGREE, (to[0] - x) * DEGREE];
    const slope = (tan(from[1] * DEGREE) * sin(east) + tan(to[1] * DEGREE) * sin(west)) /
      sin(west + east);
    let y = atan(slope) / DEGREE;
    const { azimuth, length } = geodesicBetween(this.spheroid, from, to);
    // Within a few hundred metres the two curves are one, and azimuths lose their digits.
    for (let step = 0; step < STEPS && length > 300; step++) {
      const way = geodesicBetween(this.spheroid, from, [x, y]);
      const aside = sin(way.length / this.spheroid.radius) * (way.azimuth - azimuth);
      y += aside / sin(way.finalAzimuth) / DEGREE;
    }
    return y;
  }

  sideOf(edge: Edge, [x, y]: Position): number {
    const above = y - this.heightAt(edge, x);
    return abs(above) < ON_EDGE ? 0 : Math.sign(above);
  }

  crossing(first: Edge, second: Edge): Position | undefined {
    if (isVertical(second)) return isVertical(first) ? undefined : this.crossing(second, first);
    const [one, other] = [boxAround(first), boxAround(second)];
    let [west, east] = [Math.max(one.minX, other.minX), Math.min(one.maxX, other.maxX)];
    if (west > east) return undefined;
    if (isVertical(first)) {
      const y = this.heightAt(second, west);
      return one.minY < y && y < one.maxY ? [west, y] : undefined;
    }
    const gapAt = (x: number): number => this.heightAt(first, x) - this.heightAt(second, x);
    const westGap = gapAt(west);
    if (westGap * gapAt(east) >= 0) return undefined;
    for (let x; (x = (west + east) / 2) !== west && x !== east && east - west > 1e-15;) {
      if (gapAt(x) * westGap > 0) west = x;
      else east = x;
    }
    const level = [first, second].find(([from, to]) => from[1] === 0 && to[1] === 0);
    return [east, this.heightAt(level ?? first, east)];
  }
}
