/**
 * Where the rings of a set operation's result start, and so in which order they come, in MySQL.
 *
 * A ring that nothing meets keeps its start. Any other starts at the node of it that is found
 * first. The operands are gone through in sections, in each of which the edges all head into one
 * quadrant: every section of the first with every section of the second, and then edge by edge.
 *
 * @module
 */
import type { Position } from "../shape.ts";
import type { Noding } from "./incidence.ts";
import { type Chain, edgesOf, isSamePosition, keyOf } from "./parts.ts";

const MAX_SECTION_EDGES = 11;

interface Place {
  readonly section: number;
  readonly edge: number;
}

/** A vertex belongs to the edge that ends there. */
function placesOf(rings: readonly Chain[], noded: readonly Chain[]): Map<string, Place> {
  const places = new Map<string, Place>();
  let [section, edge, sectionStart] = [0, 0, 0];
  for (const [index, ring] of rings.entries()) {
    let heading = "";
    let next = 1;
    for (const [from, to] of edgesOf(ring)) {
      const before = heading;
      heading = `${Math.sign(to[0] - from[0])} ${Math.sign(to[1] - from[1])}`;
      if (heading !== before || edge - sectionStart >= MAX_SECTION_EDGES) {
        section++;
        sectionStart = edge;
      }
      do places.set(keyOf(noded[index][next]), { section, edge }); while (
        !isSamePosition(noded[index][next++], to)
      );
      edge++;
    }
  }
  return places;
}

/** A ring starts at its vertex of the least rank. The noding is that of `first` and `second`. */
export function startRanks(
  first: readonly Chain[],
  second: readonly Chain[],
  noding: Noding,
): (position: Position) => number {
  const [ones, others] = [placesOf(first, noding.first), placesOf(second, noding.second)];
  const found = [...noding.nodes].flatMap((key) => {
    const [one, other] = [ones.get(key), others.get(key)];
    return one && other ? { key, one, other } : [];
  }).sort((left, right) =>
    left.one.section - right.one.section || left.other.section - right.other.section ||
    left.one.edge - right.one.edge || left.other.edge - right.other.edge
  );
  const untouched = [...noding.first, ...noding.second]
    .filter((ring) => !ring.some((position) => noding.nodes.has(keyOf(position))));
  const starts = [...untouched.map(([start]) => keyOf(start)), ...found.map(({ key }) => key)];
  const ranks = new Map(starts.map((key, rank) => [key, rank]));
  return (position) => ranks.get(keyOf(position)) ?? starts.length;
}
