/**
 * Geodesics to the first order in the flattening, as MySQL takes them: the inverse problem by
 * Andoyer and Lambert, the direct one by Thomas, and areas by Karney's series. They are within
 * about ten parts in a million of the truth. Positions are in degrees, and azimuths in radians.
 *
 * @module
 */
import type { Spheroid } from "../reference_systems.ts";
import type { Position } from "../shape.ts";

const { abs, acos, atan, atan2, cos, hypot, PI, sin, sqrt, tan } = Math;

/** As the EPSG Dataset gives it to MySQL: a little under pi / 180. */
export const DEGREE = 0.017453292519943278;
/** The area under an edge shorter than the radius over this is taken from a trapezium. */
const SHORT_EDGES_PER_RADIUS = 638;

export interface Geodesic {
  readonly length: number;
  /** The heading at its start and at its end, clockwise from north. */
  readonly azimuth: number;
  readonly finalAzimuth: number;
}

/** Within (-180, 180]. */
export function wrapLongitude(degrees: number): number {
  return degrees - 360 * Math.ceil((degrees - 180) / 360);
}

export function geodesicBetween(
  { radius, flattening }: Spheroid,
  from: Position,
  to: Position,
): Geodesic {
  const longitudes = to[0] * DEGREE - from[0] * DEGREE;
  const [sinFrom, cosFrom] = [sin(from[1] * DEGREE), cos(from[1] * DEGREE)];
  const [sinTo, cosTo] = [sin(to[1] * DEGREE), cos(to[1] * DEGREE)];
  if (longitudes === 0 && from[1] === to[1]) return { length: 0, azimuth: 0, finalAzimuth: 0 };
  const cosArc = Math.max(-1, Math.min(1, sinFrom * sinTo + cosFrom * cosTo * cos(longitudes)));
  const arc = acos(cosArc);
  const isNegligible = (value: number): boolean => abs(value) <= Number.EPSILON;
  const near = isNegligible(1 - cosArc) ? 0 : (arc + 3 * sin(arc)) / (1 - cosArc);
  const far = isNegligible(1 + cosArc) ? 0 : (arc - 3 * sin(arc)) / (1 + cosArc);
  const excess = near * (sinFrom - sinTo) ** 2 + far * (sinFrom + sinTo) ** 2;

  const outward = atan2(sin(longitudes), cosFrom * sinTo / cosTo - sinFrom * cos(longitudes));
  const homeward = atan2(sin(longitudes), cosTo * sinFrom / cosFrom - sinTo * cos(longitudes));
  const outwardBend = flattening / 2 * cosFrom ** 2 * sin(2 * outward);
  const homewardBend = flattening / 2 * cosTo ** 2 * sin(2 * homeward);
  const stretch = isNegligible(sin(arc)) ? 1 : arc / sin(arc);
  return {
    length: radius * (arc - flattening / 4 * excess),
    azimuth: outward - (homewardBend * stretch - outwardBend),
    finalAzimuth: (homeward >= 0 ? PI : -PI) - homeward - (homewardBend - outwardBend * stretch),
  };
}

/** How far north of the equator a position is. */
export function meridianArc({ radius, flattening }: Spheroid, [, latitude]: Position): number {
  const third = flattening / (2 - flattening);
  return radius / (1 + third) * (latitude * DEGREE - 1.5 * third * sin(2 * (latitude * DEGREE)));
}

function reducedLatitude({ flattening }: Spheroid, [, latitude]: Position): number {
  return atan((1 - flattening) * tan(latitude * DEGREE));
}

export function travel(
  spheroid: Spheroid,
  from: Position,
  azimuth: number,
  length: number,
): Position {
  const { radius, flattening } = spheroid;
  const start = reducedLatitude(spheroid, from);
  const [east, north] = [cos(start) * sin(azimuth), cos(start) * cos(azimuth)];
  const ripple = flattening * (1 - east * east) / 4;
  const scale = 1 - 2 * ripple - flattening * east * east;
  const roughArc = length / (radius * scale);
  const phase = 2 * (atan2(north, sin(start)) - roughArc);
  const share = ripple / scale;
  const arc = roughArc -
    2 * share * cos(phase + roughArc) * (1 - 2 * share * cos(phase)) * sin(roughArc);
  const latitude = atan2(
    sin(start) * cos(arc) + north * sin(arc),
    (1 - flattening) * hypot(east, north * cos(arc) - sin(start) * sin(arc)),
  );
  const longitudes = atan2(
    sin(arc) * sin(azimuth),
    cos(start) * cos(arc) - sin(start) * sin(arc) * cos(azimuth),
  ) - flattening * east * arc;
  return [wrapLongitude(from[0] + longitudes / DEGREE), latitude / DEGREE];
}

/** The latitude at which a geodesic turns back from the pole, in degrees and without a sign. */
export function turningLatitude(spheroid: Spheroid, from: Position, azimuth: number): number {
  const reduced = acos(abs(cos(reducedLatitude(spheroid, from)) * sin(azimuth)));
  return atan(tan(reduced) / (1 - spheroid.flattening)) / DEGREE;
}

/** The square of the radius of the sphere that has the same area. */
export function authalicSquare({ radius, flattening }: Spheroid): number {
  if (flattening === 0) return radius * radius;
  const eccentricity = sqrt(flattening * (2 - flattening));
  const polar = radius * (1 - flattening);
  return (radius * radius + polar * polar * Math.atanh(eccentricity) / eccentricity) / 2;
}

/** The area between an edge and the equator: positive for one that runs east in the north. */
export function areaUnder(spheroid: Spheroid, from: Position, to: Position): number {
  const { radius, flattening } = spheroid;
  const longitudes = wrapLongitude(to[0] - from[0]) * DEGREE;
  if (longitudes === 0) return 0;
  const { length, azimuth, finalAzimuth } = geodesicBetween(spheroid, from, to);
  let excess = finalAzimuth - azimuth;
  if (length < radius * (1 - flattening / 3) / SHORT_EDGES_PER_RADIUS) {
    const [first, second] = [from, to].map(([, latitude]) => tan(latitude * DEGREE / 2));
    excess = 2 * atan((first + second) / (1 + first * second) * tan(longitudes / 2));
  }

  const [start, end] = [from, to].map((position) => reducedLatitude(spheroid, position));
  const sinAtEquator = sin(azimuth) * cos(start);
  const cosAtEquator = sqrt(1 - sinAtEquator ** 2);
  const eccentricitySquare = flattening * (2 - flattening);
  const kSquare = eccentricitySquare / (1 - eccentricitySquare) * cosAtEquator ** 2;
  const epsilon = (sqrt(1 + kSquare) - 1) / (sqrt(1 + kSquare) + 1);
  const third = flattening / (2 - flattening);
  const integral = (latitude: number, heading: number): number => {
    const arc = atan2(sin(latitude), cos(heading) * cos(latitude));
    return (2 / 3 - 4 / 15 * third - epsilon / 5) * cos(arc) + epsilon / 45 * cos(3 * arc);
  };
  const correction = cosAtEquator * sinAtEquator *
    (integral(end, finalAzimuth) - integral(start, azimuth));
  return authalicSquare(spheroid) * excess + eccentricitySquare * radius * radius * correction;
}
