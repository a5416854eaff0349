/** Errors about the primary key that `sql_generate_invisible_primary_key` gives a table. */
import { defineError } from "./sql_error.ts";

export const ER_GIPK_COLUMN_EXISTS = defineError(
  4108,
  "HY000",
  "Failed to generate invisible primary key. Column 'my_row_id' already exists.",
);
export const ER_GIPK_FAILED_AUTOINC_COLUMN_EXISTS = defineError(
  4109,
  "HY000",
  "Failed to generate invisible primary key. Auto-increment column already exists.",
);
export const ER_GIPK_COLUMN_ALTER_NOT_ALLOWED = defineError(
  4110,
  "HY000",
  "Altering generated invisible primary key column 'my_row_id' is not allowed.",
);
export const ER_DROP_PK_COLUMN_TO_DROP_GIPK = defineError(
  4111,
  "HY000",
  "Please drop primary key column to be able to drop generated invisible primary key.",
);
