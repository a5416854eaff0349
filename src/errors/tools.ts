/**
 * What the client programs report. Below 2500 the numbers are those of MySQL's client library; the
 * rest are ours.
 *
 * @module
 */
import { defineError } from "./sql_error.ts";

// Connecting

export const CR_CONNECTION_ERROR = defineError(
  2002,
  "HY000",
  "Can't connect to local MySQL server through socket '{socket}' ({reason})",
);
export const CR_CONN_HOST_ERROR = defineError(
  2003,
  "HY000",
  "Can't connect to MySQL server on '{host}:{port}' ({reason})",
);
export const CR_UNKNOWN_HOST = defineError(2005, "HY000", "Unknown MySQL server host '{host}'");
export const CR_SERVER_GONE_ERROR = defineError(2006, "HY000", "MySQL server has gone away");
export const CR_SERVER_LOST = defineError(
  2013,
  "HY000",
  "Lost connection to MySQL server during query",
);
export const CR_SSL_CONNECTION_ERROR = defineError(2026, "HY000", "SSL connection error: {reason}");
export const CR_PASSWORD_NEEDS_ENCRYPTION = defineError(
  2061,
  "HY000",
  "The server asks for the password itself, which needs TLS, --server-public-key-path or --get-server-public-key",
);
export const CR_LOAD_DATA_LOCAL_INFILE_REJECTED = defineError(
  2068,
  "HY000",
  "The server asked for the file '{path}', which was not offered to it",
);
export const CR_NOT_A_DATA_DIRECTORY = defineError(
  2500,
  "HY000",
  "'{path}' is not a data directory",
);
export const CR_NO_TERMINAL_FOR_PASSWORD = defineError(
  2501,
  "HY000",
  "There is no terminal on which to ask for the password; set MYSQL_PWD",
);

// Command lines and files

export const CR_MISSING_ARGUMENT = defineError(2505, "HY000", "Missing argument: {name}");
export const CR_UNEXPECTED_ARGUMENT = defineError(
  2506,
  "HY000",
  "Unexpected argument '{argument}'",
);
export const CR_BAD_OPTION_VALUE = defineError(
  2507,
  "HY000",
  "--{option} takes {expected}, not '{value}'",
);
export const CR_OPTIONS_CONFLICT = defineError(
  2508,
  "HY000",
  "--{first} and --{second} cannot be used together",
);
export const CR_OPTION_NEEDS_OTHER = defineError(2509, "HY000", "--{option} needs --{other}");
export const CR_UNKNOWN_COMMAND = defineError(2510, "HY000", "Unknown command '{command}'");
export const CR_AMBIGUOUS_COMMAND = defineError(
  2511,
  "HY000",
  "'{command}' could be any of: {candidates}",
);
export const CR_CANNOT_READ = defineError(2512, "HY000", "Cannot read '{path}': {reason}");
export const CR_CANNOT_WRITE = defineError(2513, "HY000", "Cannot write '{path}': {reason}");
export const CR_UNREADABLE_FORMAT = defineError(
  2514,
  "HY000",
  "'{path}' is a {format} file; unpack it or save it as text first",
);
export const CR_DAMAGED_ARCHIVE = defineError(
  2515,
  "HY000",
  "The compressed file '{path}' is cut short or damaged ({reason})",
);
export const CR_UNKNOWN_ENCODING = defineError(2516, "HY000", "Unknown encoding '{encoding}'");
export const CR_WRONG_ENCODING = defineError(
  2517,
  "HY000",
  "'{path}' is cut short, or is not in the encoding {encoding}",
);
export const CR_GARBLED_BY_CONSOLE = defineError(
  2518,
  "HY000",
  "'{path}' holds '{text}', which is UTF-8 garbled by a Windows console; write it again without a redirect (--result-file), or take it as it is with --encoding={encoding}",
);
export const CR_SEVERAL_IN_ARCHIVE = defineError(
  2519,
  "HY000",
  "'{path}' holds several files ('{first}', '{second}'); unpack it and name those that you want",
);

// dump

export const CR_PASSWORD_STAYS = defineError(
  2526,
  "HY000",
  "The password of {account} cannot move to {server}: there the account cannot log in until ALTER USER gives it one",
);
export const CR_GRANT_STAYS = defineError(
  2527,
  "HY000",
  "Only on MySQL will {account} be given {privileges}",
);
export const CR_DUMP_OBJECT_FAILED = defineError(
  2520,
  "HY000",
  "Cannot dump {name}, so the dump is incomplete",
);
export const CR_DEFINITION_HIDDEN = defineError(
  2521,
  "HY000",
  "This account may not read the definition of {name}; use another, or --skip-routines",
);
export const CR_TAB_NEEDS_ONE_DATABASE = defineError(
  2522,
  "HY000",
  "--tab takes one database at a time",
);

// restore

export const CR_NOTHING_APPLIED = defineError(2530, "HY000", "Nothing was applied");
export const CR_PARTLY_APPLIED = defineError(
  2531,
  "HY000",
  "The statements before line {line} were applied ({count} in all), and none after them",
);
export const CR_TRANSACTION_UNDONE = defineError(
  2532,
  "HY000",
  "The transaction that began on line {line} was not committed, and is rolled back",
);
export const CR_SOME_FAILED = defineError(
  2533,
  "HY000",
  "Statements applied: {applied}, failed: {failed}",
);
export const CR_CUT_IN_STATEMENT = defineError(
  2534,
  "HY000",
  "The dump is cut short: the statement on line {line} has no closing '{delimiter}', and was not run",
);
export const CR_CUT_BEFORE_END = defineError(
  2535,
  "HY000",
  "The dump is cut short: its closing statements are missing after line {line}",
);
export const CR_NO_STATEMENTS = defineError(2536, "HY000", "'{path}' holds no statements");
export const CR_ASSUMING_LATIN1 = defineError(
  2537,
  "HY000",
  "Line {line} is not UTF-8 and the dump names no character set, so it is read as Latin-1; if that is wrong, restore it again with --encoding",
);
export const CR_DUMP_NOT_UTF8 = defineError(
  2538,
  "HY000",
  "The statement on line {line} holds text that is not UTF-8; restore the dump again with its encoding named, as in --encoding=latin1",
);
export const CR_NAME_A_DATABASE = defineError(
  2539,
  "HY000",
  "The dump names no database; give one with -D",
);
export const CR_TRY_OLD_DIALECT = defineError(
  2540,
  "HY000",
  "The dump looks like one from MySQL 3; try --sql-mode=MYSQL321",
);
export const CR_DUMP_FAILED = defineError(
  2541,
  "HY000",
  "The dump is cut short: line {line} holds an error of the program that wrote it: {text}",
);
export const CR_SHELL_COMMAND = defineError(
  2542,
  "HY000",
  "Line {line} has the shell's command '{command}'; run the script with vaquita sql",
);
export const CR_OTHER_DATABASE = defineError(
  2543,
  "HY000",
  "Line {line} names the database '{named}', which could get mixed with another in '{database}'; leave out -D to restore each under its own name",
);
export const CR_DATABASE_REDIRECTED = defineError(
  2544,
  "HY000",
  "What the dump has for the database '{named}' goes into '{database}'",
);
export const CR_SRID_DROPPED = defineError(
  2545,
  "HY000",
  "Line {line}: column {column} holds values of another SRID than its own, so it is restored without one",
);
export const CR_EMPTY_GEOMETRY = defineError(
  2546,
  "HY000",
  "Line {line}: column {column} holds empty values, which are no geometries; it now allows NULL, and has that in their place",
);
export const CR_TRY_FORCE = defineError(
  2547,
  "HY000",
  "To load what the file has up to there, use --force",
);
export const CR_LOGS_NAME_DATABASES = defineError(
  2548,
  "HY000",
  "A binary log changes the databases that it names, whatever -D says; replay '{path}' without -D",
);

// import

export const CR_NOTHING_IMPORTED = defineError(2550, "HY000", "'{path}' was not imported");
export const CR_CSV_NOT_UTF8 = defineError(
  2551,
  "HY000",
  "Line {line} is not UTF-8; name the file's encoding, as in --encoding=windows-1252",
);
export const CR_CSV_OPEN_QUOTE = defineError(
  2552,
  "HY000",
  "The quote that opens on line {line} is never closed",
);
export const CR_CSV_STRAY_QUOTE = defineError(
  2553,
  "HY000",
  "Line {line} has text after a closing quote; double the quotes inside a field, or name their escape with --fields-escaped-by",
);
export const CR_CSV_FIELD_COUNT = defineError(
  2554,
  "HY000",
  "Line {line} has {found} fields, where {expected} are expected",
);
export const CR_CSV_AMBIGUOUS_DELIMITER = defineError(
  2555,
  "HY000",
  "The fields could be separated by {first} or by {second}; choose with --fields-terminated-by",
);
export const CR_CSV_UNKNOWN_COLUMN = defineError(
  2556,
  "HY000",
  "Line {line} looks like a header, but the table has no column '{name}'; name the columns with --columns and --header, or use --skip-header if the line is data",
);
export const CR_CSV_LATE_HEADER = defineError(
  2557,
  "HY000",
  "The header is on line {line}, below other text; skip that with --ignore-lines={count}",
);
export const CR_CSV_LINE_SKIPPED = defineError(
  2558,
  "HY000",
  "Line {line} is a title or a repeated header, and is skipped",
);
export const CR_CSV_NO_HEADER = defineError(
  2559,
  "HY000",
  "Line {line} names no column, so it is read as data; if it is a header, use --header",
);
export const CR_CSV_NOT_A_NUMBER = defineError(
  2560,
  "HY000",
  "Line {line}: '{value}' is not a number that column '{column}' can hold",
);
export const CR_CSV_AMBIGUOUS_NUMBER = defineError(
  2561,
  "HY000",
  "Line {line}: the mark in '{value}' (column '{column}') could separate thousands or decimals; choose with --decimal=point or --decimal=comma",
);
export const CR_CSV_SHORTENED_NUMBER = defineError(
  2562,
  "HY000",
  "Line {line}: '{value}' (column '{column}') has lost digits to a spreadsheet's scientific notation; format the cells as text and save again",
);
export const CR_CSV_NOT_A_DATE = defineError(
  2563,
  "HY000",
  "Line {line}: '{value}' (column '{column}') is not a date or time in a known form, such as {example}",
);
export const CR_CSV_AMBIGUOUS_DATE = defineError(
  2564,
  "HY000",
  "Line {line}: the order of day, month and year in '{value}' (column '{column}') is not certain; choose with --date-order=dmy, mdy or ymd",
);
export const CR_CSV_EMPTY = defineError(2565, "HY000", "'{path}' is empty, without even a header");
export const CR_CSV_UNNAMED_FIELD = defineError(
  2566,
  "HY000",
  "Line {line}: field {number} has a value, but no name in the header; list the fields with --header --columns=..., with @skip for one to leave out",
);
export const CR_CSV_AMBIGUOUS_BACKSLASH = defineError(
  2567,
  "HY000",
  "Line {line}: a backslash could be an escape or itself; choose with --fields-escaped-by='\\' or --fields-escaped-by=''",
);
export const CR_CSV_VALUE_WOULD_CHANGE = defineError(
  2568,
  "HY000",
  "Line {line}: column '{column}' cannot hold '{value}' unchanged",
);
export const CR_CSV_TOTAL_ROW = defineError(
  2569,
  "HY000",
  "Line {line} looks like a row of totals; remove it, or load it as data with --ignore",
);
export const CR_CSV_NO_ROWS = defineError(
  2640,
  "HY000",
  "'{path}' is empty of rows, so --delete does not empty the table",
);
export const CR_CSV_DOUBTFUL_HEADER = defineError(
  2641,
  "HY000",
  "Line {line} could be a header or data; choose with --header or --skip-header",
);

// sql, admin, access, perror, replace

export const CR_SOURCE_TOO_DEEP = defineError(
  2570,
  "HY000",
  "'{path}' is more than {limit} source commands deep",
);
export const CR_CANNOT_RUN = defineError(2571, "HY000", "Cannot run '{command}': {reason}");
export const CR_NOT_CONFIRMED = defineError(
  2572,
  "HY000",
  "Database '{database}' was not dropped; answer y, or use --force",
);
export const CR_PASSWORDS_DIFFER = defineError(2573, "HY000", "The two passwords differ");
export const CR_STILL_RUNNING = defineError(
  2574,
  "HY000",
  "The server is still running after {seconds} seconds",
);
export const CR_NO_TRIAL_GRANTS = defineError(
  2575,
  "HY000",
  "There is no table {table}; --{option} makes it",
);
export const CR_UNKNOWN_ERROR_CODE = defineError(2576, "HY000", "Unknown error code: {code}");
export const CR_EMPTY_PATTERN = defineError(2577, "HY000", "The text to replace cannot be empty");
