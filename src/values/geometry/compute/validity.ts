/** Whether a shape is valid, and whether it is simple. */
import type { Shape } from "../shape.ts";
import { chartOf, straightened } from "./chart.ts";
import { chainsOf, distinct, type Parts, partsOf, withoutRepeats } from "./parts.ts";
import { relate } from "./relations.ts";
import type { Surface } from "./surface.ts";
import { isSimpleFigure, isValidFigure } from "./topology.ts";

function flattened(surface: Surface, parts: Parts): Parts {
  const chart = chartOf(surface, [parts]);
  return straightened(chart.surface, chart.shapes)[0];
}

export function isValid(surface: Surface, shape: Shape): boolean {
  if (shape.type === "geomcollection") {
    return shape.members.every((member) => isValid(surface, member));
  }
  const parts = partsOf(shape);
  if (parts.polygons.length > 0) return isValidFigure(flattened(surface, parts));
  return parts.lines.every((line) => withoutRepeats(line).length > 1);
}

export function isSimple(surface: Surface, shape: Shape): boolean {
  if (shape.type === "geomcollection") {
    const chart = chartOf(surface, shape.members.map(partsOf));
    const isClearOfOthers = (member: Parts, index: number): boolean =>
      chart.shapes.slice(0, index).every((other) =>
        relate(chart.surface, member, other).interiors < 0
      );
    return shape.members.every((member) => isSimple(surface, member)) &&
      chart.shapes.every(isClearOfOthers);
  }
  const parts = partsOf(shape);
  if (chainsOf(parts).some((chain) => withoutRepeats(chain).length < chain.length)) return false;
  if (parts.lines.length > 0) return isSimpleFigure(flattened(surface, parts));
  return distinct(parts.points).length === parts.points.length;
}
