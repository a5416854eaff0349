/** A geometry as one of two that are compared or combined. */
import type { Box } from "../box.ts";
import type { Geometry, Shape } from "../shape.ts";
import { boundsOf, type Chart, chartOf } from "./chart.ts";
import { gapBetween } from "./measures.ts";
import { settled } from "./overlay.ts";
import { dimensionOf, NO_PARTS, type Parts, partsOf } from "./parts.ts";
import { APART, converseOf, relate, relateBoxes, type Relation } from "./relations.ts";
import type { Surface } from "./surface.ts";

export class Operand implements Geometry {
  readonly srid: number;
  readonly shape: Shape;
  readonly parts: Parts;
  /** -1 if it is empty. */
  readonly dimension: number;
  private knownBox: Box | undefined;
  /** One shape is often tried with many points, for which it is laid out only once. */
  private ownChart: Chart | undefined;

  constructor({ srid, shape }: Geometry, readonly surface: Surface) {
    this.srid = srid;
    this.shape = shape;
    this.parts = partsOf(shape);
    this.dimension = dimensionOf(this.parts);
  }

  get box(): Box {
    return this.knownBox ??= boundsOf(this.surface, this.parts);
  }

  relateBoxes(other: Operand): Relation {
    return relateBoxes(this.surface, this.box, other.box);
  }

  relate(other: Operand): Relation {
    if (!this.relateBoxes(other).meets) return APART;
    if (this.dimension === 0 && other.dimension > 0) return converseOf(other.relate(this));
    if (other.dimension === 0) {
      const { surface, shapes: [own], place } = this.ownChart ??= this.chartWith([]);
      return relate(surface, own, { ...NO_PARTS, points: other.parts.points.map(place) });
    }
    const { surface, shapes: [first, second] } = this.chartWith([other]);
    return relate(surface, first, second);
  }

  distanceTo(other: Operand): number {
    if (this.shape.type === "point" && other.shape.type === "point") {
      return this.surface.distance(this.shape.position, other.shape.position);
    }
    return this.relate(other).meets ? 0 : gapBetween(this.surface, this.parts, other.parts);
  }

  private chartWith(others: readonly Operand[]): Chart {
    const operands = [this, ...others];
    const chart = chartOf(this.surface, operands.map(({ parts }) => parts));
    const shapes = operands.map(({ shape: { type } }, index) =>
      type === "geomcollection"
        ? settled(chart.surface, chart.shapes[index], type)
        : chart.shapes[index]
    );
    return { ...chart, shapes };
  }

  combine(
    other: Operand,
    operation: (surface: Surface, first: Parts, second: Parts) => Parts,
  ): Parts {
    const { surface, shapes, restore } = chartOf(this.surface, [this.parts, other.parts]);
    const first = settled(surface, shapes[0], this.shape.type);
    return restore(operation(surface, first, settled(surface, shapes[1], other.shape.type)));
  }
}
