/** Words that go into the placeholders of errors. Names, keywords and values go in as they are. */
import { Phrase } from "./sql_error.ts";

export const JSON_EMPTY = new Phrase("The document is empty.");
export const JSON_MORE_AFTER_ROOT = new Phrase(
  "The document root must not be followed by other values.",
);
export const JSON_INVALID_VALUE = new Phrase("Invalid value.");
export const JSON_UNCLOSED_ARRAY = new Phrase("Missing a comma or ']' after an array element.");
export const JSON_NO_NAME = new Phrase("Missing a name for object member.");
export const JSON_NO_COLON = new Phrase("Missing a colon after a name of object member.");
export const JSON_UNCLOSED_OBJECT = new Phrase("Missing a comma or '}' after an object member.");
export const JSON_BAD_ENCODING = new Phrase("Invalid encoding in string.");
export const JSON_UNCLOSED_STRING = new Phrase("Missing a closing quotation mark in string.");
export const JSON_BAD_ESCAPE = new Phrase("Invalid escape character in string.");
export const JSON_BAD_SURROGATE = new Phrase("The surrogate pair in string is invalid.");
export const JSON_BAD_HEX_DIGIT = new Phrase("Incorrect hex digit after \\u escape in string.");
export const JSON_NO_FRACTION = new Phrase("Missing fraction part in number.");
export const JSON_NO_EXPONENT = new Phrase("Missing exponent in number.");
export const JSON_NUMBER_TOO_BIG = new Phrase("Number too big to be stored in double.");
export const JSON_NOT_TEXT = new Phrase("not a JSON text, may need CAST");
export const WRONG_CHECKSUM = new Phrase("wrong checksum");
export const UNEXPECTED_END_OF_FILE = new Phrase("Unexpected end of file");
export const MAX_DECIMAL_DIGITS = new Phrase("max decimal digits");
export const SCHEMA_REFERENCES = new Phrase("references in JSON Schema");
export const UNORDERED_INDEX = new Phrase("spatial/fulltext/hash index");
export const EXPLICIT_INDEX_ORDER = new Phrase("explicit index order");
export const COPY_NEEDS_LOCK = new Phrase("COPY algorithm requires a lock");
export const AUTO_INCREMENT_NEEDS_LOCK = new Phrase(
  "Adding an auto-increment column requires a lock",
);
export const TYPE_NEEDS_REBUILD = new Phrase("Need to rebuild the table to change column type");
export const TYPE_NEEDS_COPY = new Phrase("Cannot change column type INPLACE");
export const PRIMARY_KEY_NOT_REPLACED = new Phrase(
  "Dropping a primary key is not allowed without also adding a new primary key",
);
export const FOREIGN_KEY_NEEDS_CHECK = new Phrase(
  "Adding foreign keys needs foreign_key_checks=OFF",
);
export const ANONYMOUS_USER = new Phrase("anonymous user");
export const A_VIEW = new Phrase("a view");
export const A_STORED_ROUTINE = new Phrase("a stored routine");
export const AN_EVENT = new Phrase("an event");
export const A_TRIGGER = new Phrase("a trigger");
export const GENERATED_COLUMN = new Phrase("generated column");
export const NON_GEOMETRY_COLUMN = new Phrase("non-geometry column");
export const ORDERED_RECURSION = new Phrase("ORDER BY or OFFSET in a recursive common table");
export const CHECK_OPTION_ON_JOIN = new Phrase("WITH CHECK OPTION on a condition between tables");
export const PURGED_MUST_GROW = new Phrase("the new value must be a superset of the old value");
export const PURGED_OVERLAPS = new Phrase(
  "the added gtid set must not overlap with @@GLOBAL.GTID_EXECUTED",
);
export const KEY_TOO_LONG_FOR_LOG = new Phrase("a JSON object has a key of over 65,535 bytes");
