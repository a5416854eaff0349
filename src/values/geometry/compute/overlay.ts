/** Set operations on any shapes. They are `settled`, and lie on one chart. */
import type { Position, Shape } from "../shape.ts";
import { locate } from "./incidence.ts";
import { cutLines } from "./line_overlay.ts";
import { distinct, keyOf, NO_PARTS, type Parts } from "./parts.ts";
import { overlayPolygons, uniteAll } from "./polygon_overlay.ts";
import { oriented, type Surface } from "./surface.ts";

function pointsOutside(surface: Surface, points: readonly Position[], shape: Parts): Position[] {
  const taken = new Set(shape.points.map(keyOf));
  const rest = { ...shape, points: [] };
  return points.filter((point) =>
    !taken.has(keyOf(point)) && locate(surface, rest, point) === "exterior"
  );
}

/** Leaves out the lines and points that parts of a higher dimension cover. */
function layered(surface: Surface, parts: Parts): Parts {
  const area = { ...NO_PARTS, polygons: parts.polygons };
  const lines = parts.polygons.length > 0
    ? cutLines(surface, parts.lines, area).outside
    : parts.lines;
  const points = pointsOutside(surface, distinct(parts.points), { ...area, lines });
  return { ...area, lines, points };
}

/** Orients the polygons, and merges the members of a collection, which alone may overlap. */
export function settled(surface: Surface, parts: Parts, type: Shape["type"]): Parts {
  const polygons = parts.polygons.map((rings) => oriented(surface, rings));
  if (type !== "geomcollection") return { ...parts, polygons };
  return layered(surface, { ...parts, polygons: uniteAll(surface, polygons.reverse()) });
}

export function union(surface: Surface, first: Parts, second: Parts): Parts {
  const otherLines = cutLines(surface, second.lines, { ...NO_PARTS, lines: first.lines }).outside;
  return layered(surface, {
    points: [...first.points, ...second.points],
    lines: [...first.lines, ...otherLines],
    polygons: overlayPolygons(surface, "union", first.polygons, second.polygons),
  });
}

export function difference(surface: Surface, first: Parts, second: Parts): Parts {
  return {
    points: pointsOutside(surface, distinct(first.points), second),
    lines: cutLines(surface, first.lines, second).outside,
    polygons: overlayPolygons(surface, "difference", first.polygons, second.polygons),
  };
}

export function symmetricDifference(surface: Surface, first: Parts, second: Parts): Parts {
  const [one, other] = [difference(surface, first, second), difference(surface, second, first)];
  return {
    points: [...one.points, ...other.points],
    lines: [...one.lines, ...other.lines],
    polygons: overlayPolygons(surface, "union", one.polygons, other.polygons),
  };
}

export function intersection(surface: Surface, first: Parts, second: Parts): Parts {
  const polygons = overlayPolygons(surface, "intersection", first.polygons, second.polygons);
  const outlines = cutLines(surface, first.polygons.flat(), {
    ...NO_PARTS,
    lines: second.polygons.flat(),
  });
  const cuttings = [
    cutLines(surface, first.lines, second),
    cutLines(surface, second.lines, { ...NO_PARTS, polygons: first.polygons }),
    outlines,
  ];
  const pointsIn = (points: readonly Position[], shape: Parts): Position[] =>
    points.filter((point) => locate(surface, shape, point) !== "exterior");
  const points = [
    ...pointsIn(second.points, first),
    ...pointsIn(first.points, second),
    ...cuttings.flatMap(({ contacts }) => contacts),
  ];
  return layered(surface, { points, lines: cuttings.flatMap(({ inside }) => inside), polygons });
}
