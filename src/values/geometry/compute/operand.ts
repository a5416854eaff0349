/** A geometry as one of two that are compared or combined. */
import type { Box } from "../box.ts";
import type { Geometry, Shape } from "../shape.ts";
import { boundsOf, chartOf } from "./chart.ts";
import { settled } from "./overlay.ts";
import { dimensionOf, type Parts, partsOf } from "./parts.ts";
import { APART, relate, relateBoxes, type Relation } from "./relations.ts";
import type { Surface } from "./surface.ts";

export class Operand implements Geometry {
  readonly srid: number;
  readonly shape: Shape;
  readonly parts: Parts;
  /** -1 if it is empty. */
  readonly dimension: number;
  private knownBox: Box | undefined;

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
    const { surface, shapes } = chartOf(this.surface, [this.parts, other.parts]);
    const [first, second] = [this, other].map(({ shape: { type } }, index) =>
      type === "geomcollection" ? settled(surface, shapes[index], type) : shapes[index]
    );
    return relate(surface, first, second);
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
