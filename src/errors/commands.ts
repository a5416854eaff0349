/** Errors in a command line, an option file or a language file, and in starting the server. */
import { defineError } from "./sql_error.ts";

export const CR_UNKNOWN_OPTION = defineError(2700, "HY000", "Unknown option '{option}'");
export const CR_UNKNOWN_OPTION_IN_FILE = defineError(
  2701,
  "HY000",
  "Unknown option '{option}' in '{path}'",
);
export const CR_OPTION_NEEDS_VALUE = defineError(
  2702,
  "HY000",
  "Option '--{option}' needs a value",
);
export const CR_OPTION_IN_FILE_NEEDS_VALUE = defineError(
  2703,
  "HY000",
  "Option '--{option}' in '{path}' needs a value",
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
