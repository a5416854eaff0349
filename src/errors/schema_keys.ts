/** Errors of defining keys, foreign keys and checks. */
import { defineError } from "./sql_error.ts";

export const ER_DUP_KEYNAME = defineError(1061, "42000", "Duplicate key name '{name}'");
export const ER_MULTIPLE_PRI_KEY = defineError(1068, "42000", "Multiple primary key defined");
export const ER_TOO_MANY_KEYS = defineError(
  1069,
  "42000",
  "Too many keys specified; max {limit} keys allowed",
);
export const ER_TOO_MANY_KEY_PARTS = defineError(
  1070,
  "42000",
  "Too many key parts specified; max {limit} parts allowed",
);
export const ER_KEY_COLUMN_DOES_NOT_EXITS = defineError(
  1072,
  "42000",
  "Key column '{column}' doesn't exist in table",
);
export const ER_WRONG_AUTO_KEY = defineError(
  1075,
  "42000",
  "Incorrect table definition; there can be only one auto column and it must be defined as a key",
);
export const ER_WRONG_SUB_KEY = defineError(
  1089,
  "HY000",
  "Incorrect prefix key; the used key part isn't a string, the used length is longer than the key part, or the storage engine doesn't support unique prefix keys",
);
export const ER_WRONG_KEY_COLUMN = defineError(
  1167,
  "42000",
  "The used storage engine can't index column '{column}'",
);
export const ER_BLOB_KEY_WITHOUT_LENGTH = defineError(
  1170,
  "42000",
  "BLOB/TEXT column '{column}' used in key specification without a key length",
);
export const ER_KEY_DOES_NOT_EXITS = defineError(
  1176,
  "42000",
  "Key '{key}' doesn't exist in table '{table}'",
);
export const ER_CANNOT_ADD_FOREIGN = defineError(
  1215,
  "HY000",
  "Cannot add foreign key constraint",
);
export const WARN_INLINE_REFERENCES_IGNORED = defineError(
  1235,
  "42000",
  "REFERENCES on column '{column}' is ignored, as in MySQL 8: write a FOREIGN KEY clause instead",
);
export const ER_WRONG_FK_DEF = defineError(
  1239,
  "42000",
  "Incorrect foreign key definition for '{name}': Key reference and table reference don't match",
);
export const ER_SPATIAL_CANT_HAVE_NULL = defineError(
  1252,
  "42000",
  "All parts of a SPATIAL index must be NOT NULL",
);
export const ER_WRONG_NAME_FOR_INDEX = defineError(1280, "42000", "Incorrect index name '{name}'");
export const ER_BAD_FT_COLUMN = defineError(
  1283,
  "HY000",
  "Column '{column}' cannot be part of FULLTEXT index",
);
export const ER_KEY_PART_0 = defineError(1391, "HY000", "Key part '{column}' length cannot be 0");
export const ER_DROP_INDEX_FK = defineError(
  1553,
  "HY000",
  "Cannot drop index '{name}': needed in a foreign key constraint",
);
export const ER_SPATIAL_MUST_HAVE_GEOM_COL = defineError(
  1687,
  "42000",
  "A SPATIAL index may only contain a geometrical type column",
);
export const ER_TOO_LONG_INDEX_COMMENT = defineError(
  1688,
  "HY000",
  "Comment for index '{name}' is too long (max = {limit})",
);
export const ER_TRUNCATE_ILLEGAL_FK = defineError(
  1701,
  "42000",
  "Cannot truncate a table referenced in a foreign key constraint ({constraint})",
);
export const ER_FK_NO_INDEX_PARENT = defineError(
  6125,
  "HY000",
  "Failed to add the foreign key constraint. Missing unique key for constraint '{name}' in the referenced table '{table}'",
);
export const ER_FK_CANNOT_OPEN_PARENT = defineError(
  1824,
  "HY000",
  "Failed to open the referenced table '{table}'",
);
export const ER_FK_DUP_NAME = defineError(
  1826,
  "HY000",
  "Duplicate foreign key constraint name '{name}'",
);
export const ER_FK_COLUMN_CANNOT_DROP = defineError(
  1828,
  "HY000",
  "Cannot drop column '{column}': needed in a foreign key constraint '{name}'",
);
export const ER_FK_COLUMN_CANNOT_DROP_CHILD = defineError(
  1829,
  "HY000",
  "Cannot drop column '{column}': needed in a foreign key constraint '{name}' of table '{table}'",
);
export const ER_FK_COLUMN_NOT_NULL = defineError(
  1830,
  "HY000",
  "Column '{column}' cannot be NOT NULL: needed in a foreign key constraint '{name}' SET NULL",
);
export const ER_JSON_USED_AS_KEY = defineError(
  3152,
  "42000",
  "JSON column '{column}' supports indexing only via generated columns on a specified JSON path.",
);
export const ER_PK_INDEX_CANT_BE_INVISIBLE = defineError(
  3522,
  "HY000",
  "A primary key index cannot be invisible",
);
export const ER_FK_CANNOT_DROP_PARENT = defineError(
  3730,
  "HY000",
  "Cannot drop table '{table}' referenced by a foreign key constraint '{name}' on table '{child}'.",
);
export const ER_FK_NO_COLUMN_PARENT = defineError(
  3734,
  "HY000",
  "Failed to add the foreign key constraint. Missing column '{column}' for constraint '{name}' in the referenced table '{table}'",
);
export const ER_TABLE_WITHOUT_PK = defineError(
  3750,
  "HY000",
  "Unable to create or change a table without a primary key, when the system variable 'sql_require_primary_key' is set. Add a primary key to the table or unset this variable to avoid this message. Note that tables without a primary key can cause performance problems in row-based replication, so please consult your DBA before changing this setting.",
);
export const ER_FUNCTIONAL_INDEX_ON_JSON_OR_GEOMETRY_FUNCTION = defineError(
  3753,
  "HY000",
  "Cannot create a functional index on a function that returns a JSON or GEOMETRY value.",
);
export const ER_FUNCTIONAL_INDEX_REF_AUTO_INCREMENT = defineError(
  3754,
  "HY000",
  "Functional index '{name}' cannot refer to an auto-increment column.",
);
export const ER_FUNCTIONAL_INDEX_PRIMARY_KEY = defineError(
  3756,
  "HY000",
  "The primary key cannot be a functional index",
);
export const ER_FUNCTIONAL_INDEX_ON_LOB = defineError(
  3757,
  "HY000",
  "Cannot create a functional index on an expression that returns a BLOB or TEXT. Please consider using CAST.",
);
export const ER_FUNCTIONAL_INDEX_FUNCTION_IS_NOT_ALLOWED = defineError(
  3758,
  "HY000",
  "Expression of functional index '{name}' contains a disallowed function.",
);
export const ER_FUNCTIONAL_INDEX_ON_FIELD = defineError(
  3762,
  "HY000",
  "Functional index on a column is not supported. Consider using a regular index instead.",
);
export const ER_FK_INCOMPATIBLE_COLUMNS = defineError(
  3780,
  "HY000",
  "Referencing column '{column}' and referenced column '{parentColumn}' in foreign key constraint '{name}' are incompatible.",
);
export const ER_CHECK_CONSTRAINT_FUNCTION_IS_NOT_ALLOWED = defineError(
  3815,
  "HY000",
  "An expression of a check constraint '{name}' contains disallowed function.",
);
export const ER_CHECK_CONSTRAINT_VARIABLES = defineError(
  3816,
  "HY000",
  "An expression of a check constraint '{name}' cannot refer to a user or system variable.",
);
export const ER_CHECK_CONSTRAINT_REFERS_AUTO_INCREMENT_COLUMN = defineError(
  3818,
  "HY000",
  "Check constraint '{name}' cannot refer to an auto-increment column.",
);
export const ER_CHECK_CONSTRAINT_NOT_FOUND = defineError(
  3821,
  "HY000",
  "Check constraint '{name}' is not found in the table.",
);
export const ER_CHECK_CONSTRAINT_DUP_NAME = defineError(
  3822,
  "HY000",
  "Duplicate check constraint name '{name}'.",
);
export const ER_DEPENDENT_BY_FUNCTIONAL_INDEX = defineError(
  3837,
  "HY000",
  "Column '{column}' has a functional index dependency and cannot be dropped or renamed.",
);
export const ER_MULTIPLE_CONSTRAINTS_WITH_SAME_NAME = defineError(
  3939,
  "HY000",
  "Table has multiple constraints with the name '{name}'. Use constraint specific 'DROP' clause.",
);
export const ER_CONSTRAINT_NOT_FOUND = defineError(
  3940,
  "HY000",
  "Constraint '{name}' does not exist.",
);
export const ER_DEPENDENT_BY_CHECK_CONSTRAINT = defineError(
  3959,
  "HY000",
  "Check constraint '{name}' uses column '{column}', hence column cannot be dropped or renamed.",
);
export const ER_CHECK_CONSTRAINT_NAMED_FUNCTION_IS_NOT_ALLOWED = defineError(
  3814,
  "HY000",
  "An expression of a check constraint '{name}' contains disallowed function: {called}.",
);
export const ER_UNSUPPORTED_INDEX_ALGORITHM = defineError(
  3502,
  "HY000",
  "This storage engine does not support the {algorithm} index algorithm, storage engine default was used instead.",
);
export const ER_FULLTEXT_FUNCTIONAL_INDEX = defineError(
  3759,
  "HY000",
  "Fulltext functional index is not supported.",
);
export const ER_SPATIAL_FUNCTIONAL_INDEX = defineError(
  3760,
  "HY000",
  "Spatial functional index is not supported.",
);
