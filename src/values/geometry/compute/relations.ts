/** How two shapes lie to each other, and how their boxes do. */
import { type Box, boxesMeet } from "../box.ts";
import { straightened } from "./chart.ts";
import { locate } from "./incidence.ts";
import { difference } from "./overlay.ts";
import { dimensionOf, NO_PARTS, type Parts } from "./parts.ts";
import type { Surface } from "./surface.ts";
import { matrixOf } from "./topology.ts";

/** All that the predicates are made of. */
export interface Relation {
  readonly meets: boolean;
  /** The dimension of what the interiors share, or -1. */
  readonly interiors: number;
  /** Whether the first has nothing outside the second, and the other way round. */
  readonly isCovered: boolean;
  readonly covers: boolean;
}

export const APART: Relation = { meets: false, interiors: -1, isCovered: false, covers: false };

export function converseOf({ meets, interiors, isCovered, covers }: Relation): Relation {
  return { meets, interiors, isCovered: covers, covers: isCovered };
}

function layersOf({ points, lines, polygons }: Parts): Parts[] {
  return [{ points }, { lines }, { polygons }].map((layer) => ({ ...NO_PARTS, ...layer }))
    .filter((layer) => dimensionOf(layer) >= 0);
}

/** These need no library. */
function relatePoints(surface: Surface, first: Parts, second: Parts): Relation {
  const locations = first.points.map((point) => locate(surface, second, point));
  return {
    meets: locations.some((location) => location !== "exterior"),
    interiors: locations.includes("interior") ? 0 : -1,
    isCovered: !locations.includes("exterior"),
    covers: dimensionOf(second) === 0 &&
      second.points.every((point) => locate(surface, first, point) !== "exterior"),
  };
}

function relateLayers(surface: Surface, first: Parts, second: Parts): Relation {
  if (dimensionOf(first) === 0) return relatePoints(surface, first, second);
  if (dimensionOf(second) === 0) return converseOf(relatePoints(surface, second, first));
  const [one, other] = straightened(surface, [first, second]);
  const matrix = matrixOf(one, other);
  return {
    meets: !/^FF.FF/.test(matrix),
    interiors: "012".indexOf(matrix[0]),
    isCovered: /^..F..F/.test(matrix),
    covers: /FF.$/.test(matrix),
  };
}

/** The shapes are `settled`, and lie on one chart. */
export function relate(surface: Surface, first: Parts, second: Parts): Relation {
  const relations = layersOf(first).flatMap((one) =>
    layersOf(second).map((other) => relateLayers(surface, one, other))
  );
  if (relations.length === 1) return relations[0];
  return {
    meets: relations.some(({ meets }) => meets),
    interiors: Math.max(-1, ...relations.map(({ interiors }) => interiors)),
    isCovered: dimensionOf(difference(surface, first, second)) < 0,
    covers: dimensionOf(difference(surface, second, first)) < 0,
  };
}

export function boxDimensionOf({ minX, minY, maxX, maxY }: Box): number {
  return Number(minX < maxX) + Number(minY < maxY);
}

function isInBox(inner: Box, outer: Box): boolean {
  return outer.minX <= inner.minX && inner.maxX <= outer.maxX &&
    outer.minY <= inner.minY && inner.maxY <= outer.maxY;
}

/** The interior of a range without length is its one value. */
function insidesMeet(low: number, high: number, otherLow: number, otherHigh: number): boolean {
  if (low === high && otherLow === otherHigh) return low === otherLow;
  return low < otherHigh && otherLow < high;
}

/** A box without width or height is a line or a point. On the globe, longitudes go round. */
export function relateBoxes(surface: Surface, first: Box, second: Box): Relation {
  const turned = (box: Box): Box => ({ ...box, minX: box.minX + 360, maxX: box.maxX + 360 });
  const pairs = [[first, second]];
  if (!surface.isFlat) pairs.push([turned(first), second], [first, turned(second)]);
  const [one, other] = pairs.find(([one, other]) => boxesMeet(one, other)) ?? [];
  if (one === undefined) return APART;
  const shareInteriors = insidesMeet(one.minX, one.maxX, other.minX, other.maxX) &&
    insidesMeet(one.minY, one.maxY, other.minY, other.maxY);
  return {
    meets: true,
    interiors: shareInteriors ? Math.min(boxDimensionOf(one), boxDimensionOf(other)) : -1,
    isCovered: isInBox(one, other),
    covers: isInBox(other, one),
  };
}
