/** MySQL 8's JSON functions. */
import { defineFunctions } from "../definition.ts";
import { ATTRIBUTE_FUNCTIONS } from "./attributes.ts";
import { CREATION_FUNCTIONS } from "./creation.ts";
import { EDITING_FUNCTIONS } from "./editing.ts";
import { SCHEMA_FUNCTIONS } from "./schema.ts";
import { SEARCHING_FUNCTIONS } from "./searching.ts";

export { JSON_AGGREGATES } from "./aggregates.ts";
export { compileJsonTable } from "./table.ts";

export const JSON_FUNCTIONS = defineFunctions({
  ...ATTRIBUTE_FUNCTIONS,
  ...CREATION_FUNCTIONS,
  ...EDITING_FUNCTIONS,
  ...SCHEMA_FUNCTIONS,
  ...SEARCHING_FUNCTIONS,
});
