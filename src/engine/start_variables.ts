/** The global values that an engine starts with, and the first lines of its error log. */
import type { ErrorLog } from "../base/error_log.ts";
import { ER_STARTING } from "../errors/error_log.ts";
import type { SqlError } from "../errors/sql_error.ts";
import { builtIn } from "../host/built_ins.ts";
import type { Disk } from "../storage/mod.ts";
import { VariableValues } from "../variables/mod.ts";
import { applyPersisted } from "../variables/persisted.ts";

/** Those that one would ask for first, on reading a log. */
const ANNOUNCED = [
  "datadir",
  "dialect",
  "innodb_buffer_pool_size",
  "innodb_flush_log_at_trx_commit",
  "max_connections",
  "log_bin",
  "read_only",
];

export function startVariables(
  options: ReadonlyMap<string, string>,
  disk: Disk,
  errorLog: ErrorLog,
): VariableValues {
  const warnings: SqlError[] = [];
  const variables = VariableValues.global(options, (warning) => warnings.push(warning));
  if (variables.get("persisted_globals_load") === 1) applyPersisted(disk, variables);
  errorLog.follow(variables);
  const settings = ANNOUNCED.map((name) => `${name}=${variables.text(name)}`).join(" ");
  const version = variables.text("version");
  errorLog.system(ER_STARTING({ version, process: builtIn("process").pid, settings }));
  for (const warning of warnings) errorLog.warning(warning);
  return variables;
}
