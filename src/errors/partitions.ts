/** Errors of partitioned tables. */
import { defineError } from "./sql_error.ts";

export const ER_PARTITION_SYNTAX = defineError(1064, "42000", "{reason} near '{near}' at line 1");
export const ER_TABLE_CANT_HANDLE_FT = defineError(
  1214,
  "HY000",
  "The used table type doesn't support FULLTEXT indexes",
);
export const WARN_NOT_PARTITIONED = defineError(
  1235,
  "42000",
  "PARTITION BY is ignored: table '{table}' cannot be partitioned in this way",
);
export const ER_PARTITION_REQUIRES_VALUES_ERROR = defineError(
  1479,
  "HY000",
  "Syntax error: {method} PARTITIONING requires definition of VALUES {values} for each partition",
);
export const ER_PARTITION_WRONG_VALUES_ERROR = defineError(
  1480,
  "HY000",
  "Only {method} PARTITIONING can use VALUES {values} in partition definition",
);
export const ER_PARTITION_MAXVALUE_ERROR = defineError(
  1481,
  "HY000",
  "MAXVALUE can only be used in last partition definition",
);
export const ER_PARTITION_WRONG_NO_PART_ERROR = defineError(
  1484,
  "HY000",
  "Wrong number of {parts} defined, mismatch with previous setting",
);
export const ER_WRONG_EXPR_IN_PARTITION_FUNC_ERROR = defineError(
  1486,
  "HY000",
  "Constant, random or timezone-dependent expressions in (sub)partitioning function are not allowed",
);
export const ER_FIELD_NOT_FOUND_PART_ERROR = defineError(
  1488,
  "HY000",
  "Field in list of fields for partition function not found in table",
);
export const ER_PARTITION_FUNC_NOT_ALLOWED_ERROR = defineError(
  1491,
  "HY000",
  "The {clause} function returns the wrong type",
);
export const ER_PARTITIONS_MUST_BE_DEFINED_ERROR = defineError(
  1492,
  "HY000",
  "For {method} partitions each partition must be defined",
);
export const ER_RANGE_NOT_INCREASING_ERROR = defineError(
  1493,
  "HY000",
  "VALUES LESS THAN value must be strictly increasing for each partition",
);
export const ER_MULTIPLE_DEF_CONST_IN_LIST_PART_ERROR = defineError(
  1495,
  "HY000",
  "Multiple definition of same constant in list partitioning",
);
export const ER_MIX_HANDLER_ERROR = defineError(
  1497,
  "HY000",
  "The mix of handlers in the partitions is not allowed in this version of MySQL",
);
export const ER_TOO_MANY_PARTITIONS_ERROR = defineError(
  1499,
  "HY000",
  "Too many partitions (including subpartitions) were defined",
);
export const ER_SUBPARTITION_ERROR = defineError(
  1500,
  "HY000",
  "It is only possible to mix RANGE/LIST partitioning with HASH/KEY partitioning for subpartitioning",
);
export const ER_BLOB_FIELD_IN_PART_FUNC_ERROR = defineError(
  1502,
  "HY000",
  "A BLOB field is not allowed in partition function",
);
export const ER_UNIQUE_KEY_NEED_ALL_FIELDS_IN_PF = defineError(
  1503,
  "HY000",
  "A {key} must include all columns in the table's partitioning function (prefixed columns are not considered).",
);
export const ER_NO_PARTS_ERROR = defineError(
  1504,
  "HY000",
  "Number of {parts} = 0 is not an allowed value",
);
export const ER_PARTITION_MGMT_ON_NONPARTITIONED = defineError(
  1505,
  "HY000",
  "Partition management on a not partitioned table is not possible",
);
export const ER_FOREIGN_KEY_ON_PARTITIONED = defineError(
  1506,
  "HY000",
  "Foreign keys are not yet supported in conjunction with partitioning",
);
export const ER_DROP_PARTITION_NON_EXISTENT = defineError(
  1507,
  "HY000",
  "Error in list of partitions to {action}",
);
export const ER_DROP_LAST_PARTITION = defineError(
  1508,
  "HY000",
  "Cannot remove all partitions, use DROP TABLE instead",
);
export const ER_COALESCE_ONLY_ON_HASH_PARTITION = defineError(
  1509,
  "HY000",
  "COALESCE PARTITION can only be used on HASH/KEY partitions",
);
export const ER_REORG_HASH_ONLY_ON_SAME_NO = defineError(
  1510,
  "HY000",
  "REORGANIZE PARTITION can only be used to reorganize partitions not to change their numbers",
);
export const ER_REORG_NO_PARAM_ERROR = defineError(
  1511,
  "HY000",
  "REORGANIZE PARTITION without parameters can only be used on auto-partitioned tables using HASH PARTITIONs",
);
export const ER_ONLY_ON_RANGE_LIST_PARTITION = defineError(
  1512,
  "HY000",
  "DROP PARTITION can only be used on RANGE/LIST partitions",
);
export const ER_ADD_PARTITION_SUBPART_ERROR = defineError(
  1513,
  "HY000",
  "Trying to Add partition(s) with wrong number of subpartitions",
);
export const ER_ADD_PARTITION_NO_NEW_PARTITION = defineError(
  1514,
  "HY000",
  "At least one partition must be added",
);
export const ER_COALESCE_PARTITION_NO_PARTITION = defineError(
  1515,
  "HY000",
  "At least one partition must be coalesced",
);
export const ER_REORG_PARTITION_NOT_EXIST = defineError(
  1516,
  "HY000",
  "More partitions to reorganize than there are partitions",
);
export const ER_SAME_NAME_PARTITION = defineError(1517, "HY000", "Duplicate partition name {name}");
export const ER_CONSECUTIVE_REORG_PARTITIONS = defineError(
  1519,
  "HY000",
  "When reorganizing a set of partitions they must be in consecutive order",
);
export const ER_REORG_OUTSIDE_RANGE = defineError(
  1520,
  "HY000",
  "Reorganize of range partitions cannot change total ranges except for last partition where it can extend the range",
);
export const ER_NO_PARTITION_FOR_GIVEN_VALUE = defineError(
  1526,
  "HY000",
  "Table has no partition for value {value}",
);
export const ER_PARTITION_NO_TEMPORARY = defineError(
  1562,
  "HY000",
  "Cannot create temporary table with partitions",
);
export const ER_PARTITION_CONST_DOMAIN_ERROR = defineError(
  1563,
  "HY000",
  "Partition constant is out of partition function domain",
);
export const ER_PARTITION_FUNCTION_IS_NOT_ALLOWED = defineError(
  1564,
  "HY000",
  "This partition function is not allowed",
);
export const ER_NULL_IN_VALUES_LESS_THAN = defineError(
  1566,
  "HY000",
  "Not allowed to use NULL value in VALUES LESS THAN",
);
export const ER_WRONG_PARTITION_NAME = defineError(1567, "HY000", "Incorrect partition name");
export const ER_SAME_NAME_PARTITION_FIELD = defineError(
  1652,
  "HY000",
  "Duplicate partition field name '{name}'",
);
export const ER_PARTITION_COLUMN_LIST_ERROR = defineError(
  1653,
  "HY000",
  "Inconsistency in usage of column lists for partitioning",
);
export const ER_WRONG_TYPE_COLUMN_VALUE_ERROR = defineError(
  1654,
  "HY000",
  "Partition column values of incorrect type",
);
export const ER_TOO_MANY_PARTITION_FUNC_FIELDS_ERROR = defineError(
  1655,
  "HY000",
  "Too many fields in 'list of partition fields'",
);
export const ER_MAXVALUE_IN_VALUES_IN = defineError(
  1656,
  "HY000",
  "Cannot use MAXVALUE as value in VALUES IN",
);
export const ER_TOO_MANY_VALUES_ERROR = defineError(
  1657,
  "HY000",
  "Cannot have more than one value for this type of RANGE partitioning",
);
export const ER_ROW_SINGLE_PARTITION_FIELD_ERROR = defineError(
  1658,
  "HY000",
  "Row expressions in VALUES IN only allowed for multi-field column partitioning",
);
export const ER_FIELD_TYPE_NOT_ALLOWED_AS_PARTITION_FIELD = defineError(
  1659,
  "HY000",
  "Field '{name}' is of a not allowed type for this type of partitioning",
);
export const ER_PARTITION_FIELDS_TOO_LONG = defineError(
  1660,
  "HY000",
  "The total length of the partitioning fields is too large",
);
export const ER_VALUES_IS_NOT_INT_TYPE_ERROR = defineError(
  1697,
  "HY000",
  "VALUES value for partition '{name}' must have type INT",
);
export const ER_PARTITION_EXCHANGE_DIFFERENT_OPTION = defineError(
  1731,
  "HY000",
  "Non matching attribute '{option}' between partition and table",
);
export const ER_PARTITION_EXCHANGE_PART_TABLE = defineError(
  1732,
  "HY000",
  "Table to exchange with partition is partitioned: '{table}'",
);
export const ER_PARTITION_EXCHANGE_TEMP_TABLE = defineError(
  1733,
  "HY000",
  "Table to exchange with partition is temporary: '{table}'",
);
export const ER_PARTITION_INSTEAD_OF_SUBPARTITION = defineError(
  1734,
  "HY000",
  "Subpartitioned table, use subpartition instead of partition",
);
export const ER_UNKNOWN_PARTITION = defineError(
  1735,
  "HY000",
  "Unknown partition '{name}' in table '{table}'",
);
export const ER_TABLES_DIFFERENT_METADATA = defineError(
  1736,
  "HY000",
  "Tables have different definitions",
);
export const ER_ROW_DOES_NOT_MATCH_PARTITION = defineError(
  1737,
  "HY000",
  "Found a row that does not match the partition",
);
export const ER_PARTITION_EXCHANGE_FOREIGN_KEY = defineError(
  1740,
  "HY000",
  "Table to exchange with partition has foreign key references: '{table}'",
);
export const ER_PARTITION_CLAUSE_ON_NONPARTITIONED = defineError(
  1747,
  "HY000",
  "PARTITION () clause on non partitioned table",
);
export const ER_ROW_DOES_NOT_MATCH_GIVEN_PARTITION_SET = defineError(
  1748,
  "HY000",
  "Found a row not matching the given partition set",
);
export const ER_ROW_IN_WRONG_PARTITION = defineError(
  1863,
  "HY000",
  "Found a row in wrong partition {name}",
);
export const ER_TABLESPACE_MISSING_WITH_NAME = defineError(
  3510,
  "HY000",
  "Tablespace {name} doesn't exist.",
);
export const ER_DEPENDENT_BY_PARTITION_FUNC = defineError(
  3855,
  "HY000",
  "Column '{column}' has a partitioning function dependency and cannot be dropped or renamed.",
);
