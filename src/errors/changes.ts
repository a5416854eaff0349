/** Errors of INSERT, UPDATE and DELETE. */
import { defineError } from "./sql_error.ts";

export const ER_BAD_NULL_ERROR = defineError(1048, "23000", "Column '{column}' cannot be null");
export const ER_DUP_ENTRY = defineError(1062, "23000", "Duplicate entry '{entry}' for key '{key}'");
export const ER_FIELD_SPECIFIED_TWICE = defineError(
  1110,
  "42000",
  "Column '{column}' specified twice",
);
export const ER_WRONG_VALUE_COUNT_ON_ROW = defineError(
  1136,
  "21S01",
  "Column count doesn't match value count at row {row}",
);
export const ER_UPDATE_WITHOUT_KEY_IN_SAFE_MODE = defineError(
  1175,
  "HY000",
  "You are using safe update mode and you tried to update a table without a WHERE that uses a KEY column",
);
export const ER_NON_UPDATABLE_TABLE = defineError(
  1288,
  "HY000",
  "The target table {table} of the {statement} is not updatable",
);
export const ER_NONUPDATEABLE_COLUMN = defineError(
  1348,
  "HY000",
  "Column '{column}' is not updatable",
);
export const ER_NO_DEFAULT_FOR_FIELD = defineError(
  1364,
  "HY000",
  "Field '{column}' doesn't have a default value",
);
export const ER_VIEW_CHECK_FAILED = defineError(1369, "HY000", "CHECK OPTION failed '{view}'");
export const ER_REPLACE_INACCESSIBLE_ROWS = defineError(
  3059,
  "HY000",
  "REPLACE cannot be executed as it requires deleting rows that are not in the view",
);
export const ER_VIEW_MULTIUPDATE = defineError(
  1393,
  "HY000",
  "Can not modify more than one base table through a join view '{view}'",
);
export const ER_VIEW_DELETE_MERGE_VIEW = defineError(
  1395,
  "HY000",
  "Can not delete from join view '{view}'",
);
export const ER_CANT_UPDATE_USED_TABLE_IN_SF_OR_TRG = defineError(
  1442,
  "HY000",
  "Can't update table '{table}' in stored function/trigger because it is already used by statement which invoked this stored function/trigger.",
);
export const ER_ROW_IS_REFERENCED_2 = defineError(
  1451,
  "23000",
  "Cannot delete or update a parent row: a foreign key constraint fails ({constraint})",
);
export const ER_NO_REFERENCED_ROW_2 = defineError(
  1452,
  "23000",
  "Cannot add or update a child row: a foreign key constraint fails ({constraint})",
);
export const ER_NON_INSERTABLE_TABLE = defineError(
  1471,
  "HY000",
  "The target table {table} of the INSERT is not insertable-into",
);
export const ER_FK_DEPTH_EXCEEDED = defineError(
  3008,
  "HY000",
  "Foreign key cascade delete/update exceeds max depth of {limit}.",
);
export const ER_NON_DEFAULT_VALUE_FOR_GENERATED_COLUMN = defineError(
  3105,
  "HY000",
  "The value specified for generated column '{column}' in table '{table}' is not allowed.",
);
export const ER_CHECK_CONSTRAINT_VIOLATED = defineError(
  3819,
  "HY000",
  "Check constraint '{name}' is violated.",
);
