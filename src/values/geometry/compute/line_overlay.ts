/** Cuts lines where they meet another shape. */
import type { Position } from "../shape.ts";
import { without } from "./chart.ts";
import { locateInPolygons, node } from "./incidence.ts";
import {
  type Chain,
  chainsOf,
  type Edge,
  edgesOf,
  keyOf,
  type Parts,
  withoutRepeats,
} from "./parts.ts";
import { between, type Surface } from "./surface.ts";

export interface Cutting {
  /** The stretches that the shape covers, and the others. Each runs as its line does. */
  readonly inside: readonly Chain[];
  readonly outside: readonly Chain[];
  /** Where a line meets the shape in a point alone. */
  readonly contacts: readonly Position[];
}

function edgeKeyOf(edge: Edge): string {
  return edge.map(keyOf).sort().join();
}

function middleOf(surface: Surface, edge: Edge): Position {
  const [x, y] = between(edge, 0.5);
  return surface.isFlat || edge[0][0] === edge[1][0] ? [x, y] : [x, surface.heightAt(edge, x)];
}

export function cutLines(surface: Surface, lines: readonly Chain[], shape: Parts): Cutting {
  const whole = lines.map(withoutRepeats).filter((line) => line.length > 1);
  const { first, second, nodes } = node(surface, whole, chainsOf(shape));
  const shared = new Set(second.flatMap(edgesOf).map(edgeKeyOf));
  const isCovered = (edge: Edge): boolean =>
    shared.has(edgeKeyOf(edge)) ||
    locateInPolygons(surface, shape.polygons, middleOf(surface, edge)) !== "exterior";

  const inside: Position[][] = [];
  const outside: Position[][] = [];
  for (const line of first) {
    let stretches: Position[][] | undefined;
    for (const edge of edgesOf(line)) {
      const before = stretches;
      if (stretches === undefined || nodes.has(keyOf(edge[0]))) {
        stretches = isCovered(edge) ? inside : outside;
      }
      if (stretches !== before) stretches.push([edge[0]]);
      stretches[stretches.length - 1].push(edge[1]);
    }
  }
  const covered = new Set(inside.flat().map(keyOf));
  const added = nodes.difference(new Set(whole.flat().map(keyOf)));
  return {
    inside: inside.map((line) => without(line, added)),
    outside: outside.map((line) => without(line, added)),
    contacts: first.flat().filter((position) =>
      nodes.has(keyOf(position)) && !covered.has(keyOf(position))
    ),
  };
}
