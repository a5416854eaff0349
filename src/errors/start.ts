/** Errors in the settings that a server starts with, and in the setting up of a data directory. */
import { defineError } from "./sql_error.ts";

export const ER_NOT_PERSISTENT = defineError(
  1238,
  "HY000",
  "Variable '{name}' is a non persistent variable",
);
export const ER_NOT_PERSISTENT_READ_ONLY = defineError(
  1238,
  "HY000",
  "Variable '{name}' is a non persistent read only variable",
);
export const CR_AT_LINE = defineError(
  2760,
  "HY000",
  "Line {line} of '{path}' ({setting}): {message}",
);
export const CR_PASSED_OVER = defineError(2761, "HY000", "An option is ignored. {message}");
export const CR_OPTIONS_WITHOUT_EFFECT = defineError(
  2762,
  "HY000",
  "These options have no effect here: {names}",
);
export const CR_KEY_BUFFER_IS_CACHE = defineError(
  2763,
  "HY000",
  "key_buffer is an old name for innodb_buffer_pool_size, which outranks it; the page cache has {bytes} bytes",
);
export const CR_CANNOT_BECOME_USER = defineError(
  2764,
  "HY000",
  "Cannot run as the user '{user}': {reason}",
);
export const CR_USER_NEEDS_ROOT = defineError(
  2765,
  "HY000",
  "--user={user} is ignored, as only root can change its user",
);
export const CR_ALREADY_SET_UP = defineError(
  2766,
  "HY000",
  "--initialize needs a new data directory, and '{path}' is set up already",
);
export const CR_SETUP_UNFINISHED = defineError(
  2767,
  "HY000",
  "The first start of this data directory failed, or was cut short. Empty the directory to begin again, or remove '{mark}' from it to keep what there is",
);
export const CR_RUNNING_SCRIPT = defineError(2768, "HY000", "Running '{path}'");
export const CR_SCRIPT_FAILED = defineError(2769, "HY000", "The script '{path}' failed: {reason}");
export const CR_ENVIRONMENT_NEEDS_OTHER = defineError(
  2770,
  "HY000",
  "The environment variable {name} needs {other}",
);
export const CR_BAD_PERSISTED_FILE = defineError(
  2771,
  "HY000",
  "Cannot use '{path}' ({reason}). Start with --persisted-globals-load=OFF, and run RESET PERSIST",
);
export const CR_NO_SCRIPT = defineError(
  2772,
  "HY000",
  "'{path}' is not run, as it ends in neither .sql nor .sh",
);
export const ER_VAR_DOES_NOT_EXIST = defineError(
  3615,
  "HY000",
  "Variable {name} does not exist in persisted config file",
);
export const ER_PERSIST_ONLY_ACCESS_DENIED_ERROR = defineError(
  3630,
  "HY000",
  "Access denied; you need SYSTEM_VARIABLES_ADMIN and PERSIST_RO_VARIABLES_ADMIN privileges for this operation",
);
