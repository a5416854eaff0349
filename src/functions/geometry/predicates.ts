/** The predicates on two geometries, and on their boxes. */
import type { Operand } from "../../values/geometry/compute/operand.ts";
import { boxDimensionOf, type Relation } from "../../values/geometry/compute/relations.ts";
import { INT, nullable } from "../../values/types.ts";
import { defineFunctions, type FunctionDefinition } from "../definition.ts";
import { ofPair } from "./arguments.ts";

/** Null where the predicate has no meaning for shapes of those dimensions. */
type Test = (relation: Relation, first: number, second: number) => boolean | null;

const contains: Test = ({ covers, interiors }) => covers && interiors >= 0;
const within: Test = ({ isCovered, interiors }) => isCovered && interiors >= 0;
const equals: Test = ({ covers, isCovered }) => covers && isCovered;
const intersects: Test = ({ meets }) => meets;
const disjoint: Test = ({ meets }) => !meets;
const touches: Test = ({ meets, interiors }) => meets && interiors < 0;

const overlaps: Test = ({ covers, isCovered, interiors }, first, second) =>
  first === second && interiors === first && !covers && !isCovered;

const crosses: Test = ({ isCovered, interiors }, first, second) => {
  if (first === 2 || second === 0) return null;
  return first === second ? interiors === 0 : interiors >= 0 && !isCovered;
};

/** Of an empty geometry one can only say whether it equals another. */
function predicate(
  test: Test,
  apply: (first: Operand, second: Operand) => boolean | null,
): FunctionDefinition {
  return ofPair({
    returns: nullable(INT),
    evaluate(first: Operand, second: Operand): number | null {
      if (first.dimension < 0 || second.dimension < 0) {
        return test === equals ? Number(first.dimension === second.dimension) : null;
      }
      const holds = apply(first, second);
      return holds === null ? null : Number(holds);
    },
  });
}

function onShapes(test: Test): FunctionDefinition {
  return predicate(
    test,
    (first, second) => test(first.relate(second), first.dimension, second.dimension),
  );
}

function onBoxes(test: Test): FunctionDefinition {
  return predicate(
    test,
    (first, second) =>
      test(first.relateBoxes(second), boxDimensionOf(first.box), boxDimensionOf(second.box)),
  );
}

export const PREDICATE_FUNCTIONS = defineFunctions({
  ST_CONTAINS: onShapes(contains),
  ST_CROSSES: onShapes(crosses),
  ST_DISJOINT: onShapes(disjoint),
  ST_EQUALS: onShapes(equals),
  ST_INTERSECTS: onShapes(intersects),
  ST_OVERLAPS: onShapes((relation, first, second) =>
    first === second ? overlaps(relation, first, second) : null
  ),
  ST_TOUCHES: onShapes((relation, first, second) =>
    first + second > 0 ? touches(relation, first, second) : null
  ),
  ST_WITHIN: onShapes(within),
  MBRCONTAINS: onBoxes(contains),
  MBRCOVEREDBY: onBoxes(({ isCovered }) => isCovered),
  MBRCOVERS: onBoxes(({ covers }) => covers),
  MBRDISJOINT: onBoxes(disjoint),
  MBREQUALS: onBoxes(equals),
  MBRINTERSECTS: onBoxes(intersects),
  MBROVERLAPS: onBoxes(overlaps),
  MBRTOUCHES: onBoxes(touches),
  MBRWITHIN: onBoxes(within),
});
