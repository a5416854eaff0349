/** The functions that build geometries and take them apart. */
import { defineFunctions } from "../definition.ts";
import { CONSTRUCTOR_FUNCTIONS } from "./constructors.ts";
import { FORMAT_FUNCTIONS } from "./formats.ts";
import { PROPERTY_FUNCTIONS } from "./properties.ts";

export const GEOMETRY_FUNCTIONS = defineFunctions({
  ...CONSTRUCTOR_FUNCTIONS,
  ...FORMAT_FUNCTIONS,
  ...PROPERTY_FUNCTIONS,
});
