/** Errors of character sets, collations and string functions. */
import { defineError } from "./sql_error.ts";

export const ER_UNKNOWN_CHARACTER_SET = defineError(
  1115,
  "42000",
  "Unknown character set: '{name}'",
);
export const ER_COLLATION_CHARSET_MISMATCH = defineError(
  1253,
  "42000",
  "COLLATION '{collation}' is not valid for CHARACTER SET '{charset}'",
);
export const ER_CANT_AGGREGATE_2COLLATIONS = defineError(
  1267,
  "HY000",
  "Illegal mix of collations {first} and {second} for operation '{operation}'",
);
export const ER_CANT_AGGREGATE_3COLLATIONS = defineError(
  1270,
  "HY000",
  "Illegal mix of collations {first}, {second}, {third} for operation '{operation}'",
);
export const ER_CANT_AGGREGATE_NCOLLATIONS = defineError(
  1271,
  "HY000",
  "Illegal mix of collations for operation '{operation}'",
);
export const ER_UNKNOWN_COLLATION = defineError(1273, "HY000", "Unknown collation: '{name}'");
export const ER_TOO_BIG_FOR_UNCOMPRESS = defineError(
  1256,
  "HY000",
  "Uncompressed data size too large; the maximum size is {limit} (probably, length of uncompressed data was corrupted)",
);
export const ER_ZLIB_Z_DATA_ERROR = defineError(1259, "HY000", "ZLIB: Input data corrupted");
export const ER_WARN_OPTION_IGNORED = defineError(1618, "HY000", "<{name}> option ignored");
export const ER_UNKNOWN_LOCALE = defineError(1649, "HY000", "Unknown locale: '{name}'");
export const ER_AES_INVALID_IV = defineError(
  1882,
  "HY000",
  "The initialization vector supplied to {name} is too short. Must be at least {length} bytes long",
);
export const ER_REGEXP_ILLEGAL_ARGUMENT = defineError(
  3685,
  "HY000",
  "Illegal argument to a regular expression.",
);
export const ER_REGEXP_INDEX_OUTOFBOUNDS_ERROR = defineError(
  3686,
  "HY000",
  "Index out of bounds in regular expression search.",
);
export const ER_REGEXP_RULE_SYNTAX = defineError(
  3688,
  "HY000",
  "Syntax error in regular expression on line {line}, character {character}.",
);
export const ER_REGEXP_BAD_ESCAPE_SEQUENCE = defineError(
  3689,
  "HY000",
  "Unrecognized escape sequence in regular expression.",
);
export const ER_REGEXP_UNIMPLEMENTED = defineError(
  3690,
  "HY000",
  "The regular expression contains a feature that is not implemented in this library version.",
);
export const ER_REGEXP_MISMATCHED_PAREN = defineError(
  3691,
  "HY000",
  "Mismatched parenthesis in regular expression.",
);
export const ER_REGEXP_BAD_INTERVAL = defineError(
  3692,
  "HY000",
  "Incorrect description of a {interval} interval.",
);
export const ER_REGEXP_MAX_LT_MIN = defineError(
  3693,
  "HY000",
  "The maximum is less than the minumum in a {interval} interval.",
);
export const ER_REGEXP_INVALID_BACK_REF = defineError(
  3694,
  "HY000",
  "Invalid back-reference in regular expression.",
);
export const ER_REGEXP_LOOK_BEHIND_LIMIT = defineError(
  3695,
  "HY000",
  "The look-behind assertion exceeds the limit in regular expression.",
);
export const ER_REGEXP_MISSING_CLOSE_BRACKET = defineError(
  3696,
  "HY000",
  "The regular expression contains an unclosed bracket expression.",
);
export const ER_REGEXP_INVALID_RANGE = defineError(
  3697,
  "HY000",
  "The regular expression contains an [x-y] character range where x comes after y.",
);
export const ER_REGEXP_STACK_OVERFLOW = defineError(
  3698,
  "HY000",
  "Overflow in the regular expression backtrack stack.",
);
export const ER_REGEXP_TIME_OUT = defineError(
  3699,
  "HY000",
  "Timeout exceeded in regular expression match.",
);
export const ER_REGEXP_PATTERN_TOO_BIG = defineError(
  3700,
  "HY000",
  "The regular expression pattern is too long or complex.",
);
export const ER_REGEXP_INVALID_CAPTURE_GROUP_NAME = defineError(
  3887,
  "HY000",
  "A capture group has an invalid name.",
);
export const ER_REGEXP_INVALID_FLAG = defineError(
  3900,
  "HY000",
  "Invalid match mode flag in regular expression.",
);
export const ER_CHARACTER_SET_MISMATCH = defineError(
  3995,
  "HY000",
  "Character set '{first}' cannot be used in conjunction with '{second}' in call to {name}.",
);
export const ER_REGEX_NUMBER_TOO_BIG = defineError(
  4007,
  "HY000",
  "Decimal number in regular expression is too large.",
);
export const ER_WRONG_PARAMETERS_TO_NATIVE_FCT = defineError(
  1583,
  "42000",
  "Incorrect parameters in the call to native function '{name}'",
);
export const ER_AES_KEY_SIZE = defineError(
  3237,
  "HY000",
  "AES key size should be {size} bytes length or secure KDF methods hkdf or pbkdf2_hmac should be used, please provide exact AES key size or use KDF methods for better security.",
);
export const ER_AES_INVALID_KDF_NAME = defineError(
  3235,
  "HY000",
  "KDF method name is not valid. Please use hkdf or pbkdf2_hmac method name",
);
export const ER_AES_INVALID_KDF_ITERATIONS = defineError(
  3236,
  "HY000",
  "For KDF method pbkdf2_hmac iterations value less than 1000 or more than 65535 is not allowed due to security reasons. Please provide iterations >= 1000 and iterations < 65535",
);
export const ER_AES_INVALID_KDF_OPTION_SIZE = defineError(
  3238,
  "HY000",
  "KDF option size is invalid, please provide valid size < {limit} bytes and not NULL",
);
