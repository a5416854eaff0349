/**
 * The executor. `generate/` compiles a plan to JavaScript, `runtime/` is what that code calls to
 * sort, hash and spill, and `write/` changes rows.
 *
 * @module
 */
export { type ColumnStore, columnStore, sessionValue } from "../planner/column_values.ts";
export { Execution } from "./execution.ts";
export {
  compileChoice,
  type CompiledChoice,
  type CompiledQuery,
  compileQuery,
  EVALUATOR,
} from "./generate/compile.ts";
export { KeyIndex } from "./runtime/key_index.ts";
export { RowBuffer } from "./runtime/row_buffer.ts";
export { type ChangeOptions, CompiledTarget, RowChanger } from "./write/row_changer.ts";
export { implicitValue, type PartialRow, RowRules } from "./write/row_rules.ts";
