/** Errors about JSON documents, paths and the functions that take them. */
import { defineError } from "./sql_error.ts";

export const ER_INCORRECT_TYPE = defineError(
  3064,
  "HY000",
  "Incorrect type for argument {argument} in function {name}.",
);
export const ER_INVALID_JSON_TEXT = defineError(
  3140,
  "22032",
  "Invalid JSON text: \"{reason}\" at position {position} in value for column '{column}'.",
);
export const ER_INVALID_JSON_TEXT_IN_PARAM = defineError(
  3141,
  "22032",
  'Invalid JSON text in argument {argument} to function {name}: "{reason}" at position {position}.',
);
export const ER_INVALID_JSON_PATH = defineError(
  3143,
  "42000",
  "Invalid JSON path expression. The error is around character position {position}.",
);
export const ER_INVALID_JSON_CHARSET = defineError(
  3144,
  "22032",
  "Cannot create a JSON value from a string with CHARACTER SET '{charset}'.",
);
export const ER_INVALID_TYPE_FOR_JSON = defineError(
  3146,
  "22032",
  "Invalid data type for JSON data in argument {argument} to function {name}; a JSON string or JSON type is required.",
);
export const ER_INVALID_JSON_PATH_WILDCARD = defineError(
  3149,
  "42000",
  "In this situation, path expressions may not contain the * and ** tokens or an array range.",
);
export const ER_JSON_VACUOUS_PATH = defineError(
  3153,
  "42000",
  "The path expression '$' is not allowed in this context.",
);
export const ER_JSON_BAD_ONE_OR_ALL_ARG = defineError(
  3154,
  "42000",
  "The oneOrAll argument to {name} may take these values: 'one' or 'all'.",
);
export const ER_JSON_DOCUMENT_TOO_DEEP = defineError(
  3157,
  "22032",
  "The JSON document exceeds the maximum depth.",
);
export const ER_JSON_DOCUMENT_NULL_KEY = defineError(
  3158,
  "22032",
  "JSON documents may not contain NULL member names.",
);
export const ER_INVALID_JSON_PATH_ARRAY_CELL = defineError(
  3165,
  "42000",
  "A path expression is not a path to a cell in an array.",
);
export const ER_MISSING_JSON_TABLE_VALUE = defineError(
  3665,
  "22035",
  "Missing value for JSON_TABLE column '{column}'",
);
export const ER_MISSING_JSON_VALUE = defineError(
  3966,
  "22035",
  "No value was found by '{name}' on the specified path.",
);
export const ER_MULTIPLE_JSON_VALUES = defineError(
  3967,
  "22034",
  "More than one value was found by '{name}' on the specified path.",
);
export const ER_WRONG_JSON_TABLE_VALUE = defineError(
  3666,
  "2203F",
  "Can't store an array or an object in the scalar JSON_TABLE column '{column}'",
);
export const ER_INVALID_JSON_TYPE = defineError(
  3853,
  "22032",
  "Invalid JSON type in argument {argument} to function {name}; an {type} is required.",
);
