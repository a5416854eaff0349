/** Errors at the edge of the engine: connections, packets, commands and added functions. */
import { defineError } from "./sql_error.ts";

export const ER_CON_COUNT_ERROR = defineError(1040, "08004", "Too many connections");
export const ER_HANDSHAKE_ERROR = defineError(1043, "08S01", "Bad handshake");
export const ER_UNKNOWN_COM_ERROR = defineError(1047, "08S01", "Unknown command");
export const ER_NET_PACKET_TOO_LARGE = defineError(
  1153,
  "08S01",
  "Got a packet bigger than 'max_allowed_packet' bytes",
);
export const ER_NET_PACKETS_OUT_OF_ORDER = defineError(1156, "08S01", "Got packets out of order");
export const ER_NET_UNCOMPRESS_ERROR = defineError(
  1157,
  "08S01",
  "Couldn't uncompress communication packet",
);
export const ER_NET_READ_ERROR = defineError(
  1158,
  "08S01",
  "Got an error reading communication packets",
);
export const ER_NET_ERROR_ON_WRITE = defineError(
  1160,
  "08S01",
  "Got an error writing communication packets",
);
export const ER_UNKNOWN_STMT_HANDLER = defineError(
  1243,
  "HY000",
  "Unknown prepared statement handler ({name}) given to {command}",
);
export const ER_NOT_SUPPORTED_AUTH_MODE = defineError(
  1251,
  "08004",
  "Client does not support authentication protocol requested by server; consider upgrading MySQL client",
);
export const ER_PS_MANY_PARAM = defineError(
  1390,
  "HY000",
  "Prepared statement contains too many placeholders",
);
export const ER_STMT_HAS_NO_OPEN_CURSOR = defineError(
  1421,
  "HY000",
  "The statement ({id}) has no open cursor.",
);
export const ER_MAX_PREPARED_STMT_COUNT_REACHED = defineError(
  1461,
  "42000",
  "Can't create more than max_prepared_stmt_count statements (current value: {limit})",
);
export const ER_MALFORMED_PACKET = defineError(1835, "HY000", "Malformed communication packet.");
export const ER_SECURE_TRANSPORT_REQUIRED = defineError(
  3159,
  "HY000",
  "Connections using insecure transport are prohibited while --require_secure_transport=ON.",
);
export const ER_ACCESS_DENIED_ERROR = defineError(
  1045,
  "28000",
  "Access denied for user '{user}'@'{host}' (using password: {usesPassword})",
);
export const ER_USER_LIMIT_REACHED = defineError(
  1226,
  "42000",
  "User '{user}' has exceeded the '{resource}' resource (current value: {limit})",
);
export const ER_ACCOUNT_HAS_BEEN_LOCKED = defineError(
  3118,
  "HY000",
  "Access denied for user '{user}'@'{host}'. Account is locked.",
);
export const ER_UDF_ERROR = defineError(3200, "HY000", "{name} UDF failed; {reason}");
