/** The set operations, and the forms that MySQL gives their results. */
import type { Operand } from "../../values/geometry/compute/operand.ts";
import {
  difference,
  intersection,
  symmetricDifference,
  union,
} from "../../values/geometry/compute/overlay.ts";
import {
  leavesOf,
  type Parts,
  shapeOf,
  shapesByDimension,
} from "../../values/geometry/compute/parts.ts";
import type { Shape } from "../../values/geometry/shape.ts";
import { GEOMETRY, nullable } from "../../values/types.ts";
import { defineFunctions, type FunctionDefinition } from "../definition.ts";
import { encodeResult, ofPair } from "./arguments.ts";

function collectionOf(members: readonly Shape[]): Shape {
  return members.length === 1 ? members[0] : { type: "geomcollection", members };
}

/** Where the operands could come in either order, the one with the lower number leads. */
function precedenceOf({ shape }: Operand): number {
  if (shape.type.endsWith("polygon")) return 0;
  if (shape.type === "geomcollection") return 1;
  return "members" in shape ? 3 : 2;
}

function combineInOrder(first: Operand, second: Operand, operation: typeof union): Parts {
  return precedenceOf(second) < precedenceOf(first)
    ? second.combine(first, operation)
    : first.combine(second, operation);
}

function intersect(first: Operand, second: Operand): Shape {
  const shapes = shapesByDimension(first.combine(second, intersection));
  const isMixed = [first, second].some(({ shape }) => shape.type === "geomcollection");
  const isFlat = isMixed || first.dimension * second.dimension === 2;
  return collectionOf(isFlat ? shapes.flatMap(leavesOf) : shapes.reverse());
}

function eitherAlone(first: Operand, second: Operand): Shape {
  const parts = combineInOrder(first, second, symmetricDifference);
  const [highest, ...others] = shapesByDimension(parts);
  return others.length > 0 && parts.polygons.length === 0
    ? collectionOf([highest, ...others.flatMap(leavesOf)])
    : shapeOf(parts);
}

function setOperation(operate: (first: Operand, second: Operand) => Shape): FunctionDefinition {
  return ofPair({
    returns: nullable(GEOMETRY),
    evaluate: (first: Operand, second: Operand, name: string) =>
      encodeResult(first.srid, operate(first, second), name),
  });
}

export const SET_FUNCTIONS = defineFunctions({
  ST_DIFFERENCE: setOperation((first, second) => shapeOf(first.combine(second, difference))),
  ST_INTERSECTION: setOperation(intersect),
  ST_SYMDIFFERENCE: setOperation(eitherAlone),
  ST_UNION: setOperation((first, second) => shapeOf(combineInOrder(first, second, union))),
});
