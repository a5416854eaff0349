/** Errors in the meaning of a query, or met while it runs. */
import { defineError } from "./sql_error.ts";

export const ER_NON_UNIQ_ERROR = defineError(
  1052,
  "23000",
  "Column '{column}' in {clause} is ambiguous",
);
export const ER_BAD_FIELD_ERROR = defineError(
  1054,
  "42S22",
  "Unknown column '{column}' in '{clause}'",
);
export const ER_WRONG_FIELD_WITH_GROUP = defineError(
  1055,
  "42000",
  "Expression #{position} of {clause} is not in GROUP BY clause and contains nonaggregated column '{column}' which is not functionally dependent on columns in GROUP BY clause; this is incompatible with sql_mode=only_full_group_by",
);
export const ER_WRONG_GROUP_FIELD = defineError(1056, "42000", "Can't group on '{name}'");
export const ER_NONUNIQ_TABLE = defineError(1066, "42000", "Not unique table/alias: '{table}'");
export const ER_NO_TABLES_USED = defineError(1096, "HY000", "No tables used");
export const ER_TOO_BIG_SELECT = defineError(
  1104,
  "42000",
  "The SELECT would examine more than MAX_JOIN_SIZE rows; check your WHERE and use SET SQL_BIG_SELECTS=1 or SET MAX_JOIN_SIZE=# if the SELECT is okay",
);
export const ER_UNKNOWN_TABLE = defineError(1109, "42S02", "Unknown table '{table}' in {place}");
export const ER_INVALID_GROUP_FUNC_USE = defineError(
  1111,
  "HY000",
  "Invalid use of group function",
);
export const ER_TOO_MANY_TABLES = defineError(
  1116,
  "HY000",
  "Too many tables; MySQL can only use {limit} tables in a join",
);
export const ER_MIX_OF_GROUP_FUNC_AND_FIELDS = defineError(
  1140,
  "42000",
  "In aggregated query without GROUP BY, expression #{position} of {clause} contains nonaggregated column '{column}'; this is incompatible with sql_mode=only_full_group_by",
);
export const ER_TOO_MANY_ROWS = defineError(1172, "42000", "Result consisted of more than one row");
export const ER_FT_MATCHING_KEY_NOT_FOUND = defineError(
  1191,
  "HY000",
  "Can't find FULLTEXT index matching the column list",
);
export const ER_WRONG_NUMBER_OF_COLUMNS_IN_SELECT = defineError(
  1222,
  "21000",
  "The used SELECT statements have a different number of columns",
);
export const ER_OPERAND_COLUMNS = defineError(
  1241,
  "21000",
  "Operand should contain {count} column(s)",
);
export const ER_SUBQUERY_NO_1_ROW = defineError(1242, "21000", "Subquery returns more than 1 row");
export const ER_CUT_VALUE_GROUP_CONCAT = defineError(
  1260,
  "HY000",
  "Row {row} was cut by GROUP_CONCAT()",
);
export const ER_SP_DOES_NOT_EXIST = defineError(1305, "42000", "{kind} {name} does not exist");
export const ER_SP_WRONG_NO_OF_ARGS = defineError(
  1318,
  "42000",
  "Incorrect number of arguments for {kind} {name}; expected {expected}, got {given}",
);
export const ER_SP_UNDECLARED_VAR = defineError(1327, "42000", "Undeclared variable: {name}");
export const ER_SP_FETCH_NO_DATA = defineError(
  1329,
  "02000",
  "No data - zero rows fetched, selected, or processed",
);
export const ER_VIEW_WRONG_LIST = defineError(
  1353,
  "HY000",
  "In definition of view, derived table or common table expression, SELECT list and column names list have different column counts",
);
export const ER_VIEW_INVALID = defineError(
  1356,
  "HY000",
  "View '{database}.{view}' references invalid table(s) or column(s) or function(s) or definer/invoker of view lack rights to use them",
);
export const ER_FIELD_IN_ORDER_NOT_SELECT = defineError(
  3065,
  "HY000",
  "Expression #{position} of ORDER BY clause is not in SELECT list, references column '{column}' which is not in SELECT list; this is incompatible with DISTINCT",
);
export const ER_UNRESOLVED_TABLE_LOCK = defineError(
  3568,
  "HY000",
  "Unresolved table name {table} in locking clause.",
);
export const ER_LOCK_NOWAIT = defineError(
  3572,
  "HY000",
  "Statement aborted because lock(s) could not be acquired immediately and NOWAIT is set.",
);
export const ER_CTE_RECURSIVE_REQUIRES_UNION = defineError(
  3573,
  "HY000",
  "Recursive Common Table Expression '{name}' should contain a UNION",
);
export const ER_CTE_RECURSIVE_REQUIRES_NONRECURSIVE_FIRST = defineError(
  3574,
  "HY000",
  "Recursive Common Table Expression '{name}' should have one or more non-recursive query blocks followed by one or more recursive ones",
);
export const ER_CTE_RECURSIVE_FORBIDS_AGGREGATION = defineError(
  3575,
  "HY000",
  "Recursive Common Table Expression '{name}' can contain neither aggregation nor window functions in recursive query block",
);
export const ER_WINDOW_NO_SUCH_WINDOW = defineError(
  3579,
  "HY000",
  "Window name '{name}' is not defined.",
);
export const ER_WINDOW_CIRCULARITY_IN_WINDOW_GRAPH = defineError(
  3580,
  "HY000",
  "There is a circularity in the window dependency graph.",
);
export const ER_WINDOW_NO_CHILD_PARTITIONING = defineError(
  3581,
  "HY000",
  "A window which depends on another cannot define partitioning.",
);
export const ER_WINDOW_NO_INHERIT_FRAME = defineError(
  3582,
  "HY000",
  "Window '{name}' has a frame definition, so cannot be referenced by another window.",
);
export const ER_WINDOW_NO_REDEFINE_ORDER_BY = defineError(
  3583,
  "HY000",
  "A window cannot inherit '{name}' since both contain an ORDER BY clause.",
);
export const ER_WINDOW_FRAME_ILLEGAL = defineError(
  3586,
  "HY000",
  "Window '{name}': frame start or end is negative, NULL or of non-integral type",
);
export const ER_WINDOW_RANGE_FRAME_ORDER_TYPE = defineError(
  3587,
  "HY000",
  "Window '{name}' with RANGE N PRECEDING/FOLLOWING frame requires exactly one ORDER BY expression, of numeric or temporal type",
);
export const ER_WINDOW_DUPLICATE_NAME = defineError(
  3591,
  "HY000",
  "Window '{name}' is defined twice.",
);
export const ER_WINDOW_INVALID_WINDOW_FUNC_USE = defineError(
  3593,
  "HY000",
  "You cannot use the window function '{name}' in this context.'",
);
export const ER_FIELD_IN_GROUPING_NOT_GROUP_BY = defineError(
  3602,
  "HY000",
  "Argument #{position} of GROUPING function is not in GROUP BY",
);
export const ER_CTE_MAX_RECURSION_DEPTH = defineError(
  3636,
  "HY000",
  "Recursive query aborted after {count} iterations. Try increasing @@cte_max_recursion_depth to a larger value.",
);
export const ER_CTE_RECURSIVE_REQUIRES_SINGLE_REFERENCE = defineError(
  3577,
  "HY000",
  "In recursive query block of Recursive Common Table Expression '{name}', the recursive table must be referenced only once, and not in any subquery",
);
export const ER_OUT_OF_SORTMEMORY = defineError(
  1038,
  "HY001",
  "Out of sort memory, consider increasing working_memory",
);
export const ER_DUPLICATE_TABLE_LOCK = defineError(
  3569,
  "HY000",
  "Table {table} appears in multiple locking clauses.",
);
