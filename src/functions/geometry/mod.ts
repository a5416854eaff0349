/** The functions on geometries. */
import { defineFunctions } from "../definition.ts";
import { BUFFER_FUNCTIONS } from "./buffer.ts";
import { CONSTRUCTOR_FUNCTIONS } from "./constructors.ts";
import { DERIVED_FUNCTIONS } from "./derived.ts";
import { FORMAT_FUNCTIONS } from "./formats.ts";
import { GEOHASH_FUNCTIONS } from "./geohash.ts";
import { MEASURE_FUNCTIONS } from "./measures.ts";
import { PREDICATE_FUNCTIONS } from "./predicates.ts";
import { PROPERTY_FUNCTIONS } from "./properties.ts";
import { SET_FUNCTIONS } from "./set_operations.ts";
import { TRANSFORM_FUNCTIONS } from "./transform.ts";

export { GEOMETRY_AGGREGATES } from "./collect.ts";

export const GEOMETRY_FUNCTIONS = defineFunctions({
  ...CONSTRUCTOR_FUNCTIONS,
  ...FORMAT_FUNCTIONS,
  ...PROPERTY_FUNCTIONS,
  ...PREDICATE_FUNCTIONS,
  ...MEASURE_FUNCTIONS,
  ...DERIVED_FUNCTIONS,
  ...SET_FUNCTIONS,
  ...BUFFER_FUNCTIONS,
  ...GEOHASH_FUNCTIONS,
  ...TRANSFORM_FUNCTIONS,
});
