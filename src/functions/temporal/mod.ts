/** Functions of dates, times and time zones. */
import type { FunctionTable } from "../definition.ts";
import { CLOCK_FUNCTIONS } from "./clock.ts";
import { CONSTRUCTION_FUNCTIONS } from "./construction.ts";
import { DATE_ADD_FUNCTIONS } from "./date_add.ts";
import { DATE_FORMAT_FUNCTIONS } from "./date_format.ts";
import { DIFFERENCE_FUNCTIONS } from "./differences.ts";
import { PART_FUNCTIONS } from "./parts.ts";
import { STR_TO_DATE_FUNCTIONS } from "./str_to_date.ts";
import { WEEK_FUNCTIONS } from "./weeks.ts";

export const TEMPORAL_FUNCTIONS: FunctionTable = {
  ...CLOCK_FUNCTIONS,
  ...PART_FUNCTIONS,
  ...WEEK_FUNCTIONS,
  ...CONSTRUCTION_FUNCTIONS,
  ...DATE_ADD_FUNCTIONS,
  ...DIFFERENCE_FUNCTIONS,
  ...DATE_FORMAT_FUNCTIONS,
  ...STR_TO_DATE_FUNCTIONS,
};
