/** The errors with which the dialect `mysql-8.4` refuses what the default dialect does. */
import { defineError } from "./sql_error.ts";

export const ER_UPDATE_TABLE_USED = defineError(
  1093,
  "HY000",
  "You can't specify target table '{table}' for update in FROM clause",
);
export const ER_VIEW_PREVENT_UPDATE = defineError(
  1443,
  "HY000",
  "The definition of table '{view}' prevents operation {statement} on table '{table}'.",
);
export const ER_FUNC_INEXISTENT_NAME_COLLISION = defineError(
  1630,
  "42000",
  "FUNCTION {name} does not exist. Check the 'Function Name Parsing and Resolution' section in the Reference Manual",
);
export const ER_AGGREGATE_ORDER_NON_AGG_QUERY = defineError(
  3029,
  "HY000",
  "Expression #{position} of ORDER BY contains aggregate function and applies to the result of a non-aggregated query",
);
export const ER_BLOB_CANT_HAVE_DEFAULT = defineError(
  1101,
  "42000",
  "BLOB, TEXT, GEOMETRY or JSON column '{column}' can't have a default value",
);
export const ER_PRIMARY_CANT_HAVE_NULL = defineError(
  1171,
  "42000",
  "All parts of a PRIMARY KEY must be NOT NULL; if you need NULL in a key, use UNIQUE instead",
);
export const ER_TABLE_CANT_HANDLE_BLOB = defineError(
  1163,
  "42000",
  "The used table type doesn't support BLOB/TEXT columns",
);
export const ER_ILLEGAL_HA = defineError(
  1031,
  "HY000",
  "Table storage engine for '{table}' doesn't have this option",
);
export const ER_COLUMN_CHECK_CONSTRAINT_REFERENCES_OTHER_COLUMN = defineError(
  3813,
  "HY000",
  "Column check constraint '{name}' references other column.",
);
export const ER_CHECK_CONSTRAINT_CLAUSE_USING_FK_REFER_ACTION_COLUMN = defineError(
  3823,
  "HY000",
  "Column '{column}' cannot be used in a check constraint '{check}': needed in a foreign key constraint '{name}' referential action.",
);
export const ER_VIRTUAL_PRIMARY_KEY = defineError(
  3106,
  "HY000",
  "'Defining a virtual generated column as primary key' is not supported for generated columns.",
);
export const ER_FK_CANNOT_USE_VIRTUAL_COLUMN = defineError(
  3733,
  "HY000",
  "Foreign key '{name}' uses virtual column '{column}' which is not supported.",
);
export const ER_WRONG_FK_OPTION_FOR_GENERATED_COLUMN = defineError(
  3104,
  "HY000",
  "Cannot define foreign key with {action} clause on a generated column.",
);
export const ER_NON_BOOLEAN_EXPR_FOR_CHECK_CONSTRAINT = defineError(
  3812,
  "HY000",
  "An expression of non-boolean type specified to a check constraint '{name}'.",
);
