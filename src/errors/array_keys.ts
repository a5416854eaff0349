/** Errors about the members of an array that a multi-valued index is to hold. */
import { defineError } from "./sql_error.ts";

export const ER_WARN_DATA_TRUNCATED_FUNCTIONAL_INDEX = defineError(
  3751,
  "01000",
  "Data truncated for functional index '{name}' at row {row}",
);
export const ER_WARN_DATA_OUT_OF_RANGE_FUNCTIONAL_INDEX = defineError(
  3752,
  "22003",
  "Value is out of range for functional index '{name}' at row {row}",
);
export const ER_INVALID_JSON_VALUE_FOR_FUNC_INDEX = defineError(
  3903,
  "22018",
  "Invalid JSON value for CAST for functional index '{name}'.",
);
export const ER_FUNCTIONAL_INDEX_DATA_IS_TOO_LONG = defineError(
  3907,
  "22001",
  "Data too long for functional index '{name}'.",
);
export const ER_WRONG_MVI_VALUE = defineError(
  3908,
  "HY000",
  "Cannot store an array or an object in a scalar key part of the index '{name}'.",
);
