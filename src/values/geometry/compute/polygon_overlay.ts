/** Set operations on polygons, with rings that begin and follow each other as MySQL's do. */
import type { Position } from "../shape.ts";
import { straightened } from "./chart.ts";
import { node } from "./incidence.ts";
import {
  type Chain,
  indexOfLeast,
  InvalidShape,
  keyOf,
  mapChains,
  NO_PARTS,
  type Parts,
  type Rings,
  startingAt,
  withoutRepeats,
} from "./parts.ts";
import { startRanks } from "./ring_order.ts";
import { oriented, PLANE, type Surface, turn } from "./surface.ts";
import { type Combination, combineAreas } from "./topology.ts";

function areaOf(polygons: readonly Rings[]): Parts {
  return { ...NO_PARTS, polygons };
}

function withChains(polygons: readonly Rings[], chains: readonly Chain[]): Parts {
  let next = 0;
  return mapChains(areaOf(polygons), () => chains[next++]);
}

/** The polygons must be `oriented`. */
export function overlayPolygons(
  surface: Surface,
  combination: Combination,
  first: readonly Rings[],
  second: readonly Rings[],
): readonly Rings[] {
  if (first.length === 0) return combination === "union" ? second : [];
  if (second.length === 0) return combination === "intersection" ? [] : first;
  // MySQL goes clockwise round both, but the other way round one that is taken away.
  const ones = first.flat().map((ring) => ring.toReversed());
  const others = second.flat().map((ring) =>
    combination === "difference" ? ring : ring.toReversed()
  );
  const noding = node(surface, ones, others);
  const noded = [withChains(first, noding.first), withChains(second, noding.second)];
  let combined: Rings[];
  try {
    const [one, other] = straightened(surface, noded);
    combined = combineAreas(combination, one, other);
  } catch (error) {
    // A node is rounded, which can make a sliver cross itself. Without them it is still valid.
    if (!(error instanceof InvalidShape) || !surface.isFlat) throw error;
    combined = combineAreas(combination, areaOf(first), areaOf(second));
  }

  const isNode = (position: Position): boolean => noding.nodes.has(keyOf(position));
  const rankOf = startRanks(ones, others, noding);
  const real = new Set([...noding.first, ...noding.second].flat().map(keyOf));
  const arranged = (ring: Chain): Chain => {
    const own = ring.slice(1).filter((position) => surface.isFlat || real.has(keyOf(position)));
    const closed = own.length < 3 ? ring : [own[own.length - 1], ...own];
    return startingAt(closed, indexOfLeast(closed, rankOf));
  };
  const byStart = (left: Chain, right: Chain): number => rankOf(left[0]) - rankOf(right[0]);
  return combined
    .map((rings) => {
      const [outline, ...holes] = oriented(PLANE, rings).map(arranged);
      return [outline, ...holes.sort(byStart)];
    })
    .sort(([left], [right]) => byStart(left, right))
    .map((rings) => rings.map((ring) => withoutIdleNodes(surface, ring, isNode)));
}

/** Going clockwise, MySQL drops a node on a straight stretch if it is first, or a node follows. */
function withoutIdleNodes(
  surface: Surface,
  ring: Chain,
  isNode: (position: Position) => boolean,
): Chain {
  const vertices = withoutRepeats(ring).toReversed().slice(0, -1);
  const kept: Position[] = [];
  for (const [index, vertex] of vertices.entries()) {
    const before = vertices[(index + vertices.length - 1) % vertices.length];
    const after = vertices[(index + 1) % vertices.length];
    const isStraight = turn(before, vertex, after) === 0 &&
      (surface.isFlat || before[0] === after[0]);
    const isIdle = isStraight && (kept.length === 0 ? isNode(vertex) : isNode(after));
    if (!isIdle) kept.push(vertex);
  }
  return kept.length < 3 ? ring : [...kept, kept[0]].reverse();
}

/** Unites halves, so that no piece is worked over many times. */
export function uniteAll(surface: Surface, polygons: readonly Rings[]): readonly Rings[] {
  if (polygons.length <= 1) return polygons;
  const middle = Math.ceil(polygons.length / 2);
  const [first, second] = [polygons.slice(0, middle), polygons.slice(middle)];
  return overlayPolygons(surface, "union", uniteAll(surface, first), uniteAll(surface, second));
}
