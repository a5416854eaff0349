/** SET_VAR: a statement that runs with values of its own for some variables. */
import { ER_NOT_SUPPORTED_YET } from "../errors/general.ts";
import { SqlError } from "../errors/sql_error.ts";
import { ER_NOT_HINT_UPDATABLE_VARIABLE, ER_UNRESOLVED_HINT_NAME } from "../errors/syntax.ts";
import { wordSet } from "../sql/lexer/keywords.ts";
import type { HintedVariable, Statement } from "../sql/mod.ts";
import type { Value } from "../values/types.ts";
import { parseDigits } from "../variables/domains.ts";
import { acceptValue, findVariable } from "../variables/mod.ts";
import type { Execution } from "./execution.ts";

/** Those that MySQL lets a hint set. */
const HINTABLE = wordSet(`
  auto_increment_increment auto_increment_offset big_tables bulk_insert_buffer_size
  cte_max_recursion_depth default_table_encryption default_tmp_storage_engine
  div_precision_increment eq_range_index_dive_limit foreign_key_checks group_concat_max_len
  join_buffer_size max_execution_time max_heap_table_size max_join_size max_length_for_sort_data
  max_seeks_for_key max_sort_length optimizer_prune_level optimizer_search_depth optimizer_switch
  range_optimizer_max_mem_size read_buffer_size read_rnd_buffer_size sort_buffer_size
  sql_auto_is_null sql_big_selects sql_buffer_result sql_mode sql_require_primary_key
  sql_safe_updates sql_select_limit time_zone timestamp tmp_table_size unique_checks
  updatable_views_with_limit windowing_use_high_precision
`);
/** It lets a hint set these too, but here they act on the connection, and would outlast it. */
const OF_THE_CONNECTION = wordSet("insert_id lock_wait_timeout max_error_count");

export function applyHints(execution: Execution, { hints = [], planHints }: Statement): Execution {
  const warn = (warning: SqlError): void => execution.note(warning, "Warning");
  const own = new Map<string, Value>();
  for (const hinted of hints) {
    try {
      own.set(hinted.name, valueOf(hinted, warn));
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
      warn(error);
    }
  }
  return execution.child({ variables: execution.variables.forStatement(own), planHints });
}

function valueOf(hinted: HintedVariable, warn: (warning: SqlError) => void): Value {
  const { name, text, isString } = hinted;
  const variable = findVariable(name);
  if (variable === undefined) throw ER_UNRESOLVED_HINT_NAME({ name: `'${name}'`, hint: "SET_VAR" });
  if (OF_THE_CONNECTION.has(name)) throw ER_NOT_SUPPORTED_YET({ feature: `SET_VAR(${name})` });
  if (!HINTABLE.has(name)) throw ER_NOT_HINT_UPDATABLE_VARIABLE({ name });
  const given = isString ? text : (variable.domain.parse ?? parseDigits)(text);
  return acceptValue(variable, given, name, warn);
}
