/** Errors in a command line, an option file or a language file, and in starting the server. */
import { defineError } from "./sql_error.ts";

export const CR_UNKNOWN_OPTION = defineError(2700, "HY000", "Unknown option '{option}'");
export const CR_OPTION_NEEDS_VALUE = defineError(
  2702,
  "HY000",
  "Option '--{option}' needs a value",
);
export const CR_OPTION_IS_SWITCH = defineError(
  2704,
  "HY000",
  "Option '--{option}' is on or off, not '{value}'",
);
export const CR_OPTION_OUT_OF_RANGE = defineError(
  2705,
  "HY000",
  "--{option} takes a number from {minimum} to {maximum}, not '{value}'",
);
export const CR_SEE_HELP = defineError(2706, "HY000", "{message} (see '{command}')");
export const CR_INCLUDES_ITSELF = defineError(2707, "HY000", "'{path}' includes itself");
export const CR_BAD_OPTION_LINE = defineError(
  2708,
  "HY000",
  "Line {line} of '{path}' is not an option inside a [group]",
);
export const CR_UNKNOWN_LANGUAGE = defineError(
  2709,
  "HY000",
  "Unknown language '{name}'; choose one of {names}, or give the path of a file",
);
export const CR_BAD_LANGUAGE_FILE = defineError(
  2710,
  "HY000",
  "'{path}' is not a JSON object of messages",
);
export const CR_BAD_TRANSLATION = defineError(
  2711,
  "HY000",
  "The message {name} in '{path}' must be a text with no placeholders but those of: {template}",
);
export const CR_ONLY_ON_LOOPBACK = defineError(
  2712,
  "HY000",
  "--skip-grant-tables works only on loopback, not on '{address}'",
);
export const CR_NO_SECURE_TRANSPORT = defineError(
  2713,
  "HY000",
  "--require-secure-transport needs --ssl-cert and --ssl-key, or --socket",
);
export const CR_OPTIONS_GO_TOGETHER = defineError(
  2714,
  "HY000",
  "--{first} and --{second} go together",
);
export const CR_BAD_ASSIGNMENT = defineError(2715, "HY000", "-O takes NAME=VALUE, not '{value}'");
export const CR_BAD_CERTIFICATE = defineError(
  2716,
  "HY000",
  "Cannot use the certificate '{path}': {reason}",
);
export const CR_CANNOT_WRITE_LOG = defineError(
  2717,
  "HY000",
  "Cannot write the log '{path}': {reason}",
);
export const CR_CANNOT_MAKE_FOLDER = defineError(2718, "HY000", "Cannot make '{path}': {reason}");
export const CR_CANNOT_LOAD_FUNCTIONS = defineError(
  2719,
  "HY000",
  "Cannot load functions from '{path}': {reason}",
);
export const CR_CANNOT_LISTEN = defineError(
  2720,
  "HY000",
  "Cannot listen on port {port} of {address}: {reason}",
);
export const CR_CANNOT_LISTEN_ON_SOCKET = defineError(
  2721,
  "HY000",
  "Cannot listen on the socket '{path}': {reason}",
);
export const CR_FOREIGN_DATA_DIRECTORY = defineError(
  2750,
  "HY000",
  "The data directory belongs to MySQL or MariaDB (it holds '{file}'). Dump the databases with mysqldump, and load them into a new directory with 'vaquita restore'",
);
export const CR_NAME_CASE_IS_FIXED = defineError(
  2751,
  "HY000",
  "The data directory was set up with lower_case_table_names={stored}. To get {wanted}, restore a dump into a new directory",
);
export const CR_ENVIRONMENT_IGNORED = defineError(
  2752,
  "HY000",
  "The environment variable {name} is ignored",
);
export const CR_EMPTY_PASSWORD_FILE = defineError(
  2753,
  "HY000",
  "The password file '{path}' is empty",
);
export const CR_ROOT_HAS_NO_PASSWORD = defineError(
  2754,
  "HY000",
  "root has no password: {name} counts only when a data directory is set up",
);
export const CR_UNKNOWN_SYSTEM_ZONE = defineError(
  2755,
  "HY000",
  "TZ={name} names no known time zone, so {zone} is used",
);
export const CR_UNKNOWN_OPTION_IGNORED = defineError(
  50807,
  "01000",
  "Unknown option '{name}' is ignored",
);
